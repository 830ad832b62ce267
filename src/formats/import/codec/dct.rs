//! Lossy JPEG of 8 and 12 bits.

use openreadout_codecs::{JpegColor, jpeg_decode_tiff_limited, jpeg_markers};

use super::markers::FrameHeader;
use super::{Raster, corrupt, markers};
use crate::import::error::Result;
use crate::import::layout::{Color, PixelFormat};

pub fn decode(stream: &[u8], frame: &FrameHeader, format: &PixelFormat) -> Result<Raster> {
    let stream = &with_whole_spectrum(stream, frame)?;
    let markers = jpeg_markers(stream, None).map_err(|error| corrupt("JPEG", error))?;
    // The header names the stream's colour space (PS3.5 8.2.1), but a stream that says so itself is the better witness.
    let is_subsampled = markers.sampling.windows(2).any(|pair| pair[0] != pair[1]);
    let is_ybr = match markers.adobe_transform {
        _ if markers.component_ids.eq_ignore_ascii_case(b"RGB") => false,
        Some(transform) => transform != 0,
        None => format.color == Color::Ybr || markers.jfif || is_subsampled,
    };
    let color = if is_ybr && format.color.samples_per_pixel() == 3 { JpegColor::ToRgb } else { JpegColor::AsCoded };
    let image = jpeg_decode_tiff_limited(stream, None, color, 2 * format.sample_count());
    let image = image.map_err(|error| corrupt("JPEG", error))?;
    let samples = match image.bits_per_sample {
        ..=8 => image.data.into_iter().map(u16::from).collect(),
        _ => image.data.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word)).collect(),
    };
    // Loss may carry a value past the stored bits, where it must not wrap round to black.
    let value_bits = if format.sample.is_signed_integer() { format.used_bits.len() as u32 } else { 16 };
    Ok(Raster { samples, value_bits, is_ybr: false })
}

/// A sequential scan always holds all 64 coefficients, but some gamma cameras' headers say otherwise.
fn with_whole_spectrum(stream: &[u8], frame: &FrameHeader) -> Result<Vec<u8>> {
    let mut rest = stream;
    while markers::next_segment(&mut rest)?.0 != markers::START_OF_SCAN {}
    let mut repaired = stream.to_vec();
    if let [.., first, last, _] = &mut repaired[..stream.len() - rest.len()]
        && frame.marker != markers::PROGRESSIVE_FRAME
    {
        (*first, *last) = (0, 63);
    }
    Ok(repaired)
}
