//! From the workspace to the renderers' draw data.

use derive_new::new;
use glam::{DVec2, DVec3};
use tomolens_core::shared::Shared;
use tomolens_core::transfer::Transfer;
use tomolens_core::view::{Camera, Lighting, Quality, Ribbon, SliceFrame, Surroundings};
use tomolens_render::{
    CurvedScene, Environment, Fused, Layer, MeshLayer, MeshOutline, Offscreen, Overlay, Scene, SliceScene,
    VolumeTexture,
};

use super::{Frames, Graphics, Health};
use crate::features::{Feature, Features};
use crate::library::{Library, OpenSeries};
use crate::platform::Clock;
use crate::reactive::*;
use crate::{Error, Result};

#[derive(new)]
pub struct Scenes {
    clock: &'static dyn Clock,
    graphics: &'static Graphics,
    frames: &'static Frames,
    library: &'static Library,
    features: &'static Features,
}

impl Scenes {
    /// Whether anything that the views are to show is still on its way.
    pub fn are_incomplete(&self) -> bool {
        self.frames.awaits_work()
            || self.graphics.health.get_untracked() == Health::Unknown
            || self.graphics.device().textures.is_uploading()
    }

    /// `size` is in device pixels. `None` beyond the end of a run of slices.
    pub fn slice(&self, series: &OpenSeries, frame: SliceFrame, size: [u32; 2]) -> Option<SliceScene> {
        let overlay = self.library.overlay_of(series);
        if series.look.slab.thickness_mm > 0.0 {
            // Without a texture, the CPU would have to project the slab.
            for it in overlay.iter().map(|(overlay, _)| overlay).chain([series]).filter(|it| it.volume.is_stack()) {
                self.texture_of(it);
            }
        }
        let mut scene = (frame.page < frame.page_count).then(|| self.lone_slice(series, frame, size))?;
        if let Some(((overlay, scene_from_patient), fused)) = overlay.zip(series.look.fusion) {
            let SliceScene { volume, phase, texture, ramp, segments, outlines, .. } =
                self.lone_slice(&overlay, frame, size);
            scene.outlines.extend(outlines.into_iter().map(|outline| MeshOutline {
                scene_from_patient: scene_from_patient * outline.scene_from_patient,
                ..outline
            }));
            let fusion = fused.slices;
            scene.overlay = Some(Overlay { volume, phase, texture, ramp, scene_from_patient, fusion, segments });
        }
        Some(scene)
    }

    /// `frame` lies in the ribbon's flat space. `None` until the voxels are on the GPU.
    pub fn curved(
        &self,
        series: &OpenSeries,
        ribbon: &Shared<Ribbon>,
        frame: SliceFrame,
        size: [u32; 2],
    ) -> Option<CurvedScene> {
        self.library.overlay_of(series).inspect(|(overlay, _)| _ = self.texture_of(overlay));
        self.texture_of_phase(series, series.look.phase)?;
        Some(CurvedScene { ribbon: ribbon.clone(), flat: self.slice(series, frame, size)? })
    }

    /// Begins its upload, if it is not there.
    pub fn texture_of_phase(&self, series: &OpenSeries, phase: usize) -> Option<Shared<VolumeTexture>> {
        let textures = &self.graphics.device().textures;
        textures.get_or_last(&series.volume, phase).and_then(|_| textures.ready(&series.volume, phase))
    }

    fn lone_slice(&self, series: &OpenSeries, frame: SliceFrame, size: [u32; 2]) -> SliceScene {
        let (OpenSeries { volume, look, .. }, device) = (series, self.graphics.device());
        let mut scene = SliceScene {
            phase: look.phase,
            slab: look.slab,
            nearest: look.nearest,
            awaits_texture: device.textures.is_uploading_first(volume),
            texture: device.textures.ready(volume, look.phase),
            ..SliceScene::new(volume.clone(), frame, look.ramp(volume), size)
        };
        self.features.each(|feature| feature.add_to_slice(series, &mut scene));
        scene
    }

