//! Where a shape can be gripped, and what dragging each grip does.

use std::f64::consts::PI;

use glam::{DQuat, DVec2, DVec3};

use super::{Pose, Shape};

/// Around a rectangle.
pub(super) const CORNERS: [DVec2; 4] = [DVec2::NEG_ONE, DVec2::new(1.0, -1.0), DVec2::ONE, DVec2::new(-1.0, 1.0)];

const FREEHAND_HANDLES: usize = 8;

/// The local direction of an ellipse's end or of a box's face.
pub(super) fn outward(handle: usize) -> DVec3 {
    DVec3::AXES[handle / 2 % 3] * if handle % 2 == 1 { 1.0 } else { -1.0 }
}

/// The indices of the points of a freehand outline that carry a handle.
fn gripped(count: usize) -> impl Iterator<Item = usize> {
    (0..count).step_by(count.div_ceil(FREEHAND_HANDLES).max(1))
}

impl Shape {
    /// By their index. A sphere has one at its centre, and one on its rim towards the unit vector `right`.
    pub fn handles(&self, right: DVec3) -> Vec<DVec3> {
        match self {
            Self::Ellipse { pose, radii_mm } => {
                (0..4).map(|end| pose.patient(outward(end) * radii_mm.extend(0.0))).collect()
            }
            Self::Rectangle { pose, half_mm } => CORNERS.map(|it| pose.patient((it * half_mm).extend(0.0))).into(),
            Self::Freehand { pose, points_mm } => {
                gripped(points_mm.len()).map(|index| pose.patient(points_mm[index].extend(0.0))).collect()
            }
            Self::Sphere { center, radius_mm } => vec![*center, center + right * radius_mm],
            Self::Circle { pose, radius_mm } => (0..4).map(|end| pose.patient(outward(end) * radius_mm)).collect(),
            Self::Box { pose, half_mm } => (0..6).map(|face| pose.patient(outward(face) * half_mm)).collect(),
            placed => placed.points().to_vec(),
        }
    }

    /// With a handle as near to `to` as the shape allows: a flat region keeps its plane, and the far side stays.
    /// A drag applies this to the shape as it was at the press.
    pub fn dragged(mut self, handle: usize, to: DVec3) -> Self {
        match (&mut self, handle) {
            (Self::Ellipse { pose, radii_mm }, ..4) => {
                // The axis follows the handle, so that an ellipse can be laid along a lesion.
                let fixed = -outward(handle).truncate() * *radii_mm;
                let axis = pose.local(to).truncate() - fixed;
                let turn = axis.try_normalize().map_or(0.0, |along| outward(handle).truncate().angle_to(along));
                let patient_from_local = (pose.patient_from_local * DQuat::from_rotation_z(turn)).normalize();
                *pose = Pose { patient_from_local, ..pose.shifted((fixed + axis / 2.0).extend(0.0)) };
                radii_mm[handle / 2] = axis.length() / 2.0;
            }
            (Self::Rectangle { pose, half_mm }, ..4) => {
                let (fixed, corner) = (-CORNERS[handle] * *half_mm, pose.local(to).truncate());
                (*pose, *half_mm) = (pose.shifted(fixed.midpoint(corner).extend(0.0)), (corner - fixed).abs() / 2.0);
            }
            (Self::Freehand { pose, points_mm }, _) => pull(points_mm, handle, pose.local(to).truncate()),
            (Self::Circle { pose, radius_mm }, ..4) => *radius_mm = pose.local(to).truncate().length(),
            (Self::Axes(ends), ..4) => *ends = with_end_at(*ends, handle, to),
            (Self::Sphere { center, .. }, 0) => *center = to,
            (Self::Sphere { center, radius_mm }, 1) => *radius_mm = center.distance(to),
            (Self::Box { pose, half_mm }, ..6) => {
                let (fixed, face) = (-half_mm[handle / 2], pose.local(to).dot(outward(handle)));
                *pose = pose.shifted(outward(handle) * fixed.midpoint(face));
                half_mm[handle / 2] = (face - fixed).abs() / 2.0;
            }
            (placed, _) => placed.points_mut().get_mut(handle).into_iter().for_each(|point| *point = to),
        }
        self
    }
}

/// The points around the handle follow it less and less, as far as the neighbouring handles.
fn pull(points: &mut [DVec2], handle: usize, to: DVec2) {
    let count = points.len();
    let Some(held) = gripped(count).nth(handle) else { return };
    let (by, reach) = (to - points[held], count.div_ceil(FREEHAND_HANDLES) as f64);
    for (index, point) in points.iter_mut().enumerate() {
        let apart = index.abs_diff(held).min(count - index.abs_diff(held)) as f64;
        *point += by * (1.0 + (PI * (apart / reach).min(1.0)).cos()) / 2.0;
    }
}

/// The two axes keep their angle: the short one turns with the long one, and slides along it with either of its ends.
fn with_end_at(mut ends: [DVec3; 4], handle: usize, to: DVec3) -> [DVec3; 4] {
    let direction = |ends: &[DVec3; 4]| (ends[1] - ends[0]).try_normalize();
    let (before, from) = (direction(&ends), std::mem::replace(&mut ends[handle], to));
    match before.zip(direction(&ends)) {
        Some((before, after)) if handle < 2 => {
            let (turn, fixed) = (DQuat::from_rotation_arc(before, after), ends[1 - handle]);
            ends[2..].iter_mut().for_each(|end| *end = fixed + turn * (*end - fixed));
        }
        Some((along, _)) => ends[handle ^ 1] += along * along.dot(to - from),
        None => {}
    }
    ends
}
