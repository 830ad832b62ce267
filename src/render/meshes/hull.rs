//! The opaque meshes as the path tracer's later rays see them: their first and last depth along each patient axis.

use glam::{DVec3, DVec4};
use tomolens_core::geometry::{Bounds, ClipPlane};
use tomolens_core::view::Drawing;
use wgpu::LoadOp;

use super::shapes::Part;
use super::{DrawParams, LAYER_FORMAT};
use crate::camera::CameraUniform;
use crate::pass::{Blend, RenderTarget};
use crate::picture::DEEP_FORMAT;
use crate::resources::{Cached, Texture};
use crate::{Gpu, MeshLayer, Scene};

/// Of each of the three squares, which lie side by side.
const SIDE_PX: u32 = 512;

/// The meshes, the scene's bounds, its crop box and its clip plane.
type Source = (Vec<MeshLayer>, Bounds, Option<Bounds>, Option<ClipPlane>);

#[derive(Default)]
pub struct Hull(Cached<Source, Option<Texture>>);

impl Hull {
    /// The meshes that cast shadows.
    pub fn casters(scene: &Scene) -> impl Iterator<Item = &MeshLayer> {
        scene.meshes.iter().filter(|layer| layer.opacity >= 1.0 && layer.style.drawing != Drawing::Wireframe)
    }

    /// The lowest corner and the side. What lies outside casts no shadow.
    pub fn cube(scene: &Scene) -> DVec4 {
        let side_mm = 1.1 * (scene.bounds.max - scene.bounds.min).max_element();
        (scene.bounds.center() - DVec3::splat(side_mm / 2.0)).extend(side_mm)
    }

    /// `None` if no mesh casts a shadow.
    pub fn of(&mut self, gpu: &Gpu, scene: &Scene) -> Option<&Texture> {
        let key = (Self::casters(scene).cloned().collect(), scene.bounds, scene.rendering.crop, scene.rendering.clip);
        self.0.get(key, |(casters, ..)| (!casters.is_empty()).then(|| drawn(gpu, scene))).as_ref()
    }
}

fn drawn(gpu: &Gpu, scene: &Scene) -> Texture {
    let (hull, unused) = (gpu.target([3 * SIDE_PX, SIDE_PX], DEEP_FORMAT), gpu.target([1; 2], LAYER_FORMAT));
    for axis in 0..3 {
        let params = DrawParams::of_lines(CameraUniform::through_cube(Hull::cube(scene), axis as usize), 1.0);
        let parts = Vec::from_iter(Hull::casters(scene).flat_map(|layer| Part::all(gpu, scene, params, layer, None)));
        let viewport = Some([axis * SIDE_PX, 0, SIDE_PX, SIDE_PX]);
        let render_target = RenderTarget { viewport, blend: Blend::Greatest, ..RenderTarget::whole(&hull.view) };
        gpu.render_pass(render_target, LoadOp::Load, |encoder| {
            parts.iter().for_each(|part| part.draw(encoder, "to_hull", [&unused.view; 2]));
        });
    }
    hull
}
