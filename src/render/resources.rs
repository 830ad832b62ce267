//! Buffers and textures that give their memory back when dropped; a browser would wait for its garbage collector.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

use bytemuck::Pod;
use wgpu::{BufferUsages, TextureFormat, TextureUsages, TextureViewDimension};

use super::recorder::{Recorder, Resource};
use super::{Gpu, halves};

const LARGE_BYTES: u64 = 32 << 20;

/// For the bits of four 32-bit numbers. WebGL2 can always draw to this, and to such floats only with an extension.
pub const BITS_FORMAT: TextureFormat = TextureFormat::Rgba32Uint;

#[derive(Default)]
pub struct MemoryUsage {
    pub held_bytes: Cell<u64>,
    /// Whether a large resource has been dropped since [`Gpu::reclaimed`].
    pub has_dropped_large: Cell<bool>,
}

/// Counts towards [`Gpu::allocated_bytes`] for as long as it lives.
struct Allocation {
    resource: Option<Resource>,
    byte_count: u64,
    memory_usage: Rc<MemoryUsage>,
    recorder: Rc<Recorder>,
}

impl Drop for Allocation {
    fn drop(&mut self) {
        self.memory_usage.held_bytes.update(|total| total - self.byte_count);
        self.resource.take().into_iter().for_each(|resource| self.recorder.destroy(resource));
        if self.byte_count >= LARGE_BYTES {
            // Destroy it now, so that it and its replacement never take memory together.
            self.recorder.flush();
            self.memory_usage.has_dropped_large.set(true);
        }
    }
}

pub struct Buffer {
    buffer: wgpu::Buffer,
    _allocation: Allocation,
}

impl Deref for Buffer {
    type Target = wgpu::Buffer;

    fn deref(&self) -> &wgpu::Buffer {
        &self.buffer
    }
}

pub struct Texture {
    pub texture: wgpu::Texture,
    pub view: wgpu::TextureView,
    _allocation: Allocation,
}

impl Texture {
    pub fn texel_bytes(&self) -> u32 {
        self.texture.format().block_copy_size(None).unwrap_or(4)
    }

    /// Writes whole rows, or whole layers, from `origin` on.
    pub fn write<T: Pod>(&self, gpu: &Gpu, [row, layer]: [u32; 2], texels: &[T]) {
        let rows = (size_of_val(texels) as u32) / (self.texture.width() * self.texel_bytes());
        let height = rows.min(self.texture.height());
        self.write_box(gpu, [0, row, layer], [self.texture.width(), height, rows / height], texels);
    }

    /// The same for a texture of four floats a texel, which may be half floats.
    pub fn write_floats(&self, gpu: &Gpu, origin: [u32; 2], texels: &[[f32; 4]]) {
        if self.texture.format() == TextureFormat::Rgba16Float {
            self.write(gpu, origin, &halves::saturating(texels.as_flattened()));
        } else {
            self.write(gpu, origin, texels);
        }
    }

    /// A new texture is zeroed at its first write, which may keep the GPU for long. For texels of up to four bytes.
    pub fn begin_zeroing(&self, gpu: &Gpu) {
        self.write_box(gpu, [0; 3], [1; 3], &[0u32]);
        gpu.queue.submit([]);
    }

    pub fn write_box<T: Pod>(&self, gpu: &Gpu, [x, y, z]: [u32; 3], [width, height, depth]: [u32; 3], texels: &[T]) {
        let bytes_per_row = Some(width * self.texel_bytes());
        // A write goes ahead of all unsent draws, and those may need what the texture holds now.
        gpu.recorder.flush();
        gpu.queue.write_texture(
            wgpu::TexelCopyTextureInfo { origin: wgpu::Origin3d { x, y, z }, ..self.texture.as_image_copy() },
            bytemuck::cast_slice(texels),
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: Some(height) },
            wgpu::Extent3d { width, height, depth_or_array_layers: depth },
        );
        gpu.written_bytes.set(gpu.written_bytes.get() + size_of_val(texels) as u64);
    }

    /// A view of one layer of a 2D array texture.
    pub fn layer(&self, index: u32) -> wgpu::TextureView {
        self.texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(TextureViewDimension::D2),
            base_array_layer: index,
            array_layer_count: Some(1),
            ..Default::default()
        })
    }

    /// Copies a 2D texture of the same size into one layer.
    pub fn fill_layer(&self, gpu: &Gpu, index: u32, source: &Self) {
        let layer = wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x: 0, y: 0, z: index },
            ..self.texture.as_image_copy()
        };
        gpu.submit(|encoder| {
            encoder.copy_texture_to_texture(source.texture.as_image_copy(), layer, source.texture.size())
        });
    }

    /// The texels of a 2D texture, row after row.
    pub async fn read(&self, gpu: &Gpu) -> Result<Vec<u8>, super::GpuError> {
        let row_bytes = self.texture.width() * self.texel_bytes();
        let padded = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(padded), rows_per_image: None };
        gpu.read_back(
            u64::from(padded) * u64::from(self.texture.height()),
            |encoder, buffer| {
                let target = wgpu::TexelCopyBufferInfo { buffer, layout };
                encoder.copy_texture_to_buffer(self.texture.as_image_copy(), target, self.texture.size());
            },
            |bytes| bytes.chunks(padded as usize).map(|row| &row[..row_bytes as usize]).collect::<Vec<_>>().concat(),
        )
        .await
    }
}

