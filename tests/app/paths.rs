//! Paths as a user makes, reads, corrects and saves them.

use glam::{DVec2, DVec3, dvec3};
use serde_json::json;
use tomolens_app::features::{FigureStyle, LumenFigures};
use tomolens_app::jobs::Progress;
use tomolens_app::platform::Annotation;
use tomolens_app::reactive::*;
use tomolens_app::tools::PathTool;
use tomolens_app::views::{Drag, Input};
use tomolens_core::view::Layout;
use tomolens_document::workspace::paths::Path;

use crate::scans::Files;
use crate::viewer::Viewer;

const CURVED: usize = 0;
const SECTION: usize = 1;
const CORONAL: usize = 2;
const BEND_MM: f64 = 30.0;

/// In the coronal plane, at an angle from the top of a ring.
fn on_ring(degrees: f64) -> DVec3 {
    dvec3(BEND_MM * degrees.to_radians().sin() - 20.0, 0.0, BEND_MM * degrees.to_radians().cos())
}

/// A vessel of 8 mm along that ring, which narrows to 4 mm at 80°. A bone lies 8 mm to its left at 90°.
fn angiography() -> Files {
    let value = |at: usize| {
        let point = dvec3((at % 60) as f64 - 34.0, (at / 60 % 31) as f64 - 15.0, 1.5 * (at / 1860) as f64 - 39.0);
        let degrees = (point.x + 20.0).atan2(point.z).to_degrees();
        let depth_mm = 4.0 - 2.0 * (-((degrees - 80.0) / 10.0).powi(2)).exp() - point.distance(on_ring(degrees));
        let is_bone = point.distance(on_ring(90.0) + DVec3::X * 10.0) < 2.5;
        if is_bone { 1500 } else { (40.0 + 300.0 / (1.0 + (-depth_mm / 0.3).exp())) as i16 }
    };
    let header = "NRRD0004\ntype: short\ndimension: 3\nspace: left-posterior-superior\nsizes: 60 31 53\nendian: little\n\
                  space directions: (1,0,0) (0,1,0) (0,0,1.5)\nspace origin: (-34,-15,-39)\nencoding: raw\n\n";
    vec![(
        "Angiography.nrrd".into(),
        header.bytes().chain((0..1860 * 53).flat_map(|at| value(at).to_le_bytes())).collect(),
    )]
}

fn followed() -> Viewer {
    let viewer = Viewer::showing(angiography());
    viewer.run("find-path");
    [30.0, 150.0].into_iter().for_each(|degrees| viewer.click(CORONAL, on_ring(degrees) + DVec3::X));
    assert_eq!((viewer.faults(), viewer.workspace().paths.iter().count()), (vec![], 1));
    viewer
}

fn path(viewer: Viewer) -> Path {
    viewer.app.paths.current().unwrap().content
}

fn lumen(viewer: Viewer) -> LumenFigures {
    viewer.settle();
    let figures = || viewer.app.paths.figures(&viewer.app.paths.current().unwrap()).unwrap().lumen;
    figures().or_else(|_| (viewer.settle(), figures()).1).unwrap()
}

fn curved_px(viewer: Viewer, point: DVec3) -> DVec2 {
    let flat = viewer.app.views.viewport(CURVED).unwrap().flat().unwrap().clone();
    flat.frame.px_from_patient(flat.ribbon.flat_from_patient(point))
}

/// The colours of the curved view at these points, as a saved picture has them.
fn colors(viewer: Viewer, points: &[DVec3]) -> Vec<[u8; 3]> {
    let size_px = viewer.app.views.places.get()[CURVED].unwrap().size;
    let (width_mm, left_out) = (size_px.x * 25.4 / 96.0, vec![Annotation::Crosshair]);
    let style = FigureStyle { width_mm, dots_per_inch: 96.0, is_squared: false, left_out, ..FigureStyle::for_paper() };
    let image = viewer
        .native
        .clock
        .run(async move { viewer.app.figures.draw(CURVED, &style, &Progress::default()).await.unwrap() });
    let start = |px: DVec2| 4 * (px.y as usize * image.size[0] as usize + px.x as usize);
    points.iter().map(|&point| image.rgba[start(curved_px(viewer, point))..][..3].try_into().unwrap()).collect()
}

