//! What is taken out of the 3D view stays out of surfaces, searches and files.

use glam::{DVec2, DVec3};
use serde_json::json;
use tomolens_analysis::surface::extract::Inside;
use tomolens_app::reactive::*;
use tomolens_app::views::Drag;
use tomolens_document::workspace::file::{Archive, Packed, Writer};
use tomolens_document::workspace::segments::{Appearance, Change};
use tomolens_document::workspace::surfaces::{Level, Source};

use super::mesh_checks::solid;
use super::{Ball, LARGE_BONE, SMALL_BONE, case, ct, depth_in, two_bones, volume_of};
use crate::viewer::{AXIAL_VIEW, Viewer};

const SPACE_VIEW: usize = 1;

fn cut_away(viewer: Viewer, (center, radius_mm): Ball) {
    viewer.run("segment-scissors");
    viewer.app.segment_tool.state.settings.update(|settings| settings.cuts_segment = false);
    let projection = viewer.app.views.viewport(SPACE_VIEW).unwrap().projection;
    let (middle, reach_px) = (projection.px(center).unwrap(), 1.3 * radius_mm / projection.mm_per_px(center));
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|it| middle + DVec2::from(it) * reach_px);
    viewer.drag_px(SPACE_VIEW, Drag::default(), &corners);
    viewer.settle();
}

fn remove_bone(viewer: Viewer, (center, radius_mm): Ball) {
    viewer.run("segment-remove-bone");
    viewer.click(AXIAL_VIEW, center - DVec3::X * 0.8 * radius_mm);
}

fn threshold(viewer: Viewer) {
    viewer.run("segment-threshold");
    viewer.run("accept-segment");
}

#[track_caller]
fn assert_saves(viewer: Viewer, ball: Ball) {
    let (volume_mm3, center) = solid(&viewer.saved_stl());
    let is_the_ball = center.distance(ball.0) < 0.5 && (0.9..1.3).contains(&(volume_mm3 / volume_of(ball)));
    assert!(is_the_ball, "{volume_mm3} mm³ around {center}");
}

