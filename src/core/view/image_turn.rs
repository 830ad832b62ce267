//! How the acquired plane is turned and mirrored on screen.

use glam::DVec3;
use serde::{Deserialize, Serialize};

/// As in DICOM's Spatial Transformation (PS3.3 C.10.6), the turn comes before the mirroring.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ImageTurn {
    /// Clockwise.
    pub quarters: u8,
    /// Left and right change places.
    pub is_mirrored: bool,
}

impl ImageTurn {
    /// So many further quarters clockwise, as the screen shows it.
    pub fn turned(self, quarters: u8) -> Self {
        let by = if self.is_mirrored { 4 - quarters % 4 } else { quarters % 4 };
        Self { quarters: (self.quarters % 4 + by) % 4, ..self }
    }

    pub fn mirrored(self) -> Self {
        Self { is_mirrored: !self.is_mirrored, ..self }
    }

    /// The screen's right and down, from those of the image as it is stored.
    pub fn applied_to(self, axes: [DVec3; 2]) -> [DVec3; 2] {
        let [right, down] = (0..self.quarters % 4).fold(axes, |[right, down], _| [-down, right]);
        [if self.is_mirrored { -right } else { right }, down]
    }
}
