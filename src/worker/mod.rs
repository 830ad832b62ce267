//! What a worker does, and the messages in which the page asks for it.
//!
//! A message is an array: postcard bytes, then attachments. A task's attachment is its file; an answer's are
//! the members of an archive, or slices' pixels, which are transferred.

mod blobs;

use std::ops::Range;

use js_sys::{Array, Uint8Array};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::import::{self, DecodeJob, FileEntry, Finding, Problem, Slot, TagRow};
use crate::volume::{Calibration, PixelKind, Pixels, Slice, ValueRange, phantom};
use blobs::{BlobMembers, BlobSource};

#[derive(Serialize, Deserialize)]
pub enum Task {
    /// Answered by [`Scanned`].
    Scan(FileEntry),
    /// Answered by [`Decoded`].
    Decode(DecodeJob),
    /// Answered by [`Decoded`].
    Phantom(Range<usize>),
    /// Answered by [`Tags`].
    Tags,
}

pub type Tags = Result<Vec<TagRow>, String>;

#[derive(Serialize, Deserialize)]
pub struct Scanned {
    pub finding: Finding,
    pub members: Vec<FileEntry>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Decoded {
    pub slices: Vec<SliceHead>,
    pub problems: Vec<Problem>,
}

/// A slice, less its pixels.
#[derive(Serialize, Deserialize)]
pub struct SliceHead {
    slot: Slot,
    kind: PixelKind,
    calibration: Calibration,
    range: Option<ValueRange>,
}

impl SliceHead {
    pub fn with_pixels(self, buffer: &JsValue) -> (Slot, Slice) {
        let bytes = Uint8Array::new(buffer);
        let mut pixels = Pixels::zeroed(self.kind, bytes.length() as usize / self.kind.byte_count());
        bytes.copy_to(pixels.as_bytes_mut());
        (self.slot, Slice::with_range(pixels, self.calibration, self.range))
    }
}

pub fn message(content: &impl Serialize, attachments: &[JsValue]) -> Array {
    let bytes = postcard::to_allocvec(content).expect("messages hold only what postcard can write");
    std::iter::once(&Uint8Array::from(&bytes[..]).into()).chain(attachments).collect()
}

pub fn content<T: for<'a> Deserialize<'a>>(message: &Array) -> Result<T, String> {
    let bytes = message.get(0).unchecked_into::<Uint8Array>().to_vec();
    postcard::from_bytes(&bytes)
        .map_err(|_| "the page and its worker are of different versions: reload the page".into())
}

#[wasm_bindgen]
pub fn perform(request: &Array) -> Result<Array, String> {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
    let source = || BlobSource(request.get(1).unchecked_into());
    let (mut decoded, mut buffers) = (Decoded::default(), Vec::new());
    let mut deliver = |slot, slice: Slice| {
        buffers.push(Uint8Array::from(slice.pixels().as_bytes()).buffer().into());
        let (kind, calibration) = (slice.pixels().kind(), slice.calibration().clone());
        decoded.slices.push(SliceHead { slot, kind, calibration, range: slice.range() });
    };
    match content(request)? {
        Task::Scan(entry) => {
            let (source, mut members) = (source(), BlobMembers::new(source().0));
            let finding = import::scan(&entry, &source, &mut members);
            let (members, blobs): (_, Vec<_>) =
                members.finish().into_iter().map(|(entry, blob)| (entry, blob.into())).unzip();
            return Ok(message(&Scanned { finding, members }, &blobs));
        }
        Task::Tags => return Ok(message(&import::tags(&source()), &[])),
        Task::Decode(job) => decoded.problems = import::decode(&job, &source(), &mut deliver),
        Task::Phantom(indices) => {
            indices
                .clone()
                .zip(phantom::slices(indices))
                .for_each(|(slice, pixels)| deliver(Slot { phase: 0, slice }, pixels));
        }
    }
    Ok(message(&decoded, &buffers))
}
