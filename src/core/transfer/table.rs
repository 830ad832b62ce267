//! Functions of the value, tabulated for a shader.

use super::Transfer;
use crate::volume::ValueRange;

pub const TABLE_LENGTH: usize = 4096;
const MOST_SPANS: usize = 8;

/// A shader takes the nearest entry; the first and the last serve beyond the ends.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    pub span: ValueRange,
    pub entries: Vec<[f32; 4]>,
}

impl Table {
    /// Spends its entries where the function changes (`changing`) and the volume has values (`occurring`).
    pub fn new(changing: ValueRange, occurring: ValueRange, at: impl Fn(f32) -> [f32; 4]) -> Self {
        let [min, max] = [changing.min, changing.max].map(|end| end.clamp(occurring.min, occurring.max));
        // A step at either end needs an entry on its far side.
        let margin = ((max - min) * 1e-4).max(min.abs().max(max.abs()) * 1e-6).max(1e-30);
        let span = ValueRange { min: min - margin, max: max + margin };
        let value = |index: usize| span.min + span.span() * index as f32 / (TABLE_LENGTH - 1) as f32;
        Self {
            span,
            entries: (0..TABLE_LENGTH).map(|index| at(value(index).clamp(occurring.min, occurring.max))).collect(),
        }
    }

    /// Colour, and extinction per millimetre.
    pub fn of_matter(transfer: &Transfer, occurring: ValueRange) -> Self {
        Self::new(transfer.span(), occurring, |value| {
            let matter = transfer.matter_at(value);
            matter.color.with_alpha(matter.extinction)
        })
    }

    /// Colour times opacity, which is what a projection shows, and opacity.
    pub fn of_projection(transfer: &Transfer, occurring: ValueRange) -> Self {
        Self::new(transfer.span(), occurring, |value| {
            let matter = transfer.matter_at(value);
            matter.color.scaled(matter.opacity()).with_alpha(matter.opacity())
        })
    }

    /// The factor on opacity, in the first component, by gradient magnitude.
    pub fn of_gradient_factor(transfer: &Transfer) -> Self {
        let span =
            ValueRange { min: 0.0, max: transfer.gradient_opacity.last().map_or(1.0, |point| point.value.max(0.0)) };
        Self::new(span, ValueRange { min: 0.0, max: f32::MAX }, |magnitude| [transfer.gradient_factor_at(magnitude); 4])
    }

    pub fn entries_per_value(&self) -> f32 {
        (TABLE_LENGTH - 1) as f32 / self.span.span()
    }

    /// The stretches of values outside which the fourth component is at most `floor`, in their order. More than a few
    /// count as one.
    pub fn spans_above(&self, floor: f32) -> impl Iterator<Item = ValueRange> {
        let is_visible = |index: usize| self.entries.get(index).is_some_and(|entry| entry[3] > floor);
        let edges: Vec<_> =
            (0..=TABLE_LENGTH).filter(|&index| is_visible(index) != is_visible(index.wrapping_sub(1))).collect();
        let edges = if edges.len() > 2 * MOST_SPANS { vec![edges[0], edges[edges.len() - 1]] } else { edges };
        let value = |index: usize| self.span.min + index as f32 / self.entries_per_value();
        let spans = edges.as_chunks().0.iter().map(|&[first, end]| ValueRange {
            min: if first == 0 { f32::MIN } else { value(first - 1) },
            max: if end == TABLE_LENGTH { f32::MAX } else { value(end) },
        });
        spans.collect::<Vec<_>>().into_iter()
    }

    /// Around all that are above zero; inside out if there is none.
    pub fn visible_span(&self) -> ValueRange {
        self.spans_above(0.0).fold(ValueRange { min: f32::MAX, max: f32::MIN }, ValueRange::union)
    }

    /// Running sums of extinction-weighted colour and of extinction, from which a shader pre-integrates any
    /// segment (Engel, Kraus and Ertl 2001). They come as a rounded part and a remainder,
    /// as a faint value's share of the sum would be lost in single precision.
    pub fn running_sums(&self) -> [Vec<[f32; 4]>; 2] {
        let sums = self.entries.iter().scan([0f64; 4], |sum, &[red, green, blue, extinction]| {
            let weighted = [red * extinction, green * extinction, blue * extinction, extinction];
            *sum = std::array::from_fn(|part| sum[part] + f64::from(weighted[part]));
            Some((sum.map(|part| part as f32), sum.map(|part| (part - f64::from(part as f32)) as f32)))
        });
        let (rounded, remainders) = sums.unzip();
        [rounded, remainders]
    }
}
