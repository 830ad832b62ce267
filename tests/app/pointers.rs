//! Keys and pointers go where the user means.

use glam::{DVec2, DVec3};
use serde_json::json;
use tomolens_app::document::RawInput;
use tomolens_app::graphics::Stage;
use tomolens_app::reactive::*;
use tomolens_app::tools::MeasureTool;
use tomolens_app::views::{CutOutlines, Drag, Input};
use tomolens_document::workspace::ViewKind;

use crate::scans::{CT, Scan};
use crate::viewer::{AXIAL_VIEW, Viewer};

fn point(x: f64, y: f64) -> DVec3 {
    DVec3::new(x, y, 0.0)
}

fn figure(viewer: Viewer, index: usize, name: &str) -> f64 {
    viewer.ask("measurements", json!([]))[index]["figures"][name].as_f64().unwrap()
}

fn resize(viewer: Viewer, size: [u32; 2]) -> Vec<usize> {
    viewer.app.views.stage.set(Stage { size_px: size.map(f64::from).into(), device_size: size, density: 1.0 });
    viewer.app.views.places.get().iter().enumerate().filter_map(|(view, place)| place.and(Some(view))).collect()
}

#[test]
fn backspace_and_undo_take_back_a_point_while_one_is_being_placed() {
    for key in ["Backspace", "Delete", "Ctrl+Z"] {
        let viewer = Viewer::showing(CT.files());
        viewer.measure(AXIAL_VIEW, 10.0);
        viewer.run("measure-polyline");
        [point(0.0, 10.0), point(10.0, 10.0), point(20.0, 20.0)]
            .into_iter()
            .for_each(|it| viewer.click(AXIAL_VIEW, it));
        viewer.press(key);
        viewer.click(AXIAL_VIEW, point(10.0, 15.0));
        viewer.press("Enter");
        assert_eq!(viewer.measurement_names(), ["Distance 1", "Polyline 1"], "{key}");
        assert!((figure(viewer, 1, "lengthMm") - 15.0).abs() < 1e-6, "{key}");

        for tool in ["new-needle", "segment-outline"] {
            viewer.run(tool);
            viewer.click(AXIAL_VIEW, point(0.0, 0.0));
            viewer.press(key);
            assert!(viewer.app.tools.placing().is_none() && viewer.measurement_names().len() == 2, "{key} {tool}");
        }
    }
}

#[test]
fn one_backspace_too_many_deletes_nothing() {
    let viewer = Viewer::showing(CT.files());
    viewer.measure(AXIAL_VIEW, 10.0);
    viewer.run("new-needle");
    [point(0.0, 0.0), point(0.0, -20.0)].into_iter().for_each(|it| viewer.click(AXIAL_VIEW, it));
    let before = viewer.workspace();
    for tool in ["measure-angle", "new-needle"] {
        viewer.run(tool);
        viewer.click(AXIAL_VIEW, point(5.0, 15.0));
        (0..2).for_each(|_| viewer.press("Backspace"));
        assert_eq!(viewer.workspace(), before, "{tool}");
    }
}

#[test]
fn a_tool_in_hand_draws_from_an_old_handle_and_shift_moves_that() {
    let viewer = Viewer::showing(CT.files());
    viewer.measure(AXIAL_VIEW, 10.0);
    viewer.press("D");
    let frame = viewer.app.views.viewport(AXIAL_VIEW).unwrap().projection.slice().unwrap();
    let path = [point(10.0, 0.0), point(16.0, 0.0)].map(|point| frame.px_from_patient(point));
    for (shift, first_mm) in [(false, 10.0), (true, 16.0)] {
        viewer.drag_px(
            AXIAL_VIEW,
            Drag { handle: Some(1), layer: Some(MeasureTool::ID), shift, ..Drag::default() },
            &path,
        );
        viewer.settle();
        assert!((figure(viewer, 0, "lengthMm") - first_mm).abs() < 1e-6 && viewer.measurement_names().len() == 2);
    }
}

#[test]
fn a_straight_drag_leaves_no_region_without_an_area() {
    let viewer = Viewer::showing(CT.files());
    for kind in ["ellipse", "rectangle", "freehand"] {
        viewer.run(&format!("measure-{kind}"));
        viewer.drag(AXIAL_VIEW, &[point(-10.0, 5.0), point(0.0, 5.0), point(5.0, 5.0), point(10.0, 5.0)]);
    }
    assert_eq!(viewer.measurement_names(), ["Ellipse 1", "Rectangle 1"]);
    assert_eq!([0, 1].map(|index| figure(viewer, index, "areaMm2").round()), [314.0, 400.0]);
}

