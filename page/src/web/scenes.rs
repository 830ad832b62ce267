//! From the workspace to the renderers' draw data.

use glam::{DAffine3, DVec2};
use leptos::prelude::*;

use super::{Health, Session, Subject};
use crate::gpu::{
    Fused, Layer, MaskLayer, MeshLayer, MeshOutline, Offscreen, Overlay, Scene, Shared, SlicePlanes, SliceScene,
    VolumeTexture,
};
use crate::import::SeriesId;
use crate::preset::Preset;
use crate::transfer::Transfer;
use crate::view::{Bounds, Camera, Pages, Plane, Quality, Rendering, Role, SliceFrame, SliceView};
use crate::volume::{Grid, Sheet};
use crate::workspace::{Look, ViewKind};

/// One kind of work, such as segments, as the views show it.
pub(super) trait Contributor {
    /// Before each frame: starts what is out of date, through [`Session::before_next_frame`].
    fn keep_up(&self, _session: Session) {}

    fn add_to_slice(&self, _session: Session, _subject: &Subject, _scene: &mut SliceScene) {}

    fn add_to_space(&self, _session: Session, _subject: &Subject, _scene: &mut Scene) {}

    /// After the library has changed: frees what belongs to volumes that are no longer [open](Session::is_open).
    fn release(&self, _session: Session) {}

    /// After the device was lost: drops all that was on it.
    fn forget_device(&self, _session: Session) {}

    /// After a series has got another grid: it has grown by a later drop, or was opened at another resolution.
    fn regrid(&self, _session: Session, _series: SeriesId, _old: &Grid, _new: &Grid) {}
}

impl Subject {
    pub fn frame(&self, view: &SliceView, size_px: DVec2) -> SliceFrame {
        view.turned_frame(self.volume.grid(), self.look.turns.of(view.plane), self.look.crosshair, size_px)
    }

    pub fn pages(&self, plane: Plane) -> Pages {
        Pages::turned(self.volume.grid(), plane, self.look.turns.of(plane), self.look.crosshair)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(&self.volume.grid().lattice())
    }

    pub fn eye(&self, camera: &Camera, size_px: DVec2) -> crate::view::Eye {
        camera.eye([self.look.body, self.bounds()], self.look.crosshair, size_px)
    }

    pub(super) fn layer(&self, texture: Shared<VolumeTexture>) -> Layer {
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
            ramp,
            layer_windows: (0..layer_count).map(window_of_layer).collect(),
            planes: look
                .rendering
                .slice_planes
                .then(|| SlicePlanes { point: look.crosshair, normals: look.turns.normals() }),
            ..Layer::plain(texture, look.transfer.clone())
        }
    }
}

impl Session {
    /// For a change to what the views show that is no change to the workspace.
    pub fn redraw(self) {
        self.graphics_changed.notify();
    }

    /// Runs `work`, and then draws again. Until then the views count as unfinished.
    pub fn before_next_frame(self, work: impl Future<Output = ()> + 'static) {
        *self.awaited.write_value() += 1;
        self.is_drawing.set(true);
        wasm_bindgen_futures::spawn_local(async move {
            work.await;
            *self.awaited.write_value() -= 1;
            self.redraw();
        });
    }

    pub(super) fn is_awaiting(self) -> bool {
        self.awaited.get_value() > 0
            || self.health.get_untracked() == Health::Unknown
            || self.graphics.read_value().is_uploading()
    }

    /// The series that is fused with this one, and the way from its patient space to this one's.
    pub fn overlay_of(self, subject: &Subject) -> Option<(Subject, DAffine3)> {
        let overlay = self.subject(subject.look.fusion?.series)?;
        let alignment = self.with(|workspace| workspace.alignment(subject.id, overlay.id));
        Some((overlay, alignment.unwrap_or_default()))
    }

    /// `size` is in device pixels. `None` beyond the end of a run of slices.
    pub(super) fn slice_scene(self, subject: &Subject, frame: SliceFrame, size: [u32; 2]) -> Option<SliceScene> {
        if subject.look.slab.thickness_mm > 0.0 {
            // Without a texture, the CPU would have to project the slab.
            let overlay = self.overlay_of(subject).map(|(overlay, _)| overlay);
            for Subject { volume, look, .. } in overlay.iter().chain([subject]).filter(|it| it.volume.is_stack()) {
                self.texture_for_now(volume, look.phase);
            }
        }
        let mut scene = (frame.page < frame.page_count).then(|| self.lone_slice_scene(subject, frame, size))?;
        if let Some(((overlay, scene_from_patient), fused)) = self.overlay_of(subject).zip(subject.look.fusion) {
            let SliceScene { volume, phase, texture, ramp, segments, outlines, .. } =
                self.lone_slice_scene(&overlay, frame, size);
            scene.outlines.extend(outlines.into_iter().map(|outline| MeshOutline {
                scene_from_patient: scene_from_patient * outline.scene_from_patient,
                ..outline
            }));
            let fusion = fused.slices;
            scene.overlay = Some(Overlay { volume, phase, texture, ramp, scene_from_patient, fusion, segments });
        }
        Some(scene)
    }

