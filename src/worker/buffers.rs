//! Copying between wasm's memory and buffers that can be transferred.

use bytemuck::Pod;
use js_sys::{ArrayBuffer, Object, Reflect, Uint8Array};
use wasm_bindgen::prelude::*;

/// The page has a pause between two pieces of a mesh.
const PIECE_BYTES: usize = 8 << 20;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = ArrayBuffer)]
    type Resizable;

    #[wasm_bindgen(constructor, js_class = ArrayBuffer)]
    fn new(byte_count: usize, options: &Object) -> Resizable;

    #[wasm_bindgen(method, catch, js_class = ArrayBuffer)]
    fn resize(this: &Resizable, byte_count: u32) -> Result<(), JsValue>;
}

/// In `spare` if that has the size. A new one is resizable, which alone lets it be [freed](free) at once.
pub fn pixel_buffer(bytes: &[u8], spare: Option<ArrayBuffer>) -> JsValue {
    let buffer = spare.filter(|spare| spare.byte_length() as usize == bytes.len()).map_or_else(
        || {
            let options = Object::new();
            _ = Reflect::set(&options, &"maxByteLength".into(), &bytes.len().into());
            Resizable::new(bytes.len(), &options).into()
        },
        JsValue::from,
    );
    Uint8Array::new(&buffer).copy_from(bytes);
    buffer
}

/// The garbage collector would leave hundreds of megabytes lying. An older browser has only that.
pub fn free(buffer: JsValue) {
    _ = buffer.unchecked_ref::<Resizable>().resize(0);
}

pub async fn buffer_of(bytes: &[u8], pause: &impl AsyncFn()) -> JsValue {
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

pub async fn items_of<T: Pod>(buffer: &JsValue, pause: &impl AsyncFn()) -> Vec<T> {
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
