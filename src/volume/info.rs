//! What is known about a series besides its voxels and their places.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Info {
    /// DICOM's code, such as `CT`, `MR` or `PT`; empty where the file does not say.
    pub modality: String,
    pub description: String,
    /// Of the rescaled values: `HU`, `Bq/ml`, ... or empty.
    pub unit: String,
    pub identity: Identity,
    /// Whole sentences on what the reader should know: tilt, uneven spacing, lossy compression.
    pub notices: Vec<String>,
    /// The file gives no spacing, so that lengths are in pixels.
    pub unscaled: bool,
    /// The file gives no orientation, so that no side may be labelled.
    pub unoriented: bool,
    /// The lowest value is shown white (MONOCHROME1).
    pub inverted: bool,
    /// Made by code, not scanned.
    pub synthetic: bool,
    /// One for each phase, such as `TE 4.9 ms`, or none.
    pub phase_labels: Vec<String>,
    /// How long playback shows each phase, where the file says.
    pub frame_time_ms: Option<f64>,
}

/// Whose images these are. Everything that could identify a person is here and nowhere else in a volume.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    /// As it reads on screen, without DICOM's carets.
    pub patient_name: String,
    pub patient_id: String,
    pub study_uid: String,
    /// `YYYY-MM-DD`, or the file's own text where that is no date.
    pub study_date: String,
    pub study_description: String,
    pub series_uid: String,
    pub series_number: Option<i64>,
    pub frame_of_reference_uid: String,
}

impl Info {
    pub fn length_unit(&self) -> &'static str {
        if self.unscaled { "px" } else { "mm" }
    }

    pub fn is_hounsfield(&self) -> bool {
        self.unit == "HU"
    }
}
