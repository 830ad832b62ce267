//! Marching cubes with a record of each cell, to be played forwards and backwards for teaching.

use std::ops::Range;

use glam::{DVec3, IVec3, Vec3};
use serde::{Deserialize, Serialize};
use tomolens_core::geometry::Bounds;
use tomolens_core::volume::Grid;

use super::cubes::Cubes;
use super::sweep::{Mesher, sweep};
use super::taps::Axis;
use super::window::{Cell, Placement, Window};
use super::{ExtractError, Field, Filtered, Frame, Settings};
use crate::surface::mesh::cases::Case;
use crate::surface::mesh::{Mesh, cases};

/// Far more than anyone watches.
const MOST_TRIANGLES: usize = 500_000;
/// Of empty cells, around those that the surface crosses.
const MARGIN_CELLS: i32 = 2;

/// How far one step goes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Stride {
    #[default]
    Cell,
    Slice,
    All,
}

/// A cell that the surface passes through. [`cases`] gives the numbering of its corners and faces.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// The voxel at corner 0; -1 along an axis where the cell closes the volume's border.
    pub voxel: IVec3,
    pub corners_mm: [Vec3; 8],
    /// `None` outside the volume or the crop box.
    pub values: [Option<f32>; 8],
    /// The case's number: a bit for each corner that is inside.
    pub inside: u8,
    /// A bit for each ambiguous face across which the inside corners connect.
    pub joined: u8,
    /// Those that the cell adds to the mesh.
    pub triangles: Range<usize>,
}

impl Step {
    pub fn case(&self) -> &'static Case {
        cases::case(self.inside, self.joined)
    }
}

/// A place in a lesson is the number of steps that are done.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Lesson {
    /// The finished surface. The surface so far is its first triangles.
    #[serde(with = "Mesh")]
    pub mesh: Mesh,
    pub steps: Vec<Step>,
    pub grid: Grid,
    pub settings: Settings,
    /// The least and the greatest voxel of the part in which there is something to see.
    pub voxels: [IVec3; 2],
}

impl Lesson {
    /// Of marching cubes, whichever extractor the settings name.
    pub fn new(
        mut field: impl Field,
        settings: &Settings,
        progress: &mut dyn FnMut(f32),
    ) -> Result<Self, ExtractError> {
        let frame = Frame::new(field.grid(), settings)?;
        let mut recorder = Recorder { cubes: Cubes::new(&frame, Placement::Interpolated)?, steps: Vec::new() };
        let mesh = sweep(&mut field, &frame, &mut recorder, MOST_TRIANGLES, progress)?;
        let steps = recorder.steps;
        let around = steps.iter().map(|step| [step.voxel - MARGIN_CELLS, step.voxel + 1 + MARGIN_CELLS]);
        let around = around.reduce(|[low, high], [first, last]| [low.min(first), high.max(last)]);
        let (around, [low, high]) = around.zip(frame.extent()).ok_or(settings.empty())?;
        let voxels = around.map(|voxel| voxel.clamp(low - 1, high - 1));
        Ok(Self { mesh, steps, grid: field.grid().clone(), settings: *settings, voxels })
    }

    /// On cells that are large enough to be seen: so many along the longest side of the `body`, or of a smaller crop
    /// box. They are never smaller than the field's own.
    pub fn coarse(
        field: impl Field,
        settings: &Settings,
        (cells_across, body): (usize, Bounds),
        progress: &mut dyn FnMut(f32),
    ) -> Result<Self, ExtractError> {
        let (size, crop) = (field.grid().size(), settings.crop.unwrap_or(body));
        let cell_mm = (crop.max - crop.min).min(body.max - body.min).max_element() / cells_across as f64;
        let axes = Axis::of(field.grid());
        let coarse = [0, 1, 2].map(|axis| ((axes[axis].length_mm() / cell_mm).round() as usize).clamp(1, size[axis]));
        if coarse == size {
            Self::new(field, settings, progress)
        } else {
            Self::new(Filtered::resized(field, coarse)?, settings, progress)
        }
    }

    /// The step that was done last.
    pub fn current(&self, done: usize) -> Option<&Step> {
        self.steps[..done.min(self.steps.len())].last()
    }

    pub fn triangles_so_far(&self, done: usize) -> &[[u32; 3]] {
        &self.mesh.triangles[..self.current(done).map_or(0, |step| step.triangles.end)]
    }

    pub fn after(&self, done: usize, stride: Stride) -> usize {
        match (stride, self.steps.get(done)) {
            (Stride::Cell, Some(_)) => done + 1,
            (Stride::Slice, Some(next)) => self.steps.partition_point(|step| step.voxel.z <= next.voxel.z),
            _ => self.steps.len(),
        }
    }

    pub fn before(&self, done: usize, stride: Stride) -> usize {
        match (stride, self.current(done)) {
            (Stride::Cell, Some(_)) => done.min(self.steps.len()) - 1,
            (Stride::Slice, Some(last)) => self.steps.partition_point(|step| step.voxel.z < last.voxel.z),
            _ => 0,
        }
    }

    /// Those that a step adds, in a cell whose corners are at 0 and 1.
    pub fn triangles_in_cell(&self, step: &Step) -> impl Iterator<Item = [DVec3; 3]> {
        let in_cell = |corner: Vec3| self.grid.voxel_from_patient(corner.as_dvec3()) - step.voxel.as_dvec3();
        let triangles = self.mesh.triangles[step.triangles.clone()].iter();
        triangles.map(move |&triangle| self.mesh.corners(triangle).map(in_cell))
    }

    /// The edges of the box through the outer voxels' centres.
    pub fn outline(&self) -> impl Iterator<Item = [DVec3; 2]> {
        let [min, max] = self.voxels.map(|voxel| voxel.as_dvec3());
        Bounds { min, max }.edges().map(|ends| ends.map(|voxel| self.grid.patient_from_voxel(voxel)))
    }

    /// The grid on which a step's layer of cells stands.
    pub fn floor_lines(&self, step: &Step) -> impl Iterator<Item = [DVec3; 2]> {
        let [low, high] = self.voxels.map(|voxel| voxel.with_z(step.voxel.z));
        let columns = (low.x..=high.x).map(move |x| [low.with_x(x), high.with_x(x)]);
        let rows = (low.y..=high.y).map(move |y| [low.with_y(y), high.with_y(y)]);
        columns.chain(rows).map(|ends| ends.map(|voxel| self.grid.patient_from_voxel(voxel.as_dvec3())))
    }
}

struct Recorder {
    cubes: Cubes,
    steps: Vec<Step>,
}

impl Mesher for Recorder {
    fn add_cell(&mut self, window: &Window, cell: Cell, mesh: &mut Mesh) {
        let (frame, first) = (window.frame, mesh.triangles.len());
        self.cubes.add_cell(window, cell, mesh);
        let corners: [_; 8] = std::array::from_fn(|corner| cell.corner(corner as u8));
        self.steps.push(Step {
            voxel: cell.start - 1,
            corners_mm: corners.map(|point| frame.position_mm(cell.start.z, point.as_vec3())),
            values: corners.map(|point| frame.in_region(point).then(|| window.value(point) * frame.sign)),
            inside: cell.inside,
            joined: window.joined_faces(cell),
            triangles: first..mesh.triangles.len(),
        });
    }
}
