//! The uniform of `mesh/params.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, Mat4, Vec3, Vec4};
use tomolens_core::transfer::Blend;

use crate::camera::CameraUniform;
use crate::{MeshLayer, Scene};

const MAP_LAST: usize = 24;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct DrawParams {
    camera: CameraUniform,
    scene_from_patient: Mat4,
    material: [f32; 4],
    clip: Vec4,
    color: [f32; 4],
    light_offset: Vec3,
    width_px: f32,
    crop_min: Vec3,
    normals_mm: f32,
    crop_max: Vec3,
    first_vertex: u32,
    range: [f32; 2],
    padding: [f32; 2],
    map: [[f32; 4]; MAP_LAST + 1],
}

impl DrawParams {
    pub fn of_lines(camera: CameraUniform, width_px: f32) -> Self {
        Self { camera, width_px, ..Self::zeroed() }
    }

    pub fn of_mesh(self, scene: &Scene, layer: &MeshLayer, first_vertex: u32) -> Self {
        let crop = scene.rendering.crop.filter(|_| layer.cropped);
        let [crop_min, crop_max] = crop.map_or([Vec3::MIN, Vec3::MAX], |crop| [crop.min.as_vec3(), crop.max.as_vec3()]);
        let [low, high] = layer.scalars.as_ref().map_or([0.0, 1.0], |scalars| scalars.range);
        let stop = |share: f32| match (&layer.scalars, layer.highlight) {
            (Some(_), Some(ends)) => {
                layer.color.mix(ends[usize::from(share > 0.5)], (2.0 * share - 1.0).abs(), Blend::Rgb)
            }
            (Some(scalars), None) => scalars.map.color(share),
            (None, _) => layer.color,
        };
        Self {
            scene_from_patient: DMat4::from(layer.scene_from_patient).as_mat4(),
            material: scene.rendering.material.to_array(),
            clip: if layer.clipped { scene.clip_equation() } else { Vec4::W },
            color: layer.color.with_alpha(layer.opacity.min(1.0)),
            light_offset: scene.light_offset(),
            crop_min,
            normals_mm: layer.style.normals_mm,
            crop_max,
            first_vertex,
            range: [low, if high == low { low + 1.0 } else { high }],
            map: std::array::from_fn(|index| stop(index as f32 / MAP_LAST as f32).with_alpha(1.0)),
            ..self
        }
    }
}
