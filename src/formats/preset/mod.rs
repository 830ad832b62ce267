//! Named looks for the 3D view: our own, the user's, and those of other programs.

pub mod automatic;
mod built_in;
pub mod files;
mod styled;

pub use built_in::{built_in, staged};
use serde::{Deserialize, Serialize};
pub use styled::{Staging, Style, StyledPreset};
use tomolens_core::transfer::Transfer;
use tomolens_core::view::{Material, Mode};
use tomolens_core::volume::{Histogram, ValueRange};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preset {
    pub name: String,
    /// DICOM's code for the scans that it suits, or empty for any.
    pub modality: String,
    pub description: String,
    pub scale: Scale,
    pub transfer: Transfer,
    pub mode: Mode,
    /// Of the modes that have one, on the transfer function's scale.
    pub threshold: Option<f32>,
    /// `None` leaves the material as it is.
    pub material: Option<Material>,
}

/// What a preset's values mean.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    /// The volume's own values, such as Hounsfield units.
    #[default]
    Absolute,
    /// For values with no fixed scale: 0 is the background and 1 is bright tissue, as the histogram shows them.
    Relative,
}

const UNIT: ValueRange = ValueRange { min: 0.0, max: 1.0 };

impl Preset {
    /// With its values in those of the volume that has this histogram.
    pub fn placed(&self, histogram: &Histogram) -> Self {
        match self.scale {
            Scale::Absolute => self.clone(),
            Scale::Relative => self.remapped(UNIT, tissue_span(histogram), Scale::Absolute),
        }
    }

    /// The opposite of [`placed`](Self::placed), for keeping a look that should suit other scans of its kind.
    pub fn made_relative(&self, histogram: &Histogram) -> Self {
        self.placed(histogram).remapped(tissue_span(histogram), UNIT, Scale::Relative)
    }

    fn remapped(&self, from: ValueRange, to: ValueRange, scale: Scale) -> Self {
        let threshold = self.threshold.map(|value| to.min + (value - from.min) * to.span() / from.span());
        Self { scale, transfer: self.transfer.clone().remapped(from, to), threshold, ..self.clone() }
    }
}

/// From the background to the level that one in a hundred of the body's voxels exceeds.
/// Counting the body alone makes it independent of how much air was scanned.
pub fn tissue_span(histogram: &Histogram) -> ValueRange {
    let min = histogram.percentile(0.01);
    let body = histogram.body_level();
    let max = histogram.percentile_above(body, 0.99).max(min + histogram.bin_width);
    ValueRange { min: min as f32, max: max as f32 }
}
