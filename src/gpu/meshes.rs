//! Draws a scene's meshes straight from their GPU buffers.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

use super::film::{Exposure, Film};
use super::pass::{Binding, Canvas, DEPTH_FORMAT, Pass};
use super::shaders::Options;
use super::{Gpu, Scene};
use crate::mesh::Vertex;

const MESH: Pass = Pass {
    shader: "mesh.wgsl",
    bindings: &[Binding::Uniform],
    vertices: Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Snorm16x2],
    }),
};

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Look {
    film: Film,
    material: [f32; 4],
    clip: Vec4,
    color: [f32; 4],
    light_offset: Vec4,
    crop_min: Vec4,
    crop_max: Vec4,
}

/// Onto black at the far plane.
pub fn draw(gpu: &Gpu, scene: &Scene, exposure: Exposure, canvas: Canvas) {
    let rendering = &scene.rendering;
    let pipeline = gpu.pipeline(&MESH, Options::flags([("CUT", rendering.is_cut())]), &canvas);
    let [crop_min, crop_max] =
        rendering.crop.map_or([Vec3::MIN, Vec3::MAX], |crop| [crop.min.as_vec3(), crop.max.as_vec3()]);
    let looks: Vec<_> = (scene.meshes.iter())
        .map(|layer| Look {
            film: Film::new(&scene.eye, &scene.bounds, exposure),
            material: rendering.material.to_array(),
            clip: scene.clip_equation(),
            color: layer.color.with_alpha(1.0),
            light_offset: scene.light_offset().extend(0.0),
            crop_min: crop_min.extend(0.0),
            crop_max: crop_max.extend(0.0),
        })
        .map(|look| gpu.uniform(&look))
        .collect();
    let depth = gpu.target([canvas.view.texture().width(), canvas.view.texture().height()], DEPTH_FORMAT);
    gpu.submit(|encoder| {
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[canvas.attachment(wgpu::LoadOp::Clear(wgpu::Color::BLACK))],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &depth.view,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&pipeline);
        for (layer, look) in scene.meshes.iter().zip(&looks) {
            pass.set_bind_group(
                0,
                &gpu.bind_group(&pipeline.get_bind_group_layout(0), [(0, look.as_entire_binding())]),
                &[],
            );
            for piece in &layer.mesh.pieces {
                pass.set_vertex_buffer(0, piece.vertices.slice(..));
                pass.set_index_buffer(piece.triangles.slice(..), wgpu::IndexFormat::Uint32);
                pass.draw_indexed(0..piece.triangle_count * 3, 0, 0..1);
            }
        }
    });
}
