//! The path tracer against answers known from physics.

use glam::DVec3;
use pollster::block_on;
use tomolens::gpu::{Environment, Fused, Gpu, Layer, Offscreen, Scene, Style};
use tomolens::transfer::{Color, Transfer};
use tomolens::view::{Fusion, Lens, Lighting, Rendering, Surroundings};

use crate::support::*;

const RADIANCE: f64 = 0.5;

/// The linear light of 16 x 16 pixels, as shares of a uniform environment's.
fn traced(gpu: &Gpu, scene: &Scene, samples: u32, bounces: u32) -> Vec<DVec3> {
    let bytes = picture(gpu, scene, Environment::Uniform(RADIANCE as f32), samples, bounces);
    let linear = |byte: u8| match f64::from(byte) / 255.0 {
        coded @ ..0.04045 => coded / 12.92,
        coded => ((coded + 0.055) / 1.055).powf(2.4),
    };
    bytes.chunks(4).map(|pixel| DVec3::from([0, 1, 2].map(|it| linear(pixel[it]))) / RADIANCE).collect()
}

const TRACED: Style = Style { step_mm: 0.7, lighting: Lighting::Cinematic, ..UNLIT };

fn picture(gpu: &Gpu, scene: &Scene, light: Environment, samples: u32, bounces: u32) -> Vec<u8> {
    let mut scene = Scene { environment: Some(light), bounces, ..scene.clone() };
    scene.rendering.light = Rendering::default().light;
    block_on(Offscreen::default().picture(gpu, &scene, TRACED, ([16; 2], samples), |_| ())).unwrap()
}

fn mean(pixels: &[DVec3]) -> DVec3 {
    pixels.iter().sum::<DVec3>() / pixels.len() as f64
}

fn close_up(mut scene: Scene, height_mm: f64) -> Scene {
    scene.eye.lens = Lens::Parallel { height_mm };
    scene
}

fn two_balls(gpu: &Gpu, opacity: f32) -> Scene {
    let [first, second] = [-8.0, 8.0].map(|x| ball(DVec3::X * x, 10.0));
    let volume = volume(axial(), |point| first(point).max(second(point)));
    close_up(scene(gpu, &volume, white(&[(300.0, 0.0), (600.0, opacity)])), 24.0)
}

#[test]
fn a_white_volume_vanishes_in_uniform_light() {
    let gpu = gpu();
    for opacity in [0.05, 0.4, 0.99] {
        let pixels = traced(&gpu, &two_balls(&gpu, opacity), 128, 1024);
        assert_near(mean(&pixels).x, 1.0, 0.015, opacity);
        assert!(pixels.iter().all(|pixel| (pixel.x - 1.0).abs() < 0.35), "{opacity}");
    }
}

#[test]
fn black_slabs_follow_beers_law_alone_and_together() {
    let (gpu, thickness_mm) = (gpu(), 50.0 * 1.1);
    let (slab, soot) = (volume(axial(), |_| 70.0), Transfer::from_points([(0.0, Color::BLACK, 0.02)]));
    let mut scene = close_up(scene(&gpu, &slab, soot.clone()), 20.0);
    assert_near(mean(&traced(&gpu, &scene, 128, 8)).x, 1.0 - haze(thickness_mm), 0.008, "one");
    let layer = Layer::plain(texture(&gpu, &slab), soot);
    scene.fused = Some(Fused { layer, rendering: scene.rendering, fusion: Fusion::Interleaved });
    assert_near(mean(&traced(&gpu, &scene, 128, 8)).x, 1.0 - haze(2.0 * thickness_mm), 0.008, "two");
}

#[test]
fn the_error_falls_with_the_square_root_of_the_samples() {
    let gpu = gpu();
    let scene = two_balls(&gpu, 0.1);
    let [few, many] = [16, 256].map(|samples| {
        mean(&Vec::from_iter(traced(&gpu, &scene, samples, 1024).iter().map(|it| (it - 1.0).powf(2.0)))).x.sqrt()
    });
    assert_near(few / many, 4.0, 0.8, "sixteen times the samples");
}

#[test]
fn a_red_wall_tints_a_white_one_by_the_second_bounce() {
    let gpu = gpu();
    // The white wall is the back of a corner, and the red one stands just out of view at its side.
    let wall = |depth_mm: f64| (0.5 + depth_mm / 2.0).clamp(0.0, 1.0);
    let corner =
        volume(axial(), |point| 400.0 * wall(point.y - 15.0).max(wall(point.x - 6.0)) + 600.0 * wall(point.x - 6.0));
    let points =
        [(150.0, Color::WHITE, 0.0), (300.0, Color::WHITE, 0.5), (420.0, Color::WHITE, 0.5), (450.0, RED, 0.99)];
    let scene = close_up(scene(&gpu, &corner, Transfer::from_points(points)), 6.0);
    let [once, often] = [1, 64].map(|bounces| mean(&traced(&gpu, &scene, 32, bounces)));
    assert!(once.x > 0.1 && (once.x / once.y - 1.0).abs() < 0.03, "{once}");
    assert!(often.x > 1.2 * often.y && (often.y - often.z).abs() < 0.01, "{often}");
}

#[test]
fn each_studio_lights_from_the_cameras_upper_left_and_is_not_seen() {
    let gpu = gpu();
    let scene = scene(&gpu, &volume(axial(), ball(DVec3::ZERO, 15.0)), white(&[(400.0, 0.0), (600.0, 0.99)]));
    for studio in Surroundings::GENERATED {
        let (name, bytes) =
            (studio.name(), picture(&gpu, &close_up(scene.clone(), 40.0), Environment::Generated(studio), 64, 4));
        let [corner, upper_left, lower_right] = [0, 5, 11].map(|place| bytes[4 * 17 * place]);
        assert!(
            corner == 0 && (200..255).contains(&upper_left) && lower_right < upper_left - 20,
            "{name}: {upper_left}, {lower_right}"
        );
    }
}
