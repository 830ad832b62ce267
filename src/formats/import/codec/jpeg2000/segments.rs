//! A codestream's marker segments (T.800 A.4 to A.7).

use std::collections::BTreeMap;
use std::iter::from_fn;
use std::ops::Range;

use super::{NAME, corrupt};
use crate::import::error::{Error, Result};

const CODING_STYLE: u8 = 0x52;
const TILE_PART: u8 = 0x90;
/// A channel's own coding style, and packet headers that lie apart from their packets.
const UNUSUAL: [u8; 3] = [0x53, 0x60, 0x61];

/// Takes a segment off `rest`, as its marker and its content. `None` at a tile part, and at its data.
fn segment<'a>(rest: &mut &'a [u8]) -> Option<(u8, &'a [u8])> {
    let (marker, length) = match **rest {
        [0xFF, TILE_PART | 0x93, ..] => return None,
        [0xFF, marker @ 0x30..=0x3F, ..] => (marker, 0),
        // The decoders go by its content, as an encoder is known to state a wrong length.
        [0xFF, CODING_STYLE, _, _, flags, _, _, _, _, levels, ..] => {
            (CODING_STYLE, 12 + usize::from(flags & 1) * (usize::from(levels) + 1))
        }
        [0xFF, marker, high, low, ..] => (marker, u16::from_be_bytes([high, low]).into()),
        _ => return None,
    };
    Some((marker, rest.split_off(..2 + length)?.get(4..).unwrap_or_default()))
}

fn word(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?).into())
}

/// The data of each tile's parts, of a stream that has one coding style throughout.
pub fn tile_parts(stream: &[u8]) -> Result<BTreeMap<u64, Vec<&[u8]>>> {
    let (mut tiles, mut rest) = (BTreeMap::<_, Vec<_>>::new(), &stream[2..]);
    let mut read = || {
        let mut headers = Vec::from_iter(from_fn(|| segment(&mut rest)));
        while let [0xFF, TILE_PART, _, _, high, low, ..] = *rest {
            // The last part need not state its length.
            let to_end = || rest.windows(2).rposition(|bytes| bytes == super::CODESTREAM_END);
            let length = usize::try_from(word(rest, 6)?).ok().filter(|&length| length > 0).or_else(to_end)?;
            let mut part = rest.split_off(..length)?.get(12..)?;
            headers.extend(from_fn(|| segment(&mut part)));
            tiles.entry(u16::from_be_bytes([high, low]).into()).or_default().push(part.strip_prefix(&[0xFF, 0x93])?);
        }
        (!tiles.is_empty()).then_some(headers)
    };
    let headers = read().ok_or_else(|| corrupt(NAME, "a bad tile header"))?;
    let mut styles = headers.iter().filter(|(marker, _)| *marker == CODING_STYLE);
    let first = styles.next();
    if styles.any(|style| Some(style) != first) || headers.iter().any(|(marker, _)| UNUSUAL.contains(marker)) {
        return Err(Error::unsupported("HTJ2K streams with several coding styles, or with packed packet headers"));
    }
    Ok(tiles)
}

/// The SIZ segment (A.5.1).
pub struct Size {
    pub pixels: [usize; 2],
    pub channels: usize,
    pub precision: u32,
    pub is_signed: bool,
    /// For each axis: the image's end and start, and the tiles' size and start.
    layout: [[u64; 4]; 2],
}

impl Size {
    pub fn read(stream: &[u8]) -> Option<Self> {
        let channels = usize::from(u16::from_be_bytes(*stream.get(40..)?.first_chunk()?));
        let components = stream.get(42..42 + 3 * channels)?.as_chunks::<3>().0;
        let &[depth, ..] = components.first()?;
        if components.iter().any(|component| *component != [depth, 1, 1]) {
            return None;
        }
        let layout = [8, 12].map(|first| [0, 8, 16, 24].map(|offset| word(stream, first + offset).unwrap_or(0)));
        let [columns, rows] = layout.map(|[end, start, ..]| end.checked_sub(start));
        Some(Self {
            pixels: [columns? as usize, rows? as usize],
            channels,
            precision: u32::from(depth & 0x7F) + 1,
            is_signed: depth & 0x80 != 0,
            layout,
        })
    }

    /// Its columns and rows (B.3).
    pub fn tile(&self, index: u64) -> Option<[Range<u64>; 2]> {
        let [end, _, width, first] = self.layout[0];
        let across = end.checked_sub(first + 1)?.checked_div(width)? + 1;
        Some([(0, index % across), (1, index / across)].map(|(axis, place)| {
            let [end, start, width, first] = self.layout[axis];
            start.max(first + place * width)..end.min(first + (place + 1) * width)
        }))
    }
}

/// The COD segment (A.6.1).
pub struct Style {
    pub marks_packets: bool,
    pub ends_headers: bool,
    /// Table A.16.
    pub order: u8,
    pub layers: u16,
    /// The decoder then gives RGB.
    pub transforms_colors: bool,
    /// The exponents of the blocks' columns and rows.
    pub block: [u32; 2],
    pub is_high_throughput: bool,
    /// The same for the precincts of each resolution.
    pub precincts: Vec<[u32; 2]>,
}

impl Style {
    pub fn read(stream: &[u8]) -> Option<Self> {
        let mut rest = stream.get(2..)?;
        let (_, segment) = from_fn(|| segment(&mut rest)).find(|(marker, _)| *marker == CODING_STYLE)?;
        let &[flags, order, high, low, transform, levels @ ..=32, across, down, coding, _, ref sizes @ ..] = segment
        else {
            return None;
        };
        let precinct = |resolution| {
            let size = if flags & 1 == 0 { 0xFF } else { u32::from(*sizes.get(resolution)?) };
            Some([size & 15, size >> 4])
        };
        Some(Self {
            marks_packets: flags & 2 != 0,
            ends_headers: flags & 4 != 0,
            order,
            layers: u16::from_be_bytes([high, low]),
            transforms_colors: transform == 1,
            block: [across, down].map(|exponent| u32::from(exponent) + 2),
            is_high_throughput: coding & 0x40 != 0,
            precincts: (0..=usize::from(levels)).map(precinct).collect::<Option<_>>()?,
        })
    }
}