impl Gpu {
    pub(super) fn buffer(&self, size: u64, usage: BufferUsages) -> Buffer {
        let usage = if self.computes() { usage } else { usage - BufferUsages::STORAGE };
        let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        let buffer = self.device.create_buffer(&descriptor);
        Buffer { _allocation: self.allocation(Resource::Buffer(buffer.clone()), size), buffer }
    }

    fn allocation(&self, resource: Resource, byte_count: u64) -> Allocation {
        self.memory_usage.held_bytes.update(|total| total + byte_count);
        let (memory_usage, recorder) = (Rc::clone(&self.memory_usage), Rc::clone(&self.recorder));
        Allocation { resource: Some(resource), byte_count, memory_usage, recorder }
    }

    pub(super) fn buffer_with<T: Pod>(&self, items: &[T], usage: BufferUsages) -> Buffer {
        let buffer = self.buffer(size_of_val(items) as u64, usage | BufferUsages::COPY_DST);
        self.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(items));
        buffer
    }

    pub(super) fn uniform<T: Pod>(&self, value: &T) -> Buffer {
        const { assert!(size_of::<T>().is_multiple_of(16), "WGSL rounds a uniform's size up to 16 bytes") };
        self.buffer_with(std::slice::from_ref(value), BufferUsages::UNIFORM)
    }

    /// A 2D texture to be drawn to and read.
    pub(super) fn target(&self, [width, height]: [u32; 2], format: TextureFormat) -> Texture {
        self.texture(
            [width, height, 1],
            TextureViewDimension::D2,
            format,
            TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC,
        )
    }

    /// An array of 2D textures, to be drawn or copied to.
    pub(super) fn layers(&self, [width, height]: [u32; 2], count: u32, format: TextureFormat) -> Texture {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_DST;
        self.texture([width, height, count], TextureViewDimension::D2Array, format, usage)
    }

    /// A 2D texture to be written from the CPU.
    pub(super) fn image(&self, [width, height]: [usize; 2], format: TextureFormat) -> Texture {
        self.texture([width as u32, height as u32, 1], TextureViewDimension::D2, format, TextureUsages::COPY_DST)
    }

    pub(super) fn texture_3d(&self, size: [usize; 3], format: TextureFormat, usage: TextureUsages) -> Texture {
        self.texture(size.map(|count| count as u32), TextureViewDimension::D3, format, usage)
    }

    /// A placeholder for a binding that the shader variant does not read.
    pub(super) fn unread(&self, dimension: TextureViewDimension) -> Texture {
        self.texture([1; 3], dimension, TextureFormat::Rgba8Unorm, TextureUsages::COPY_DST)
    }

    fn texture(
        &self,
        size: [u32; 3],
        dimension: TextureViewDimension,
        format: TextureFormat,
        usage: TextureUsages,
    ) -> Texture {
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: size[0], height: size[1], depth_or_array_layers: size[2] },
            mip_level_count: 1,
            sample_count: 1,
            dimension: dimension.compatible_texture_dimension(),
            format,
            usage: usage | TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
            texture_binding_view_dimension: Some(dimension),
        });
        let byte_count = size.into_iter().chain([format.block_copy_size(None).unwrap_or(4)]).map(u64::from).product();
        let view =
            texture.create_view(&wgpu::TextureViewDescriptor { dimension: Some(dimension), ..Default::default() });
        Texture { view, _allocation: self.allocation(Resource::Texture(texture.clone()), byte_count), texture }
    }
}

/// A value that is made again only when what it is made from changes.
pub struct Cached<K, V>(Option<(K, V)>);

impl<K, V> Default for Cached<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> Cached<K, V> {
    pub fn get(&mut self, key: K, make: impl FnOnce(&K) -> V) -> &mut V {
        // The old value goes first, so that two large ones never take memory together.
        self.0.take_if(|(known, _)| *known != key);
        let (_, value) = self.0.get_or_insert_with(|| {
            let value = make(&key);
            (key, value)
        });
        value
    }

    pub fn value(&self) -> Option<&V> {
        self.0.as_ref().map(|(_, value)| value)
    }

    pub fn value_mut(&mut self) -> Option<&mut V> {
        self.0.as_mut().map(|(_, value)| value)
    }

    pub fn clear(&mut self) {
        self.0 = None;
    }
}
