//! Blobs as the import layer's files. Only a worker may read one synchronously.

use std::ops::Range;

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileReaderSync};

use crate::import::{FileEntry, Members, Source};

/// Bytes beyond this go into a blob, which the browser may keep on disk.
const LOOSE_BYTES: usize = 32 << 20;
/// A file that is written gets a blob for every so many.
const PART_BYTES: usize = 2 << 20;

/// Reading so many takes as long as slicing a blob.
pub const SLICE_COST_BYTES: u64 = 64 << 10;

#[wasm_bindgen]
extern "C" {
    /// The array holds a view of wasm's memory, which is void once that has grown.
    #[wasm_bindgen(js_namespace = Array, js_name = of)]
    fn array_of_view(bytes: &[u8]) -> Array;
}

/// With no copy on the way, which would lie until the garbage is collected.
fn blob_of_bytes(bytes: &[u8]) -> Blob {
    let blob = joined(&array_of_view(bytes));
    // Even receiving the array may have grown the memory.
    if blob.size() as usize == bytes.len() { blob } else { joined(&Array::of1(&Uint8Array::from(bytes))) }
}

pub struct BlobSource {
    pub blob: Blob,
    /// All of it, where that has been read.
    pub whole: Option<Uint8Array>,
}

fn part(blob: &Blob, range: Range<u64>) -> Result<Blob, JsValue> {
    blob.slice_with_f64_and_f64(range.start as f64, range.end as f64)
}

impl BlobSource {
    /// If this fails, so will the next read, which says why.
    pub fn read_whole(&mut self) {
        self.whole = self.bytes(0..self.byte_count()).ok();
    }

    fn bytes(&self, range: Range<u64>) -> std::io::Result<Uint8Array> {
        let size = self.byte_count();
        let range = range.start.min(size)..range.end.min(size);
        if let Some(whole) = &self.whole {
            return Ok(whole.subarray(range.start as u32, range.end as u32));
        }
        // Slicing a blob is a round trip to the browser, which costs more than reading a header again.
        let (blob, wanted) = if size.saturating_sub(range.end.saturating_sub(range.start)) < SLICE_COST_BYTES {
            (Ok(self.blob.clone()), range)
        } else {
            (part(&self.blob, range), 0..size)
        };
        let buffer = blob.and_then(|blob| FileReaderSync::new()?.read_as_array_buffer(&blob));
        let unreadable = |_| std::io::Error::other("it was moved or changed, or its disc is out of reach");
        Ok(Uint8Array::new(&buffer.map_err(unreadable)?.into())
            .subarray(wanted.start as u32, wanted.end.min(i32::MAX as u64) as u32))
    }
}

impl Source for BlobSource {
    fn byte_count(&self) -> u64 {
        self.blob.size() as u64
    }

    fn read(&self, range: Range<u64>) -> std::io::Result<Vec<u8>> {
        Ok(self.bytes(range)?.to_vec())
    }

    fn read_into(&self, start: u64, buffer: &mut [u8]) -> std::io::Result<usize> {
        let bytes = self.bytes(start..start.saturating_add(buffer.len() as u64))?;
        bytes.copy_to(&mut buffer[..bytes.length() as usize]);
        Ok(bytes.length() as usize)
    }
}

pub struct BlobMembers {
    container: Blob,
    /// Each with the parts of its blob.
    members: Vec<(FileEntry, Array)>,
    loose_bytes: usize,
}

impl BlobMembers {
    pub fn new(container: Blob) -> Self {
        Self { container, members: Vec::new(), loose_bytes: 0 }
    }

    pub fn finish(self) -> Vec<(FileEntry, Blob)> {
        let sized = |(mut entry, parts): (FileEntry, Array)| {
            let blob = joined(&parts);
            entry.byte_count = blob.size() as u64;
            (entry, blob)
        };
        self.members.into_iter().map(sized).collect()
    }

    fn seal_last(&mut self) {
        if let Some((_, parts)) = self.members.last_mut().filter(|_| self.loose_bytes > 0) {
            *parts = Array::of1(&joined(parts));
        }
        self.loose_bytes = 0;
    }
}

fn joined(parts: &Array) -> Blob {
    Blob::new_with_blob_sequence(parts).unwrap_throw()
}

impl Members for BlobMembers {
    fn begin(&mut self, entry: FileEntry) {
        self.seal_last();
        self.members.push((entry, Array::new()));
    }

    fn append(&mut self, bytes: &[u8]) {
        if let Some((_, parts)) = self.members.last() {
            parts.push(&Uint8Array::from(bytes));
        }
        self.loose_bytes += bytes.len();
        if self.loose_bytes > LOOSE_BYTES {
            self.seal_last();
        }
    }

    fn stored(&mut self, entry: FileEntry, range: Range<u64>) {
        self.seal_last();
        self.members.push((entry, Array::of1(&part(&self.container, range).unwrap_throw())));
    }

    fn abandon(&mut self) {
        self.members.pop();
        self.loose_bytes = 0;
    }
}

/// Keeps little of what is written in wasm's memory.
#[derive(Default)]
pub struct BlobWriter {
    parts: Array,
    loose: Vec<u8>,
}

impl BlobWriter {
    pub fn add(&mut self, bytes: &[u8]) {
        if self.loose.len() + bytes.len() > PART_BYTES {
            self.seal();
        }
        self.loose.extend_from_slice(bytes);
    }

    pub fn finish(mut self, media_type: &str) -> Blob {
        self.seal();
        let options = web_sys::BlobPropertyBag::new();
        options.set_type(media_type);
        Blob::new_with_blob_sequence_and_options(&self.parts, &options).unwrap_throw()
    }

    fn seal(&mut self) {
        self.parts.push(&blob_of_bytes(&self.loose));
        self.loose.clear();
    }
}

impl std::io::Write for BlobWriter {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
