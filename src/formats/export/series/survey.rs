//! What a writer must know about all of a series' values before it has seen the first.

use serde::{Deserialize, Serialize};
use tomolens_core::volume::{PixelKind, Pixels, Rescale, Slice};

/// The least that holds stored values exactly.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Depth {
    /// Sixteen bits, with or without a sign.
    Short,
    Long,
    Float,
    Color,
}

/// Of one slice, or of several [together](Self::and).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Survey {
    /// The type, slope and intercept that all slices have.
    pub(crate) coding: Option<(PixelKind, [f64; 2])>,
    pub(crate) depth: Depth,
    /// The rescaled values fit a signed short.
    pub(crate) has_short_values: bool,
    pub(crate) has_intercept: bool,
}

impl Survey {
    pub fn of(slice: &Slice) -> Self {
        let pixels = slice.pixels();
        let (scaling, depth) = match &slice.calibration().rescale {
            &Rescale::Linear { slope, intercept } => (Some([slope, intercept]), depth_of(pixels)),
            Rescale::Table { values, .. } => (None, if are_short(values) { Depth::Short } else { Depth::Float }),
        };
        let is_whole = depth < Depth::Float && scaling.iter().flatten().all(|number| number.fract() == 0.0);
        Self {
            coding: scaling.map(|scaling| (pixels.kind(), scaling)),
            depth,
            has_short_values: is_whole && slice.range().is_some_and(|it| it.min >= -32768.0 && it.max <= 32767.0),
            has_intercept: scaling.is_some_and(|[_, intercept]| intercept != 0.0),
        }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            coding: self.coding.filter(|_| self.coding == other.coding),
            depth: self.depth.max(other.depth),
            has_short_values: self.has_short_values && other.has_short_values,
            has_intercept: self.has_intercept || other.has_intercept,
        }
    }
}

/// Research formats often hold a scanner's shorts in a wider type, which few DICOM programs could read.
fn depth_of(pixels: &Pixels) -> Depth {
    let fits = |[low, high]: [f64; 2]| low >= -32768.0 && high <= if low < 0.0 { 32767.0 } else { 65535.0 };
    match pixels {
        Pixels::U8(_) | Pixels::I16(_) | Pixels::U16(_) => Depth::Short,
        Pixels::I32(_) | Pixels::U32(_) if pixels.extremes().is_some_and(fits) => Depth::Short,
        Pixels::I32(_) | Pixels::U32(_) => Depth::Long,
        Pixels::F32(values) if are_short(values) => Depth::Short,
        Pixels::F32(_) => Depth::Float,
        Pixels::Rgb8(_) => Depth::Color,
    }
}

fn are_short(values: &[f32]) -> bool {
    values.iter().all(|&value| f32::from(value as i16) == value)
        || values.iter().all(|&value| f32::from(value as u16) == value)
}
