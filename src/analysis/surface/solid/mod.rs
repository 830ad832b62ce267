//! A model as a signed distance field, in which every edit gives a closed surface. `docs/printing.md` explains how.

mod filling;
mod font;
mod label;
mod shaping;
mod steps;
mod voxelize;

use glam::{DAffine3, DVec3, Vec3};
pub use label::Label;
pub use steps::{Boolean, FinishError, Step, finished, on_bed};
use tomolens_core::mask::Region;
use tomolens_core::volume::{Grid, Lattice};

use super::extract::{ExtractError, Settings, extract};
use super::mesh::Mesh;
use crate::raster::{Raster, redistance};

/// At four bytes a cell and up to three fields at once, and about a second for each pass over a skull.
const MOST_CELLS: f64 = 16e6;
/// Around the model, so that its border's cells have neighbours, and its vertices normals.
const MARGIN_CELLS: f32 = 3.0;

/// Positive inside, in millimetres, on cubes along the patient's axes. It is a distance only near the surface, until
/// [`Self::measure`] makes it one further out.
#[derive(Clone)]
pub(super) struct Solid(Raster<f32>);

/// The cell that keeps the shape of a small model within this box.
pub(super) fn fine_cell_mm([low, high]: [Vec3; 2]) -> f32 {
    (high - low).element_product().cbrt().max((high - low).max_element() / 2.0) / 100.0
}

/// `wanted_mm`, or as much larger as it takes to fill a box of this size with few enough cells.
pub(super) fn affordable_cell_mm(wanted_mm: f32, size_mm: Vec3) -> f32 {
    let count = |cell_mm: f32| (size_mm / cell_mm + 2.0 * MARGIN_CELLS + 1.0).as_dvec3().element_product();
    let mut cells =
        std::iter::successors(Some(wanted_mm.max(size_mm.max_element() / 4000.0).max(1e-5)), |mm| Some(mm * 1.02));
    cells.find(|&cell_mm| count(cell_mm) <= MOST_CELLS).unwrap_or(wanted_mm)
}

impl Solid {
    /// Of a closed mesh, with room for `margin_mm` more on each side.
    pub fn of(mesh: &Mesh, wanted_cell_mm: f32, margin_mm: f32) -> Result<Self, ExtractError> {
        let [low, high] = mesh.bounds_mm().ok_or(Settings::default().empty())?;
        let cell_mm = affordable_cell_mm(wanted_cell_mm, high - low + 2.0 * margin_mm);
        // The odd share keeps the cells' centres off the faces of a box or of another grid.
        let margin_mm = margin_mm + (MARGIN_CELLS + 0.3137) * cell_mm;
        let size = ((high - low + 2.0 * margin_mm) / cell_mm).ceil().to_array().map(|count| count as usize + 1);
        let scale = DAffine3::from_scale(DVec3::splat(cell_mm.into()));
        let lattice =
            Lattice { size, patient_from_voxel: DAffine3::from_translation((low - margin_mm).as_dvec3()) * scale };
        Grid::regular(lattice).map_err(|_| ExtractError::TooFine)?;
        Ok(Self(voxelize::distances(mesh, lattice)))
    }

    pub fn mesh(&self) -> Result<Mesh, ExtractError> {
        extract(self.0.field(), &Settings::above(0.0), &mut |_| ())
    }

    fn cell_mm(&self) -> f32 {
        self.0.cell_mm()
    }

    fn center(&self, place: [usize; 3]) -> Vec3 {
        self.0.lattice.patient_from_voxel.transform_point3(place.map(|index| index as f64).into()).as_vec3()
    }

    /// Makes it a true distance, so far inside and so far outside.
    fn measure(&mut self, inside_mm: f32, outside_mm: f32) {
        let spare_mm = 2.0 * self.cell_mm();
        redistance(&mut self.0, [inside_mm + spare_mm, outside_mm + spare_mm]);
    }

    /// Widens the field, if need be, so that it holds this box.
    fn make_room(&mut self, [low, high]: [Vec3; 2]) -> Result<(), ExtractError> {
        let (first, last) = (self.center([0; 3]), self.center(self.0.size().map(|count| count - 1)));
        let lacking = [first - low, high - last].map(|mm| (mm / self.cell_mm() + MARGIN_CELLS).ceil().max(Vec3::ZERO));
        if (self.0.lattice.extent() + (lacking[0] + lacking[1]).as_dvec3()).element_product() > 3.0 * MOST_CELLS {
            return Err(ExtractError::OutOfMemory);
        }
        if lacking != [Vec3::ZERO; 2] {
            self.0 =
                self.0.padded(lacking.map(|cells| cells.to_array().map(|count| count as usize)), -2.0 * self.cell_mm());
        }
        Ok(())
    }

    /// `change` is given the centre and the value of each cell in and just around a box.
    fn change_within(&mut self, [low, high]: [Vec3; 2], change: impl Fn(Vec3, f32) -> f32) {
        let (first, cell_mm, size) = (self.center([0; 3]), self.cell_mm(), self.0.size());
        let place = |point: Vec3, more: f32| {
            let place = (point - first) / cell_mm + more;
            std::array::from_fn(|axis| (place[axis] as usize).clamp(1, size[axis] - 1))
        };
        let region = Region { start: place(low, -1.0), end: place(high, 3.0) };
        for (row, slice) in region.rows() {
            let (start, values) = (self.0.cell([0, row, slice]), &mut self.0.values);
            for column in region.along(0) {
                let center = first + Vec3::new(column as f32, row as f32, slice as f32) * cell_mm;
                values[start + column] = change(center, values[start + column]);
            }
        }
    }

    fn change(&mut self, change: impl Fn(Vec3, f32) -> f32) {
        self.change_within([Vec3::splat(f32::MIN), Vec3::splat(f32::MAX)], change);
    }

    /// A rod with round ends, which for two equal ends is a ball. It is added, or else taken away.
    fn add_rod(&mut self, [from, to]: [Vec3; 2], radius_mm: f32, adds: bool) -> Result<(), ExtractError> {
        let extent = [from.min(to) - radius_mm, from.max(to) + radius_mm];
        if adds {
            self.make_room(extent)?;
        }
        self.change_within(extent, |point, value| {
            let share = (point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
            let depth = radius_mm - point.distance(from.lerp(to, share.clamp(0.0, 1.0)));
            if adds { value.max(depth) } else { value.min(-depth) }
        });
        Ok(())
    }
}
