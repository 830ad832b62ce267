//! Draws each view into its picture, and the pictures onto the canvas.

use leptos::prelude::*;

use super::{Renderer, State};
use crate::gpu::{self, Crosshair, Picture, Viewport, Work};
use crate::transfer::Color;
use crate::view::{Camera, Navigation, Rect, SliceView, round_length};
use crate::web::{Subject, now_ms};
use crate::workspace::ViewKind;

/// Of the sagittal, coronal and axial planes, which lie across x, y and z. `tokens.css` has the same.
pub const PLANE_COLORS: [Color; 3] = [Color::hex(0xf2c14e), Color::hex(0x5fcf8a), Color::hex(0xf07167)];

/// Bands that are done reach the canvas this often.
const PRESENT_MS: f64 = 200.0;

impl State {
    /// Left, top, width and height on the canvas.
    fn place_of(&self, tile: Rect) -> [u32; 4] {
        let ([left, top, width, height], [right, bottom]) = (tile.device_pixels(self.density), self.canvas_size);
        [left, top, width.min(right.saturating_sub(left)).max(1), height.min(bottom.saturating_sub(top)).max(1)]
    }

    fn size_of(&self, tile: Rect) -> [u32; 2] {
        let [_, _, width, height] = self.place_of(tile);
        [width, height]
    }

    pub(super) fn is_catching_up(&self) -> bool {
        let lacks_picture = |view: &Renderer| matches!(view, Renderer::Space(space) if space.picture().is_none());
        let is_blank = self.renderers.iter().all(|view| matches!(view, Renderer::Idle));
        is_blank || self.overdue_view.is_some() || self.renderers.iter().any(lacks_picture)
    }

    pub(super) fn unfinished_view(&self) -> Option<usize> {
        self.renderers
            .iter()
            .position(|renderer| matches!(renderer, Renderer::Space(renderer) if !renderer.is_finished()))
    }

    pub(super) fn draw_slice(&mut self, view: usize, subject: &Subject, slice: SliceView, tile: Rect) -> bool {
        let Some(scene) = self.session.slice_scene(subject, subject.frame(&slice, tile.size), self.size_of(tile))
        else {
            self.renderers[view] = Renderer::Idle;
            return false;
        };
        let mut renderer = match std::mem::take(&mut self.renderers[view]) {
            Renderer::Slice(renderer) => renderer,
            _ => Box::default(),
        };
        let has_drawn = renderer.draw(&self.session.gpu(), scene);
        self.renderers[view] = Renderer::Slice(renderer);
        has_drawn
    }

    pub(super) fn draw_space(&mut self, view: usize, subject: &Subject, camera: &Camera, tile: Rect) -> Option<Work> {
        let scene = self.session.scene(subject, camera, tile.size)?;
        let mut renderer = match std::mem::take(&mut self.renderers[view]) {
            Renderer::Space(renderer) => renderer,
            _ => Box::default(),
        };
        let share = (self.link.gpu.policy().most_ray_density.max(self.least_density) / self.density).min(1.0);
        let size = self.size_of(tile).map(|side| (f64::from(side) * share).ceil() as u32);
        let work = renderer.show(&self.session.gpu(), scene, size);
        self.renderers[view] = Renderer::Space(renderer);
        work
    }

    fn picture(&self, view: usize) -> Option<&Picture> {
        match &self.renderers[view] {
            Renderer::Idle => None,
            Renderer::Slice(renderer) => renderer.picture(),
            Renderer::Space(renderer) => renderer.picture(),
        }
    }

    /// For the picture that the view has now, which may be older than its camera.
    fn crosshair(&self, view: usize, tile: Rect) -> Option<Crosshair> {
        let Renderer::Space(renderer) = &self.renderers[view] else { return None };
        let (scene, look) = (renderer.scene()?, self.session.subject_of_view(view)?.look);
        let is_flying = self.session.with(|workspace| {
            matches!(workspace.view(view).kind, ViewKind::Space(Camera { navigation: Navigation::Fly, .. }))
        });
        let [sagittal, coronal, axial] = PLANE_COLORS;
        let is_teaching = self.session.teaching.read_value().lesson.read_untracked().is_some();
        (look.crosshair_in_3d && !is_flying && !is_teaching).then(|| Crosshair {
            eye: scene.eye,
            bounds: scene.bounds,
            point: look.crosshair,
            normals: look.turns.normals(),
            // An axis has the colour that it has in the view from the front.
            colors: [axial, coronal, sagittal],
            tick_mm: round_length(
                30.0 * scene.eye.mm_per_px(scene.eye.depth_of(look.crosshair).abs().max(1e-3), tile.size),
            ),
            pixel_density: self.density,
        })
    }

    pub(super) fn present(&mut self, has_changed: bool) {
        let placed = |(view, tile): (usize, &Option<Rect>)| {
            self.picture(view).and(*tile).map(|tile| (self.place_of(tile), self.crosshair(view, tile)))
        };
        let layout: Vec<_> = self.tiles.iter().enumerate().map(placed).collect();
        let bands_are_due = self.has_unpresented_bands
            && (self.unfinished_view().is_none() || now_ms() > self.presented_ms + PRESENT_MS);
        let [width, height] = self.canvas_size;
        let is_resized = !self.link.has_size([width, height]);
        if !(has_changed || bands_are_due || is_resized || layout != self.presented) || width.min(height) == 0 {
            return;
        }
        let viewports = layout.iter().enumerate().filter_map(|(view, &placed)| {
            placed.zip(self.picture(view)).map(|((rect, crosshair), picture)| Viewport { rect, picture, crosshair })
        });
        if self.link.present([width, height], |target| gpu::present(&self.link.gpu, target, viewports)) {
            (self.presented, self.presented_ms, self.has_unpresented_bands) = (layout, now_ms(), false);
        }
    }
}
