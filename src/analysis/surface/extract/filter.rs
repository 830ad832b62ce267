//! Fields that blur or resample another, axis by axis, and keep only the slices under the filter.

use glam::{DVec2, IVec2};
use tomolens_core::volume::Grid;

use super::taps::{Axis, Taps};
use super::{ExtractError, Field, filled};

const MOST_CELLS_ALONG_AXIS: usize = 8192;
/// About a minute's work.
const MOST_CELLS: u64 = 1 << 32;
const MOST_KEPT_BYTES: u64 = 512 << 20;
/// Rows are filtered this many at a time, side by side, so that the sums are SIMD ones whatever the weights.
const LANES: usize = 16;

pub struct Filtered<F> {
    source: F,
    passes: Passes,
}

impl<F: Field> Filtered<F> {
    /// A Gaussian that is round in patient space, also on tilted and unevenly spaced slices.
    pub fn gaussian(source: F, sigma_mm: f64) -> Result<Self, ExtractError> {
        let sigma_mm = length(sigma_mm, "blur's width")?;
        let grid = source.grid().clone();
        let taps = Axis::of(&grid).map(|axis| axis.gaussian(sigma_mm));
        let passes = Passes { follows_normal: true, ..Passes::new(&grid, grid.clone(), taps)? };
        Ok(Self { source, passes })
    }

    /// The same box in cubic cells, as near to `cell_mm` as a whole number of them allows.
    pub fn resampled(source: F, cell_mm: f64) -> Result<Self, ExtractError> {
        let size = size_with_cells(source.grid(), cell_mm)?;
        Self::resized(source, size)
    }

    /// The same box in this many columns, rows and evenly spaced slices.
    pub fn resized(source: F, size: [usize; 3]) -> Result<Self, ExtractError> {
        let (old, grid) = (source.grid(), resized_grid(source.grid(), size)?);
        let (axes, size) = (Axis::of(old), grid.size());
        let passes = Passes::new(old, grid, [0, 1, 2].map(|axis| axes[axis].resampling(size[axis])))?;
        Ok(Self { source, passes })
    }
}

/// That of [`Filtered::resampled`].
pub fn resampled_grid(old: &Grid, cell_mm: f64) -> Result<Grid, ExtractError> {
    resized_grid(old, size_with_cells(old, cell_mm)?)
}

fn size_with_cells(grid: &Grid, cell_mm: f64) -> Result<[usize; 3], ExtractError> {
    let cell_mm = length(cell_mm, "cell size")?;
    Ok(Axis::of(grid).map(|axis| (axis.length_mm() / cell_mm).round() as usize))
}

fn resized_grid(old: &Grid, size: [usize; 3]) -> Result<Grid, ExtractError> {
    let size @ [columns, rows, slices] = size.map(|count| count.max(1));
    if size.iter().any(|&count| count > MOST_CELLS_ALONG_AXIS)
        || size.iter().map(|&count| count as u64).product::<u64>() > MOST_CELLS
    {
        return Err(ExtractError::TooManyCells);
    }
    let axes = Axis::of(old);
    let column_step = old.column_step().normalize() * axes[0].length_mm() / columns as f64;
    let row_step = old.row_step().normalize() * axes[1].length_mm() / rows as f64;
    let shift = (column_step - old.column_step() + row_step - old.row_step()) / 2.0;
    let origin = |depth_mm: f64| old.origin_at(old.slice_at(old.origins()[0] + old.normal() * depth_mm)) + shift;
    let origins = axes[2].divided(slices).map(origin).collect();
    Grid::new([columns, rows], column_step, row_step, origins, axes[2].length_mm() / slices as f64)
        .map_err(|_| ExtractError::TooFine)
}

fn length(length_mm: f64, name: &'static str) -> Result<f64, ExtractError> {
    if length_mm > 0.0 && length_mm.is_finite() { Ok(length_mm) } else { Err(ExtractError::NotALength(name)) }
}

impl<F: Field> Field for Filtered<F> {
    fn grid(&self) -> &Grid {
        &self.passes.grid
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        self.passes.write_slice(&mut self.source, slice, values);
    }
}

struct Passes {
    grid: Grid,
    taps: [Vec<Taps>; 3],
    /// Whether slices are summed along their normal, instead of pixel by pixel.
    follows_normal: bool,
    source_columns: usize,
    source_slice: Vec<f32>,
    /// A ring of the source's latest slices, filtered in their plane, with their indices.
    kept: Vec<(Option<usize>, Vec<f32>)>,
}

