//! What real cards need of the renderer: small texels, few pipelines, few submissions, and textures that stay.

use glam::DVec3;
use pollster::block_on;
use tomolens::extract::Settings;
use tomolens::gpu::{
    self, Extractor, Gpu, Machine, MaskLayer, MeshLayer, Offscreen, Policy, Progressive, Scene, Source, Style,
    VolumeTexture, Work,
};
use tomolens::view::{Bounds, Classification, ClipPlane, Mode, Rendering, Role};
use tomolens::volume::Volume;

use crate::support::*;

/// With values that half floats cannot hold.
fn body() -> Volume {
    let dense = ball(DVec3::new(5.0, 3.0, -4.0), 9.0);
    volume(axial(), |point| (3.07 * dense(point)).max(200.0 + 90.0 * point.x.sin()).round())
}

fn body_scene(gpu: &Gpu) -> Scene {
    scene(gpu, &body(), white(&[(400.0, 0.0), (3100.0, 0.9)]))
}

fn finish(gpu: &Gpu, view: &mut Progressive, scene: &Scene) {
    while view.show(gpu, scene.clone(), [SIDE; 2]).is_some() {}
    while let Some(work) = view.refine(gpu) {
        view.took(work, 1.0);
    }
}

#[test]
fn the_known_picture_comes_out_right_and_leaves_the_views_ray_casters_compiled() {
    for gpu in [gpu(), modest_gpu(), hardware_gpu()] {
        assert_eq!(block_on(gpu::self_test(&gpu)), Ok(()));
        assert_eq!(block_on(gpu::warm_up(&gpu)), Ok(()));
        assert_eq!(gpu.allocated_bytes(), 0);
        let (mut scene, compiled) = (body_scene(&gpu), gpu.pipeline_count());
        scene
            .layer
            .as_mut()
            .unwrap()
            .masks
            .push(MaskLayer { mask: mask(&axial(), |it| it.y > 9.0).into_coarse(), role: Role::Hidden });
        finish(&gpu, &mut Progressive::default(), &scene);
        // The margins, the copy of the coarse picture, and the two steps of the mean.
        assert_eq!(gpu.pipeline_count() - compiled, 4);
    }
}

#[test]
fn sixteen_bits_take_half_the_memory_and_give_the_same_pictures() {
    let gpus = [gpu(), hardware_gpu()];
    let mut scenes = gpus.each_ref().map(body_scene);
    let bytes = scenes.each_ref().map(|scene| scene.layer.as_ref().unwrap().texture.plan.byte_count());
    assert_eq!(bytes, [4, 2].map(|size| size * axial().lattice().voxel_count()));
    let changes: [fn(&mut Rendering); 4] = [
        |_| (),
        |it| it.classification = Classification::Preintegrated,
        |it| it.mode = Mode::Mip,
        |it| it.mode = Mode::Minip,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        scenes.iter_mut().for_each(|scene| change(&mut scene.rendering));
        let [exact, half] = [0, 1].map(|side| render(&gpus[side], &scenes[side], UNLIT));
        assert!(exact.largest_difference(&half) <= 2, "{index}");
        assert!(
            half.largest_difference(&render(&gpus[1], &scenes[1], Style { skipping: false, ..UNLIT })) <= 1,
            "{index}"
        );
    }
}

#[test]
fn cuts_cues_and_a_dragged_curve_compile_nothing() {
    for gpu in [gpu(), hardware_gpu()] {
        let (mut scene, mut view) = (body_scene(&gpu), Progressive::default());
        // A software adapter leaves all of these out of its shader until one is used.
        scene.rendering.depth_cue = if gpu.policy().class == gpu::DeviceClass::Software { 0.1 } else { 0.0 };
        finish(&gpu, &mut view, &scene);
        let compiled = gpu.pipeline_count();
        scene.rendering.crop = Some(Bounds { min: DVec3::splat(-9.0), max: DVec3::splat(9.0) });
        scene.rendering.clip = Some(ClipPlane { point: DVec3::ZERO, normal: DVec3::X });
        (scene.rendering.depth_cue, scene.rendering.gradients.least_magnitude) = (0.5, 3.0);
        finish(&gpu, &mut view, &scene);
        for opacity in [0.5, 0.05, 0.005, 0.0005] {
            scene.layer.as_mut().unwrap().transfer = white(&[(0.0, 0.0), (3100.0, opacity)]);
            assert!(matches!(view.show(&gpu, scene.clone(), [SIDE; 2]), Some(Work::Coarse { .. })));
        }
        assert_eq!(gpu.pipeline_count(), compiled);
    }
}

#[test]
fn a_frame_with_translucent_meshes_is_one_submission() {
    let gpu = gpu();
    let (mut scene, mut view) = (body_scene(&gpu), Progressive::default());
    scene.meshes.push(MeshLayer { opacity: 0.5, ..MeshLayer::new(cuboid(&gpu, [-9.0; 3], [9.0; 3]), RED) });
    view.show(&gpu, scene.clone(), [SIDE; 2]);
    let (before, first) = (gpu.submission_count(), presented(&gpu, view.picture().unwrap()));
    let still = scene.clone();
    scene.eye.position.x += 7.0;
    view.show(&gpu, scene, [SIDE; 2]);
    view.show(&gpu, still, [SIDE; 2]);
    assert_eq!(gpu.submission_count() - before, 1 + 2);
    assert_eq!(
        presented(&gpu, view.picture().unwrap()).largest_difference(&first),
        0,
        "the kept layers hold nothing stale"
    );
}