fn view_names(viewer: Viewer) -> Vec<&'static str> {
    (0..viewer.workspace().views.len()).map(|view| viewer.workspace().view_name(view)).collect()
}

#[test]
fn two_clicks_give_a_path_its_views_and_its_stenosis_as_one_step_that_is_saved() {
    let viewer = followed();
    assert_eq!(view_names(viewer), ["Straightened", "Cross-section", "3D", "Axial"]);
    let found = lumen(viewer);
    assert!((found.narrowest.stenosis(&found.reference)[0] - 50.0).abs() < 3.0);
    viewer.run("go-to-narrowest");
    assert!(viewer.series("Angio").look.crosshair.distance(on_ring(80.0)) < 1.5);
    let section = viewer.app.views.viewport(SECTION).unwrap().projection.slice().unwrap();
    assert!(
        section.center.distance(on_ring(80.0)) < 1.5
            && section.normal().dot(on_ring(80.0) - on_ring(79.0)).abs() > 0.52
    );

    let (report, table) = (viewer.app.reporting.text(), viewer.table("save-paths"));
    assert!(
        report.contains("Path 1 is 6") && report.contains("% by diameter") && report.contains("Narrowest"),
        "{report}"
    );
    assert_eq!(
        (table.len(), table.iter().filter(|line| line.contains(",Narrowest,")).count()),
        (found.profile.sections.len(), 1)
    );
    assert!(table.iter().all(|line| line.split(',').count() == 20));

    let tab = viewer.new_tab();
    tab.drop([viewer.saved(false), angiography()].concat());
    assert_eq!((view_names(tab), lumen(tab).narrowest), (view_names(viewer), found.narrowest));
    viewer.run("undo");
    assert_eq!((viewer.workspace().layout, viewer.workspace().has_work()), (Layout::FourUp, false));
    viewer.run("redo");
    viewer.app.paths.list.remove(0);
    assert_eq!(view_names(viewer), ["Axial", "3D", "Coronal", "Sagittal"]);
}

#[test]
fn the_curved_view_shows_the_left_on_the_right_with_slabs_and_segments_and_leads_the_crosshair() {
    let viewer = followed();
    viewer.ask("setView", json!([0, { "window": { "width": 1500, "level": 750 } }]));
    let (bone, opposite) = (on_ring(90.0) + DVec3::X * 10.0, on_ring(90.0) - DVec3::X * 10.0);
    let places = [bone, on_ring(120.0), opposite];
    assert!(curved_px(viewer, bone).x > curved_px(viewer, opposite).x);
    let greys =
        |viewer| Vec::from_iter(colors(viewer, &places).into_iter().map(|color| (f64::from(color[0]) / 8.0).round()));
    assert_eq!(greys(viewer), [32.0, 7.0, 1.0]);

    viewer.drag_px(CURVED, Drag::default(), &[curved_px(viewer, bone)]);
    assert!(viewer.series("Angio").look.crosshair.distance(bone) < 0.1);
    viewer.app.tools.hear(CURVED, Input::Hover(Some(curved_px(viewer, opposite))));
    assert!(viewer.app.views.hovered_point().unwrap().1.distance(opposite) < 0.1);

    // Turned by a right angle the bone lies behind the vessel, and only a slab shows it.
    let written = viewer.app.graphics.gpu().uploaded_bytes();
    (0..18).for_each(|_| viewer.press("ArrowRight"));
    viewer.settle();
    assert!(viewer.app.graphics.gpu().uploaded_bytes() - written < 18 * 50_000);
    assert_eq!(greys(viewer)[0], 7.0);
    viewer.app.paths.change_views(0, |view, _| view.slab.thickness_mm = 24.0);
    assert_eq!(greys(viewer)[0], 32.0);

    let volume = viewer.ask("views", json!([]))[0]["volume"].clone();
    viewer.ask("growRegion", json!([{ "volume": volume, "seed": on_ring(120.0), "range": [200, 500] }]));
    let [tinted, plain] = colors(viewer, &[on_ring(120.0), on_ring(120.0) + DVec3::Y * 9.0])[..] else { panic!() };
    assert!(tinted[0].abs_diff(tinted[2]) > 10 && plain[0] == plain[2], "{tinted:?} {plain:?}");
}

