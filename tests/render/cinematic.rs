//! The path tracer as the views use it: with meshes, cuts, a lens and the denoiser.

use glam::{DMat3, DVec3};
use pollster::block_on;
use tomolens::gpu::{Environment, Gpu, MeshLayer, Offscreen, Progressive, Scene, SlicePlanes, Style};
use tomolens::transfer::{Color, Ramp, Transfer};
use tomolens::view::{ClipPlane, Lens, Lighting, Mode, Rendering, Surroundings};
use tomolens::volume::Window;

use crate::support::*;

const TRACED: Style = Style { step_mm: 1.0, lighting: Lighting::Cinematic, flat_cuts: true, ..UNLIT };

fn traced(gpu: &Gpu, scene: &Scene, samples: u32) -> Image {
    Image(block_on(Offscreen::default().picture(gpu, scene, TRACED, ([SIDE; 2], samples), |_| ())).unwrap())
}

/// A ball in a faint halo, before a wall.
fn still_life(gpu: &Gpu) -> Scene {
    let [core, halo] = [8.0, 13.0].map(|radius_mm| ball(DVec3::new(-8.0, -8.0, 4.0), radius_mm));
    let value = |point: DVec3| core(point).max(0.3 * halo(point)).max(500.0 + 250.0 * (point.y - 15.0)).min(1000.0);
    let points = [(200.0, RED, 0.0), (300.0, RED, 0.06), (520.0, Color::hex(0xf0e4cc), 0.9)];
    let mut scene = scene(gpu, &volume(axial(), value), Transfer::from_points(points));
    scene.rendering.light = Rendering::default().light;
    scene
}

#[test]
fn sixty_four_samples_with_the_denoiser_are_near_2048_without() {
    let gpu = gpu();
    let mut scene = still_life(&gpu);
    let denoised = traced(&gpu, &scene, 64);
    scene.rendering.photography.is_denoised = false;
    let (noisy, reference) = (traced(&gpu, &scene, 64), traced(&gpu, &scene, 2048));
    let [before, after] = [noisy, denoised].map(|image| image.decibels(&reference));
    assert!(after >= 32.0 && after > before + 3.0, "{before} dB without, {after} dB with");
}

#[test]
fn a_mesh_takes_the_volumes_light_and_casts_a_shadow_on_it() {
    let gpu = gpu();
    let wall = volume(axial(), |point| (500.0 + 250.0 * (point.y - 15.0)).clamp(0.0, 1000.0));
    let mut scene = scene(
        &gpu,
        &wall,
        Transfer::from_points([(480.0, Color::hex(0xa0a0a0), 0.0), (520.0, Color::hex(0xa0a0a0), 0.99)]),
    );
    (scene.rendering.light, scene.rendering.photography.surroundings) =
        (Rendering::default().light, Surroundings::Spot);
    let bare = traced(&gpu, &scene, 64);
    scene.meshes.push(MeshLayer::new(cuboid(&gpu, [-18.0, 3.0, 6.0], [-4.0, 5.0, 20.0]), Color::hex(0xa0a0a0)));
    let shaded = traced(&gpu, &scene, 64);
    // The spot stands 45 degrees to the left and 40 up, so the shadow lies 10 mm to the right and 12 down.
    assert!(shaded.at(0, 0) < 0.5 * bare.at(0, 0), "{} beside {}", shaded.at(0, 0), bare.at(0, 0));
    assert_near(shaded.at(16, -16), bare.at(16, -16), 0.04, "far from the shadow");
    assert_near(shaded.at(-11, 13), bare.at(-11, 13), 0.08, "the mesh, which faces as the wall does");
}

#[test]
fn a_white_mesh_alone_vanishes_in_uniform_light_and_a_translucent_one_takes_its_share() {
    let gpu = gpu();
    let mesh = |color, opacity| MeshLayer { opacity, ..MeshLayer::new(cuboid(&gpu, [-9.0; 3], [9.0; 3]), color) };
    let mut scene = Scene { layer: None, environment: Some(Environment::Uniform(0.5)), ..still_life(&gpu) };
    let coded = |light: f64| 1.055 * light.powf(1.0 / 2.4) - 0.055;
    for (mesh, light) in [(mesh(Color::WHITE, 1.0), 0.5), (mesh(Color::BLACK, 0.5), 0.125)] {
        scene.meshes = vec![mesh];
        let image = traced(&gpu, &scene, 64);
        assert_near((-8..8).map(|right| image.at(right, 0)).sum::<f64>() / 16.0, coded(light), 0.03, light);
    }
}

