//! The platform's side of graphics: a device with a canvas, pictures of the views, and a video encoder.

use futures::channel::mpsc::UnboundedSender;
use futures::future::LocalBoxFuture;
use glam::DVec2;
use tomolens_core::image::Image;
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

    /// What lies over a view's image, on a transparent ground. It is of the moment of the call.
    fn annotations(&self, panel: &Panel) -> Pending<'_, Image>;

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

/// A view as a picture is to show it.
#[derive(Debug, Clone, PartialEq)]
pub struct Panel {
    pub view: usize,
    /// In CSS pixels, and in the picture's own.
    pub size_px: DVec2,
    pub size: [u32; 2],
    pub left_out: Vec<Annotation>,
    /// Empty for a picture of one view.
    pub letter: String,
    pub is_on_white: bool,
    /// From its left, top, right and bottom edge to the image, within which the texts along the edges keep.
    pub margins_px: [f64; 4],
}

/// Something that a picture can do without.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Annotation {
    Measurements,
    Labels,
    Segments,
    Plans,
    /// What the files draw, but for their shutters.
    Overlays,
    ScaleBar,
    ColorBar,
    Sides,
    Crosshair,
    Names,
    Positions,
}

impl Annotation {
    pub const ALL: [(Self, &str); 11] = [
        (Self::Measurements, "Measurements"),
        (Self::Labels, "Their labels"),
        (Self::Segments, "Segments in slices"),
        (Self::Plans, "Paths and plans"),
        (Self::Overlays, "The files' overlays"),
        (Self::ScaleBar, "Scale bar"),
        (Self::ColorBar, "Colour bar"),
        (Self::Sides, "Side letters"),
        (Self::Crosshair, "Crosshair"),
        (Self::Names, "Names and dates"),
        (Self::Positions, "Plane, slice and window"),
    ];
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
