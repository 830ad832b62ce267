//! How much work is done, in counts that do not depend on the machine.

use glam::DVec3;
use pollster::block_on;
use tomolens::extract::Settings;
use tomolens::gpu::{Extractor, Gpu, MaskLayer, Offscreen, Progressive, Scene, Source, Style, Work};
use tomolens::transfer::{Ramp, TABLE_LENGTH};
use tomolens::view::{Mode, Role};
use tomolens::volume::{Volume, Window};

use crate::support::*;

const SIZE: [usize; 3] = [128, 120, 112];
const TABLE_BYTES: u64 = 4 * size_of::<[[f32; 4]; TABLE_LENGTH]>() as u64;

/// A dense ball in a body that fills the picture.
fn body() -> Volume {
    let dense = ball(DVec3::new(5.0, 9.0, -4.0), 14.0);
    volume(grid(SIZE, DVec3::AXES.map(|axis| axis * 0.6)), |point| dense(point).max(200.0 + point.y.sin()))
}

fn samples(gpu: &Gpu, scene: &Scene, style: Style) -> f64 {
    block_on(Offscreen::default().samples_per_ray(gpu, scene, style, [SIDE; 2])).unwrap()
}

#[test]
fn rays_sample_only_near_what_can_show() {
    let gpu = gpu();
    let mut scene = scene(&gpu, &body(), white(&[(400.0, 0.0), (900.0, 0.9)]));
    scene.rendering.termination = 0.99;
    // The ball covers a sixth of the picture.
    for (mode, most) in [(Mode::Composite, 5.0), (Mode::Surface, 2.5), (Mode::Mip, 13.0)] {
        (scene.rendering.mode, scene.rendering.threshold) = (mode, 500.0);
        let [plain, skipping] = [false, true].map(|skipping| samples(&gpu, &scene, Style { skipping, ..UNLIT }));
        assert!(plain > 150.0 && plain <= 120.0 * 0.6 / 0.4 + 1.0, "{mode:?}: {plain}");
        assert!(skipping < most, "{mode:?}: {skipping}");
    }
}

#[test]
fn a_projection_starts_at_the_thin_plate_that_its_prepass_has_found() {
    let gpu = gpu();
    for (mode, sense) in [(Mode::Mip, 1.0), (Mode::Minip, -1.0)] {
        // Behind tissue in which a ray that has not met the plate can skip nothing.
        let is_plate = |point: DVec3| (30.0..30.6).contains(&point.y);
        let value = |point: DVec3| sense * if is_plate(point) { 900.0 } else { 200.0 + 3.0 * point.y };
        let volume = volume(grid(SIZE, DVec3::AXES.map(|axis| axis * 0.6)), value);
        let mut scene = scene(&gpu, &volume, white(&[(-1000.0, 0.0), (1000.0, 1.0)]));
        (scene.rendering.mode, scene.rendering.project_through_transfer) = (mode, true);
        let count = samples(&gpu, &scene, UNLIT);
        assert!(count < 30.0, "{mode:?}: {count} of 180");
        let [skipping, plain] = [true, false].map(|skipping| render(&gpu, &scene, Style { skipping, ..UNLIT }));
        assert!(skipping.largest_difference(&plain) <= 1, "{mode:?}");
    }
}

#[test]
fn faint_matter_takes_long_steps_and_a_thin_dense_plate_in_it_is_not_missed() {
    let gpu = gpu();
    let is_plate = |point: DVec3| point.x > 0.0 && (3.0..3.6).contains(&point.y);
    let value = |point: DVec3| if is_plate(point) { 1000.0 } else { 200.0 + 150.0 * (point.y + point.z).sin() };
    let volume = volume(grid(SIZE, DVec3::AXES.map(|axis| axis * 0.6)), value);
    let scene = scene(&gpu, &volume, white(&[(0.0, 0.0), (400.0, 0.012), (1000.0, 0.9)]));
    let styles = [Style { long_steps: true, ..UNLIT }, UNLIT];
    let [long, plain] = styles.map(|style| samples(&gpu, &scene, style));
    assert!(long < 0.4 * plain, "{long} of {plain}");

    let [long, plain] = styles.map(|style| render(&gpu, &scene, style));
    assert!(plain.at(10, 0) > plain.at(-10, 0) + 0.2, "the plate shows");
    assert!(long.largest_difference(&plain) <= 4, "{}", long.largest_difference(&plain));
    let sum = |image: &Image| image.0.iter().map(|&byte| f64::from(byte)).sum::<f64>();
    assert_near(sum(&long) / sum(&plain), 1.0, 0.001, "the mean has no bias");
}

#[test]
fn marching_cubes_visits_only_the_blocks_at_the_surface() {
    let (gpu, body) = (gpu(), body());
    let (texture, extractor) = (texture(&gpu, &body), Extractor::new(&gpu));
    let before = gpu.uploaded_bytes();
    let mesh =
        block_on(extractor.extract(body.nearest_phase(0), Source::Texture(&texture), &Settings::above(500.0), None));
    // A plane crosses 1.5 blocks for each block's face of its area, on average over its directions.
    let blocks = 1.5 * 4.0 * std::f64::consts::PI * (14.0f64 / 0.6 / 8.0).powi(2);
    assert_near(mesh.unwrap().visited_cells as f64 / 512.0 / blocks, 1.0, 0.1, "blocks");
    assert_eq!(gpu.uploaded_bytes(), before);
}

