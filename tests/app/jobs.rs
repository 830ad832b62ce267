//! Whole jobs, from the drop to the saved file.

use std::f64::consts::PI;

use glam::DVec3;
use serde_json::json;
use tomolens_app::platform::native::MemoryFile;
use tomolens_app::reactive::*;

use crate::scans::{CT, Scan};
use crate::viewer::{AXIAL_VIEW, Viewer};

const FINE_CT: Scan = Scan { size: [65, 65, 21], voxel_mm: 1.0, ..CT };

fn paint_line(viewer: Viewer, y_mm: f64) {
    viewer.drag(AXIAL_VIEW, &[-10.0, 0.0, 10.0].map(|x_mm| DVec3::new(x_mm, y_mm, 0.0)));
}

#[test]
fn painted_and_measured_work_is_undone_saved_and_found_again() {
    let viewer = Viewer::showing(FINE_CT.files());
    let work = |viewer: Viewer| [viewer.ask("segments", json!([])), viewer.ask("measurements", json!([]))];

    viewer.press("B");
    viewer.app.segment_tool.state.settings.update(|settings| settings.brush_mm = 9.0);
    paint_line(viewer, 0.0);
    let painted = work(viewer)[0][0]["voxels"].as_f64().unwrap();
    let area_mm2 = 20.0 * 9.0 + PI * 4.5 * 4.5;
    assert!((painted / area_mm2 - 1.0).abs() < 0.05, "{painted} voxels for {area_mm2} mm²");

    viewer.press("D");
    viewer.drag(AXIAL_VIEW, &[DVec3::new(-6.0, -20.0, 0.0), DVec3::new(6.0, -15.0, 0.0)]);
    let wanted = work(viewer);
    assert!((wanted[1][0]["figures"]["lengthMm"].as_f64().unwrap() - 13.0).abs() < 1e-6, "{}", wanted[1]);

    viewer.press("B");
    paint_line(viewer, 15.0);
    assert_eq!(work(viewer)[0][0]["voxels"], 2.0 * painted);
    viewer.press("Ctrl+Z");
    assert_eq!(work(viewer), wanted);

    viewer.press("Ctrl+S");
    viewer.settle();
    assert!(!viewer.app.document.history.read().has_unsaved_work());
    let (name, file) = viewer.native.files.saved.borrow_mut().pop().unwrap();
    let without_images = [vec![(name, MemoryFile::bytes_of(&file).to_vec())], FINE_CT.files()].concat();
    for files in [without_images, viewer.saved(true)] {
        let reopened = Viewer::showing(files);
        assert_eq!(work(reopened), wanted);
        assert_eq!(reopened.workspace().segments, viewer.workspace().segments);
        assert_eq!(reopened.faults(), [""; 0]);
    }
}

#[test]
fn each_gesture_of_work_is_one_step_of_undo_and_looking_is_none() {
    let viewer = Viewer::showing(CT.files());
    let path = [0.0, 4.0, 8.0, 12.0].map(|mm| DVec3::new(mm, mm / 2.0, 0.0));
    for tool in ["tool-window", "tool-pan", "tool-zoom", "tool-crosshair", "measure-ellipse", "segment-brush"] {
        let start = viewer.workspace();
        viewer.run(tool);
        viewer.drag(AXIAL_VIEW, &path);
        assert_ne!(viewer.workspace(), start, "{tool}");
        let is_work = viewer.app.commands.run(viewer.app, "undo").is_ok();
        assert_eq!((is_work, viewer.workspace() == start), (!tool.starts_with("tool-"), is_work), "{tool}");
    }
}

#[test]
fn unsaved_work_is_asked_about_and_kept_for_a_crash() {
    let viewer = Viewer::showing(CT.files());

    viewer.native.clock.advance(2000);
    assert!(viewer.native.workers.rescue().is_none());

    viewer.press("B");
    paint_line(viewer, 0.0);
    viewer.native.clock.advance(2000);
    let rescued = viewer.native.workers.rescue().expect("a workspace is kept");
    let reopened =
        Viewer::showing([vec![("rescued".into(), MemoryFile::bytes_of(&rescued).into())], CT.files()].concat());
    assert_eq!(reopened.ask("segments", json!([])), viewer.ask("segments", json!([])));

    viewer.run("close-all");
    assert!(viewer.app.interface.dialog.get().is_some());
    assert_eq!(viewer.app.library.open_series().len(), 1);
}
