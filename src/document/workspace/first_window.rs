//! The window in which a series opens.

use tomolens_core::volume::{Histogram, Volume, Window};

use super::{Look, WINDOW_PRESETS};

/// The tops of the usual PET windows: for the body, for the brain, and for tracers with more uptake.
const TOP_SUVS: [f64; 3] = [5.0, 10.0, 20.0];
/// Above this, a CT's voxel is no longer air or lung.
const LEAST_TISSUE_HU: f64 = -300.0;

pub(super) fn of(volume: &Volume, histogram: &Histogram) -> Window {
    if volume.is_color() {
        return Window::spanning(0.0, 255.0);
    }
    // A PET's files have a window for each slice, up to that slice's hottest voxel.
    let of_pet = (volume.info.modality == "PT").then(|| for_uptake(volume, histogram)).flatten();
    let of_ct = || volume.info.is_hounsfield().then(|| for_ct(histogram)).flatten();
    of_pet.or(Look::file_window(volume)).or_else(of_ct).unwrap_or_else(|| histogram.window())
}

fn for_uptake(volume: &Volume, histogram: &Histogram) -> Option<Window> {
    let Some(factor) = volume.info.suv.factor() else {
        let top = histogram.percentile_above(histogram.body_level() / 4.0, 0.995);
        return (top > 0.0).then(|| Window::spanning(0.0, top));
    };
    // Lesions and the bladder may burn out, but not the greater part of what is shown, as a brain would.
    let usual_suv = histogram.percentile_above(0.2 / factor, 0.8) * factor;
    let top_suv = TOP_SUVS.into_iter().find(|&top| usual_suv < top).unwrap_or(1.5 * usual_suv);
    Some(Window::spanning(0.0, top_suv / factor))
}

/// `None` for what is neither a body nor a bone, such as a scan whose values are not calibrated.
fn for_ct(histogram: &Histogram) -> Option<Window> {
    let [(_, soft_tissue), _, (_, bone), ..] = WINDOW_PRESETS;
    let usual_hu = histogram.percentile_above(LEAST_TISSUE_HU, 0.5);
    [soft_tissue, bone].into_iter().find(|window| (window.low()..window.high()).contains(&usual_hu))
}
