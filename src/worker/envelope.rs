//! A request or an answer as a JavaScript object, whose buffers are transferred and whose files are not copied.

use js_sys::{Array, ArrayBuffer, Object, Uint8Array};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{Calibration, PixelKind, Pixels, Slice, ValueRange};
use tomolens_formats::import::Slot;
use tomolens_work::{Answer, File, Message, Request, WorkError};
use wasm_bindgen::prelude::*;

use crate::BlobFile;
use crate::buffers::{buffer_of, free, items_of, pixel_buffer};

/// After so many bytes of slices, the page has a pause.
const PAUSE_BYTES: usize = 16 << 20;

#[wasm_bindgen]
extern "C" {
    /// `www/page.d.ts` declares the same.
    pub type Envelope;

    /// The [`Head`], each slice's pixels, and then each mesh's vertices and triangles.
    #[wasm_bindgen(method, getter)]
    pub fn buffers(this: &Envelope) -> Array;
    #[wasm_bindgen(method, setter)]
    fn set_buffers(this: &Envelope, buffers: &Array);
    #[wasm_bindgen(method, getter)]
    fn files(this: &Envelope) -> Array;
    #[wasm_bindgen(method, setter)]
    fn set_files(this: &Envelope, files: &Array);
    #[wasm_bindgen(method, getter, js_name = readsWholeFile)]
    fn reads_whole_file(this: &Envelope) -> bool;
    #[wasm_bindgen(method, setter, js_name = readsWholeFile)]
    fn set_reads_whole_file(this: &Envelope, reads: bool);
    /// A buffer that the worker may deliver a slice in.
    #[wasm_bindgen(method, getter)]
    pub fn spare(this: &Envelope) -> Option<ArrayBuffer>;
    #[wasm_bindgen(method, setter)]
    pub fn set_spare(this: &Envelope, buffer: &JsValue);
}

#[derive(Serialize, Deserialize)]
struct Head<T> {
    /// A request's kind and volumes, or an answer's error.
    about: T,
    content: ByteBuf,
    slices: Vec<SliceHead>,
}

/// A slice, less its pixels.
#[derive(Serialize, Deserialize)]
struct SliceHead {
    slot: Slot,
    kind: PixelKind,
    calibration: Calibration,
    range: Option<ValueRange>,
}

/// Makes an envelope. Slices leave wasm's memory as they are added.
#[derive(Default)]
pub struct Packer {
    slices: Vec<SliceHead>,
    buffers: Array,
}

impl Packer {
    pub fn add_slice(&mut self, slot: Slot, slice: &Slice, spare: Option<ArrayBuffer>) {
        let (kind, calibration, range) = (slice.pixels().kind(), slice.calibration().clone(), slice.range());
        self.slices.push(SliceHead { slot, kind, calibration, range });
        self.buffers.push(&pixel_buffer(slice.pixels().as_bytes(), spare));
    }

    /// `pause` is awaited while large meshes are copied.
    pub async fn request(self, request: Request, pause: impl AsyncFn()) -> Envelope {
        let envelope = self.finish((request.kind, request.volumes), request.message, pause).await;
        envelope.set_reads_whole_file(request.reads_whole_file);
        envelope
    }

    pub async fn answer(self, answer: Answer) -> Envelope {
        self.finish(answer.as_ref().err().cloned(), answer.unwrap_or_default(), async || ()).await
    }

    async fn finish(mut self, about: impl Serialize, message: Message, pause: impl AsyncFn()) -> Envelope {
        message.slices.into_iter().for_each(|(slot, slice)| self.add_slice(slot, &slice, None));
        for mesh in message.meshes {
            self.buffers.push(&buffer_of(bytemuck::cast_slice(&mesh.vertices), &pause).await);
            self.buffers.push(&buffer_of(bytemuck::cast_slice(&mesh.triangles), &pause).await);
        }
        let head = Head { about, content: message.content.into(), slices: self.slices };
        let head = postcard::to_allocvec(&head).expect("a head holds only what postcard can write");
        self.buffers.unshift(&Uint8Array::from(&head[..]).buffer());
        let envelope: Envelope = Object::new().unchecked_into();
        envelope.set_buffers(&self.buffers);
        envelope.set_files(&message.files.iter().map(BlobFile::blob_of).collect());
        envelope
    }
}

impl Envelope {
    pub async fn request(&self) -> Result<Request, WorkError> {
        let ((kind, volumes), message) = self.open(free, async || ()).await?;
        Ok(Request { kind, volumes, reads_whole_file: self.reads_whole_file(), gives_pixels: false, message })
    }

    /// `spend` is given each slice's buffer once that is copied, and `pause` is awaited now and then.
    pub async fn answer(&self, spend: impl Fn(JsValue), pause: impl AsyncFn()) -> Answer {
        let (error, message): (Option<WorkError>, _) = self.open(spend, pause).await?;
        error.map_or(Ok(message), Err)
    }

    async fn open<T: DeserializeOwned>(
        &self,
        spend: impl Fn(JsValue),
        pause: impl AsyncFn(),
    ) -> Result<(T, Message), WorkError> {
        let mut buffers = self.buffers().into_iter();
        let head = Uint8Array::new(&buffers.next().unwrap_or_default()).to_vec();
        let head: Head<T> = postcard::from_bytes(&head).map_err(|_| WorkError::OtherVersion)?;
        let files =
            self.files().iter().map(|blob| File::new(BlobFile::from(blob.unchecked_into::<web_sys::Blob>()))).collect();
        let (mut message, mut copied_bytes) =
            (Message { content: head.content.into_vec(), files, ..Message::default() }, 0);
        for (SliceHead { slot, kind, calibration, range }, buffer) in head.slices.into_iter().zip(&mut buffers) {
            let bytes = Uint8Array::new(&buffer);
            let mut pixels = Pixels::zeroed(kind, bytes.length() as usize / kind.byte_count());
            bytes.copy_to(pixels.as_bytes_mut());
            copied_bytes += pixels.as_bytes().len();
            spend(buffer);
            message.slices.push((slot, Slice::with_range(pixels, calibration, range)));
            if copied_bytes > PAUSE_BYTES {
                copied_bytes = 0;
                pause().await;
            }
        }
        while let Some((vertices, triangles)) = buffers.next().zip(buffers.next()) {
            let (vertices, triangles) = (items_of(&vertices, &pause).await, items_of(&triangles, &pause).await);
            message.meshes.push(Shared::new(Mesh { vertices, triangles }));
        }
        Ok((head.about, message))
    }
}
