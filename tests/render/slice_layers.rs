//! What a slice view draws besides the plain image: slabs, a second volume, regions and outlines.

use glam::{DAffine3, DQuat, DVec2, DVec3};
use pollster::block_on;
use tomolens::gpu::{Gpu, LevelTint, MeshOutline, Overlay, SegmentLayer, Shared, SliceRenderer, SliceScene};
use tomolens::transfer::{ColorMap, Ramp};
use tomolens::view::{Bounds, Pattern, Plane, Slab, SlabMode};
use tomolens::volume::{Volume, Window};

use crate::slices::{draw, slice_scene};
use crate::support::*;

fn up_to_1000() -> Window {
    Window::spanning(0.0, 1000.0)
}

fn black(volume: Volume, plane: Plane) -> SliceScene {
    slice_scene(volume, plane, DVec3::ZERO, Window::spanning(5000.0, 6000.0))
}

/// From the CPU's sheet, and from the texture.
fn both_ways(gpu: &Gpu, scene: &SliceScene) -> [Image; 2] {
    [None, Some(texture(gpu, &scene.volume))].map(|texture| draw(gpu, SliceScene { texture, ..scene.clone() }))
}

/// In square millimetres, by the red channel.
fn area(image: &Image) -> f64 {
    image.0.iter().step_by(4).map(|&red| f64::from(red) / 255.0).sum()
}

#[test]
fn a_bright_voxel_4_mm_off_the_plane_is_in_a_slab_of_10_mm_and_not_in_one_of_6() {
    let grid = grid([30, 26, 21], [DVec3::X, DVec3::Y, DVec3::Z * 2.0]);
    let spot = volume(grid, |point| if point == DVec3::new(5.5, -3.5, 4.0) { 1000.0 } else { 200.0 });
    let mut scene = slice_scene(spot, Plane::Axial, DVec3::ZERO, up_to_1000());
    for gpu in [gpu(), modest_gpu()] {
        for (thickness_mm, mode, expected) in [
            (10.0, SlabMode::Mip, 1.0),
            (6.0, SlabMode::Mip, 0.2),
            (10.0, SlabMode::Minip, 0.2),
            (10.0, SlabMode::Average, 0.2 + 0.8 / 5.0),
            (500.0, SlabMode::Average, 0.2 + 0.8 / 21.0),
        ] {
            scene.slab = Slab { thickness_mm, mode };
            both_ways(&gpu, &scene).iter().for_each(|image| assert_near(image.at(5, 4), expected, 0.004, scene.slab));
        }
    }
}

#[test]
fn a_turned_slab_gathers_along_its_own_normal() {
    let (gpu, turn) = (gpu(), DQuat::from_rotation_x(0.5) * DQuat::from_rotation_y(-0.7));
    for (name, grid) in grids() {
        let marker = volume(grid, ball(turn * DVec3::new(7.0, -4.0, 10.0), 5.0));
        let mut scene = slice_scene(marker, Plane::Axial, DVec3::ZERO, up_to_1000());
        (scene.frame.right, scene.frame.down) = (turn * DVec3::X, turn * DVec3::Y);
        assert!(both_ways(&gpu, &scene).iter().all(|image| area(image) == 0.0), "{name}");
        scene.slab = Slab { thickness_mm: 22.0, mode: SlabMode::Mip };
        for image in both_ways(&gpu, &scene) {
            assert!(image.centroid().abs_diff_eq(DVec2::new(39.0, 28.0), 0.3), "{name}: {}", image.centroid());
        }
    }
}

#[test]
fn nearest_shows_voxels_as_boxes() {
    let coarse = grid([8, 6, 5], [DVec3::X * 6.0, DVec3::Y * 5.0, DVec3::Z * 4.0]);
    let ramp = volume(coarse, |point| 500.0 + 20.0 * point.x + 10.0 * point.z);
    for (plane, center) in [(Plane::Axial, DVec3::Z), (Plane::Coronal, DVec3::ZERO)] {
        let scene = SliceScene { nearest: true, ..slice_scene(ramp.clone(), plane, center, up_to_1000()) };
        for image in both_ways(&gpu(), &scene) {
            assert_eq!([-1, 0, 5, 6].map(|right| image.rgb((32 + right) as u32, 32)[0]), [112, 143, 143, 173]);
        }
    }
}

