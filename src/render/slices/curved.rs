//! Draws a curved view: the images on a ribbon, from their textures alone, and the segments that it cuts.

use std::collections::HashMap;

use glam::{DAffine3, DMat4, DVec2, DVec3, Mat4};
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::view::{Ribbon, SliceFrame, SliceFusion};
use tomolens_core::volume::Volume;
use wgpu::{LoadOp, TextureFormat};

use super::image::{CurvedImage, ImageCache};
use super::mask_sheet::share_at;
use super::regions::Regions;
use crate::pass::{Blend, RenderTarget};
use crate::resources::{Cached, Texture};
use crate::{CurvedScene, Gpu, Picture, SegmentLayer, SliceScene};

/// Bounds the work of cutting one segment.
const MOST_CUT_SIDE: f64 = 768.0;

type CutKey = (Shared<Ribbon>, Shared<Volume>, DAffine3);

#[derive(Default)]
pub struct CurvedRenderer {
    drawn: Option<CurvedScene>,
    picture: Cached<[u32; 2], Picture>,
    inside: Cached<[u32; 2], Texture>,
    images: [Option<ImageCache>; 2],
    cuts: [Cached<CutKey, Cut>; 2],
}

/// Where a ribbon passes through a volume, on pixels as fine as the voxels.
struct Cut {
    size: [usize; 2],
    voxels: Vec<DVec3>,
    /// By a segment's id: how much of each pixel is inside, if any is.
    segments: HashMap<u64, (Mask, Option<Texture>)>,
}

/// From viewport coordinates, which reach from 0 to 1, to those that reach from 0 to 1 over the ribbon.
pub(super) fn ribbon_from_share(ribbon: &Ribbon, frame: &SliceFrame) -> DAffine3 {
    let (size_mm, corner) = (ribbon.size_mm(), frame.patient_from_px(DVec2::ZERO).truncate());
    DAffine3::from_translation((corner / size_mm + 0.5).extend(0.5))
        * DAffine3::from_scale((frame.size_px * frame.mm_per_px / size_mm).extend(1.0))
}

impl CurvedRenderer {
    /// Draws only if the scene differs from the last one, and tells whether it did.
    pub fn draw(&mut self, gpu: &Gpu, scene: CurvedScene) -> bool {
        if self.drawn.as_ref() == Some(&scene) {
            return false;
        }
        gpu.batch(|| self.record(gpu, &scene));
        self.drawn = Some(scene);
        true
    }

    fn record(&mut self, gpu: &Gpu, CurvedScene { ribbon, flat }: &CurvedScene) {
        let SliceScene { frame, size, slab, nearest, .. } = *flat;
        let picture = self.picture.get(size, |&size| Picture::new(gpu, size, TextureFormat::Rgba8Unorm));
        let render_target = RenderTarget { blend: Blend::Over, ..picture.render_target() };
        gpu.render_pass(render_target, LoadOp::Clear(wgpu::Color::BLACK), |_| ());

        let whole = SliceFusion { share: 1.0, ..SliceFusion::default() };
        let first = (&flat.volume, &flat.texture, &flat.ramp, DAffine3::IDENTITY, whole, &flat.segments);
        let second = flat
            .overlay
            .as_ref()
            .map(|it| (&it.volume, &it.texture, &it.ramp, it.scene_from_patient, it.fusion, &it.segments));
        let layers = Vec::from_iter([Some(first), second].into_iter().flatten());
        for (&(_, texture, ramp, scene_from_patient, fusion, _), cache) in layers.iter().zip(&mut self.images) {
            let Some(texture) = texture else { continue };
            let image = CurvedImage { ribbon, frame, texture, scene_from_patient, ramp, slab, nearest, fusion };
            image.draw(gpu, cache.get_or_insert_with(|| ImageCache::new(gpu)), render_target);
        }

        let inside = self.inside.get(size, |&size| gpu.target(size, TextureFormat::R8Unorm));
        let regions = Regions::over(gpu, flat, render_target, inside);
        let ribbon_from_share = ribbon_from_share(ribbon, &frame);
        for (&(volume, _, _, scene_from_patient, _, segments), cut) in layers.iter().zip(&mut self.cuts) {
            if segments.is_empty() {
                cut.clear();
                continue;
            }
            let cut = cut.get((ribbon.clone(), volume.clone(), scene_from_patient), |_| {
                Cut::new(ribbon, volume, scene_from_patient)
            });
            cut.segments.retain(|id, (mask, _)| segments.iter().any(|it| it.id == *id && it.mask == *mask));
            let px_from_ribbon = DAffine3::from_translation(DVec3::splat(-0.5))
                * DAffine3::from_scale(DVec3::new(cut.size[0] as f64, cut.size[1] as f64, 1.0));
            let transforms: [Mat4; 2] =
                [px_from_ribbon * ribbon_from_share, ribbon_from_share].map(|it| DMat4::from(it).as_mat4());
            for segment in segments.iter().filter(|segment| segment.mask.size() == volume.grid().size()) {
                cut.shares(gpu, segment).inspect(|shares| regions.draw_cut(transforms, shares, segment));
            }
        }
    }

    pub fn picture(&self) -> Option<&Picture> {
        self.picture.value()
    }
}

impl Cut {
    fn new(ribbon: &Ribbon, volume: &Volume, scene_from_patient: DAffine3) -> Self {
        let (grid, size_mm) = (volume.grid().moved(scene_from_patient), ribbon.size_mm());
        let counts =
            (size_mm / grid.lattice().spacing_mm().min_element()).ceil().clamp(DVec2::ONE, DVec2::splat(MOST_CUT_SIDE));
        let size = counts.to_array().map(|count| count as usize);
        let (voxel_from_patient, is_regular) = (grid.lattice().patient_from_voxel.inverse(), grid.is_regular());
        let voxel = |pixel: usize| {
            let share = (DVec2::new((pixel % size[0]) as f64, (pixel / size[0]) as f64) + 0.5) / counts;
            let point = ribbon.patient_from_flat((share - 0.5) * size_mm);
            if is_regular { voxel_from_patient.transform_point3(point) } else { grid.voxel_from_patient(point) }
        };
        Self { size, voxels: (0..size[0] * size[1]).map(voxel).collect(), segments: HashMap::new() }
    }

    fn shares(&mut self, gpu: &Gpu, SegmentLayer { id, mask, .. }: &SegmentLayer) -> Option<&Texture> {
        let cut = || {
            let region = mask.bounds()?;
            let last = DVec3::from(mask.size().map(|count| (count - 1) as f64));
            let [low, high] = [region.start, region.end].map(|it| DVec3::from(it.map(|index| index as f64)));
            let (low, high) = ((low - 1.0).max(DVec3::splat(-0.5)), high.min(last + 0.5));
            let share = |&voxel: &DVec3| match voxel.cmpge(low).all() && voxel.cmple(high).all() {
                true => share_at(mask, voxel.clamp(DVec3::ZERO, last), false),
                false => 0,
            };
            let shares =
                Some(Vec::from_iter(self.voxels.iter().map(share))).filter(|it| it.iter().any(|&it| it > 0))?;
            let texture = gpu.image(self.size, TextureFormat::R8Unorm);
            texture.write(gpu, [0, 0], &shares);
            Some(texture)
        };
        self.segments.entry(*id).or_insert_with(|| (mask.clone(), cut())).1.as_ref()
    }
}
