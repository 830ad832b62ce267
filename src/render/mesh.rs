//! A mesh in GPU buffers.

use std::cell::OnceCell;

use tomolens_analysis::surface::mesh::{Mesh, Vertex};
use tomolens_core::shared::Shared;
use wgpu::BufferUsages;

use super::resources::Buffer;
use super::throttle::UploadThrottle;
use super::{Gpu, GpuError};

/// A part of a mesh. It repeats the next piece's first vertices after its own, so that it draws alone.
pub(super) struct Piece {
    pub vertices: Buffer,
    pub triangles: Buffer,
    pub own_vertex_count: u32,
    pub triangle_count: u32,
}

#[derive(Default)]
pub struct GpuMesh {
    pub(super) pieces: Vec<Piece>,
    /// Where there are no compute shaders, the CPU does their part, and the buffers cannot be read back.
    pub(super) copy: Option<Shared<Mesh>>,
    /// Without compute shaders: each triangle's own corners, made when its edges are first shown.
    pub(super) corners: OnceCell<Buffer>,
    /// How many cells marching cubes visited to make it.
    pub visited_cells: u64,
}

impl GpuMesh {
    pub async fn upload(gpu: &Gpu, mesh: &Shared<Mesh>) -> Result<Self, GpuError> {
        if mesh.triangles.is_empty() {
            return Ok(Self::default());
        }
        let longest = size_of_val(&mesh.vertices[..]).max(size_of_val(&mesh.triangles[..]));
        let limits = gpu.device.limits();
        let bound_bytes = if gpu.computes() { limits.max_storage_buffer_binding_size } else { u64::MAX };
        if longest as u64 > limits.max_buffer_size.min(bound_bytes) {
            return Err(GpuError::OutOfMemory);
        }
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let piece = Piece {
            vertices: written(gpu, bytemuck::cast_slice(&mesh.vertices), usage | BufferUsages::VERTEX).await?,
            triangles: written(gpu, bytemuck::cast_slice(&mesh.triangles), usage | BufferUsages::INDEX).await?,
            own_vertex_count: mesh.vertices.len() as u32,
            triangle_count: mesh.triangles.len() as u32,
        };
        let copy = (!gpu.computes()).then(|| mesh.clone());
        Ok(Self { pieces: vec![piece], copy, ..Self::default() })
    }

    pub fn triangle_count(&self) -> u64 {
        self.pieces.iter().map(|piece| u64::from(piece.triangle_count)).sum()
    }

    pub fn vertex_count(&self) -> u64 {
        self.pieces.iter().map(|piece| u64::from(piece.own_vertex_count)).sum()
    }

    pub async fn read(&self, gpu: &Gpu) -> Result<Shared<Mesh>, GpuError> {
        if let Some(copy) = &self.copy {
            return Ok(copy.clone());
        }
        let mut mesh = Mesh::default();
        mesh.vertices.try_reserve_exact(self.vertex_count() as usize).map_err(|_| GpuError::OutOfMemory)?;
        mesh.triangles.try_reserve_exact(self.triangle_count() as usize).map_err(|_| GpuError::OutOfMemory)?;
        for piece in &self.pieces {
            let first = mesh.vertices.len() as u32;
            read(gpu, &piece.vertices, piece.own_vertex_count, &mut mesh.vertices, |vertex: Vertex| vertex).await?;
            let renumbered = |triangle: [u32; 3]| triangle.map(|vertex| first + vertex);
            read(gpu, &piece.triangles, piece.triangle_count, &mut mesh.triangles, renumbered).await?;
        }
        Ok(Shared::new(mesh))
    }
}

async fn written(gpu: &Gpu, bytes: &[u8], usage: BufferUsages) -> Result<Buffer, GpuError> {
    const PART_BYTES: usize = 1 << 20;
    let buffer = gpu.allocated(|| gpu.buffer(bytes.len() as u64, usage | BufferUsages::COPY_DST)).await?;
    if bytes.len() <= PART_BYTES {
        gpu.queue.write_buffer(&buffer, 0, bytes);
        return Ok(buffer);
    }
    let mut throttle = UploadThrottle::new(gpu).await;
    for (start, part) in (0..).step_by(PART_BYTES).zip(bytes.chunks(PART_BYTES)) {
        gpu.queue.write_buffer(&buffer, start, part);
        throttle.after(part.len()).await;
    }
    Ok(buffer)
}

/// Reads a buffer back in parts, so that the page stays responsive.
async fn read<T: bytemuck::Pod>(
    gpu: &Gpu,
    source: &Buffer,
    count: u32,
    items: &mut Vec<T>,
    map: impl Fn(T) -> T,
) -> Result<(), GpuError> {
    const PART: u32 = 1 << 18;
    for first in (0..count).step_by(PART as usize) {
        let [start, length] = [first, PART.min(count - first)].map(|count| u64::from(count) * size_of::<T>() as u64);
        let copy = |encoder: &mut wgpu::CommandEncoder, target: &_| {
            encoder.copy_buffer_to_buffer(source, start, target, 0, length)
        };
        let keep =
            |bytes: &[u8]| items.extend(bytes.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned).map(&map));
        gpu.read_back(length, copy, keep).await?;
    }
    Ok(())
}
