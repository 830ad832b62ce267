//! Memory for the pixels that come from the workers.

use std::cell::RefCell;

use wasm_bindgen::JsValue;

use crate::worker::free;

/// One for each task that may be under way.
const MOST_SPARES: usize = super::importer::TASKS_AT_ONCE;

/// Buffers whose pixels have been copied. Used again, they need not be mapped again, which costs more than the copy.
#[derive(Default)]
pub struct Spares(RefCell<Vec<JsValue>>);

impl Spares {
    pub fn take(&self) -> JsValue {
        self.0.borrow_mut().pop().unwrap_or_default()
    }

    pub fn put(&self, buffer: JsValue) {
        let mut spares = self.0.borrow_mut();
        if spares.len() < MOST_SPARES { spares.push(buffer) } else { free(buffer) }
    }
}

impl Drop for Spares {
    fn drop(&mut self) {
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
