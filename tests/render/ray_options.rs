//! What each of the ray caster's options does to a picture.

use glam::DVec3;
use pollster::block_on;
use tomolens::gpu::{Extractor, MeshLayer, Shared, SlicePlanes, Source, Style};
use tomolens::transfer::{Color, OpacityPoint, Ramp, Region, Transfer};
use tomolens::view::{Bounds, ClipPlane, Gradients, Material, Mode, Sampling};
use tomolens::volume::Window;

use crate::support::*;

fn grey() -> Transfer {
    Transfer::from_points([(0.0, Color::BLACK, 1.0), (1000.0, Color::WHITE, 1.0)])
}

#[test]
fn cuts_and_density_leave_the_known_thickness() {
    let gpu = gpu();
    let mut scene = scene(&gpu, &volume(axial(), |_| 1.0), white(&[(0.0, 0.02)]));
    scene.rendering.crop = Some(Bounds { min: DVec3::new(-5.0, -20.0, -30.0), max: DVec3::new(15.0, 10.0, 4.0) });
    let image = render(&gpu, &scene, UNLIT);
    assert_near(image.at(14, 4), haze(30.0), 0.004, "in the box");
    assert_eq!([image.at(15, 0), image.at(-6, 0), image.at(0, 5)], [0.0; 3]);

    scene.rendering.clip = Some(ClipPlane { point: DVec3::ZERO, normal: DVec3::new(-1.0, -1.0, 0.0).normalize() });
    assert_near(render(&gpu, &scene, UNLIT).at(9, 0), haze(19.5), 0.004, "behind the plane");
    scene.rendering.density = 2.0;
    assert_near(render(&gpu, &scene, UNLIT).at(9, 0), haze(39.0), 0.004, "twice as dense");
    scene.rendering.termination = 0.3;
    assert_near(render(&gpu, &scene, UNLIT).at(9, 0), 0.305, 0.01, "stopped early");
}

#[test]
fn the_cut_face_and_the_slice_planes_show_the_windowed_values() {
    let gpu = gpu();
    let mut scene = scene(&gpu, &volume(axial(), |point| 100.0 + 10.0 * point.y + point.x), Transfer::default());
    scene.layer.as_mut().unwrap().ramp = Some(Ramp::grey(Window::spanning(0.0, 200.0)));
    (scene.rendering.clip, scene.rendering.slice_on_cut) =
        (Some(ClipPlane { point: DVec3::Y * -4.0, normal: -DVec3::Y }), true);
    assert_near(render(&gpu, &scene, UNLIT).at(10, 0), 70.5 / 200.0, 0.004, "cut face");

    scene.rendering.clip = None;
    let layer = scene.layer.as_mut().unwrap();
    (layer.planes, layer.transfer) = (
        Some(SlicePlanes { point: DVec3::Y * 2.5, normals: glam::DMat3::IDENTITY }),
        Transfer::from_points([(0.0, Color::BLACK, 0.02)]),
    );
    assert_near(
        render(&gpu, &scene, UNLIT).at(10, 5),
        135.5 / 200.0 * (1.0 - haze(30.0)),
        0.004,
        "plane behind 30 mm of smoke",
    );
}

#[test]
fn rays_stop_at_a_mesh() {
    let gpu = gpu();
    let volume = volume(axial(), ball(DVec3::new(6.0, 0.0, 0.0), 10.0));
    let mesh = Shared::new(
        block_on(Extractor::new(&gpu).extract(
            volume.nearest_phase(0),
            Source::Voxels(&blocks_of(&volume)),
            &tomolens::extract::Settings::above(500.0),
            None,
        ))
        .unwrap(),
    );
    let mut scene = scene(&gpu, &volume, Transfer::from_points([(0.0, Color::BLACK, 0.02)]));
    scene.meshes.push(MeshLayer::new(mesh, Color::WHITE));
    scene.rendering.material = Material { ambient: 0.0, diffuse: 1.0, specular: 0.0, shininess: 1.0 };
    assert_near(render(&gpu, &scene, UNLIT).at(6, 0), 1.0 - haze(17.5), 0.01, "behind 17.5 mm of smoke");
    scene.layer = None;
    let image = render(&gpu, &scene, UNLIT);
    assert!(image.centroid().abs_diff_eq(glam::dvec2(38.0, 32.0), 0.1));
    assert_near(image.at(11, 0), (1.0 - 0.305f64).sqrt(), 0.02, "lit from outside");
}

