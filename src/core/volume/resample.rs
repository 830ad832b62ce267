//! Linear interpolation of the acquired voxels onto planes: a slice to show, or a layer of a texture.

use glam::{DVec2, DVec3};

use super::{Grid, Lattice, Phase, Pixels};

/// A flat image in patient space.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sheet {
    pub size: [usize; 2],
    /// The centre of the first pixel.
    pub origin: DVec3,
    pub column_step: DVec3,
    pub row_step: DVec3,
}

/// Bounds the work for one oblique or reformatted plane.
const MOST_REFORMATTED_PIXELS: f64 = 1_500_000.0;

impl Sheet {
    /// The volume's cut through `point`, at its full resolution: the acquired pixels themselves where the plane
    /// is the slices' own. `right` and `down` are orthonormal.
    pub fn through(grid: &Grid, point: DVec3, [right, down]: [DVec3; 2], longest_side: usize) -> Self {
        let [columns, rows, _] = grid.size();
        if grid.is_parallel_to(right.cross(down)) {
            let layer = Lattice { size: [columns, rows, 1], ..grid.lattice() };
            let layer = layer.resized([columns.min(longest_side), rows.min(longest_side), 1]);
            let shift = grid.origin_at(grid.slice_at(point)) - grid.origins()[0];
            return Self::layer(&layer, 0).shifted(shift);
        }
        let lattice = grid.even_lattice();
        let voxel_from_patient = lattice.patient_from_voxel.matrix3.inverse();
        let spans = [right, down].map(|axis| lattice.span_along(axis));
        let lengths = DVec2::from_array(spans.map(|[low, high]| high - low));
        let counts = lengths * DVec2::from_array([right, down].map(|axis| (voxel_from_patient * axis).length()));
        let counts = counts * (MOST_REFORMATTED_PIXELS / counts.element_product()).sqrt().min(1.0);
        let counts = counts.round().clamp(DVec2::ONE, DVec2::splat(longest_side as f64));
        let (column_step, row_step) = (right * lengths.x / counts.x, down * lengths.y / counts.y);
        let corner = point + right * (spans[0][0] - point.dot(right)) + down * (spans[1][0] - point.dot(down));
        let size = counts.to_array().map(|count| count as usize);
        Self { size, origin: corner + (column_step + row_step) / 2.0, column_step, row_step }
    }

    pub fn layer(lattice: &Lattice, layer: usize) -> Self {
        let steps = lattice.patient_from_voxel.matrix3;
        Self {
            size: [lattice.size[0], lattice.size[1]],
            origin: lattice.patient_from_voxel.translation + steps.z_axis * layer as f64,
            column_step: steps.x_axis,
            row_step: steps.y_axis,
        }
    }

    fn shifted(self, shift: DVec3) -> Self {
        Self { origin: self.origin + shift, ..self }
    }

    /// The pixels' centres, columns fastest.
    pub fn points(&self) -> impl Iterator<Item = DVec3> + use<> {
        let Self { size: [columns, rows], origin, column_step, row_step } = *self;
        (0..rows).flat_map(move |y| (0..columns).map(move |x| origin + column_step * x as f64 + row_step * y as f64))
    }
}

/// Two neighbouring indices, and the weight of the second.
#[derive(Clone, Copy)]
struct Between([usize; 2], f32);

impl Between {
    fn new(position: f64, count: usize) -> Self {
        // Rounding noise must not blend a neighbour into an acquired slice.
        let position = position.clamp(0.0, (count - 1) as f64);
        let first = (position + 1e-4) as usize;
        let weight = position - first as f64;
        if weight < 1e-4 { Self([first; 2], 0.0) } else { Self([first, first + 1], weight as f32) }
    }

    fn mix(self, at: impl Fn(usize) -> f32) -> f32 {
        let Self([first, second], weight) = self;
        let value = at(first);
        if weight == 0.0 { value } else { value + (at(second) - value) * weight }
    }

    fn mix_all(self, at: impl Fn(usize) -> Vec<f32>) -> Vec<f32> {
        let Self([first, second], weight) = self;
        let mut values = at(first);
        if weight > 0.0 {
            values.iter_mut().zip(at(second)).for_each(|(value, next)| *value += (next - *value) * weight);
        }
        values
    }
}

