//! What a worker does, and the messages in which the page asks for it.
//!
//! A task's attachments are its file, and a spare buffer for pixels. An answer's are the members of an archive, or
//! slices' pixels.

mod blobs;
pub mod exchange;
pub mod measurements;
mod meshes;
mod parcel;
pub mod plans;
pub mod segments;
pub mod study;
pub mod surfaces;
pub mod synthetic;
pub mod video;
pub mod work;
pub mod workspace;

use std::ops::Range;

use js_sys::{Array, Uint8Array};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use web_sys::Blob;

use crate::import::{self, DecodeJob, FileEntry, Finding, Problem, Slot, TagRow, Target};
use crate::volume::{Slice, phantom};
pub use blobs::BlobWriter;
use blobs::{BlobMembers, BlobSource, SLICE_COST_BYTES};
use parcel::pixel_buffer;
pub use parcel::{PackedVolume, Parcel, SliceHead, WithSlices, content, free, message, slices_of, slices_with};
pub use work::{Bench, Lane, Work};

/// A larger file has many frames, which are read one at a time.
const WHOLE_FILE_BYTES: f64 = 8e6;
const OTHER_VERSION: &str = "the page and its worker are of different versions: reload the page";

#[derive(Serialize, Deserialize)]
pub enum Task {
    /// Answered by [`Scanned`], and the members or the pixels.
    Scan { entry: FileEntry, with_slice: bool },
    /// Answered by [`Decoded`].
    Decode(DecodeJob),
    /// Answered by [`Decoded`].
    Phantom(Range<usize>),
    /// Answered by [`Tags`].
    Tags,
    /// The file's path, and the images to lay it on. Answered by [`exchange::ReadSegments`].
    Segments(String, Box<Target>),
    /// The file's path. Answered by [`exchange::ReadMesh`].
    Mesh(String),
    /// A [`Work`] by its type's name, and the keys of its volumes. Answered by a `Result<(), String>` and its output.
    Work { name: String, volumes: Vec<u32> },
}

impl Task {
    /// Whether it has use for a spare buffer.
    pub fn gives_pixels(&self) -> bool {
        matches!(self, Self::Scan { with_slice: true, .. } | Self::Decode(_) | Self::Phantom(_))
    }
}

pub type Tags = Result<Vec<TagRow>, String>;

#[derive(Serialize, Deserialize)]
pub struct Scanned {
    pub finding: Finding,
    pub members: Vec<FileEntry>,
    /// The file's [quick slice](Finding::quick_slice), if that was asked for.
    pub slice: Option<SliceHead>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Decoded {
    pub slices: Vec<SliceHead>,
    pub problems: Vec<Problem>,
}

/// The task's file, where it needs about all of it.
pub fn file_to_read_whole(request: &Array) -> Option<Blob> {
    let file: Blob = request.get(1).dyn_into().ok()?;
    match content(request).ok()? {
        Task::Scan { entry, with_slice } => (with_slice || entry.byte_count < SLICE_COST_BYTES).then_some(file),
        Task::Decode(_) => (file.size() < WHOLE_FILE_BYTES).then_some(file),
        _ => None,
    }
}

pub fn perform(request: &Array, whole_file: Option<Uint8Array>) -> Result<Array, String> {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
    let mut source = BlobSource { blob: request.get(1).unchecked_into(), whole: whole_file };
    let (mut decoded, mut buffers) = (Decoded::default(), Vec::new());
    let mut spare = request.get(2).dyn_into().ok();
    let mut deliver = |slot, slice: Slice| {
        buffers.push(pixel_buffer(&slice, spare.take()));
        decoded.slices.push(SliceHead::of(slot, &slice));
    };
    match content(request)? {
        Task::Scan { entry, with_slice } => {
            if with_slice && source.whole.is_none() {
                source.read_whole();
            }
            let mut members = BlobMembers::new(source.blob.clone());
            let finding = import::scan(&entry, &source, &mut members);
            if let Some(slice) = with_slice.then(|| finding.quick_slice(&source)).flatten() {
                deliver(Slot { phase: 0, slice: 0 }, slice);
            }
            let (members, blobs): (_, Vec<_>) =
                members.finish().into_iter().map(|(entry, blob)| (entry, blob.into())).unzip();
            return Ok(message(&Scanned { finding, members, slice: decoded.slices.pop() }, &[blobs, buffers].concat()));
        }
        Task::Tags => return Ok(message(&import::tags(&source), &[])),
        Task::Segments(path, target) => return Ok(message(&import::read_segments(&path, &source, &target), &[])),
        Task::Mesh(path) => return Ok(exchange::MeshHead::message(import::read_mesh(&path, &source))),
        Task::Work { name, volumes } => {
            let outcome = work::perform(&name, volumes, request.iter().skip(1).map(JsCast::unchecked_into));
            return Ok(message(&outcome.as_ref().map(drop), outcome.clone().ok().map(JsValue::from).as_slice()));
        }
        Task::Decode(job) => decoded.problems = import::decode(&job, &source, &mut deliver),
        Task::Phantom(indices) => {
            indices
                .clone()
                .zip(phantom::slices(indices))
                .for_each(|(slice, pixels)| deliver(Slot { phase: 0, slice }, pixels));
        }
    }
    Ok(message(&decoded, &buffers))
}
