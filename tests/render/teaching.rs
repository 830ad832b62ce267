//! Illustrations, the techniques beside ray casting, and the steps of one ray.

use glam::DVec3;
use pollster::block_on;
use tomolens::gpu::{Offscreen, Style};
use tomolens::transfer::{Color, Transfer};
use tomolens::view::{Eye, Illustration, Technique};

use crate::support::*;

#[test]
fn lines_lie_where_the_depth_jumps_and_tiles_leave_no_seam() {
    let gpu = gpu();
    let [near, far] = [(-15.0, 8.0), (12.0, 14.0)].map(|(y, radius_mm)| ball(DVec3::new(y / 3.0, y, 0.0), radius_mm));
    let mut scene =
        scene(&gpu, &volume(axial(), |point| near(point).max(far(point))), white(&[(480.0, 0.0), (520.0, 1.0)]));
    let plain = render(&gpu, &scene, UNLIT);
    scene.rendering.illustration = Illustration::Silhouettes;
    let lined = render(&gpu, &scene, UNLIT);
    // The near ball ends at 3 mm, in front of the far one.
    let darkened = Vec::from_iter((-10..15).filter(|&right| lined.at(right, 0) < 0.7 * plain.at(right, 0)));
    assert!(!darkened.is_empty() && darkened.iter().all(|right| (1..=3).contains(right)), "{darkened:?}");

    scene.rendering.illustration = Illustration::PenAndInk;
    let inked = render(&gpu, &scene, LIT);
    assert_eq!((inked.rgb(1, 1), inked.rgb(27, 32)), ([255; 3], [255; 3]), "paper, and what faces the lamp");
    // The border between two tiles runs through the balls' middle.
    let wide = block_on(Offscreen::default().picture(&gpu, &scene, LIT, ([2048, SIDE], 1), |_| ())).unwrap();
    let count = |bytes: &[u8]| bytes.chunks(4).map(|pixel| f64::from(255 - pixel[0])).sum::<f64>();
    assert_near(count(&wide) / count(&inked.0), 1.0, 0.25, "the ink in a picture of two tiles");
}

#[test]
fn each_technique_has_a_slabs_opacity_from_the_front_and_its_own_fault_at_a_slant() {
    let gpu = gpu();
    let mut scene = scene(
        &gpu,
        &volume(axial(), |point| 100.0 * f64::from(point.length() < 20.0)),
        white(&[(0.0, 0.0), (100.0, 0.02)]),
    );
    let slanted = Eye::looking_at(DVec3::new(-120.0, -160.0, 0.0), DVec3::ZERO, DVec3::Z, scene.eye.lens).unwrap();
    // Sheets of voxels count the same at any slant, though a ray then crosses only 0.8 times as many.
    for (technique, share) in
        [(Technique::ViewAlignedSlices, 1.0), (Technique::AxisAlignedSlices, 0.8), (Technique::Splatting, 0.8)]
    {
        scene.rendering.technique = technique;
        for (eye, thickness_mm) in [(from_front(), 40.0), (slanted, 40.0 * share)] {
            scene.eye = eye;
            assert_near(render(&gpu, &scene, UNLIT).at(0, 0), haze(thickness_mm), 0.02, (technique, thickness_mm));
        }
    }
}

#[test]
fn a_rays_steps_have_the_volumes_values_and_sum_to_its_pixel() {
    let gpu = gpu();
    let scene = scene(
        &gpu,
        &volume(axial(), |point| 500.0 + 10.0 * point.y + point.x),
        Transfer::from_points([(400.0, Color::hex(0x204060), 0.0), (700.0, Color::hex(0xa06020), 0.1)]),
    );
    let style = Style { step_mm: 0.3, ..LIT };
    let steps = block_on(Offscreen::steps_towards(&gpu, &scene, style, DVec3::new(7.5, 3.0, -4.5))).unwrap();
    assert_eq!(steps.len(), (55.0f64 / 0.3).ceil() as usize);
    for step in steps.iter().filter(|step| step.point.y.abs() < 26.0) {
        assert!(step.point.with_y(0.0).abs_diff_eq(DVec3::new(7.5, 0.0, -4.5), 1e-3), "{}", step.point);
        assert_near(step.value.into(), 507.5 + 10.0 * step.point.y, 0.2, step.point);
    }
    let sum = steps.iter().rev().fold(0.0, |behind, it| it.color.0[0] * it.opacity + behind * (1.0 - it.opacity));
    assert_near(sum.into(), render(&gpu, &scene, style).at(7, -4), 0.015, "the pixel");
}
