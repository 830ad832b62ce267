//! Encodes frames with WebCodecs, at whatever pace they are drawn.

use std::cell::RefCell;
use std::rc::Rc;

use js_sys::{Object, Reflect, Uint8Array};
use tomolens_app::platform;
use tomolens_app::platform::{EncodedVideo, Pending, PlatformError, VideoFormat};
use tomolens_formats::export::webm::Frame;
use wasm_bindgen::prelude::*;

use super::{describe, field};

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

pub async fn can_encode(format: VideoFormat, size: [u32; 2]) -> bool {
    let answer = VideoEncoder::is_config_supported(&configuration(format, size, 30)).await;
    answer.is_ok_and(|answer| field(&answer, "supported").is_truthy())
}

fn configuration(format: VideoFormat, [width, height]: [u32; 2], frames_per_second: u32) -> Object {
    // The Constrained Baseline profile, at the first level that allows so many macroblocks (H.264, table A-1).
    let codec = match (format, width.div_ceil(16) * height.div_ceil(16)) {
        (VideoFormat::WebM, _) => "vp8",
        (VideoFormat::Mp4, ..=3600) => "avc1.42e01f",
        (VideoFormat::Mp4, 3601..=8192) => "avc1.42e028",
        (VideoFormat::Mp4, _) => "avc1.42e034",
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

pub struct Video {
    encoder: VideoEncoder,
    size: [u32; 2],
    frames_per_second: u32,
    added: u32,
    encoded: Rc<RefCell<EncodedVideo>>,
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
    pub async fn new(format: VideoFormat, size: [u32; 2], frames_per_second: u32) -> Result<Self, PlatformError> {
        if !can_encode(format, size).await {
            return Err(format!("this browser cannot encode {} at {} × {} pixels", format.name(), size[0], size[1])
                .as_str()
                .into());
        }
        let encoded = Rc::new(RefCell::new(EncodedVideo::default()));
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
        encoder.configure(&configuration(format, size, frames_per_second)).map_err(describe)?;
        encoder.flush().await.map_err(describe)?;
        Ok(Self { encoder, size, frames_per_second, added: 0, encoded, _output })
    }

    async fn encode(&mut self, rgba: &[u8]) -> Result<(), PlatformError> {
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
}

impl platform::VideoEncoder for Video {
    fn add<'a>(&'a mut self, rgba: &'a [u8]) -> Pending<'a, ()> {
        Box::pin(self.encode(rgba))
    }

    fn finish(&mut self) -> Pending<'_, EncodedVideo> {
        Box::pin(async { self.encoder.flush().await.map(|_| self.encoded.take()).map_err(describe) })
    }
}

impl Drop for Video {
    fn drop(&mut self) {
        _ = self.encoder.close();
    }
}
