//! The weights of a filter along one axis, whose samples need not be evenly spaced.

use tomolens_core::volume::Grid;

/// The source samples that make one new sample. The weights sum to one.
#[derive(Debug, Clone, PartialEq)]
pub struct Taps {
    pub first: usize,
    pub weights: Vec<f32>,
}

impl Taps {
    fn normalized(first: usize, weights: &[f64]) -> Self {
        let sum: f64 = weights.iter().sum();
        Self { first, weights: weights.iter().map(|weight| (weight / sum) as f32).collect() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, f32)> {
        (self.first..).zip(self.weights.iter().copied()).filter(|&(_, weight)| weight != 0.0)
    }
}

/// Where the samples lie along one axis, in millimetres.
pub struct Axis {
    centers: Vec<f64>,
    /// Between the samples, and at both ends.
    borders: Vec<f64>,
}

impl Axis {
    /// Columns, rows, and slices by their depth along the normal.
    pub fn of(grid: &Grid) -> [Self; 3] {
        let [columns, rows, slices] = grid.size();
        let axis = |count: usize, place_mm: &dyn Fn(f64) -> f64| Self {
            centers: (0..count).map(|at| place_mm(at as f64)).collect(),
            borders: (0..=count).map(|at| place_mm(at as f64 - 0.5)).collect(),
        };
        [
            axis(columns, &|column| column * grid.column_step().length()),
            axis(rows, &|row| row * grid.row_step().length()),
            axis(slices, &|slice| grid.normal().dot(grid.origin_at(slice) - grid.origins()[0])),
        ]
    }

    pub fn length_mm(&self) -> f64 {
        self.borders[self.centers.len()] - self.borders[0]
    }

    fn width_mm(&self, sample: usize) -> f64 {
        self.borders[sample + 1] - self.borders[sample]
    }

    /// The centres of `count` equal cells that fill the axis.
    pub fn divided(&self, count: usize) -> impl Iterator<Item = f64> {
        (0..count).map(move |at| self.borders[0] + (at as f64 + 0.5) * self.length_mm() / count as f64)
    }

    /// A Gaussian around each sample, cut off at 3.5 sigma, where it has lost under 1% of its variance.
    pub fn gaussian(&self, sigma_mm: f64) -> Vec<Taps> {
        let around = |&center: &f64| {
            let first = self.centers.partition_point(|other| center - other > 3.5 * sigma_mm);
            let end = self.centers.partition_point(|other| other - center <= 3.5 * sigma_mm);
            let weight =
                |at: usize| self.width_mm(at) * (-((self.centers[at] - center) / sigma_mm).powi(2) / 2.0).exp();
            Taps::normalized(first, &(first..end).map(weight).collect::<Vec<_>>())
        };
        self.centers.iter().map(around).collect()
    }

    /// The linear interpolant at the centres of `count` equal cells. Where these are larger than the samples, it is
    /// averaged under a tent, so that both together blur as much as a tent of one cell's half-width would. Unlike
    /// such a tent alone, this keeps a ramp straight at every ratio, and so moves no surface.
    pub fn resampling(&self, count: usize) -> Vec<Taps> {
        let cell_mm = self.length_mm() / count as f64;
        let around = |center: f64| {
            let sample_mm = self.width_mm(self.index_at(center).round() as usize);
            let reach_mm = (cell_mm.powi(2) - sample_mm.powi(2)).max(0.0).sqrt();
            let nodes = (4.0 * reach_mm / sample_mm).ceil().clamp(1.0, 4096.0) as i32;
            let index_of = |node: i32| self.index_at(center + reach_mm * f64::from(node) / f64::from(nodes));
            let first = index_of(1 - nodes) as usize;
            let mut weights = vec![0.0; index_of(nodes - 1).ceil() as usize + 1 - first];
            for node in 1 - nodes..nodes {
                let (index, weight) = (index_of(node), f64::from(nodes - node.abs()));
                weights[index as usize - first] += weight * (1.0 - index.fract());
                weights[index.ceil() as usize - first] += weight * index.fract();
            }
            Taps::normalized(first, &weights)
        };
        self.divided(count).map(around).collect()
    }

    /// Fractional. The outer samples continue beyond the ends.
    fn index_at(&self, place_mm: f64) -> f64 {
        let below = self.centers.partition_point(|&center| center <= place_mm).saturating_sub(1);
        let share = |next: &f64| ((place_mm - self.centers[below]) / (next - self.centers[below])).max(0.0);
        let index = below as f64 + self.centers.get(below + 1).map_or(0.0, share);
        // Rounding noise must not blend a neighbour into a sample that is kept as it is.
        if (index - index.round()).abs() < 1e-6 { index.round() } else { index }
    }
}
