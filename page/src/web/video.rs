//! Encodes frames with WebCodecs, at whatever pace they are drawn.

use std::cell::RefCell;
use std::rc::Rc;

use js_sys::{Object, Reflect};
use wasm_bindgen::prelude::*;

use super::describe;
use crate::export::webm::{self, Codec, Frame};

#[wasm_bindgen]
extern "C" {
    type VideoEncoder;
    #[wasm_bindgen(constructor, catch)]
    fn new(callbacks: &Object) -> Result<VideoEncoder, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn configure(this: &VideoEncoder, configuration: &Object) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch)]
    fn encode(this: &VideoEncoder, frame: &VideoFrame, options: &Object) -> Result<(), JsValue>;
    #[wasm_bindgen(method, catch)]
    async fn flush(this: &VideoEncoder) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch)]
    fn close(this: &VideoEncoder) -> Result<(), JsValue>;

    type VideoFrame;
    #[wasm_bindgen(constructor, catch)]
    fn new(pixels: &[u8], layout: &Object) -> Result<VideoFrame, JsValue>;
    #[wasm_bindgen(method)]
    fn close(this: &VideoFrame);

    type EncodedVideoChunk;
    #[wasm_bindgen(method, getter, js_name = byteLength)]
    fn byte_length(this: &EncodedVideoChunk) -> usize;
    #[wasm_bindgen(method, getter, js_name = type)]
    fn kind(this: &EncodedVideoChunk) -> String;
    #[wasm_bindgen(method, js_name = copyTo)]
    fn copy_to(this: &EncodedVideoChunk, bytes: &mut [u8]);
}

const BITS_PER_PIXEL: f64 = 0.3;

pub struct Video {
    encoder: VideoEncoder,
    size: [u32; 2],
    frames_per_second: u32,
    added: u32,
    frames: Rc<RefCell<Vec<Frame>>>,
    _output: Closure<dyn FnMut(EncodedVideoChunk)>,
}

fn object<const N: usize>(fields: [(&str, JsValue); N]) -> Object {
    let object = Object::new();
    fields.iter().for_each(|(name, value)| _ = Reflect::set(&object, &(*name).into(), value));
    object
}

impl Video {
    pub async fn new(size @ [width, height]: [u32; 2], frames_per_second: u32) -> Result<Self, String> {
        let frames = Rc::new(RefCell::new(Vec::new()));
        let encoded = Rc::clone(&frames);
        let _output = Closure::new(move |chunk: EncodedVideoChunk| {
            let mut bytes = vec![0; chunk.byte_length()];
            chunk.copy_to(&mut bytes);
            encoded.borrow_mut().push(Frame { bytes, is_key: chunk.kind() == "key" });
        });
        // An error also makes the next flush fail, which is where it is reported.
        let ignore = Reflect::get(&js_sys::global(), &"Boolean".into()).map_err(describe)?;
        let encoder = VideoEncoder::new(&object([("output", _output.as_ref().clone()), ("error", ignore)]))
            .map_err(|_| "this browser cannot encode video")?;
        let bitrate = f64::from(width * height) * f64::from(frames_per_second) * BITS_PER_PIXEL;
        let configuration = object([
            ("codec", "vp8".into()),
            ("width", width.into()),
            ("height", height.into()),
            ("framerate", frames_per_second.into()),
            ("bitrate", bitrate.round().into()),
        ]);
        encoder.configure(&configuration).map_err(describe)?;
        encoder.flush().await.map_err(describe)?;
        Ok(Self { encoder, size, frames_per_second, added: 0, frames, _output })
    }

    pub async fn add(&mut self, rgba: &[u8]) -> Result<(), String> {
        let is_key = self.added.is_multiple_of(self.frames_per_second);
        if is_key {
            // No more than a second of frames waits for the encoder.
            self.encoder.flush().await.map_err(describe)?;
        }
        let microseconds = (1e6 * f64::from(self.added) / f64::from(self.frames_per_second)).round();
        let [width, height] = self.size.map(JsValue::from);
        let layout = object([
            ("format", "RGBX".into()),
            ("codedWidth", width),
            ("codedHeight", height),
            ("timestamp", microseconds.into()),
        ]);
        let frame = VideoFrame::new(rgba, &layout).map_err(describe)?;
        let outcome = self.encoder.encode(&frame, &object([("keyFrame", is_key.into())]));
        frame.close();
        self.added += 1;
        outcome.map_err(describe)
    }

    pub async fn finish(self) -> Result<Vec<u8>, String> {
        self.encoder.flush().await.map_err(describe)?;
        Ok(webm::mux(self.size[0], self.size[1], Codec::Vp8, self.frames_per_second, &self.frames.take()))
    }
}

impl Drop for Video {
    fn drop(&mut self) {
        _ = self.encoder.close();
    }
}