#[test]
fn projections_use_the_window_and_blend_with_the_composite() {
    let gpu = gpu();
    let mut scene = scene(&gpu, &volume(axial(), |point| 100.0 + point.y.signum() * 50.0), white(&[(0.0, 0.02)]));
    scene.layer.as_mut().unwrap().ramp = Some(Ramp::grey(Window::spanning(100.0, 300.0)));
    (scene.rendering.project_through_transfer, scene.rendering.mip_share) = (false, 0.4);
    assert_near(render(&gpu, &scene, UNLIT).at(0, 0), 0.6 * haze(55.0) + 0.4 * 0.25, 0.004, "blend");
    scene.rendering.mode = Mode::Mip;
    assert_near(render(&gpu, &scene, UNLIT).at(0, 0), 0.25, 0.004, "window");
}

#[test]
fn each_filter_spreads_one_voxel_by_its_kernel() {
    let gpu = gpu();
    // Voxel centres are pixel centres.
    let grid = grid([20, 22, 24], DVec3::AXES);
    let mut scene = scene(&gpu, &volume(grid, |point| f64::from(point == DVec3::splat(0.5)) * 1000.0), grey());
    scene.rendering.mode = Mode::Mip;
    let peak_and_neighbour = |scene: &_| {
        Some(render(&gpu, scene, Style { step_mm: 0.02, ..UNLIT }))
            .map(|image| [image.at(0, 1), image.at(1, 1)])
            .unwrap()
    };
    for (sampling, smoothed, expected) in [
        (Sampling::Nearest, false, [1.0, 0.0]),
        (Sampling::Tricubic, false, [8.0 / 27.0, 2.0 / 27.0]),
        (Sampling::Trilinear, true, [1.0 / 8.0, 1.0 / 16.0]),
    ] {
        (scene.rendering.sampling, scene.rendering.smoothed) = (sampling, smoothed);
        peak_and_neighbour(&scene)
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_near(found, expected, 0.005, sampling));
    }
    scene.layer.as_mut().unwrap().ramp = Some(Ramp::grey(Window::spanning(0.0, 400.0)));
    scene.rendering.smooth_windowed = true;
    assert_near(peak_and_neighbour(&scene)[0], 0.4 / 8.0, 0.005, "clamped before smoothing");
}

#[test]
fn slices_own_windows_even_out_their_brightness() {
    let gpu = gpu();
    let gain = |z: f64| 1.0 + (z + 27.0) / 27.0;
    let mut scene = scene(&gpu, &volume(axial(), |point| 300.0 * gain(point.z)), grey());
    scene.rendering.mode = Mode::Mip;
    let layer = scene.layer.as_mut().unwrap();
    layer.ramp = Some(Ramp::grey(Window::spanning(0.0, 1000.0)));
    layer.layer_windows =
        axial().origins().iter().map(|origin| Window::spanning(0.0, 1500.0 * gain(origin.z))).collect();
    let image = render(&gpu, &scene, UNLIT);
    [-20, 0, 13].into_iter().for_each(|up| assert_near(image.at(0, up), 0.2, 0.004, up));
}

