//! The dental arch of a CT: the parabola that has most bone and teeth on it, and least just inside and outside.

use glam::{DVec2, DVec3};
use tomolens_core::mask::Region;
use tomolens_core::volume::Phase;

use super::PathError;
use crate::raster::Raster;

/// Where bone begins to count, and where it counts in full. Teeth count for more.
const BONE_HU: [f32; 2] = [200.0, 700.0];
/// From the front teeth back to the last molars, and on to the jaw's joints.
const DEPTHS_MM: [f64; 2] = [45.0, 96.0];
/// From the middle line to the last molars.
const HALF_WIDTHS_MM: [f64; 4] = [25.0, 29.0, 33.0, 37.0];
const YAWS_DEGREES: [f64; 5] = [-16.0, -8.0, 0.0, 8.0, 16.0];
/// So far beside the arch lie the tongue and the cheeks.
const BESIDE_MM: f64 = 11.0;
/// Teeth and jaws reach at least so far above and below.
const HEIGHTS_MM: [f64; 3] = [-8.0, 0.0, 8.0];
const LEAST_FIT: f32 = 0.25;

#[derive(Clone, Copy)]
struct Arch {
    front: DVec3,
    half_width_mm: f64,
    /// The direction towards the patient's left.
    left: DVec2,
}

impl Arch {
    /// A point and its outward normal. `side` is -1 at the last right molar and 1 at the left one.
    fn at(&self, side: f64) -> (DVec3, DVec3) {
        let along = |side: f64| {
            let depth_mm = DEPTHS_MM[0] * side.abs().powf(1.5);
            // Behind the teeth the jaw hardly widens.
            let width_mm = self.half_width_mm * (depth_mm / DEPTHS_MM[0]).powf(0.5).copysign(side);
            self.left.rotate(DVec2::new(width_mm, depth_mm))
        };
        let outward = -(along(side + 0.02) - along(side - 0.02)).normalize().perp();
        (self.front + along(side).extend(0.0), outward.extend(0.0))
    }

    /// The lesser of its two halves' fits, as a jaw is alike on both sides.
    fn fit(&self, bone: &Raster<f32>) -> f32 {
        let half = |sign: f64| {
            let ridges = (0..7).map(|step| self.at(sign * f64::from(step) / 6.0)).flat_map(|(point, outward)| {
                HEIGHTS_MM.map(|mm| {
                    let at = |beside: f64| bone.at(point + outward * beside * BESIDE_MM + DVec3::Z * mm);
                    at(0.0) - at(1.0).max(at(-1.0))
                })
            });
            ridges.sum::<f32>() / 21.0
        };
        half(-1.0).min(half(1.0))
    }
}

/// From the patient's right to the left, in one axial plane.
pub fn dental_arch(phase: Phase, progress: &mut dyn FnMut(f32)) -> Result<Vec<DVec3>, PathError> {
    let (volume, whole) = (phase.volume, Region::whole(phase.volume.grid().size()));
    if !volume.is_stack() || !volume.info.is_hounsfield() || volume.info.unoriented || volume.info.unscaled {
        return Err(PathError::NoJaw);
    }
    let values = Raster::of_phase(phase, (whole, None), 2.0, 4_000_000).map_err(|_| PathError::NoJaw)?;
    let bone = values.map(|hu| ((hu - BONE_HU[0]) / (BONE_HU[1] - BONE_HU[0])).clamp(0.0, 2.0)).blurred(2.0);
    progress(0.4);
    // The front of an arch has the lips before it and the tongue behind.
    let fronts = bone.cells().filter(|&cell| bone[cell] > 0.4 && bone.place(cell).iter().sum::<usize>() % 2 == 0);
    let fronts = fronts.map(|cell| bone.center(cell)).filter(|&front| {
        [-BESIDE_MM, 2.0 * BESIDE_MM, 3.0 * BESIDE_MM].iter().all(|&mm| bone.at(front + DVec3::Y * mm) < 0.3)
    });
    let best = |arches: &mut dyn Iterator<Item = Arch>, count: usize| {
        let mut fits = Vec::from_iter(arches.map(|arch| (arch, arch.fit(&bone))));
        fits.sort_by(|a, b| b.1.total_cmp(&a.1));
        fits.truncate(count);
        fits
    };
    let likely = best(&mut fronts.map(|front| Arch { front, half_width_mm: 31.0, left: DVec2::X }), 300);
    progress(0.8);
    let shapes = |(arch, _): (Arch, f32)| {
        let turned = YAWS_DEGREES.map(|degrees| Arch { left: DVec2::from_angle(degrees.to_radians()), ..arch });
        turned.into_iter().flat_map(|arch| HALF_WIDTHS_MM.map(|half_width_mm| Arch { half_width_mm, ..arch }))
    };
    let found = best(&mut likely.into_iter().flat_map(shapes), 1).pop().filter(|(_, fit)| *fit > LEAST_FIT);
    let (arch, _) = found.ok_or(PathError::NoJaw)?;
    let last = (DEPTHS_MM[1] / DEPTHS_MM[0]).powf(1.0 / 1.5);
    let sides = [-last, -1.28, -0.95, -0.6, -0.25, 0.0, 0.25, 0.6, 0.95, 1.28, last];
    Ok(sides.map(|side| on_bone(&bone, arch.at(side), if side.abs() > 1.0 { 15 } else { 6 })).into())
}

/// Moved along its normal to the middle of the bone above and below it, by at most so many millimetres.
fn on_bone(bone: &Raster<f32>, (point, outward): (DVec3, DVec3), reach_mm: i32) -> DVec3 {
    let (mut moment, mut mass) = (0.0, 1.0);
    for (beside, height) in (-reach_mm..=reach_mm).flat_map(|beside| (-6..=6).map(move |height| (beside, 3 * height))) {
        let weight = f64::from(bone.at(point + outward * f64::from(beside) + DVec3::Z * f64::from(height))).powi(2);
        (moment, mass) = (moment + weight * f64::from(beside), mass + weight);
    }
    point + outward * moment / mass
}
