//! Dense values on nearly cubic cells: the working copy in which anatomy is found and models are shaped.

mod distance;
mod flags;
mod marching;
mod sampling;
mod watershed;

use std::ops::{Index, IndexMut};

pub use distance::{depths, distances_to};
use glam::{DAffine3, DVec3};
pub use marching::redistance;
use tomolens_core::mask::{Region, Voxel};
use tomolens_core::volume::{Grid, Lattice};
pub use watershed::flood;

#[derive(Clone)]
pub struct Raster<T> {
    pub lattice: Lattice,
    /// Columns fastest.
    pub values: Vec<T>,
}

impl<T> Index<usize> for Raster<T> {
    type Output = T;

    #[inline]
    fn index(&self, cell: usize) -> &T {
        &self.values[cell]
    }
}

impl<T> IndexMut<usize> for Raster<T> {
    #[inline]
    fn index_mut(&mut self, cell: usize) -> &mut T {
        &mut self.values[cell]
    }
}

impl<T: Copy> Raster<T> {
    pub fn filled(lattice: Lattice, value: T) -> Self {
        Self { lattice, values: vec![value; lattice.voxel_count() as usize] }
    }

    /// Another on the same cells.
    pub fn like<U>(&self, value_of: impl FnMut(usize) -> U) -> Raster<U> {
        Raster { lattice: self.lattice, values: self.cells().map(value_of).collect() }
    }

    pub fn map<U>(&self, change: impl FnMut(T) -> U) -> Raster<U> {
        Raster { lattice: self.lattice, values: self.values.iter().copied().map(change).collect() }
    }

    pub fn cells(&self) -> std::ops::Range<usize> {
        0..self.values.len()
    }

    pub fn size(&self) -> [usize; 3] {
        self.lattice.size
    }

    pub fn strides(&self) -> [usize; 3] {
        [1, self.size()[0], self.size()[0] * self.size()[1]]
    }

    /// The side of a cube as large as a cell.
    pub fn cell_mm(&self) -> f32 {
        self.lattice.patient_from_voxel.matrix3.determinant().abs().cbrt() as f32
    }

    pub fn cell_ml(&self) -> f32 {
        self.cell_mm().powi(3) / 1000.0
    }

    pub fn grid(&self) -> Grid {
        Grid::regular(self.lattice).expect("a raster's cells are those of a valid grid, or were checked as one")
    }

    #[inline]
    pub fn cell(&self, [column, row, slice]: Voxel) -> usize {
        (slice * self.size()[1] + row) * self.size()[0] + column
    }

    #[inline]
    pub fn place(&self, cell: usize) -> Voxel {
        let [columns, rows, _] = self.size();
        [cell % columns, cell / columns % rows, cell / columns / rows]
    }

    pub fn center(&self, cell: usize) -> DVec3 {
        self.lattice.patient_from_voxel.transform_point3(self.place(cell).map(|index| index as f64).into())
    }

    /// Up to six, across its faces.
    #[inline]
    pub fn for_neighbours(&self, cell: usize, mut visit: impl FnMut(usize)) {
        for ((index, count), stride) in self.place(cell).into_iter().zip(self.size()).zip(self.strides()) {
            if index > 0 {
                visit(cell - stride);
            }
            if index + 1 < count {
                visit(cell + stride);
            }
        }
    }

    /// The box of the cells that lie within a distance of a point. It may be empty.
    pub fn region_around(&self, point: DVec3, radius_mm: f32) -> Region {
        let voxel_from_patient = self.lattice.patient_from_voxel.inverse();
        let middle = voxel_from_patient.transform_point3(point);
        let end = |side: f64| {
            std::array::from_fn(|axis| {
                let reach = voxel_from_patient.matrix3.row(axis).length() * f64::from(radius_mm);
                ((middle[axis] + side * reach).ceil() as usize).min(self.size()[axis])
            })
        };
        Region { start: end(-1.0), end: end(1.0) }
    }

