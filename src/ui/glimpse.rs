//! A series' middle slice, drawn without the GPU: in the series list, and over the stage while the rest is read.

use glam::DVec2;
use leptos::prelude::*;

use super::controls::Bitmap;
use super::session;
use crate::transfer::Ramp;
use crate::view::{Plane, SliceView};
use crate::web::Loaded;
use crate::workspace::Look;

const GLIMPSE_PX: usize = 512;

#[component]
pub fn Glimpse() -> impl IntoView {
    let glimpse = session().glimpse;
    move || {
        let pixels = glimpse.read().as_ref().map(|it| middle_slice(it, !it.volume.info.unoriented, GLIMPSE_PX))?;
        Some(view! {
            <figure class="glimpse" aria-label="First image">
                <Bitmap size=[GLIMPSE_PX; 2] rgba=move || Some(pixels.clone()) />
                <figcaption>"Opening the other images…"</figcaption>
            </figure>
        })
    }
}

/// A square picture in the first window. Unless it `is_upright`, it lies as it was acquired.
pub fn middle_slice(Loaded { volume, histogram, .. }: &Loaded, is_upright: bool, side_px: usize) -> Vec<u8> {
    let (grid, [columns, rows, slices]) = (volume.grid(), volume.grid().size());
    let nearness = |plane: &Plane| plane.forward(grid).dot(grid.normal()).abs();
    let upright = Plane::ANATOMICAL.into_iter().max_by(|a, b| nearness(a).total_cmp(&nearness(b)));
    let view = SliceView::new(upright.filter(|_| is_upright).unwrap_or(Plane::Acquired));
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
    let color_at = |pixel: DVec2| {
        let (column, row) = (pixel.x as usize, pixel.y as usize);
        let probe =
            (pixel.min_element() >= 0.0 && column < columns && row < rows).then(|| slice.probe(row * columns + column));
        probe.map_or([0; 3], |probe| probe.color.unwrap_or_else(|| ramp.color_at(probe.value as f32).to_bytes()))
    };
    let pixels = (0..side_px).flat_map(|y| (0..side_px).map(move |x| corner + right * x as f64 + down * y as f64));
    pixels.map(color_at).flat_map(|[red, green, blue]| [red, green, blue, u8::MAX]).collect()
}
