//! The one list of commands, and how the palette searches it.

use std::collections::BTreeSet;

use tomolens_app::commands::{Commands, KeyScope};
use tomolens_formats::preset::built_in;

use crate::scans::CT;
use crate::viewer::Viewer;

fn first_found(words: &str) -> Vec<String> {
    let all = Commands::default().fixed;
    Commands::search(&all, words).into_iter().take(5).map(|index| all[index].id.clone()).collect()
}

#[test]
fn the_palette_finds_a_job_by_the_words_that_users_have_for_it() {
    let expected = [
        ("stl", "save-surface"),
        ("fuse", "fuse"),
        ("slab", "slab-maximum"),
        ("csv", "save-measurements"),
        ("invert", "colours-inverted"),
        ("cinematic", "cinematic-light"),
        ("metaballs", "add-ball"),
        ("ruler", "measure-distance"),
        ("Export NIfTI", "save-volume"),
        ("anonymize", "anonymous"),
    ];
    for (words, id) in expected {
        assert!(first_found(words).contains(&id.into()), "{words}: {:?}", first_found(words));
    }
    assert_eq!(first_found("no such thing"), [""; 0]);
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
        for action in viewer.app.commands.all(viewer.app).iter().filter(|action| !action.id.starts_with("close-")) {
            if !["open-demo", "benchmark", "add-ball", "add-hollow", "scatter-balls"].contains(&&*action.id) {
                action.run(viewer.app);
                viewer.native.clock.advance(5);
            }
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
