//! A coarse mask, as the table has: held in few texels, and hiding what the same mask hides voxel by voxel.

use glam::DVec3;
use pollster::block_on;
use tomolens::gpu::{MaskLayer, Offscreen, Scene, Style};
use tomolens::segment::Mask;
use tomolens::view::{Mode, Role};
use tomolens::volume::Grid;

use crate::support::*;

fn with_hidden(scene: &Scene, mask: Mask) -> Scene {
    let mut scene = scene.clone();
    scene.layer.as_mut().unwrap().masks.push(MaskLayer { mask, role: Role::Hidden });
    scene
}

/// No side is a whole number of cells.
fn fine() -> Grid {
    grid([101, 103, 107], [DVec3::X * 0.55, DVec3::Y * 0.5, DVec3::Z * 0.45])
}

#[test]
fn its_border_lies_where_that_of_the_voxels_does_on_every_grid() {
    let is_hidden = |point: DVec3| point.distance(DVec3::new(4.0, 0.0, -3.0)) > 15.0;
    for gpu in [gpu(), hardware_gpu()] {
        for (name, grid) in grids().into_iter().chain([("fine", fine())]) {
            let volume = volume(grid.clone(), |point| f64::from(point.length() < 24.0));
            let mut solid = scene(&gpu, &volume, white(&[(0.0, 0.0), (1.0, 0.02)]));
            for mode in [Mode::Composite, Mode::Mip, Mode::Minip] {
                solid.rendering.mode = mode;
                let scene = with_hidden(&solid, mask(&grid, is_hidden).into_coarse());
                let image = render(&gpu, &scene, UNLIT);
                assert!(
                    image.centroid().abs_diff_eq((36.0, 35.0).into(), 0.4),
                    "{name} {mode:?}: {}",
                    image.centroid()
                );
                assert!(
                    image.largest_difference(&render(&gpu, &scene, Style { skipping: false, ..UNLIT })) <= 1,
                    "{name} {mode:?}"
                );
                assert_eq!([image.at(21, -3), image.at(4, 14)], [0.0; 2], "{name} {mode:?}");
                if mode == Mode::Composite {
                    assert_near(image.at(4, -3), haze(30.0), 0.02, name);
                }
            }
        }
    }
}

#[test]
fn it_takes_a_fraction_of_the_memory_and_rays_pass_over_what_it_hides() {
    let (gpu, grid) = (gpu(), fine());
    let solid = scene(&gpu, &volume(grid.clone(), |_| 1.0), white(&[(0.0, 0.02)]));
    let scene = with_hidden(&solid, mask(&grid, |point| point.y > -15.0).into_coarse());
    let before = gpu.uploaded_bytes();
    let samples = block_on(Offscreen::default().samples_per_ray(&gpu, &scene, UNLIT, [SIDE; 2])).unwrap();
    assert!(gpu.uploaded_bytes() - before < grid.lattice().voxel_count() / 3);
    let all = block_on(Offscreen::default().samples_per_ray(&gpu, &solid, UNLIT, [SIDE; 2])).unwrap();
    assert!(samples < 0.33 * all, "{samples} of {all}");
}

#[test]
fn beside_segments_it_hides_the_same_and_they_keep_their_detail() {
    let (gpu, grid) = (gpu(), fine());
    let solid = scene(&gpu, &volume(grid.clone(), |_| 1.0), white(&[(0.0, 0.9)]));
    let (table, slit) = (mask(&grid, |point| point.x > 12.0), mask(&grid, |point| (4.0..5.0).contains(&point.z)));
    assert!(!table.clone().into_coarse().union(&slit).is_coarse());
    let trimmed = with_hidden(&solid, table.into_coarse());
    let image = render(&gpu, &with_hidden(&trimmed, slit.clone()), UNLIT);
    assert_eq!([(0, -5), (0, 5), (15, -5)].map(|(x, y)| image.at(x, y).round()), [1.0, 0.0, 0.0]);

    let mut labelled = trimmed;
    let blue = tomolens::transfer::Transfer::from_points([(0.0, BLUE, 0.9)]);
    labelled.layer.as_mut().unwrap().masks.push(MaskLayer { mask: slit, role: Role::Own(blue) });
    let image = render(&gpu, &labelled, UNLIT);
    image.assert_at(0, 5, [0.0, 0.0, 1.0], "the segment");
    image.assert_at(15, 5, [0.0; 3], "its part on the table");
}
