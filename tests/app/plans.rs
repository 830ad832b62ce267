//! Resections and needles, planned as a user plans them, and the figures that their cards and the report show.

use std::collections::BTreeMap;

use glam::{DVec3, dvec3};
use serde_json::json;
use tomolens_analysis::plan::CutKind;
use tomolens_analysis::segment::range_around;
use tomolens_app::features::plan_report;
use tomolens_app::interface::Tab;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::plans::Plan;
use tomolens_document::workspace::segments::{Change, SegmentId};

use crate::extremes::float_nrrd;
use crate::viewer::{AXIAL_VIEW, Viewer};

/// On voxels of 1 x 1 x 2 mm.
fn showing(value_at: fn(DVec3) -> f32) -> Viewer {
    Viewer::showing(vec![("scan.nrrd".into(), float_nrrd([81, 61, 25], [1.0, 1.0, 2.0], value_at))])
}

/// The lesion is a hole in the liver's segment, with a rim that neither holds.
fn lesion_in_liver() -> Viewer {
    let viewer = showing(|point| match point.distance(DVec3::X * 15.0) {
        ..9.0 => 20.0,
        ..11.0 => 70.0,
        _ if (point / dvec3(36.0, 26.0, 22.0)).length() < 1.0 => 120.0,
        _ => -80.0,
    });
    grow(viewer, "Liver", -15.0, Some([100.0, 140.0]));
    grow(viewer, "Lesion", 15.0, Some([0.0, 40.0]));
    viewer
}

fn bulging_tumour(viewer: Viewer) -> Viewer {
    grow(viewer, "Organ", 0.0, Some([90.0, 170.0]));
    grow(viewer, "Lesion", 26.0, Some([300.0, 400.0]));
    viewer
}

/// Without a range, with the one that the Region tool suggests.
fn grow(viewer: Viewer, name: &str, x_mm: f64, range: Option<[f64; 2]>) {
    let (series, seed) = (viewer.app.library.open_series().remove(0), DVec3::X * x_mm);
    let range =
        range.unwrap_or_else(|| range_around(series.phase(), series.volume.grid().nearest_voxel(seed).unwrap()));
    let volume = format!("volume-{}", series.id.0);
    viewer.ask("growRegion", json!([{ "volume": volume, "seed": seed, "range": range }]));
    let id = viewer.app.segments.of(series.id).last().unwrap().id;
    viewer.app.segments.change("renaming", [Change::Name(id, name.into())]);
}

fn segment(viewer: Viewer, name: &str) -> Option<SegmentId> {
    viewer.workspace().segments.all.iter().find(|segment| segment.name == name).map(|segment| segment.id)
}

fn plan(viewer: Viewer) -> Entry<Plan> {
    viewer.app.plan_tool.list.current().unwrap()
}

fn report(viewer: Viewer) -> BTreeMap<&'static str, String> {
    plan_report(viewer.app.plans, &plan(viewer)).into_iter().collect()
}

fn begin_resection(viewer: Viewer) {
    viewer.run("new-resection");
    let mut entry = plan(viewer);
    if let Plan::Resection(resection) = &mut entry.content {
        resection.watched = segment(viewer, "Lesion");
    }
    viewer.app.plan_tool.list.set(entry);
}

/// Draws a line from the front to the back, and gives the margin.
fn cut(viewer: Viewer, [front_x_mm, back_x_mm]: [f64; 2]) -> String {
    viewer.drag(AXIAL_VIEW, &[dvec3(front_x_mm, -25.0, 0.0), dvec3(back_x_mm, 25.0, 0.0)]);
    report(viewer)["Least margin"].clone()
}

fn place_needle(viewer: Viewer, target_x_mm: f64) -> [String; 2] {
    viewer.run("new-needle");
    viewer.drag(AXIAL_VIEW, &[DVec3::X * target_x_mm, dvec3(target_x_mm, -28.0, 0.0)]);
    ["Lesion", "Lesion covered"].map(|row| report(viewer).remove(row).unwrap_or_default())
}

#[test]
fn the_rim_between_a_lesion_and_its_organ_is_no_margin() {
    let viewer = lesion_in_liver();
    begin_resection(viewer);
    assert_eq!(cut(viewer, [14.5; 2]), "none; 54.3% of it removed");
    assert_eq!(cut(viewer, [6.5; 2]), "none; 100.0% of it removed");
    assert_eq!(cut(viewer, [2.5; 2]), "4.0 mm; it is removed");
    assert_eq!(["Organ", "Margin to"].map(|row| report(viewer)[row].clone()), ["Liver", "Lesion"]);
}

