//! What one view shows otherwise than the other views of its series.

use glam::{DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::view::{Plane, Slab, Turns};

use super::paths::PathView;
use super::{Look, ViewKind};

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct ViewSettings {
    /// The slab, the turn and the tilt below hold, and not the series'. While it is off, they are kept.
    pub is_apart: bool,
    pub slab: Slab,
    /// Of its plane, when it went apart.
    pub turn: DQuat,
    /// After that turn: about the view's horizontal, and about its vertical.
    pub tilt_degrees: DVec2,
    /// It shows its series without the one that is fused with that.
    pub hides_fusion: bool,
    /// See [`super::Workspace::path_view`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_path: Option<PathView>,
}

impl ViewSettings {
    /// For a view that is to stay in the images' own planes, however the series' are turned.
    pub fn upright() -> Self {
        Self { is_apart: true, ..Self::default() }
    }

    /// The look of a view of this kind.
    pub fn applied_to(&self, look: &Look, kind: ViewKind) -> Look {
        let mut look = Look { fusion: look.fusion.filter(|_| !self.hides_fusion), ..look.clone() };
        if let Some(plane) = kind.plane().filter(|_| self.is_apart) {
            let [right, down] = match plane {
                Plane::Axial | Plane::Acquired => [DVec3::X, DVec3::Y],
                Plane::Coronal => [DVec3::X, -DVec3::Z],
                Plane::Sagittal => [DVec3::Y, -DVec3::Z],
            };
            let tilt = |axis, degrees: f64| DQuat::from_axis_angle(axis, degrees.to_radians());
            let turn = self.turn * tilt(right, self.tilt_degrees.x) * tilt(down, self.tilt_degrees.y);
            (look.slab, look.turns) = (self.slab, Turns::alike(turn));
        }
        look
    }

    pub fn straightened(self) -> Self {
        Self { turn: DQuat::IDENTITY, tilt_degrees: DVec2::ZERO, on_path: self.on_path.map(PathView::reset), ..self }
    }

    pub fn is_sound(&self) -> bool {
        (0.0..=1e4).contains(&self.slab.thickness_mm)
            && self.on_path.is_none_or(|view| view.is_sound())
            && self.turn.is_normalized()
            && self.tilt_degrees.abs().cmple(DVec2::splat(180.0)).all()
    }
}