#[test]
fn a_curved_view_measures_along_and_across_and_refuses_the_rest() {
    let viewer = followed();
    let outside = |degrees: f64, mm: f64| on_ring(degrees) + (on_ring(degrees) + DVec3::X * 20.0) * mm / BEND_MM;
    let draw = |from, to| {
        viewer.drag_px(CURVED, Drag::default(), &[from, to].map(|point| curved_px(viewer, point)));
        viewer
            .ask("measurements", json!([]))
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["figures"]["lengthMm"].as_f64().unwrap())
            .collect::<Vec<_>>()
    };
    viewer.press("D");
    assert!((draw(outside(45.0, 8.0), outside(135.0, 8.0))[0] / (BEND_MM * 90f64.to_radians()) - 1.0).abs() < 0.02);
    assert!((draw(outside(100.0, -6.0), outside(100.0, 9.0))[1] - 15.0).abs() < 0.05);
    assert_eq!(viewer.app.measure_tool.curved_marks(&viewer.app.views.viewport(CURVED).unwrap()).len(), 2);
    assert_eq!(draw(outside(45.0, -12.0), outside(135.0, 8.0)).len(), 2);
    viewer.run("measure-ellipse");
    assert_eq!(draw(outside(60.0, -5.0), outside(80.0, 5.0)).len(), 2);
    assert!(viewer.app.messages.shown.get().iter().any(|it| it.text.starts_with("Nothing was measured")));
    let report = viewer.app.reporting.text();
    assert!(report.contains("Path 1, 7 to 54 mm") && report.contains("Path 1 at 3"), "{report}");
    viewer.run("segment-brush");
    viewer.drag_px(CURVED, Drag::default(), &[curved_px(viewer, on_ring(100.0))]);
    assert!(viewer.workspace().segments.all.iter().all(|segment| segment.mask.is_empty()));
}

#[test]
fn points_outlines_and_the_reference_are_moved_and_undone() {
    let viewer = followed();
    let drag_handle = |view: usize, which: usize, by_mm: DVec2| {
        let viewport = viewer.app.views.viewport(view).unwrap();
        let handle = viewer.app.path_tool.marks(&viewport)[0].outline.handles[which];
        let frame = viewport.flat().map_or(viewport.projection.slice().unwrap(), |flat| flat.frame);
        let (px, manner) = (
            frame.px_from_patient(handle.point),
            Drag { handle: Some(handle.index), layer: Some(PathTool::ID), ..Drag::default() },
        );
        viewer.drag_px(view, manner, &[0.0, 0.5, 1.0].map(|share| px + share * by_mm / frame.mm_per_px));
    };
    let (before, first) = (path(viewer), lumen(viewer));
    viewer.run("go-to-narrowest");
    drag_handle(SECTION, 0, DVec2::X * -1.5);
    let corrected = lumen(viewer).narrowest;
    assert!(
        corrected.is_corrected
            && corrected.area_mm2 < first.narrowest.area_mm2 - 1.0
            && path(viewer).outlines.len() == 1
    );
    assert!(viewer.app.reporting.text().contains("include 1 corrected outline"));
    viewer.run("reference-here");
    assert_eq!(lumen(viewer).reference, corrected);
    viewer.run("reset-outline");
    assert_eq!(lumen(viewer).narrowest, first.narrowest);

    drag_handle(CURVED, 1, DVec2::X * 3.0);
    assert!((path(viewer).points[1].distance(before.points[1]) - 3.0).abs() < 0.01);
    (0..4).for_each(|_| viewer.run("undo"));
    assert_eq!(path(viewer), before);
}