#[test]
fn every_way_to_a_surface_gives_what_is_left() {
    let ways = [(false, "make-surface"), (false, "surface-of-segment"), (true, "surface-of-segment")];
    for remove in [cut_away, remove_bone] {
        for (has_segment, command) in ways {
            let viewer = Viewer::showing(two_bones());
            has_segment.then(|| threshold(viewer));
            remove(viewer, LARGE_BONE);
            viewer.run(command);
            assert_saves(viewer, SMALL_BONE);
            viewer.run("ready-to-print");
            assert_saves(viewer, SMALL_BONE);
        }
    }
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn the_shared_bones_are_printed_without_the_large_one() {
    for remove in [cut_away, remove_bone] {
        let viewer = Viewer::showing(case("bones"));
        remove(viewer, (DVec3::new(-15.0, 0.0, 0.0), 18.0));
        viewer.run("surface-of-segment");
        viewer.run("ready-to-print");
        let (volume_mm3, center) = solid(&viewer.saved_stl());
        assert!(center.x > 20.0 && (4000.0..4500.0).contains(&volume_mm3), "{volume_mm3} mm³ around {center}");
    }
}

#[test]
fn a_surface_follows_a_later_cut_and_a_script_must_ask_for_it() {
    let viewer = Viewer::showing(two_bones());
    let triangles = |trim: bool| {
        let volume = &viewer.ask("views", json!([]))[0]["volume"];
        let request = json!([{ "volume": volume, "level": 301, "trim": trim, "show": false }]);
        viewer.ask("extractSurface", request)["triangles"].as_u64().unwrap()
    };
    let whole = triangles(false);
    viewer.run("make-surface");
    cut_away(viewer, SMALL_BONE);
    assert_saves(viewer, LARGE_BONE);
    assert_eq!(triangles(false), whole);
    assert!(triangles(true) < whole);
}

#[test]
fn a_surface_keeps_to_a_segment_that_is_shown_alone() {
    let viewer = Viewer::showing(two_bones());
    viewer.grow_by_script(SMALL_BONE.0);
    viewer.app.segments.change("look", [Change::Appearance(viewer.segments()[0].id, Appearance::Only)]);
    viewer.run("make-surface");
    assert_saves(viewer, SMALL_BONE);
}

#[test]
fn a_surface_around_air_does_not_wrap_the_cut() {
    let depth_mm = |point| depth_in(LARGE_BONE, point).max(depth_in(SMALL_BONE, point));
    let hollows = |point| -480.0 - 260.0 * depth_mm(point).clamp(-2.0, 2.0);
    let viewer = Viewer::showing(ct([49, 33, 21], DVec3::new(1.5, 1.5, 2.0), hollows));
    cut_away(viewer, LARGE_BONE);
    viewer.run("make-surface");
    viewer.change_surface(|it| it.source = Source::Level(Level { inside: Inside::Below, ..Level::above(-480.0, 0) }));
    assert_saves(viewer, SMALL_BONE);
}

#[test]
fn thresholds_and_regions_leave_out_what_was_removed() {
    let small = Viewer::showing(two_bones()).grow_by_script(SMALL_BONE.0);
    for remove in [cut_away, remove_bone] {
        let viewer = Viewer::showing(two_bones());
        remove(viewer, LARGE_BONE);
        threshold(viewer);
        assert_eq!(viewer.segments()[1].mask.count(), small);
        viewer.run("segment-region");
        viewer.click(AXIAL_VIEW, LARGE_BONE.0);
        let refusal = viewer.app.segment_tool.previews.outcome().unwrap().unwrap_err();
        assert!(refusal.to_string().contains("removed in 3D"), "{refusal}");
    }
}

#[test]
fn a_cut_is_no_anatomy_under_any_name() {
    let viewer = Viewer::showing(two_bones());
    let can = |command: &str| viewer.app.commands.run(viewer.app, command).is_ok();
    cut_away(viewer, LARGE_BONE);
    let cut = viewer.segments().remove(0);
    assert!(!["refine-grow", "save-segments-dcm"].into_iter().any(can));
    assert_eq!(viewer.ask("segments", json!([])), json!([]));

    viewer.app.segments.choose(cut.id);
    viewer.app.segments.change("name", [Change::Name(cut.id, "Small bits".into())]);
    viewer.app.redaction.set_anonymous(true);
    viewer.press("B");
    viewer.click(AXIAL_VIEW, SMALL_BONE.0);
    let [after, stroke] = viewer.segments().try_into().unwrap();
    assert_eq!(after.mask, cut.mask);
    assert!(!can("combine-union"));

    for format in ["dcm", "nii-gz", "seg-nrrd"] {
        viewer.run(&format!("save-segments-{format}"));
        let reopened = Viewer::showing(two_bones());
        reopened.drop(viewer.last_saved_file());
        let masks: Vec<_> = reopened.segments().into_iter().map(|segment| segment.mask).collect();
        assert_eq!(masks, std::slice::from_ref(&stroke.mask), "{format}");
    }
    cut_away(viewer, SMALL_BONE);
    let reopened = Viewer::showing(viewer.saved(true));
    assert_eq!(Vec::from_iter(reopened.segments().iter().map(|segment| segment.is_cut)), [true, false]);

    viewer.app.segments.choose(cut.id);
    viewer.run("delete-segment");
    viewer.run("make-surface");
    viewer.run("ready-to-print");
    assert_saves(viewer, LARGE_BONE);
}

#[test]
fn a_cut_from_the_first_release_is_recognised() {
    let viewer = Viewer::showing(two_bones());
    cut_away(viewer, LARGE_BONE);
    let (name, bytes) = viewer.saved(false).remove(0);
    let packed = Archive::open(std::io::Cursor::new(bytes)).unwrap().packed().unwrap();
    let older = Packed { json: packed.json.replace(r#","isCut":true"#, ""), ..packed.clone() };
    assert_ne!(older, packed);
    let bytes = Writer::new(Vec::new(), &older).unwrap().finish().unwrap();
    let reopened = Viewer::showing([vec![(name, bytes)], two_bones()].concat());
    assert_eq!(reopened.segments(), viewer.segments());
}

#[test]
fn what_is_cut_away_is_no_organ_to_resect() {
    let viewer = Viewer::showing(two_bones());
    cut_away(viewer, LARGE_BONE);
    assert!(viewer.app.commands.run(viewer.app, "new-resection").is_err());
    threshold(viewer);
    viewer.run("new-resection");
    let workspace = viewer.workspace();
    let organ = workspace.plans.iter().next().unwrap().content.resection().unwrap().organ.unwrap();
    assert_eq!(workspace.segment(organ).unwrap().name, "Threshold 1");
}
