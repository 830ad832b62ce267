//! The 3D view's camera: what the user has set, and the eye that follows from it for a volume and a picture.

use glam::{DMat3, DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::geometry::Bounds;

const ORBIT_FOV_DEGREES: f64 = 30.0;
const FLIGHT_FOV_DEGREES: f64 = 90.0;

/// The side of the patient from which a standard view looks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    Anterior,
    Posterior,
    Left,
    Right,
    Superior,
    Inferior,
}

impl Side {
    pub const ALL: [Self; 6] =
        [Self::Anterior, Self::Posterior, Self::Left, Self::Right, Self::Superior, Self::Inferior];

    pub fn name(self) -> &'static str {
        ["Anterior", "Posterior", "Left", "Right", "Superior", "Inferior"][self as usize]
    }

    /// Turns the view's right, up and towards-the-viewer into patient directions.
    pub fn patient_from_view(self) -> DQuat {
        let (outward, up) = match self {
            Self::Anterior => (-DVec3::Y, DVec3::Z),
            Self::Posterior => (DVec3::Y, DVec3::Z),
            Self::Left => (DVec3::X, DVec3::Z),
            Self::Right => (-DVec3::X, DVec3::Z),
            Self::Superior => (DVec3::Z, -DVec3::Y),
            Self::Inferior => (-DVec3::Z, -DVec3::Y),
        };
        DQuat::from_mat3(&DMat3::from_cols(up.cross(outward), up, outward))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Navigation {
    Parallel,
    Perspective,
    /// The camera sits at the crosshair, with a wide lens, so that the slices show where it is.
    Fly,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Camera {
    pub patient_from_view: DQuat,
    /// From the middle of the body to the point that the camera turns about.
    pub pivot_mm: DVec3,
    /// At 1, the body fits.
    pub zoom: f64,
    pub navigation: Navigation,
}

impl Default for Camera {
    fn default() -> Self {
        let patient_from_view = Side::Anterior.patient_from_view();
        Self { patient_from_view, pivot_mm: DVec3::ZERO, zoom: 1.0, navigation: Navigation::Perspective }
    }
}

impl Camera {
    /// From the front, with the whole volume in sight.
    pub fn reset(self) -> Self {
        Self {
            navigation: if self.navigation == Navigation::Fly { Navigation::Perspective } else { self.navigation },
            ..Self::default()
        }
    }

    /// `framed` is what fits the picture at a zoom of 1, and `whole` all that there is to see.
    pub fn eye(&self, [framed, whole]: [Bounds; 2], crosshair: DVec3, size_px: DVec2) -> Eye {
        let pivot = if self.navigation == Navigation::Fly { crosshair } else { framed.center() + self.pivot_mm };
        let height_mm = self.height_mm(framed, size_px);
        let (distance_mm, lens) = match self.navigation {
            Navigation::Parallel => (whole.diagonal_mm() + self.pivot_mm.length(), Lens::Parallel { height_mm }),
            Navigation::Perspective => (
                height_mm / 2.0 / (ORBIT_FOV_DEGREES.to_radians() / 2.0).tan(),
                Lens::Perspective { fov_degrees: ORBIT_FOV_DEGREES },
            ),
            Navigation::Fly => (0.0, Lens::Perspective { fov_degrees: FLIGHT_FOV_DEGREES }),
        };
        let position = pivot + self.patient_from_view * DVec3::Z * distance_mm;
        Eye { position, patient_from_view: self.patient_from_view, lens }
    }

    /// What the picture spans at the pivot. It does not depend on the direction, so that turning never zooms.
    fn height_mm(&self, framed: Bounds, size_px: DVec2) -> f64 {
        let [width, depth, height] = (framed.max - framed.min).to_array();
        // With perspective, the near side looks wider than the middle.
        let across = 1.1 * width.max(depth);
        (height + 0.22 * across).max(0.75 * across).max(across * size_px.y / size_px.x.max(1.0)) / self.zoom
    }

    /// Turns about the view's up, right and line of sight. In flight the camera turns, otherwise the volume does.
    pub fn turned(self, yaw: f64, pitch: f64, roll: f64) -> Self {
        let turn = DQuat::from_rotation_y(-yaw) * DQuat::from_rotation_x(-pitch) * DQuat::from_rotation_z(-roll);
        Self { patient_from_view: (self.patient_from_view * turn).normalize(), ..self }
    }

    pub fn panned(self, framed: Bounds, size_px: DVec2, by_px: DVec2) -> Self {
        let by_mm = DVec3::new(-by_px.x, by_px.y, 0.0) * self.height_mm(framed, size_px) / size_px.y.max(1.0);
        Self { pivot_mm: self.pivot_mm + self.patient_from_view * by_mm, ..self }
    }

    /// From above and a little to the left, with all of `shown` in sight. From the front, layers are seen edge on.
    pub fn raised(self, framed: Bounds, shown: Bounds) -> Self {
        let front = Self { pivot_mm: shown.center() - framed.center(), ..self.reset() };
        front.turned(-0.42, 0.5, 0.0).zoomed(0.78 * framed.diagonal_mm() / shown.diagonal_mm().max(1e-3))
    }

    /// From the same side, filled by `shown` and turning about its middle.
    pub fn framing(self, framed: Bounds, shown: Bounds) -> Self {
        let whole = Self { pivot_mm: shown.center() - framed.center(), zoom: 1.0, ..self };
        whole.zoomed(whole.height_mm(framed, DVec2::ONE) / (1.15 * whole.height_mm(shown, DVec2::ONE)).max(1e-3))
    }

    /// On the way to another, which it equals at a share of 1. It keeps its own navigation.
    pub fn towards(self, other: Self, share: f64) -> Self {
        Self {
            patient_from_view: self.patient_from_view.slerp(other.patient_from_view, share),
            pivot_mm: self.pivot_mm.lerp(other.pivot_mm, share),
            zoom: self.zoom * (other.zoom / self.zoom).powf(share),
            ..self
        }
    }

    pub fn zoomed(self, factor: f64) -> Self {
        Self { zoom: (self.zoom * factor).clamp(0.2, 50.0), ..self }
    }
}

/// Both measures are vertical.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Lens {
    Parallel { height_mm: f64 },
    Perspective { fov_degrees: f64 },
}

/// Where a picture is taken from. It sees nothing behind its position.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Eye {
    pub position: DVec3,
    pub patient_from_view: DQuat,
    pub lens: Lens,
}