#[test]
fn the_first_finger_of_a_pinch_draws_nothing() {
    let viewer = Viewer::showing(CT.files());
    for tool in
        ["measure-distance", "measure-probe", "measure-freehand", "segment-brush", "segment-outline", "new-needle"]
    {
        viewer.run(tool);
        let (app, at) = (viewer.app, DVec2::new(110.0, 90.0));
        let finger = Drag { start: at, at, ..Drag::default() };
        let zoom = || app.document.kind_of(AXIAL_VIEW).slice_view().unwrap().zoom;
        let before = zoom();
        app.gestures.hear(RawInput::PointerDown { is_primary: true, drags: true });
        app.tools.hear(AXIAL_VIEW, Input::Press(finger));
        app.gestures.hear(RawInput::PointerDown { is_primary: false, drags: true });
        app.tools.hear(AXIAL_VIEW, Input::Pinch { at, by: DVec2::ZERO, factor: 1.1 });
        app.tools.hear(AXIAL_VIEW, Input::Release(Drag { at: at + 30.0, ..finger }));
        app.gestures.hear(RawInput::End);
        viewer.settle();
        assert!(!viewer.workspace().has_work() && app.tools.placing().is_none() && zoom() > before, "{tool}");
    }
}

#[test]
fn brackets_size_the_brush_and_leave_the_planes() {
    let viewer = Viewer::showing(CT.files());
    viewer.press("B");
    viewer.press("]");
    assert_eq!(viewer.app.segment_tool.state.settings.get().brush_mm, 12.5);
    assert!(viewer.series("Series").look.turns.is_none());
}

#[test]
fn no_handle_of_the_crop_box_lies_under_the_slice_slider() {
    let viewer = Viewer::showing(CT.files());
    resize(viewer, [564, 644]);
    viewer.run("crop");
    let viewport = viewer.app.views.viewport(AXIAL_VIEW).unwrap();
    let handles = CutOutlines::of(&viewport.series, &viewport.projection).handles;
    assert!(handles.iter().flatten().all(|at| at.x < viewport.projection.size_px().x - 24.0));
}

#[test]
fn a_phone_shows_one_view_of_each_series_upright_and_on_its_side() {
    let viewer = Viewer::showing([CT.files(), Scan { series: 2, ..CT }.files()].concat());
    let phones = [[375, 590], [667, 244], [844, 264]];
    assert_eq!(phones.map(|size| resize(viewer, size)), [[0]; 3]);
    viewer.run("side-by-side");
    assert_eq!(phones.map(|size| resize(viewer, size)), [[0, 4]; 3]);
}

#[test]
fn a_maximised_tile_of_a_run_keeps_its_slice_and_reaches_the_first() {
    let viewer = Viewer::showing(CT.files());
    viewer.run("layout-a-grid-of-consecutive-slices");
    let page = || viewer.app.views.focused().unwrap().projection.slice().unwrap().page;
    viewer.app.document.active_view.set(5);
    let before = page();
    viewer.press("M");
    assert_eq!(page(), before);
    (0..2).for_each(|_| viewer.press("PageUp"));
    assert_eq!(page(), 0);
}

#[test]
fn a_single_image_takes_one_view_and_is_no_3d_view() {
    let viewer = Viewer::showing([CT.files(), Scan { series: 2, size: [31, 31, 1], ..CT }.files()].concat());
    let scout = viewer.series("Series 1.2").id;
    viewer.app.arranging.show_in(1, scout);
    assert!(matches!(viewer.app.document.kind_of(1), ViewKind::Slice(_)));
    viewer.show("Series 1.2");
    viewer.run("maximise");
    assert_eq!(viewer.app.views.showing(scout).len(), 1);
}

#[test]
fn a_double_click_adds_one_picture_to_the_report() {
    let viewer = Viewer::showing(CT.files());
    viewer.app.commands.run(viewer.app, "add-view-to-report").unwrap();
    (0..2).for_each(|_| viewer.run("add-view-to-report"));
    assert_eq!(viewer.workspace().report.figures.len(), 1);
}
