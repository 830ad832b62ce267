//! What a surface can be made from.

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, EulerRot};
use serde::{Deserialize, Serialize};
use tomolens_analysis::segment::FineMask;
use tomolens_analysis::surface::extract::Inside;
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;

use crate::workspace::part::is_near;
use crate::workspace::segments::SegmentId;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", rename_all_fields = "camelCase")]
pub enum Source {
    Level(Level),
    Segment {
        segment: SegmentId,
        /// The phase whose values place the surface between the voxels; without one, the mask alone does.
        guiding_phase: Option<usize>,
    },
    File(Model),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Level {
    pub phase: usize,
    pub value: f64,
    pub inside: Inside,
    /// Whether the series' crop box applies, and what its 3D view leaves out.
    pub is_trimmed: bool,
}

/// The voxels of a segment that is gone, from which its surface is still made.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DeletedSegment {
    pub mask: Mask,
    pub fine_mask: Option<Arc<FineMask>>,
}

/// A mesh from a file, and where the user has put it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Model {
    #[serde(skip)]
    pub mesh: Shared<Mesh>,
    /// What it turns about, in the file's coordinates.
    pub center_mm: DVec3,
    /// About the patient's x, y and z axes, in that order.
    pub turn_degrees: DVec3,
    pub shift_mm: DVec3,
}

impl PartialEq for Model {
    /// The triangles are compared only with another copy, such as that from a saved file.
    fn eq(&self, other: &Self) -> bool {
        let place = |model: &Self| [model.center_mm, model.turn_degrees, model.shift_mm];
        place(self) == place(other) && (self.mesh == other.mesh || *self.mesh == *other.mesh)
    }
}

impl Source {
    pub fn level(&self) -> Option<Level> {
        if let Self::Level(level) = self { Some(*level) } else { None }
    }

    pub fn segment(&self) -> Option<SegmentId> {
        if let Self::Segment { segment, .. } = self { Some(*segment) } else { None }
    }

    /// Whether the surface wraps the air around the patient too.
    pub fn has_surroundings(&self) -> bool {
        self.level().is_some_and(|level| level.inside == Inside::Below)
    }

    pub(super) fn is_sound(&self) -> bool {
        match self {
            Self::Level(level) => level.value.is_finite(),
            Self::Segment { .. } => true,
            Self::File(model) => [model.center_mm, model.turn_degrees, model.shift_mm].into_iter().all(is_near),
        }
    }
}

impl Level {
    pub fn above(value: f64, phase: usize) -> Self {
        Self { phase, value, inside: Inside::Above, is_trimmed: true }
    }
}

impl Model {
    /// Where its file puts it.
    pub fn new(mesh: Mesh) -> Self {
        let [low, high] = mesh.bounds_mm().unwrap_or_default();
        let center_mm = low.midpoint(high).as_dvec3();
        Self { mesh: Shared::new(mesh), center_mm, turn_degrees: DVec3::ZERO, shift_mm: DVec3::ZERO }
    }

    pub fn patient_from_mesh(&self) -> DAffine3 {
        let [x, y, z] = self.turn_degrees.to_array().map(f64::to_radians);
        let turn = DQuat::from_euler(EulerRot::XYZEx, x, y, z);
        DAffine3::from_rotation_translation(turn, self.center_mm - turn * self.center_mm + self.shift_mm)
    }
}
