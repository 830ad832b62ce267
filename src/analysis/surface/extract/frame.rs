//! A grid and settings in the single-precision form that the serial extractors and the compute shader share.
//!
//! Points are voxels shifted by one, so that a layer of points outside the volume closes the surface.

use std::ops::Range;

use glam::{DVec3, IVec3, Mat3, Vec3, Vec4};
use tomolens_core::geometry::Bounds;
use tomolens_core::volume::Grid;

use super::{ExtractError, Settings};
use crate::surface::mesh::Vertex;

const LEAST_END_GAP: f64 = 0.004;
/// How many roundings of a coordinate must fit between a vertex and the end of its edge.
const GAP_ROUNDINGS: f64 = 6.0;
/// A voxel's centre on the crop box's face is inside, whatever the rounding.
const CROP_TOLERANCE_MM: f64 = 1e-6;
const MOST_SLICE_PIXELS: u64 = 8192 * 8192;

pub struct Frame {
    /// In voxels.
    pub size: IVec3,
    pub column_step: Vec3,
    pub row_step: Vec3,
    /// For each plane of points, its slice's origin and its depth along the normal.
    pub origins: Vec<Vec4>,
    pub is_mirrored: bool,
    /// Values are multiplied by this, so that the inside is always above the level.
    pub sign: f32,
    /// For values so multiplied.
    pub level: f32,
    /// Vertices keep this share of an edge away from its ends, so that neither a value equal to the level nor
    /// rounding merges two of them or leaves a triangle without area.
    pub end_gap: f32,
    pub crop: Option<Crop>,
}

pub struct Crop {
    pub min: Vec3,
    pub max: Vec3,
    /// For each row of each slice, the first column inside the box and the one after the last. Deciding this once
    /// keeps the serial extractors and the shader from rounding it differently.
    pub spans: Vec<[u32; 2]>,
}

impl Frame {
    pub fn new(grid: &Grid, settings: &Settings) -> Result<Self, ExtractError> {
        let size @ [columns, rows, slices] = grid.size();
        if columns as u64 * rows as u64 > MOST_SLICE_PIXELS || rows as u64 * slices as u64 > MOST_SLICE_PIXELS {
            return Err(ExtractError::TooManyCells);
        }
        let sign = settings.inside.sign();
        let with_depth = |origin: DVec3| origin.extend(grid.normal().dot(origin - grid.origins()[0])).as_vec4();
        Ok(Self {
            size: IVec3::from_array(size.map(|count| count as i32)),
            column_step: grid.column_step().as_vec3(),
            row_step: grid.row_step().as_vec3(),
            origins: (-1..=slices as i32).map(|slice| with_depth(grid.origin_at(slice.into()))).collect(),
            is_mirrored: grid.is_mirrored(),
            sign,
            level: settings.single_level() * sign,
            end_gap: end_gap(grid)?,
            crop: settings.crop.map(|bounds| Crop::new(grid, &bounds)),
        })
    }

    /// The columns of a row of voxels that lie in the crop box.
    pub fn span(&self, row: usize, slice: usize) -> Range<usize> {
        let whole = [0, self.size.x as u32];
        let [start, end] = self.crop.as_ref().map_or(whole, |crop| crop.spans[slice * self.size.y as usize + row]);
        start as usize..end as usize
    }

    /// The least and the greatest point that can be inside; `None` if the crop box holds no voxel.
    pub fn extent(&self) -> Option<[IVec3; 2]> {
        let Some(crop) = &self.crop else { return Some([IVec3::ONE, self.size]) };
        let rows = (0..).zip(&crop.spans).filter(|(_, [start, end])| start < end).map(|(index, &[start, end])| {
            [start + 1, end].map(|x| IVec3::new(x as i32, index % self.size.y + 1, index / self.size.y + 1))
        });
        rows.reduce(|[low, high], [first, last]| [low.min(first), high.max(last)])
    }

    pub fn in_volume(&self, point: IVec3) -> bool {
        point.cmpgt(IVec3::ZERO).all() && point.cmple(self.size).all()
    }

    /// In the volume, and in the crop box.
    pub fn in_region(&self, point: IVec3) -> bool {
        self.in_volume(point) && self.span(point.y as usize - 1, point.z as usize - 1).contains(&(point.x as usize - 1))
    }

