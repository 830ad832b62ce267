//! Runs one request in a web worker.

use std::cell::{Cell, RefCell};

use js_sys::{ArrayBuffer, Uint8Array};
use tomolens_core::pause::at_once;
use tomolens_core::volume::Slice;
use tomolens_formats::import::Slot;
use tomolens_work::{File, FileWriter, Host, WorkerCache};
use tomolens_worker::{BlobFile, BlobWriter, Envelope, Packer};
use wasm_bindgen::prelude::*;
use web_sys::DedicatedWorkerGlobalScope;

thread_local!(static CACHE: RefCell<WorkerCache> = RefCell::default());

struct WorkerHost {
    answer: RefCell<Packer>,
    spare: Cell<Option<ArrayBuffer>>,
    reported_share: Cell<f32>,
}

impl Host for WorkerHost {
    fn report(&self, share: f32) {
        if (share - self.reported_share.get()).abs() >= 0.01 {
            self.reported_share.set(share);
            _ = js_sys::global().unchecked_into::<DedicatedWorkerGlobalScope>().post_message(&share.into());
        }
    }

    fn deliver(&self, slot: Slot, slice: &Slice) {
        self.answer.borrow_mut().add_slice(slot, slice, self.spare.take());
    }

    fn new_file(&self) -> Box<dyn FileWriter> {
        Box::new(BlobWriter::default())
    }
}

/// `whole_file` holds the request's file, where that was read along with those of its neighbours.
#[wasm_bindgen]
pub fn perform(envelope: &Envelope, whole_file: Option<Uint8Array>) -> Envelope {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
    let host =
        WorkerHost { answer: RefCell::default(), spare: Cell::new(envelope.spare()), reported_share: Cell::new(0.0) };
    let answer = at_once(envelope.request()).and_then(|mut request| {
        if let Some(file) = request.message.files.first_mut().filter(|_| request.reads_whole_file) {
            *file = File::new(BlobFile::read_whole(BlobFile::blob_of(file), whole_file));
        }
        CACHE.with_borrow_mut(|cache| tomolens_work::perform(request, cache, &host))
    });
    at_once(host.answer.into_inner().answer(answer))
}
