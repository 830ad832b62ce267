//! Mean, deviation and extremes of values that come one by one.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::volume::{Calibration, Pixels, Rescale, Slice};

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Statistics {
    count: u64,
    /// The sums are of offsets from the first value, so that a small spread far from zero keeps its digits.
    first: f64,
    sum: f64,
    sum_of_squares: f64,
    min: f64,
    max: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    pub count: u64,
    pub mean: f64,
    /// Of the values themselves, not an estimate for more like them: the variance divides by `count`.
    pub deviation: f64,
    pub min: f64,
    pub max: f64,
}

impl Statistics {
    /// Leaves out a value that is not finite.
    pub fn add(&mut self, value: f64) {
        if !value.is_finite() {
            return;
        }
        if self.count == 0 {
            (self.first, self.min, self.max) = (value, value, value);
        }
        let offset = value - self.first;
        self.count += 1;
        self.sum += offset;
        self.sum_of_squares += offset * offset;
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
    }

    /// Adds the rescaled values of a run of pixels, less the padding.
    pub fn add_pixels(&mut self, slice: &Slice, indices: Range<usize>) {
        let indices = indices.start..indices.end.min(slice.pixels().len());
        let is_added = match slice.pixels() {
            Pixels::I16(stored) => self.add_whole(stored.get(indices.clone()), slice.calibration()),
            Pixels::U16(stored) => self.add_whole(stored.get(indices.clone()), slice.calibration()),
            _ => None,
        };
        if is_added.is_none() {
            self.extend(indices.filter(|&index| !slice.is_padding(index)).map(|index| slice.value(index)));
        }
    }

    /// The usual run, with a linear rescale and no padding, summed as integers at several times the speed.
    fn add_whole<T: Copy + Into<i32>>(&mut self, stored: Option<&[T]>, calibration: &Calibration) -> Option<()> {
        let Rescale::Linear { slope, intercept } = calibration.rescale else { return None };
        let (&first, rest) = stored?.split_first()?;
        let first: i32 = first.into();
        let (mut low, mut high, mut sum, mut sum_of_squares) = (first, first, 0_i64, 0_u64);
        for value in rest.iter().map(|&value| value.into()) {
            (low, high) = (low.min(value), high.max(value));
            sum += i64::from(value - first);
            sum_of_squares += u64::from(value.abs_diff(first).pow(2));
        }
        let is_padded = calibration.padding.is_some_and(|[from, to]| from <= high.into() && to >= low.into());
        let [first, low, high] = [first, low, high].map(|stored| f64::from(stored) * slope + intercept);
        if is_padded || !(high - low).is_finite() {
            return None;
        }
        self.add(first);
        let (count, shift, sum) = (rest.len() as f64, first - self.first, sum as f64 * slope);
        self.count += rest.len() as u64;
        self.sum += sum + count * shift;
        self.sum_of_squares += sum_of_squares as f64 * slope * slope + (2.0 * sum + count * shift) * shift;
        (self.min, self.max) = (self.min.min(low).min(high), self.max.max(low).max(high));
        Some(())
    }

    /// `None` while there is no value.
    pub fn summary(&self) -> Option<Summary> {
        let Self { count, first, sum, sum_of_squares, min, max } = *self;
        (count > 0).then(|| {
            let offset = sum / count as f64;
            let variance = (sum_of_squares / count as f64 - offset * offset).max(0.0);
            Summary { count, mean: first + offset, deviation: variance.sqrt(), min, max }
        })
    }
}

impl Extend<f64> for Statistics {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        // A copy stays in registers.
        let mut sums = *self;
        values.into_iter().for_each(|value| sums.add(value));
        *self = sums;
    }
}

impl FromIterator<f64> for Statistics {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut statistics = Self::default();
        statistics.extend(values);
        statistics
    }
}

impl Summary {
    /// In another unit, such as SUV for Bq/ml. `factor` is positive.
    pub fn scaled(self, factor: f64) -> Self {
        let [mean, deviation, min, max] = [self.mean, self.deviation, self.min, self.max].map(|value| value * factor);
        Self { mean, deviation, min, max, ..self }
    }
}
