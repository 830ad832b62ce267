//! The platform's side of graphics: a device with a canvas, pictures of the views, and a video encoder.

use futures::channel::mpsc::UnboundedSender;
use futures::future::LocalBoxFuture;
use tomolens_formats::export::webm::Frame;
use tomolens_render::{Backend, Fault, Gpu, Machine};

use super::Pending;

pub trait Display: Sync {
    /// A new device, with a canvas that is not on screen yet. `faults` hears all that goes wrong on it.
    /// `halved_bytes` holds the largest texture's size for each time that a device was lost again; its budgets are
    /// [halved](tomolens_render::Policy::halved) for each.
    fn connect<'a>(
        &'a self,
        backend: Backend,
        halved_bytes: &'a [u64],
        faults: UnboundedSender<Fault>,
    ) -> Pending<'a, Box<dyn Canvas>>;

    /// A view as it is on screen, annotations included. The canvas is read before this returns, as it can be read
    /// only in the task that has drawn it.
    fn capture(&self, view: usize, with_title: bool) -> Pending<'_, Image>;

    fn can_encode(&self, format: VideoFormat, size: [u32; 2]) -> LocalBoxFuture<'static, bool>;

    fn encoder(
        &self,
        format: VideoFormat,
        size: [u32; 2],
        frames_per_second: u32,
    ) -> Pending<'_, Box<dyn VideoEncoder>>;
}

pub trait Canvas {
    fn gpu(&self) -> &Gpu;

    fn machine(&self) -> &Machine;

    fn backend(&self) -> Backend;

    /// WebGL knows it before its fault is heard.
    fn is_lost(&self) -> bool;

    /// Puts it on screen, in place of the one before.
    fn show(&self);

    fn has_size(&self, size: [u32; 2]) -> bool;

    /// Hands `draw` the canvas at this size, and tells whether the platform has given it.
    fn present(&self, size: [u32; 2], draw: &mut dyn FnMut(&wgpu::TextureView)) -> bool;

    /// Gives the device's memory back.
    fn close(self: Box<Self>);
}

#[derive(Clone, PartialEq)]
pub struct Image {
    pub size: [u32; 2],
    /// Red, green, blue and alpha, row after row.
    pub rgba: Vec<u8>,
}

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
}

pub trait VideoEncoder {
    fn add<'a>(&'a mut self, rgba: &'a [u8]) -> Pending<'a, ()>;

    fn finish(&mut self) -> Pending<'_, EncodedVideo>;
}

#[derive(Default)]
pub struct EncodedVideo {
    pub frames: Vec<Frame>,
    /// What an H.264 decoder needs before the first frame.
    pub configuration: Vec<u8>,
}
