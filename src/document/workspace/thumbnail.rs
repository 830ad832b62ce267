//! A series' images as they first look, drawn without the GPU.

use glam::DVec2;
use tomolens_core::transfer::Ramp;
use tomolens_core::view::{Plane, SliceView};
use tomolens_core::volume::{Drawing, Histogram, Marking, Pixels, Volume};
use tomolens_formats::import::Slot;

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

/// An acquired image pixel for pixel, under those of the `markings` that are its overlay planes and shutters.
pub fn first_image(
    volume: &Volume,
    histogram: &Histogram,
    Slot { phase, slice }: Slot,
    markings: &[Marking],
) -> Vec<u8> {
    let (grid, [columns, rows, _]) = (volume.grid(), volume.grid().size());
    let ramp = Look { phase, ..Look::first(volume, histogram) }.ramp(volume);
    let image = &volume.nearest_phase(phase).slices[slice];
    let mut values = vec![0.0; columns * rows];
    volume.nearest_phase(phase).write_finite_values(slice, &mut values);
    let byte = |share: f32| (share * 255.0).round() as u8;
    let mut picture: Vec<_> = match image.pixels() {
        Pixels::Rgb8(colors) => colors.clone(),
        _ => values.into_iter().map(|value| ramp.color_at(value).0.map(byte)).collect(),
    };
    // Overlay planes come after shutters, and so show on them (PS3.4 N.2).
    let mut own: Vec<_> = markings.iter().filter(|it| it.is_on(grid, slice, phase)).collect();
    own.sort_by_key(|it| !it.drawing.is_shutter());
    for marking in own {
        let own_pixel = |pixel| grid.voxel_from_patient(marking.patient_from_pixel(pixel)).truncate() + 0.5;
        match &marking.drawing {
            Drawing::Shutter { opening, shade } => {
                let opening: Vec<_> = opening.iter().copied().map(own_pixel).collect();
                for (row, line) in picture.chunks_mut(columns).enumerate() {
                    let crossings = crossings(&opening, row as f64 + 0.5);
                    let is_outside = |column| crossings.partition_point(|&x| x < column as f64 + 0.5) % 2 == 0;
                    (0..columns)
                        .filter(|&column| is_outside(column))
                        .for_each(|column| line[column] = [byte(*shade); 3]);
                }
            }
            Drawing::Overlay(runs) => {
                let pixels =
                    runs.iter().flat_map(|&[x, y, length]| (0..length).map(move |step| (x.saturating_add(step), y)));
                for pixel in pixels.map(|(x, y)| own_pixel(DVec2::new(x.into(), y.into()) + 0.5)) {
                    let (column, row) = (pixel.x as usize, pixel.y as usize);
                    if pixel.min_element() >= 0.0 && column < columns && row < rows {
                        picture[row * columns + column] = [u8::MAX; 3];
                    }
                }
            }
            Drawing::Line { .. } | Drawing::Text { .. } => {}
        }
    }
    picture.into_iter().flat_map(|[red, green, blue]| [red, green, blue, u8::MAX]).collect()
}

/// Where a polygon's edges cross a row, from left to right.
fn crossings(polygon: &[DVec2], y: f64) -> Vec<f64> {
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1)).filter(|(from, to)| (from.y > y) != (to.y > y));
    let mut crossings: Vec<_> = edges.map(|(from, to)| from.lerp(*to, (y - from.y) / (to.y - from.y)).x).collect();
    crossings.sort_by(f64::total_cmp);
    crossings
}
