//! How one page of a TIFF file keeps its pixels.

use std::ops::Range;

use super::directory::{Directory, Tag, Tiff};
use crate::import::error::{Error, Result, within};
use crate::import::layout::{Color, PixelFormat, Sample, View};
use crate::import::limits;

pub const WIDTH: Tag = Tag(256, "ImageWidth");
pub const LENGTH: Tag = Tag(257, "ImageLength");
pub const BITS: Tag = Tag(258, "BitsPerSample");
pub const COMPRESSION: Tag = Tag(259, "Compression");
pub const PHOTOMETRIC: Tag = Tag(262, "PhotometricInterpretation");
const FILL_ORDER: Tag = Tag(266, "FillOrder");
const STRIP_OFFSETS: Tag = Tag(273, "StripOffsets");
pub const SAMPLES: Tag = Tag(277, "SamplesPerPixel");
const ROWS_PER_STRIP: Tag = Tag(278, "RowsPerStrip");
const STRIP_BYTES: Tag = Tag(279, "StripByteCounts");
const PLANAR: Tag = Tag(284, "PlanarConfiguration");
const PREDICTOR: Tag = Tag(317, "Predictor");
const TILE_WIDTH: Tag = Tag(322, "TileWidth");
const TILE_LENGTH: Tag = Tag(323, "TileLength");
const TILE_OFFSETS: Tag = Tag(324, "TileOffsets");
const TILE_BYTES: Tag = Tag(325, "TileByteCounts");
const EXTRA_SAMPLES: Tag = Tag(338, "ExtraSamples");
pub const SAMPLE_FORMAT: Tag = Tag(339, "SampleFormat");

#[derive(Clone, Copy, PartialEq)]
pub enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Photometric {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    Palette,
}

/// What the pages of one stack have in common.
#[derive(Clone, Copy, PartialEq)]
pub struct Picture {
    pub size: [usize; 2],
    /// In one pixel.
    pub sample_count: usize,
    /// The samples that come before any opacity.
    pub channel_count: usize,
    pub bits: usize,
    /// The least type that holds `bits`.
    pub sample: Sample,
    pub photometric: Photometric,
}

/// A page's pixels lie in chunks, which are strips of rows or tiles.
pub struct Page {
    pub picture: Picture,
    pub compression: Compression,
    pub predictor: Predictor,
    /// Each chunk holds one sample of its pixels, and not all.
    pub is_planar: bool,
    pub has_reversed_bits: bool,
    pub chunk_size: [usize; 2],
    /// Row by row, and then plane by plane.
    pub chunks: Vec<Range<u64>>,
}

fn required(tiff: &mut Tiff, directory: &Directory, tag: Tag) -> Result<u64> {
    let number = tiff.integer(directory, tag)?.ok_or_else(|| Error::Missing(format!("the field {}", tag.1)))?;
    if number == 0 { Err(Error::bad_value(tag.1, 0)) } else { Ok(number) }
}

impl Picture {
    fn read(tiff: &mut Tiff, directory: &Directory) -> Result<Self> {
        let size = [required(tiff, directory, WIDTH)?, required(tiff, directory, LENGTH)?];
        let sample_count = tiff.integer(directory, SAMPLES)?.unwrap_or(1).max(1);
        within(limits::SAMPLES_PER_IMAGE, "values in one image", [size[0], size[1], sample_count])?;
        within(limits::TIFF_SAMPLES_PER_PIXEL, "values in one pixel", [sample_count])?;
        let all_bits = tiff.numbers(directory, BITS)?;
        let bits = all_bits.first().map_or(1, |&bits| bits as usize);
        if all_bits.iter().any(|&other| other as usize != bits) {
            return Err(Error::unsupported("TIFF pictures whose channels differ in depth"));
        }
        let sample = match (tiff.integer(directory, SAMPLE_FORMAT)?.unwrap_or(1), bits) {
            (1 | 4, 1..=8) => Sample::U8,
            (1 | 4, 9..=16) => Sample::U16,
            (1 | 4, 32) => Sample::U32,
            (1 | 4, 64) => Sample::U64,
            (2, 8) => Sample::I8,
            (2, 16) => Sample::I16,
            (2, 32) => Sample::I32,
            (2, 64) => Sample::I64,
            (3, 32) => Sample::F32,
            (3, 64) => Sample::F64,
            (format, _) => return Err(Error::unsupported(format!("TIFF samples of {bits} bits in format {format}"))),
        };
        let photometric = match tiff.integer(directory, PHOTOMETRIC)?.unwrap_or(1) {
            0 => Photometric::WhiteIsZero,
            1 => Photometric::BlackIsZero,
            2 => Photometric::Rgb,
            3 => Photometric::Palette,
            _ => return Err(Error::unsupported("TIFF pictures that are neither grey nor RGB")),
        };
        let extras = tiff.numbers(directory, EXTRA_SAMPLES)?;
        let opacities = extras.iter().rev().take_while(|&&meaning| meaning > 0.0).count();
        let (size, sample_count) = (size.map(|count| count as usize), sample_count as usize);
        let channel_count = sample_count.saturating_sub(opacities).max(1);
        Ok(Self { size, sample_count, channel_count, bits, sample, photometric })
    }