#[test]
fn a_second_volume_lies_where_it_was_moved_and_mixes_by_its_pattern() {
    let gpu = gpu();
    let mut scene = slice_scene(volume(axial(), |_| 200.0), Plane::Axial, DVec3::ZERO, up_to_1000());
    let second = Shared::new(volume(grids().remove(3).1, ball(DVec3::new(5.0, 0.0, 9.0), 8.0)));
    let moved = DAffine3::from_translation(DVec3::new(-6.0, 0.0, -9.0)) * DAffine3::from_rotation_z(90f64.to_radians());
    let mut overlay = Overlay { scene_from_patient: moved, ..Overlay::new(second, Ramp::grey(up_to_1000())) };
    overlay.fusion.share = 0.25;
    let mut with = |overlay: &Overlay| {
        scene.overlay = Some(overlay.clone());
        let image = draw(&gpu, scene.clone());
        [image.at(-6, -5), image.at(10, -5), image.at(10, 10)]
    };
    let near = |found: [f64; 3], expected: [f64; 3]| {
        assert!(DVec3::from(found).abs_diff_eq(expected.into(), 0.006), "{found:?}, not {expected:?}")
    };
    near(with(&overlay), [0.4, 0.15, 0.15]);
    overlay.texture = Some(texture(&gpu, &overlay.volume));
    near(with(&overlay), [0.4, 0.15, 0.15]);
    overlay.fusion.clear_low = true;
    near(with(&overlay), [0.4, 0.2, 0.2]);
    overlay.fusion.pattern = Pattern::Swipe;
    near(with(&overlay), [0.2, 0.0, 0.0]);
    overlay.fusion.pattern = Pattern::Checkerboard;
    near(with(&overlay), [1.0, 0.2, 0.0]);
}

#[test]
fn levels_and_segments_cover_their_true_area_on_every_grid() {
    let (gpu, center) = (gpu(), DVec3::new(4.0, -3.0, 2.0));
    for (name, grid) in grids() {
        let inside = mask(&grid, |point| point.distance(center) < 15.0);
        for (plane, off_mm, place) in [(Plane::Axial, 2.0, [36.0, 29.0]), (Plane::Sagittal, 4.0, [29.0, 30.0])] {
            let plain = black(volume(grid.clone(), ball(center, 15.0)), plane);
            let (mut tinted, mut segmented) = (plain.clone(), plain);
            tinted.levels.push(LevelTint { fill: 1.0, ..LevelTint::new(500.0, RED) });
            segmented.segments.push(SegmentLayer { fill: 1.0, ..SegmentLayer::new(1, inside.clone(), RED) });
            for (scene, tolerance) in [(tinted, 0.015), (segmented, 0.04)] {
                let (image, disc) = (draw(&gpu, scene), std::f64::consts::PI * (225.0 - off_mm * off_mm));
                assert_near(area(&image) / disc, 1.0, tolerance, (name, plane));
                assert!(image.centroid().abs_diff_eq(place.into(), 0.4), "{name} {plane:?}: {}", image.centroid());
            }
        }
    }
}

#[test]
fn a_tint_has_a_solid_contour_and_keeps_to_its_side_and_its_box() {
    let mut scene = black(volume(axial(), |point| 500.0 + point.x), Plane::Axial);
    let crop = Some(Bounds { min: DVec3::new(-12.0, -40.0, -5.0), max: DVec3::splat(40.0) });
    scene.levels.push(LevelTint { below: true, crop, fill: 0.2, ..LevelTint::new(506.0, RED) });
    let image = draw(&gpu(), scene);
    for (right, expected) in [(-13, 0.0), (-12, 1.0), (0, 0.2), (5, 1.0), (6, 0.0)] {
        assert_near(image.at(right, 0), expected, 0.005, right);
    }
}

