//! New DICOM objects in the study of the images that they were made from.

mod attributes;
mod file;
mod secondary_capture;
mod segmentation;

use dicom_core::VR::{CS, DA, IS, LO, PN, SH, TM, UI};
use dicom_dictionary_std::tags;
use tomolens_core::volume::Identity;

use self::attributes::{Attributes, DataSet};
pub use self::secondary_capture::secondary_capture;
pub(super) use self::segmentation::segmentation;

pub const MEDIA_TYPE: &str = "application/dicom";

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum DicomError {
    #[error("the pixels do not fill the picture")]
    WrongSize,
    #[error("a DICOM file holds at most 65,535 pixels a side, and 4 GB of them")]
    TooLarge,
}

/// What makes one object unlike every other.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Stamp {
    /// Fresh random bits, from which its UIDs are made.
    pub random: u128,
    /// The local date, as `YYYYMMDD`.
    pub date: String,
    /// The local time, as `HHMMSS`.
    pub time: String,
}

/// What a UID names.
#[derive(Clone, Copy)]
enum Named {
    Instance,
    Series,
    Study,
    Frame,
    Dimensions,
}

impl Stamp {
    /// A random UUID as a UID (PS3.5 B.2).
    fn uid(&self, named: Named) -> String {
        const VERSION_AND_VARIANT: u128 = 0xF << 76 | 0b11 << 62;
        format!("2.25.{}", (self.random ^ named as u128) & !VERSION_AND_VARIANT | 4 << 76 | 0b10 << 62)
    }

    /// For images that come from no DICOM file, and so lack a UID.
    fn known_or_new(&self, known: &str, named: Named) -> String {
        if known.is_empty() { self.uid(named) } else { known.to_owned() }
    }
}

/// The Patient, General Study, General Series, General Equipment and SOP Common modules (PS3.3 C.7, C.12.1), of an
/// object that is alone in a new series.
fn filed(class_uid: &str, modality: &str, description: &str, identity: &Identity, stamp: &Stamp) -> DataSet {
    let filing = &identity.filing;
    let study_date =
        Some(identity.study_date.replace('-', "")).filter(|date| date.len() == 8 && date.parse::<u32>().is_ok());
    // Archives list series by number, and those that scanners make lie below this.
    let series_number = 9000 + identity.series_number.unwrap_or(0).rem_euclid(1000);
    DataSet::new_empty()
        .with_text(tags::SPECIFIC_CHARACTER_SET, CS, "ISO_IR 192")
        .with_text(tags::SOP_CLASS_UID, UI, class_uid)
        .with_text(tags::SOP_INSTANCE_UID, UI, &stamp.uid(Named::Instance))
        .with_text(tags::PATIENT_NAME, PN, &filing.patient_name)
        .with_text(tags::PATIENT_ID, LO, &identity.patient_id)
        .with_text(tags::ISSUER_OF_PATIENT_ID, LO, &filing.patient_id_issuer)
        .with_text(tags::PATIENT_BIRTH_DATE, DA, &filing.birth_date)
        .with_text(tags::PATIENT_SEX, CS, &filing.sex)
        .with_text(tags::STUDY_INSTANCE_UID, UI, &stamp.known_or_new(&identity.study_uid, Named::Study))
        .with_text(tags::STUDY_DATE, DA, &study_date.unwrap_or_default())
        .with_text(tags::STUDY_TIME, TM, &filing.study_time)
        .with_text(tags::STUDY_ID, SH, &filing.study_id)
        .with_text(tags::STUDY_DESCRIPTION, LO, &identity.study_description)
        .with_text(tags::ACCESSION_NUMBER, SH, &filing.accession_number)
        .with_text(tags::REFERRING_PHYSICIAN_NAME, PN, &filing.referring_physician)
        .with_text(tags::MODALITY, CS, modality)
        .with_text(tags::SERIES_INSTANCE_UID, UI, &stamp.uid(Named::Series))
        .with_text(tags::SERIES_NUMBER, IS, &series_number.to_string())
        .with_text(tags::SERIES_DESCRIPTION, LO, description)
        .with_text(tags::SERIES_DATE, DA, &stamp.date)
        .with_text(tags::SERIES_TIME, TM, &stamp.time)
        .with_text(tags::INSTANCE_NUMBER, IS, "1")
        .with_text(tags::CONTENT_DATE, DA, &stamp.date)
        .with_text(tags::CONTENT_TIME, TM, &stamp.time)
        .with_text(tags::MANUFACTURER, LO, "Tomolens")
        .with_text(tags::MANUFACTURER_MODEL_NAME, LO, "Tomolens")
        .with_text(tags::SOFTWARE_VERSIONS, LO, env!("CARGO_PKG_VERSION"))
}

/// The Image Pixel module (C.7.6.3) for unsigned samples, less their meaning.
fn with_pixels(data: DataSet, [columns, rows]: [usize; 2], samples: u16, bits: u16) -> Result<DataSet, DicomError> {
    let side = |count| u16::try_from(count).map_err(|_| DicomError::TooLarge);
    Ok(data
        .with_words(tags::SAMPLES_PER_PIXEL, &[samples])
        .with_words(tags::ROWS, &[side(rows)?])
        .with_words(tags::COLUMNS, &[side(columns)?])
        .with_words(tags::BITS_ALLOCATED, &[bits])
        .with_words(tags::BITS_STORED, &[bits])
        .with_words(tags::HIGH_BIT, &[bits - 1])
        .with_words(tags::PIXEL_REPRESENTATION, &[0]))
}
