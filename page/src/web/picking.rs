//! What a pixel of a 3D view shows.

use glam::DVec2;
use leptos::prelude::GetUntracked;

use super::{Health, Session, Subject};
use crate::gpu::Offscreen;
use crate::view::{Camera, Lighting, Quality};

impl Session {
    /// The patient point that a pixel of a 3D view shows.
    pub async fn pick(self, subject: &Subject, camera: &Camera, size_px: DVec2, px: DVec2) -> Option<glam::DVec3> {
        let mut scene =
            self.scene(subject, camera, size_px).filter(|_| self.health.get_untracked() == Health::Sound)?;
        // What nothing cuts is an instrument or an aid, and a dragged handle must not stick to its own needle.
        scene.meshes.retain(|mesh| mesh.cropped || mesh.clipped);
        scene.lines.clear();
        let style = scene.style(Quality { lighting: Lighting::Off, ..scene.rendering.resting });
        let hits = Offscreen::default().hits(&self.gpu(), &scene, style, size_px, (px - 0.5, [1, 1])).await.ok()?;
        hits.into_iter().flatten().next().map(|hit| hit.point)
    }
}