    fn lone_slice_scene(self, subject: &Subject, frame: SliceFrame, size: [u32; 2]) -> SliceScene {
        let Subject { volume, look, .. } = subject;
        let mut scene = SliceScene {
            phase: look.phase,
            slab: look.slab,
            nearest: look.nearest,
            awaits_texture: self.graphics.read_value().is_uploading_first(volume),
            texture: self.graphics.read_value().ready_texture(volume, look.phase),
            ..SliceScene::new(volume.clone(), frame, look.ramp(volume), size)
        };
        self.contributors().iter().for_each(|contributor| contributor.add_to_slice(self, subject, &mut scene));
        scene
    }

    /// What a 3D view shows now; `None` if its series has no third dimension.
    pub(super) fn scene(self, subject: &Subject, camera: &Camera, size_px: DVec2) -> Option<Scene> {
        let mut scene = self.lone_scene(subject, camera, size_px)?;
        if let Some(((overlay, scene_from_patient), fused)) = self.overlay_of(subject).zip(subject.look.fusion)
            && self.teaching.read_value().lesson_of(subject.id).is_none()
            && let Some(Scene { layer, rendering, meshes, .. }) = self.lone_scene(&overlay, camera, size_px)
        {
            scene.meshes.extend(
                meshes
                    .into_iter()
                    .map(|mesh| MeshLayer { scene_from_patient: scene_from_patient * mesh.scene_from_patient, ..mesh }),
            );
            if let Some(layer) = layer.map(|layer| Layer { scene_from_patient, planes: None, ..layer }) {
                // A second layer needs a first, if only a clear one.
                let clear = || {
                    Some(Layer::plain(self.texture_for_now(&subject.volume, subject.look.phase)?, Transfer::default()))
                };
                scene.layer = scene.layer.take().or_else(clear);
                scene.fused = Some(Fused { layer, rendering, fusion: fused.space });
            }
        }
        Some(scene)
    }

    fn lone_scene(self, subject: &Subject, camera: &Camera, size_px: DVec2) -> Option<Scene> {
        let Subject { volume, look, .. } = Some(subject).filter(|subject| subject.volume.is_stack())?;
        let mut rendering = look.rendering;
        let is_needed = look.volume_visible || rendering.slice_planes;
        let mut layer =
            is_needed.then(|| self.texture_for_now(volume, look.phase)).flatten().map(|texture| subject.layer(texture));
        if let Some(layer) = layer.as_mut().filter(|_| !look.volume_visible) {
            // Only the slice planes remain.
            (layer.transfer, rendering.mode, rendering.mip_share) = (Transfer::default(), Default::default(), 0.0);
        }
        let mut scene = Scene { layer, ..Scene::new(subject.eye(camera, size_px), subject.bounds(), rendering) };
        self.contributors().iter().for_each(|contributor| contributor.add_to_space(self, subject, &mut scene));
        Some(scene)
    }

    /// The 3D view that saving and the panels mean: the focused one, or the first.
    pub fn space_view(self) -> Option<(usize, Subject, Camera)> {
        std::iter::once(self.focused_view()).chain(0..self.with(|workspace| workspace.views.len())).find_map(|view| {
            let ViewKind::Space(camera) = self.with(|workspace| workspace.view(view).kind) else { return None };
            Some((view, self.subject_of_view(view).filter(|subject| subject.volume.is_stack())?, camera))
        })
    }

    /// A square picture of the series in a preset, without its table unless the user keeps that.
    pub async fn thumbnail(self, subject: &Subject, preset: &Preset, side_px: u32) -> Option<Vec<u8>> {
        let look = Look { rendering: Rendering::default(), ..(*subject.look).clone() }
            .with_preset(preset.placed(&subject.histogram));
        let subject = Subject { look: look.into(), ..subject.clone() };
        let table = self.found_table(subject.id).await.map(|mask| MaskLayer { mask, role: Role::Hidden });
        let eye = subject.eye(&Camera::default().turned(-0.45, 0.12, 0.0).zoomed(1.05), DVec2::ONE);
        let draw = async || {
            let texture = self.texture(&subject.volume, subject.look.phase).await?;
            let layer = Layer { masks: Vec::from_iter(table.clone()), ..subject.layer(texture) };
            let scene = Scene::of_layer(layer, eye, subject.look.rendering);
            let style = scene.style(Quality { step_voxels: 0.7, ..scene.rendering.moving });
            Offscreen::like_a_view().picture(&self.gpu(), &scene, style, ([side_px; 2], 1), |_| ()).await
        };
        self.draw_3d(async || draw().await.map_err(|error| error.to_string())).await.ok()
    }
}
