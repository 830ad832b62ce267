//! What a length on a single image or a loop is worth: by the user's calibration, or by an ultrasound region's scale.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::text::significant;
use tomolens_core::volume::Volume;

use super::Look;

/// From a line along something whose size the user knows.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct LengthCalibration {
    /// `None` if it holds for all frames.
    pub phase: Option<usize>,
    /// From the series' lengths to millimetres.
    pub factor: f64,
    pub known_mm: f64,
}

impl LengthCalibration {
    pub(super) fn is_sound(&self) -> bool {
        [self.factor, self.known_mm].iter().all(|number| (1e-9..=1e9).contains(number))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LengthScale {
    /// The series' lengths, times this.
    Stated(f64),
    Calibrated(LengthCalibration),
    /// The place shows no anatomy, or has two scales.
    Mixed,
}

impl LengthScale {
    /// `None` where a length means nothing.
    pub fn factor(self) -> Option<f64> {
        match self {
            Self::Stated(factor) | Self::Calibrated(LengthCalibration { factor, .. }) => Some(factor),
            Self::Mixed => None,
        }
    }

    pub fn is_calibrated(self) -> bool {
        matches!(self, Self::Calibrated(_))
    }

    /// What a table says of it; empty for the files' own scale.
    pub fn description(self) -> String {
        match self {
            Self::Stated(_) => String::new(),
            Self::Calibrated(it) => format!("Calibrated on {} mm", significant(it.known_mm, 5)),
            Self::Mixed => "No single scale".into(),
        }
    }

    /// A figure that rests on the user's calibration says so.
    pub fn qualified(self, figure: String) -> String {
        if self.is_calibrated() { format!("{figure} (calibrated)") } else { figure }
    }
}

impl Look {
    /// For a shape through these points. With none, for the image as a whole.
    pub fn length_scale(&self, volume: &Volume, phase: usize, points: &[DVec3]) -> LengthScale {
        let holds = |own: Option<usize>| own.is_none_or(|own| own == phase);
        let regions = || volume.info.scale_regions.iter().filter(|region| holds(region.phase));
        let factor_at = |&point| regions().find(|it| it.holds(volume.grid(), point)).map_or(Some(1.0), |it| it.factor);
        let mut factors = points.iter().map(factor_at);
        let Some(factor) = factors.next().unwrap_or(Some(1.0)).filter(|&first| factors.all(|it| it == Some(first)))
        else {
            return LengthScale::Mixed;
        };
        match self.calibrations.iter().find(|it| holds(it.phase)) {
            Some(&own) => LengthScale::Calibrated(LengthCalibration { factor: own.factor * factor, ..own }),
            None => LengthScale::Stated(factor),
        }
    }
}
