//! The tools that work from a click, from the pointer to the segment.

use glam::DVec3;
use serde_json::json;
use tomolens_analysis::surface::LevelPreset;
use tomolens_app::reactive::*;
use tomolens_document::workspace::segments::Segment;

use super::{Ball, LARGE_BONE, SMALL_BONE, ct, depth_in, volume_of};
use crate::scans::Files;
use crate::viewer::{AXIAL_VIEW, Viewer};

pub fn dense_bones() -> Files {
    let depth = |point| depth_in(LARGE_BONE, point).max(depth_in(SMALL_BONE, point));
    ct([73, 41, 41], DVec3::ONE, |point| (200.0 + 600.0 * depth(point)).clamp(30.0, 1000.0))
}

#[track_caller]
fn assert_holds(viewer: Viewer, segment: &Segment, balls: &[Ball]) {
    let mm3 = 1000.0 * segment.mask.volume_ml(viewer.app.library.focused().unwrap().volume.grid());
    assert!((mm3 / balls.iter().copied().map(volume_of).sum::<f64>() - 1.0).abs() < 0.06, "{mm3}");
}

#[test]
fn a_click_beside_the_preview_adds_one_on_it_takes_away_and_backspace_takes_a_click_back() {
    let viewer = Viewer::showing(dense_bones());
    let accepted = || {
        viewer.press("Enter");
        viewer.settle();
        viewer.segments().pop().unwrap()
    };
    let click_all = |points: &[DVec3]| points.iter().for_each(|&point| viewer.click(AXIAL_VIEW, point));
    viewer.run("segment-bone");
    click_all(&[LARGE_BONE.0, SMALL_BONE.0]);
    assert_holds(viewer, &accepted(), &[LARGE_BONE, SMALL_BONE]);
    click_all(&[LARGE_BONE.0, SMALL_BONE.0]);
    ["Backspace", "Ctrl+Z", "Ctrl+Y", "Ctrl+Y"].into_iter().for_each(|key| viewer.press(key));
    assert_eq!(viewer.app.segment_tool.state.clicks.read().len(), 2);
    // Enter comes before the preview has followed.
    viewer.press("Backspace");
    assert_holds(viewer, &accepted(), &[LARGE_BONE]);
    // The first finds nothing, and does not stand in the way of the next.
    let [added, taken] = [-5.0, 5.0].map(|mm| SMALL_BONE.0 + DVec3::X * mm);
    click_all(&[DVec3::new(10.0, -18.0, 0.0), LARGE_BONE.0, added, taken]);
    let (last, series) = (accepted(), viewer.app.library.focused().unwrap());
    let holds = |point| last.mask.get(series.volume.grid().nearest_voxel(point).unwrap());
    assert_eq!([LARGE_BONE.0, added, taken].map(holds), [true, true, false]);
    viewer.run("undo");
    assert_eq!(viewer.segments().len(), 2);
}

#[test]
fn a_model_of_a_bone_is_ivory_solid_and_framed() {
    let viewer = Viewer::showing(dense_bones());
    viewer.run("segment-bone");
    viewer.click(AXIAL_VIEW, SMALL_BONE.0);
    viewer.run("make-model");
    let (surface, series) = (viewer.last_surface(), viewer.app.library.focused().unwrap());
    assert!(surface.color == LevelPreset::BONE.color && surface.finishing.solid_mm.on && !series.look.crosshair_in_3d);
    let camera = viewer.workspace().views.iter().find_map(|view| view.kind.camera()).unwrap();
    assert!(
        (series.look.body.center() + camera.pivot_mm).distance(SMALL_BONE.0) < 1.5 && camera.zoom > 2.0,
        "{camera:?}"
    );
    viewer.run("undo");
    assert!(viewer.segments().is_empty() && viewer.workspace().surfaces.is_empty());
}

#[test]
fn where_nothing_is_found_no_segment_is_made() {
    let viewer = Viewer::showing(dense_bones());
    viewer.run("find-lungs");
    assert!(viewer.has_told("nothing in this series looks like a lung") && viewer.segments().is_empty());
    let volume = &viewer.ask("views", json!([]))[0]["volume"];
    let code = |request| viewer.call("findAnatomy", json!([request])).err().map(|error| error.code());
    assert_eq!(code(json!({ "volume": volume, "structure": "brain" })), Some("no-result"));
    assert_eq!(code(json!({ "volume": volume, "structure": "bone" })), Some("invalid-request"));
    let bone = viewer.ask("findAnatomy", json!([{ "volume": volume, "structure": "bone", "include": [SMALL_BONE.0] }]));
    assert_eq!((&bone["name"], viewer.segments().len()), (&json!("Bone"), 1));
    let points = [SMALL_BONE.0, LARGE_BONE.0, DVec3::splat(999.0)];
    assert_eq!(viewer.ask("inSegment", json!([bone["id"], points])), json!([true, false, false]));
}

#[test]
fn the_seeds_background_keeps_only_its_strokes_and_is_not_chosen() {
    let viewer = Viewer::showing(dense_bones());
    viewer.run("segment-seeds");
    viewer.drag(AXIAL_VIEW, &[LARGE_BONE.0 - DVec3::X * 6.0, LARGE_BONE.0 + DVec3::X * 6.0]);
    viewer.run("add-segment");
    viewer.drag(AXIAL_VIEW, &[DVec3::new(6.0, -15.0, 0.0), DVec3::new(5.0, 15.0, 0.0)]);
    let strokes = viewer.segments()[1].mask.clone();
    viewer.press("Enter");
    let [bone, background] = &viewer.segments()[..] else { panic!("there are two") };
    assert!(background.mask == strokes && bone.mask.count() > 5000);
    assert_eq!(viewer.app.segments.chosen(bone.series).unwrap().id, bone.id);
}

#[test]
fn an_outline_that_clings_to_edges_makes_a_disc_of_three_clicks() {
    let viewer = Viewer::showing(dense_bones());
    viewer.run("segment-outline");
    viewer.app.segment_tool.state.settings.update(|settings| settings.clings_to_edges = true);
    let on_rim = |turn: f64| LARGE_BONE.0 + glam::DVec2::from_angle(turn).extend(0.0) * LARGE_BONE.1;
    [0.0, 1.0].into_iter().for_each(|turn| viewer.click(AXIAL_VIEW, on_rim(turn)));
    viewer.press("Backspace");
    [2.1, 4.2].into_iter().for_each(|turn| viewer.click(AXIAL_VIEW, on_rim(turn)));
    viewer.press("Enter");
    let share = viewer.segments()[0].mask.count() as f64 / (std::f64::consts::PI * LARGE_BONE.1.powi(2));
    assert!((share - 1.0).abs() < 0.1, "{share}");
}
