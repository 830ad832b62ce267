//! The draw calls for one piece of a mesh, and for lines.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use tomolens_analysis::surface::mesh::{Mesh, Vertex};
use tomolens_core::view::Drawing;
use wgpu::BindingResource::TextureView;
use wgpu::TextureViewDimension::D2;
use wgpu::{VertexBufferLayout, VertexStepMode, vertex_attr_array};

use super::DrawParams;
use crate::mesh::Piece;
use crate::pass::{Binding, Pass, PassEncoder};
use crate::resources::Buffer;
use crate::shaders::Options;
use crate::{Gpu, Line, MeshLayer, Scene};

const VERTICES: VertexBufferLayout = VertexBufferLayout {
    array_stride: size_of::<Vertex>() as u64,
    step_mode: VertexStepMode::Vertex,
    attributes: &vertex_attr_array![0 => Float32x3, 1 => Snorm16x2],
};
const LOOK_AND_LAYERS: &[Binding] = &[Binding::Uniform, Binding::Unsigned(D2), Binding::Unsigned(D2)];

const SOLID: Pass = Pass {
    shader: "mesh.wgsl",
    entries: ["shared_corner", "to_layer"],
    groups: &[LOOK_AND_LAYERS],
    buffers: &[
        Some(VERTICES),
        Some(VertexBufferLayout { array_stride: 4, attributes: &vertex_attr_array![2 => Float32], ..VERTICES }),
    ],
};
const EDGED: Pass = Pass {
    entries: ["own_corner", "to_layer"],
    groups: &[LOOK_AND_LAYERS, &[Binding::Storage; 3]],
    buffers: &[],
    ..SOLID
};
const LISTED: Pass = Pass { entries: ["listed_corner", "to_layer"], ..SOLID };
const LINES: Pass = Pass {
    shader: "lines.wgsl",
    entries: ["of_line", "to_layer"],
    groups: &[&[Binding::Uniform]],
    buffers: &[Some(VertexBufferLayout {
        array_stride: size_of::<LineInstance>() as u64,
        step_mode: VertexStepMode::Instance,
        attributes: &vertex_attr_array![0 => Float32x4, 1 => Float32x3, 2 => Unorm8x4],
    })],
};
const NORMALS: Pass = Pass {
    entries: ["of_normal", "to_layer"],
    buffers: &[Some(VertexBufferLayout { step_mode: VertexStepMode::Instance, ..VERTICES })],
    ..LINES
};

pub struct Part<'a> {
    pub layer: &'a MeshLayer,
    piece: &'a Piece,
    triangle_count: u32,
    first_vertex: u32,
    params: Buffer,
    scalars: Option<&'a Buffer>,
    /// For edges without storage buffers: each triangle's own corners, and their scalars.
    listed: Option<(&'a Buffer, Option<Buffer>)>,
    is_cut: bool,
}

impl<'a> Part<'a> {
    /// One for each piece that has triangles to show.
    pub fn all(
        gpu: &Gpu,
        scene: &Scene,
        params: DrawParams,
        layer: &'a MeshLayer,
        scalars: Option<&'a Buffer>,
    ) -> Vec<Self> {
        let rendering = &scene.rendering;
        let is_cut = (layer.cropped && rendering.crop.is_some()) || (layer.clipped && rendering.clip.is_some());
        let (mut parts, mut first_vertex, mut left) = (Vec::new(), 0, layer.triangle_limit.unwrap_or(u64::MAX));
        for piece in &layer.mesh.pieces {
            let triangle_count = left.min(piece.triangle_count.into()) as u32;
            if triangle_count > 0 {
                let params = gpu.uniform(&params.of_mesh(scene, layer, first_vertex));
                let listed = listed(gpu, layer, scalars.is_some());
                parts.push(Self { layer, piece, triangle_count, first_vertex, params, scalars, listed, is_cut });
            }
            (first_vertex, left) = (first_vertex + piece.own_vertex_count, left - u64::from(triangle_count));
        }
        parts
    }

    pub fn is_opaque(&self) -> bool {
        self.layer.opacity >= 1.0
    }

