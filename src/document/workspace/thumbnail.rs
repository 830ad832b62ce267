//! A series' middle slice as it first looks, drawn without the GPU.

use glam::DVec2;
use tomolens_core::transfer::Ramp;
use tomolens_core::view::{Plane, SliceView};
use tomolens_core::volume::{Histogram, Pixels, Volume};

use super::Look;

/// A square picture, as red, green, blue and alpha. Unless it `is_upright`, it lies as it was acquired.
pub fn middle_slice(volume: &Volume, histogram: &Histogram, is_upright: bool, side_px: usize) -> Vec<u8> {
    let (grid, [columns, rows, slices]) = (volume.grid(), volume.grid().size());
    let view = SliceView::new(if is_upright { Plane::of_slices(grid) } else { Plane::Acquired });
    let frame = view.frame(grid, grid.middle(), DVec2::splat(side_px as f64));
    let pixel_at = |px| grid.voxel_from_patient(frame.patient_from_px(px)).truncate() + 0.5;
    let corner = pixel_at(DVec2::splat(0.5));
    let [right, down] = DVec2::AXES.map(|axis| pixel_at(axis + 0.5) - corner);

    let slice = &volume.nearest_phase(0).slices[slices / 2];
    let ramp = Ramp {
        tone: Look::tone(volume, slice),
        inverted: volume.info.inverted,
        ..Ramp::grey(Look::first_window(volume, histogram))
    };
    let (table, mut values) = (ramp.table(volume.range()), vec![0.0; columns * rows]);
    slice.write_values(&mut values);
    let greys: Vec<_> = table.entries.iter().map(|entry| (entry[0] * 255.0).round() as u8).collect();
    let (lowest, entries_per_value) = (table.span.min, table.entries_per_value());
    let mut picture = vec![[0, 0, 0, u8::MAX]; side_px * side_px];
    for (y, line) in picture.chunks_mut(side_px).enumerate() {
        for (x, color) in line.iter_mut().enumerate() {
            let pixel = corner + right * x as f64 + down * y as f64;
            let (column, row) = (pixel.x as usize, pixel.y as usize);
            if pixel.x >= 0.0 && pixel.y >= 0.0 && column < columns && row < rows {
                let entry = ((values[row * columns + column] - lowest) * entries_per_value + 0.5) as usize;
                let [red, green, blue] = match slice.pixels() {
                    Pixels::Rgb8(colors) => colors[row * columns + column],
                    _ => [greys[entry.min(greys.len() - 1)]; 3],
                };
                *color = [red, green, blue, u8::MAX];
            }
        }
    }
    picture.into_flattened()
}
