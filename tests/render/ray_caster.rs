//! The ray caster against answers known from physics and geometry.

use glam::{DVec2, DVec3};
use pollster::block_on;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::gpu::{Offscreen, Progressive, Style};
use tomolens::transfer::{Color, Transfer};
use tomolens::view::{Classification, Eye, Lens, Light, Lighting, Material, Mode, Rendering, Sampling, Surroundings};

use crate::support::*;

const CLASSIFICATIONS: [Classification; 3] = [Classification::Pre, Classification::Post, Classification::Preintegrated];

#[test]
fn a_uniform_slabs_opacity_follows_its_thickness_at_any_step() {
    let (gpu, thickness_mm) = (gpu(), 50.0 * 1.1);
    let mut scene = scene(&gpu, &volume(axial(), |_| 70.0), white(&[(0.0, 0.0), (140.0, 0.04)]));
    for classification in CLASSIFICATIONS {
        scene.rendering.classification = classification;
        for step_mm in [0.1, 0.8, 3.7, 20.0, 80.0] {
            let image = render(&gpu, &scene, Style { step_mm, ..UNLIT });
            for right in -3..3 {
                assert_near(image.at(right, 0), 1.0 - 0.98f64.powf(thickness_mm), 0.004, (classification, step_mm));
            }
        }
    }
}

#[test]
fn the_nearer_layer_covers_the_further() {
    let gpu = gpu();
    let volume = volume(axial(), |point| if point.y < 0.0 { 100.0 } else { 200.0 });
    let (red, blue) = (Color::hex(0xff0000), Color::hex(0x0000ff));
    let scene = scene(&gpu, &volume, Transfer::from_points([(149.0, red, 0.02), (151.0, blue, 0.02)]));
    let [r, _, b] =
        render(&gpu, &scene, Style { step_mm: 0.1, ..UNLIT }).rgb(32, 32).map(|byte| f64::from(byte) / 255.0);
    let half = 1.0 - 0.98f64.powf(27.5);
    assert_near(r, half, 0.006, "front");
    assert_near(b, half * (1.0 - half), 0.006, "back");
}

#[test]
fn each_projection_of_a_layered_slab_has_its_known_value() {
    let gpu = gpu();
    // Along the ray: 10 rows of 200, 10 of 600, 10 of 300, 10 of 900, 10 of 100.
    let volume = volume(axial(), |point| [200.0, 600.0, 300.0, 900.0, 100.0][((point.y + 27.5) / 11.0) as usize]);
    let mut scene =
        scene(&gpu, &volume, Transfer::from_points([(0.0, Color::BLACK, 0.5), (1000.0, Color::WHITE, 0.5)]));
    scene.rendering.threshold = 400.0;
    for (mode, value) in
        [(Mode::Mip, 900.0), (Mode::Minip, 100.0), (Mode::Average, 420.0), (Mode::ClosestVessel, 600.0)]
    {
        scene.rendering.mode = mode;
        assert_near(render(&gpu, &scene, UNLIT).at(0, 0), 0.5 * value / 1000.0, 0.004, mode);
        assert_eq!(render(&gpu, &scene, UNLIT).rgb(2, 32), [0; 3], "{mode:?} beside the volume");
    }
    scene.rendering.vessel_first_maximum = false;
    assert_near(render(&gpu, &scene, Style { step_mm: 0.05, ..UNLIT }).at(0, 0), 0.5 * 0.41, 0.008, "first above");
}

#[test]
fn preintegration_finds_a_shell_thinner_than_the_step() {
    let gpu = gpu();
    // The values rise by 10 in a millimetre, so the shell is 0.2 mm thick.
    let shell = white(&[(-1.0, 0.0), (-0.99, 0.99), (0.99, 0.99), (1.0, 0.0)]);
    let mut scene = scene(&gpu, &volume(axial(), |point| 10.0 * point.y), shell);
    let row = |scene: &_| {
        let image = render(&gpu, scene, Style { step_mm: 3.0, ..UNLIT });
        Vec::from_iter((-20..20).map(|right| image.at(right, 0)))
    };
    assert!(row(&scene).iter().filter(|&&shade| shade == 0.0).count() > 30, "most rays step over it");
    scene.rendering.classification = Classification::Preintegrated;
    row(&scene).into_iter().for_each(|shade| assert_near(shade, 1.0 - 0.01f64.powf(0.199), 0.01, "shell"));
}