    /// `fragment` is the entry point. A translucent part shows only between the second and the first of `layers`.
    pub fn draw(&self, encoder: &mut PassEncoder, fragment: &'static str, layers: [&wgpu::TextureView; 2]) {
        let (Piece { vertices, triangles, .. }, style) = (self.piece, self.layer.style);
        let options = Options::flags([
            ("CUT", self.is_cut),
            ("PEELED", !self.is_opaque()),
            ("SCALARS", self.scalars.is_some()),
            ("FLAT", style.flat),
            ("LIT", style.lit),
            ("CULLED", style.culled),
            ("EDGES", style.drawing == Drawing::Edges),
            ("WIREFRAME", style.drawing == Drawing::Wireframe),
        ]);
        let shared = [self.params.as_entire_binding(), TextureView(layers[0]), TextureView(layers[1])];
        // Without scalars, any buffer that is long enough stands in for them.
        if style.drawing == Drawing::Solid {
            let scalars = self.scalars.map(|scalars| scalars.slice(u64::from(self.first_vertex) * 4..));
            encoder.bind(&SOLID.with_fragment(fragment), options, &[&shared]);
            encoder.commands.set_vertex_buffer(0, vertices.slice(..));
            encoder.commands.set_vertex_buffer(1, scalars.unwrap_or(vertices.slice(..)));
            encoder.commands.set_index_buffer(triangles.slice(..), wgpu::IndexFormat::Uint32);
            encoder.commands.draw_indexed(0..self.triangle_count * 3, 0, 0..1);
        } else if let Some((corners, scalars)) = &self.listed {
            encoder.bind(&LISTED.with_fragment(fragment), options, &[&shared]);
            encoder.commands.set_vertex_buffer(0, corners.slice(..));
            encoder.commands.set_vertex_buffer(1, scalars.as_ref().unwrap_or(corners).slice(..));
            encoder.commands.draw(0..self.triangle_count * 3, 0..1);
        } else {
            let own = [vertices, triangles, self.scalars.unwrap_or(vertices)].map(|buffer| buffer.as_entire_binding());
            encoder.bind(&EDGED.with_fragment(fragment), options, &[&shared, &own]);
            encoder.commands.draw(0..self.triangle_count * 3, 0..1);
        }
    }

    pub fn draw_normals(&self, encoder: &mut PassEncoder) {
        encoder.bind(&NORMALS, Options::flags([("CUT", self.is_cut)]), &[&[self.params.as_entire_binding()]]);
        encoder.commands.set_vertex_buffer(0, self.piece.vertices.slice(..));
        encoder.commands.draw(0..6, 0..self.piece.own_vertex_count);
    }
}

fn listed<'a>(gpu: &Gpu, layer: &'a MeshLayer, has_scalars: bool) -> Option<(&'a Buffer, Option<Buffer>)> {
    fn at_corners<T: Pod>(gpu: &Gpu, mesh: &Mesh, items: &[T]) -> Buffer {
        let items: Vec<_> = mesh.triangles.as_flattened().iter().map(|&vertex| items[vertex as usize]).collect();
        gpu.buffer_with(&items, wgpu::BufferUsages::VERTEX)
    }
    let mesh = layer.mesh.copy.as_ref().filter(|_| layer.style.drawing != Drawing::Solid)?;
    let scalars = layer.scalars.as_ref().filter(|_| has_scalars).map(|it| at_corners(gpu, mesh, &it.values));
    Some((layer.mesh.corners.get_or_init(|| at_corners(gpu, mesh, &mesh.vertices)), scalars))
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct LineInstance {
    start: Vec3,
    width: f32,
    end: Vec3,
    color: [u8; 4],
}

pub struct Lines {
    instances: Buffer,
    count: u32,
    params: Buffer,
}

impl Lines {
    pub fn new(gpu: &Gpu, params: DrawParams, lines: &[Line]) -> Option<Self> {
        let instance = |&Line { ends: [start, end], color, width }: &Line| {
            let [red, green, blue] = color.to_bytes();
            LineInstance { start: start.as_vec3(), width, end: end.as_vec3(), color: [red, green, blue, u8::MAX] }
        };
        let instances: Vec<_> = lines.iter().map(instance).collect();
        (!lines.is_empty()).then(|| Self {
            instances: gpu.buffer_with(&instances, wgpu::BufferUsages::VERTEX),
            count: lines.len() as u32,
            params: gpu.uniform(&params),
        })
    }

    pub fn draw(&self, encoder: &mut PassEncoder) {
        encoder.bind(&LINES, Options::flags([("CUT", false)]), &[&[self.params.as_entire_binding()]]);
        encoder.commands.set_vertex_buffer(0, self.instances.slice(..));
        encoder.commands.draw(0..6, 0..self.count);
    }
}
