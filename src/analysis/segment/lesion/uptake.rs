//! A lesion in a tracer's uptake, as all that hangs together above a share of its hottest voxel. It may be hollow.

use glam::DVec3;
use tomolens_core::mask::{Mask, Region, center_of};
use tomolens_core::volume::Phase;

use super::levels::uptake_border;
use super::placed;
use crate::segment::{Reach, islands, value_at};

/// In radii of the drag. What reaches further has run into other hot tissue, such as the bladder.
const REACH: f64 = 2.0;
/// The hottest voxel is at least so many times as hot as the surroundings.
const LEAST_RATIO: f64 = 1.5;

/// `None` if nothing within the ball stands out, or if that does not end near it.
pub fn hot_region(phase: Phase, center: DVec3, radius_mm: f64) -> Option<Mask> {
    let grid = phase.volume.grid();
    let reach_mm = REACH * radius_mm + grid.lattice().spacing_mm().max_element();
    let region = Region::around(grid, &[center], reach_mm);
    let in_grid = |place: [usize; 3]| [0, 1, 2].map(|axis| place[axis] + region.start[axis]);
    let off_mm = |voxel| center_of(grid, voxel).distance(center);
    let within = |span_mm: std::ops::Range<f64>| {
        let voxels = region.voxels().filter(move |&voxel| span_mm.contains(&off_mm(voxel)));
        voxels.map(|voxel| (value_at(phase, voxel), voxel)).filter(|(value, _)| value.is_finite())
    };
    let (hottest, seed) = within(0.0..radius_mm).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut shell = Vec::from_iter(within(1.2 * radius_mm..reach_mm).map(|(value, _)| value));
    shell.sort_unstable_by(f64::total_cmp);
    let around = *shell.get(shell.len() / 2)?;
    let border = Some(uptake_border(hottest, around)).filter(|_| hottest > LEAST_RATIO * around.abs())?;
    let hot = Mask::from_fn(region.size(), |place| value_at(phase, in_grid(place)) >= border);
    let own = islands(&hot, &region.grid(grid)?, Reach::Volume)
        .into_iter()
        .find(|island| island.voxels().any(|place| in_grid(place) == seed))?;
    let is_bounded = own.voxels().all(|place| off_mm(in_grid(place)) <= REACH * radius_mm);
    is_bounded.then(|| placed(own, region, grid))
}
