//! When the views are drawn, and what becomes of them when the device fails.

use serde_json::json;
use tomolens_render::GpuError;

use crate::scans::CT;
use crate::viewer::Viewer;

#[test]
fn changes_between_two_frames_are_drawn_together_and_a_resting_viewer_draws_nothing() {
    let viewer = Viewer::showing(CT.files());
    let drawn_for = |act: &dyn Fn()| {
        let before = viewer.native.display.present_count.get();
        act();
        viewer.settle();
        viewer.native.clock.advance(5000);
        viewer.native.display.present_count.get() - before
    };
    drawn_for(&|| ());
    assert_eq!(drawn_for(&|| ()), 0);
    let for_one = drawn_for(&|| viewer.press("ArrowDown"));
    assert!(for_one > 0);
    assert_eq!(drawn_for(&|| (0..5).for_each(|_| viewer.press("ArrowUp"))), for_one);
}

#[test]
fn a_lost_device_is_replaced_with_the_work_intact() {
    let viewer = Viewer::showing(CT.files());
    let volume = viewer.ask("views", json!([]))[0]["volume"].clone();
    let extract = || viewer.ask("extractSurface", json!([{ "volume": volume, "level": 500 }]))["triangles"].clone();
    let (triangles, work) = (extract(), viewer.workspace());
    let drawn = viewer.native.display.present_count.get();
    viewer.native.display.fail(GpuError::Lost);
    viewer.native.clock.advance(5000);
    viewer.settle();
    assert!(viewer.native.display.present_count.get() > drawn);
    assert_eq!(viewer.workspace(), work);
    assert_eq!(extract(), triangles);
}
