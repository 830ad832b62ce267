//! JPEG 2000 (ITU-T T.800) and its high-throughput variant (T.814), each by the fastest decoder that reads it.

mod edges;
mod packets;
mod segments;

use self::segments::{Size, Style};
use super::{Raster, check_shape, corrupt};
use crate::import::error::{Error, Result};
use crate::import::layout::{Color, PixelFormat};

const NAME: &str = "JPEG 2000";
const CODESTREAM_START: [u8; 4] = [0xFF, 0x4F, 0xFF, 0x51];
const CODESTREAM_END: [u8; 2] = [0xFF, 0xD9];

pub fn decode(stream: &[u8], format: &PixelFormat) -> Result<Raster> {
    // DICOM forbids the JP2 wrapper (PS3.5 A.4.4), but some writers keep it.
    let start = stream.windows(4).position(|bytes| bytes == CODESTREAM_START);
    let stream = &stream[start.ok_or_else(|| corrupt("compressed", "it is no JPEG, JPEG-LS or JPEG 2000"))?..];
    let size = Size::read(stream).ok_or_else(|| corrupt(NAME, "bad size, or channels that differ in size or depth"))?;
    check_shape(size.pixels, size.channels, size.precision, format)?;
    // The decoders take a stream that ends early for one of lower quality. Coded data never holds this marker.
    if !stream.windows(2).rev().any(|bytes| bytes == CODESTREAM_END) {
        return Err(Error::Cut);
    }
    let style = Style::read(stream).ok_or_else(|| corrupt(NAME, "no coding style"))?;
    let mut samples = if style.is_high_throughput {
        edges::check(stream, &size, &style)?;
        high_throughput(stream)
    } else {
        classic(stream, &size)
    }?;

    // Both decoders shift every sample up by half the range, which a signed one must not be (G.1.2).
    if size.is_signed {
        samples.iter_mut().for_each(|sample| *sample = sample.wrapping_sub(1 << (size.precision - 1)));
    }
    let value_bits = match (size.is_signed, format.sample.is_signed_integer()) {
        (false, true) => size.precision.min(format.used_bits.len() as u32),
        _ => size.precision,
    };
    Ok(Raster { samples, value_bits, is_ybr: format.color == Color::Ybr && !style.transforms_colors })
}

fn classic(stream: &[u8], size: &Size) -> Result<Vec<u16>> {
    use hayro_jpeg2000::{DecodeSettings, DecoderContext, Image};
    let image = Image::from_codestream(stream, size.channels as u8, &DecodeSettings::default());
    let image = image.map_err(|error| corrupt(NAME, error))?;
    let mut context = DecoderContext::default();
    let decoded = image.decode(&mut context).map_err(|error| corrupt(NAME, error))?;
    let largest = u16::MAX >> (16 - size.precision);
    let mut samples = vec![0; size.pixels[0] * size.pixels[1] * size.channels];
    for (channel, component) in decoded.components().iter().take(size.channels).enumerate() {
        let pairs = samples.chunks_exact_mut(size.channels).zip(component.samples());
        pairs.for_each(|(pixel, value)| pixel[channel] = (value.round_ties_even() as u16).min(largest));
    }
    Ok(samples)
}

fn high_throughput(stream: &[u8]) -> Result<Vec<u16>> {
    use dicom_toolkit_jpeg2000::{DecodeSettings, Image};
    let image = Image::new(stream, &DecodeSettings::default()).and_then(|image| image.decode_native());
    let image = image.map_err(|error| corrupt(NAME, error))?;
    Ok(match image.bytes_per_sample {
        1 => image.data.into_iter().map(u16::from).collect(),
        _ => image.data.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word)).collect(),
    })
}
