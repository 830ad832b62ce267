//! Each view's place and picture, and how those reach the canvas.

use derive_new::new;
use glam::DVec2;
use tomolens_core::view::Rect;
use tomolens_render::{Crosshair, Picture};

use crate::graphics::Stage;
use crate::platform::Canvas;
use crate::views::{DrawTarget, Renderer, Views};

/// Bands that are done reach the canvas this often.
const PRESENT_MS: f64 = 200.0;

/// A view's left, top, width and height on the canvas, and the crosshair that is drawn over it.
type Placement = ([u32; 4], Option<Crosshair>);

#[derive(new)]
pub struct Tiles {
    pub canvas: Box<dyn Canvas>,
    /// In device pixels.
    #[new(default)]
    canvas_size: [u32; 2],
    #[new(default)]
    density: f64,
    /// `None` for a view that is not on screen.
    #[new(default)]
    pub places: Vec<Option<Rect>>,
    #[new(default)]
    pub renderers: Vec<Option<Box<dyn Renderer>>>,
    #[new(default)]
    presented: Vec<Option<Placement>>,
    #[new(default)]
    presented_ms: f64,
    #[new(default)]
    pub has_unpresented_bands: bool,
}

impl Tiles {
    pub fn lay_out(&mut self, stage: Stage, places: Vec<Option<Rect>>) {
        self.renderers.resize_with(places.len(), || None);
        self.places = places;
        let longest_px = f64::from(self.canvas.gpu().device.limits().max_texture_dimension_2d);
        self.density = stage.density.min((longest_px - 2.0) / stage.size_px.max_element());
        let [_, _, width, height] = Rect { corner: DVec2::ZERO, size: stage.size_px }.device_pixels(self.density);
        // A canvas that is one pixel off is resampled, which blurs all of it.
        let off_by = width.abs_diff(stage.device_size[0]).max(height.abs_diff(stage.device_size[1]));
        let is_snapped = self.density == stage.density && off_by <= 2;
        self.canvas_size = if is_snapped { stage.device_size } else { [width, height] };
    }

    pub fn restart(&mut self, canvas: Option<Box<dyn Canvas>>) {
        if let Some(canvas) = canvas {
            canvas.show();
            std::mem::replace(&mut self.canvas, canvas).close();
        }
        self.renderers.fill_with(|| None);
    }

    fn pixels_of(&self, place: Rect) -> [u32; 4] {
        let ([left, top, width, height], [right, bottom]) = (place.device_pixels(self.density), self.canvas_size);
        [left, top, width.min(right.saturating_sub(left)).max(1), height.min(bottom.saturating_sub(top)).max(1)]
    }

    pub fn target_of(&mut self, view: usize, place: Rect) -> DrawTarget<'_> {
        let ([_, _, width, height], gpu) = (self.pixels_of(place), self.canvas.gpu());
        let ray_share = (gpu.policy().most_ray_density / self.density).min(1.0);
        DrawTarget { gpu, renderer: &mut self.renderers[view], size: [width, height], ray_share }
    }

    /// Whether the next frame will draw some view's first picture.
    pub fn lack_pictures(&self) -> bool {
        self.renderers.iter().all(Option::is_none) || self.renderers.iter().flatten().any(|it| it.picture().is_none())
    }

    pub fn unfinished_view(&self) -> Option<usize> {
        self.renderers.iter().position(|renderer| renderer.as_ref().is_some_and(|it| !it.is_finished()))
    }

    fn picture(&self, view: usize) -> Option<&Picture> {
        self.renderers[view].as_ref()?.picture()
    }

    fn placement(&self, views: &'static Views, view: usize) -> Option<Placement> {
        let place = self.picture(view).and(self.places[view])?;
        let crosshair = || self.renderers[view].as_ref()?.crosshair(&views.viewport(view)?, self.density);
        Some((self.pixels_of(place), crosshair()))
    }

    pub fn present(&mut self, views: &'static Views, has_changed: bool, now_ms: f64) {
        let placements: Vec<_> = (0..self.places.len()).map(|view| self.placement(views, view)).collect();
        let are_bands_due =
            self.has_unpresented_bands && (self.unfinished_view().is_none() || now_ms > self.presented_ms + PRESENT_MS);
        let is_resized = !self.canvas.has_size(self.canvas_size);
        if !(has_changed || are_bands_due || is_resized || placements != self.presented)
            || self.canvas_size.contains(&0)
        {
            return;
        }
        let viewports = placements.iter().enumerate().filter_map(|(view, &placement)| {
            let ((rect, crosshair), picture) = placement.zip(self.picture(view))?;
            Some(tomolens_render::Viewport { rect, picture, crosshair })
        });
        let insets = self.renderers.iter().zip(&self.places).filter_map(|(renderer, place)| {
            let (Rect { corner, size }, picture) = renderer.as_ref()?.inset()?;
            let rect = self.pixels_of(Rect { corner: (*place)?.corner + corner, size });
            Some(tomolens_render::Viewport { rect, picture, crosshair: None })
        });
        if self.canvas.present(self.canvas_size, &mut |target| {
            tomolens_render::present(self.canvas.gpu(), target, viewports.clone().chain(insets.clone()))
        }) {
            (self.presented, self.presented_ms, self.has_unpresented_bands) = (placements, now_ms, false);
        }
    }
}