#[test]
fn on_a_colour_map_a_tint_is_hatched_and_leaves_the_values_between_its_stripes() {
    let mut scene = black(volume(axial(), |_| 500.0), Plane::Axial);
    scene.ramp.map = ColorMap::Hot;
    scene.levels.push(LevelTint::new(100.0, RED));
    let image = draw(&gpu(), scene);
    let row = Vec::from_iter((-9..9).map(|right| image.at(right, 0)));
    assert!(row.iter().filter(|&&red| red == 0.0).count() >= 8 && row.iter().any(|&red| red > 0.8), "{row:?}");
}

#[test]
fn the_contour_joins_opposite_corners_as_the_asymptotic_decider_does() {
    let cell = grid([2, 2, 1], [DVec3::X * 20.0, DVec3::Y * 20.0, DVec3::Z]);
    let mut scene = black(volume(cell, |point| point.x * point.y), Plane::Axial);
    for (level, expected) in [(-20.0, 1.0), (20.0, 0.0)] {
        scene.levels = vec![LevelTint { fill: 1.0, ..LevelTint::new(level, RED) }];
        let image = draw(&gpu(), scene.clone());
        assert_eq!([image.at(0, 0), image.at(8, -8), image.at(8, 9)], [expected, 1.0, 0.0]);
    }
}

#[test]
fn a_brush_stroke_uploads_only_the_part_of_a_slice_under_its_blocks() {
    let (gpu, wide) = (gpu(), grid([256, 240, 40], [DVec3::X * 0.25, DVec3::Y * 0.25, DVec3::Z]));
    let mut segment = SegmentLayer::new(7, mask(&wide, |point| point.y > 3.0), RED);
    let plain = slice_scene(volume(wide, |_| 0.0), Plane::Axial, DVec3::Z * 4.5, up_to_1000());
    let mut renderer = SliceRenderer::default();
    let mut bytes_for = |segment: &SegmentLayer| {
        let before = gpu.uploaded_bytes();
        renderer.draw(&gpu, SliceScene { segments: vec![segment.clone()], ..plain.clone() });
        gpu.uploaded_bytes() - before
    };
    bytes_for(&segment);
    segment.mask.set([40, 40, 3], true);
    let elsewhere = bytes_for(&segment);
    (36..44).for_each(|column| (36..44).for_each(|row| segment.mask.set([column, row, 24], true)));
    assert!((256..=18 * 18).contains(&(bytes_for(&segment) - elsewhere)));
    let edited = Image(block_on(renderer.picture().unwrap().read(&gpu)).unwrap());
    assert_eq!(edited.largest_difference(&draw(&gpu, SliceScene { segments: vec![segment], ..plain })), 0);
    assert!(edited.at(-22, 20) > 0.5);
}

#[test]
fn a_mesh_is_outlined_where_it_crosses_the_plane_and_stays_there_in_a_pan() {
    let (gpu, mut renderer) = (gpu(), SliceRenderer::default());
    let mut scene = black(volume(axial(), |_| 0.0), Plane::Axial);
    let outline = MeshOutline::new(cuboid(&gpu, [-9.5, -4.5, 10.0], [5.5, 12.5, 20.0]), RED);
    scene.outlines.push(outline);
    assert_eq!(area(&draw(&gpu, scene.clone())), 0.0);
    scene.outlines[0].scene_from_patient = DAffine3::from_translation(DVec3::new(2.0, 0.0, -13.0));
    for pan in [0, 6] {
        scene.frame.center.x = pan.into();
        renderer.draw(&gpu, scene.clone());
        let image = Image(block_on(renderer.picture().unwrap().read(&gpu)).unwrap());
        let places = [(-8, 0), (7, 0), (0, 5), (0, -12), (0, 0), (10, 0)];
        assert_eq!(places.map(|(right, up)| image.at(right - pan, up)), [1.0, 1.0, 1.0, 1.0, 0.0, 0.0]);
    }
}
