//! How a second volume is mixed with the first, in slices and in 3D.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Pattern {
    #[default]
    Blend,
    Checkerboard,
    /// The first on the left, the second on the right.
    Swipe,
}

impl Pattern {
    pub const ALL: [Self; 3] = [Self::Blend, Self::Checkerboard, Self::Swipe];

    pub fn name(self) -> &'static str {
        ["Blend", "Checkerboard", "Swipe"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SliceFusion {
    pub pattern: Pattern,
    /// The second's share of a blend.
    pub share: f32,
    /// In a blend, the second fades out towards the low end of its window, as PET over CT should.
    pub clear_low: bool,
    /// The side of a checkerboard's squares.
    pub square_mm: f32,
    /// Where a swipe divides the view, from 0 at its left edge to 1 at its right.
    pub divider: f32,
}

impl Default for SliceFusion {
    fn default() -> Self {
        Self { pattern: Pattern::Blend, share: 0.5, clear_low: false, square_mm: 40.0, divider: 0.5 }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fusion {
    /// Sample by sample, weighted by opacity, so that what lies in front hides what lies behind.
    #[default]
    Interleaved,
    /// `weight * first picture + (1 - weight) * second picture`.
    Weighted(f32),
}