    /// Of a plane of points along the normal. The outer planes serve beyond the ends.
    pub fn depth_mm(&self, plane: i32) -> f32 {
        self.origins[plane.clamp(0, self.size.z + 1) as usize].w
    }

    /// From one plane of points to the next; in `w`, along the normal.
    fn slice_step(&self, layer: i32) -> Vec4 {
        self.origins[layer as usize + 1] - self.origins[layer as usize]
    }

    /// `point` lies in this layer of cells, or on one of its two planes.
    pub fn position_mm(&self, layer: i32, point: Vec3) -> Vec3 {
        let offset = self.column_step * (point.x - 1.0)
            + self.row_step * (point.y - 1.0)
            + self.slice_step(layer).truncate() * (point.z - layer as f32);
        self.origins[layer as usize].truncate() + offset
    }

    /// `gradient` is per column, per row and per millimetre of depth.
    pub fn vertex(&self, layer: i32, point: Vec3, gradient: Vec3) -> Vertex {
        let (step, gap_mm) = (self.slice_step(layer).truncate(), self.slice_step(layer).w);
        // The cofactors of the three steps turn a gradient into patient space, up to the determinant.
        let (column, row) = (self.column_step, self.row_step);
        let cofactors = Mat3::from_cols(row.cross(step), step.cross(column), column.cross(row));
        let rising = cofactors * (gradient * Vec3::new(1.0, 1.0, gap_mm));
        Vertex::new(self.position_mm(layer, point), if self.is_mirrored { rising } else { -rising })
    }

    /// After which share of the way from `inner` to its neighbour `outer` the crop box ends, and a gradient that
    /// points back into the box.
    pub fn crop_exit(&self, inner: IVec3, outer: IVec3) -> Option<(f32, Vec3)> {
        let crop = self.crop.as_ref()?;
        let layer = inner.z.min(outer.z);
        let [from, to] = [inner, outer].map(|point| self.position_mm(layer, point.as_vec3()));
        let (way, slice_step) = (to - from, self.slice_step(layer));
        // An edge that runs along a face does not leave through it.
        let exits = (0..3).filter(|&axis| way[axis].abs() > 1e-3 * way.length()).map(|axis| {
            let face = if way[axis] > 0.0 { crop.max[axis] } else { crop.min[axis] };
            let rising = Vec3::new(self.column_step[axis], self.row_step[axis], slice_step[axis] / slice_step.w);
            ((face - from[axis]) / way[axis], rising * -way[axis].signum())
        });
        exits.min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

impl Crop {
    fn new(grid: &Grid, bounds: &Bounds) -> Self {
        let ([columns, rows, _], step) = (grid.size(), grid.column_step());
        let span = |start: DVec3| {
            let (low, high) = (bounds.min - CROP_TOLERANCE_MM - start, bounds.max + CROP_TOLERANCE_MM - start);
            let (mut first, mut last) = (0f64, (columns - 1) as f64);
            for axis in 0..3 {
                // Along a row that is parallel to a face, the quotients are infinite, with the right signs.
                let ends = [low[axis] / step[axis], high[axis] / step[axis]];
                let [enters, leaves] = if step[axis].is_sign_negative() { [ends[1], ends[0]] } else { ends };
                (first, last) = (first.max(enters.ceil()), last.min(leaves.floor()));
            }
            if first <= last { [first as u32, last as u32 + 1] } else { [0, 0] }
        };
        let starts =
            grid.origins().iter().flat_map(|origin| (0..rows).map(move |y| origin + grid.row_step() * y as f64));
        Self { min: bounds.min.as_vec3(), max: bounds.max.as_vec3(), spans: starts.map(span).collect() }
    }
}

fn end_gap(grid: &Grid) -> Result<f32, ExtractError> {
    let lattice = grid.lattice();
    let farthest_mm = lattice.corners().into_iter().fold(0.0, |far: f64, corner| far.max(corner.abs().max_element()));
    let finest_mm = grid.gaps_mm().fold(lattice.spacing_mm().min_element(), f64::min);
    let gap = GAP_ROUNDINGS * f64::from(f32::EPSILON) * farthest_mm / finest_mm;
    if gap <= 0.25 { Ok(gap.max(LEAST_END_GAP) as f32) } else { Err(ExtractError::TooFine) }
}
