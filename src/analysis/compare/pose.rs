//! A rigid alignment as the six numbers that a person adjusts.

use glam::{DAffine3, DQuat, DVec3, EulerRot};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Pose {
    /// Of the pivot.
    pub shift_mm: DVec3,
    /// About the patient's x, y and z through the pivot, in that order.
    pub turn_degrees: DVec3,
}

impl Pose {
    /// `pivot` is in the space of the moving series.
    pub fn of(fixed_from_moving: DAffine3, pivot: DVec3) -> Self {
        let (x, y, z) = DQuat::from_mat3(&fixed_from_moving.matrix3).normalize().to_euler(EulerRot::XYZEx);
        Self {
            shift_mm: fixed_from_moving.transform_point3(pivot) - pivot,
            turn_degrees: DVec3::new(x, y, z).map(f64::to_degrees),
        }
    }

    pub fn fixed_from_moving(self, pivot: DVec3) -> DAffine3 {
        let DVec3 { x, y, z } = self.turn_degrees.map(f64::to_radians);
        DAffine3::from_rotation_translation(DQuat::from_euler(EulerRot::XYZEx, x, y, z), pivot + self.shift_mm)
            * DAffine3::from_translation(-pivot)
    }
}
