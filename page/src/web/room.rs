//! Memory for the pixels that come from the workers.

use std::cell::RefCell;

use js_sys::ArrayBuffer;
use wasm_bindgen::{JsCast, JsValue};

use crate::worker::free;

const MOST_SPARE_BYTES: u32 = 32 << 20;

/// Buffers whose pixels have been copied. Used again, they need not be mapped again, which costs more than the copy.
#[derive(Default)]
pub struct Spares(RefCell<Vec<JsValue>>);

impl Spares {
    pub fn take(&self) -> Option<JsValue> {
        self.0.borrow_mut().pop()
    }

    pub fn put(&self, buffer: JsValue) {
        let mut spares = self.0.borrow_mut();
        let most = MOST_SPARE_BYTES / buffer.unchecked_ref::<ArrayBuffer>().byte_length().max(1);
        if spares.len() < most as usize { spares.push(buffer) } else { free(buffer) }
    }

    pub fn clear(&self) {
        self.0.take().into_iter().for_each(free);
    }
}

/// Growing the memory once is quicker than by the slice. Tells whether it can grow.
pub fn make_room(byte_count: u64) -> bool {
    let mut room = Vec::<u8>::new();
    let has_grown = room.try_reserve(byte_count.min(1 << 30) as usize).is_ok();
    // The compiler would else drop an allocation that nothing uses.
    std::hint::black_box(room);
    has_grown
}
