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
        size.into_iter().chain(parts).reduce(|size, parts| format!("{size} {parts}"))
    }
}
