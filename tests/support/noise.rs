//! Seeded random volumes, and settings to extract them with.

use glam::{DMat3, DVec3};
use rand::Rng;
use rand::rngs::SmallRng;
use tomolens::extract::{Inside, Settings};
use tomolens::view::Bounds;
use tomolens::volume::{Grid, Volume};

use crate::volumes::volume;

/// Few distinct values, of which many equal the level, on a grid that may be turned, sheared, mirrored, unevenly
/// spaced and far from the origin; with either side inside, and half the time a crop box.
pub fn noise(random: &mut SmallRng, size: [usize; 3]) -> (Volume, Settings) {
    let mut vector = |reach: f64| DVec3::from_array([(); 3].map(|()| random.random_range(-reach..reach)));
    let (turn, shear, mut origin, low, high) = (vector(2.0), vector(0.3), vector(900.0), vector(0.2), vector(0.2));
    let (turn, shear) = if random.random() { (turn, shear) } else { (DVec3::ZERO, DVec3::ZERO) };
    let turn = DMat3::from_quat(glam::DQuat::from_scaled_axis(turn));
    let column_mm = if random.random() { 0.7 } else { -0.4 };
    let origins = (0..size[2]).map(|_| {
        origin += turn * (DVec3::Z + shear) * if random.random_bool(0.2) { 2.5 } else { 1.3 };
        origin
    });
    let grid = Grid::new([size[0], size[1]], turn.x_axis * column_mm, turn.y_axis, origins.collect(), 1.0).unwrap();

    let whole = Bounds::around(&grid.lattice());
    let (middle, extent) = (grid.middle(), whole.max - whole.min);
    // A face through voxels' centres is a tie too.
    let min = if random.random() { middle } else { middle - extent * (low + 0.25) };
    let crop = random.random::<bool>().then_some(Bounds { min, max: middle + extent * (high + 0.25) });
    let inside = if random.random() { Inside::Above } else { Inside::Below };
    let reach = random.random_range(1..=4);
    let volume = volume(grid, |_| f64::from(100 + random.random_range(-reach..=reach)));
    (volume, Settings { level: 100.0, inside, crop, ..Settings::default() })
}