#[test]
fn a_drawn_path_in_no_lumen_has_a_length_and_a_failed_search_says_why() {
    let viewer = Viewer::showing(angiography());
    viewer.run("find-path");
    [on_ring(30.0), dvec3(-20.0, 0.0, 0.0)].into_iter().for_each(|point| viewer.click(CORONAL, point));
    assert!(viewer.faults()[0].starts_with("No path was made") && !viewer.workspace().has_work());
    viewer.run("draw-path");
    [10.0, 0.0, -10.0].into_iter().for_each(|z| viewer.click(CORONAL, dvec3(-22.0, 0.0, z)));
    viewer.press("Enter");
    assert_eq!(viewer.table("save-paths").len(), 1);
    assert!(viewer.app.reporting.text().contains("Path 1 is 20.0 mm long") && viewer.faults().is_empty());
}

#[test]
fn a_flight_stays_in_the_lumen_to_the_end_and_sees_walls() {
    let viewer = followed();
    lumen(viewer);
    viewer.run("fly-along-path");
    while viewer.app.paths.is_flying() {
        viewer.native.clock.advance(3000);
    }
    viewer.settle();
    assert!(viewer.series("Angio").look.crosshair.distance(on_ring(150.0)) < 1.5);
    let viewport = viewer.app.views.viewport(CURVED).unwrap();
    let wall = viewer
        .native
        .clock
        .run(async move { viewport.point_at(DVec2::new(viewport.projection.size_px().x / 2.0, 1.0)).await })
        .unwrap();
    assert!((wall.distance(on_ring((wall.x + 20.0).atan2(wall.z).to_degrees())) - 4.0).abs() < 0.6);
}

#[test]
fn a_script_finds_a_centreline_and_straightens_a_series_that_exports_and_is_saved() {
    let viewer = Viewer::new();
    let volume = viewer.open(angiography())["volumes"][0]["id"].clone();
    let found = viewer.ask("centreline", json!([{ "volume": volume, "from": on_ring(30.0), "to": on_ring(150.0) }]));
    assert!((found["lengthMm"].as_f64().unwrap() / (BEND_MM * 120f64.to_radians()) - 1.0).abs() < 0.01);
    assert_eq!(found["points"].as_array().unwrap().len(), found["diametersMm"].as_array().unwrap().len());
    let straight = viewer.ask("straighten", json!([found["id"], { "widthMm": 30, "stepMm": 1 }]));
    assert!(straight["size"][0] == 30 && straight["notices"][0].as_str().unwrap().contains("not lie in patient space"));
    let id = &straight["id"];
    assert_eq!(viewer.ask("valueAt", json!([id, [10, 0, -31]])), 1500.0);
    viewer.ask("growRegion", json!([{ "volume": id, "seed": [0, 0, -10], "range": [200, 500] }]));
    for format in ["nifti", "nrrd", "dicom"] {
        assert!(viewer.call("exportVolume", json!([id, format])).is_ok(), "{format}");
    }
    for format in ["nifti", "nrrd", "dicom-seg", "rtstruct"] {
        assert_eq!(viewer.call("exportSegments", json!([id, format])).err(), None, "{format}");
    }
    let tab = viewer.new_tab();
    tab.drop([viewer.saved(false), angiography()].concat());
    assert!(tab.series("Straightened").volume.info.straightened);

    let code = |name, arguments| viewer.call(name, arguments).err().unwrap().code();
    assert_eq!(code("straighten", json!(["path-9", { "widthMm": 30, "stepMm": 1 }])), "unknown-path");
    assert_eq!(code("straighten", json!([found["id"], { "widthMm": 30, "stepMm": 0 }])), "invalid-request");
    assert_eq!(
        code("centreline", json!([{ "volume": volume, "from": on_ring(30.0), "to": [-20, 0, 0] }])),
        "no-result"
    );
}