#[test]
fn slices_on_planes_and_cuts_keep_their_greys_at_any_exposure() {
    let gpu = gpu();
    let mut scene = scene(&gpu, &volume(axial(), |point| 500.0 + 15.0 * point.x), white(&[(0.0, 0.5)]));
    scene.rendering.photography.exposure_stops = 2.0;
    scene.layer.as_mut().unwrap().ramp = Some(Ramp::grey(Window::spanning(0.0, 1000.0)));
    let mut cut = scene.clone();
    (cut.rendering.clip, cut.rendering.slice_on_cut) =
        (Some(ClipPlane { point: DVec3::ZERO, normal: -DVec3::Y }), true);
    let layer = scene.layer.as_mut().unwrap();
    (layer.transfer, layer.planes) =
        (Transfer::default(), Some(SlicePlanes { point: DVec3::ZERO, normals: DMat3::IDENTITY }));
    for scene in [scene, cut] {
        let [direct, traced] = [render(&gpu, &scene, LIT), traced(&gpu, &scene, 16)];
        [-20, 3, 20].into_iter().for_each(|right| assert_near(traced.at(right, 5), direct.at(right, 5), 0.015, right));
    }
}

#[test]
fn a_stop_doubles_the_light_and_a_first_surface_and_an_added_mip_are_traced_too() {
    let gpu = gpu();
    let mut scene = still_life(&gpu);
    (scene.rendering.mode, scene.rendering.threshold) = (Mode::Surface, 500.0);
    let [dark, light] = [-3.0, -2.0].map(|stops| {
        scene.rendering.photography.exposure_stops = stops;
        ((traced(&gpu, &scene, 16).at(16, 16) + 0.055) / 1.055).powf(2.4)
    });
    assert_near(light / dark, 2.0, 0.08, "one stop");
    (scene.rendering.mode, scene.rendering.mip_share) = (Mode::Composite, 1.0);
    assert_near(traced(&gpu, &scene, 16).at(16, 16), render(&gpu, &scene, LIT).at(16, 16), 0.02, "all MIP");
    (scene.rendering.mip_share, scene.rendering.photography.exposure_stops) = (0.2, -4.0);
    scene.layer.as_mut().unwrap().transfer = Transfer::default();
    assert_near(traced(&gpu, &scene, 64).at(16, 16), render(&gpu, &scene, LIT).at(16, 16), 0.05, "a fifth");
}

#[test]
fn a_lens_keeps_its_focus_sharp_and_blurs_the_rest() {
    let gpu = gpu();
    let square = MeshLayer::new(cuboid(&gpu, [-20.0, 0.0, -20.0], [0.0, 1.0, 20.0]), Color::WHITE);
    let mut scene = Scene { layer: None, meshes: vec![square], ..still_life(&gpu) };
    (scene.eye.lens, scene.rendering.photography.aperture) = (Lens::Perspective { fov_degrees: 18.2 }, 0.05);
    let [sharp, blurred] = [0.0, -100.0].map(|y| {
        let image = traced(&gpu, &Scene { focus: Some(DVec3::Y * y), ..scene.clone() }, 64);
        (0..16).filter(|&right| image.at(right, 0) > 0.05).count()
    });
    // A radius of 5 mm at the lens is as wide as far behind the focus, and a pixel is a millimetre there.
    assert!(sharp <= 1 && (4..=6).contains(&blurred), "{sharp}, {blurred}");
}

#[test]
fn a_view_goes_on_from_the_samples_that_it_has() {
    let (gpu, mut view) = (gpu(), Progressive::default());
    let mut scene = still_life(&gpu);
    scene.rendering.resting.lighting = Lighting::Cinematic;
    for (samples, done_before) in [(4, 0), (16, 4)] {
        scene.rendering.photography.samples = samples;
        while view.scene() != Some(&scene) {
            view.show(&gpu, scene.clone(), [SIDE; 2]);
        }
        assert_eq!(view.samples(), Some([done_before, samples]));
        while let Some(work) = view.refine(&gpu) {
            view.took(work, 1.0);
        }
        assert_eq!(view.samples(), Some([samples; 2]));
    }
    let style = scene.style(scene.rendering.resting);
    let saved = block_on(Offscreen::default().picture(&gpu, &scene, style, ([SIDE; 2], 16), |_| ())).unwrap();
    assert!(presented(&gpu, view.picture().unwrap()).largest_difference(&Image(saved)) <= 2);
}
