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

/// The shortest way from a structure to the cut, or to any voxel on its other side.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Margin {
    /// On the structure's border, and on the cut or that voxel. They are one point where the cut touches the structure.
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

    /// `None` for an empty structure, or if the whole scan lies on its side. `side_mm` is negative on the removed side.
    pub(super) fn of(
        watched @ (mask, own_grid): (&Mask, &Grid),
        (organ_bounds, grid): (Region, &Grid),
        side_mm: &dyn Fn(DVec3) -> f64,
    ) -> Option<Self> {
        let is_removed = |point| side_mm(point) < 0.0;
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
            let is_in_box = |point| grid.nearest_voxel(point).is_some_and(|voxel| organ_box.contains(voxel));
            let ends = shortened(way_to(watched, grid, is_cut)?, watched, side_mm, &is_in_box);
            return Some(Self { ends, removed_share: 0.0 });
        }
        let removed_share = taken.volume_ml(own_grid) / mask.volume_ml(own_grid);
        let ends = match least_gap((&taken, own_grid), (&mask.difference(&taken), own_grid)) {
            Some([one, other]) => [one.midpoint(other); 2],
            None => {
                let (is_taken, is_scanned) = (removed_share > 0.5, |point| grid.nearest_voxel(point).is_some());
                let way = way_to(watched, grid, |voxel| is_removed(center_of(grid, voxel)) != is_taken)?;
                shortened(way, watched, &|point| if is_taken { -side_mm(point) } else { side_mm(point) }, &is_scanned)
            }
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

/// `way`, or a shorter one from a corner of the structure's voxels to the cut itself, which may pass through a voxel
/// whose centre it spares. `side_mm` is positive on the structure's side, and `counts` tells where the cut is made.
fn shortened(
    mut way: [DVec3; 2],
    (mask, grid): (&Mask, &Grid),
    side_mm: &dyn Fn(DVec3) -> f64,
    counts: &dyn Fn(DVec3) -> bool,
) -> [DVec3; 2] {
    const ROUNDING_MM: f64 = 1e-3;
    // One step of Newton's method, which for a flat cut ends at its nearest point.
    let toward_cut = |point: DVec3| {
        let value = side_mm(point);
        let slope = DVec3::from_array(DVec3::AXES.map(|axis| side_mm(point + axis * 0.05) - value)) / 0.05;
        point - slope * value / slope.length_squared().max(1e-6)
    };
    let voxel_mm = grid.lattice().spacing_mm().length() + grid.gaps_mm().fold(0.0, f64::max);
    for voxel in mask.voxels() {
        let center = center_of(grid, voxel);
        if center.distance(toward_cut(center)) > way[0].distance(way[1]) + voxel_mm {
            continue;
        }
        for side in Region::whole([2; 3]).voxels() {
            let corner = grid.patient_from_voxel([0, 1, 2].map(|axis| (voxel[axis] + side[axis]) as f64 - 0.5).into());
            let end = if side_mm(corner) <= 0.0 { corner } else { (0..4).fold(corner, |point, _| toward_cut(point)) };
            if side_mm(end) < ROUNDING_MM && corner.distance(end) + ROUNDING_MM < way[0].distance(way[1]) && counts(end)
            {
                way = [corner, end];
            }
        }
    }
    way
}