#[test]
fn every_gradient_gives_a_ball_the_same_shading() {
    let gpu = gpu();
    let mut scene =
        scene(&gpu, &volume(axial(), |point| 1000.0 - 25.0 * point.length()), white(&[(499.0, 0.0), (501.0, 1.0)]));
    scene.layer.as_mut().unwrap().ramp = Some(Ramp::grey(Window::spanning(300.0, 700.0)));
    let plain = render(&gpu, &scene, LIT);
    for options in 1..8 {
        let [wide, precomputed, windowed] = [1, 2, 4].map(|bit| options & bit != 0);
        scene.rendering.gradients = Gradients { wide, precomputed, windowed, least_magnitude: 0.0 };
        assert!(render(&gpu, &scene, LIT).mean_difference(&plain) < 0.5, "{:?}", scene.rendering.gradients);
    }
    scene.rendering.material = Material { ambient: 0.2, diffuse: 0.5, specular: 0.0, shininess: 1.0 };
    for (least_magnitude, rim) in [(20.0, 0.2 + 0.5 * 0.564), (32.0, 0.7)] {
        scene.rendering.gradients = Gradients { least_magnitude, ..Gradients::default() };
        assert_near(render(&gpu, &scene, LIT).at(16, 0), rim, 0.02, "the gradient is 25 a millimetre");
    }
    scene.layer.as_mut().unwrap().ramp = Some(Ramp::grey(Window::spanning(800.0, 900.0)));
    scene.rendering.gradients = Gradients { windowed: true, ..Gradients::default() };
    assert_near(render(&gpu, &scene, LIT).at(16, 0), 0.7, 0.01, "flat outside the window");
}

#[test]
fn opacity_follows_the_gradient_and_its_regions() {
    let gpu = gpu();
    // Flat on the patient's right, and 10 a millimetre on the left.
    let mut scene = scene(&gpu, &volume(axial(), |point| 10.0 * point.x.max(0.0)), white(&[(0.0, 0.02)]));
    let transfer = &mut scene.layer.as_mut().unwrap().transfer;
    transfer.gradient_opacity =
        vec![OpacityPoint { value: 0.0, opacity: 0.0 }, OpacityPoint { value: 20.0, opacity: 1.0 }];
    let image = render(&gpu, &scene, UNLIT);
    assert_eq!(image.at(-10, 0), 0.0);
    assert_near(image.at(10, 0), haze(27.5), 0.005, "half the extinction");

    for (gradients, expected) in [([8.0, 12.0], haze(55.0)), ([12.0, 20.0], 0.0)] {
        let region = Region { values: [50.0, 150.0], gradients, color: Color::WHITE, opacity: 0.02 };
        scene.layer.as_mut().unwrap().transfer = Transfer { regions: vec![region], ..Transfer::default() };
        let image = render(&gpu, &scene, UNLIT);
        assert_near(image.at(10, 0), expected, 0.005, gradients);
        assert_eq!(image.at(18, 0), 0.0);
    }
}

#[test]
fn depth_darkens_the_first_surface_and_the_cue() {
    let gpu = gpu();
    let wall = volume(axial(), |point| 500.0 + 10.0 * (point.y - 11.0 * point.x.signum()));
    let mut scene = scene(&gpu, &wall, white(&[(499.0, 0.0), (500.0, 1.0)]));
    scene.rendering.depth_cue = 0.5;
    let image = render(&gpu, &scene, Style { step_mm: 0.1, ..UNLIT });
    assert_near(image.at(-10, 0), 1.0 - 0.5 * 0.3, 0.006, "near");
    assert_near(image.at(10, 0), 1.0 - 0.5 * 0.7, 0.006, "far");
    (scene.rendering.mode, scene.rendering.threshold, scene.rendering.surface_by_distance) =
        (Mode::Surface, 500.0, true);
    assert_near(render(&gpu, &scene, Style { step_mm: 3.0, ..LIT }).at(10, 0), 1.0 - 0.9 * 0.7, 0.004, "by distance");
}

#[test]
fn a_modest_gpu_draws_the_same_picture() {
    // Past what half floats reach, as PET in Bq/ml is.
    let volume = volume(axial(), |point| 200.0 * ball(DVec3::new(3.0, 0.0, -2.0), 15.0)(point));
    let [first, second] =
        [gpu(), modest_gpu()].map(|gpu| render(&gpu, &scene(&gpu, &volume, white(&[(6e4, 0.0), (1.6e5, 0.7)])), LIT));
    assert!(first.at(0, 0) > 0.9 && first.largest_difference(&second) <= 2);
}
