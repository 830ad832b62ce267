//! Finds the code blocks of a high-throughput stream of one layer, by its packet headers (T.800 B.10, T.814 B.3).

use std::collections::BTreeMap;
use std::ops::Range;

use super::segments::{Size, Style};

pub struct Block<'a> {
    /// Columns and rows.
    pub size: [u64; 2],
    pub missing_planes: u32,
    /// Whether further passes follow the cleanup pass.
    pub is_refined: bool,
    pub cleanup: &'a [u8],
}

/// Columns and rows.
type Area = [Range<u64>; 2];

/// What one packet covers of each of its sub-bands, and the exponents of their blocks' size.
struct Precinct {
    bands: Vec<Area>,
    block: [u32; 2],
}

/// `None` if a header is damaged. `parts` are those of one tile.
pub fn blocks<'a>(tile: u64, parts: &[&'a [u8]], size: &Size, style: &Style) -> Option<Vec<Block<'a>>> {
    let byte_count = parts.iter().map(|part| part.len()).sum();
    let (mut precincts, mut blocks) = (precincts(&size.tile(tile)?, size.channels, style, byte_count)?, Vec::new());
    for mut part in parts.iter().copied() {
        while !part.is_empty()
            && let Some((_, precinct)) = precincts.pop_first()
        {
            read_packet(&mut part, &precinct, style, &mut blocks)?;
        }
    }
    Some(blocks)
}

/// The cells of a grid that a range touches.
fn cells(range: &Range<u64>, exponent: u32) -> Range<u64> {
    if range.is_empty() { 0..0 } else { range.start >> exponent..range.end.div_ceil(1 << exponent) }
}

fn part_in(cell: u64, exponent: u32, range: &Range<u64>) -> Range<u64> {
    range.start.max(cell << exponent)..range.end.min((cell + 1) << exponent)
}

/// In the order of their packets (B.5 to B.7, B.12). Each packet takes a byte, which bounds their number.
fn precincts(tile: &Area, channels: usize, style: &Style, byte_count: usize) -> Option<BTreeMap<[u64; 4], Precinct>> {
    let mut all = BTreeMap::new();
    for (resolution, exponents) in (0..).zip(&style.precincts) {
        let (level, halving) = (style.precincts.len() as u32 - 1 - resolution as u32, u32::from(resolution > 0));
        let reduced = |axis: usize, level: u32, offset: u64| {
            let [start, end] =
                [tile[axis].start, tile[axis].end].map(|it| it.saturating_sub(offset).div_ceil(1 << level));
            start..end
        };
        let in_band = [exponents[0].checked_sub(halving)?, exponents[1].checked_sub(halving)?];
        let offsets: &[[u64; 2]] = if resolution == 0 { &[[0, 0]] } else { &[[1, 0], [0, 1], [1, 1]] };
        let [columns, rows] = [0, 1].map(|axis| cells(&reduced(axis, level, 0), exponents[axis]));
        for cell in rows.flat_map(|row| columns.clone().map(move |column| [column, row])) {
            let [x, y] = [0, 1].map(|axis| tile[axis].start.max(cell[axis] << (exponents[axis] + level)));
            let band = |offset: &[u64; 2]| {
                [0, 1].map(|axis| {
                    part_in(cell[axis], in_band[axis], &reduced(axis, level + halving, offset[axis] << level))
                })
            };
            for channel in 0..channels as u64 {
                let place = match style.order {
                    0 | 1 => [resolution, channel, y, x],
                    2 => [resolution, y, x, channel],
                    3 => [y, x, channel, resolution],
                    _ => [channel, y, x, resolution],
                };
                let block = [0, 1].map(|axis| style.block[axis].min(in_band[axis]));
                all.insert(place, Precinct { bands: offsets.iter().map(band).collect(), block });
            }
            // A stream may leave out its last packets.
            (all.len() <= 64 * byte_count + 1024).then_some(())?;
        }
    }
    Some(all)
}