#[test]
fn classifying_first_shows_nothing_of_values_between_the_voxels() {
    let gpu = gpu();
    let volume = volume(axial(), |point| if point.y < 0.0 { 0.0 } else { 1000.0 });
    let mut scene = scene(&gpu, &volume, white(&[(200.0, 0.0), (500.0, 0.9), (800.0, 0.0)]));
    assert!(render(&gpu, &scene, Style { step_mm: 0.1, ..UNLIT }).at(0, 0) > 0.3);
    scene.rendering.classification = Classification::Pre;
    assert_eq!(render(&gpu, &scene, Style { step_mm: 0.1, ..UNLIT }).at(0, 0), 0.0);
}

#[test]
fn a_marker_shows_where_it_lies_on_every_grid_and_gpu() {
    // To the patient's left, and towards the head.
    let marker = DVec3::new(14.0, -5.0, 8.0);
    let perspective = Eye { lens: Lens::Perspective { fov_degrees: 20.0 }, ..from_front() };
    for (gpu, (name, grid)) in
        [gpu(), modest_gpu()].iter().flat_map(|gpu| grids().into_iter().map(move |grid| (gpu, grid)))
    {
        let mut scene = scene(gpu, &volume(grid, ball(marker, 5.0)), white(&[(400.0, 0.0), (600.0, 0.5)]));
        let found = render(gpu, &scene, UNLIT).centroid();
        assert!(found.abs_diff_eq(DVec2::new(46.0, 24.0), 0.2), "{name}: {found}");
        scene.eye = perspective;
        let px_per_mm = 32.0 / (195.0 * 10f64.to_radians().tan());
        let found = render(gpu, &scene, UNLIT).centroid();
        assert!(found.abs_diff_eq(DVec2::new(14.0, -8.0) * px_per_mm + 32.0, 0.2), "{name} in perspective: {found}");
    }
}

#[test]
fn a_ball_is_lit_by_blinn_phong_on_every_grid() {
    let gpu = gpu();
    for (name, grid) in grids() {
        let cone = volume(grid, |point| 1000.0 - 25.0 * point.length());
        let mut scene = scene(&gpu, &cone, white(&[(499.0, 0.0), (501.0, 1.0)]));
        scene.rendering.material = Material { ambient: 0.1, diffuse: 0.6, specular: 0.25, shininess: 8.0 };
        let image = render(&gpu, &scene, Style { step_mm: 0.1, ..LIT });
        for (right, up) in [(0, 0), (12, 0), (-6, -14), (3, 9)] {
            let facing =
                (1.0 - DVec2::new(f64::from(right) + 0.5, f64::from(up) - 0.5).length_squared() / 400.0).sqrt();
            assert_near(image.at(right, up), 0.1 + 0.6 * facing + 0.25 * facing.powi(8), 0.03, (name, right, up));
        }
    }
}

#[test]
fn a_shadow_falls_where_geometry_puts_it() {
    let gpu = gpu();
    let shade = ball(DVec3::new(-10.0, -5.0, 0.0), 8.0);
    let volume = volume(axial(), |point| shade(point).max(500.0 + 250.0 * (point.y - 15.0)).min(1000.0));
    let mut scene = scene(&gpu, &volume, white(&[(480.0, 0.0), (520.0, 1.0)]));
    // The spot, turned to shine level from the left at 45 degrees. The ball is 20 mm before the wall, so its shadow lies
    // 20 mm to the right of it.
    scene.rendering.photography.surroundings = Surroundings::Spot;
    scene.rendering.light = Light { right_degrees: -22.0, up_degrees: -16.0 };
    let direct = render(&gpu, &scene, LIT);
    assert_near(direct.at(10, 0), direct.at(10, 18), 0.01, "no shadow without the cinematic light");
    let image = render(&gpu, &scene, Style { lighting: Lighting::Cinematic, ..LIT });
    let [shadow, beside] = [image.at(10, 0), image.at(10, 18)];
    assert!(shadow < 0.5 * beside, "{shadow} in the shadow, {beside} beside it");
    assert_near(image.at(-24, 0), beside, 0.06, "on the lamp's side");
}

