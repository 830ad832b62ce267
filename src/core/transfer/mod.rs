//! From values to colour and opacity: transfer functions for 3D, and colour ramps for slices.

mod color;
mod handles;
mod lab;
mod ramp;
mod table;

pub use color::{Blend, Color};
pub use handles::{Handle, Plot};
pub use ramp::{ColorMap, Coloring, Ramp};
use serde::{Deserialize, Serialize};
pub use table::{TABLE_LENGTH, Table};

use crate::volume::ValueRange;

/// Each curve is linear between its points, which are in order of value, and constant beyond the ends.
/// Opacities are those of 1 mm of path.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Transfer {
    pub opacity: Vec<OpacityPoint>,
    pub colors: Vec<ColorPoint>,
    pub blend: Blend,
    /// Mixed into the curves' matter.
    pub tissues: Vec<Tissue>,
    /// A factor on opacity, by gradient magnitude in values per millimetre. Without points it is 1.
    pub gradient_opacity: Vec<OpacityPoint>,
    /// Mixed in after that factor. At most [`MOST_REGIONS`].
    pub regions: Vec<Region>,
}

pub const MOST_REGIONS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct OpacityPoint {
    pub value: f32,
    pub opacity: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ColorPoint {
    pub value: f32,
    pub color: Color,
}

/// A trapezoid of one colour.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Tissue {
    pub name: String,
    /// Where the opacity starts to rise, is reached, starts to fall and is gone.
    pub corners: [f32; 4],
    pub color: Color,
    pub opacity: f32,
    pub hidden: bool,
}

/// A rectangle of values and gradient magnitudes, which fades towards its lowest and highest value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Region {
    pub values: [f32; 2],
    pub gradients: [f32; 2],
    pub color: Color,
    pub opacity: f32,
}

/// What a value stands for on a ray.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Matter {
    pub color: Color,
    /// Per millimetre: a path of length `l` lets `exp(-extinction * l)` through.
    pub extinction: f32,
}

impl Matter {
    pub fn opacity(self) -> f32 {
        1.0 - (-self.extinction).exp()
    }
}

pub fn extinction_of(opacity: f32) -> f32 {
    -(1.0 - opacity).clamp(1e-9, 1.0).ln()
}

impl Transfer {
    /// From points of value, colour and opacity.
    pub fn from_points(points: impl IntoIterator<Item = (f32, Color, f32)>) -> Self {
        let points = points.into_iter();
        let (colors, opacity) = points
            .map(|(value, color, opacity)| (ColorPoint { value, color }, OpacityPoint { value, opacity }))
            .unzip();
        Self { opacity, colors, ..Self::default() }.sorted()
    }

    /// With each curve's points put in order.
    pub fn sorted(mut self) -> Self {
        self.opacity.sort_by(|a, b| a.value.total_cmp(&b.value));
        self.gradient_opacity.sort_by(|a, b| a.value.total_cmp(&b.value));
        self.colors.sort_by(|a, b| a.value.total_cmp(&b.value));
        self.tissues.iter_mut().for_each(|tissue| tissue.corners.sort_by(f32::total_cmp));
        self
    }

    /// Of the opacity curve alone.
    pub fn opacity_at(&self, value: f32) -> f32 {
        opacity_on(&self.opacity, value).unwrap_or(0.0)
    }

    pub fn gradient_factor_at(&self, magnitude: f32) -> f32 {
        opacity_on(&self.gradient_opacity, magnitude).unwrap_or(1.0)
    }

    /// Of the colour curve alone.
    pub fn color_at(&self, value: f32) -> Color {
        let around = around(&self.colors, value, |point| point.value);
        around.map_or(Color::WHITE, |(below, above, share)| below.color.mix(above.color, share, self.blend))
    }

    /// Of the curves and the tissues together.
    pub fn matter_at(&self, value: f32) -> Matter {
        let curves = Matter { color: self.color_at(value), extinction: extinction_of(self.opacity_at(value)) };
        self.tissues.iter().filter(|tissue| !tissue.hidden).fold(curves, |matter, tissue| {
            let added = extinction_of(tissue.opacity_at(value));
            let extinction = matter.extinction + added;
            let share = if added > 0.0 { added / extinction } else { 0.0 };
            Matter { color: matter.color.mix(tissue.color, share, Blend::Rgb), extinction }
        })
    }

    fn values_mut(&mut self) -> impl Iterator<Item = &mut f32> {
        (self.opacity.iter_mut().map(|point| &mut point.value))
            .chain(self.colors.iter_mut().map(|point| &mut point.value))
            .chain(self.tissues.iter_mut().flat_map(|tissue| &mut tissue.corners))
            .chain(self.regions.iter_mut().flat_map(|region| &mut region.values))
    }

    /// The values outside which nothing changes.
    pub fn span(&self) -> ValueRange {
        let mut copy = self.clone();
        copy.values_mut()
            .map(|&mut value| ValueRange { min: value, max: value })
            .reduce(ValueRange::union)
            .unwrap_or_default()
    }

    /// Shifted and stretched as a whole, so that what lay on `from` lies on `to`.
    pub fn remapped(mut self, from: ValueRange, to: ValueRange) -> Self {
        let scale = if from.span() > 0.0 { to.span() / from.span() } else { 1.0 };
        self.values_mut().for_each(|value| *value = to.min + (*value - from.min) * scale);
        self.gradient_opacity.iter_mut().for_each(|point| point.value *= scale);
        self.regions.iter_mut().flat_map(|region| &mut region.gradients).for_each(|magnitude| *magnitude *= scale);
        self
    }

    pub fn needs_gradients(&self) -> bool {
        !(self.gradient_opacity.is_empty() && self.regions.is_empty())
    }
}

impl Tissue {
    pub fn opacity_at(&self, value: f32) -> f32 {
        let points = [0, 1, 2, 3].map(|corner| OpacityPoint {
            value: self.corners[corner],
            opacity: if matches!(corner, 1 | 2) { self.opacity } else { 0.0 },
        });
        opacity_on(&points, value).unwrap_or(0.0)
    }
}

fn opacity_on(points: &[OpacityPoint], value: f32) -> Option<f32> {
    let (below, above, share) = around(points, value, |point| point.value)?;
    Some(below.opacity + (above.opacity - below.opacity) * share)
}

/// The points on either side of `value`, and how far it is from the first to the second.
fn around<P: Copy>(points: &[P], value: f32, value_of: impl Fn(&P) -> f32) -> Option<(P, P, f32)> {
    let passed = points.partition_point(|point| value_of(point) <= value);
    let (below, above) = (points.get(passed.saturating_sub(1))?, points.get(passed).or(points.last())?);
    let gap = value_of(above) - value_of(below);
    Some((*below, *above, if gap > 0.0 { (value - value_of(below)) / gap } else { 0.0 }))
}
