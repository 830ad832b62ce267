//! Refuses the one kind of damage on which the high-throughput decoder panics.
//!
//! Samples are coded in squares of four, which overhang a block of odd size. If damage makes an overhanging sample
//! significant, the decoder refines it, outside its buffer. So each such block is first decoded alone, without
//! refinement and at an even size, where the overhang can be seen.

use super::packets::{Block, blocks};
use super::segments::{Size, Style, tile_parts};
use super::{NAME, corrupt, high_throughput};
use crate::import::error::{Error, Result};

/// With more planes missing, none is left to refine.
const MOST_MISSING_PLANES: u32 = 28;
/// A coefficient of zero, as an unsigned sample of 16 bits.
const ZERO: u16 = 0x8000;

pub fn check(stream: &[u8], size: &Size, style: &Style) -> Result<()> {
    if style.layers > 1 {
        return Err(Error::unsupported("HTJ2K streams of several quality layers"));
    }
    for (tile, parts) in tile_parts(stream)? {
        let blocks = blocks(tile, &parts, size, style).ok_or_else(|| corrupt(NAME, "a bad packet header"))?;
        let is_at_risk = |it: &&Block| {
            it.is_refined && it.missing_planes <= MOST_MISSING_PLANES && it.size.iter().any(|side| side % 2 == 1)
        };
        for block @ Block { size: [columns, rows], .. } in blocks.iter().filter(is_at_risk) {
            let even = block.size.map(|side| side.next_multiple_of(2));
            let is_outside = |index: u64| index % even[0] >= *columns || index / even[0] >= *rows;
            if (0..)
                .zip(high_throughput(&alone(block, even))?)
                .any(|(index, sample)| sample != ZERO && is_outside(index))
            {
                return Err(corrupt(NAME, "a code block with samples outside it"));
            }
        }
    }
    Ok(())
}

/// A stream of one tile and no wavelet levels, which holds the block's cleanup pass (T.800 A.4 to A.6).
fn alone(block: &Block, size: [u64; 2]) -> Vec<u8> {
    let [columns, rows] = size.map(|side| (side as u32).to_be_bytes());
    let [across, down] = size.map(|side| side.max(4).next_power_of_two().ilog2() as u8 - 2);
    let area = [columns, rows, [0; 4], [0; 4]].concat();
    // The block is included, lacks its planes, has one pass, and states its length in 3 + 13 bits.
    let bits = format!(
        "11{}10{}0{:016b}",
        "0".repeat(block.missing_planes as usize),
        "1".repeat(13),
        block.cleanup.len() as u16
    );
    let (mut bits, mut header) = (bits.bytes().map(|digit| digit - b'0').peekable(), Vec::new());
    while bits.peek().is_some() || header.last() == Some(&0xFF) {
        let width = if header.last() == Some(&0xFF) { 7 } else { 8 };
        header.push((0..width).fold(0, |byte, _| byte << 1 | bits.next().unwrap_or(0)));
    }
    let part_length = (14 + header.len() + block.cleanup.len()) as u32;
    [
        &[0xFF, 0x4F, 0xFF, 0x51, 0, 41, 0x40, 0][..],
        &area,
        &area,
        &[0, 1, 15, 1, 1],
        &[0xFF, 0x52, 0, 12, 0, 0, 0, 1, 0, 0, across, down, 0x40, 1],
        &[0xFF, 0x5C, 0, 4, 0x20, (block.missing_planes as u8 + 1) << 3],
        &[0xFF, 0x90, 0, 10, 0, 0],
        &part_length.to_be_bytes(),
        &[0, 1, 0xFF, 0x93],
        &header,
        block.cleanup,
        &[0xFF, 0xD9],
    ]
    .concat()
}
