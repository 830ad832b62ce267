//! What a cut removes of an organ, what it leaves, and how near it comes to another structure.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::mask::{Mask, Region, Voxel, center_of};
use tomolens_core::volume::Grid;

use super::field::CutField;
use super::{Cut, Margin};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Parts {
    pub removed: Mask,
    pub remaining: Mask,
    pub margin: Option<Margin>,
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
    let removed = part_of(organ, |voxel| field.is_inside(center_of(grid, voxel)) != cut.is_swapped, progress);
    let margin = watched.and_then(|watched| {
        // The organ keeps its own, finer field, so that its parts do not depend on what is watched.
        let scans = [grid, watched.1].map(|grid| corners(Region::whole(grid.size()), grid));
        let beyond = CutField::new(cut, scans.as_flattened())?;
        let value_mm = |point| if field.covers(point) { &field } else { &beyond }.value_mm(point);
        Margin::of(watched, (bounds, grid), &|point| if cut.is_swapped { -value_mm(point) } else { value_mm(point) })
    });
    Parts { remaining: organ.difference(&removed), removed, margin }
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
