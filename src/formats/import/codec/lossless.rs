//! Lossless JPEG (ITU-T T.81 annex H): each sample is a prediction from its neighbours plus a Huffman-coded difference.

use super::bits::{Bits, Stuffing, leading};
use super::markers::{FrameHeader, ScanHeader};
use super::{corrupt, markers};
use crate::import::error::{Error, Result};

const NAME: &str = "lossless JPEG";
/// Codes up to this long are found in one step.
const QUICK_BITS: u32 = 10;

pub fn decode(mut stream: &[u8], frame: &FrameHeader) -> Result<Vec<u16>> {
    // No code is shorter than a bit.
    if stream.len() < frame.sample_count() / 8 {
        return Err(Error::Cut);
    }
    let mut samples = vec![0; frame.sample_count()];
    let mut pending: Vec<_> = (0..frame.components.len()).collect();
    let mut tables: [Option<Huffman>; 4] = Default::default();
    let mut restart_interval = 0;
    while !pending.is_empty() {
        match markers::next_segment(&mut stream)? {
            (markers::HUFFMAN_TABLES, mut rest) => {
                while let Some(id) = rest.split_off_first() {
                    let table = Huffman::read(&mut rest).ok_or_else(|| corrupt(NAME, "bad Huffman table"))?;
                    if let Some(place) = tables.get_mut(usize::from(*id)) {
                        *place = Some(table);
                    }
                }
            }
            (markers::RESTART_INTERVAL, &[high, low]) => restart_interval = u16::from_be_bytes([high, low]).into(),
            (markers::START_OF_SCAN, parameters) => {
                let header = frame.scan(parameters, &mut pending)?;
                let table = |&(_, selector): &(usize, u8)| tables.get(usize::from(selector >> 4))?.as_ref();
                let tables = header.channels.iter().map(table).collect::<Option<_>>();
                let tables = tables.ok_or_else(|| corrupt(NAME, "a Huffman table is missing"))?;
                Scan { frame, header, tables }.decode(&mut stream, restart_interval, &mut samples)?;
            }
            _ => {}
        }
    }
    Ok(samples)
}

struct Scan<'a> {
    frame: &'a FrameHeader,
    header: ScanHeader,
    /// One for each of the scan's channels.
    tables: Vec<&'a Huffman>,
}

impl Scan<'_> {
    fn decode(&self, stream: &mut &[u8], restart_interval: usize, samples: &mut [u16]) -> Result<()> {
        let [columns, rows] = self.frame.size;
        if !restart_interval.is_multiple_of(columns) || !(1..=7).contains(&self.header.parameters[0]) {
            return Err(corrupt(NAME, "bad predictor or restart interval"));
        }
        let (all_channels, channels) = (self.frame.components.len(), self.tables.len());
        let band_rows = if restart_interval == 0 { rows } else { (restart_interval / columns).min(rows) };
        let (mut above, mut row) = (vec![0; columns * channels], vec![0; columns * channels]);
        for band in samples.chunks_mut(band_rows * columns * all_channels) {
            let mut bits = Bits::until_marker(stream, Stuffing::Byte);
            for (index, target) in band.chunks_exact_mut(columns * all_channels).enumerate() {
                self.read_differences(&mut bits, &mut row)?;
                self.add_predictions(&mut row, Some(&above[..]).filter(|_| index > 0));
                for (offset, &(channel, _)) in self.header.channels.iter().enumerate() {
                    let pairs = target.chunks_exact_mut(all_channels).zip(row.chunks_exact(channels));
                    pairs.for_each(|(target, pixel)| target[channel] = pixel[offset] << self.header.point_transform);
                }
                std::mem::swap(&mut above, &mut row);
            }
            while let [0xFF, 0xFF, ..] = stream {
                *stream = &stream[1..];
            }
            if let [0xFF, 0xD0..=0xD7, rest @ ..] = stream {
                *stream = rest;
            }
        }
        Ok(())
    }

    fn read_differences(&self, bits: &mut Bits, row: &mut [u16]) -> Result<()> {
        for (difference, table) in row.iter_mut().zip(self.tables.iter().cycle()) {
            *difference = table.difference(bits).ok_or_else(|| corrupt(NAME, "unknown code"))?;
        }
        if bits.is_overdrawn() { Err(Error::Cut) } else { Ok(()) }
    }

    /// H.1.2.1. Sums are modulo 2^16.
    fn add_predictions(&self, row: &mut [u16], above: Option<&[u16]>) {
        let channels = self.tables.len();
        let middle = 1 << (self.frame.precision - self.header.point_transform - 1);
        for channel in 0..channels {
            let mut left = above.map_or(middle, |above| above[channel]);
            let samples = row[channel..].iter_mut().step_by(channels);
            let Some(above) = above.filter(|_| self.header.parameters[0] != 1) else {
                samples.for_each(|sample| {
                    left = left.wrapping_add(*sample);
                    *sample = left;
                });
                continue;
            };
            // With all three neighbours equal, every predictor gives the sample above, as the first column needs.
            let mut corner = left;
            for (sample, &up) in samples.zip(above[channel..].iter().step_by(channels)) {
                let [a, b, c] = [left, up, corner].map(i32::from);
                let prediction = match self.header.parameters[0] {
                    2 => b,
                    3 => c,
                    4 => a + b - c,
                    5 => a + ((b - c) >> 1),
                    6 => b + ((a - c) >> 1),
                    _ => (a + b) >> 1,
                };
                *sample = sample.wrapping_add(prediction as u16);
                (left, corner) = (*sample, up);
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Code {
    length: u8,
    /// How many bits of the difference follow.
    category: u8,
}

struct Huffman {
    /// Each code, with the 16-bit pattern before which those that start with it end. Ascending.
    codes: Vec<(u32, Code)>,
    quick: [Option<Code>; 1 << QUICK_BITS],
}

impl Huffman {
    /// Takes the number of codes of each length, then their categories, off `bytes` (B.2.4.2, C).
    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let mut table = Self { codes: Vec::new(), quick: [None; _] };
        let mut start = 0_u32;
        for (length, &count) in (1..=16).zip(bytes.split_off(..16)?) {
            for &category in bytes.split_off(..usize::from(count))? {
                let (code, end) = (Code { length, category }, start + (1 << (16 - length)));
                if u32::from(length) <= QUICK_BITS {
                    let [start, end] = [start, end].map(|pattern| (pattern >> (16 - QUICK_BITS)) as usize);
                    table.quick.get_mut(start..end)?.fill(Some(code));
                }
                table.codes.push((end, code));
                start = end;
            }
        }
        Some(table)
    }

    /// H.1.2.2 and F.2.2.1.
    #[inline]
    fn difference(&self, bits: &mut Bits) -> Option<u16> {
        let next = bits.peek();
        let search = || self.codes.get(self.codes.partition_point(|&(end, _)| end <= next >> 16)).map(|entry| entry.1);
        let code = self.quick[leading(next, QUICK_BITS) as usize].or_else(search)?;
        let (length, category) = (u32::from(code.length), u32::from(code.category));
        if category >= 16 {
            bits.skip(length);
            return (category == 16).then_some(1 << 15);
        }
        bits.skip(length + category);
        let rest = next << length;
        // A leading zero marks a negative difference, counted up from the category's lowest.
        let lowest = if rest >> 31 == 0 { (1 << category) - 1 } else { 0 };
        Some(leading(rest, category).wrapping_sub(lowest) as u16)
    }
}
