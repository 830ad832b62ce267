//! Segments in the ray caster.

use glam::DVec3;
use pollster::block_on;
use tomolens::gpu::{Gpu, MaskLayer, Offscreen, Scene, Style};
use tomolens::segment::Mask;
use tomolens::transfer::{Color, TABLE_LENGTH, Transfer};
use tomolens::view::{Material, Mode, Role};

use crate::support::*;

fn own(color: Color, opacity: f32) -> Role {
    Role::Own(Transfer::from_points([(0.0, color, opacity)]))
}

fn masked(scene: &Scene, masks: impl IntoIterator<Item = (Mask, Role)>) -> Scene {
    let mut scene = scene.clone();
    scene.layer.as_mut().unwrap().masks = masks.into_iter().map(|(mask, role)| MaskLayer { mask, role }).collect();
    scene
}

/// Which skipping must not change.
#[track_caller]
fn checked(gpu: &Gpu, scene: &Scene, style: Style) -> Image {
    let image = render(gpu, scene, style);
    assert!(image.largest_difference(&render(gpu, scene, Style { skipping: false, ..style })) <= 1);
    image
}

#[test]
fn a_segment_is_hidden_or_shown_alone_or_has_its_own_matter() {
    let (gpu, grid) = (gpu(), axial());
    let smoke = scene(&gpu, &volume(grid.clone(), |_| 1.0), Transfer::from_points([(0.0, RED, 0.02)]));
    // Twenty rows of 1.1 mm.
    let block = mask(&grid, |point| point.x > 0.0 && point.y.abs() < 11.0);
    let front = mask(&grid, |point| point.y < 0.0);
    let (before, behind) = (1.0 - haze(16.5), 1.0 - haze(38.5));
    for (masks, inside, beside) in [
        (vec![(block.clone(), Role::Hidden)], [haze(33.0), 0.0, 0.0], haze(55.0)),
        (vec![(block.clone(), Role::Only)], [haze(22.0), 0.0, 0.0], 0.0),
        (vec![(front.clone(), Role::Hidden), (block.clone(), Role::Only)], [haze(11.0), 0.0, 0.0], 0.0),
        (vec![(block.clone(), own(BLUE, 0.02))], [haze(16.5) * (1.0 + behind), 0.0, before * haze(22.0)], haze(55.0)),
        (vec![(block, own(BLUE, 0.9)), (front, Role::Hidden)], [0.0, 0.0, 1.0], haze(27.5)),
    ] {
        let image = checked(&gpu, &masked(&smoke, masks), UNLIT);
        image.assert_at(12, 3, inside, "through the segment");
        image.assert_at(-12, 3, [beside, 0.0, 0.0], "beside it");
    }
}

#[test]
fn projections_and_the_first_surface_see_only_what_is_shown() {
    let (gpu, grid) = (gpu(), axial());
    let grey = Transfer::from_points([(0.0, Color::BLACK, 1.0), (1000.0, Color::WHITE, 1.0)]);
    let ramp = scene(&gpu, &volume(grid.clone(), |point| 500.0 + 10.0 * point.y), grey);
    let organ = mask(&grid, |point| point.x > 0.0 && point.y.abs() < 11.0);
    let mut scene = masked(&ramp, [(organ, Role::Only), (mask(&grid, |point| point.x < -5.0), own(RED, 1.0))]);
    (scene.rendering.threshold, scene.rendering.surface_by_distance) = (100.0, true);
    for (mode, expected) in [
        (Mode::Mip, 0.61),
        (Mode::Minip, 0.39),
        (Mode::Average, 0.5),
        (Mode::ClosestVessel, 0.61),
        (Mode::Surface, 0.73),
    ] {
        scene.rendering.mode = mode;
        let image = checked(&gpu, &scene, UNLIT);
        assert_near(image.at(12, 0), expected, 0.008, mode);
        assert_eq!(image.at(-12, 0), 0.0, "{mode:?}");
    }
}

