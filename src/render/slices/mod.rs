//! Draws a slice view from the bottom up: the image, a second one, regions, and the outlines of meshes.

mod curved;
mod image;
mod mask_sheet;
mod outlines;
mod regions;
mod section;

use std::collections::HashMap;

pub use curved::CurvedRenderer;
use glam::DVec2;
use image::{Image, ImageCache, SheetCache};
use mask_sheet::MaskSheet;
use outlines::Outlines;
use regions::Regions;
use section::Section;
use tomolens_core::view::{Slab, SliceFusion};
use wgpu::{LoadOp, TextureFormat};

use super::pass::{Blend, RenderTarget};
use super::resources::{Cached, Texture};
use super::{Gpu, Picture, SliceScene};

#[derive(Default)]
pub struct SliceRenderer {
    drawn: Option<SliceScene>,
    picture: Cached<[u32; 2], Picture>,
    inside: Cached<[u32; 2], Texture>,
    first_image: Option<ImageCache>,
    second_image: Option<ImageCache>,
    level_sheet: SheetCache,
    /// Keyed by whether the segment is the second volume's, and by its id.
    mask_sheets: HashMap<(bool, u64), MaskSheet>,
    outlines: Outlines,
}

impl SliceRenderer {
    /// Draws only if the scene differs from the last one, and tells whether it did.
    pub fn draw(&mut self, gpu: &Gpu, scene: SliceScene) -> bool {
        if self.drawn.as_ref() == Some(&scene) {
            return false;
        }
        gpu.batch(|| self.record(gpu, &scene));
        self.drawn = Some(scene);
        true
    }

    fn record(&mut self, gpu: &Gpu, scene: &SliceScene) {
        let SliceScene { frame, size, slab, nearest, .. } = *scene;
        let picture = self.picture.get(size, |&size| Picture::new(gpu, size, TextureFormat::Rgba8Unorm));
        let render_target = RenderTarget { blend: Blend::Over, ..picture.render_target() };

        let section = Section::new(gpu, &scene.volume, scene.phase, frame, nearest).drafted(scene.awaits_texture);
        let corner = frame.patient_from_px(DVec2::ZERO);
        let first = Image {
            section,
            texture: scene.texture.as_deref(),
            ramp: &scene.ramp,
            slab,
            fusion: SliceFusion { share: 1.0, ..SliceFusion::default() },
            corner_mm: DVec2::new(corner.dot(frame.right), corner.dot(frame.down)),
        };
        first.draw(
            gpu,
            self.first_image.get_or_insert_with(|| ImageCache::new(gpu)),
            render_target,
            LoadOp::Clear(wgpu::Color::BLACK),
        );
        let mut segments: Vec<_> = scene.segments.iter().map(|segment| (false, section, segment)).collect();
        if let Some(overlay) = &scene.overlay {
            let section =
                Section::new(gpu, &overlay.volume, overlay.phase, frame, nearest).moved(overlay.scene_from_patient);
            Image {
                section,
                texture: overlay.texture.as_deref(),
                ramp: &overlay.ramp,
                fusion: overlay.fusion,
                ..first
            }
            .draw(
                gpu,
                self.second_image.get_or_insert_with(|| ImageCache::new(gpu)),
                render_target,
                LoadOp::Load,
            );
            segments.extend(overlay.segments.iter().map(|segment| (true, section, segment)));
        } else {
            self.second_image = None;
        }

        let inside = self.inside.get(size, |&size| gpu.target(size, TextureFormat::R8Unorm));
        let regions = Regions::over(gpu, scene, render_target, inside);
        // The contour is the surface's, whether or not the image shows boxes.
        let smooth = Section::new(gpu, &scene.volume, scene.phase, frame, false);
        for tint in scene.levels.iter().filter(|_| !scene.volume.is_color()) {
            regions.draw_level(&smooth, self.level_sheet.get(gpu, &smooth, Slab::default()), tint);
        }
        if scene.levels.is_empty() {
            self.level_sheet = SheetCache::default();
        }
        let mut earlier = std::mem::take(&mut self.mask_sheets);
        segments.retain(|(_, section, segment)| segment.mask.size() == section.volume.grid().size());
        for (is_second, section, segment) in segments {
            let cut = MaskSheet::updated(earlier.remove(&(is_second, segment.id)), gpu, &section, &segment.mask);
            regions.draw_segment(&section, &cut, segment);
            self.mask_sheets.insert((is_second, segment.id), cut);
        }
        self.outlines.draw(gpu, scene, &Regions { is_hatched: false, ..regions });
    }

    pub fn picture(&self) -> Option<&Picture> {
        self.picture.value()
    }
}