impl Phase<'_> {
    /// Fills `values` with the sheet's pixels. The outer voxels continue beyond the volume.
    pub fn resample(&self, sheet: &Sheet, values: &mut [f32]) {
        let grid = self.volume.grid();
        let along = |a: DVec3, b: DVec3| a.normalize().abs_diff_eq(b.normalize(), 1e-9);
        if along(sheet.column_step, grid.column_step()) && along(sheet.row_step, grid.row_step()) {
            return self.resample_along_slices(sheet, values);
        }
        let is_line = |&step: &DVec3| along(sheet.column_step, step) || along(sheet.column_step, -step);
        match [grid.column_step(), grid.row_step()].iter().position(is_line) {
            Some(axis) => self.resample_along_lines(sheet, axis, values),
            None => {
                self.resample_anyhow(sheet, values, |slice, index| self.finite(self.slices[slice].value(index) as f32))
            }
        }
    }

    /// The sheet of a colour volume, as red, green, blue and alpha.
    pub fn resample_colors(&self, sheet: &Sheet) -> Vec<[u8; 4]> {
        let count = sheet.size[0] * sheet.size[1];
        let (mut colors, mut values) = (vec![[u8::MAX; 4]; count], vec![0.0; count]);
        for channel in 0..3 {
            self.resample_anyhow(sheet, &mut values, |slice, index| match self.slices[slice].pixels() {
                Pixels::Rgb8(colors) => colors[index][channel].into(),
                _ => 0.0,
            });
            colors.iter_mut().zip(&values).for_each(|(color, value)| color[channel] = value.round() as u8);
        }
        colors
    }

    fn resample_anyhow(&self, sheet: &Sheet, values: &mut [f32], at: impl Fn(usize, usize) -> f32) {
        let grid = self.volume.grid();
        let ([columns, rows, slices], pixel_from_offset) = (grid.size(), grid.pixel_from_offset());
        let start_of = |point| {
            let slice = grid.slice_at(point);
            (Between::new(slice, slices), pixel_from_offset * (point - grid.origin_at(slice)))
        };
        // Mostly a row stays in one slice, which then is searched for once.
        let step = pixel_from_offset * sheet.column_step;
        let is_level = step.z.abs() < 1e-9;
        for (row, values) in values.chunks_mut(sheet.size[0]).enumerate() {
            let first = sheet.origin + sheet.row_step * row as f64;
            let (first_slice, first_pixel) = start_of(first);
            for (column, value) in values.iter_mut().enumerate() {
                let (z, pixel) = match is_level {
                    true => (first_slice, first_pixel + step * column as f64),
                    false => start_of(first + sheet.column_step * column as f64),
                };
                let (x, y) = (Between::new(pixel.x, columns), Between::new(pixel.y, rows));
                *value = z.mix(|z| y.mix(|y| x.mix(|x| at(z, y * columns + x))));
            }
        }
    }

    /// Where the sheet's rows run along an axis of the slices, as in most planes across them.
    fn resample_along_lines(&self, sheet: &Sheet, axis: usize, values: &mut [f32]) {
        let grid = self.volume.grid();
        let (size, pixel_from_offset) = (grid.size(), grid.pixel_from_offset());
        let (strides, step) = ([1, size[0]], (pixel_from_offset * sheet.column_step)[axis]);
        let line = |slice: usize, across: usize| {
            let (slice, start) = (&self.slices[slice], across * strides[1 - axis]);
            // Fetching them apart from the rest lets the many cache misses overlap.
            let stored = slice.pixels().stored_at((0..size[axis]).map(|index| start + index * strides[axis]));
            stored.into_iter().map(|stored| self.finite(slice.calibration().rescale.apply(stored) as f32)).collect()
        };
        for (row, values) in values.chunks_mut(sheet.size[0]).enumerate() {
            let first = sheet.origin + sheet.row_step * row as f64;
            let slice = grid.slice_at(first);
            let pixel = pixel_from_offset * (first - grid.origin_at(slice));
            let across = Between::new(pixel[1 - axis], size[1 - axis]);
            let blended = Between::new(slice, size[2]).mix_all(|slice| across.mix_all(|across| line(slice, across)));
            for (column, value) in values.iter_mut().enumerate() {
                *value = Between::new(pixel[axis] + step * column as f64, size[axis]).mix(|index| blended[index]);
            }
        }
    }

    /// The common case, a whole slice at a time.
    fn resample_along_slices(&self, sheet: &Sheet, values: &mut [f32]) {
        let grid = self.volume.grid();
        let [columns, rows, slices] = grid.size();
        let start = grid.voxel_from_patient(sheet.origin);
        let blended = Between::new(start.z, slices).mix_all(|slice| {
            let mut values = vec![0.0; columns * rows];
            self.write_finite_values(slice, &mut values);
            values
        });
        let column_stride = sheet.column_step.length() / grid.column_step().length();
        let row_stride = sheet.row_step.length() / grid.row_step().length();
        let xs: Vec<_> =
            (0..sheet.size[0]).map(|x| Between::new(start.x + x as f64 * column_stride, columns)).collect();
        for (y, row) in values.chunks_mut(sheet.size[0]).enumerate() {
            let y = Between::new(start.y + y as f64 * row_stride, rows);
            row.iter_mut().zip(&xs).for_each(|(value, x)| *value = y.mix(|y| x.mix(|x| blended[y * columns + x])));
        }
    }
}
