//! Grids of every awkward kind, and volumes made from functions of patient space. Each test program takes what it
//! needs.
#![allow(dead_code)]

use glam::{DAffine3, DMat3, DVec3};
use tomolens::volume::{Calibration, Grid, Info, Lattice, Pixels, Slice, Volume};

/// Centred on the origin; `steps` lead along columns, rows and slices.
pub fn grid(size: [usize; 3], steps: [DVec3; 3]) -> Grid {
    let steps = DMat3::from_cols(steps[0], steps[1], steps[2]);
    let first = -(steps * DVec3::from_array(size.map(|count| (count - 1) as f64 / 2.0)));
    Grid::regular(Lattice { size, patient_from_voxel: DAffine3::from_mat3_translation(steps, first) }).unwrap()
}

pub fn axial() -> Grid {
    grid([60, 50, 37], [DVec3::X * 0.8, DVec3::Y * 1.1, DVec3::Z * 1.5])
}

/// Grids that all hold the ball of 23 mm around the origin.
pub fn grids() -> Vec<(&'static str, Grid)> {
    let (sin, cos) = 20f64.to_radians().sin_cos();
    let tilted_rows = DVec3::new(0.0, cos, -sin);
    let heights = (0..30).map(|slice| f64::from(slice) - 26.0).chain((0..9).map(|slice| 6.0 + 3.0 * f64::from(slice)));
    let uneven = heights.map(|z| DVec3::new(-26.0, -27.0, z)).collect();
    vec![
        ("axial", axial()),
        ("sagittal", grid([50, 62, 37], [DVec3::Y * 1.1, DVec3::Z * -0.8, DVec3::X * -1.5])),
        ("mirrored", grid([60, 50, 37], [DVec3::X * -0.8, DVec3::Y * 1.1, DVec3::Z * 1.5])),
        ("tilted", grid([60, 58, 50], [DVec3::X * 0.9, tilted_rows, DVec3::Z * 1.5])),
        ("uneven", Grid::new([58, 50], DVec3::X * 0.9, DVec3::Y * 1.1, uneven, 1.0).unwrap()),
    ]
}

pub fn volume(grid: Grid, mut value_at: impl FnMut(DVec3) -> f64) -> Volume {
    let [columns, rows, slices] = grid.size();
    let slices = (0..slices).map(|slice| {
        let voxels = (0..columns * rows)
            .map(|index| DVec3::new((index % columns) as f64, (index / columns) as f64, slice as f64));
        let values = voxels.map(|voxel| value_at(grid.patient_from_voxel(voxel)) as f32).collect();
        Slice::new(Pixels::F32(values), Calibration::default())
    });
    let slices = slices.collect();
    Volume::new(Info::default(), grid, vec![slices]).unwrap()
}

/// 1000 inside and 0 outside, passing 500 at the surface over a ramp of 4 mm.
pub fn ball(center: DVec3, radius: f64) -> impl Fn(DVec3) -> f64 {
    move |point| (500.0 + 250.0 * (radius - point.distance(center))).clamp(0.0, 1000.0)
}
