//! The four slices around a layer of cells, and where the surface crosses an edge between two of their points.
//! `shaders/marching_cubes.wgsl` does the same sums.

use glam::{IVec3, Vec3};

use super::{ExtractError, Field, Frame, filled};
use crate::surface::mesh::cases;
use crate::surface::mesh::cases::Case;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Placement {
    Interpolated,
    Midpoint,
}

/// A cell that the surface passes through.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    /// The point at corner 0.
    pub start: IVec3,
    /// A bit for each corner that is inside.
    pub inside: u8,
}

impl Cell {
    pub fn corner(self, corner: u8) -> IVec3 {
        let corner = i32::from(corner);
        self.start + IVec3::new(corner & 1, corner >> 1 & 1, corner >> 2)
    }

    pub fn is_inside(self, corner: u8) -> bool {
        self.inside >> corner & 1 == 1
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Crossing {
    pub point: Vec3,
    /// Per column, per row and per millimetre of depth.
    pub gradient: Vec3,
}

impl Crossing {
    pub fn mean(crossings: impl Iterator<Item = Self>) -> Self {
        let (count, point, gradient) = crossings
            .fold((0.0, Vec3::ZERO, Vec3::ZERO), |(count, point, gradient), next| {
                (count + 1.0, point + next.point, gradient + next.gradient)
            });
        Self { point: point / count, gradient }
    }
}

pub struct Window<'a> {
    pub frame: &'a Frame,
    /// Slice `z` is in place `z % 4`, multiplied by the frame's sign.
    slices: [Vec<f32>; 4],
    next_slice: usize,
}

impl<'a> Window<'a> {
    pub fn new(frame: &'a Frame) -> Result<Self, ExtractError> {
        let slice = || filled(0.0, frame.size.x as usize * frame.size.y as usize);
        Ok(Self { frame, slices: [slice()?, slice()?, slice()?, slice()?], next_slice: 0 })
    }

    /// Reads the slices that this layer's cells and their gradients need. Layers must rise.
    pub fn advance(&mut self, field: &mut dyn Field, layer: usize) {
        let end = (layer + 2).min(self.frame.size.z as usize);
        for slice in self.next_slice.max(layer.saturating_sub(2))..end {
            let values = &mut self.slices[slice % 4];
            field.write_slice(slice, values);
            if self.frame.sign < 0.0 {
                values.iter_mut().for_each(|value| *value = -*value);
            }
        }
        self.next_slice = end;
    }

    pub fn slice(&self, slice: usize) -> &[f32] {
        &self.slices[slice % 4]
    }

    /// Outside the volume, the nearest voxel's.
    pub fn value(&self, point: IVec3) -> f32 {
        let voxel = point.max(IVec3::ONE).min(self.frame.size) - 1;
        self.slice(voxel.z as usize)[(voxel.y * self.frame.size.x + voxel.x) as usize]
    }

    /// A bit for each ambiguous face across which the inside corners connect, by the asymptotic decider (Nielson and
    /// Hamann 1991). Both cells at a face multiply the same numbers, so they agree.
    pub fn joined_faces(&self, cell: Cell) -> u8 {
        let ambiguous = cases::case(cell.inside, 0).ambiguous_faces;
        if ambiguous == 0 {
            return 0;
        }
        let is_joined = |&face: &u8| {
            let [a, b, c, d] =
                cases::face_corners(face).map(|corner| self.value(cell.corner(corner)) - self.frame.level);
            if a > 0.0 { a * c > b * d } else { b * d > a * c }
        };
        (0..6).filter(|face| ambiguous >> face & 1 == 1).filter(is_joined).map(|face| 1 << face).sum()
    }

    pub fn case(&self, cell: Cell) -> &'static Case {
        cases::case(cell.inside, self.joined_faces(cell))
    }

    /// On the edge or diagonal between two corners, of which one is inside.
    pub fn crossing(&self, cell: Cell, [first, second]: [u8; 2], placement: Placement) -> Crossing {
        let frame = self.frame;
        let [inner, outer] = if cell.is_inside(first) { [first, second] } else { [second, first] };
        let (inner, outer) = (cell.corner(inner), cell.corner(outer));
        let way = (outer - inner).as_vec3();
        let (high, low) = (self.value(inner), self.value(outer));

        // The surface lies where the inside first ends: at the volume's border, at the level or at the crop box.
        let (mut share, mut gradient) = if !frame.in_volume(outer) {
            (0.5, (outer.clamp(IVec3::ONE, frame.size) - outer).as_vec3())
        } else if low > frame.level {
            (1.0, -way)
        } else {
            let share = (high - frame.level) / (high - low);
            let gradient = self.gradient(inner).lerp(self.gradient(outer), share);
            // Over a wall one voxel thin, central differences can point the wrong way along the edge.
            let along = way.with_z(frame.depth_mm(outer.z) - frame.depth_mm(inner.z));
            let rise = gradient.dot(along);
            (share, if rise < 0.0 { gradient } else { gradient + along * (low - high - rise) / along.length_squared() })
        };
        if frame.crop.is_some()
            && !frame.in_region(outer)
            && let Some(exit) = frame.crop_exit(inner, outer).filter(|exit| exit.0 < share)
        {
            (share, gradient) = exit;
        }
        // Values near the ends of single precision can make the share NaN.
        let share = if placement == Placement::Midpoint || share.is_nan() { 0.5 } else { share };
        Crossing { point: inner.as_vec3() + way * share.clamp(frame.end_gap, 1.0 - frame.end_gap), gradient }
    }

    /// By central differences, at a point in the volume.
    fn gradient(&self, point: IVec3) -> Vec3 {
        let (size, voxel) = (self.frame.size, point - 1);
        let (before, after) = ((voxel - 1).max(IVec3::ZERO), point.min(size - 1));
        let at = |x: i32, y: i32, z: i32| self.slice(z as usize)[(y * size.x + x) as usize];
        let IVec3 { x, y, z } = voxel;
        let depth_mm = self.frame.depth_mm(point.z + 1) - self.frame.depth_mm(point.z - 1);
        Vec3::new(
            (at(after.x, y, z) - at(before.x, y, z)) / 2.0,
            (at(x, after.y, z) - at(x, before.y, z)) / 2.0,
            (at(x, y, after.z) - at(x, y, before.z)) / depth_mm,
        )
    }
}
