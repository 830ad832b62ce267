//! What a reader should know about a series' geometry.

use tomolens_core::volume::{Grid, Info};

use crate::import::text::{counted, rounded};

/// Rounded positions alone give a short stack a tilt of some tenths of a degree.
const NOTABLE_TILT_DEGREES: f64 = 0.5;
/// Gaps that differ by less than this share count as equal.
const GAP_TOLERANCE: f64 = 0.05;

pub fn of_geometry(grid: &Grid, info: &Info) -> Vec<String> {
    let mut notices = Vec::new();
    if info.unscaled {
        notices.push("The file gives no pixel spacing, so lengths are in pixels.".into());
    }
    if info.unoriented && grid.is_stack() {
        notices.push("The file gives no orientation, so left and right are unknown and no side is labelled.".into());
    }
    if grid.tilt_degrees() >= NOTABLE_TILT_DEGREES {
        let degrees = rounded(grid.tilt_degrees(), 1);
        notices
            .push(format!("The slices have a tilt of {degrees}° (gantry tilt). Each is shown where it was acquired."));
    }
    notices.extend(of_gaps(grid));
    notices
}

fn of_gaps(grid: &Grid) -> Option<String> {
    let gaps_mm: Vec<f64> = grid.gaps_mm().collect();
    let least = gaps_mm.iter().copied().reduce(f64::min)?;
    let most = gaps_mm.iter().copied().reduce(f64::max)?;
    if most <= least * (1.0 + 2.0 * GAP_TOLERANCE) {
        return None;
    }
    let range = format!("gaps of {} to {} mm", rounded(least, 2), rounded(most, 2));
    // Lost files leave a few gaps that are multiples of the usual one. A change of protocol leaves a run of wide ones.
    let steps: Vec<f64> = gaps_mm.iter().map(|gap| gap / least).collect();
    let are_multiples = steps.iter().all(|step| (step - step.round()).abs() <= GAP_TOLERANCE * step);
    let has_wide_run = steps.windows(3).any(|run| run.iter().all(|&step| step > 1.5));
    let wide_count = steps.iter().filter(|&&step| step > 1.5).count();
    Some(if are_multiples && !has_wide_run && 2 * wide_count <= steps.len() {
        let missing = steps.iter().map(|step| step.round() - 1.0).sum::<f64>() as usize;
        let missing = counted(missing, "slice seems", "slices seem");
        format!("{missing} to be missing, so the spacing is uneven, with {range}. Views interpolate across the gaps.")
    } else {
        format!("The slice spacing is uneven, with {range}. Each slice is shown where it was acquired.")
    })
}