    /// What a 3D view shows now; `None` if its series has no third dimension.
    pub fn space(&self, series: &OpenSeries, camera: &Camera, size_px: DVec2) -> Option<Scene> {
        let mut scene = self.lone_space(series, camera, size_px)?;
        if let Some(((overlay, scene_from_patient), fused)) = self.library.overlay_of(series).zip(series.look.fusion)
            && !self.features.is_3d_taken_over(series.id)
            && let Some(Scene { layer, rendering, meshes, .. }) = self.lone_space(&overlay, camera, size_px)
        {
            let placed = |mesh: MeshLayer| MeshLayer {
                scene_from_patient: scene_from_patient * mesh.scene_from_patient,
                ..mesh
            };
            scene.meshes.extend(meshes.into_iter().map(placed));
            if let Some(layer) = layer.map(|layer| Layer { scene_from_patient, planes: None, ..layer }) {
                // A second layer needs a first, if only a clear one.
                let clear = || Some(Layer::plain(self.texture_of(series)?, Transfer::default()));
                scene.layer = scene.layer.take().or_else(clear);
                scene.fused = Some(Fused { layer, rendering, fusion: fused.space });
            }
        }
        Some(scene)
    }

    fn lone_space(&self, series: &OpenSeries, camera: &Camera, size_px: DVec2) -> Option<Scene> {
        let look = &Some(series).filter(|series| series.volume.is_stack())?.look;
        let mut rendering = look.rendering;
        let is_needed = look.volume_visible || rendering.slice_planes;
        let mut layer = is_needed.then(|| self.texture_of(series)).flatten().map(|texture| series.layer(texture));
        if let Some(layer) = layer.as_mut().filter(|_| !look.volume_visible) {
            // Only the slice planes remain.
            (layer.transfer, rendering.mode, rendering.mip_share) = (Transfer::default(), Default::default(), 0.0);
        }
        let panorama = look.panorama.clone().filter(|_| rendering.photography.surroundings == Surroundings::Panorama);
        let (environment, focus) =
            (panorama.map(Environment::Opened), (rendering.photography.aperture > 0.0).then_some(look.crosshair));
        let mut scene =
            Scene { layer, environment, focus, ..Scene::new(series.eye(camera, size_px), series.bounds(), rendering) };
        self.features.each(|feature| feature.add_to_space(series, &mut scene));
        Some(scene)
    }

    fn texture_of(&self, series: &OpenSeries) -> Option<Shared<VolumeTexture>> {
        self.graphics.device().textures.get_or_last(&series.volume, series.look.phase)
    }

    /// [`Self::space`], once all of it is on the GPU.
    pub async fn finished_space(&self, series: &OpenSeries, camera: &Camera, size_px: DVec2) -> Result<Scene> {
        self.graphics.device().textures.get(&series.volume, series.look.phase).await?;
        while self.library.is_open(&series.volume) {
            // Making a scene may start work that it needs.
            let scene = self.space(series, camera, size_px).ok_or(Error::Unavailable("this series has no 3D view"))?;
            self.features.each(Feature::update);
            if !self.are_incomplete() {
                return Ok(scene);
            }
            self.clock.sleep(50).await;
        }
        Err(Error::SeriesClosed)
    }

    /// The patient point that a pixel of a 3D view shows.
    pub async fn pick(&self, series: &OpenSeries, camera: &Camera, size_px: DVec2, px: DVec2) -> Option<DVec3> {
        self.pick_in(self.space(series, camera, size_px)?, size_px, px).await
    }

    pub async fn pick_in(&self, scene: Scene, size_px: DVec2, px: DVec2) -> Option<DVec3> {
        let mut scene = Some(scene).filter(|_| self.graphics.is_sound())?;
        // What nothing cuts is an instrument or an aid, and a dragged handle must not stick to its own needle.
        scene.meshes.retain(|mesh| mesh.cropped || mesh.clipped);
        scene.lines.clear();
        let style = scene.style(Quality { lighting: Lighting::Off, ..scene.rendering.resting });
        let gpu = self.graphics.gpu();
        let hits = Offscreen::default().hits(&gpu, &scene, style, size_px, (px - 0.5, [1, 1])).await.ok()?;
        hits.into_iter().flatten().next().map(|hit| hit.point)
    }
}
