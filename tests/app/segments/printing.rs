//! Ready to print keeps the size, or says that it has not; and it keeps the user's stages.

use glam::{DVec3, Vec3, Vec3Swizzles};
use tomolens_analysis::surface::Stage;
use tomolens_analysis::surface::mesh::{Keep, Parts};
use tomolens_core::geometry::Bounds;
use tomolens_core::view::Rendering;
use tomolens_document::workspace::Edit;

use super::mesh_checks::{Triangle, solid};
use super::{bones, case, depth_in, two_bones};
use crate::scans::Files;
use crate::viewer::Viewer;

/// Where along x each part lies, and its diameter. The last is a ball, and the others are rods along z.
const SMALL_PARTS: [(f64, f64); 4] = [(-28.0, 4.0), (-10.0, 6.0), (10.0, 10.0), (30.0, 8.0)];

fn small_parts(spacing_mm: DVec3) -> Files {
    let size = (DVec3::new(80.0, 20.0, 60.0) / spacing_mm).to_array().map(|count| count as usize | 1);
    bones(size, spacing_mm, |point| {
        let [rods @ .., (ball_x, ball_mm)] = SMALL_PARTS;
        let in_rod = |(x, mm): (f64, f64)| (mm / 2.0 - (point.x - x).hypot(point.y)).min(22.0 - point.z.abs());
        rods.map(in_rod).into_iter().fold(depth_in((DVec3::X * ball_x, ball_mm / 2.0), point), f64::max)
    })
}

fn warning(viewer: Viewer) -> Option<String> {
    viewer.app.meshes.report(&viewer.last_surface()).warning
}

/// Of the circle with the area of the section at z = 0.2.
fn diameter_mm(triangles: &[Triangle]) -> f64 {
    let doubled_area = |&[a, b, c]: &Triangle| {
        let crossing = |rises: bool| {
            let crosses = |(from, to): &(Vec3, Vec3)| (from.z < 0.2, to.z < 0.2) == (rises, !rises);
            let (from, to) = [(a, b), (b, c), (c, a)].into_iter().find(crosses)?;
            Some(from.lerp(to, (0.2 - from.z) / (to.z - from.z)).xy().as_dvec2())
        };
        Some(crossing(false)?.perp_dot(crossing(true)?))
    };
    (2.0 * triangles.iter().filter_map(doubled_area).sum::<f64>().abs() / std::f64::consts::PI).sqrt()
}

fn assert_small_parts_keep_their_size(files: Files) {
    let viewer = Viewer::showing(files);
    viewer.run("make-surface");
    for (x, wanted_mm) in SMALL_PARTS {
        viewer.change_surface(|it| {
            it.recipe.parts = Stage::on(Parts { keep: Keep::At(Vec3::X * x as f32), ..Parts::ALL })
        });
        let plain = viewer.saved_stl();
        viewer.run("ready-to-print");
        let printed = viewer.saved_stl();
        let (share, [before_mm, after_mm]) =
            (solid(&printed).0 / solid(&plain).0, [&plain, &printed].map(|it| diameter_mm(it)));
        println!("{wanted_mm} mm: {share:.3} of the volume, and {after_mm:.2} for {before_mm:.2} mm across");
        assert!((share - 1.0).abs() < 0.03 && (after_mm / before_mm - 1.0).abs() < 0.05);
        assert_eq!(warning(viewer), None);
        viewer.run("ready-to-print");
    }
}

#[test]
fn small_parts_keep_their_size() {
    for spacing_mm in [DVec3::new(1.0, 1.0, 3.0), DVec3::ONE, DVec3::new(0.7, 0.7, 2.0)] {
        assert_small_parts_keep_their_size(small_parts(spacing_mm));
    }
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn the_shared_small_parts_keep_their_size() {
    assert_small_parts_keep_their_size(case("small-parts"));
}

#[test]
fn dropped_parts_and_a_lost_size_are_told_in_the_panel_and_on_saving() {
    let viewer = Viewer::showing(small_parts(DVec3::new(1.0, 1.0, 3.0)));
    let assert_warns = |words: &str| {
        assert!(warning(viewer).unwrap().contains(words) && !viewer.has_told(words));
        viewer.saved_stl();
        assert!(viewer.has_told(words));
    };
    viewer.run("make-surface");
    viewer.run("ready-to-print");
    assert_warns("of the volume are left out");
    // This blur wipes the thinnest rod out.
    viewer.change_surface(|it| {
        (it.recipe.blur_mm, it.recipe.parts.setting.keep) = (Stage::on(2.0), Keep::At(Vec3::X * -28.0))
    });
    assert_warns("not true to size");
}

#[test]
fn a_cropped_face_stays_on_the_box() {
    for files in [two_bones(), small_parts(DVec3::new(1.0, 1.0, 3.0))] {
        let viewer = Viewer::showing(files);
        let (series, crop) = (
            viewer.app.library.focused().unwrap(),
            Bounds { min: DVec3::splat(-50.0), max: DVec3::new(50.0, 2.3, 7.4) },
        );
        viewer
            .app
            .document
            .edit(series.id, Edit::Rendering(Rendering { crop: Some(crop), ..series.look.rendering }.into()));
        viewer.run("make-surface");
        viewer.run("ready-to-print");
        let highest = viewer.saved_stl().into_iter().flatten().fold(Vec3::MIN, Vec3::max).as_dvec3();
        assert!(highest.yz().abs_diff_eq(crop.max.yz(), 0.01), "{highest}");
    }
}

#[test]
fn the_switch_brings_the_stages_of_either_position_back() {
    let viewer = Viewer::showing(two_bones());
    viewer.run("make-surface");
    viewer.change_surface(|it| (it.recipe.smoothing.on, it.recipe.smoothing.setting.iterations) = (true, 37));
    let own = viewer.last_surface().recipe;
    viewer.run("ready-to-print");
    viewer.change_surface(|it| it.recipe.parts.setting.keep = Keep::Largest(2));
    let for_print = viewer.last_surface().recipe;
    let reopened = Viewer::showing(viewer.saved(true));
    for wanted in [own, for_print, own] {
        reopened.run("ready-to-print");
        assert_eq!(reopened.last_surface().recipe, wanted);
    }
}
