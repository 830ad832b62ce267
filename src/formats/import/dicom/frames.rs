//! Where in the pixel data each frame lies (PS3.5 8.2, A.4).

use std::ops::Range;

use dicom_core::Tag;

use super::parse::{ITEM, PixelData};
use crate::import::error::{Error, Result, within};
use crate::import::file::Buffered;
use crate::import::layout::{Codec, FrameSource, PixelFormat, Storage};
use crate::import::limits;

const ITEM_HEADER_BYTES: usize = 8;

/// The first `declared` frames, or as many as are whole; at least one.
pub fn locate(
    file: &mut Buffered,
    pixels: PixelData,
    format: &PixelFormat,
    declared: usize,
) -> Result<Vec<FrameSource>> {
    let frames = match pixels.length {
        Some(length) => native(pixels.start, length.into(), file.source().byte_count(), format, declared)?,
        None => {
            let ranges = encapsulated(file, pixels.start, declared, start_marks(format))?.into_iter().take(declared);
            ranges.map(|bytes| FrameSource { bytes, ..FrameSource::default() }).collect()
        }
    };
    if frames.is_empty() { Err(Error::Cut) } else { Ok(frames) }
}

fn native(start: u64, length: u64, file_end: u64, format: &PixelFormat, declared: usize) -> Result<Vec<FrameSource>> {
    let (bits, word) = (format.bits_per_frame(), format.swap_width as u64);
    if length * 8 < bits {
        let [columns, rows] = format.size;
        return Err(Error::damaged(format!(
            "its {length} bytes of pixel data are too few for {columns} x {rows} pixels"
        )));
    }
    if word > 1 && declared > 1 && bits % (8 * word) != 0 {
        return Err(Error::unsupported("big-endian frames that end within a word"));
    }
    // Packed frames follow one another without padding, so that they may start within a byte. They are read from the
    // last sample that starts on one.
    let sample_bits = u64::from(format.sample.bits());
    let frames = (0..declared as u64).map(|frame| {
        let skipped = (0..8).find(|count| (frame * bits - count * sample_bits).is_multiple_of(8)).unwrap_or(0);
        let end = ((frame + 1) * bits).div_ceil(8).next_multiple_of(word);
        let bytes = start + (frame * bits - skipped * sample_bits) / 8..start + end;
        FrameSource { bytes, first_pixel: skipped as usize, ..FrameSource::default() }
    });
    Ok(frames.take_while(|frame| frame.bytes.end <= file_end.min(start + length)).collect())
}

/// The length of the item that `bytes` start with; `None` at the closing delimiter or anything else.
fn item_length(bytes: &[u8]) -> Option<u32> {
    let &[g0, g1, e0, e1, l0, l1, l2, l3] = bytes.first_chunk()?;
    let tag = Tag(u16::from_le_bytes([g0, g1]), u16::from_le_bytes([e0, e1]));
    (tag == ITEM).then_some(u32::from_le_bytes([l0, l1, l2, l3]))
}

struct Fragment {
    /// With the item's header.
    bytes: Range<u64>,
    starts_image: bool,
}

/// What the first fragment of a frame may start with.
fn start_marks(format: &PixelFormat) -> &'static [&'static [u8]] {
    match format.storage {
        // A codestream and a container. Two bytes are too few to look for in the data of other codecs.
        Storage::Fragments(Codec::JpegXl) => &[b"\xFF\x0A", b"\0\0\0\x0CJXL "],
        // A JPEG or JPEG-LS stream, a JPEG 2000 codestream and a JP2 file.
        _ => &[b"\xFF\xD8\xFF", b"\xFF\x4F\xFF\x51", b"\0\0\0\x0CjP  "],
    }
}

fn encapsulated(file: &mut Buffered, start: u64, declared: usize, marks: &[&[u8]]) -> Result<Vec<Range<u64>>> {
    let file_end = file.source().byte_count();
    let table_length = item_length(file.at(start, ITEM_HEADER_BYTES)?).ok_or(Error::Cut)?;
    let table_start = start + ITEM_HEADER_BYTES as u64;
    let first = table_start + u64::from(table_length);
    if declared == 1 {
        // The decoder finds a lone frame's end, which saves reads here. Its first fragment shows most cut files.
        let length = item_length(file.at(first, ITEM_HEADER_BYTES)?).ok_or(Error::Cut)?;
        return Ok(Vec::from_iter((first + u64::from(length) < file_end).then_some(first..file_end)));
    }
    let table = file.at(table_start, (table_length as usize).min(4 * declared))?.as_chunks().0.iter();
    let offsets: Vec<u64> = table.map(|&offset| first + u64::from(u32::from_le_bytes(offset))).collect();
    let fragments = fragments(file, first, marks)?;

    let is_fragment = |offset: &u64| fragments.binary_search_by_key(offset, |fragment| fragment.bytes.start).is_ok();
    let table_holds =
        offsets.len() == declared && offsets.is_sorted_by(|a, b| a < b) && offsets.iter().all(is_fragment);
    let has_marks = fragments.first().is_some_and(|fragment| fragment.starts_image);
    let starts_frame = |fragment: &Fragment| match table_holds {
        true => offsets.binary_search(&fragment.bytes.start).is_ok(),
        false => fragment.starts_image || !has_marks,
    };
    let frames = fragments.chunk_by(|_, next| !starts_frame(next));
    let ranges = frames.filter_map(|frame| Some(frame.first()?.bytes.start..frame.last()?.bytes.end));
    Ok(ranges.filter(|range| range.end <= file_end).collect())
}

fn fragments(file: &mut Buffered, mut position: u64, marks: &[&[u8]]) -> Result<Vec<Fragment>> {
    let mut fragments = Vec::new();
    loop {
        let head = file.at(position, 2 * ITEM_HEADER_BYTES)?;
        let Some(length) = item_length(head) else { return Ok(fragments) };
        let value = head.get(ITEM_HEADER_BYTES..).unwrap_or_default();
        let end = position + ITEM_HEADER_BYTES as u64 + u64::from(length);
        fragments
            .push(Fragment { bytes: position..end, starts_image: marks.iter().any(|mark| value.starts_with(mark)) });
        within(10 * limits::FRAMES_PER_DICOM_FILE, "fragments in one file", [fragments.len() as u64])?;
        position = end;
    }
}

/// The values of the items that `items` start with, end to end.
pub fn join_fragments(mut items: &[u8]) -> Result<Vec<u8>> {
    let mut joined = Vec::with_capacity(items.len());
    while let Some(length) = item_length(items) {
        let split = items.get(ITEM_HEADER_BYTES..).and_then(|rest| rest.split_at_checked(length as usize));
        let (value, rest) = split.ok_or(Error::Cut)?;
        joined.extend_from_slice(value);
        items = rest;
    }
    Ok(joined)
}
