//! What the path tracer needs besides the ray caster's volumes: its light, and the meshes' hull.

mod environment;

use bytemuck::{Pod, Zeroable};
pub use environment::Environment;
use glam::{DMat3, DQuat, DVec3, Vec3, Vec4};
use tomolens_core::view::{Panorama, Rendering};
use wgpu::BindingResource::{self, TextureView};
use wgpu::TextureFormat;
use wgpu::TextureViewDimension::D2;

use crate::meshes::Hull;
use crate::pass::Binding;
use crate::resources::{Buffer, Cached, Texture};
use crate::{Gpu, Scene};

/// Of `paths/environment.wgsl`.
pub const BINDINGS: &[Binding] = &[Binding::Uniform, Binding::Loaded(D2), Binding::Loaded(D2)];

/// About where the studios have their main lamp, which Height raises.
const KEY_RIGHT_DEGREES: f64 = -40.0;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniform {
    patient_from_environment: [Vec4; 3],
    mesh_material: [f32; 4],
    hull_cube: Vec4,
    mesh_albedo: Vec3,
    exposure: f32,
    bounces: u32,
    is_measuring: f32,
    padding: [u32; 2],
}

#[derive(Default)]
pub struct Transport {
    environment: Cached<Environment, Texture>,
    hull: Hull,
}

pub struct TransportBindings {
    uniform: Buffer,
    views: [wgpu::TextureView; 2],
    pub has_hull: bool,
}

impl Transport {
    pub fn bind(&mut self, gpu: &Gpu, scene: &Scene) -> TransportBindings {
        let (environment, Rendering { light, material, photography, .. }) = (scene.environment(), scene.rendering);
        // The lamps stand where they were designed while the ray caster's is in its usual place.
        let usual = Rendering::default().light;
        let [right, up] = [light.right_degrees - usual.right_degrees, light.up_degrees - usual.up_degrees]
            .map(|degrees| f64::from(degrees).to_radians());
        let across_key = DQuat::from_rotation_y(KEY_RIGHT_DEGREES.to_radians()) * DVec3::X;
        let turn = DMat3::from_quat(
            scene.eye.patient_from_view * DQuat::from_rotation_y(right) * DQuat::from_axis_angle(across_key, -up),
        );
        let hull = self.hull.of(gpu, scene);
        let uniform = Uniform {
            patient_from_environment: [0, 1, 2].map(|axis| turn.col(axis).extend(0.0).as_vec4()),
            mesh_material: material.to_array(),
            hull_cube: Hull::cube(scene).as_vec4(),
            // Squaring comes near enough to sRGB's curve for light that has bounced.
            mesh_albedo: Hull::casters(scene).next().map_or(Vec3::ZERO, |layer| Vec3::from(layer.color.0).powf(2.0)),
            exposure: photography.exposure_stops.exp2(),
            bounces: scene.bounces,
            is_measuring: environment.is_for_measuring().into(),
            padding: [0; 2],
        };
        let light = self.environment.get(environment, |environment| {
            let texture = gpu.image([Panorama::SIZE[0], 2 * Panorama::SIZE[1]], TextureFormat::Rgba32Float);
            texture.write_floats(gpu, [0, 0], &environment.texels());
            texture
        });
        let views = [light, hull.unwrap_or(light)].map(|texture| texture.view.clone());
        TransportBindings { uniform: gpu.uniform(&uniform), views, has_hull: hull.is_some() }
    }
}

impl TransportBindings {
    pub fn resources(&self) -> Vec<BindingResource<'_>> {
        std::iter::once(self.uniform.as_entire_binding()).chain(self.views.iter().map(TextureView)).collect()
    }
}
