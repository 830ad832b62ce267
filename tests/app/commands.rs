//! The one list of commands, and how the palette searches it.

use std::collections::BTreeSet;

use glam::DVec3;
use tomolens_app::commands::{Commands, KeyScope};
use tomolens_app::reactive::*;
use tomolens_formats::preset::built_in;

use crate::scans::CT;
use crate::viewer::{AXIAL_VIEW, Viewer};

fn first_found(words: &str) -> Vec<String> {
    let all = Commands::default().fixed;
    Commands::search(&all, words).into_iter().take(5).map(|index| all[index].id.clone()).collect()
}

#[test]
fn the_palette_finds_a_job_by_the_words_that_users_have_for_it() {
    let expected = [
        ("stl", "save-surfaces-stl"),
        ("fuse", "fuse"),
        ("slab", "slab-mip"),
        ("csv", "save-measurements"),
        ("invert", "colours-inverted"),
        ("cinematic", "cinematic-light"),
        ("metaballs", "add-ball"),
        ("ruler", "measure-distance"),
        ("Export NIfTI", "save-volume"),
        ("anonymize", "anonymous"),
        ("tumor", "preset-tumour"),
        ("gray", "colours-grey"),
        ("slab off", "slab-off"),
        ("3d print", "save-surfaces-stl"),
    ];
    for (words, id) in expected {
        assert!(first_found(words).contains(&id.into()), "{words}: {:?}", first_found(words));
    }
    assert_eq!(first_found("no such thing"), [""; 0]);
}

#[test]
fn the_command_that_does_the_job_comes_first_even_if_it_cannot_act_yet() {
    let viewer = Viewer::showing(CT.files());
    let all = viewer.app.commands.by_availability(viewer.app);
    for (words, id) in [
        ("export stl", "save-surfaces-stl"),
        ("export csv", "save-measurements"),
        ("length", "measure-distance"),
        ("mpr", "layout-four-views"),
    ] {
        assert_eq!(all[Commands::search(&all, words)[0]].id, id);
    }
}

#[test]
fn the_palette_finds_each_preset_by_its_name() {
    let all = Commands::default().fixed;
    for preset in built_in() {
        let mut found = Commands::search(&all, &preset.name).into_iter();
        assert!(found.any(|index| all[index].title == format!("Preset: {}", preset.name)), "{}", preset.name);
    }
}

#[test]
fn ids_and_titles_are_unique_and_a_general_key_has_one_meaning() {
    let (mut ids, mut titles, mut keys) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for action in Commands::default().fixed {
        assert!(ids.insert(action.id.clone()), "{}", action.id);
        assert!(titles.insert(action.title.clone()), "{}", action.title);
        for key in action.keys.iter().filter(|_| action.key_scope == KeyScope::General) {
            assert!(keys.insert(*key), "{key}");
        }
    }
}

#[test]
fn every_command_can_be_tried_on_an_empty_page_and_on_a_series() {
    let viewer = Viewer::new();
    let try_all = || {
        let opens_or_closes = |id: &str| id.starts_with("open-") || id.starts_with("close-");
        for action in viewer.app.commands.all(viewer.app).iter().filter(|action| !opens_or_closes(&action.id)) {
            action.run(viewer.app);
            viewer.native.clock.advance(5);
        }
    };
    try_all();
    assert!(viewer.workspace().is_blank());
    viewer.drop(CT.files());
    try_all();
    viewer.app.interface.shows_cine.set(false);
    viewer.settle();
    assert_eq!(*viewer.native.system.errors.borrow(), [""; 0]);
    assert_eq!(Viewer::showing(viewer.saved(true)).faults(), [""; 0]);
}

#[test]
fn the_brackets_size_the_brush_while_it_is_in_hand_and_else_turn_the_planes() {
    let viewer = Viewer::showing(CT.files());
    let state = || {
        (
            viewer.app.segment_tool.state.settings.get().brush_mm,
            viewer.app.library.focused().unwrap().look.turns.is_none(),
        )
    };
    let (brush_mm, _) = state();
    viewer.press("B");
    viewer.press("]");
    assert_eq!(state(), (brush_mm * 1.25, true));
    viewer.press("Escape");
    viewer.press("]");
    assert_eq!(state(), (brush_mm * 1.25, false));
}

#[test]
fn saving_and_the_layout_work_while_the_focused_view_is_empty() {
    let viewer = Viewer::showing(CT.files());
    viewer.run("layout-a-grid-of-series");
    viewer.click(AXIAL_VIEW, DVec3::ZERO);
    viewer.app.views.focus(3);
    assert!(viewer.app.library.focused().is_none());
    viewer.press("Ctrl+S");
    viewer.settle();
    assert_eq!(viewer.native.files.saved.borrow().len(), 1);
    for command in ["tool-pan", "link-zoom", "maximise", "layout-four-views"] {
        viewer.run(command);
    }
    assert!(viewer.app.library.focused().is_some());
}
