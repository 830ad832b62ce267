use glam::DVec3;
use tomolens::extract::{Extractor, Settings};
use tomolens::mesh::{Mesh, Ring, Smoother, Smoothing};

use crate::volumes::volume;
use crate::{CENTER, RADIUS_MM, assert_near, border, bowl, millimetre_grid, sphere, surface, surface_of};

fn smoothed(mesh: &Mesh, method: Smoother, ring: Ring, iterations: u32) -> Mesh {
    mesh.smoothed(&Smoothing { method, factor: 0.5, iterations, ring }, &mut |_| ())
}

/// The mean angle between the triangles' normals and those of a sphere.
fn roughness_degrees(mesh: &Mesh) -> f64 {
    let angles = mesh.triangles.iter().map(|&triangle| {
        let [a, b, c] = mesh.corners(triangle).map(|corner| corner.as_dvec3() - CENTER);
        (b - a).cross(c - a).angle_between(a + b + c) * (b - a).cross(c - a).length() / 2.0
    });
    (angles.sum::<f64>() / mesh.area_mm2()).to_degrees()
}

#[test]
fn thirty_taubin_iterations_keep_a_spheres_volume() {
    let sphere = sphere(RADIUS_MM);
    let hardest = Smoothing::taubin(Ring::First, 1.0, 30);
    for smoothing in [Smoothing::taubin(Ring::First, 0.5, 30), Smoothing::PRESETS[0].1, hardest] {
        let result = sphere.smoothed(&smoothing, &mut |_| ());
        assert_near(result.volume_mm3() / sphere.volume_mm3(), 1.0, 0.02, smoothing);
        assert!(roughness_degrees(&result) < 2.0, "{smoothing:?}");
    }
}

#[test]
fn every_smoother_takes_out_steps_and_the_second_ring_takes_out_more() {
    let ball = volume(millimetre_grid(), |point| 9.0 - point.distance(CENTER));
    let stepped = surface_of(&ball, Settings { extractor: Extractor::Midpoint, ..Settings::above(0.0) });
    let before = roughness_degrees(&stepped);
    for method in Smoother::ALL {
        let angles = [Ring::First, Ring::Second].map(|ring| roughness_degrees(&smoothed(&stepped, method, ring, 4)));
        assert!(angles[0] < 0.9 * before && angles[1] < angles[0], "{method:?}: from {before} to {angles:?}");
        let first = smoothed(&stepped, method, Ring::First, 10);
        let kept = first.volume_mm3() / stepped.volume_mm3();
        let expected =
            if matches!(method, Smoother::Laplace | Smoother::CurvatureFlow) { 0.85..0.97 } else { 0.98..1.02 };
        assert!(expected.contains(&kept), "{method:?} keeps {kept}");
    }
}

#[test]
fn the_median_keeps_creases_that_the_mean_rounds() {
    let half = DVec3::new(7.5, 6.5, 5.5);
    let depth = move |point: DVec3| (half - point.abs()).min_element();
    let brick = surface(millimetre_grid(), depth);
    let [mean, median] = [Smoother::Mean, Smoother::Median].map(|method| {
        let result = smoothed(&brick, method, Ring::First, 20);
        result.positions().iter().map(|position| depth(position.as_dvec3()).abs()).sum::<f64>()
    });
    assert!(median < 0.6 * mean, "{median} against {mean}");
}

#[test]
fn the_border_of_a_hole_stays() {
    let bowl = bowl();
    for method in Smoother::ALL {
        assert_eq!(border(&smoothed(&bowl, method, Ring::Second, 3)), border(&bowl), "{method:?}");
    }
}
