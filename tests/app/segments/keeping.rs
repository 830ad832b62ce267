//! No segment, surface or setting is lost or changed in silence.

use glam::DVec3;
use serde_json::json;
use tomolens_app::reactive::*;
use tomolens_app::tools::ToolRange;
use tomolens_core::mask::Mask;
use tomolens_core::transfer::Color;
use tomolens_document::workspace::segments::{Change, MOST_SEGMENTS, Segment, SegmentId};

use super::{LARGE_BONE, SMALL_BONE, case, two_bones};
use crate::viewer::{AXIAL_VIEW, Viewer};

fn with_surface() -> (Viewer, SegmentId) {
    let viewer = Viewer::showing(two_bones());
    viewer.grow_by_script(SMALL_BONE.0);
    viewer.run("surface-of-segment");
    (viewer, viewer.segments()[0].id)
}

fn open_at(viewer: Viewer, is_halved: bool) {
    viewer.app.opening.show_listed(viewer.app.library.focused().unwrap().id, is_halved, None);
    viewer.settle();
}

#[test]
fn a_surface_follows_its_segments_name_and_colour_until_it_has_its_own() {
    let (viewer, id) = with_surface();
    let after = |name: &str, color| {
        viewer.app.segments.change("look", [Change::Name(id, name.into()), Change::Color(id, color)]);
        (viewer.last_surface().name, viewer.last_surface().color)
    };
    assert_eq!(after("Patella", Color::WHITE), ("Patella".into(), Color::WHITE));
    viewer.change_surface(|surface| surface.name = "Model".into());
    assert_eq!(after("Kneecap", Color::BLACK), ("Model".into(), Color::BLACK));
}

#[test]
fn a_deleted_segment_leaves_its_surface_and_its_plans_are_named() {
    let (viewer, _) = with_surface();
    let before = viewer.saved_stl();
    viewer.run("new-resection");
    viewer.run("delete-segment");
    assert!(viewer.segments().is_empty() && viewer.has_told("Its surface stays") && viewer.has_told("Resection 1"));
    [true, false].into_iter().for_each(|is_halved| open_at(viewer, is_halved));
    assert_eq!(Viewer::showing(viewer.saved(true)).saved_stl(), before);
}

#[test]
fn a_click_outside_the_typed_range_keeps_it_and_says_why_nothing_grows() {
    let viewer = Viewer::showing(two_bones());
    let (tool, series) = (viewer.app.segment_tool, viewer.app.library.focused().unwrap());
    let typed = ToolRange { values: [400.0, 900.0], is_guess: false };
    viewer.run("segment-region");
    tool.state.set_range(series.id, typed);
    viewer.click(AXIAL_VIEW, DVec3::new(5.0, 15.0, 0.0));
    assert_eq!(tool.state.range(&series), typed);
    let refusal = tool.previews.outcome().unwrap().unwrap_err();
    assert_eq!(refusal.to_string(), "the seed's value, 40, is not in the range from 400 to 900");
    viewer.run("suggest-range");
    assert!(tool.previews.masks().is_some());
}

#[test]
fn half_resolution_and_back_changes_no_step_of_the_history() {
    let viewer = Viewer::showing(two_bones());
    viewer.grow_by_script(SMALL_BONE.0);
    let grown = viewer.segments();
    viewer.lift_hand();
    // The half resolution has no such voxel, so there the two steps look alike.
    let mut speckled = grown[0].mask.clone();
    speckled.set([1, 1, 1], true);
    viewer.app.segments.change("brush stroke", [Change::Voxels(grown[0].id, speckled)]);
    let speckled = viewer.segments();

    open_at(viewer, true);
    let reopened = Viewer::showing([viewer.saved(false), two_bones()].concat());
    for viewer in [viewer, reopened] {
        open_at(viewer, false);
        assert_eq!(viewer.segments(), speckled);
    }
    viewer.run("undo");
    assert_eq!(viewer.segments(), grown);
}

#[test]
fn an_edit_at_half_resolution_leaves_the_rest_fine() {
    let viewer = Viewer::showing(two_bones());
    let small = Viewer::showing(two_bones()).grow_by_script(SMALL_BONE.0);
    viewer.run("segment-threshold");
    viewer.run("accept-segment");
    open_at(viewer, true);
    viewer.press("E");
    viewer.app.segment_tool.state.settings.update(|it| (it.brush_mm, it.is_spherical) = (40.0, true));
    viewer.click(AXIAL_VIEW, LARGE_BONE.0);
    open_at(viewer, false);
    assert_eq!(viewer.segments()[0].mask.count(), small);
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn a_workspace_at_half_resolution_is_undone_without_loss() {
    let viewer = Viewer::showing(case("extremes/half-series.zip"));
    assert_eq!(viewer.grow_by_script(DVec3::new(10.0, 11.0, 10.0)), 106);
    viewer.lift_hand();
    viewer.drop(case("extremes/half.tomolens"));
    viewer.run("undo");
    open_at(viewer, false);
    assert_eq!(viewer.segments()[0].mask.count(), 106);
}

#[test]
fn as_many_segments_as_can_be_made_are_saved_and_reopened() {
    let viewer = Viewer::showing(two_bones());
    let series = viewer.app.library.focused().unwrap();
    let size @ [columns, rows, _] = series.volume.grid().size();
    let colors = viewer.workspace().segments.fresh_colors(series.id);
    let additions = (1..MOST_SEGMENTS).zip(colors).map(|(at, color)| {
        let (id, mut mask) = (SegmentId(viewer.app.document.new_id()), Mask::empty(size));
        mask.set([at % columns, at / columns % rows, 7 + at / columns / rows], true);
        Change::Add(Segment::new(id, series.id, format!("Cell {at}"), color, mask))
    });
    viewer.app.segments.change("cells", additions);
    viewer.run("add-segment");
    viewer.press("B");
    viewer.click(AXIAL_VIEW, DVec3::ZERO);
    assert_eq!(viewer.faults(), [""; 0]);
    viewer.run("add-segment");
    assert!(viewer.has_told("at most 10000"));
    let reopened = Viewer::showing(viewer.saved(true));
    assert_eq!(reopened.ask("segments", json!([])).as_array().unwrap().len(), MOST_SEGMENTS);
    assert!(reopened.segments() == viewer.segments());
}

#[test]
fn new_segments_look_unlike_opened_ones() {
    let first = Viewer::showing(two_bones());
    for (center, _) in [SMALL_BONE, LARGE_BONE] {
        first.grow_by_script(center);
    }
    let id = first.segments()[0].id;
    first.app.segments.change("look", [Change::Color(id, Color::hex(0x33c46c))]);
    first.run("save-segments-dcm");
    let viewer = Viewer::showing([first.last_saved_file(), two_bones()].concat());
    (0..20).for_each(|_| viewer.run("add-segment"));
    let colors: Vec<_> = viewer.segments().iter().map(|segment| segment.color.to_lab()).collect();
    assert_eq!(colors.len(), 22);
    for (index, color) in colors.iter().enumerate() {
        assert!(colors[..index].iter().all(|earlier| earlier.distance(*color) >= 20.0), "{index}");
    }
}

#[test]
fn a_workspace_at_half_resolution_leaves_the_series_in_full() {
    let viewer = Viewer::showing(two_bones());
    viewer.grow_by_script(SMALL_BONE.0);
    let grown = viewer.segments();
    open_at(viewer, true);
    let in_full = Viewer::showing(two_bones());
    in_full.drop(viewer.saved(false));
    assert_eq!(in_full.segments(), grown);
}
