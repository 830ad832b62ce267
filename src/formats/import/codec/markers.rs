//! The marker segments that JPEG (ITU-T T.81 B.1) and JPEG-LS (T.87 C) share.

use super::corrupt;
use crate::import::error::{Error, Result};

pub const PROGRESSIVE_FRAME: u8 = 0xC2;
pub const LOSSLESS_FRAME: u8 = 0xC3;
pub const HUFFMAN_TABLES: u8 = 0xC4;
pub const START_OF_IMAGE: u8 = 0xD8;
pub const START_OF_SCAN: u8 = 0xDA;
pub const RESTART_INTERVAL: u8 = 0xDD;
pub const APPLICATION_8: u8 = 0xE8;
pub const JPEG_LS_FRAME: u8 = 0xF7;
pub const JPEG_LS_PRESETS: u8 = 0xF8;

/// Takes the next marker and its parameters off `stream`.
pub fn next_segment<'a>(stream: &mut &'a [u8]) -> Result<(u8, &'a [u8])> {
    loop {
        match **stream {
            [0xFF, marker @ (0xC0..=0xCF | 0xDA..=0xFE), high, low, ref rest @ ..] => {
                let length = usize::from(u16::from_be_bytes([high, low])).saturating_sub(2);
                let (parameters, rest) = rest.split_at_checked(length).ok_or(Error::Cut)?;
                *stream = rest;
                return Ok((marker, parameters));
            }
            // Fill bytes, and markers that have no parameters.
            [_, ref rest @ ..] => *stream = rest,
            [] => return Err(Error::Cut),
        }
    }
}

pub struct FrameHeader {
    pub marker: u8,
    pub precision: u32,
    /// Columns and rows.
    pub size: [usize; 2],
    /// For each, its identifier, sampling factors and quantisation table.
    pub components: Vec<[u8; 3]>,
}

impl FrameHeader {
    pub fn find(mut stream: &[u8]) -> Result<Self> {
        loop {
            match next_segment(&mut stream)? {
                (marker @ (0xC0..=LOSSLESS_FRAME | JPEG_LS_FRAME), &[precision, y1, y0, x1, x0, _, ref rest @ ..]) => {
                    let size = [[x1, x0], [y1, y0]].map(|word| u16::from_be_bytes(word).into());
                    return Ok(Self {
                        marker,
                        precision: precision.into(),
                        size,
                        components: rest.as_chunks().0.into(),
                    });
                }
                (0xC5..=0xCF, _) => return Err(Error::unsupported("hierarchical or arithmetic JPEG")),
                (START_OF_SCAN, _) => return Err(corrupt("JPEG", "no frame header")),
                _ => {}
            }
        }
    }

    pub fn sample_count(&self) -> usize {
        self.size[0] * self.size[1] * self.components.len()
    }

    /// Reads a scan's header. `pending` lists the channels that no scan has held yet, and loses this scan's.
    pub fn scan(&self, parameters: &[u8], pending: &mut Vec<usize>) -> Result<ScanHeader> {
        let bad = || corrupt("JPEG", "bad scan header");
        let &[_, ref selectors @ .., first, second, last] = parameters else { return Err(bad()) };
        if self.components.iter().any(|component| component[1] != self.components[0][1]) {
            return Err(Error::unsupported("lossless JPEG with subsampled colour"));
        }
        let mut take = |&[id, table]: &[u8; 2]| {
            let index = pending.iter().position(|&channel| self.components[channel][0] == id)?;
            Some((pending.remove(index), table))
        };
        let channels: Vec<_> = selectors.as_chunks().0.iter().map(&mut take).collect::<Option<_>>().ok_or_else(bad)?;
        let point_transform = u32::from(last & 0x0F);
        if channels.is_empty() || point_transform >= self.precision {
            return Err(bad());
        }
        Ok(ScanHeader { channels, parameters: [first, second], point_transform })
    }
}

pub struct ScanHeader {
    /// Each with the byte that selects its tables.
    pub channels: Vec<(usize, u8)>,
    /// In lossless JPEG the first is the predictor. In JPEG-LS they are the error bound and the interleaving.
    pub parameters: [u8; 2],
    /// How many low bits the encoder dropped.
    pub point_transform: u32,
}
