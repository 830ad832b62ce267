//! Grids that punish a swapped axis or an assumed even gap, and volumes on them.

use glam::{DQuat, DVec3, dvec3};
use tomolens::volume::{Calibration, Grid, Info, Pixels, Slice, Volume};

/// 64 x 48 x 30 voxels of 0.7 x 1.1 x 2.5 mm about the origin.
pub fn anisotropic() -> Grid {
    let origins = (0..30).map(|slice| dvec3(-22.0, -26.0, -36.0 + 2.5 * f64::from(slice))).collect();
    Grid::new([64, 48], DVec3::X * 0.7, DVec3::Y * 1.1, origins, 2.5).unwrap()
}

/// The gantry leans 20 degrees, and the gaps change from 1 to 3 mm.
pub fn tilted() -> Grid {
    let row_step = DQuat::from_rotation_x(20_f64.to_radians()) * DVec3::Y * 1.1;
    let heights = (0..36).map(|slice| f64::from(slice - 36)).chain((0..10).map(|slice| f64::from(slice) * 3.0));
    Grid::new([64, 48], DVec3::X * 0.7, row_step, heights.map(|z| dvec3(-22.0, -24.5, z - 4.0)).collect(), 1.0).unwrap()
}

pub fn centers(grid: &Grid) -> impl Iterator<Item = DVec3> {
    let [columns, rows, slices] = grid.size();
    let voxels = (0..columns * rows * slices).map(move |at| [at % columns, at / columns % rows, at / columns / rows]);
    voxels.map(|voxel| grid.patient_from_voxel(DVec3::from_array(voxel.map(|index| index as f64))))
}

pub fn volume_of(grid: Grid, value_at: impl Fn(DVec3) -> f64) -> Volume {
    calibrated(grid, Calibration::default(), value_at)
}

pub fn calibrated(grid: Grid, calibration: Calibration, stored_at: impl Fn(DVec3) -> f64) -> Volume {
    let stored: Vec<_> = centers(&grid).map(|point| stored_at(point).round() as i16).collect();
    let slices = stored.chunks(grid.size()[0] * grid.size()[1]);
    let slices = slices.map(|pixels| Slice::new(Pixels::I16(pixels.into()), calibration.clone())).collect();
    Volume::new(Info { unit: "HU".into(), ..Info::default() }, grid, vec![slices]).unwrap()
}

/// Differs from each voxel to the next.
pub fn speckle(point: DVec3) -> f64 {
    (point.dot(dvec3(12.9898, 78.233, 37.719)).sin() * 900.0 + point.x * 7.0).round()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, slack: f64) {
    assert!((found - expected).abs() <= slack, "{found}, expected {expected}");
}
