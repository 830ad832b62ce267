//! Sets of cells: their parts, holes and outlines.

use tomolens_core::mask::{Bits, Mask, Region};
use tomolens_core::volume::{Grid, Lattice};

use super::Raster;
use crate::segment::{Island, Reach, grown, islands, shrunk, without_holes};

impl Raster<bool> {
    pub fn of_mask(mask: &Mask, lattice: Lattice) -> Self {
        let mut flags = Self::filled(lattice, false);
        let pixels = flags.strides()[2];
        flags
            .values
            .chunks_exact_mut(pixels)
            .enumerate()
            .for_each(|(slice, flags)| mask.paint_slice(slice, flags, true));
        flags
    }

    pub fn mask(&self) -> Mask {
        let mut bits = Bits::empty(self.size());
        for (flags, (row, slice)) in self.values.chunks_exact(self.size()[0]).zip(Region::whole(self.size()).rows()) {
            for (word, flags) in bits.row_mut(row, slice).iter_mut().zip(flags.chunks(64)) {
                *word = flags.iter().rfold(0, |word, &flag| word << 1 | u64::from(flag));
            }
        }
        Mask::from(&bits)
    }

    fn as_mask(&self, change: impl FnOnce(&Mask, &Grid) -> Mask) -> Self {
        Self::of_mask(&change(&self.mask(), &self.grid()), self.lattice)
    }

    pub fn members(&self) -> impl Iterator<Item = usize> {
        self.cells().filter(|&cell| self[cell])
    }

    pub fn volume_ml(&self) -> f32 {
        self.values.iter().filter(|&&flag| flag).count() as f32 * self.cell_ml()
    }

    pub fn and(&self, holds: impl Fn(usize) -> bool) -> Self {
        self.like(|cell| self[cell] && holds(cell))
    }

    pub fn grown(&self, radius_mm: f32) -> Self {
        self.as_mask(|mask, grid| grown(mask, grid, radius_mm.into(), &mut |_| ()))
    }

    /// It does not draw back from where the raster ends.
    pub fn shrunk(&self, radius_mm: f32) -> Self {
        self.as_mask(|mask, grid| shrunk(mask, grid, radius_mm.into(), &mut |_| ()))
    }

    /// Unlike that of a mask, it does not cling to where the raster ends.
    pub fn closed(&self, radius_mm: f32) -> Self {
        let margin = [(radius_mm / self.cell_mm()) as usize + 2; 3];
        let closed = self.padded([margin; 2], false).grown(radius_mm).shrunk(radius_mm);
        let own = Region { start: margin, end: std::array::from_fn(|axis| margin[axis] + self.size()[axis]) };
        Self { lattice: self.lattice, ..closed.cropped(own) }
    }

    /// The connected parts that have at least this share of the largest one's volume.
    pub fn large_parts(&self, least_share: f64) -> Self {
        self.as_mask(|mask, grid| {
            let parts = islands(mask, grid, Reach::Volume);
            Mask::of_islands(
                mask.size(),
                parts.iter().take_while(|it| it.volume_ml >= least_share * parts[0].volume_ml),
            )
        })
    }

    /// The connected parts whose box has a side of at least this length.
    pub fn long_parts(&self, least_mm: f64) -> Self {
        self.as_mask(|mask, grid| {
            let is_long = |part: &&Island| {
                let bounds = Mask::of_islands(mask.size(), [*part]).bounds();
                bounds.is_some_and(|it| {
                    it.size().iter().any(|&count| count as f64 * f64::from(self.cell_mm()) >= least_mm)
                })
            };
            let parts = islands(mask, grid, Reach::Volume);
            Mask::of_islands(mask.size(), parts.iter().take_while(|it| it.volume_ml >= 1.0).filter(is_long))
        })
    }

    pub fn without_cavities(&self) -> Self {
        self.as_mask(|mask, _| without_holes(mask, Reach::Volume))
    }

    /// With the holes of up to `most_mm2` in the planes across these axes. A tube is such a hole in some plane, and a
    /// sheet is in none.
    pub fn without_holes(&self, axes: impl IntoIterator<Item = usize>, most_mm2: f32) -> Self {
        let (mut filled, most) = (self.clone(), most_mm2 / self.cell_mm().powi(2));
        for axis in axes {
            let others = [usize::from(axis == 0), 2 - usize::from(axis == 2)];
            let ([across, down], [width, height]) =
                (others.map(|it| self.strides()[it]), others.map(|it| self.size()[it]));
            let mut plane = Vec::with_capacity(width * height);
            for first in (0..self.size()[axis]).map(|index| index * self.strides()[axis]) {
                plane.clear();
                (0..height)
                    .for_each(|row| plane.extend((0..width).map(|column| self[first + row * down + column * across])));
                for (row, columns) in holes_of(&plane, width, most) {
                    columns.for_each(|column| filled[first + row * down + column * across] = true);
                }
            }
        }
        filled
    }

    /// 1 inside and 0 outside, blurred.
    pub fn shares(&self, sigma_mm: f32) -> Raster<f32> {
        self.map(f32::from).blurred(sigma_mm)
    }
}

/// The runs of the gaps that do not reach the plane's edge, and have at most so many pixels. Gaps also connect through
/// corners, or a slanted sheet would fall into holes.
fn holes_of(plane: &[bool], width: usize, most: f32) -> Vec<(usize, std::ops::Range<usize>)> {
    fn root(parents: &mut [usize], mut run: usize) -> usize {
        while parents[run] != run {
            parents[run] = parents[parents[run]];
            run = parents[run];
        }
        run
    }
    let (mut runs, mut parents, mut areas) = (Vec::<(usize, std::ops::Range<usize>)>::new(), Vec::new(), Vec::new());
    let mut above = 0;
    for (row, flags) in plane.chunks_exact(width).enumerate() {
        let (first_of_row, mut end) = (runs.len(), 0);
        for run in flags.chunk_by(|a, b| a == b) {
            let (start, own) = (end, runs.len());
            end += run.len();
            if run[0] {
                continue;
            }
            let is_at_edge = row == 0 || (row + 1) * width == plane.len() || start == 0 || end == width;
            parents.push(own);
            areas.push(if is_at_edge { f32::INFINITY } else { run.len() as f32 });
            runs.push((row, start..end));
            while above < first_of_row && runs[above].1.end < start {
                above += 1;
            }
            for other in (above..first_of_row).take_while(|&other| runs[other].1.start <= end) {
                let other = root(&mut parents, other);
                if other != own {
                    parents[other] = own;
                    areas[own] += areas[other];
                }
            }
        }
        above = first_of_row;
    }
    let is_hole =
        |run: &usize| Some(areas[root(&mut parents, *run)]).is_some_and(|area| area.is_finite() && area <= most);
    (0..runs.len()).filter(is_hole).map(|run| runs[run].clone()).collect()
}
