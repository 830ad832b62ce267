//! What is known about a series besides its voxels and their places.

use std::sync::Arc;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Marking, ScaleRegion};
use crate::uid;
use crate::view::Stance;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Info {
    /// DICOM's code, such as `CT`, `MR` or `PT`; empty where the file does not say.
    pub modality: String,
    pub description: String,
    /// Of the rescaled values: `HU`, `Bq/ml`, ... or empty.
    pub unit: String,
    pub suv: Suv,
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
    /// Resampled along a path, so that it does not lie in patient space.
    pub straightened: bool,
    /// A PET or SPECT whose files say that it is not corrected for attenuation.
    pub uncorrected: bool,
    /// One for each phase, such as `TE 4.9 ms`, or none.
    pub phase_labels: Vec<String>,
    /// How long playback shows each phase, where the file says.
    pub frame_time_ms: Option<f64>,
    /// For each phase, its time after the first; empty where the phases are no known moments.
    pub phase_times_s: Vec<f64>,
    /// Those tell when the images were made, which may be later than when they were acquired.
    pub has_content_times: bool,
    /// For each frame of an `unoriented` loop, the directions of its rows and columns where they are known.
    pub phase_sides: Vec<Option<[DVec3; 2]>>,
    /// Its frames are separate pictures, and no loop of one view.
    pub stills: bool,
    /// The sides have the names of a four-legged animal's.
    pub quadruped: bool,
    /// The images were compressed with loss at some time.
    pub lossy: bool,
    /// As the files state it. It may differ from the distance between slices.
    pub thickness_mm: Option<f64>,
    /// The images' own overlay planes and shutters.
    pub markings: Arc<[Marking]>,
    /// Empty where one scale holds for the whole image.
    pub scale_regions: Vec<ScaleRegion>,
}

/// How a volume's values become standardised uptake values by body weight, in g/ml.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Suv {
    #[default]
    NotPet,
    /// SUV is a rescaled value times this, which is 1 for a PET that is in SUV already.
    Factor(f64),
    /// A sentence that names the attribute at fault.
    Unavailable(String),
}

impl Suv {
    pub fn factor(&self) -> Option<f64> {
        if let Self::Factor(factor) = *self { Some(factor) } else { None }
    }
}

/// Whose images these are. Besides the description and the overlay planes, only this can identify a person.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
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
    pub filing: Filing,
    /// The DICOM image of each slice of the first phase; empty where the slices are not whole images of files.
    pub images: Arc<[ImageReference]>,
    /// The same for the other phases, one phase after another.
    pub later_images: Arc<[ImageReference]>,
    /// It holds only a code and hashes.
    pub is_anonymous: bool,
}

/// What else an object must repeat, in the file's own spelling, for an archive to file it with the study.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Filing {
    /// With its carets.
    pub patient_name: String,
    pub patient_id_issuer: String,
    pub birth_date: String,
    pub sex: String,
    pub study_id: String,
    pub study_time: String,
    pub accession_number: String,
    pub referring_physician: String,
    pub institution: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ImageReference {
    /// A computed volume belongs to no series, but lies on the images of one.
    #[serde(default)]
    pub series_uid: String,
    pub class_uid: String,
    pub instance_uid: String,
    /// Counted from 1; `None` in a file of one frame.
    pub frame: Option<u32>,
}

/// The unit in which the reader sees a volume's values.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ValueScale {
    /// On the rescaled values.
    pub factor: f64,
    pub unit: String,
}

impl ValueScale {
    /// A rescaled value as a bare number in this unit.
    pub fn number(&self, value: f64, digits: i32) -> String {
        crate::text::significant(value * self.factor, digits)
    }

    pub fn text(&self, value: f64, digits: i32) -> String {
        format!("{} {}", self.number(value, digits), self.unit).trim_end().into()
    }
}

impl Identity {
    /// The DICOM image of each slice of a phase; empty where that is not known.
    pub fn images_of(&self, phase: usize) -> &[ImageReference] {
        let count = self.images.len();
        if phase == 0 { &self.images } else { self.later_images.get((phase - 1) * count..phase * count).unwrap_or(&[]) }
    }

