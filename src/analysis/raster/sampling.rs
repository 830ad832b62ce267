//! From a scan's voxels to cells, and back.

use glam::{DVec3, Vec3};
use tomolens_core::mask::{Bits, Mask, Region, Voxel, center_of};
use tomolens_core::volume::{Grid, Phase};

use super::Raster;
use crate::surface::extract::{ExtractError, Field, Filtered};

/// A box of a phase, in which what is left out has the volume's lowest value.
struct Part<'a> {
    phase: Phase<'a>,
    region: Region,
    left_out: Option<&'a Mask>,
    grid: Grid,
    whole_slice: Vec<f32>,
}

impl Field for Part<'_> {
    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        let Self { phase, region, left_out, whole_slice, .. } = self;
        phase.write_finite_values(region.start[2] + slice, whole_slice);
        left_out.inspect(|mask| mask.paint_slice(region.start[2] + slice, whole_slice, phase.volume.range().min));
        let rows = whole_slice.chunks_exact(phase.volume.grid().size()[0]).skip(region.start[1]);
        values
            .chunks_exact_mut(region.size()[0])
            .zip(rows)
            .for_each(|(own, row)| own.copy_from_slice(&row[region.along(0)]));
    }
}

/// A raster as the extractors and filters read it.
pub struct Slices<'a>(&'a Raster<f32>, Grid);

impl Field for Slices<'_> {
    fn grid(&self) -> &Grid {
        &self.1
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        values.copy_from_slice(&self.0.values[slice * values.len()..][..values.len()]);
    }
}

impl Raster<f32> {
    /// Of a box of the phase. The cells are larger than `cell_mm` if there would be more than `most_cells`.
    pub fn of_phase(
        phase: Phase,
        (region, left_out): (Region, Option<&Mask>),
        cell_mm: f64,
        most_cells: usize,
    ) -> Result<Self, ExtractError> {
        let (whole, pixels) = (phase.volume.grid(), phase.slices[0].pixels().len());
        let grid = region.grid(whole).ok_or(ExtractError::TooFine)?;
        let spacing_mm = grid.lattice().spacing_mm();
        let cell_mm =
            cell_mm.max((spacing_mm.element_product() * region.voxel_count() as f64 / most_cells as f64).cbrt());
        // Voxels that are nearly such cells stay as they are, as resampling would blur them.
        let are_cells =
            region.voxel_count() <= most_cells as u64 && (spacing_mm / cell_mm).abs_diff_eq(DVec3::ONE, 0.2);
        let part = Part { phase, region, left_out, grid, whole_slice: vec![0.0; pixels] };
        let mut cells =
            if are_cells { Filtered::resized(part, region.size()) } else { Filtered::resampled(part, cell_mm) }?;
        Ok(Self::of_field(&mut cells))
    }

    /// Its grid must be even.
    pub fn of_field(field: &mut dyn Field) -> Self {
        let mut raster = Self::filled(field.grid().lattice(), 0.0);
        let pixels = raster.strides()[2];
        raster.values.chunks_exact_mut(pixels).enumerate().for_each(|(slice, values)| field.write_slice(slice, values));
        raster
    }

    pub fn field(&self) -> Slices<'_> {
        Slices(self, self.grid())
    }

    /// By a Gaussian with this standard deviation.
    pub fn blurred(&self, sigma_mm: f32) -> Self {
        let blurred = Filtered::gaussian(self.field(), sigma_mm.into());
        blurred.map_or_else(|_| self.clone(), |mut field| Self { lattice: self.lattice, ..Self::of_field(&mut field) })
    }

    /// The same box in this many cells.
    pub fn resized(&self, size: [usize; 3]) -> Result<Self, ExtractError> {
        Ok(Self::of_field(&mut Filtered::resized(self.field(), size)?))
    }

    /// Trilinear, at a place in cells. Beyond the outer centres, the outer values go on.
    #[inline]
    pub fn between(&self, place: Vec3) -> f32 {
        let last = Vec3::from_array(self.size().map(|count| (count - 1) as f32));
        let place = place.max(Vec3::ZERO).min(last);
        let below = place.to_array().map(|index| index as usize);
        let share = place - Vec3::from_array(below.map(|index| index as f32));
        let [x, y, z] = std::array::from_fn(|axis| if share[axis] > 0.0 { self.strides()[axis] } else { 0 });
        let mix = |from: f32, to: f32, share: f32| from + (to - from) * share;
        let row = |cell: usize| mix(self[cell], self[cell + x], share.x);
        let plane = |cell: usize| mix(row(cell), row(cell + y), share.y);
        mix(plane(self.cell(below)), plane(self.cell(below) + z), share.z)
    }

    pub fn at(&self, point: DVec3) -> f32 {
        self.between(self.lattice.patient_from_voxel.inverse().transform_point3(point).as_vec3())
    }

    /// Of a raster of shares from 0 to 1: the voxels that `holds`, given the share at their centres. It is asked only
    /// near the border.
    pub fn mask_on(&self, grid: &Grid, holds: impl Fn(f32, Voxel) -> bool) -> Mask {
        const CERTAIN: f32 = 0.01;
        let Some(bounds) = self.bounds_where(|share| share > CERTAIN, 0.0) else { return Mask::empty(grid.size()) };
        let region = Region::around(grid, &self.cropped(bounds).lattice.corners(), 0.0);
        let (mut bits, cell_from_patient) = (Bits::empty(grid.size()), self.lattice.patient_from_voxel.inverse());
        let step = cell_from_patient.transform_vector3(grid.column_step()).as_vec3();
        let last = Vec3::from_array(self.size().map(|count| (count - 1) as f32));
        for (row, slice) in region.rows() {
            let first = cell_from_patient.transform_point3(center_of(grid, [0, row, slice])).as_vec3();
            let words = bits.row_mut(row, slice);
            for column in region.along(0) {
                let place = first + step * column as f32;
                let nearest = self[self.cell((place.min(last) + 0.5).to_array().map(|index| index as usize))];
                let is_inside =
                    nearest > 1.0 - CERTAIN || nearest > CERTAIN && holds(self.between(place), [column, row, slice]);
                words[column / 64] |= u64::from(is_inside) << (column % 64);
            }
        }
        Mask::from(&bits)
    }
}
