//! DICOM's run-length encoding (PS3.5 G): a PackBits segment for each byte of each channel, the highest byte first.

use openreadout_codecs::packbits_decode;

use super::corrupt;
use crate::import::error::{Error, Result};
use crate::import::layout::PixelFormat;

/// Two bytes give 128 at most.
const BEST_RATIO: usize = 64;

/// The frame's bytes as they would be stored plainly: little-endian, with interleaved channels.
pub fn decode(stream: &[u8], format: &PixelFormat) -> Result<Vec<u8>> {
    let header = stream.first_chunk::<64>().ok_or(Error::Cut)?.as_chunks().0;
    let header: Vec<usize> = header.iter().map(|&word| u32::from_le_bytes(word) as usize).collect();
    let width = format.sample.byte_count();
    let segment_count = width * format.color.samples_per_pixel();
    let starts = header.get(1..=segment_count).filter(|_| header[0] == segment_count);
    let starts = starts.ok_or_else(|| corrupt("RLE", format!("{} segments in place of {segment_count}", header[0])))?;
    let byte_count = format.bits_per_frame().div_ceil(8) as usize;
    if byte_count / BEST_RATIO > stream.len() {
        return Err(Error::Cut);
    }

    let mut bytes = vec![0; byte_count];
    let length = byte_count / segment_count;
    for (index, &start) in starts.iter().enumerate() {
        let end = starts.get(index + 1).copied().unwrap_or(stream.len());
        let segment = packbits_decode(stream.get(start..end).ok_or(Error::Cut)?, length);
        let segment = segment.ok().filter(|it| it.len() >= length).ok_or_else(|| corrupt("RLE", "a short segment"))?;
        let offset = index / width * width + (width - 1 - index % width);
        bytes.chunks_exact_mut(segment_count).zip(segment).for_each(|(pixel, byte)| pixel[offset] = byte);
    }
    Ok(bytes)
}
