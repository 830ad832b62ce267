//! From the workspace to the renderers' draw data.

use glam::DVec2;
use leptos::prelude::ReadValue;

use super::{Session, Subject};
use crate::gpu::{Layer, MeshLayer, Offscreen, Scene, Shared, VolumeTexture};
use crate::preset::Preset;
use crate::transfer::Transfer;
use crate::view::{Bounds, Camera, Lighting, Quality, Rendering};
use crate::volume::Sheet;
use crate::workspace::{Look, ViewKind};

impl Subject {
    pub fn bounds(&self) -> Bounds {
        Bounds::around(&self.volume.grid().lattice())
    }

    pub fn eye(&self, camera: &Camera, size_px: DVec2) -> crate::view::Eye {
        camera.eye([self.look.body, self.bounds()], self.look.crosshair, size_px)
    }

    fn layer(&self, texture: Shared<VolumeTexture>) -> Layer {
        let Self { volume, look, .. } = self;
        let (grid, lattice) = (volume.grid(), texture.plan.lattice);
        let window_of_layer =
            |layer| look.window_of(volume, Some(grid.nearest_slice(Sheet::layer(&lattice, layer).origin)));
        let layer_count = if look.rendering.slice_windows { lattice.size[2] } else { 0 };
        let mut ramp = look.rendering.uses_window().then(|| look.ramp(volume));
        if let Some(ramp) = ramp.as_mut().filter(|_| look.rendering.slice_windows) {
            ramp.window = look.window;
        }
        Layer {
            texture,
            transfer: look.transfer.clone(),
            ramp,
            layer_windows: (0..layer_count).map(window_of_layer).collect(),
            planes_point: look.rendering.slice_planes.then_some(look.crosshair),
        }
    }
}

impl Session {
    /// What a 3D view shows now; `None` if its series has no third dimension.
    pub(super) fn scene(self, subject: &Subject, camera: &Camera, size_px: DVec2) -> Option<Scene> {
        let Subject { id, volume, look, .. } = Some(subject).filter(|subject| subject.volume.is_stack())?;
        let mut rendering = look.rendering;
        let is_needed = look.volume_visible || rendering.slice_planes;
        let mut layer =
            is_needed.then(|| self.texture_for_now(volume, look.phase)).flatten().map(|texture| subject.layer(texture));
        if let Some(layer) = layer.as_mut().filter(|_| !look.volume_visible) {
            // Only the slice planes remain.
            (layer.transfer, rendering.mode, rendering.mip_share) = (Transfer::default(), Default::default(), 0.0);
        }
        let surfaces = self.with(|workspace| workspace.surfaces.clone());
        let meshes = surfaces.iter().filter(|surface| surface.series == *id && surface.visible).filter_map(|surface| {
            Some(MeshLayer { mesh: self.graphics.read_value().ready_mesh(surface.id)?, color: surface.color })
        });
        Some(Scene {
            eye: subject.eye(camera, size_px),
            bounds: subject.bounds(),
            rendering,
            layer,
            meshes: meshes.collect(),
        })
    }

    /// The 3D view that saving and the panels mean: the focused one, or the first.
    pub fn space_view(self) -> Option<(usize, Subject, Camera)> {
        std::iter::once(self.focused_view()).chain(0..self.with(|workspace| workspace.views.len())).find_map(|view| {
            let ViewKind::Space(camera) = self.with(|workspace| workspace.views[view].kind) else { return None };
            Some((view, self.subject_of_view(view).filter(|subject| subject.volume.is_stack())?, camera))
        })
    }

    /// The patient point that a pixel of a 3D view shows.
    pub async fn pick(self, subject: &Subject, camera: &Camera, size_px: DVec2, px: DVec2) -> Option<glam::DVec3> {
        let mut scene = self.scene(subject, camera, size_px)?;
        if scene.layer.is_none() {
            // Meshes alone are picked through a volume that is clear.
            scene.layer =
                Some(Layer::plain(self.texture(&subject.volume, subject.look.phase).await.ok()?, Transfer::default()));
            scene.rendering =
                Rendering { crop: scene.rendering.crop, clip: scene.rendering.clip, ..Rendering::default() };
        }
        let style = scene.style(Quality { lighting: Lighting::Off, ..scene.rendering.resting });
        let hits = Offscreen::default().hits(&self.gpu(), &scene, style, size_px, (px - 0.5, [1, 1])).await.ok()?;
        hits.into_iter().flatten().next().map(|hit| hit.point)
    }

    /// A square picture of the series in a preset.
    pub async fn thumbnail(self, subject: &Subject, preset: &Preset, side_px: u32) -> Option<Vec<u8>> {
        let look = Look { rendering: Rendering::default(), ..(*subject.look).clone() }
            .with_preset(preset.placed(&subject.histogram));
        let subject = Subject { look: look.into(), ..subject.clone() };
        let texture = self.texture(&subject.volume, subject.look.phase).await.ok()?;
        let eye = subject.eye(&Camera::default().turned(-0.45, 0.12, 0.0).zoomed(1.05), DVec2::ONE);
        let scene = Scene::of_layer(subject.layer(texture), eye, subject.look.rendering);
        let style = scene.style(Quality { step_voxels: 0.7, ..scene.rendering.moving });
        Offscreen::default().picture(&self.gpu(), &scene, style, ([side_px; 2], 1), |_| ()).await.ok()
    }
}
