//! Where a file keeps its pixels and how they are coded, in terms common to all formats.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tomolens_core::volume::{Calibration, GridError, PixelKind, Rescale, Slice, Window};

use super::error::{Result, within};
use super::{FileId, limits};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sample {
    Bit,
    U8,
    I8,
    /// Packed, two in three bytes.
    U12,
    I12,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl Sample {
    pub fn bits(self) -> u32 {
        match self {
            Self::Bit => 1,
            Self::U8 | Self::I8 => 8,
            Self::U12 | Self::I12 => 12,
            Self::U16 | Self::I16 => 16,
            Self::U32 | Self::I32 | Self::F32 => 32,
            Self::U64 | Self::I64 | Self::F64 => 64,
        }
    }

    pub fn byte_count(self) -> usize {
        self.bits().div_ceil(8) as usize
    }

    pub fn is_signed_integer(self) -> bool {
        matches!(self, Self::I8 | Self::I12 | Self::I16 | Self::I32 | Self::I64)
    }

    /// The sample that `word` holds.
    pub fn number(self, word: &[u8], big_endian: bool) -> f64 {
        let join = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        let bits = if big_endian { word.iter().fold(0, join) } else { word.iter().rfold(0, join) };
        let unused = 64 - self.bits();
        match self {
            Self::F32 => f32::from_bits(bits as u32).into(),
            Self::F64 => f64::from_bits(bits),
            _ if self.is_signed_integer() => ((bits << unused).cast_signed() >> unused) as f64,
            _ => bits as f64,
        }
    }

    /// The type in which a volume holds such samples.
    pub fn kind(self) -> PixelKind {
        match self {
            Self::Bit | Self::U8 => PixelKind::U8,
            Self::I8 | Self::I12 | Self::I16 => PixelKind::I16,
            Self::U12 | Self::U16 => PixelKind::U16,
            Self::U32 => PixelKind::U32,
            Self::I32 => PixelKind::I32,
            Self::U64 | Self::I64 | Self::F32 | Self::F64 => PixelKind::F32,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Color {
    Grey,
    /// `colors[0]` belongs to the stored value `first`.
    Palette {
        first: i32,
        colors: Vec<[u8; 3]>,
    },
    Rgb,
    Rgba,
    Ybr,
    /// Two pixels share their chroma: Y, Y, Cb, Cr.
    Ybr422,
}

impl Color {
    pub fn samples_per_pixel(&self) -> usize {
        match self {
            Self::Grey | Self::Palette { .. } => 1,
            Self::Ybr422 => 2,
            Self::Rgb | Self::Ybr => 3,
            Self::Rgba => 4,
        }
    }
}

/// What the byte range of a [`FrameSource`] refers to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Storage {
    /// The file's own bytes.
    Plain,
    /// What the file unpacks to from `start` on, which can only be read in order.
    Stream { start: u64, packing: Packing },
    /// DICOM items that together hold one compressed frame.
    Fragments(Codec),
    /// The start of a TIFF directory, which says where the strips or tiles of its page are.
    TiffPage,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Packing {
    /// With the wrapping of gzip or of zlib.
    Deflate,
    /// Numbers written out, which unpack to the format's samples.
    Text,
    /// Pairs of a value and how often it repeats.
    Runs,
}

impl Packing {
    /// The most bytes that one packed byte can give.
    pub fn best_ratio(self) -> u64 {
        match self {
            Self::Deflate => 1032,
            Self::Text => 8,
            Self::Runs => 128,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Codec {
    Uncompressed,
    Deflate,
    Rle,
    /// Any of JPEG, JPEG-LS and JPEG 2000. Their streams say which, and more reliably than the transfer syntax.
    Jpeg,
    JpegXl,
}

/// What all of a file's frames have in common.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PixelFormat {
    /// Columns and rows of a stored frame.
    pub size: [usize; 2],
    pub sample: Sample,
    /// The bits of a sample that hold its value.
    pub used_bits: Range<u32>,
    /// Bytes are reversed in groups of this many; 1 for little-endian data.
    pub swap_width: usize,
    pub color: Color,
    /// Each colour channel is stored whole, one after the other.
    pub planar: bool,
    pub storage: Storage,
    pub calibration: Calibration,
}

impl PixelFormat {
    /// Plain little-endian samples. Every format starts here, so that no product of its sizes can overflow.
    pub fn new([columns, rows]: [u64; 2], sample: Sample, color: Color) -> Result<Self> {
        let factors = [columns, rows, color.samples_per_pixel() as u64];
        if within(limits::SAMPLES_PER_IMAGE, "values in one image", factors)? == 0 {
            return Err(GridError::Empty.into());
        }
        Ok(Self {
            size: [columns as usize, rows as usize],
            sample,
            used_bits: 0..sample.bits(),
            swap_width: 1,
            color,
            planar: false,
            storage: Storage::Plain,
            calibration: Calibration::default(),
        })
    }

    pub fn pixel_count(&self) -> usize {
        self.size[0] * self.size[1]
    }

    pub fn sample_count(&self) -> usize {
        self.pixel_count() * self.color.samples_per_pixel()
    }

    pub fn bits_per_frame(&self) -> u64 {
        self.sample_count() as u64 * u64::from(self.sample.bits())
    }

    pub fn kind(&self) -> PixelKind {
        if self.color == Color::Grey { self.sample.kind() } else { PixelKind::Rgb8 }
    }
}

/// Which pixels of a stored frame make a slice: all, a mosaic's tile, one of interleaved channels, or every second.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct View {
    pub size: [usize; 2],
    /// In pixels of the stored frame, to the next column and to the next row.
    pub strides: [usize; 2],
}

impl View {
    pub fn whole(size: [usize; 2]) -> Self {
        Self { size, strides: [1, size[0]] }
    }

    pub fn pixel_count(self) -> usize {
        self.size[0] * self.size[1]
    }

    pub fn halved(self) -> Self {
        Self {
            size: self.size.map(|count| count.div_ceil(2)),
            strides: self.strides.map(|step| step.saturating_mul(2)),
        }
    }
}

/// What is particular to one slice.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct FrameSource {
    pub bytes: Range<u64>,
    /// Where in the stored frame the [`View`] starts.
    pub first_pixel: usize,
    /// In place of the format's.
    pub rescale: Option<Rescale>,
    /// In place of the format's.
    pub window: Option<Window>,
}

/// Where a decoded slice belongs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slot {
    pub phase: usize,
    pub slice: usize,
}

/// A worker's share of a series: some frames of one file, a few tens of megabytes at most where the format allows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DecodeJob {
    pub file: FileId,
    pub path: String,
    pub(super) format: Arc<PixelFormat>,
    pub(super) view: View,
    /// In the order of their bytes.
    pub(super) frames: Vec<(Slot, FrameSource)>,
}

impl DecodeJob {
    /// The slices that this job delivers.
    pub fn slots(&self) -> impl ExactSizeIterator<Item = Slot> {
        self.frames.iter().map(|(slot, _)| *slot)
    }

    /// What the decoded slices will take.
    pub fn byte_count(&self) -> u64 {
        self.frames.len() as u64 * self.view.pixel_count() as u64 * self.format.kind().byte_count() as u64
    }

    /// Where its file's [quick slice](super::Finding::quick_slice) goes, if that is all that the job would deliver.
    pub fn slot_for(&self, quick: &Slice) -> Option<Slot> {
        let [(slot, _)] = self.frames[..] else { return None };
        (self.view.pixel_count() == quick.pixels().len()).then_some(slot)
    }

    /// Divides all of a file's frames into shares that keep several workers busy.
    pub(super) fn divided(mut self) -> Vec<Self> {
        let share_bytes: u64 = match self.format.storage {
            Storage::Plain => 16 << 20,
            Storage::Fragments(_) | Storage::TiffPage => 2 << 20,
            Storage::Stream { .. } => u64::MAX,
        };
        let stored_per_job = (share_bytes / self.format.bits_per_frame().div_ceil(8)).clamp(1, u32::MAX.into());
        let mut frames = std::mem::take(&mut self.frames);
        frames.sort_by_key(|(_, frame)| frame.bytes.start);
        let stored: Vec<_> = frames.chunk_by(|(_, a), (_, b)| a.bytes == b.bytes).collect();
        stored.chunks(stored_per_job as usize).map(|share| Self { frames: share.concat(), ..self.clone() }).collect()
    }
}
