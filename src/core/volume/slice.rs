//! One acquired image: stored values, and what turns them into real ones.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::pixels::{Stored, for_any_type};
use super::{PixelKind, Pixels, Probe, Tone, Window};

/// DICOM's modality transformation (PS3.3 C.11.1).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rescale {
    Linear {
        slope: f64,
        intercept: f64,
    },
    /// `values[0]` belongs to the stored value `first`; the ends serve beyond the table.
    Table {
        first: i32,
        values: Arc<[f32]>,
    },
}

impl Default for Rescale {
    fn default() -> Self {
        Self::Linear { slope: 1.0, intercept: 0.0 }
    }
}

impl Rescale {
    pub fn apply(&self, stored: f64) -> f64 {
        match self {
            Self::Linear { slope, intercept } => stored * slope + intercept,
            Self::Table { first, values } => {
                let index = (stored - f64::from(*first)).max(0.0) as usize;
                values.get(index).or(values.last()).map_or(stored, |&value| value.into())
            }
        }
    }

    /// Whether whole stored values stay whole.
    fn keeps_whole_numbers(&self) -> bool {
        match self {
            Self::Linear { slope, intercept } => slope.fract() == 0.0 && intercept.fract() == 0.0,
            // A table's first entries speak for the others, as every slice is asked and a table is long.
            Self::Table { values, .. } => values.iter().take(64).all(|value| value.fract() == 0.0),
        }
    }
}

/// How the file says that one image's stored values are to be read and shown.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Calibration {
    pub rescale: Rescale,
    /// The lowest and highest stored value that mark pixels as outside the scanned field.
    pub padding: Option<[f64; 2]>,
    /// The file's first window, in rescaled values. That of a VOI table spans the table's inputs.
    pub window: Option<Window>,
    pub tone: Tone,
}

/// An inclusive range of rescaled values.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct ValueRange {
    pub min: f32,
    pub max: f32,
}

impl ValueRange {
    pub fn union(self, other: Self) -> Self {
        // Unlike `f32::min` and `f32::max`, these compile to one instruction in wasm.
        let min = if other.min < self.min { other.min } else { self.min };
        Self { min, max: if self.max < other.max { other.max } else { self.max } }
    }

    pub fn span(self) -> f32 {
        self.max - self.min
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Slice {
    pixels: Pixels,
    calibration: Calibration,
    range: Option<ValueRange>,
}

impl Slice {
    pub fn new(pixels: Pixels, calibration: Calibration) -> Self {
        let range = pixels.extremes().and_then(|[low, high]| {
            let at = |stored: f64| calibration.rescale.apply(stored) as f32;
            let ends = ValueRange { min: at(low).min(at(high)), max: at(low).max(at(high)) };
            match calibration.rescale {
                Rescale::Linear { .. } => Some(ends).filter(|range| range.span().is_finite()),
                // A table need not be monotonic.
                Rescale::Table { .. } => (0..pixels.len())
                    .map(|index| at(pixels.stored(index)))
                    .map(|value| ValueRange { min: value, max: value })
                    .reduce(ValueRange::union),
            }
        });
        Self::with_range(pixels, calibration, range)
    }

    /// Reassembles a slice whose range is already known, as after a worker has sent it.
    pub fn with_range(pixels: Pixels, calibration: Calibration, range: Option<ValueRange>) -> Self {
        Self { pixels, calibration, range }
    }

    pub fn pixels(&self) -> &Pixels {
        &self.pixels
    }

    pub fn calibration(&self) -> &Calibration {
        &self.calibration
    }

    /// Of the finite rescaled values.
    pub fn range(&self) -> Option<ValueRange> {
        self.range
    }

    pub fn is_color(&self) -> bool {
        self.pixels.kind() == PixelKind::Rgb8
    }

    pub fn has_whole_values(&self) -> bool {
        self.pixels.kind() != PixelKind::F32 && self.calibration.rescale.keeps_whole_numbers()
    }

    pub fn is_padding(&self, index: usize) -> bool {
        self.pads_with(self.pixels.stored(index))
    }

    fn pads_with(&self, stored: f64) -> bool {
        self.calibration.padding.is_some_and(|[low, high]| (low..=high).contains(&stored))
    }

    /// The value for which a stored one stands, unless it is padding or not finite.
    pub(super) fn measured(&self, stored: f64) -> Option<f64> {
        Some(self.calibration.rescale.apply(stored)).filter(|value| value.is_finite() && !self.pads_with(stored))
    }

    pub fn value(&self, index: usize) -> f64 {
        self.calibration.rescale.apply(self.pixels.stored(index))
    }

    pub(super) fn probe(&self, index: usize) -> Probe {
        let color = if let Pixels::Rgb8(colors) = &self.pixels { Some(colors[index]) } else { None };
        Probe { value: self.value(index), stored: self.pixels.stored(index), color }
    }

    /// Fills `values` with one rescaled value for each pixel; for colour, the luminance.
    pub fn write_values(&self, values: &mut [f32]) {
        fn convert<T: Stored>(stored: &[T], values: &mut [f32], rescale: impl Fn(T) -> f32) {
            values.iter_mut().zip(stored).for_each(|(value, &stored)| *value = rescale(stored));
        }
        let rescale = &self.calibration.rescale;
        for_any_type!(&self.pixels, stored => match *rescale {
            // The usual CT case is exact in single precision, which is twice as fast.
            Rescale::Linear { slope: 1.0, intercept } if self.pixels.kind().byte_count() <= 2 && intercept.fract() == 0.0 => {
                convert(stored, values, |stored| stored.to_f32() + intercept as f32);
            }
            Rescale::Linear { slope, intercept } => {
                convert(stored, values, |stored| (stored.to_f64() * slope + intercept) as f32);
            }
            Rescale::Table { .. } => convert(stored, values, |stored| rescale.apply(stored.to_f64()) as f32),
        });
    }
}
