//! Help with choosing a level: the usual ones, a suggestion, and the histogram behind the slider.

use tomolens_core::text::significant;
use tomolens_core::transfer::Color;
use tomolens_core::volume::Histogram;

use crate::surface::extract::Inside;

/// In Hounsfield units, and between whole values, so that no voxel equals the level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LevelPreset {
    pub name: &'static str,
    pub level: f64,
    pub inside: Inside,
    pub color: Color,
}

impl LevelPreset {
    pub const BONE: Self = Self { name: "Bone", level: 300.5, inside: Inside::Above, color: Color::hex(0xeee2c8) };
    pub const ALL: [Self; 4] = [
        Self::BONE,
        Self { name: "Skin", level: -400.5, inside: Inside::Above, color: Color::hex(0xe0a888) },
        Self { name: "Contrast", level: 150.5, inside: Inside::Above, color: Color::hex(0xd8503c) },
        Self { name: "Airways", level: -950.5, inside: Inside::Below, color: Color::hex(0x88c890) },
    ];
}

/// Otsu's level, whatever a few very bright voxels hold, as the number field shows it.
pub fn otsu_level(histogram: &Histogram) -> f64 {
    // In a small mask, those few are all that there is.
    let ceiling = Some(histogram.percentile(0.999)).filter(|&ceiling| ceiling > histogram.percentile(0.0));
    significant(histogram.otsu(ceiling.unwrap_or(f64::MAX)), 4).parse().unwrap_or_default()
}

/// A histogram over a slider's range.
#[derive(Debug, Clone, PartialEq)]
pub struct Bars {
    /// From 0 to 1, logarithmic.
    pub heights: Vec<f64>,
    /// Of all voxels, at the low and at the high end, where they would tower over the other bars and are cut off.
    pub end_shares: [Option<f64>; 2],
}

impl Bars {
    pub const COUNT: usize = 128;
    /// Air is not one value: its peak is this many bars wide.
    const END: usize = 4;

    /// Values beyond the range count in the end bars.
    pub fn of(histogram: &Histogram, [low, high]: [f64; 2]) -> Self {
        let edge = |bar: usize| low + (high - low) * bar as f64 / Self::COUNT as f64;
        let sums = std::iter::once(0.0).chain(histogram.counts.iter().scan(0.0, |sum, &count| {
            *sum += f64::from(count);
            Some(*sum)
        }));
        let sums: Vec<_> = sums.collect();
        let total = sums[sums.len() - 1];
        // A bin is shared between the bars that it overlaps, or they would look like a comb.
        let below = |bar: usize| match bar {
            0 => 0.0,
            Self::COUNT => total,
            _ => {
                let bin = ((edge(bar) - histogram.low) / histogram.bin_width).clamp(0.0, (sums.len() - 1) as f64);
                sums[bin as usize] + (sums[bin.ceil() as usize] - sums[bin as usize]) * bin.fract()
            }
        };
        let counts: Vec<_> = (0..Self::COUNT).map(|bar| below(bar + 1) - below(bar)).collect();
        let tallest = counts[Self::END..Self::COUNT - Self::END].iter().fold(1.0, |most, &count| count.max(most));
        let end_shares = [&counts[..Self::END], &counts[Self::COUNT - Self::END..]]
            .map(|end| end.iter().any(|&count| count > tallest).then(|| end.iter().sum::<f64>() / total));
        // Three decades fill the height.
        let height = |count: &f64| ((1000.0 * count / tallest).ln_1p() / 1000f64.ln_1p()).min(1.0);
        Self { heights: counts.iter().map(height).collect(), end_shares }
    }
}
