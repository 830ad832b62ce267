//! Staging buffers for uploading a volume. `write_texture` allocates new memory each time, whose page faults cost more
//! than the copy, so a small ring of buffers is reused instead.

use std::collections::VecDeque;

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use wgpu::BufferUsages;

use super::resources::{Buffer, Texture};
use super::{Gpu, GpuError};

const BUFFER_BYTES: u64 = 2 << 20;
/// Where each copy [leaks](super::Policy::leaks_on_upload), there are fewer of them.
const LARGE_BUFFER_BYTES: u64 = 16 << 20;
const BUFFER_COUNT: usize = 4;

pub struct Staging {
    gpu: Gpu,
    buffer_bytes: usize,
    /// The oldest first. Each tells when it can be filled.
    sent: VecDeque<(Buffer, LocalBoxFuture<'static, Result<(), GpuError>>)>,
    open: Option<OpenBuffer>,
}

/// A buffer that is being filled, and the copies out of it.
struct OpenBuffer {
    mapping: Mapping,
    buffer: Buffer,
    filled_bytes: usize,
    copies: Vec<BoxCopy>,
}

/// A box of texels, whose rows lie `pitch` bytes apart in the buffer.
struct BoxCopy {
    offset: usize,
    pitch: usize,
    texture: wgpu::Texture,
    corner: [u32; 3],
    size: [u32; 3],
}

impl BoxCopy {
    /// Merges the copy that follows it in the buffer, if that is its next layer.
    fn join(&mut self, next: &Self) -> bool {
        let ([x, y, z], [width, height, depth]) = (self.corner, self.size);
        let joins = (&next.texture, next.corner, next.size) == (&self.texture, [x, y, z + depth], [width, height, 1]);
        self.size[2] += u32::from(joins);
        joins
    }

    fn record(&self, encoder: &mut wgpu::CommandEncoder, buffer: &wgpu::Buffer) {
        let ([x, y, z], [width, height, depth_or_array_layers]) = (self.corner, self.size);
        let (offset, bytes_per_row, rows_per_image) = (self.offset as u64, Some(self.pitch as u32), Some(height));
        encoder.copy_buffer_to_texture(
            wgpu::TexelCopyBufferInfo {
                buffer,
                layout: wgpu::TexelCopyBufferLayout { offset, bytes_per_row, rows_per_image },
            },
            wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z }, ..self.texture.as_image_copy() },
            wgpu::Extent3d { width, height, depth_or_array_layers },
        );
    }
}

impl Staging {
    pub fn new(gpu: &Gpu) -> Self {
        let wanted_bytes = if gpu.policy.leaks_on_upload { LARGE_BUFFER_BYTES } else { BUFFER_BYTES };
        let buffer_bytes = wanted_bytes.min(gpu.device.limits().max_buffer_size) as usize;
        Self { gpu: gpu.clone(), buffer_bytes, sent: VecDeque::new(), open: None }
    }

    /// Writes a rectangle of one layer, from a corner on. Its rows have `row_bytes`, and start `stride_bytes` apart.
    pub async fn write(
        &mut self,
        (texture, [x, y, z]): (&Texture, [u32; 3]),
        [row_bytes, stride_bytes]: [usize; 2],
        bytes: &[u8],
    ) -> Result<(), GpuError> {
        let pitch = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let (width, band_rows) = (row_bytes as u32 / texture.texel_bytes(), self.buffer_bytes / pitch);
        for (y, band) in (y..).step_by(band_rows).zip(bytes.chunks(band_rows * stride_bytes)) {
            let row_count = band.len().div_ceil(stride_bytes);
            let OpenBuffer { mapping, filled_bytes, copies, .. } = self.buffer_with_room(row_count * pitch).await?;
            if stride_bytes == pitch {
                mapping.put(*filled_bytes, band);
            } else {
                let rows = (*filled_bytes..).step_by(pitch).zip(band.chunks(stride_bytes));
                rows.for_each(|(start, row)| mapping.put(start, &row[..row_bytes]));
            }
            let (texture, size) = (texture.texture.clone(), [width, row_count as u32, 1]);
            let copy = BoxCopy { offset: *filled_bytes, pitch, texture, corner: [x, y, z], size };
            if !copies.last_mut().is_some_and(|last| last.join(&copy)) {
                copies.push(copy);
            }
            *filled_bytes += row_count * pitch;
        }
        self.gpu.written_bytes.update(|count| count + bytes.len() as u64);
        Ok(())
    }

    /// Resolves when the texture has it all.
    pub async fn finish(mut self) {
        self.send();
        self.gpu.finished().await;
    }

    async fn buffer_with_room(&mut self, byte_count: usize) -> Result<&mut OpenBuffer, GpuError> {
        if self.open.as_ref().is_some_and(|open| open.filled_bytes + byte_count > self.buffer_bytes) {
            self.send();
        }
        let open = match self.open.take() {
            Some(open) if open.mapping.is_void() => return Err(GpuError::Lost),
            Some(open) => open,
            None => self.open_buffer().await?,
        };
        Ok(self.open.insert(open))
    }

    async fn open_buffer(&mut self) -> Result<OpenBuffer, GpuError> {
        let is_ring_whole = self.sent.len() >= BUFFER_COUNT;
        let (buffer, mapped) = self.sent.pop_front_if(|_| is_ring_whole).unwrap_or_else(|| {
            self.with_mapping(
                self.gpu.buffer(self.buffer_bytes as u64, BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC),
            )
        });
        mapped.await?;
        let mapping = Mapping::of(&buffer).ok_or(GpuError::OutOfMemory)?;
        Ok(OpenBuffer { mapping, buffer, filled_bytes: 0, copies: Vec::new() })
    }

    fn send(&mut self) {
        let Some(OpenBuffer { mapping, buffer, copies, .. }) = self.open.take() else { return };
        drop(mapping);
        buffer.unmap();
        self.gpu.submit(|encoder| copies.iter().for_each(|copy| copy.record(encoder, &buffer)));
        self.sent.push_back(self.with_mapping(buffer));
    }

    fn with_mapping(&self, buffer: Buffer) -> (Buffer, LocalBoxFuture<'static, Result<(), GpuError>>) {
        let mapped = self.gpu.mapped(&buffer, wgpu::MapMode::Write).boxed_local();
        (buffer, mapped)
    }
}

enum Mapping {
    /// For a view of its own, wgpu would copy a browser's mapping into wasm's memory and back.
    #[cfg(target_arch = "wasm32")]
    Browser(js_sys::Uint8Array),
    View(wgpu::BufferViewMut),
}

impl Mapping {
    fn of(buffer: &wgpu::Buffer) -> Option<Self> {
        #[cfg(target_arch = "wasm32")]
        if let Some(buffer) = buffer.as_webgpu() {
            return Some(Self::Browser(js_sys::Uint8Array::new(&buffer.get_mapped_range().ok()?.into())));
        }
        buffer.get_mapped_range_mut(..).ok().map(Self::View)
    }

    /// Whether the browser has detached the mapping, as it does when the device is lost.
    fn is_void(&self) -> bool {
        match self {
            #[cfg(target_arch = "wasm32")]
            Self::Browser(array) => array.length() == 0,
            Self::View(_) => false,
        }
    }

    fn put(&mut self, start: usize, bytes: &[u8]) {
        let end = start + bytes.len();
        match self {
            #[cfg(target_arch = "wasm32")]
            Self::Browser(array) => array.subarray(start as u32, end as u32).copy_from(bytes),
            Self::View(view) => view.slice(start..end).copy_from_slice(bytes),
        }
    }
}