    /// Floats and wider integers have no agreed white, so their red, green and blue open as three channels.
    fn color(&self) -> Color {
        match (self.photometric, self.sample, self.sample_count) {
            (Photometric::Rgb, Sample::U8 | Sample::U16, 3) => Color::Rgb,
            (Photometric::Rgb, Sample::U8 | Sample::U16, 4) => Color::Rgba,
            _ => Color::Grey,
        }
    }

    /// The stored frame, a slice's view of that, and how many channels of grey it interleaves.
    pub fn layout(&self) -> Result<(PixelFormat, View, usize)> {
        let ([columns, rows], color) = (self.size, self.color());
        let (stride, channels) = if color == Color::Grey { (self.sample_count, self.channel_count) } else { (1, 1) };
        let mut format = PixelFormat::new([(columns * stride) as u64, rows as u64], self.sample, color)?;
        format.used_bits = 0..self.bits as u32;
        Ok((format, View { size: self.size, strides: [stride, columns * stride] }, channels))
    }

    /// Before compression.
    pub fn stored_bytes(&self) -> u64 {
        (self.size[0] as u64 * self.size[1] as u64 * self.sample_count as u64 * self.bits as u64).div_ceil(8)
    }

    pub fn has_whole_words(&self) -> bool {
        self.bits == self.sample.bits() as usize
    }
}

impl Page {
    pub fn read(tiff: &mut Tiff, directory: &Directory) -> Result<Self> {
        let compression = match tiff.integer(directory, COMPRESSION)?.unwrap_or(1) {
            1 => Compression::None,
            5 => Compression::Lzw,
            8 | 32946 => Compression::Deflate,
            32773 => Compression::PackBits,
            2..=4 => return Err(Error::unsupported("TIFF pictures that are compressed as a fax")),
            6 | 7 => return Err(Error::unsupported("TIFF pictures that are compressed as JPEG")),
            code => return Err(Error::unsupported(format!("TIFF pictures with the compression {code}"))),
        };
        let picture = Picture::read(tiff, directory)?;
        let predictor = match tiff.integer(directory, PREDICTOR)?.unwrap_or(1) {
            // As in libtiff, only the two codecs that gain from it have one.
            _ if !matches!(compression, Compression::Lzw | Compression::Deflate) => Predictor::None,
            1 => Predictor::None,
            2 if picture.has_whole_words() => Predictor::Horizontal,
            3 if picture.has_whole_words() => Predictor::FloatingPoint,
            code => return Err(Error::unsupported(format!("TIFF pictures with the predictor {code}"))),
        };
        let [columns, rows] = picture.size.map(|count| count as u64);
        let (chunk_size, tags) = if tiff.integer(directory, TILE_WIDTH)?.is_some() {
            let size = [required(tiff, directory, TILE_WIDTH)?, required(tiff, directory, TILE_LENGTH)?];
            // Tiles reach past the picture's edges, and all of each is unpacked.
            let padded = columns.div_ceil(size[0]).saturating_mul(size[0]);
            within(
                2 * limits::SAMPLES_PER_IMAGE,
                "values in the tiles of one image",
                [padded, rows, picture.sample_count as u64],
            )?;
            ([size[0], size[1].min(rows)], [TILE_OFFSETS, TILE_BYTES])
        } else {
            let strip_rows = tiff.integer(directory, ROWS_PER_STRIP)?.filter(|&count| count > 0);
            ([columns, strip_rows.unwrap_or(rows).min(rows)], [STRIP_OFFSETS, STRIP_BYTES])
        };
        let is_planar = picture.sample_count > 1 && tiff.integer(directory, PLANAR)? == Some(2);
        let planes = if is_planar { picture.sample_count } else { 1 };
        let count = (columns.div_ceil(chunk_size[0]) * rows.div_ceil(chunk_size[1])) as usize * planes;
        let (offsets, lengths) = (tiff.numbers(directory, tags[0])?, tiff.numbers(directory, tags[1])?);
        let offsets = offsets.get(..count).ok_or_else(|| Error::Missing(format!("some of its {}", tags[0].1)))?;
        // Old writers leave out the lengths, which the codecs can do without.
        let lengths = lengths.into_iter().chain(std::iter::repeat(f64::MAX));
        let chunks = offsets.iter().zip(lengths).map(|(&start, length)| start as u64..(start + length) as u64);
        Ok(Self {
            picture,
            compression,
            predictor,
            is_planar,
            has_reversed_bits: tiff.integer(directory, FILL_ORDER)? == Some(2),
            chunk_size: chunk_size.map(|count| count as usize),
            chunks: chunks.collect(),
        })
    }

    /// Where the pixels start, if they lie in the file as they would in memory.
    pub fn plain_start(&self) -> Option<u64> {
        let Self { picture, chunk_size, chunks, .. } = self;
        let is_plain = self.compression == Compression::None && !self.is_planar && !self.has_reversed_bits;
        let strip_bytes = Picture { size: *chunk_size, ..*picture }.stored_bytes();
        let is_unbroken = chunks.is_sorted_by(|a, b| b.start.checked_sub(a.start) == Some(strip_bytes));
        let is_plain = is_plain && picture.has_whole_words() && chunk_size[0] == picture.size[0] && is_unbroken;
        chunks.first().map(|chunk| chunk.start).filter(|start| is_plain && (1..u64::MAX / 2).contains(start))
    }
}