#[test]
fn a_ball_of_voxels_is_lit_as_a_smooth_one_in_its_place_on_every_grid() {
    let small = gpu_with(wgpu::Limits { max_texture_dimension_3d: 56, ..wgpu::Limits::defaults() });
    let (gpu, center) = (gpu(), DVec3::new(3.0, 1.0, -2.0));
    let cases = grids().into_iter().map(|(name, grid)| (name, grid, &gpu)).chain([("in bricks", axial(), &small)]);
    for (name, grid, gpu) in cases {
        let noise = volume(grid.clone(), |point| (point.element_product() * 1e3).sin() * 300.0);
        let ball = mask(&grid, |point| point.distance(center) < 18.0);
        let mut scene = masked(&scene(gpu, &noise, Transfer::default()), [(ball, own(RED, 0.95))]);
        scene.rendering.material = Material { ambient: 0.0, diffuse: 1.0, specular: 0.0, shininess: 1.0 };
        let image = checked(gpu, &scene, LIT);
        assert!(image.centroid().abs_diff_eq(glam::dvec2(35.0, 34.0), 0.6), "{name}: {}", image.centroid());
        let error_at = |(right, up): (i32, i32)| {
            let off_mm = (f64::from(right) + 0.5).hypot(f64::from(up) - 0.5);
            (image.at(3 + right, up - 2) - (1.0 - (off_mm / 18.0).powi(2)).sqrt()).abs()
        };
        let errors: Vec<_> = (-11..11).flat_map(|right| (-10..12).map(move |up| (right, up))).map(error_at).collect();
        assert_near(errors.iter().sum::<f64>() / errors.len() as f64, 0.0, 0.035, name);
    }
}

#[test]
fn many_segments_side_by_side_keep_their_colours_with_no_third_between() {
    let (gpu, grid) = (gpu(), axial());
    let color = |stripe: u8| Color::from_bytes([20 * stripe + 20, 250 - 7 * stripe, 90]);
    let stripe_at = |point: DVec3| ((point.x + 0.3 * point.z + 20.0) / 4.0).floor();
    let stripes =
        (0..10).map(|stripe| (mask(&grid, |point| stripe_at(point) == f64::from(stripe)), own(color(stripe), 1.0)));
    let scene = masked(&scene(&gpu, &volume(grid.clone(), |_| 0.0), Transfer::default()), stripes);
    let image = checked(&gpu, &scene, UNLIT);
    for (x, y) in (18..46).flat_map(|x| (24..40).map(move |y| (x, y))) {
        let point = DVec3::new(f64::from(x) - 31.5, 0.0, 31.5 - f64::from(y));
        let nearby = [-0.8, 0.8].map(|aside| color(stripe_at(point + DVec3::X * aside) as u8).to_bytes());
        assert!(nearby.contains(&image.rgb(x, y)), "{x}, {y}: {:?}", image.rgb(x, y));
    }
}

#[test]
fn a_hidden_segment_leaves_no_shell_of_a_coloured_one_inside_it() {
    let (gpu, grid) = (gpu(), axial());
    let rind = mask(&grid, |point| (14.0..15.5).contains(&point.length()));
    let masks = [(rind, own(RED, 1.0)), (mask(&grid, |point| point.length() < 15.5), Role::Hidden)];
    let scene = masked(&scene(&gpu, &volume(grid, |_| 0.0), Transfer::default()), masks);
    assert!(render(&gpu, &scene, UNLIT).0.iter().step_by(4).all(|&red| red == 0));
}

#[test]
fn the_slope_of_values_around_a_segment_leaves_neither_shell_nor_fringe() {
    let (gpu, grid) = (gpu(), axial());
    // The volume's matter reaches a millimetre beyond the segment.
    let bone = Transfer::from_points([(250.0, RED, 0.0), (251.0, RED, 0.9)]);
    let scene = scene(&gpu, &volume(grid.clone(), ball(DVec3::ZERO, 14.0)), bone);
    for role in [Role::Hidden, own(GREEN, 0.9)] {
        let image = checked(&gpu, &masked(&scene, [(mask(&grid, |point| point.length() < 14.0), role.clone())]), UNLIT);
        assert!(image.0.iter().step_by(4).filter(|&&red| red > 0).count() < 10, "{role:?}");
    }
}

