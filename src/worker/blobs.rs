//! Blobs as the import layer's files. Only a worker may read one synchronously.

use std::ops::Range;

use js_sys::{Array, Uint8Array};
use wasm_bindgen::{JsValue, UnwrapThrowExt};
use web_sys::{Blob, FileReaderSync};

use crate::import::{FileEntry, Members, Source};

/// Bytes beyond this go into a blob, which the browser may keep on disk.
const LOOSE_BYTES: usize = 32 << 20;

pub struct BlobSource(pub Blob);

fn part(blob: &Blob, range: Range<u64>) -> Result<Blob, JsValue> {
    blob.slice_with_f64_and_f64(range.start as f64, range.end as f64)
}

impl Source for BlobSource {
    fn byte_count(&self) -> u64 {
        self.0.size() as u64
    }

    fn read(&self, range: Range<u64>) -> std::io::Result<Vec<u8>> {
        let buffer = part(&self.0, range).and_then(|part| FileReaderSync::new()?.read_as_array_buffer(&part));
        let unreadable = |_| std::io::Error::other("it was moved or changed, or its disc is out of reach");
        buffer.map(|buffer| Uint8Array::new(&buffer).to_vec()).map_err(unreadable)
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
