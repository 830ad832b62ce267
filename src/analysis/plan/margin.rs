//! How near a cut comes to a structure. The way leads to the cut, and not to the organ's segment: that often leaves
//! out a lesion with its blurred rim, and what no segment holds is no margin.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::mask::{Mask, Region, Voxel, center_of};
use tomolens_core::volume::Grid;

use super::boxes::least_gap;
use super::lesion::is_elongated;

/// Voxels of partial volume, which may lie between an organ's segment and that of a lesion on its surface.
const RIM_VOXELS: [usize; 3] = [2; 3];
/// The search for the cut starts so far around the structure, and then about doubles the voxels that it holds.
const FIRST_REACH_MM: f64 = 8.0;
const REACH_GROWTH: f64 = 1.3;

/// The shortest way from a structure to any voxel on the other side of the cut.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Margin {
    /// On the structure's border, and on that voxel's. They are one point where the cut touches the structure.
    pub ends: [DVec3; 2],
    /// How much of the whole structure lies on the removed side.
    pub removed_share: f64,
}

impl Margin {
    pub fn length_mm(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }

    /// Its length as it may be shown: rounded down to a tenth.
    pub fn shown_mm(&self) -> f64 {
        (self.length_mm() * 10.0 + 1e-6).floor() / 10.0
    }

    /// `None` for an empty structure, or if the whole scan lies on its side.
    pub(super) fn of(
        watched @ (mask, own_grid): (&Mask, &Grid),
        (organ_bounds, grid): (Region, &Grid),
        is_removed: impl Fn(DVec3) -> bool,
    ) -> Option<Self> {
        let part = |mask: &Mask, holds: &dyn Fn(DVec3) -> bool| {
            let mut part = mask.clone();
            part.retain(|voxel| holds(center_of(own_grid, voxel)));
            part
        };
        let organ_box = organ_bounds.padded(RIM_VOXELS, grid.size());
        let near = part(mask, &|point| grid.nearest_voxel(point).is_some_and(|voxel| organ_box.contains(voxel)));
        let taken = part(mask, &is_removed);
        // A line goes on without end, but it takes no neighbour along, nor a vessel that it spares within the organ.
        let runs_on = near != *mask && is_elongated(mask, own_grid) && near.intersection(&taken).is_empty();
        if near.is_empty() || runs_on {
            let is_cut = |voxel| organ_box.contains(voxel) && is_removed(center_of(grid, voxel));
            return Some(Self { ends: way_to(watched, grid, is_cut)?, removed_share: 0.0 });
        }
        let removed_share = taken.volume_ml(own_grid) / mask.volume_ml(own_grid);
        let ends = match least_gap((&taken, own_grid), (&mask.difference(&taken), own_grid)) {
            Some([one, other]) => [one.midpoint(other); 2],
            None => way_to(watched, grid, |voxel| is_removed(center_of(grid, voxel)) != (removed_share > 0.5))?,
        };
        Some(Self { ends, removed_share })
    }
}

/// To the nearest voxel of `grid` that `is_goal`. Only those around the structure are asked, as a scan has many more.
fn way_to(watched: (&Mask, &Grid), grid: &Grid, is_goal: impl Fn(Voxel) -> bool) -> Option<[DVec3; 2]> {
    let corners = watched.0.bounds()?.corners(watched.1);
    let voxel_mm = watched.1.lattice().spacing_mm().length() + watched.1.gaps_mm().fold(0.0, f64::max);
    let (mut goal, mut asked, mut reach_mm) = (Mask::empty(grid.size()), Region::whole([0; 3]), FIRST_REACH_MM);
    loop {
        let region = Region::around(grid, &corners, reach_mm + voxel_mm);
        goal.edit(region, |voxel, was_goal| if asked.contains(voxel) { was_goal } else { is_goal(voxel) });
        let way = least_gap(watched, (&goal, grid));
        if region == Region::whole(grid.size()) || way.is_some_and(|[from, to]| from.distance(to) <= reach_mm) {
            return way;
        }
        (asked, reach_mm) = (region, REACH_GROWTH * reach_mm);
    }
}
