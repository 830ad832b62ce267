//! Work is undone and never lost; looking is neither.

use dicom_dictionary_std::tags;
use glam::DVec3;
use serde_json::json;
use tomolens_app::interface::DialogKind;
use tomolens_app::platform::native::MemoryFile;
use tomolens_app::reactive::*;
use tomolens_core::volume::Window;
use tomolens_document::workspace::report::Change;
use tomolens_document::workspace::{Command, Edit};

use crate::scans::{CT, Scan};
use crate::viewer::{AXIAL_VIEW, Viewer};

const SCOUT: Scan = Scan { series: 2, size: [31, 31, 1], ..CT };

fn write_findings(viewer: Viewer, text: &str) {
    viewer.app.document.send(Command::Report(Change::Findings(text.into())));
    viewer.native.clock.advance(1);
}

fn rescued(viewer: Viewer) -> Viewer {
    let file = viewer.native.workers.rescue().expect("there is a copy");
    Viewer::showing(vec![("rescued.tomolens".into(), MemoryFile::bytes_of(&file).into())])
}

#[test]
fn looking_around_is_no_step_and_never_clears_redo() {
    let viewer = Viewer::showing(CT.files());
    for length_mm in [10.0, 12.0, 14.0, 16.0] {
        viewer.measure(AXIAL_VIEW, length_mm);
        viewer.press("ArrowDown");
    }
    (0..2).for_each(|_| viewer.press("Ctrl+Z"));
    assert_eq!(viewer.measurement_names().len(), 2);
    for command in
        ["next-slice", "window-lung", "look-from-left", "slab-mip", "layout-one-large-three-small", "maximise"]
    {
        viewer.run(command);
    }
    let looking = viewer.workspace();
    (0..2).for_each(|_| viewer.press("Ctrl+Y"));
    assert_eq!(viewer.measurement_names().len(), 4);
    (0..4).for_each(|_| viewer.press("Ctrl+Z"));
    let undone = viewer.workspace();
    assert_eq!((&undone.looks, &undone.views, undone.maximized), (&looking.looks, &looking.views, looking.maximized));
    assert!(!undone.has_work() && viewer.app.document.history.read().undo_label().is_none());
}

#[test]
fn the_report_outlasts_the_scout_that_it_was_written_on() {
    let viewer = Viewer::showing([CT.files(), SCOUT.files(), Scan { study: 2, ..CT }.files()].concat());
    viewer.show("Series 1.2");
    write_findings(viewer, "No finding.");
    viewer.run("close-series");
    assert_eq!((viewer.app.library.open_series().len(), &*viewer.workspace().report.findings), (2, "No finding."));

    // It must not stand under another patient's name.
    viewer.show("Series 1.1");
    viewer.run("close-series");
    let Some(DialogKind::Closing(series)) = viewer.app.interface.dialog.get() else { panic!("nothing is asked") };
    viewer.app.close(series);
    assert_eq!(viewer.workspace().report.findings, "");
    viewer.run("undo");
    assert_eq!(viewer.workspace().report.findings, "No finding.");
}

#[test]
fn closing_frees_the_voxels_and_undo_brings_all_back() {
    let from_files = Viewer::showing(CT.files());
    for viewer in [from_files, Viewer::showing(from_files.saved(true))] {
        viewer.measure(AXIAL_VIEW, 10.0);
        viewer.ask("growRegion", json!([{ "volume": "volume-1", "seed": [0, 0, 0], "range": [500, 2000] }]));
        let (before, id) = (viewer.workspace(), viewer.series("Series").id);
        viewer.app.close(Some(id));
        viewer.settle();
        assert_eq!(viewer.app.library.used_bytes(), 0);
        for command in ["undo", "redo", "undo"] {
            viewer.run(command);
            assert_eq!(viewer.app.library.open_series().len(), usize::from(command == "undo"));
        }
        assert_eq!(viewer.workspace(), before);
        assert_eq!(viewer.ask("valueAt", json!(["volume-1", [0, 0, 0]])), 1000.0);
        viewer.drop(CT.files());
        assert_eq!((viewer.app.library.all.read().len(), viewer.measurement_names().len()), (1, 1));
        assert_eq!(viewer.faults(), [""; 0]);
    }
}

#[test]
fn closing_one_of_two_compared_series_leaves_the_other_in_hand() {
    let viewer = Viewer::showing([CT.files(), Scan { series: 2, ..CT }.files()].concat());
    viewer.run("layout-before-and-after");
    viewer.run("close-series");
    viewer.run("save-volume");
    assert_eq!(viewer.download()[0].0, "Series 1.2.nii");
}