    /// Each with its phase and its slice.
    pub fn all_images(&self) -> impl Iterator<Item = ([usize; 2], &ImageReference)> {
        let count = self.images.len().max(1);
        let all = self.images.iter().chain(self.later_images.iter());
        all.enumerate().map(move |(place, image)| ([place / count, place % count], image))
    }

    /// Whether both name a patient, and not the same one. Files that name nobody could be anybody's.
    pub fn is_of_other_patient(&self, other: &Self) -> bool {
        self.names_patient() && other.names_patient() && !self.is_of_same_patient(other)
    }

    /// Whether one names a patient, and nothing tells that the other is theirs too.
    pub fn may_be_of_other_patient(&self, other: &Self) -> bool {
        self.names_patient() != other.names_patient() && !self.names_same_study(other)
    }

    /// Whether both name the same patient.
    pub fn is_of_same_patient(&self, other: &Self) -> bool {
        // An anonymous file has a code for a name, but still tells its study.
        ((self.is_anonymous || other.is_anonymous) && self.names_same_study(other))
            || self.patient().is_some_and(|own| Some(own) == other.patient())
    }

    pub fn names_patient(&self) -> bool {
        self.patient().is_some()
    }

    /// Name and ID, without what two scanners may spell differently.
    fn patient(&self) -> Option<[String; 2]> {
        let letters = |text: &String| text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
        Some([&self.patient_name, &self.patient_id].map(letters)).filter(|both| both.iter().any(|it| !it.is_empty()))
    }

    pub fn is_of_same_study(&self, other: &Self) -> bool {
        uid::are_same(&self.study_uid, &other.study_uid)
    }

    /// The same, but two that name no study have none in common.
    pub fn names_same_study(&self, other: &Self) -> bool {
        !self.study_uid.is_empty() && self.is_of_same_study(other)
    }

    /// Sorts earlier studies first. Anonymous ones have no date, but are numbered in their description.
    pub fn study_order(&self) -> (String, String, usize) {
        let number = self.study_description.rsplit(' ').next().and_then(|word| word.parse().ok());
        (self.study_date.clone(), self.filing.study_time.clone(), number.filter(|_| self.is_anonymous).unwrap_or(0))
    }
}

impl Info {
    pub fn title(&self) -> String {
        match (self.description.is_empty(), self.identity.series_number) {
            (false, _) => self.description.clone(),
            (true, Some(number)) => format!("Series {number}"),
            (true, None) => "Unnamed series".into(),
        }
    }

    /// The file's own unit, where SUV is not wanted or cannot be had.
    pub fn scale(&self, in_suv: bool) -> ValueScale {
        match self.suv.factor().filter(|_| in_suv) {
            Some(factor) => ValueScale { factor, unit: "SUV".into() },
            None => ValueScale { factor: 1.0, unit: self.unit.clone() },
        }
    }

    /// Whether it shows a tracer's uptake, and little anatomy.
    pub fn is_functional(&self) -> bool {
        matches!(self.modality.as_str(), "PT" | "NM")
    }

    /// Whether the files say that the same coordinates mean the same place in both.
    pub fn shares_frame_with(&self, other: &Self) -> bool {
        let frame = &self.identity.frame_of_reference_uid;
        !frame.is_empty() && uid::are_same(frame, &other.identity.frame_of_reference_uid)
    }

    pub fn stance(&self) -> Stance {
        if self.quadruped { Stance::Quadruped } else { Stance::Biped }
    }

    /// Whether a stack is sharp only in its acquired plane, as in tomosynthesis and optical tomography.
    pub fn is_read_as_acquired(&self) -> bool {
        matches!(self.modality.as_str(), "MG" | "DX" | "RF" | "OPT" | "IVOCT" | "IVUS")
    }

    /// What must stand beside its figures; empty for all but a straightened series.
    pub fn space_warning(&self) -> &'static str {
        if self.straightened { "Not in patient space" } else { "" }
    }

    pub fn length_unit(&self) -> &'static str {
        if self.unscaled { "px" } else { "mm" }
    }

    pub fn is_hounsfield(&self) -> bool {
        self.unit == "HU"
    }
}
