//! Oblique reformats: how the three planes through the crosshair are turned.

use glam::{DAffine3, DMat3, DQuat, DVec3};
use serde::{Deserialize, Serialize};

use super::Plane;

/// Of the axial, coronal and sagittal plane. They stay at right angles, but each has its own twist, so that the
/// picture in which the user turns the arms stands still.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Turns([DQuat; 3]);

impl Turns {
    /// All three planes, turned as one body.
    pub fn alike(turn: DQuat) -> Self {
        Self([turn; 3])
    }

    /// The acquired plane is never turned.
    pub fn of(&self, plane: Plane) -> DQuat {
        self.0.get(plane as usize).copied().unwrap_or(DQuat::IDENTITY)
    }

    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    pub fn is_sound(&self) -> bool {
        self.0.iter().all(|turn| turn.is_normalized())
    }

    /// With the arms in the view of `plane` turned about `normal`, which is that view's.
    pub fn turned(mut self, plane: Plane, normal: DVec3, radians: f64) -> Self {
        for other in Plane::ANATOMICAL.into_iter().filter(|&other| other != plane) {
            self.0[other as usize] = (DQuat::from_axis_angle(normal, radians) * self.of(other)).normalize();
        }
        self
    }

    /// The same planes, in the space to which a rigid motion leads.
    pub fn carried(self, motion: DAffine3) -> Self {
        Self(self.0.map(|turn| (DQuat::from_mat3(&motion.matrix3) * turn).normalize()))
    }

    /// The normals of the sagittal, coronal and axial plane: x, y and z, turned.
    pub fn normals(&self) -> DMat3 {
        let [axial, coronal, sagittal] = self.0;
        DMat3::from_cols(sagittal * DVec3::X, coronal * DVec3::Y, axial * DVec3::Z)
    }
}
