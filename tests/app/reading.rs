//! The reading screen: hangings, the user's own layouts and windows, bookmarks and figures.

use dicom_dictionary_std::tags;
use glam::DVec2;
use serde_json::json;
use tomolens_app::features::{Background, FigureStyle};
use tomolens_app::reactive::*;
use tomolens_core::view::{Layout, Mode, Plane, Slab};
use tomolens_document::workspace::{Command, Edit, ViewSettings};

use crate::lesions::{FIRST, SECOND};
use crate::scans::{CT, Scan};
use crate::viewer::{AXIAL_VIEW, Viewer};

fn kinds(viewer: Viewer) -> Vec<String> {
    let views = viewer.ask("views", json!([]));
    views.as_array().unwrap().iter().map(|view| view["kind"].as_str().unwrap().into()).collect()
}

#[test]
fn paging_two_linked_series_redraws_only_their_axial_views() {
    let viewer = Viewer::showing([FIRST.files(), SECOND.files()].concat());
    viewer.run("compare-with-earlier");
    for layout in [None, Some("layout-before-and-after")] {
        layout.inspect(|layout| viewer.run(layout));
        viewer.app.views.focus(AXIAL_VIEW);
        viewer.settle();
        let counts = || (viewer.app.frames.slice_count.get(), viewer.app.frames.times.get().count);
        let (slices, casts) = counts();
        viewer.press("ArrowDown");
        viewer.settle();
        assert_eq!(counts(), (slices + 2, casts), "{layout:?}");
    }
}

#[test]
fn pet_hangs_as_ct_pet_fused_and_mip() {
    let pet =
        Scan { series: 2, modality: "PT", tags: &[(tags::CORRECTED_IMAGE, "ATTN\\DECY"), (tags::UNITS, "GML")], ..CT };
    let viewer = Viewer::showing([CT.files(), pet.files()].concat());
    viewer.app.commands.run(viewer.app, "hang-pet").unwrap();
    viewer.native.clock.advance(40);
    assert!(viewer.app.interface.turning_view.get().is_some());
    viewer.run("turn");
    let shown = [0, 1, 2, 3].map(|view| viewer.app.library.in_view(view).unwrap());
    assert_eq!(shown.each_ref().map(|it| &*it.volume.info.modality), ["CT", "PT", "CT", "PT"]);
    assert_eq!(shown.each_ref().map(|it| it.look.fusion.is_some()), [false, false, true, false]);
    assert_eq!((&*kinds(viewer)[3], shown[3].look.rendering.mode), ("3d", Mode::Mip));
}

#[test]
fn own_layouts_and_windows_are_there_in_the_next_tab() {
    let viewer = Viewer::showing(CT.files());
    viewer.run("layout-three-views");
    let (window, hung) = (json!({ "width": 333.0, "level": 44.0 }), kinds(viewer));
    viewer.ask("setView", json!([0, { "window": window }]));
    viewer.app.preferences.keep_layout(viewer.app.hanging.layout_on_screen("Mine".into()));
    viewer.app.preferences.keep_window("Narrow".into(), &viewer.series("Series"));

    let next = viewer.new_tab();
    next.drop(SECOND.files());
    ["own-layout-1", "own-window-1"].into_iter().for_each(|command| next.run(command));
    assert_eq!((next.workspace().layout, kinds(next)), (Layout::Series([3, 1]), hung));
    assert_eq!(next.ask("views", json!([]))[0]["window"], window);
}

#[test]
fn a_talk_steps_through_saved_bookmarks_and_changes_no_work() {
    let viewer = Viewer::showing(CT.files());
    let views = |viewer: Viewer| viewer.ask("views", json!([]));
    let first = views(viewer);
    viewer.press("N");
    viewer.run("layout-two-views");
    viewer.ask("setView", json!([0, { "crosshair": [2, 4, 6], "window": { "width": 80, "level": 40 } }]));
    let second = views(viewer);
    viewer.press("N");

    let again = Viewer::showing(viewer.saved(true));
    again.run("begin-talk");
    assert_eq!(views(again), first);
    ["ArrowRight", "ArrowRight"].into_iter().for_each(|key| again.press(key));
    assert_eq!(views(again), second);
    again.press("Escape");
    assert!(!again.app.bookmarks.is_talking() && !again.app.document.history.read().has_unsaved_work());
}

#[test]
fn a_figure_has_its_size_its_resolution_and_its_background() {
    let viewer = Viewer::showing(CT.files());
    viewer.app.views.focus(kinds(viewer).iter().position(|kind| kind == "3d").unwrap());
    for (background, corner) in [(Background::White, &[255_u8; 3][..]), (Background::Transparent, &[0; 4])] {
        let sized =
            FigureStyle { width_mm: 25.4, height_mm: Some(12.7), dots_per_inch: 100.0, ..FigureStyle::for_paper() };
        viewer.app.figures.style.set(FigureStyle { background, ..sized });
        viewer.run("save-figure");
        let mut reader = png::Decoder::new(std::io::Cursor::new(viewer.download().remove(0).1)).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        assert_eq!((reader.info().size(), reader.info().pixel_dims.unwrap().xppu), ((100, 50), 3937));
        let pixels = Vec::from_iter(pixels.chunks(corner.len()));
        assert!(pixels[0] == corner && pixels[25 * 100 + 50] != corner, "{background:?}: {:?}", pixels[0]);
    }
}

#[test]
fn a_view_keeps_its_own_slab_and_tilt_and_other_views_show_where_another_series_lies() {
    let viewer =
        Viewer::showing([1, 2].into_iter().flat_map(|series| Scan { series, modality: "MR", ..CT }.files()).collect());
    ["hang-sequences", "view-coronal"].into_iter().for_each(|command| viewer.run(command));
    let frame = |view| viewer.app.views.viewport(view).unwrap().projection.slice().unwrap();
    let lines = viewer.app.linking.reference_lines(&viewer.app.library.in_view(0).unwrap(), &frame(0));
    assert!(lines.len() == 1 && lines[0].0.iter().all(|end| (end.z - frame(1).center.z).abs() < 1e-6), "{lines:?}");

    viewer.run("layout-four-views");
    viewer.app.views.focus(AXIAL_VIEW);
    let own = ViewSettings {
        tilt_degrees: DVec2::X * 20.0,
        slab: Slab { thickness_mm: 10.0, ..Slab::default() },
        ..ViewSettings::upright()
    };
    viewer.app.document.send(Command::SetViewSettings(AXIAL_VIEW, own));

    let coronal = (0..4).find(|&view| viewer.app.document.kind_of(view).plane() == Some(Plane::Coronal)).unwrap();
    assert!((frame(AXIAL_VIEW).normal().z.abs() - 20_f64.to_radians().cos()).abs() < 1e-9);
    assert!((frame(coronal).normal().y.abs() - 1.0).abs() < 1e-9);
    assert_eq!(
        [AXIAL_VIEW, coronal].map(|view| viewer.app.library.in_view(view).unwrap().look.slab.thickness_mm),
        [10.0, 0.0]
    );
}

#[test]
fn a_bookmark_still_saves_when_the_series_that_was_once_fused_is_closed() {
    let viewer = Viewer::showing([CT.files(), Scan { series: 2, ..CT }.files()].concat());
    let [base, top] = ["1.1", "1.2"].map(|name| viewer.series(name));
    viewer.app.comparing.fuse(&base, &top);
    viewer.app.document.edit(base.id, Edit::Fusion(None));
    viewer.press("N");
    viewer.app.closing.close(top.id);
    assert_eq!(Viewer::showing(viewer.saved(true)).app.bookmarks.listed().len(), 1);
}