#[test]
fn a_vessel_of_one_voxel_outlasts_the_smoothing() {
    let (gpu, grid) = (gpu(), grid([20, 22, 24], DVec3::AXES));
    let vessel = mask(&grid, |point| point.x == 0.5 && point.y == 0.5);
    let scene = masked(&scene(&gpu, &volume(grid, |_| 0.0), Transfer::default()), [(vessel, own(RED, 1.0))]);
    let image = checked(&gpu, &scene, UNLIT);
    assert_eq!([-1, 0, 1].map(|right| image.at(right, 0)), [0.0, 1.0, 0.0]);
}

#[test]
fn a_brush_stroke_uploads_its_block_and_gives_the_picture_of_a_fresh_upload() {
    for (name, grid) in [grids().remove(0), grids().remove(4)] {
        let (gpu, flat) = (gpu(), volume(grid.clone(), |_| 1.0));
        let solid = scene(&gpu, &flat, white(&[(0.0, 0.9)]));
        let mut hidden = mask(&grid, |point| point.y < -8.0 + 0.2 * point.x);
        let mut view = Offscreen::default();
        let mut bytes_for = |mask: &Mask| {
            let before = gpu.uploaded_bytes();
            let scene = masked(&solid, [(mask.clone(), Role::Hidden)]);
            let image = Image(block_on(view.picture(&gpu, &scene, LIT, ([SIDE; 2], 1), |_| ())).unwrap());
            (gpu.uploaded_bytes() - before, image)
        };
        bytes_for(&hidden);
        let (_, before) = bytes_for(&hidden);
        (16..24).for_each(|column| {
            (16..28).for_each(|row| (16..22).for_each(|slice| hidden.set([column, row, slice], true)))
        });
        let (bytes, edited) = bytes_for(&hidden);
        let texels = grid.even_lattice().size;
        let lookups =
            4 * size_of::<[[f32; 4]; TABLE_LENGTH]>() + texels.map(|count| count / 4 + 1).iter().product::<usize>();
        assert_eq!(bytes as usize - lookups, 20 * 20 * 20, "{name}: a block of 16 voxels a side, and its rim");
        let fresh = masked(&scene(&gpu, &flat, white(&[(0.0, 0.9)])), [(hidden, Role::Hidden)]);
        assert!(
            edited.largest_difference(&render(&gpu, &fresh, LIT)) == 0 && edited.largest_difference(&before) > 30,
            "{name}"
        );
    }
}

#[test]
fn long_steps_keep_the_borders_of_segments_in_faint_matter() {
    let (gpu, grid) = (gpu(), axial());
    let smoke = scene(&gpu, &volume(grid.clone(), |point| point.z), Transfer::from_points([(0.0, RED, 0.01)]));
    let block = mask(&grid, |point| point.x > 0.0 && point.y.abs() < 11.0);
    // A long step through this smoke hides three grey levels, and a ray crosses two borders. None is taken near a
    // segment with its own matter.
    for (role, differences) in [(Role::Hidden, 1..=6), (Role::Only, 1..=6), (own(BLUE, 0.3), 0..=1)] {
        let scene = masked(&smoke, [(block.clone(), role.clone())]);
        let [long, plain] = [true, false].map(|long_steps| render(&gpu, &scene, Style { long_steps, ..UNLIT }));
        assert!(
            differences.contains(&long.largest_difference(&plain)),
            "{role:?}: {}",
            long.largest_difference(&plain)
        );
        let sum = |image: &Image| image.0.chunks(4).map(|pixel| f64::from(pixel[0])).sum::<f64>();
        // Rounding moves all pixels of the plain picture the same way, by up to half a level in fifty.
        assert_near(sum(&long) / sum(&plain), 1.0, 0.01, role);
    }
}
