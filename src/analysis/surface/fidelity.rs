//! How true a surface for printing is to the plain one, and what the user must be told if it is not.

use serde::{Deserialize, Serialize};

/// Of the volume.
const TOLERATED_SHARE: f64 = 0.05;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Fidelity {
    /// Of the same parts of the plain surface; `None` if that could not be made.
    pub volume_kept: Option<f64>,
    /// The share of the plain surface's volume that lies in parts which were dropped for not being the largest.
    pub volume_dropped: f64,
    /// The cell on which it was made solid, if that had to be larger than a voxel.
    pub coarse_cell_mm: Option<f32>,
}

impl Fidelity {
    /// Whole sentences.
    pub fn warning(self) -> Option<String> {
        let size = match self.volume_kept {
            None => Some("Its size could not be checked against the plain surface.".into()),
            Some(share) => ((share - 1.0).abs() > TOLERATED_SHARE).then(|| {
                format!(
                    "It is not true to size: it has {:.0}% of the plain surface's volume. Under Stages, switch off \
                     the blur, resampling or smoothing.",
                    100.0 * share
                )
            }),
        };
        let parts = (self.volume_dropped > TOLERATED_SHARE).then(|| {
            format!(
                "Smaller parts with {:.0}% of the volume are left out. To keep them, choose parts under Stages.",
                100.0 * self.volume_dropped
            )
        });
        let detail = self.coarse_cell_mm.map(|mm| {
            format!(
                "At this size it is made solid to {mm:.1} mm, which is coarser than the scan. Crop it for more detail."
            )
        });
        [size, parts, detail].into_iter().flatten().reduce(|first, next| format!("{first} {next}"))
    }
}