impl Eye {
    /// `None` where the three do not fix a direction.
    pub fn looking_at(position: DVec3, target: DVec3, up: DVec3, lens: Lens) -> Option<Self> {
        let backward = (position - target).try_normalize()?;
        let right = up.try_normalize()?.cross(backward);
        let right = (right.length() > 1e-9).then(|| right.normalize())?;
        let patient_from_view = DQuat::from_mat3(&DMat3::from_cols(right, backward.cross(right), backward));
        Some(Self { position, patient_from_view, lens })
    }

    pub fn forward(&self) -> DVec3 {
        self.patient_from_view * -DVec3::Z
    }

    pub fn depth_of(&self, point: DVec3) -> f64 {
        (point - self.position).dot(self.forward())
    }

    /// The picture's height: in millimetres, or with perspective in millimetres for each one of depth.
    pub fn film_height(&self) -> f64 {
        match self.lens {
            Lens::Parallel { height_mm } => height_mm,
            Lens::Perspective { fov_degrees } => 2.0 * (fov_degrees.to_radians() / 2.0).tan(),
        }
    }

    pub fn mm_per_px(&self, depth_mm: f64, size_px: DVec2) -> f64 {
        self.film_height() / size_px.y * if matches!(self.lens, Lens::Parallel { .. }) { 1.0 } else { depth_mm }
    }

    /// `None` for a point behind the eye.
    pub fn px_from_patient(&self, point: DVec3, size_px: DVec2) -> Option<DVec2> {
        let view = self.patient_from_view.inverse() * (point - self.position);
        (view.z < -1e-3).then(|| DVec2::new(view.x, -view.y) / self.mm_per_px(-view.z, size_px) + size_px / 2.0)
    }

    pub fn patient_from_px(&self, px: DVec2, depth_mm: f64, size_px: DVec2) -> DVec3 {
        let across = (px - size_px / 2.0) * self.mm_per_px(depth_mm, size_px);
        self.position + self.patient_from_view * DVec3::new(across.x, -across.y, -depth_mm)
    }
}
