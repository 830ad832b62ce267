//! The compute pipelines of marching cubes, and the prefix sum between its passes.

use tomolens_analysis::surface::mesh::cases;
use wgpu::{BindingResource, BufferUsages, ComputePipeline};

use crate::pass::Binding;
use crate::resources::Buffer;
use crate::shaders::Options;
use crate::{Gpu, shaders};

const SCAN_CHUNK: u64 = 64;
/// A count of vertices and one of triangles.
pub const COUNT_BYTES: u64 = 8;

/// An entry point, with the numbers of the bindings that it uses.
pub struct Kernel(ComputePipeline, &'static [u32]);

pub struct Kernels {
    pub classify: Kernel,
    pub count: Kernel,
    pub number: Kernel,
    pub emit_vertices: Kernel,
    pub emit_triangles: Kernel,
    sum_chunks: Kernel,
    add_totals: Kernel,
    pub cases: Buffer,
}

impl Kernels {
    pub fn new(gpu: &Gpu, is_cropped: bool, is_masked: bool) -> Self {
        let options = Options::flags([("CROPPED", is_cropped), ("MASKED", is_masked)]);
        let cubes = shaders::module(&gpu.device, "marching_cubes.wgsl", &options);
        let scan = shaders::module(&gpu.device, "scan.wgsl", &Options::default());
        let kernel = |module, entry_point, bindings: &'static [u32], kind_of: fn(u32) -> Binding| {
            let entries: Vec<_> = bindings.iter().map(|&number| kind_of(number).for_compute(number)).collect();
            let group = gpu
                .device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
            let layout = wgpu::PipelineLayoutDescriptor { bind_group_layouts: &[Some(&group)], ..Default::default() };
            let descriptor = wgpu::ComputePipelineDescriptor {
                label: Some(entry_point),
                layout: Some(&gpu.device.create_pipeline_layout(&layout)),
                module,
                entry_point: Some(entry_point),
                compilation_options: Default::default(),
                cache: None,
            };
            Kernel(gpu.device.create_compute_pipeline(&descriptor), bindings)
        };
        let of_cubes = |number| match number {
            0 => Binding::Uniform,
            1 | 12 => Binding::Loaded(wgpu::TextureViewDimension::D3),
            2 => Binding::NearestSampler,
            3..=7 => Binding::Storage,
            _ => Binding::Written,
        };
        Self {
            classify: kernel(&cubes, "classify", &[0, 1, 2, 3, 7, 8, 12], of_cubes),
            count: kernel(&cubes, "count", &[0, 1, 2, 3, 5, 8, 9, 10, 12], of_cubes),
            number: kernel(&cubes, "number", &[3, 5, 8, 9, 10, 11, 13], of_cubes),
            emit_vertices: kernel(&cubes, "emit_vertices", &[0, 1, 2, 6, 7, 12, 13], of_cubes),
            emit_triangles: kernel(&cubes, "emit_triangles", &[0, 3, 4, 5, 9, 10, 11, 14], of_cubes),
            sum_chunks: kernel(&scan, "sum_chunks", &[0, 1], |_| Binding::Written),
            add_totals: kernel(&scan, "add_totals", &[0, 1], |_| Binding::Written),
            cases: gpu.buffer_with(&cases::packed(), BufferUsages::STORAGE),
        }
    }

    /// Replaces each pair of counts by the sum of those before it.
    pub fn scan(&self, gpu: &Gpu, items: &Buffer) {
        let count = items.size() / COUNT_BYTES;
        let chunks = count.div_ceil(SCAN_CHUNK);
        let totals = gpu.buffer(chunks * COUNT_BYTES, BufferUsages::STORAGE);
        let resources = [items.as_entire_binding(), totals.as_entire_binding()];
        self.sum_chunks.run(gpu, &resources, chunks as u32);
        if chunks > 1 {
            self.scan(gpu, &totals);
            self.add_totals.run(gpu, &resources, count as u32);
        }
    }
}

impl Kernel {
    /// `resources` are in the order of the shader's binding numbers.
    pub fn run(&self, gpu: &Gpu, resources: &[BindingResource], threads: u32) {
        let Self(pipeline, used) = self;
        let used = used.iter().map(|&binding| (binding, resources[binding as usize].clone()));
        gpu.dispatch(pipeline, &gpu.bind_group(&pipeline.get_bind_group_layout(0), used), threads);
    }
}
