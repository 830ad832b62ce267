//! A lesion's peak value, as PERCIST defines it for PET (Wahl et al. 2009).

use std::collections::BTreeMap;

use glam::DVec3;
use tomolens_core::mask::Mask;
use tomolens_core::volume::{Grid, Phase};

/// Of a sphere of one millilitre.
const RADIUS_MM: f64 = 6.203_505;
/// In the cube around the sphere, the points that tell how much of each voxel the sphere holds. They follow Roberts's
/// evenly spread sequence, as a lattice would beat against the voxels.
const POINTS: u32 = 40_000;
const STRIDE: DVec3 = DVec3::new(0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902);

/// The highest mean of a 1 ml sphere around any of the mask's voxels. A voxel counts by its share of the sphere, in the
/// mask or not. `None` for an empty mask, and for a single image.
pub fn peak_value(mask: &Mask, phase: Phase) -> Option<f64> {
    let grid = Some(phase.volume.grid()).filter(|grid| grid.is_stack() && grid.size() == mask.size())?;
    let [columns, rows, _] = grid.size();
    let mut spheres = BTreeMap::new();
    let means = mask.voxels().filter_map(|[column, row, slice]| {
        let (mut sum, mut total) = (0.0, 0.0);
        for &([across, down, other], weight) in spheres.entry(slice).or_insert_with(|| sphere_on(grid, slice)).iter() {
            let (x, y) = (column.wrapping_add_signed(across), row.wrapping_add_signed(down));
            let value = (x < columns && y < rows).then(|| phase.slices[other as usize].value(y * columns + x));
            if let Some(value) = value.filter(|value| value.is_finite()) {
                (sum, total) = (sum + weight * value, total + weight);
            }
        }
        (total > 0.0).then(|| sum / total)
    });
    means.reduce(f64::max)
}

/// Around a slice's first pixel: each voxel's column, row and slice, and its weight.
fn sphere_on(grid: &Grid, slice: usize) -> Vec<([isize; 3], f64)> {
    let (mut weights, pixel_from_offset) = (BTreeMap::new(), grid.pixel_from_offset());
    for index in 0..POINTS {
        let offset = ((STRIDE * f64::from(index)).fract() * 2.0 - 1.0) * RADIUS_MM;
        let point = grid.origins()[slice] + offset;
        let other = grid.slice_at(point).round();
        if offset.length() <= RADIUS_MM && (0.0..grid.size()[2] as f64).contains(&other) {
            let pixel = (pixel_from_offset * (point - grid.origins()[other as usize])).round();
            *weights.entry([pixel.x, pixel.y, other].map(|index| index as isize)).or_insert(0.0) += 1.0;
        }
    }
    weights.into_iter().collect()
}
