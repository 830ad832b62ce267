//! Volumes past the device's limits. Small limits stand in for large volumes.

use glam::{DVec3, dvec2};
use pollster::block_on;
use tomolens::gpu::{BlankTexture, BrickLayout, Gpu, Scene, Shared, Style, TexturePlan, VolumeTexture};
use tomolens::view::{Classification, Mode, Rendering, Sampling};
use tomolens::volume::{Pixels, Slice, Volume};

use crate::support::*;

fn limited(longest_side: u32, buffer_bytes: u64) -> Gpu {
    let limits = wgpu::Limits { max_texture_dimension_3d: longest_side, ..wgpu::Limits::defaults() };
    gpu_with(wgpu::Limits { max_buffer_size: buffer_bytes, ..limits })
}

/// Long and thin, with a pattern that any shifted or missing plane would change.
fn rod(size: [usize; 3]) -> Volume {
    let steps = [0, 1, 2].map(|axis| DVec3::AXES[axis] * 50.0 / size[axis] as f64);
    volume(grid(size, steps), |point| {
        (500.0 + 500.0 * (point * DVec3::new(0.5, 0.3, 0.4)).map(f64::sin).element_product()).round()
    })
}

fn plan_of(scene: &Scene) -> TexturePlan {
    scene.layer.as_ref().unwrap().texture.plan
}

#[test]
fn bricks_show_no_seam_in_any_mode() {
    let changes: [fn(&mut Rendering); 8] = [
        |_| (),
        |it| it.mode = Mode::Mip,
        |it| it.mode = Mode::Average,
        |it| (it.mode, it.threshold) = (Mode::Surface, 700.0),
        |it| it.sampling = Sampling::Nearest,
        |it| it.sampling = Sampling::Tricubic,
        |it| it.classification = Classification::Pre,
        |it| it.smoothed = true,
    ];
    let whole = modest_gpu();
    let cases = [
        ([20, 18, 150], 64, 1 << 28, [3, 1]),
        ([70, 90, 11], 64, 1 << 28, [4, 1]),
        ([60, 50, 39], 64, 1 << 17, [2, 2]),
    ];
    for (size, longest_side, buffer_bytes, counts) in cases {
        let (volume, gpu) = (rod(size), limited(longest_side, buffer_bytes));
        let mut scenes = [&whole, &gpu].map(|gpu| scene(gpu, &volume, white(&[(450.0, 0.0), (1000.0, 0.4)])));
        let (plan, plain) = (plan_of(&scenes[1]), scenes[0].rendering);
        assert_eq!((plan.reduced, [plan.bricks.count(), plan.bricks.texture_count()]), (false, counts));
        for (index, change) in changes.iter().enumerate() {
            for scene in &mut scenes {
                scene.rendering = plain;
                change(&mut scene.rendering);
            }
            let style = Style { step_mm: 0.37, ..UNLIT };
            let [expected, found] = [render(&whole, &scenes[0], style), render(&gpu, &scenes[1], style)];
            assert!(expected.0.chunks(4).filter(|pixel| pixel[0] > 0).count() > 300, "{size:?}, {index}");
            assert!(expected.largest_difference(&found) <= 2, "{size:?}, {index}");
        }
    }
}

#[test]
fn a_volume_past_the_memory_is_reduced_in_place() {
    let mut gpu = modest_gpu();
    gpu.volume_budget_bytes = 40_000;
    let ball = volume(axial(), ball(DVec3::new(9.0, 0.0, -6.0), 8.0));
    let scene = scene(&gpu, &ball, white(&[(400.0, 0.0), (600.0, 0.5)]));
    assert!(plan_of(&scene).reduced && plan_of(&scene).byte_count() <= 40_000);
    assert!(render(&gpu, &scene, UNLIT).centroid().abs_diff_eq(dvec2(41.0, 38.0), 0.2));
}

#[test]
fn the_largest_scans_fit_at_full_resolution() {
    for (size, counts) in [([1024, 1024, 500], [1, 1]), ([512, 512, 3000], [2, 2]), ([128, 128, 10_000], [5, 1])] {
        let layout = BrickLayout::fitting(size, 2048, 1 << 29).unwrap();
        assert_eq!([layout.count(), layout.texture_count()], counts);
        assert!((layout.texel_count() as f64) < 1.002 * size.iter().product::<usize>() as f64);
    }
    assert_eq!(BrickLayout::fitting([1024, 1024, 1100], 2048, 1 << 29), None);
}

#[test]
fn slices_that_were_uploaded_early_are_not_uploaded_again() {
    let (gpu, rod) = (gpu(), rod([20, 18, 40]));
    let whole = |slice: &Slice| Pixels::I16((0..360).map(|index| slice.value(index) as i16).collect());
    let slices = Vec::from_iter(rod.nearest_phase(0).slices.iter().map(|it| Slice::new(whole(it), Default::default())));
    let mut blank = block_on(BlankTexture::allocate(&gpu, rod.grid())).unwrap();
    // The one that is out of order waits for the volume.
    (0..25).chain([30]).for_each(|index| block_on(blank.write_next(&gpu, index, &slices[index])).unwrap());
    let mut emptied = slices.clone();
    emptied[..25].fill(Slice::new(Pixels::I16(vec![0; 360]), Default::default()));
    let later = Volume::new(rod.info.clone(), rod.grid().clone(), vec![emptied]).unwrap();

    let mut scene = scene(&gpu, &rod, white(&[(450.0, 0.0), (1000.0, 0.4)]));
    let expected = render(&gpu, &scene, UNLIT);
    let texture = block_on(VolumeTexture::upload(&gpu, later.nearest_phase(0), Some(blank))).unwrap();
    scene.layer.as_mut().unwrap().texture = Shared::new(texture);
    assert!(expected.largest_difference(&render(&gpu, &scene, UNLIT)) <= 1);
}
