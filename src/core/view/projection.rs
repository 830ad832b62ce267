//! How a view, slice or 3D, maps patient space to its pixels.

use glam::{DVec2, DVec3};

use super::{Eye, SliceFrame};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Projection {
    Slice(SliceFrame),
    /// With the view's size.
    Space(Eye, DVec2),
}

impl Projection {
    /// `None` for a point behind the eye.
    pub fn px(&self, point: DVec3) -> Option<DVec2> {
        match self {
            Self::Slice(frame) => Some(frame.px_from_patient(point)),
            Self::Space(eye, size_px) => eye.px_from_patient(point, *size_px),
        }
    }

    pub fn size_px(&self) -> DVec2 {
        match self {
            Self::Slice(frame) => frame.size_px,
            Self::Space(_, size_px) => *size_px,
        }
    }

    pub fn slice(&self) -> Option<SliceFrame> {
        if let Self::Slice(frame) = self { Some(*frame) } else { None }
    }

    pub fn mm_per_px(&self, at: DVec3) -> f64 {
        match self {
            Self::Slice(frame) => frame.mm_per_px,
            Self::Space(eye, size_px) => eye.mm_per_px(eye.depth_of(at), *size_px),
        }
    }

    /// The screen's right and down.
    pub fn axes(&self) -> [DVec3; 2] {
        match self {
            Self::Slice(frame) => [frame.right, frame.down],
            Self::Space(eye, _) => [DVec3::X, -DVec3::Y].map(|axis| eye.patient_from_view * axis),
        }
    }

    /// How far along `direction` a point goes when its image is dragged. What points at the viewer follows the drag's
    /// height.
    pub fn along(&self, point: DVec3, direction: DVec3, by_px: DVec2) -> f64 {
        let mm_per_px = self.mm_per_px(point);
        let image =
            self.px(point + direction * mm_per_px).zip(self.px(point)).map_or(DVec2::ZERO, |(to, from)| to - from);
        mm_per_px * if image.length() > 0.15 { by_px.dot(image) / image.length_squared() } else { by_px.y }
    }
}
