//! From values to shades of grey: DICOM's VOI transformation (PS3.3 C.11.2).

use std::sync::Arc;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub center: f64,
    pub width: f64,
}

impl Window {
    pub fn spanning(low: f64, high: f64) -> Self {
        Self { center: (low + high) / 2.0, width: high - low }
    }

    pub fn low(self) -> f64 {
        self.center - self.width / 2.0
    }

    pub fn high(self) -> f64 {
        self.center + self.width / 2.0
    }
}

/// The shape of the ramp inside a window.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tone {
    /// DICOM's default, which is made for whole numbers: the ramp ends one value below the window's top.
    #[default]
    Linear,
    LinearExact,
    Sigmoid,
    /// Shades from 0 to 1, spread evenly from the window's low end to its high end.
    Table(Arc<[f32]>),
    /// Values from `first` on have a palette's colours, one for each `step`, whatever the window.
    Supplemented {
        below: Box<Self>,
        first: f64,
        step: f64,
        colors: Arc<[[u8; 3]]>,
    },
}

impl Tone {
    /// The values below and above which the shade no longer changes.
    pub fn ends(&self, window: Window) -> [f64; 2] {
        match self {
            Self::Linear if window.width >= 2.0 => [window.low(), window.high() - 1.0],
            // Two widths from the centre, the sigmoid is within a tenth of an 8-bit step of its limit.
            Self::Sigmoid => [window.center - 2.0 * window.width, window.center + 2.0 * window.width],
            Self::Supplemented { below, .. } => below.ends(window),
            _ => [window.low(), window.high()],
        }
    }

    /// The shade, from 0 to 1, at `share` of the way between the [`ends`](Self::ends).
    pub fn shade(&self, share: f32) -> f32 {
        match self {
            Self::Linear | Self::LinearExact => share,
            Self::Sigmoid => 1.0 / (1.0 + (-16.0 * (share - 0.5)).exp()),
            Self::Table(shades) => {
                let index = (share * shades.len().saturating_sub(1) as f32).round() as usize;
                shades.get(index).copied().unwrap_or(share)
            }
            Self::Supplemented { below, .. } => below.shade(share),
        }
    }

    /// The first and the last value that have a colour of their own.
    pub fn palette_ends(&self) -> Option<[f64; 2]> {
        let Self::Supplemented { first, step, colors, .. } = self else { return None };
        Some([first - step, first + step * colors.len() as f64])
    }

    pub fn palette_color(&self, value: f64) -> Option<[u8; 3]> {
        let Self::Supplemented { first, step, colors, .. } = self else { return None };
        let index = Some(((value - first) / step).round()).filter(|&index| index >= 0.0)?;
        colors.get(index as usize).or(colors.last()).copied()
    }
}
