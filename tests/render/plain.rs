//! The plain ray caster against physics, and the fast one against the plain one.

use glam::DVec3;
use pollster::block_on;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::gpu::{Fused, Gpu, Layer, MaskLayer, MeshLayer, Offscreen, Scene, Style};
use tomolens::transfer::{Color, Transfer};
use tomolens::view::{Bounds, Classification, ClipPlane, Eye, Fusion, Lens, Mode, Rendering, Role, Sampling};
use tomolens::volume::{Grid, Volume};

use crate::support::*;

const FAST: Style = Style { long_steps: true, flat_cuts: true, ..LIT };

fn plain(gpu: &Gpu, scene: &Scene, style: Style) -> Image {
    Image(block_on(Offscreen::plain().picture(gpu, scene, style, ([SIDE; 2], 1), |_| ())).unwrap())
}

/// Balls of several densities in a noisy body.
fn body(grid: Grid, random: &mut SmallRng) -> Volume {
    let mut any_ball = |_| {
        let center = DVec3::from(random.random::<[f64; 3]>()) * 36.0 - 18.0;
        (ball(center, random.random_range(2.0..9.0)), random.random_range(0.4..1.0))
    };
    let (balls, outline) = (Vec::from_iter((0..7).map(&mut any_ball)), ball(DVec3::ZERO, 24.0));
    volume(grid, |point| {
        let around = 0.25 * outline(point) + random.random_range(0.0..15.0);
        balls.iter().map(|(ball, density)| ball(point) * density).fold(around, f64::max)
    })
}

/// Its points are clear, faint or dense.
fn any_transfer(random: &mut SmallRng) -> Transfer {
    let mut values = Vec::from_iter((0..random.random_range(2..7)).map(|_| random.random_range(20.0..700.0f32)));
    values.sort_by(f32::total_cmp);
    let point = |value| {
        let opacity = [0.0, 0.015, 0.1, 0.9][random.random_range(0..4)] * random.random_range(0.3..1.0);
        (value, Color(random.random()), opacity)
    };
    let points = Vec::from_iter(values.into_iter().map(point));
    Transfer::from_points([(15.0, Color::BLACK, 0.0)].into_iter().chain(points).chain([(750.0, Color::WHITE, 0.5)]))
}

fn any_scene(gpu: &Gpu, random: &mut SmallRng) -> Scene {
    let mut scene = scene(gpu, &body(axial(), random), any_transfer(random));
    scene.rendering = Rendering { threshold: 330.0, project_through_transfer: true, ..Rendering::default() };
    scene
}

/// With eight random transfer functions, each from a side of its own.
#[track_caller]
fn assert_like_plain(gpu: &Gpu, mut scene: Scene, random: &mut SmallRng, what: &str) {
    let (mut least, mut brightest) = (99.0f64, 0);
    for _ in 0..8 {
        let position = (DVec3::from(random.random::<[f64; 3]>()) - 0.5).normalize() * 130.0;
        scene.eye = Eye::looking_at(position, DVec3::ZERO, DVec3::Z, Lens::Perspective { fov_degrees: 24.0 }).unwrap();
        scene.layer.as_mut().unwrap().transfer = any_transfer(random);
        let style = Style { step_mm: random.random_range(0.3..0.9), ..FAST };
        let expected = plain(gpu, &scene, style);
        least = least.min(render(gpu, &scene, style).decibels(&expected));
        brightest = expected.0.chunks(4).map(|pixel| pixel[0]).fold(brightest, u8::max);
    }
    println!("{what}: {least:.1} dB");
    assert!(least >= 35.0 && brightest > 40, "{what}: {least:.1} dB, up to {brightest}");
}

#[test]
fn the_plain_caster_follows_beers_law_and_takes_every_step() {
    let (gpu, thickness_mm) = (gpu(), 50.0 * 1.1);
    let mut scene = scene(&gpu, &volume(axial(), |_| 70.0), white(&[(0.0, 0.0), (140.0, 0.04)]));
    for step_mm in [0.3, 7.0] {
        assert_near(plain(&gpu, &scene, Style { step_mm, ..UNLIT }).at(0, 0), haze(thickness_mm), 0.005, step_mm);
    }
    scene.eye.lens = Lens::Parallel { height_mm: 20.0 };
    for opacity in [0.0, 0.99] {
        scene.layer.as_mut().unwrap().transfer = white(&[(0.0, opacity)]);
        let samples = block_on(Offscreen::plain().samples_per_ray(&gpu, &scene, FAST, [16; 2])).unwrap();
        assert_near(samples, thickness_mm / f64::from(FAST.step_mm) + 1.0, 0.5, opacity);
    }
}

#[test]
fn the_fast_caster_is_like_the_plain_one_in_every_mode() {
    let (gpu, random) = (gpu(), &mut SmallRng::seed_from_u64(1));
    let scene = any_scene(&gpu, random);
    let mut compare =
        |what: String, rendering| assert_like_plain(&gpu, Scene { rendering, ..scene.clone() }, random, &what);
    let base = scene.rendering;
    for mode in [Mode::Composite, Mode::Mip, Mode::Average, Mode::ClosestVessel, Mode::Surface] {
        compare(format!("{mode:?}"), Rendering { mode, ..base });
    }
    // Outside the body, every ray's least value is that of air.
    let crop = Some(Bounds { min: DVec3::splat(-13.0), max: DVec3::splat(13.0) });
    compare("Minip".into(), Rendering { mode: Mode::Minip, crop, ..base });
    for classification in [Classification::Pre, Classification::Preintegrated] {
        compare(format!("{classification:?}"), Rendering { classification, ..base });
    }
    for sampling in [Sampling::Nearest, Sampling::Tricubic] {
        compare(format!("{sampling:?}"), Rendering { sampling, ..base });
    }
    compare("blended with a MIP".into(), Rendering { mip_share: 0.4, ..base });
    let clip = Some(ClipPlane { point: DVec3::ZERO, normal: DVec3::new(2.0, -1.0, 2.0) / 3.0 });
    compare("cut".into(), Rendering { clip, depth_cue: 0.5, ..base });
}

#[test]
fn the_fast_caster_is_like_the_plain_one_with_segments_meshes_and_a_second_volume() {
    let (gpu, random) = (gpu(), &mut SmallRng::seed_from_u64(2));
    let alone = any_scene(&gpu, random);
    let mut scene = alone.clone();
    let hidden = MaskLayer { mask: mask(&axial(), |point| point.x + point.z > 8.0), role: Role::Hidden };
    scene.layer.as_mut().unwrap().masks.push(hidden);
    assert_like_plain(&gpu, scene, random, "a hidden segment");

    let glass = MeshLayer { opacity: 0.4, ..MeshLayer::new(cuboid(&gpu, [-9.0; 3], [12.0; 3]), BLUE) };
    assert_like_plain(&gpu, Scene { meshes: vec![glass], ..alone.clone() }, random, "a translucent mesh");

    let layer = Layer::plain(texture(&gpu, &body(grids().remove(3).1, random)), any_transfer(random));
    for mode in [Mode::Composite, Mode::Mip] {
        let rendering = Rendering { mode, ..alone.rendering };
        let fused = Some(Fused { layer: layer.clone(), rendering, fusion: Fusion::Interleaved });
        assert_like_plain(&gpu, Scene { rendering, fused, ..alone.clone() }, random, &format!("fused {mode:?}"));
    }
}