impl Passes {
    fn new(source: &Grid, grid: Grid, taps: [Vec<Taps>; 3]) -> Result<Self, ExtractError> {
        let ([source_columns, source_rows, _], [columns, rows, _]) = (source.size(), grid.size());
        let depth = taps[2].iter().map(|taps| taps.weights.len()).max().unwrap_or(1);
        if depth as u64 * columns as u64 * rows as u64 * 4 > MOST_KEPT_BYTES {
            return Err(ExtractError::OutOfMemory);
        }
        let kept = (0..depth).map(|_| Ok((None, filled(0.0, columns * rows)?))).collect::<Result<_, _>>()?;
        let source_slice = filled(0.0, source_columns * source_rows)?;
        Ok(Self { grid, taps, follows_normal: false, source_columns, source_slice, kept })
    }

    fn write_slice(&mut self, source: &mut dyn Field, slice: usize, values: &mut [f32]) {
        let [columns, rows, _] = self.grid.size();
        let [across, down, deep] = &self.taps;
        values.fill(0.0);
        for (index, weight) in deep[slice].iter() {
            let place = index % self.kept.len();
            let (held, filtered) = &mut self.kept[place];
            if held.replace(index) != Some(index) {
                source.write_slice(index, &mut self.source_slice);
                filter_plane(&self.source_slice, self.source_columns, [across, down], filtered);
            }
            let origins = self.grid.origins();
            let shift = match self.follows_normal {
                true => (self.grid.pixel_from_offset() * (origins[slice] - origins[index])).truncate(),
                false => DVec2::ZERO,
            };
            for (whole, share) in bilinear(shift.clamp(DVec2::splat(-1e6), DVec2::splat(1e6))) {
                for (y, sums) in values.chunks_mut(columns).enumerate() {
                    let row = y.saturating_add_signed(whole.y as isize).min(rows - 1);
                    add_shifted(sums, &filtered[row * columns..][..columns], whole.x as isize, weight * share);
                }
            }
        }
    }
}

/// The whole shifts that make up a fractional one, with their weights.
fn bilinear(shift: DVec2) -> impl Iterator<Item = (IVec2, f32)> {
    // Rounded positions in a file are no tilt.
    let shift = (shift * 64.0).round() / 64.0;
    let wholes = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|corner| shift.floor() + corner);
    let weighted = wholes.map(|whole| (whole.as_ivec2(), (1.0 - (whole - shift).abs()).element_product() as f32));
    weighted.into_iter().filter(|&(_, weight)| weight > 0.0)
}

fn add(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * weight);
}

/// Adds to each sum the value `shift` places further on. The outer values continue beyond the ends.
fn add_shifted(sums: &mut [f32], values: &[f32], shift: isize, weight: f32) {
    let (count, places) = (values.len(), shift.unsigned_abs().min(values.len()));
    let (beyond, outer) = if shift < 0 {
        add(&mut sums[places..], values, weight);
        (0..places, values[0])
    } else {
        add(sums, &values[places..], weight);
        (count - places..count, values[count - 1])
    };
    sums[beyond].iter_mut().for_each(|sum| *sum += outer * weight);
}

fn filter_plane(source: &[f32], source_columns: usize, [across, down]: [&[Taps]; 2], filtered: &mut [f32]) {
    let (mut row, mut lanes) = (vec![0.0; source_columns], vec![[0.0; LANES]; source_columns]);
    let mut sums = vec![[0.0; LANES]; across.len()];
    for (down, band) in down.chunks(LANES).zip(filtered.chunks_mut(LANES * across.len())) {
        for (lane, taps) in down.iter().enumerate() {
            row.fill(0.0);
            taps.iter().for_each(|(y, weight)| add(&mut row, &source[y * source_columns..], weight));
            lanes.iter_mut().zip(&row).for_each(|(lanes, &value)| lanes[lane] = value);
        }
        for (sums, taps) in sums.iter_mut().zip(across) {
            let taps = lanes[taps.first..].iter().zip(&taps.weights);
            *sums = taps
                .fold([0.0; LANES], |sums, (lanes, weight)| std::array::from_fn(|at| sums[at] + lanes[at] * weight));
        }
        for (lane, row) in band.chunks_mut(across.len()).enumerate() {
            row.iter_mut().zip(&sums).for_each(|(value, sums)| *value = sums[lane]);
        }
    }
}
