//! Encodes frames with WebCodecs, at whatever pace they are drawn.

use std::cell::RefCell;
use std::rc::Rc;

use js_sys::{Object, Reflect, Uint8Array};
use wasm_bindgen::prelude::*;

use super::{Session, describe, field};
use crate::export::webm::{self, Codec, Frame};
use crate::worker::video::MuxMp4;

#[wasm_bindgen]
extern "C" {
    type VideoEncoder;
    #[wasm_bindgen(constructor, catch)]
    fn new(callbacks: &Object) -> Result<VideoEncoder, JsValue>;
    #[wasm_bindgen(static_method_of = VideoEncoder, js_name = isConfigSupported, catch)]
    async fn is_config_supported(configuration: &Object) -> Result<JsValue, JsValue>;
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VideoFormat {
    /// H.264, which slide programs and Apple's players take.
    Mp4,
    /// VP8.
    WebM,
}

impl VideoFormat {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mp4 => "MP4",
            Self::WebM => "WebM",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Mp4 => "mp4",
            Self::WebM => "webm",
        }
    }

    /// Whether this browser can encode it at this size.
    pub async fn is_offered(self, size: [u32; 2]) -> bool {
        let answer = VideoEncoder::is_config_supported(&self.configuration(size, 30)).await;
        answer.is_ok_and(|answer| field(&answer, "supported").is_truthy())
    }

    fn configuration(self, [width, height]: [u32; 2], frames_per_second: u32) -> Object {
        // The Constrained Baseline profile, at the first level that allows so many macroblocks (H.264, table A-1).
        let codec = match (self, width.div_ceil(16) * height.div_ceil(16)) {
            (Self::WebM, _) => "vp8",
            (Self::Mp4, ..=3600) => "avc1.42e01f",
            (Self::Mp4, 3601..=8192) => "avc1.42e028",
            (Self::Mp4, _) => "avc1.42e034",
        };
        let bitrate = f64::from(width * height) * f64::from(frames_per_second) * BITS_PER_PIXEL;
        object([
            ("codec", codec.into()),
            ("width", width.into()),
            ("height", height.into()),
            ("framerate", frames_per_second.into()),
            ("bitrate", bitrate.round().into()),
        ])
    }
}

#[derive(Default)]
struct Encoded {
    frames: Vec<Frame>,
    /// What an H.264 decoder needs before the first frame.
    configuration: Vec<u8>,
}

pub struct Video {
    encoder: VideoEncoder,
    format: VideoFormat,
    pub size: [u32; 2],
    frames_per_second: u32,
    added: u32,
    encoded: Rc<RefCell<Encoded>>,
    _output: Closure<dyn FnMut(EncodedVideoChunk, JsValue)>,
}

fn object<const N: usize>(fields: [(&str, JsValue); N]) -> Object {
    let object = Object::new();
    fields.iter().for_each(|(name, value)| _ = Reflect::set(&object, &(*name).into(), value));
    object
}

/// From the facts that come with a chunk.
fn decoder_configuration(facts: &JsValue) -> Option<Vec<u8>> {
    let bytes = field(&field(facts, "decoderConfig"), "description");
    // A view of bytes is copied, and a buffer is viewed whole.
    bytes.is_object().then(|| Uint8Array::new(&bytes).to_vec())
}

impl Video {
    pub async fn new(format: VideoFormat, size: [u32; 2], frames_per_second: u32) -> Result<Self, String> {
        if !format.is_offered(size).await {
            return Err(format!("this browser cannot encode {} at {} × {} pixels", format.name(), size[0], size[1]));
        }
        let encoded = Rc::new(RefCell::new(Encoded::default()));
        let so_far = Rc::clone(&encoded);
        let _output = Closure::new(move |chunk: EncodedVideoChunk, facts: JsValue| {
            let (mut bytes, mut so_far) = (vec![0; chunk.byte_length()], so_far.borrow_mut());
            chunk.copy_to(&mut bytes);
            so_far.frames.push(Frame { bytes, is_key: chunk.kind() == "key" });
            if let Some(configuration) = decoder_configuration(&facts) {
                so_far.configuration = configuration;
            }
        });
        // An error also makes the next flush fail, which is where it is reported.
        let ignore = field(&js_sys::global(), "Boolean");
        let encoder = VideoEncoder::new(&object([("output", _output.as_ref().clone()), ("error", ignore)]))
            .map_err(|_| "this browser cannot encode video")?;
        encoder.configure(&format.configuration(size, frames_per_second)).map_err(describe)?;
        encoder.flush().await.map_err(describe)?;
        Ok(Self { encoder, format, size, frames_per_second, added: 0, encoded, _output })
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

    pub async fn finish(self, session: Session) -> Result<Vec<u8>, String> {
        self.encoder.flush().await.map_err(describe)?;
        let (Encoded { frames, configuration }, [width, height]) = (self.encoded.take(), self.size);
        match self.format {
            VideoFormat::WebM => Ok(webm::mux(width, height, Codec::Vp8, self.frames_per_second, &frames)),
            VideoFormat::Mp4 => {
                let (size, frames_per_second) = (self.size.map(|side| side as u16), self.frames_per_second);
                let muxing = MuxMp4 { size, configuration, frames_per_second, frames };
                Ok(session.hire().await?.work(muxing, None).await?.into_vec())
            }
        }
    }
}

impl Drop for Video {
    fn drop(&mut self) {
        _ = self.encoder.close();
    }
}
