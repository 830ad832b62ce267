//! New DICOM objects: a series' images, and what was made from them, in their study.

pub mod anatomy;
mod attributes;
pub(crate) mod file;
mod images;
mod outlines;
pub mod report;
mod secondary_capture;
mod segmentation;
mod sources;
mod structure_set;

use dicom_core::Tag;
use dicom_core::VR::{AT, CS, DA, IS, LO, PN, SH, TM, UI};
use dicom_dictionary_std::tags;
use tomolens_core::volume::{Grid, Info};

use self::attributes::{Attributes, DataSet, code};
pub(super) use self::images::Images;
pub(crate) use self::images::frame_uid;
pub use self::images::{Original, OriginalFile, referenced};
pub use self::secondary_capture::secondary_capture;
pub(super) use self::segmentation::segmentation;
pub(super) use self::sources::Sources;
pub(super) use self::structure_set::structure_set;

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

/// The Patient and General Study modules (PS3.3 C.7.1.1, C.7.2.1), less the study's UID.
fn of_study(Info { identity, .. }: &Info) -> DataSet {
    let filing = &identity.filing;
    let study_date =
        Some(identity.study_date.replace('-', "")).filter(|date| date.len() == 8 && date.parse::<u32>().is_ok());
    DataSet::new_empty()
        .with_text(tags::SPECIFIC_CHARACTER_SET, CS, "ISO_IR 192")
        .with_text(tags::PATIENT_NAME, PN, &filing.patient_name)
        .with_text(tags::PATIENT_ID, LO, &identity.patient_id)
        .with_any_text(tags::ISSUER_OF_PATIENT_ID, LO, &filing.patient_id_issuer)
        // Old files have separators in dates and times, which are no longer allowed.
        .with_text(tags::PATIENT_BIRTH_DATE, DA, &filing.birth_date.replace('.', ""))
        .with_text(tags::PATIENT_SEX, CS, &filing.sex)
        .with_text(tags::STUDY_DATE, DA, &study_date.unwrap_or_default())
        .with_text(tags::STUDY_TIME, TM, &filing.study_time.replace(':', ""))
        .with_text(tags::STUDY_ID, SH, &filing.study_id)
        .with_any_text(tags::STUDY_DESCRIPTION, LO, &identity.study_description)
        .with_text(tags::ACCESSION_NUMBER, SH, &filing.accession_number)
        .with_text(tags::REFERRING_PHYSICIAN_NAME, PN, &filing.referring_physician)
        .with_if(identity.is_anonymous, |data| de_identified(data, None))
}

/// Says by which profile, and by which of its options (PS3.15 E.1.1, PS3.16 CID 7050).
fn de_identified(data: DataSet, option: Option<DataSet>) -> DataSet {
    let profile = code("113100", "DCM", "Basic Application Confidentiality Profile");
    data.with_text(tags::PATIENT_IDENTITY_REMOVED, CS, "YES")
        .with_text(tags::DEIDENTIFICATION_METHOD, LO, "Tomolens: only listed attributes are kept")
        .with_items(tags::DEIDENTIFICATION_METHOD_CODE_SEQUENCE, [profile].into_iter().chain(option))
        .with_text(tags::LONGITUDINAL_TEMPORAL_INFORMATION_MODIFIED, CS, "REMOVED")
}

/// With the General Series, General Equipment and SOP Common modules (C.7, C.12.1), for an object that is alone in a
/// new series.
fn filed(class_uid: &str, modality: &str, description: &str, info: &Info, stamp: &Stamp) -> DataSet {
    // Archives list series by number, and those that scanners make lie below this.
    let series_number = 9000 + info.identity.series_number.unwrap_or(0).rem_euclid(1000);
    of_study(info)
        .with_text(tags::SOP_CLASS_UID, UI, class_uid)
        .with_text(tags::SOP_INSTANCE_UID, UI, &stamp.uid(Named::Instance))
        .with_text(tags::STUDY_INSTANCE_UID, UI, &stamp.known_or_new(&info.identity.study_uid, Named::Study))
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

/// The Frame of Reference module (C.7.4.1).
fn in_frame(data: DataSet, uid: &str) -> DataSet {
    data.with_text(tags::FRAME_OF_REFERENCE_UID, UI, uid).with_text(tags::POSITION_REFERENCE_INDICATOR, LO, "")
}

/// Once it is set, it must stay so in all that is made from the images (C.7.6.1.1.5).
fn with_lossiness(data: DataSet, info: &Info) -> DataSet {
    data.with_text(tags::LOSSY_IMAGE_COMPRESSION, CS, if info.lossy { "01" } else { "00" })
}

/// The Multi-frame Dimension module (C.7.6.17). Each dimension is an attribute, and the group that holds it.
fn with_dimensions(data: DataSet, uid: &str, dimensions: &[(Tag, Tag)]) -> DataSet {
    let organization = || DataSet::new_empty().with_text(tags::DIMENSION_ORGANIZATION_UID, UI, uid);
    let dimension = |&(tag, group): &(Tag, Tag)| {
        let pointer = organization().with_value(tags::DIMENSION_INDEX_POINTER, AT, tag);
        pointer.with_value(tags::FUNCTIONAL_GROUP_POINTER, AT, group)
    };
    data.with_item(tags::DIMENSION_ORGANIZATION_SEQUENCE, organization())
        .with_items(tags::DIMENSION_INDEX_SEQUENCE, dimensions.iter().map(dimension))
}

fn with_orientation(data: DataSet, grid: &Grid) -> DataSet {
    let cosines = [grid.column_step(), grid.row_step()].map(|step| step.normalize().to_array());
    data.with_decimals(tags::IMAGE_ORIENTATION_PATIENT, cosines.as_flattened())
}

fn with_spacing(data: DataSet, grid: &Grid) -> DataSet {
    data.with_decimals(tags::PIXEL_SPACING, &[grid.row_step().length(), grid.column_step().length()])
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
