//! Blobs as the application's files. Only a worker may read one synchronously.

use std::io;
use std::ops::Range;

use futures::future::LocalBoxFuture;
use js_sys::{Array, Uint8Array};
use tomolens_formats::import::Source;
use tomolens_work::import::SMALL_FILE_BYTES;
use tomolens_work::{File, FileContent, FileWriter};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, FileReaderSync};

/// A file that is written gets a blob for every so many bytes, which the browser may keep on disk.
const PART_BYTES: usize = 2 << 20;

pub struct BlobFile {
    blob: Blob,
    /// All of it, where that has been read.
    whole: Option<Uint8Array>,
}

impl From<Blob> for BlobFile {
    fn from(blob: Blob) -> Self {
        Self { blob, whole: None }
    }
}

fn unreadable(_: JsValue) -> io::Error {
    io::Error::other("it was moved or changed, or its disc is out of reach")
}

impl BlobFile {
    pub fn blob_of(file: &File) -> Blob {
        file.content::<Self>().expect("in a browser every file is a blob").blob.clone()
    }

    /// Reads it, unless `bytes` has it already. If that fails, so will the next read, which says why.
    pub fn read_whole(blob: Blob, bytes: Option<Uint8Array>) -> Self {
        let file = Self::from(blob);
        Self { whole: bytes.or_else(|| file.bytes(0..file.byte_count()).ok()), ..file }
    }

    fn slice(&self, range: Range<u64>) -> Result<Blob, JsValue> {
        self.blob.slice_with_f64_and_f64(range.start as f64, range.end as f64)
    }

    fn bytes(&self, range: Range<u64>) -> io::Result<Uint8Array> {
        let size = self.byte_count();
        let range = range.start.min(size)..range.end.min(size);
        if let Some(whole) = &self.whole {
            return Ok(whole.subarray(range.start as u32, range.end as u32));
        }
        // Slicing a blob is a round trip to the browser, which costs more than reading a header again.
        let (blob, wanted) = if size.saturating_sub(range.end.saturating_sub(range.start)) < SMALL_FILE_BYTES {
            (Ok(self.blob.clone()), range)
        } else {
            (self.slice(range), 0..size)
        };
        let buffer = blob.and_then(|blob| FileReaderSync::new()?.read_as_array_buffer(&blob)).map_err(unreadable)?;
        Ok(Uint8Array::new(&buffer).subarray(wanted.start as u32, wanted.end.min(i32::MAX as u64) as u32))
    }
}

impl Source for BlobFile {
    fn byte_count(&self) -> u64 {
        self.blob.size() as u64
    }

    fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        Ok(self.bytes(range)?.to_vec())
    }

    fn read_into(&self, start: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.bytes(start..start.saturating_add(buffer.len() as u64))?;
        bytes.copy_to(&mut buffer[..bytes.length() as usize]);
        Ok(bytes.length() as usize)
    }
}

impl FileContent for BlobFile {
    fn part(&self, range: Range<u64>) -> File {
        File::new(Self::from(self.slice(range).unwrap_throw()))
    }

    fn read_all(&self) -> LocalBoxFuture<'_, io::Result<Vec<u8>>> {
        Box::pin(async {
            Ok(Uint8Array::new(&JsFuture::from(self.blob.array_buffer()).await.map_err(unreadable)?).to_vec())
        })
    }
}

#[wasm_bindgen]
extern "C" {
    /// The array holds a view of wasm's memory, which is void once that has grown.
    #[wasm_bindgen(js_namespace = Array, js_name = of)]
    fn array_of_view(bytes: &[u8]) -> Array;
}

/// With no copy on the way, which would lie until the garbage is collected.
fn blob_of_bytes(bytes: &[u8]) -> Blob {
    let joined = |parts: Array| Blob::new_with_blob_sequence(&parts).unwrap_throw();
    let blob = joined(array_of_view(bytes));
    // Even receiving the array may have grown the memory.
    if blob.size() as usize == bytes.len() { blob } else { joined(Array::of1(&Uint8Array::from(bytes))) }
}

#[derive(Default)]
pub struct BlobWriter {
    parts: Array,
    loose: Vec<u8>,
}

impl BlobWriter {
    fn seal(&mut self) {
        self.parts.push(&blob_of_bytes(&self.loose));
        self.loose.clear();
    }
}

impl FileWriter for BlobWriter {
    fn append(&mut self, bytes: &[u8]) {
        if self.loose.len() + bytes.len() > PART_BYTES {
            self.seal();
        }
        self.loose.extend_from_slice(bytes);
    }

    fn finish(mut self: Box<Self>, media_type: &str) -> File {
        self.seal();
        let options = web_sys::BlobPropertyBag::new();
        options.set_type(media_type);
        File::new(BlobFile::from(Blob::new_with_blob_sequence_and_options(&self.parts, &options).unwrap_throw()))
    }
}

impl io::Write for BlobWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.append(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