fn read_packet<'a>(rest: &mut &'a [u8], precinct: &Precinct, style: &Style, blocks: &mut Vec<Block<'a>>) -> Option<()> {
    if style.marks_packets && rest.starts_with(&[0xFF, 0x91]) {
        *rest = rest.get(6..)?;
    }
    let (mut bits, mut listed) = (HeaderBits { rest, byte: 0, left: 0 }, Vec::new());
    for band in if bits.take(1)? == 1 { &precinct.bands[..] } else { &[] } {
        let [columns, rows] = [0, 1].map(|axis| cells(&band[axis], precinct.block[axis]));
        let depth = (columns.end - columns.start).max(rows.end - rows.start).next_power_of_two().ilog2();
        let [mut inclusion, mut planes] = [(); 2].map(|()| TagTree { depth, nodes: BTreeMap::new() });
        for cell in rows.clone().flat_map(|row| columns.clone().map(move |column| [column, row])) {
            let leaf = [cell[0] - columns.start, cell[1] - rows.start];
            if inclusion.read(leaf, 1, &mut bits)? > 0 {
                continue;
            }
            let missing_planes = planes.read(leaf, u32::MAX, &mut bits).filter(|&count| count < 128)?;
            // Each three passes ahead of the cleanup pass are placeholders, and stand for one more missing plane.
            let later_passes = bits.pass_count()? - 1;
            let (skipped, refining, mut width) = (later_passes / 3, later_passes % 3, 3);
            while bits.take(1)? == 1 {
                width += 1;
            }
            let cleanup = bits.take(width + (3 * skipped + 1).ilog2())?;
            let refinement = if refining > 0 { bits.take(width + refining - 1)? } else { 0 };
            let size =
                [0, 1].map(|axis| part_in(cell[axis], precinct.block[axis], &band[axis])).map(|it| it.end - it.start);
            listed.push((size, missing_planes + skipped, [cleanup, refinement]));
        }
    }
    *rest = bits.end()?;
    if style.ends_headers {
        *rest = rest.strip_prefix(&[0xFF, 0x92])?;
    }
    for (size, missing_planes, [cleanup, refinement]) in listed {
        let cleanup = rest.split_off(..cleanup as usize)?;
        let is_refined = !rest.split_off(..refinement as usize)?.is_empty();
        blocks.push(Block { size, missing_planes, is_refined, cleanup });
    }
    Some(())
}

/// A byte after 0xFF holds only seven bits (B.10.1).
struct HeaderBits<'a> {
    rest: &'a [u8],
    byte: u8,
    left: u32,
}

impl<'a> HeaderBits<'a> {
    fn take(&mut self, count: u32) -> Option<u32> {
        (0..(count <= 32).then_some(count)?).try_fold(0, |value, _| {
            if self.left == 0 {
                self.left = if self.byte == 0xFF { 7 } else { 8 };
                self.byte = *self.rest.split_off_first()?;
            }
            self.left -= 1;
            Some(value << 1 | u32::from(self.byte >> self.left & 1))
        })
    }

    /// Table B.4: a field of all ones leads on to the next.
    fn pass_count(&mut self) -> Option<u32> {
        for (first, width) in [(1, 1), (2, 1), (3, 2), (6, 5)] {
            let value = self.take(width)?;
            if value + 1 < 1 << width {
                return Some(first + value);
            }
        }
        Some(37 + self.take(7)?)
    }

    fn end(self) -> Option<&'a [u8]> {
        self.rest.get(usize::from(self.byte == 0xFF)..)
    }
}

/// B.10.2.
struct TagTree {
    depth: u32,
    /// By level and place: the least that each can be, and whether it is that.
    nodes: BTreeMap<(u32, [u64; 2]), (u32, bool)>,
}

impl TagTree {
    /// A leaf's value, or `limit` if it is at least that.
    fn read(&mut self, leaf: [u64; 2], limit: u32, bits: &mut HeaderBits) -> Option<u32> {
        (0..=self.depth).rev().try_fold(0, |above, level| {
            let (least, is_known) = self.nodes.entry((level, leaf.map(|it| it >> level))).or_default();
            *least = above.max(*least);
            while !*is_known && *least < limit {
                *is_known = bits.take(1)? == 1;
                *least += u32::from(!*is_known);
            }
            Some(*least)
        })
    }
}
