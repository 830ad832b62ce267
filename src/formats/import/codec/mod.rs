//! Decompresses one frame. A stream must agree with the header on the frame's size before any memory is taken for it.

mod bits;
mod dct;
mod jpeg2000;
mod jpeg_ls;
pub mod jpeg_xl;
mod lossless;
mod markers;
pub mod rle;

use super::error::{Error, Result};
use super::layout::{Color, PixelFormat};

/// A frame as one of the JPEG family's codecs leaves it.
pub struct Raster {
    /// Channels are interleaved. A negative value is in two's complement, in `value_bits` bits.
    pub samples: Vec<u16>,
    pub value_bits: u32,
    /// Three channels are still luminance and chroma.
    pub is_ybr: bool,
}

pub fn decode_jpeg_family(stream: &[u8], format: &PixelFormat) -> Result<Raster> {
    if !stream.starts_with(&[0xFF, markers::START_OF_IMAGE]) {
        return jpeg2000::decode(stream, format);
    }
    let frame = markers::FrameHeader::find(stream)?;
    check_shape(frame.size, frame.components.len(), frame.precision, format)?;
    let stored_bits = format.used_bits.len() as u32;
    let (samples, value_bits) = match frame.marker {
        markers::JPEG_LS_FRAME => (jpeg_ls::decode(stream, &frame)?, stored_bits.min(frame.precision)),
        markers::LOSSLESS_FRAME => (lossless::decode(stream, &frame)?, stored_bits),
        _ => return dct::decode(stream, &frame, format),
    };
    Ok(Raster { samples, value_bits, is_ybr: format.color == Color::Ybr })
}

fn check_shape(size: [usize; 2], channels: usize, precision: u32, format: &PixelFormat) -> Result<()> {
    let describe = |[columns, rows]: [usize; 2], channels| format!("{columns} x {rows} x {channels}");
    let stated_channels = format.color.samples_per_pixel();
    if (size, channels) != (format.size, stated_channels) {
        let (found, stated) = (describe(size, channels), describe(format.size, stated_channels));
        return Err(Error::damaged(format!("its compressed image has {found} samples, but its header says {stated}")));
    }
    if !(1..=16).contains(&precision) {
        return Err(Error::unsupported(format!("compressed images of {precision} bits")));
    }
    Ok(())
}

fn corrupt(codec: &str, cause: impl std::fmt::Display) -> Error {
    Error::damaged(format!("its {codec} data cannot be decoded ({cause})"))
}
