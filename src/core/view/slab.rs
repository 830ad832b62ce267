//! Thick slices: a stack of planes around a slice view's own, projected onto it.

use serde::{Deserialize, Serialize};

use super::SliceFrame;
use crate::volume::Lattice;

/// Bounds the work for one pixel.
const MOST_PLANES_A_SIDE: f64 = 512.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SlabMode {
    #[default]
    Mip,
    Minip,
    Average,
}

impl SlabMode {
    pub const ALL: [Self; 3] = [Self::Mip, Self::Minip, Self::Average];

    pub fn name(self) -> &'static str {
        ["MIP", "MinIP", "Average"][self as usize]
    }
}

/// It reaches half its thickness to either side of the plane. The default, with none, is the plane alone.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Slab {
    pub thickness_mm: f64,
    pub mode: SlabMode,
}

impl Slab {
    /// A thin slice becomes a slab of a usual thickness, or the mode would change nothing.
    pub fn in_mode(self, mode: SlabMode) -> Self {
        Self { mode, thickness_mm: if self.thickness_mm > 0.0 { self.thickness_mm } else { 10.0 } }
    }

    /// The millimetres from one of its planes to the next, and their number on either side of the view's own.
    pub fn planes(&self, lattice: &Lattice, frame: &SliceFrame) -> (f64, u32) {
        let voxel_from_patient = lattice.patient_from_voxel.inverse();
        let per_mm = voxel_from_patient.transform_vector3(frame.normal());
        let axis = per_mm.abs().max_position();
        let place = voxel_from_patient.transform_point3(frame.center)[axis];
        // Planes through the voxels' centres meet every extreme. Others must lie closer together.
        let meets_voxels = per_mm[axis].abs() > 0.9999 * per_mm.length() && (place - place.round()).abs() < 0.06;
        let [low, high] = lattice.span_along(frame.normal()).map(|end| (end - frame.center.dot(frame.normal())).abs());
        let reach_mm = (self.thickness_mm / 2.0).max(0.0).min(low.max(high));
        let step_mm = (if meets_voxels { 1.0 } else { 0.5 } / per_mm.length()).max(reach_mm / MOST_PLANES_A_SIDE);
        (step_mm, (reach_mm / step_mm + 1e-6) as u32)
    }
}
