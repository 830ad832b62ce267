//! How values cross between page and worker: as an array of postcard bytes, then attachments.

use js_sys::{Array, ArrayBuffer, Object, Reflect, Uint8Array};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use super::OTHER_VERSION;
use crate::import::Slot;
use crate::pause::at_once;
use crate::volume::{Calibration, Grid, Info, PixelKind, Pixels, Slice, ValueRange, Volume};

/// Whatever serde can write is one. Bulky types do better with buffers as attachments, which are transferred.
pub trait Parcel: Sized {
    fn pack(self) -> Array;
    fn unpack(message: &Array) -> Result<Self, String>;

    /// For the page, which a bulky type lets `pause` now and then.
    fn unpack_gently(message: &Array, _pause: impl AsyncFn()) -> impl Future<Output = Result<Self, String>> {
        std::future::ready(Self::unpack(message))
    }
}

impl<T: Serialize + DeserializeOwned> Parcel for T {
    fn pack(self) -> Array {
        message(&self, &[])
    }

    fn unpack(message: &Array) -> Result<Self, String> {
        content(message)
    }
}

pub fn message(content: &impl Serialize, attachments: &[JsValue]) -> Array {
    let bytes = postcard::to_allocvec(content).expect("messages hold only what postcard can write");
    std::iter::once(&buffer_of(&bytes)).chain(attachments).collect()
}

pub fn content<T: DeserializeOwned>(message: &Array) -> Result<T, String> {
    postcard::from_bytes(&Uint8Array::new(&message.get(0)).to_vec()).map_err(|_| OTHER_VERSION.into())
}

fn buffer_of(bytes: &[u8]) -> JsValue {
    Uint8Array::from(bytes).buffer().into()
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
    pub fn of(slot: Slot, slice: &Slice) -> Self {
        Self { slot, kind: slice.pixels().kind(), calibration: slice.calibration().clone(), range: slice.range() }
    }

    pub fn with_pixels(self, buffer: JsValue, spend: impl Fn(JsValue)) -> (Slot, Slice) {
        let bytes = Uint8Array::new(&buffer);
        let mut pixels = Pixels::zeroed(self.kind, bytes.length() as usize / self.kind.byte_count());
        bytes.copy_to(pixels.as_bytes_mut());
        spend(buffer);
        (self.slot, Slice::with_range(pixels, self.calibration, self.range))
    }
}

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
pub fn pixel_buffer(slice: &Slice, spare: Option<ArrayBuffer>) -> JsValue {
    let bytes = slice.pixels().as_bytes();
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

/// Hands each buffer to `spend` once it is copied, and awaits `pause` after every few tens of megabytes.
pub async fn slices_with(
    heads: Vec<SliceHead>,
    buffers: impl IntoIterator<Item = JsValue>,
    spend: impl Fn(JsValue),
    pause: impl AsyncFn(),
) -> Vec<(Slot, Slice)> {
    let (mut slices, mut copied_bytes) = (Vec::new(), 0);
    for (head, buffer) in heads.into_iter().zip(buffers) {
        let (slot, slice) = head.with_pixels(buffer, &spend);
        copied_bytes += slice.pixels().as_bytes().len();
        slices.push((slot, slice));
        if copied_bytes > 16 << 20 {
            copied_bytes = 0;
            pause().await;
        }
    }
    slices
}

/// Of all phases, in their order.
pub fn slices_of(volume: &Volume) -> impl Iterator<Item = (Slot, &Slice)> {
    let of_phase =
        |phase| (0..).zip(volume.nearest_phase(phase).slices).map(move |(slice, it)| (Slot { phase, slice }, it));
    (0..volume.phase_count()).flat_map(of_phase)
}

/// From slices in that order.
pub fn volume_of(info: Info, grid: Grid, slices: impl IntoIterator<Item = (Slot, Slice)>) -> Result<Volume, String> {
    let mut phases = Vec::new();
    for (slot, slice) in slices {
        phases.resize_with(slot.phase + 1, Vec::new);
        phases[slot.phase].push(slice);
    }
    Volume::new(info, grid, phases).map_err(|error| error.to_string())
}

/// A value, and some of a volume's slices.
pub struct WithSlices<T>(pub T, Vec<SliceHead>, Vec<JsValue>);

impl<T> WithSlices<T> {
    pub fn new(value: T, slices: &[(Slot, &Slice)]) -> Self {
        let (heads, buffers) = slices.iter().map(|&(slot, slice)| packed(slot, slice)).unzip();
        Self(value, heads, buffers)
    }

    pub fn slices(self) -> impl Iterator<Item = (Slot, Slice)> {
        self.1.into_iter().zip(self.2).map(|(head, buffer)| head.with_pixels(buffer, free))
    }
}

impl<T: Serialize + DeserializeOwned> Parcel for WithSlices<T> {
    fn pack(self) -> Array {
        message(&(self.0, self.1), &self.2)
    }

    fn unpack(message: &Array) -> Result<Self, String> {
        content(message).map(|(value, heads)| Self(value, heads, message.iter().skip(1).collect()))
    }
}

pub fn packed(slot: Slot, slice: &Slice) -> (SliceHead, JsValue) {
    (SliceHead::of(slot, slice), pixel_buffer(slice, None))
}

/// A volume whose pixels lie outside wasm's memory, as it crosses.
pub struct PackedVolume(Array);

impl PackedVolume {
    pub fn new(info: &Info, grid: &Grid, slices: impl IntoIterator<Item = (SliceHead, JsValue)>) -> Self {
        let (heads, buffers): (Vec<_>, Vec<_>) = slices.into_iter().unzip();
        Self(message(&(info, grid, heads), &buffers))
    }

    pub async fn unpacked(self, pause: impl AsyncFn()) -> Result<Volume, String> {
        Volume::unpack_gently(&self.0, pause).await
    }
}

impl Parcel for PackedVolume {
    fn pack(self) -> Array {
        self.0
    }

    fn unpack(message: &Array) -> Result<Self, String> {
        Ok(Self(message.clone()))
    }
}

impl Parcel for Volume {
    fn pack(self) -> Array {
        let slices = slices_of(&self).map(|(slot, slice)| packed(slot, slice));
        PackedVolume::new(&self.info, self.grid(), slices).0
    }

    fn unpack(message: &Array) -> Result<Self, String> {
        at_once(Self::unpack_gently(message, async || ()))
    }

    async fn unpack_gently(message: &Array, pause: impl AsyncFn()) -> Result<Self, String> {
        let (info, grid, heads): (Info, Grid, Vec<SliceHead>) = content(message)?;
        volume_of(info, grid, slices_with(heads, message.iter().skip(1), free, pause).await)
    }
}
