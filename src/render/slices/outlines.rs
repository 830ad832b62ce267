//! The lines in which meshes cross a slice view's plane. A compute pass lists them, once for each plane; or
//! without one, the CPU.

use std::cell::OnceCell;

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DMat4, Mat4, Vec2, Vec3};
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::shared::Shared;
use tomolens_core::view::SliceFrame;
use wgpu::{BufferUsages, ComputePipeline, LoadOp};

use super::regions::Regions;
use crate::camera::CameraUniform;
use crate::meshes::DrawParams;
use crate::pass::{Binding, Blend, Pass, RenderTarget};
use crate::resources::Buffer;
use crate::shaders::Options;
use crate::{Gpu, GpuMesh, MeshOutline, SliceScene, shaders};

/// A slice of 512 x 512 voxels of pure noise has about as many.
const MOST_LINES: u64 = 1 << 18;
/// A mesh from a volume has vertices in each slice's very plane. Just off it, rounding does not decide their side.
const OFF_PLANE_MM: f64 = 1e-3;

const CROSSINGS: Pass = Pass {
    shader: "lines.wgsl",
    entries: ["of_crossing", "to_slice"],
    groups: &[&[Binding::Uniform]],
    buffers: &[Some(wgpu::VertexBufferLayout {
        array_stride: 16,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![0 => Float32x4],
    })],
};

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Plane {
    view_from_patient: Mat4,
    triangle_count: u32,
    padding: [u32; 3],
}

struct Crossings {
    mesh: Shared<GpuMesh>,
    scene_from_patient: DAffine3,
    /// The view for which the lines were listed. They are measured from its middle.
    frame: SliceFrame,
    lines: Buffer,
    count: Count,
}

enum Count {
    /// In the arguments of an indirect draw call.
    OnGpu(Buffer),
    Known(u32),
}

#[derive(Default)]
pub struct Outlines {
    kernel: OnceCell<ComputePipeline>,
    listed: Vec<Crossings>,
}

impl Outlines {
    pub fn draw(&mut self, gpu: &Gpu, scene: &SliceScene, regions: &Regions) {
        let mut earlier = std::mem::take(&mut self.listed);
        for outline in scene.outlines.iter().filter(|outline| outline.mesh.triangle_count() > 0) {
            let known = earlier.extract_if(.., |crossings| crossings.hold_for(outline, &scene.frame)).next();
            let crossings = known.unwrap_or_else(|| self.list(gpu, outline, scene.frame));
            let camera = CameraUniform::of_slice(&scene.frame, crossings.frame.center, scene.size);
            let params = gpu.uniform(&DrawParams::of_lines(camera, regions.line_px));
            // Blended one by one, the lines' soft edges would add up to a bead at each joint.
            let covered = RenderTarget { blend: Blend::Greatest, ..RenderTarget::whole(&regions.inside.view) };
            gpu.render_pass(covered, LoadOp::Clear(wgpu::Color::TRANSPARENT), |encoder| {
                encoder.bind(&CROSSINGS, Options::flags([("CUT", false)]), &[&[params.as_entire_binding()]]);
                encoder.commands.set_vertex_buffer(0, crossings.lines.slice(..));
                match &crossings.count {
                    Count::OnGpu(call) => encoder.commands.draw_indirect(call, 0),
                    Count::Known(count) => encoder.commands.draw(0..6, 0..*count),
                }
            });
            regions.paint(outline.color.with_alpha(1.0), 0.0, None);
            self.listed.push(crossings);
        }
    }

    fn list(&self, gpu: &Gpu, outline: &MeshOutline, frame: SliceFrame) -> Crossings {
        let MeshOutline { mesh, scene_from_patient, .. } = outline.clone();
        let middle = frame.center + frame.normal() * OFF_PLANE_MM;
        let scene_from_view = DAffine3::from_cols(frame.right, frame.down, frame.normal(), middle);
        let view_from_patient = DMat4::from(scene_from_view.inverse() * scene_from_patient).as_mat4();
        if let Some(copy) = &mesh.copy {
            let mut lines = crossings(copy, view_from_patient);
            let count = Count::Known(lines.len() as u32);
            // No buffer may be empty.
            lines.push([Vec2::ZERO; 2]);
            return Crossings {
                mesh,
                scene_from_patient,
                frame,
                lines: gpu.buffer_with(&lines, BufferUsages::VERTEX),
                count,
            };
        }
        let kernel = self.kernel.get_or_init(|| {
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module: &shaders::module(&gpu.device, "slice/crossings.wgsl", &Options::default()),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            })
        });
        let lines =
            gpu.buffer(mesh.triangle_count().min(MOST_LINES) * 16, BufferUsages::STORAGE | BufferUsages::VERTEX);
        let call = gpu.buffer_with(&[6u32, 0, 0, 0], BufferUsages::STORAGE | BufferUsages::INDIRECT);
        for piece in mesh.pieces.iter().filter(|piece| piece.triangle_count > 0) {
            let plane =
                gpu.uniform(&Plane { view_from_patient, triangle_count: piece.triangle_count, padding: [0; 3] });
            let resources = [&plane, &piece.vertices, &piece.triangles, &call, &lines];
            let resources = (0..).zip(resources.map(|buffer| buffer.as_entire_binding()));
            gpu.dispatch(kernel, &gpu.bind_group(&kernel.get_bind_group_layout(0), resources), piece.triangle_count);
        }
        Crossings { mesh, scene_from_patient, frame, lines, count: Count::OnGpu(call) }
    }
}

/// What `slice/crossings.wgsl` lists.
fn crossings(mesh: &Mesh, view_from_patient: Mat4) -> Vec<[Vec2; 2]> {
    let in_view = |vertex: u32| view_from_patient.transform_point3(mesh.vertices[vertex as usize].position_mm);
    let is_beyond: Vec<_> = (0..mesh.vertices.len() as u32).map(|vertex| in_view(vertex).z > 0.0).collect();
    let crossing = |start: Vec3, end: Vec3| start.lerp(end, start.z / (start.z - end.z)).truncate();
    let lines = mesh.triangles.iter().filter_map(|&[a, b, c]| {
        let crosses = |[start, end]: &[u32; 2]| is_beyond[*start as usize] != is_beyond[*end as usize];
        let mut ends =
            [[a, b], [b, c], [c, a]].into_iter().filter(crosses).map(|[a, b]| crossing(in_view(a), in_view(b)));
        Some([ends.next()?, ends.next()?])
    });
    lines.take(MOST_LINES as usize).collect()
}

impl Crossings {
    fn hold_for(&self, outline: &MeshOutline, frame: &SliceFrame) -> bool {
        (&self.mesh, self.scene_from_patient) == (&outline.mesh, outline.scene_from_patient)
            && (self.frame.right, self.frame.down) == (frame.right, frame.down)
            && (self.frame.center - frame.center).dot(frame.normal()).abs() < 1e-6
    }
}
