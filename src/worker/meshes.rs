//! How a mesh crosses between page and worker: as two buffers, which the page copies a piece at a time.

use bytemuck::Pod;
use js_sys::{Array, Uint8Array};
use wasm_bindgen::JsValue;

use super::Parcel;
use crate::mesh::Mesh;
use crate::pause::at_once;
use crate::shared::Shared;

const PIECE_BYTES: usize = 8 << 20;

/// Puts it at the end of a message. `pause` is awaited between the pieces.
pub async fn attach(message: &Array, mesh: &Mesh, pause: &impl AsyncFn()) {
    message.push(&buffer_of(bytemuck::cast_slice(&mesh.vertices), pause).await);
    message.push(&buffer_of(bytemuck::cast_slice(&mesh.triangles), pause).await);
}

/// Takes the last one off a message.
pub async fn detach(message: &Array, pause: &impl AsyncFn()) -> Mesh {
    let triangles = items_of(&message.pop(), pause).await;
    Mesh { vertices: items_of(&message.pop(), pause).await, triangles }
}

async fn buffer_of(bytes: &[u8], pause: &impl AsyncFn()) -> JsValue {
    let buffer = Uint8Array::new_with_length(bytes.len() as u32);
    for (index, piece) in bytes.chunks(PIECE_BYTES).enumerate() {
        if index > 0 {
            pause().await;
        }
        let start = (index * PIECE_BYTES) as u32;
        buffer.subarray(start, start + piece.len() as u32).copy_from(piece);
    }
    buffer.buffer().into()
}

async fn items_of<T: Pod>(buffer: &JsValue, pause: &impl AsyncFn()) -> Vec<T> {
    let bytes = Uint8Array::new(buffer);
    let count = bytes.length() as usize / size_of::<T>();
    let mut items = Vec::with_capacity(count);
    while items.len() < count {
        let (start, end) = (items.len(), count.min(items.len() + PIECE_BYTES / size_of::<T>()));
        if start > 0 {
            pause().await;
        }
        items.resize(end, T::zeroed());
        let [from, to] = [start, end].map(|place| (place * size_of::<T>()) as u32);
        bytes.subarray(from, to).copy_to(bytemuck::cast_slice_mut(&mut items[start..]));
    }
    items
}

impl Parcel for Shared<Mesh> {
    fn pack(self) -> Array {
        let message = Array::new();
        at_once(attach(&message, &self, &async || ()));
        message
    }

    fn unpack(message: &Array) -> Result<Self, String> {
        at_once(Self::unpack_gently(message, async || ()))
    }

    async fn unpack_gently(message: &Array, pause: impl AsyncFn()) -> Result<Self, String> {
        Ok(Self::new(detach(message, &pause).await))
    }
}
