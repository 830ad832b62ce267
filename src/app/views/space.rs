//! The 3D view.

use futures::future::LocalBoxFuture;
use glam::{DVec2, DVec3};
use tomolens_core::transfer::Color;
use tomolens_core::view::{Camera, Navigation, Projection, round_length};
use tomolens_document::workspace::{Edit, ViewKind};
use tomolens_render::{Crosshair, Gpu, Picture, Progressive, Scene, Work};

use super::{Button, Content, DrawTarget, Drawn, Input, Renderer, View, Viewport, cuts};
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::tools::ToolId;

/// Of the sagittal, coronal and axial planes, which lie across x, y and z. `tokens.css` has the same.
pub const PLANE_COLORS: [Color; 3] = [Color::hex(0xf2c14e), Color::hex(0x5fcf8a), Color::hex(0xf07167)];
const RADIANS_PER_PX: f64 = 0.008;
const DEGREES_PER_KEY: f64 = 5.0;

impl View for Camera {
    fn projection(&self, series: &OpenSeries, size_px: DVec2) -> Projection {
        Projection::Space(series.eye(self, size_px), size_px)
    }

    fn shows_anything(&self, viewport: &Viewport) -> bool {
        viewport.series.volume.is_stack()
    }

    fn navigate(&self, viewport: &Viewport, input: Input) {
        let (series, is_flying) = (&viewport.series, self.navigation == Navigation::Fly);
        let set = |camera| viewport.set(ViewKind::Space(camera));
        let moved = |by: DVec2, factor: f64| {
            if is_flying {
                viewport.fly(DVec3::new(-by.x / 20.0, by.y / 20.0, -factor.ln() * 12.0));
            } else {
                set(self.panned(series.look.body, viewport.projection.size_px(), by).zoomed(factor));
            }
        };
        match input {
            Input::Drag(drag) if cuts::drag(viewport, &drag) => {}
            Input::Drag(drag) => match (drag.button, viewport.views.interface.tool.get_untracked()) {
                (Button::Left, _) if drag.control => viewport.drag_window(drag.by),
                (Button::Middle, _) | (Button::Left, ToolId::PAN) => moved(drag.by, 1.0),
                (Button::Right, _) | (Button::Left, ToolId::ZOOM) => moved(DVec2::ZERO, drag.zoom_factor()),
                (Button::Left, _) => {
                    let turn = drag.by * RADIANS_PER_PX * if is_flying { 0.5 } else { 1.0 };
                    set(self.turned(turn.x, turn.y, 0.0));
                }
            },
            Input::Pinch { by, factor, .. } => moved(by, factor),
            Input::Scroll { notches, .. } => moved(DVec2::ZERO, (-notches * 0.12).exp()),
            Input::DoubleClick(click) if click.shift => {
                let (document, id, crosshair) = (viewport.views.document, series.id, series.look.crosshair);
                viewport.pick(click.at, move |point| {
                    // In flight the crosshair is the camera, which stops short of the wall.
                    let point = point.map(|point| if is_flying { crosshair.lerp(point, 0.7) } else { point });
                    point.into_iter().for_each(|point| document.edit(id, Edit::Crosshair(point)));
                });
            }
            Input::DoubleClick(_) => viewport.views.toggle_maximized(viewport.index),
            Input::Press(_) | Input::Release(_) | Input::Hover(_) => {}
        }
    }

    fn step(&self, viewport: &Viewport, right: f64, down: f64) {
        viewport.turn(DVec3::new(right, down, 0.0));
    }

    fn point_at<'a>(&'a self, viewport: &'a Viewport, px: DVec2) -> LocalBoxFuture<'a, Option<DVec3>> {
        Box::pin(viewport.views.scenes.pick(&viewport.series, self, viewport.projection.size_px(), px))
    }

    fn casts_rays(&self) -> bool {
        true
    }

    fn content(&self, viewport: &Viewport, _: [u32; 2]) -> Option<Content> {
        Some(Content::Space(viewport.views.scenes.space(&viewport.series, self, viewport.projection.size_px())?.into()))
    }

    fn draw(&self, viewport: &Viewport, target: DrawTarget) -> Drawn {
        let scene = viewport.views.scenes.space(&viewport.series, self, viewport.projection.size_px());
        scene.map_or(Drawn::Nothing, |scene| draw(scene, target))
    }
}

pub(super) fn draw(scene: Scene, mut target: DrawTarget) -> Drawn {
    let (gpu, size) = (target.gpu, target.size.map(|side| (f64::from(side) * target.ray_share).ceil() as u32));
    target.renderer::<Progressive>().show(gpu, scene, size).map_or(Drawn::Nothing, Drawn::Begun)
}

/// These do nothing in a view that has no camera.
impl Viewport {
    /// By so many presses of a key, to the right, downwards and clockwise.
    pub fn turn(&self, steps: DVec3) {
        let [yaw, pitch, roll] = (steps * DEGREES_PER_KEY).to_array().map(f64::to_radians);
        self.kind.camera().into_iter().for_each(|camera| self.set(ViewKind::Space(camera.turned(yaw, pitch, roll))));
    }

    /// `voxels` are along the view's right, up and backwards.
    pub fn fly(&self, voxels: DVec3) {
        let (series, Some(camera)) = (&self.series, self.kind.camera()) else { return };
        let step_mm = 1.5 * series.volume.grid().lattice().spacing_mm().min_element();
        self.send(series.set_crosshair(series.look.crosshair + camera.patient_from_view * voxels * step_mm));
    }
}

impl Renderer for Progressive {
    fn picture(&self) -> Option<&Picture> {
        self.picture()
    }

    fn is_finished(&self) -> bool {
        self.is_finished()
    }

    fn samples(&self) -> Option<[u32; 2]> {
        self.samples()
    }

    fn refine(&mut self, gpu: &Gpu) -> Option<Work> {
        self.refine(gpu)
    }

    fn finished(&mut self, work: Work, ms: Option<f64>) {
        self.finished(work, ms);
    }

    /// For the picture that the view has now, which may be older than its camera.
    fn crosshair(&self, viewport: &Viewport, density: f64) -> Option<Crosshair> {
        let (scene, look, size_px) = (self.scene()?, &viewport.series.look, viewport.projection.size_px());
        let is_flying = viewport.kind.camera()?.navigation == Navigation::Fly;
        let is_taken_over = viewport.views.features.is_3d_taken_over(viewport.series.id);
        let [sagittal, coronal, axial] = PLANE_COLORS;
        (look.crosshair_in_3d && !is_flying && !is_taken_over).then(|| Crosshair {
            eye: scene.eye,
            bounds: scene.bounds,
            point: look.crosshair,
            normals: look.turns.normals(),
            // An axis has the colour that it has in the view from the front.
            colors: [axial, coronal, sagittal],
            tick_mm: round_length(
                30.0 * scene.eye.mm_per_px(scene.eye.depth_of(look.crosshair).abs().max(1e-3), size_px),
            ),
            pixel_density: density,
        })
    }
}