#[test]
fn the_voxels_go_up_once_and_a_new_window_or_colour_sends_only_the_tables() {
    let gpu = gpu();
    let mut scene = scene(&gpu, &body(), white(&[(400.0, 0.0), (900.0, 0.9)]));
    let voxel_bytes = 4 * SIZE.iter().product::<usize>() as u64;
    assert_eq!((gpu.uploaded_bytes(), gpu.allocated_bytes() / 4096), (voxel_bytes + 4, voxel_bytes / 4096));
    let mut view = Progressive::default();
    let mut sent_for = |scene: &Scene| {
        let before = gpu.uploaded_bytes();
        view.show(&gpu, scene.clone(), [SIDE; 2]).map(|_| gpu.uploaded_bytes() - before)
    };
    sent_for(&scene);
    assert_eq!(sent_for(&scene), None);
    scene.layer.as_mut().unwrap().transfer = white(&[(400.0, 0.0), (900.0, 0.3)]);
    assert_eq!(sent_for(&scene), Some(TABLE_BYTES));
    scene.rendering.mode = Mode::Mip;
    sent_for(&scene);
    scene.layer.as_mut().unwrap().ramp = Some(Ramp::grey(Window::spanning(100.0, 700.0)));
    assert_eq!(sent_for(&scene), Some(TABLE_BYTES));
    drop((view, scene));
    assert_eq!(gpu.allocated_bytes(), 0);
}

#[test]
fn a_large_mask_goes_up_over_several_frames_and_only_then_shows() {
    let (gpu, grid) = (gpu(), grid([200, 190, 180], DVec3::AXES.map(|axis| axis * 0.3)));
    let mut scene = scene(&gpu, &volume(grid.clone(), |_| 1.0), white(&[(0.0, 0.9)]));
    let hidden = mask(&grid, |point| point.x < 20.0);
    scene.layer.as_mut().unwrap().masks.push(MaskLayer { mask: hidden, role: Role::Hidden });
    let mut view = Progressive::default();
    let steps: Vec<_> = std::iter::from_fn(|| view.show(&gpu, scene.clone(), [SIDE; 2])).collect();
    assert!(matches!(steps[..], [Work::Upload, Work::Upload, Work::Upload, .., Work::Coarse { .. }]), "{steps:?}");
    let image = render(&gpu, &scene, UNLIT);
    assert_eq!([image.at(15, 20), image.at(24, 20)].map(f64::round), [0.0, 1.0]);
}

#[test]
fn a_mask_that_grows_while_it_goes_up_leaves_no_holes() {
    let (gpu, grid) = (gpu(), grid([150, 140, 130], [DVec3::X * 0.4, DVec3::new(0.0, 0.4, -0.1), DVec3::Z * 0.4]));
    let solid = scene(&gpu, &volume(grid.clone(), |_| 1.0), white(&[(0.0, 0.9)]));
    let up_to = |z: f64| {
        let mut scene = solid.clone();
        scene.layer.as_mut().unwrap().masks.push(MaskLayer { mask: mask(&grid, |it| it.z < z), role: Role::Only });
        scene
    };
    let (mut view, grown) = (Progressive::default(), up_to(22.0));
    assert_eq!(view.show(&gpu, up_to(-5.0), [SIDE; 2]), Some(Work::Upload));
    while view.show(&gpu, grown.clone(), [SIDE; 2]).is_some() {}
    let image = presented(&gpu, view.picture().unwrap());
    assert!([-20, 0, 20].iter().all(|&up| image.at(0, up) > 0.1) && image.at(0, 26) == 0.0);
}

#[test]
fn a_large_volumes_first_map_of_blocks_takes_several_frames_and_an_edit_takes_one() {
    let (gpu, grid) = (gpu(), grid([270, 260, 250], DVec3::AXES.map(|axis| axis * 0.22)));
    let mut scene = scene(&gpu, &volume(grid, ball(DVec3::X, 14.0)), white(&[(400.0, 0.0), (900.0, 0.9)]));
    for mode in [Mode::Mip, Mode::Composite] {
        let (mut view, mut scene) = (Progressive::default(), scene.clone());
        scene.rendering.mode = mode;
        // As while the volume is uploaded.
        view.show(&gpu, Scene { layer: None, ..scene.clone() }, [SIDE; 2]);
        let steps: Vec<_> = std::iter::from_fn(|| view.show(&gpu, scene.clone(), [SIDE; 2])).collect();
        assert!(matches!(steps[..], [Work::Upload, Work::Upload, Work::Upload, .., Work::Coarse { .. }]), "{steps:?}");
        let plain = render(&gpu, &scene, Style { skipping: false, ..UNLIT });
        assert!(render(&gpu, &scene, UNLIT).largest_difference(&plain) <= 1, "{mode:?}");
    }
    let mut view = Progressive::default();
    while view.show(&gpu, scene.clone(), [SIDE; 2]).is_some() {}
    scene.layer.as_mut().unwrap().transfer = white(&[(200.0, 0.0), (900.0, 0.9)]);
    assert!(matches!(view.show(&gpu, scene, [SIDE; 2]), Some(Work::Coarse { .. })));
}