#[test]
fn skipping_changes_no_picture_in_any_mode() {
    let (gpu, mut random) = (gpu(), SmallRng::seed_from_u64(7));
    let balls: Vec<_> = (0..7)
        .map(|_| ball(DVec3::from(random.random::<[f64; 3]>()) * 44.0 - 22.0, random.random_range(1.0..6.0)))
        .collect();
    let volume =
        volume(axial(), |point| balls.iter().map(|ball| ball(point)).fold(random.random_range(0.0..40.0), f64::max));
    let band = [(150.0, Color::hex(0xff4020), 0.0), (400.0, Color::WHITE, 0.6), (700.0, Color::hex(0x2060ff), 0.0)];
    let mut scene = scene(&gpu, &volume, Transfer::from_points(band));
    scene.eye =
        Eye::looking_at(DVec3::new(70.0, -110.0, 45.0), DVec3::ZERO, DVec3::Z, Lens::Perspective { fov_degrees: 30.0 })
            .unwrap();
    let base = Rendering { threshold: 300.0, ..scene.rendering };
    let modes = [Mode::Mip, Mode::Minip, Mode::Average, Mode::ClosestVessel, Mode::Surface]
        .map(|mode| Rendering { mode, ..base });
    let others = [
        Rendering { sampling: Sampling::Tricubic, ..base },
        Rendering { sampling: Sampling::Nearest, ..base },
        Rendering { smoothed: true, ..base },
        Rendering { mip_share: 0.5, ..base },
    ];
    for rendering in modes
        .into_iter()
        .chain(CLASSIFICATIONS.map(|classification| Rendering { classification, ..base }))
        .chain(others)
    {
        scene.rendering = rendering;
        let grey = Transfer::from_points([
            (10.0, Color::BLACK, 1.0),
            (if rendering.mode == Mode::Mip { 900.0 } else { 40.0 }, Color::WHITE, 1.0),
        ]);
        scene.layer.as_mut().unwrap().transfer =
            if rendering.mode.is_projection() { grey } else { Transfer::from_points(band) };
        for step_mm in [0.37, 2.9] {
            let [skipped, plain] =
                [true, false].map(|skipping| render(&gpu, &scene, Style { step_mm, skipping, ..LIT }));
            assert!(plain.0.chunks(4).any(|pixel| pixel[0] > 30), "{rendering:?} shows something");
            assert!(skipped.largest_difference(&plain) <= 1, "at {step_mm} mm, {rendering:?}");
        }
    }
}

#[test]
fn picking_finds_the_surface_under_a_pixel() {
    let gpu = gpu();
    let mut scene = scene(&gpu, &volume(axial(), ball(DVec3::ZERO, 18.0)), white(&[(495.0, 0.0), (505.0, 1.0)]));
    scene.eye.lens = Lens::Perspective { fov_degrees: 18.0 };
    let hits = block_on(Offscreen::default().hits(
        &gpu,
        &scene,
        Style { step_mm: 0.1, ..UNLIT },
        DVec2::splat(64.0),
        (DVec2::new(40.0, 25.0), [20, 1]),
    ))
    .unwrap();
    let hit = hits[0].unwrap();
    assert_near(hit.point.length(), 18.0, 0.2, "radius");
    assert!(hit.point.x > 7.0 && hit.point.y < 0.0 && hit.point.z > 5.0, "{hit:?}");
    assert!(hit.normal.angle_between(hit.point) < 0.08);
    assert_eq!(hits[19], None);
}

#[test]
fn the_view_refines_to_the_finished_picture_and_then_rests() {
    let gpu = gpu();
    let mut scene = scene(&gpu, &volume(axial(), ball(DVec3::ZERO, 18.0)), white(&[(400.0, 0.0), (600.0, 0.8)]));
    (scene.rendering.moving.resolution, scene.rendering.resting.resolution) = (Some(0.25), Some(1.0));
    let finished = render(&gpu, &scene, scene.style(scene.rendering.resting));
    let mut view = Progressive::default();
    assert!(view.show(&gpu, scene.clone(), [SIDE; 2]).is_some());
    assert_eq!(block_on(view.picture().unwrap().read(&gpu)).unwrap().len(), 16 * 16 * 4);
    assert_eq!(std::iter::from_fn(|| view.refine(&gpu)).count(), 2, "two bands of 32 rows");
    assert!(Image(block_on(view.picture().unwrap().read(&gpu)).unwrap()).largest_difference(&finished) <= 1);
    assert_eq!(view.show(&gpu, scene, [SIDE; 2]), None, "an unchanged scene is not drawn again");
}

#[test]
fn a_picture_larger_than_a_tile_has_no_seam() {
    let gpu = gpu();
    let mut scene = scene(
        &gpu,
        &volume(axial(), |point| point.x),
        Transfer::from_points([(-24.0, Color::BLACK, 1.0), (24.0, Color::WHITE, 1.0)]),
    );
    (scene.rendering.mode, scene.eye.lens) = (Mode::Mip, Lens::Parallel { height_mm: 0.1 });
    let pixels =
        block_on(Offscreen::default().picture(&gpu, &scene, Style { step_mm: 9.0, ..UNLIT }, ([1200, 3], 1), |_| ()))
            .unwrap();
    for (column, pixel) in pixels.chunks(4).skip(2400).enumerate() {
        assert_near(pixel[0].into(), 255.0 * (0.5 + (column as f64 - 599.5) / 30.0 / 48.0), 1.0, column);
    }
}
