//! Lookup tables: of modality and VOI (PS3.3 C.11.1, C.11.2), and palettes (C.7.6.3.1.5, C.7.9.2).

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::data_set::{DataSet, Element, name};
use crate::import::error::{Error, Result};
use crate::import::layout::Color;

pub struct Lut {
    /// The input value of the first entry.
    pub first: i32,
    pub entries: Vec<u16>,
    pub bits: u32,
}

impl Lut {
    /// The table of an item of the Modality or VOI LUT Sequence.
    pub fn of_item(item: &DataSet, signed_input: bool) -> Result<Self> {
        Self::read(item, [tags::LUT_DESCRIPTOR, tags::LUT_DATA], None, signed_input)
    }

    fn read(data: &DataSet, [descriptor, plain]: [Tag; 2], segmented: Option<Tag>, signed_input: bool) -> Result<Self> {
        let descriptor = data.get(descriptor).ok_or_else(|| Error::Missing(name(descriptor)))?;
        let [count, first, bits] = descriptor.words().collect::<Vec<_>>()[..] else {
            return Err(descriptor.bad_value());
        };
        let count = if count == 0 { 1 << 16 } else { usize::from(count) };
        // Entries of 8 bits come packed, or each in a word of its own.
        let values = |element: &Element, packed: bool| match packed {
            true => element.bytes().iter().map(|&byte| byte.into()).collect(),
            false => element.words().collect::<Vec<_>>(),
        };
        let mut entries = match (data.get(plain), segmented.and_then(|tag| data.get(tag))) {
            (Some(table), _) => values(table, bits <= 8 && table.bytes().len() < 2 * count),
            (None, Some(segments)) => expand(&values(segments, bits <= 8), count).unwrap_or_default(),
            (None, None) => return Err(Error::Missing(name(plain))),
        };
        if entries.len() < count {
            return Err(Error::damaged(format!("{} holds fewer than its {count} entries", name(plain))));
        }
        entries.truncate(count);
        // The entries decide where they do not fit the stated depth.
        let largest = entries.iter().copied().max().unwrap_or(0);
        let bits = if u32::from(largest) >> bits.min(16) == 0 { bits.clamp(1, 16).into() } else { 16 };
        Ok(Self { first: if signed_input { first.cast_signed().into() } else { first.into() }, entries, bits })
    }

    /// The entries as shares of the full range.
    pub fn shares(&self) -> impl Iterator<Item = f32> {
        self.entries.iter().map(|&entry| f32::from(entry) / ((1_u32 << self.bits) - 1) as f32)
    }
}

/// Expands discrete and linear segments to `count` entries. Indirect ones, which repeat others, give `None`.
fn expand(mut segments: &[u16], count: usize) -> Option<Vec<u16>> {
    let mut entries = Vec::new();
    while entries.len() < count {
        segments = match *segments {
            [0, length, ref rest @ ..] => {
                let (values, rest) = rest.split_at_checked(length.into())?;
                entries.extend_from_slice(values);
                rest
            }
            [1, length, end, ref rest @ ..] => {
                let start = f64::from(*entries.last()?);
                let slope = (f64::from(end) - start) / f64::from(length);
                entries.extend((1..=length).map(|step| (start + slope * f64::from(step)).round() as u16));
                rest
            }
            _ => return None,
        };
    }
    Some(entries)
}

pub fn palette(data: &DataSet, signed_input: bool) -> Result<Color> {
    // The attributes of green and blue follow those of red.
    let channel = |offset: u16| {
        let [descriptor, plain, segmented] = [
            tags::RED_PALETTE_COLOR_LOOKUP_TABLE_DESCRIPTOR,
            tags::RED_PALETTE_COLOR_LOOKUP_TABLE_DATA,
            tags::SEGMENTED_RED_PALETTE_COLOR_LOOKUP_TABLE_DATA,
        ]
        .map(|red| Tag(red.group(), red.element() + offset));
        Lut::read(data, [descriptor, plain], Some(segmented), signed_input)
    };
    let mut channels = [channel(0)?, channel(1)?, channel(2)?];
    // Some devices declare 16 bits and write 8, which would show as black.
    if channels.iter().flat_map(|lut| &lut.entries).all(|&entry| entry <= 0xFF) {
        channels.iter_mut().for_each(|lut| lut.bits = 8);
    }
    let [red, green, blue] = &channels;
    let colors = red.shares().zip(green.shares()).zip(blue.shares());
    let colors = colors.map(|((red, green), blue)| [red, green, blue].map(|share| (share * 255.0).round() as u8));
    Ok(Color::Palette { first: red.first, colors: colors.collect() })
}