#[test]
fn a_panic_loses_neither_the_last_key_nor_a_synthetic_volume() {
    for command in ["open-metaballs", "open-demo"] {
        let viewer = Viewer::new();
        viewer.run(command);
        for text in ["R", "Ro", "Rou"] {
            write_findings(viewer, text);
        }
        let rescued = rescued(viewer);
        assert!(rescued.app.restoring.waiting.read().is_none(), "{command}");
        assert_eq!((&*rescued.workspace().report.findings, rescued.app.library.open_series().len()), ("Rou", 1));
        assert_eq!(rescued.workspace().designs, viewer.workspace().designs);
    }
}

#[test]
fn a_workspace_holds_the_images_that_no_file_of_the_user_has() {
    let web_page = Viewer::showing(Viewer::showing(CT.files()).saved(true));
    web_page.measure(AXIAL_VIEW, 10.0);
    web_page.press("Ctrl+S");
    web_page.settle();
    assert_eq!(Viewer::showing(web_page.download()).measurement_names(), ["Distance 1"]);
}

#[test]
fn a_design_stays_when_a_workspace_opens_beside_it() {
    let viewer = Viewer::new();
    viewer.run("open-metaballs");
    viewer.run("scatter-balls");
    let before = viewer.workspace();
    viewer.drop(Viewer::showing(CT.files()).saved(true));
    assert_eq!((viewer.workspace().designs, viewer.workspace().surfaces.len()), (before.designs, 1));
    assert!(viewer.app.document.history.read().has_unsaved_work());
}

#[test]
fn an_option_comes_back_as_it_was_switched_off() {
    let viewer = Viewer::showing([CT.files(), Scan { series: 2, ..CT }.files()].concat());
    viewer.run("crop");
    viewer.run("fuse");
    let series = viewer.app.library.focused().unwrap();
    let (mut rendering, mut fusion) = (series.look.rendering, series.look.fusion.unwrap());
    (rendering.crop.as_mut().unwrap().max, fusion.slices.share) = (DVec3::splat(5.0), 0.2);
    viewer.app.document.edit(series.id, Edit::Rendering(rendering.into()));
    viewer.app.document.edit(series.id, Edit::Fusion(Some(fusion)));
    ["crop", "fuse"].into_iter().for_each(|command| viewer.run(command));

    let reopened = Viewer::showing(viewer.saved(true));
    ["crop", "fuse"].into_iter().for_each(|command| reopened.run(command));
    let look = reopened.app.library.focused().unwrap().look;
    assert_eq!((look.rendering.crop, look.fusion.unwrap().slices.share), (rendering.crop, 0.2));
}

#[test]
fn a_curve_that_the_window_drives_comes_back_from_any_window() {
    let viewer = Viewer::showing(CT.files());
    let (id, usual) = (viewer.series("Series").id, Window { center: 40.0, width: 400.0 });
    let values_after = |edits: Vec<Edit>| {
        edits.into_iter().for_each(|edit| viewer.app.document.edit(id, edit));
        Vec::from_iter(viewer.series("Series").look.transfer.opacity.iter().map(|point| point.value))
    };
    let before = values_after(vec![Edit::Window(None, usual), Edit::WindowDrivesTransfer(true)]);
    for (center, width) in [(1e12, 400.0), (-1e15, 1.0), (40.0, 1e-6), (0.0, 1e15)] {
        values_after(vec![Edit::Window(None, Window { center, width })]);
        viewer.saved(false);
        let after = values_after(vec![Edit::Window(None, usual)]);
        assert!(before.iter().zip(&after).all(|(a, b)| (a - b).abs() < 0.2), "{center} {width}: {after:?}");
    }
}

#[test]
fn the_report_does_not_pass_to_a_series_that_names_nobody() {
    let unnamed = Scan { study: 2, tags: &[(tags::PATIENT_NAME, ""), (tags::PATIENT_ID, "")], ..CT };
    let viewer = Viewer::showing([CT.files(), unnamed.files()].concat());
    viewer.show("Series 1.1");
    write_findings(viewer, "A nodule.");
    viewer.run("close-series");
    assert!(matches!(viewer.app.interface.dialog.get(), Some(DialogKind::Closing(_))));
}

#[test]
fn undo_tells_of_a_step_on_a_series_that_is_not_on_screen() {
    let viewer = Viewer::showing([CT.files(), Scan { series: 2, ..CT }.files()].concat());
    for name in ["Series 1.1", "Series 1.2"] {
        viewer.show(name);
        viewer.measure(AXIAL_VIEW, 10.0);
    }
    viewer.run("undo");
    assert!(!viewer.was_told("not on screen"));
    viewer.run("undo");
    assert!(viewer.was_told("Undone: measurement in Series 1.1, which is not on screen."));
    viewer.run("redo");
    assert!(viewer.was_told("Redone: measurement in Series 1.1"));
}