#[test]
fn the_mean_of_a_thousand_equal_passes_is_that_pass() {
    let gpu = gpu();
    let scene = scene(&gpu, &volume(axial(), |_| 1.0), white(&[(0.0, 0.02)]));
    let pixel =
        |passes| block_on(Offscreen::default().picture(&gpu, &scene, UNLIT, ([9; 2], passes), |_| ())).unwrap()[4 * 40];
    assert_near(pixel(1000).into(), 255.0 * haze(55.0), 0.6, "the middle pixel");
}

#[test]
fn a_volume_with_a_side_past_8192_draws_and_has_a_surface() {
    for (size, is_reduced) in [([4, 4, 8400], false), ([8400, 4, 4], false), ([4, 20_000, 4], true)] {
        let steps = [0, 1, 2].map(|axis| DVec3::AXES[axis] * 40.0 / size[axis] as f64);
        let (gpu, volume) =
            (modest_gpu(), volume(grid(size, steps), |point| 1000.0 * f64::from(point.x > 0.0 && point.z > 0.0)));
        let mut scene = scene(&gpu, &volume, white(&[(400.0, 0.0), (600.0, 1.0)]));
        scene
            .layer
            .as_mut()
            .unwrap()
            .masks
            .push(MaskLayer { mask: mask(volume.grid(), |it| it.y > 10.0).into_coarse(), role: Role::Hidden });
        assert_eq!(scene.layer.as_ref().unwrap().texture.plan.reduced, is_reduced);
        for mode in [Mode::Composite, Mode::Mip] {
            scene.rendering.mode = mode;
            let image = render(&gpu, &scene, UNLIT);
            assert_eq!(
                [(10, 10), (-10, 10), (10, -10)].map(|(x, y)| image.at(x, y)),
                [1.0, 0.0, 0.0],
                "{size:?} {mode:?}"
            );
        }
        if size[2] > 4 {
            let (extractor, blocks, settings) = (Extractor::new(&gpu), blocks_of(&volume), Settings::above(500.0));
            let mesh = block_on(extractor.extract(volume.nearest_phase(0), Source::Voxels(&blocks), &settings, None));
            assert!(mesh.unwrap().triangle_count() > 4200 * 8);
        }
    }
}

#[test]
fn a_texture_that_webgl_says_did_not_fit_is_halved() {
    let (mut gpu, failures) = (gpu(), std::cell::RefCell::new([false, true].into_iter()));
    gpu.has_run_out_of_memory = Some(std::rc::Rc::new(move || failures.borrow_mut().next() == Some(true)));
    let volume = volume(grid([256, 256, 70], DVec3::AXES), |point| point.x);
    assert_eq!(texture(&gpu, &volume).plan.byte_count(), 256 * 256 * 70 * 2);
}

#[test]
fn a_driver_that_leaks_gets_the_same_picture_from_larger_writes() {
    let leaky = Policy::of(&Machine { adapter: "Intel Direct3D11".into(), is_webgl: true, ..Machine::default() });
    let [plain, joined] = [hardware_gpu(), gpu().with_policy(leaky)].map(|gpu| {
        let mut scene = body_scene(&gpu);
        scene
            .layer
            .as_mut()
            .unwrap()
            .masks
            .push(MaskLayer { mask: mask(&axial(), |it| it.x + it.z > 3.0), role: Role::Hidden });
        render(&gpu, &scene, LIT)
    });
    assert!(plain.at(0, -6) > 0.3 && plain.largest_difference(&joined) == 0);
}

#[test]
fn with_an_exact_copy_neither_a_new_level_nor_a_mask_uploads_a_voxel() {
    for (name, grid) in grids() {
        let (gpu, volume) = (hardware_gpu(), volume(grid.clone(), ball(DVec3::X, 14.0)));
        let (phase, extractor, left_out) =
            (volume.nearest_phase(0), Extractor::new(&gpu), mask(&grid, |it| it.y > 4.0));
        assert!(!texture(&gpu, &volume).serves_extraction());
        let exact = block_on(VolumeTexture::upload_exact(&gpu, phase)).unwrap().unwrap();
        let mesh = |source, level| {
            let mesh = block_on(extractor.extract(phase, source, &Settings::above(level), Some(&left_out))).unwrap();
            block_on(mesh.read(&gpu)).unwrap()
        };
        let before = gpu.uploaded_bytes();
        let [_, found] = [300.0, 500.0].map(|level| mesh(Source::Texture(&exact), level));
        let bit_bytes = (8 * grid.size()[1] * grid.size()[2]) as u64;
        assert_eq!(gpu.uploaded_bytes() - before, bit_bytes, "{name}: the mask's bits, once");
        assert_eq!(found.triangles, mesh(Source::Voxels(&blocks_of(&volume)), 500.0).triangles, "{name}");
    }
}
