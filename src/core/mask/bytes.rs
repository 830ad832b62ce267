//! A mask as bytes, for workers and the workspace file.
//!
//! A version byte and the size as three `u32` are followed by the blocks in order, little-endian. A byte holds a kind
//! in its upper two bits and, less one, how many blocks of that kind follow. A mixed block is 32 bytes with a bit for
//! each row that differs from the one before, and then those rows.

use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Block, Mask, Region, Rows, SIDE};
use crate::pause::at_once;

const VERSION: u8 = 1;
const LONGEST_RUN: usize = 64;
/// Sixteen times a volume of 2048 x 2048 x 256, which is more than a tab can hold.
const MOST_BLOCKS: u64 = 1 << 22;
const BASE64: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum MaskError {
    #[error("a segment was saved in format {0}, which this version cannot read")]
    Version(u8),
    #[error("a segment has a size that no scan has")]
    Size,
    #[error("a segment's voxels are cut short or damaged")]
    Damaged,
}

fn kind(block: &Block) -> u8 {
    match block {
        Block::Empty => 0,
        Block::Full => 1,
        Block::Mixed(_) => 2,
    }
}

impl Mask {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![VERSION];
        bytes.extend(self.size().into_iter().flat_map(|count| (count as u32).to_le_bytes()));
        let blocks: Vec<_> = Region::whole(self.size_in_blocks()).voxels().map(|place| self.block(place)).collect();
        for run in blocks.chunk_by(|a, b| kind(a) == kind(b)).flat_map(|run| run.chunks(LONGEST_RUN)) {
            bytes.push(kind(run[0]) << 6 | (run.len() - 1) as u8);
            for block in run {
                if let Block::Mixed(rows) = block {
                    write_rows(rows, &mut bytes);
                }
            }
        }
        bytes
    }

    /// The size that [`from_bytes`](Self::from_bytes) would give, without the work.
    pub fn size_in(mut bytes: &[u8]) -> Result<[usize; 3], MaskError> {
        Ok(read_head(&mut bytes)?.map(|count| count as usize))
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, MaskError> {
        at_once(Self::from_bytes_yielding(bytes, async || ()))
    }

    #[doc(hidden)]
    pub async fn from_bytes_gently(bytes: &[u8], pause: impl AsyncFn()) -> Result<Self, MaskError> {
        Self::from_bytes_yielding(bytes, pause).await
    }

    /// `pause` is awaited after every few thousand blocks.
    pub async fn from_bytes_yielding(mut bytes: &[u8], pause: impl AsyncFn()) -> Result<Self, MaskError> {
        let bytes = &mut bytes;
        let size = read_head(bytes)?;
        let blocks = size.iter().fold(1u64, |blocks, count| blocks.saturating_mul(count.div_ceil(SIDE as u32).into()));
        if !(1..=MOST_BLOCKS).contains(&blocks) {
            return Err(MaskError::Size);
        }
        if blocks > bytes.len() as u64 * LONGEST_RUN as u64 {
            return Err(MaskError::Damaged);
        }
        let mut mask = Self::empty(size.map(|count| count as usize));
        let mut places = Region::whole(mask.size_in_blocks()).voxels().zip(1usize..);
        while let Ok([run]) = take(bytes) {
            for _ in 0..=usize::from(run) % LONGEST_RUN {
                let (place, count) = places.next().ok_or(MaskError::Damaged)?;
                if count.is_multiple_of(1 << 14) {
                    pause().await;
                }
                match run >> 6 {
                    0 => {}
                    1 => mask.put_rows(place, *Block::Full.rows()),
                    2 => mask.put_rows(place, read_rows(bytes)?),
                    _ => return Err(MaskError::Damaged),
                }
            }
        }
        places.next().map_or(Ok(mask), |_| Err(MaskError::Damaged))
    }
}

fn read_head(bytes: &mut &[u8]) -> Result<[u32; 3], MaskError> {
    match take(bytes)? {
        [VERSION] => Ok([take(bytes)?, take(bytes)?, take(bytes)?].map(u32::from_le_bytes)),
        [version] => Err(MaskError::Version(version)),
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], MaskError> {
    let (taken, rest) = bytes.split_first_chunk().ok_or(MaskError::Damaged)?;
    *bytes = rest;
    Ok(*taken)
}

fn write_rows(rows: &Rows, bytes: &mut Vec<u8>) {
    let (mut flags, mut changed, mut count, mut last) = ([0u8; 32], [[0; 2]; SIDE * SIDE], 0, 0);
    for (index, &row) in rows.iter().enumerate() {
        flags[index / 8] |= u8::from(row != last) << (index % 8);
        changed[count] = row.to_le_bytes();
        count += usize::from(row != last);
        last = row;
    }
    bytes.extend_from_slice(&flags);
    bytes.extend_from_slice(changed[..count].as_flattened());
}

fn read_rows(bytes: &mut &[u8]) -> Result<Rows, MaskError> {
    let flags: [u8; 32] = take(bytes)?;
    let (mut rows, mut last) = ([0; SIDE * SIDE], 0);
    for (index, row) in rows.iter_mut().enumerate() {
        if flags[index / 8] >> (index % 8) & 1 == 1 {
            last = u16::from_le_bytes(take(bytes)?);
        }
        *row = last;
    }
    Ok(rows)
}

/// RFC 4648, without padding.
fn to_base64(bytes: &[u8]) -> String {
    let digits = bytes.chunks(3).flat_map(|chunk| {
        let group = (0..3).fold(0, |group, index| group << 8 | usize::from(*chunk.get(index).unwrap_or(&0)));
        (0..=chunk.len()).map(move |digit| char::from(BASE64[group >> (18 - 6 * digit) & 63]))
    });
    digits.collect()
}

fn from_base64(text: &str) -> Result<Vec<u8>, MaskError> {
    let mut values = [None; 256];
    BASE64.iter().zip(0u32..).for_each(|(&digit, value)| values[usize::from(digit)] = Some(value));
    let mut bytes = Vec::with_capacity(text.len() / 4 * 3 + 2);
    for chunk in text.as_bytes().chunks(4) {
        let group = chunk.iter().try_fold(0, |group, &digit| Some(group << 6 | values[usize::from(digit)]?));
        let group = group.ok_or(MaskError::Damaged)? << (6 * (4 - chunk.len()));
        bytes.extend_from_slice(&group.to_be_bytes()[1..chunk.len()]);
    }
    Ok(bytes)
}

impl Serialize for Mask {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.serialize_str(&to_base64(&self.to_bytes()))
        } else {
            serializer.serialize_bytes(&self.to_bytes())
        }
    }
}

impl<'de> Deserialize<'de> for Mask {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_str(MaskVisitor)
        } else {
            deserializer.deserialize_bytes(MaskVisitor)
        }
    }
}

struct MaskVisitor;

impl Visitor<'_> for MaskVisitor {
    type Value = Mask;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a segment's voxels")
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Mask, E> {
        Mask::from_bytes(bytes).map_err(E::custom)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Mask, E> {
        self.visit_bytes(&from_base64(text).map_err(E::custom)?)
    }
}