#[test]
fn a_line_that_is_read_as_an_outline_says_why_it_has_no_margin() {
    let viewer = lesion_in_liver();
    begin_resection(viewer);
    cut(viewer, [2.5; 2]);
    let margin_as = |kind| {
        let mut entry = plan(viewer);
        if let Plan::Resection(resection) = &mut entry.content {
            resection.cut.kind = kind;
        }
        viewer.app.plan_tool.list.set(entry);
        viewer.settle();
        report(viewer)["Least margin"].clone()
    };
    assert_eq!(margin_as(CutKind::Around), "not known; the cut parts nothing");
    assert_eq!(margin_as(CutKind::Across), "4.0 mm; it is removed");
}

#[test]
fn a_tumour_counts_whole_where_it_bulges_out_of_the_organ() {
    let viewer = bulging_tumour(showing(|point| match point {
        _ if point.distance(DVec3::X * 26.0) < 12.0 => 400.0,
        _ if (-30.0..=20.0).contains(&point.x) && point.y.abs().max(point.z.abs()) <= 20.0 => 100.0,
        _ => -80.0,
    }));
    cut_bulging_tumour(viewer);
}

fn cut_bulging_tumour(viewer: Viewer) {
    begin_resection(viewer);
    assert_eq!(cut(viewer, [17.5; 2]), "none; 94.3% of it removed");
    viewer.run("swap-sides");
    assert_eq!(report(viewer)["Least margin"], "none; 5.7% of it removed");
    for slant in [[10.0, 50.0], [50.0, 0.0], [-10.0, 45.0]] {
        viewer.run("clear-cut");
        assert!(cut(viewer, slant).starts_with("none; "), "{slant:?}");
        viewer.run("swap-sides");
        assert!(report(viewer)["Least margin"].starts_with("none; "), "{slant:?}, swapped");
    }
}

#[test]
fn swapped_sides_show_as_such_and_a_new_cut_takes_the_smaller_part_again() {
    let viewer = lesion_in_liver();
    let is_swapped = || viewer.app.commands.get(viewer.app, "swap-sides").unwrap().is_on(viewer.app);
    begin_resection(viewer);
    let first = cut(viewer, [2.5; 2]);
    assert_eq!(is_swapped(), Some(false));
    viewer.run("swap-sides");
    assert_eq!((is_swapped(), report(viewer)["Least margin"].as_str()), (Some(true), "4.0 mm; it remains"));
    viewer.run("clear-cut");
    assert_eq!((is_swapped(), cut(viewer, [2.5; 2])), (Some(false), first));
}

#[test]
fn a_needle_beside_the_lesion_covers_none_of_it_and_no_organ_stands_in() {
    let viewer = lesion_in_liver();
    assert_eq!(place_needle(viewer, -15.0), ["Lesion", "0.0%"]);
    assert_eq!(place_needle(viewer, 15.0), ["Lesion", "100.0%"]);
    viewer.app.segments.change("deleting", segment(viewer, "Lesion").map(Change::Remove));
    assert_eq!(place_needle(viewer, -15.0), ["none chosen", ""]);
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn the_screen_cases_read_as_their_voxels_prove() {
    let case = |name: &str| {
        let folder = format!("{}/screen-cases/{name}", option_env!("TOMOLENS_DATA").unwrap_or_default());
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        Viewer::showing(paths.map(|path| (path.display().to_string(), std::fs::read(path).unwrap())).collect())
    };
    let viewer = case("lesion-in-liver");
    grow(viewer, "Liver", -15.0, None);
    grow(viewer, "Lesion", 15.0, None);
    begin_resection(viewer);
    assert_eq!(cut(viewer, [14.5; 2]), "none; 53.9% of it removed");
    assert_eq!(place_needle(viewer, -15.0), ["Lesion", "0.0%"]);
    cut_bulging_tumour(bulging_tumour(case("bulging-tumour")));
}

#[test]
fn a_picture_in_the_report_tells_when_the_cut_has_changed() {
    let viewer = lesion_in_liver();
    let is_outdated = || viewer.workspace().report.views.values().any(|view| view.is_outdated);
    begin_resection(viewer);
    viewer.drag(AXIAL_VIEW, &[dvec3(0.5, -28.0, 0.0), dvec3(0.5, 28.0, 0.0)]);
    viewer.run("add-view-to-report");
    viewer.measure(AXIAL_VIEW, 10.0);
    assert!(!is_outdated());
    viewer.app.interface.open_tab(Tab::Plan);
    viewer.run("swap-sides");
    assert!(is_outdated());
    viewer.run("undo");
    assert!(!is_outdated());
    viewer.run("redo");
    viewer.run("redraw-report-pictures");
    assert!(!is_outdated());
}

#[test]
fn the_report_has_the_size_of_a_needles_zone() {
    let viewer = lesion_in_liver();
    viewer.run("new-needle");
    [DVec3::X * 15.0, dvec3(15.0, -25.0, 0.0)].into_iter().for_each(|point| viewer.click(AXIAL_VIEW, point));
    assert_eq!(["Zone length", "Zone width"].map(|row| report(viewer)[row].clone()), ["40.0 mm", "30.0 mm"]);
}
