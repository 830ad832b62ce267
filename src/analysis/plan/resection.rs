//! What a cut removes of an organ, what it leaves, and how near it comes to another structure.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::mask::{Mask, Region, Voxel, center_of};
use tomolens_core::volume::Grid;

use super::Cut;
use super::field::CutField;
use crate::segment::least_distance;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Parts {
    pub removed: Mask,
    pub remaining: Mask,
    pub margin: Option<Margin>,
}

/// The shortest way from a structure to the part of the organ on the other side of the cut.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Margin {
    /// On the structure's border, and on that part's. They are one point where the cut touches the structure.
    pub ends: [DVec3; 2],
    /// How much of the structure lies on the removed side, as far as it is within the organ's box.
    pub removed_share: f64,
}

impl Margin {
    pub fn length_mm(&self) -> f64 {
        self.ends[0].distance(self.ends[1])
    }
}

impl Cut {
    /// With its lines turned so that they remove the smaller part of `organ`. This is for the first stroke only: near
    /// the middle of an organ, a later one must not swap the sides.
    pub fn sparing_most_of(mut self, organ: &Mask, grid: &Grid) -> Self {
        const SAMPLES_ACROSS: usize = 32;
        let Some(bounds) = organ.bounds() else { return self };
        let Some(field) = CutField::new(&self, &corners(bounds, grid)) else { return self };
        let samples = Region::whole([SAMPLES_ACROSS; 3]).voxels().map(|sample| {
            [0, 1, 2]
                .map(|axis| bounds.start[axis] + (2 * sample[axis] + 1) * bounds.size()[axis] / (2 * SAMPLES_ACROSS))
        });
        let sides = samples.filter(|&voxel| organ.get(voxel)).map(|voxel| field.is_inside(center_of(grid, voxel)));
        if sides.map(|is_inside| if is_inside { 1 } else { -1 }).sum::<i32>() > 0 {
            self.strokes.iter_mut().for_each(|stroke| stroke.points_mm.reverse());
        }
        self
    }
}

/// `watched` is the structure whose margin is wanted, on its own grid: a lesion, or a vessel to be spared.
pub fn resect(
    cut: &Cut,
    (organ, grid): (&Mask, &Grid),
    watched: Option<(&Mask, &Grid)>,
    progress: &mut dyn FnMut(f32),
) -> Parts {
    let made = organ.bounds().and_then(|bounds| Some((bounds, CutField::new(cut, &corners(bounds, grid))?)));
    let Some((bounds, field)) = made else {
        return Parts { removed: Mask::empty(organ.size()), remaining: organ.clone(), margin: None };
    };
    let is_removed = |voxel| field.is_inside(center_of(grid, voxel)) != cut.is_swapped;
    let removed = part_of(organ, is_removed, progress);
    let remaining = organ.difference(&removed);
    let margin = watched.and_then(|(watched, own_grid)| {
        let watched = resampled(watched, own_grid, grid)?;
        // A vessel runs on beyond the organ, where nothing is cut.
        let near = part_of(&watched, |voxel| bounds.contains(voxel), &mut |_| ());
        let taken_ml = part_of(&near, is_removed, &mut |_| ()).volume_ml(grid);
        let removed_share = taken_ml / near.volume_ml(grid).max(f64::MIN_POSITIVE);
        let centers = least_distance(&watched, if removed_share > 0.5 { &remaining } else { &removed }, grid)?;
        Some(Margin { ends: to_borders(centers, grid), removed_share })
    });
    Parts { removed, remaining, margin }
}

/// Each voxel of `to` follows the nearest of `from`. `None` for an empty mask.
fn resampled(mask: &Mask, from: &Grid, to: &Grid) -> Option<Mask> {
    let bounds = mask.bounds()?;
    if from == to {
        return Some(mask.clone());
    }
    let region = Region::around(to, &corners(bounds, from), from.lattice().spacing_mm().length());
    let mut resampled = Mask::empty(to.size());
    resampled
        .edit(region, |voxel, _| from.nearest_voxel(center_of(to, voxel)).is_some_and(|nearest| mask.get(nearest)));
    Some(resampled)
}

fn corners(Region { start, end }: Region, grid: &Grid) -> [DVec3; 8] {
    std::array::from_fn(|corner| {
        center_of(grid, [0, 1, 2].map(|axis| [start[axis], end[axis] - 1][corner >> axis & 1]))
    })
}

fn part_of(mask: &Mask, is_in_part: impl Fn(Voxel) -> bool, progress: &mut dyn FnMut(f32)) -> Mask {
    let (mut part, Some(Region { start, end })) = (mask.clone(), mask.bounds()) else { return mask.clone() };
    for slice in start[2]..end[2] {
        progress((slice - start[2]) as f32 / (end[2] - start[2]) as f32);
        let layer = Region { start: [start[0], start[1], slice], end: [end[0], end[1], slice + 1] };
        part.edit(layer, |voxel, is_held| is_held && is_in_part(voxel));
    }
    part
}

/// From two voxels' centres to where the line between them leaves each: on thick slices, the centres alone would
/// promise millimetres of margin that are not there.
fn to_borders([from, to]: [DVec3; 2], grid: &Grid) -> [DVec3; 2] {
    let voxels = (grid.voxel_from_patient(to) - grid.voxel_from_patient(from)).abs().max_element();
    if voxels < 1.001 {
        return [from.midpoint(to); 2];
    }
    [from.lerp(to, 0.5 / voxels), to.lerp(from, 0.5 / voxels)]
}