    /// The cells within a distance of a point, each with its own.
    pub fn ball(&self, point: DVec3, radius_mm: f32) -> Vec<(usize, f32)> {
        let cells = self.region_around(point, radius_mm).voxels().map(|place| self.cell(place));
        cells.map(|cell| (cell, self.center(cell).distance(point) as f32)).filter(|it| it.1 <= radius_mm).collect()
    }

    /// The box of the cells whose value passes, with a margin. `None` if there are none.
    pub fn bounds_where(&self, passes: impl Fn(T) -> bool, margin_mm: f32) -> Option<Region> {
        let rows = self.values.chunks_exact(self.size()[0]).zip(Region::whole(self.size()).rows());
        let spans = rows.filter_map(|(values, (row, slice))| {
            let [first, last] = [values.iter().position(|&it| passes(it))?, values.iter().rposition(|&it| passes(it))?];
            Some(Region { start: [first, row, slice], end: [last + 1, row + 1, slice + 1] })
        });
        Some(spans.reduce(Region::union)?.padded([(margin_mm / self.cell_mm()).ceil() as usize; 3], self.size()))
    }

    pub fn cropped(&self, region: Region) -> Self {
        let shift = DAffine3::from_translation(region.start.map(|index| index as f64).into());
        let lattice = Lattice { size: region.size(), patient_from_voxel: self.lattice.patient_from_voxel * shift };
        let mut values = Vec::with_capacity(region.voxel_count() as usize);
        for (row, slice) in region.rows() {
            values.extend_from_slice(&self.values[self.cell([0, row, slice])..][region.along(0)]);
        }
        Self { lattice, values }
    }

    /// With so many cells of `value` before and after it along each axis.
    pub fn padded(&self, [before, after]: [[usize; 3]; 2], value: T) -> Self {
        let shift = DAffine3::from_translation(before.map(|count| -(count as f64)).into());
        let size = std::array::from_fn(|axis| before[axis] + self.size()[axis] + after[axis]);
        let mut padded =
            Self::filled(Lattice { size, patient_from_voxel: self.lattice.patient_from_voxel * shift }, value);
        for (values, (row, slice)) in self.values.chunks_exact(self.size()[0]).zip(Region::whole(self.size()).rows()) {
            let first = padded.cell([before[0], before[1] + row, before[2] + slice]);
            padded.values[first..][..values.len()].copy_from_slice(values);
        }
        padded
    }

    /// Along each axis in turn, replaces each value by what `combine` makes of it and the two beside it.
    pub fn filter(&mut self, combine: impl Fn([T; 3]) -> T) {
        let mut padded = Vec::new();
        for (stride, count) in self.strides().into_iter().zip(self.size()) {
            for block in self.values.chunks_exact_mut(stride * count) {
                padded.clear();
                [&block[..stride], block, &block[block.len() - stride..]]
                    .iter()
                    .for_each(|part| padded.extend_from_slice(part));
                let around = padded.iter().zip(&padded[stride..]).zip(&padded[2 * stride..]);
                block
                    .iter_mut()
                    .zip(around)
                    .for_each(|(value, ((&before, &own), &after))| *value = combine([before, own, after]));
            }
        }
    }

    /// The axis that runs most nearly from the feet to the head, or back.
    pub fn long_axis(&self) -> usize {
        self.axis_along(2)
    }

    /// The axis that runs most nearly along one of the patient's.
    pub fn axis_along(&self, patient_axis: usize) -> usize {
        (self.lattice.patient_from_voxel.matrix3.row(patient_axis) / self.lattice.spacing_mm()).abs().max_position()
    }
}

/// The value below which this share of them lies. `None` if there are none.
pub fn percentile(values: impl IntoIterator<Item = f32>, share: f32) -> Option<f32> {
    let mut values = Vec::from_iter(values);
    let place = (values.len().checked_sub(1)? as f32 * share) as usize;
    Some(*values.select_nth_unstable_by(place, f32::total_cmp).1)
}
