//! The kind of object that holds a series' values exactly, and what else that kind requires.

use dicom_core::Tag;
use dicom_core::VR::{self, CS, DS, IS, LO, PN};
use dicom_dictionary_std::{tags, uids};
use tomolens_core::uid;
use tomolens_core::volume::{Info, Window};

use super::Image;
use super::pixels::Stored;
use super::technique::copied;
use super::times::Moment;
use super::units::Unit;
use crate::export::dicom::attributes::{Attributes, DataSet};
use crate::export::dicom::with_dimensions;
use crate::export::series::{Depth, Series};

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Ct,
    Mr,
    Pet,
    /// The one class that holds floats (PS3.3 A.75).
    ParametricMap,
    /// Secondary Capture, which takes any modality, colour, long integers, and images without a place (A.8.1).
    Capture,
}

impl Class {
    pub fn of(Series { info, survey, .. }: &Series) -> Self {
        match (survey.depth, info.modality.as_str()) {
            _ if info.unoriented || info.unscaled => Self::Capture,
            (Depth::Float, _) => Self::ParametricMap,
            (Depth::Short, "CT" | "") if info.is_hounsfield() => Self::Ct,
            (Depth::Short, "MR") => Self::Mr,
            (Depth::Short, "PT") if !survey.has_intercept => Self::Pet,
            _ => Self::Capture,
        }
    }

    pub fn uid(self) -> &'static str {
        match self {
            Self::Ct => uids::CT_IMAGE_STORAGE,
            Self::Mr => uids::MR_IMAGE_STORAGE,
            Self::Pet => uids::POSITRON_EMISSION_TOMOGRAPHY_IMAGE_STORAGE,
            Self::ParametricMap => uids::PARAMETRIC_MAP_STORAGE,
            Self::Capture => uids::SECONDARY_CAPTURE_IMAGE_STORAGE,
        }
    }

    pub fn modality(self, info: &Info) -> &str {
        let is_code =
            (1..=16).contains(&info.modality.len()) && info.modality.bytes().all(|it| it.is_ascii_uppercase());
        match self {
            Self::Ct => "CT",
            _ if is_code => &info.modality,
            _ => "OT",
        }
    }
}

pub fn complete(data: DataSet, image @ Image { class, original, .. }: Image, stored: &Stored) -> DataSet {
    let data = data.with_text(tags::IMAGE_TYPE, CS, &image_type(image));
    let lying = |data| copied(or_else(data, &[(tags::PATIENT_POSITION, CS, "")]), tags::PATIENT_POSITION, original);
    match class {
        Class::Ct => or_else(lying(data), &[(tags::KVP, DS, ""), (tags::ACQUISITION_NUMBER, IS, "")]),
        Class::Mr => magnetic_resonance(lying(data)),
        Class::Pet => or_else(data, &[(tags::COLLIMATOR_TYPE, CS, ""), (tags::ACTUAL_FRAME_DURATION, IS, "")])
            .with_items(tags::PATIENT_ORIENTATION_CODE_SEQUENCE, [])
            .with_items(tags::PATIENT_GANTRY_RELATIONSHIP_CODE_SEQUENCE, []),
        Class::ParametricMap => parametric_map(data, image, stored),
        // Made on a workstation (C.8.6.1).
        Class::Capture => data.with_text(tags::CONVERSION_TYPE, CS, "WSD"),
    }
}

/// Adds those attributes that are still absent.
fn or_else(data: DataSet, required: &[(Tag, VR, &str)]) -> DataSet {
    required.iter().fold(data, |data, &(tag, vr, text)| {
        let is_absent = data.get(tag).is_none();
        data.with_if(is_absent, |data| data.with_text(tag, vr, text))
    })
}

fn image_type(Image { class, original, .. }: Image) -> String {
    let stated = [tags::FRAME_TYPE, tags::IMAGE_TYPE].map(|tag| original.terms(tag));
    let stated = stated.into_iter().find(|terms| !terms.is_empty()).unwrap_or_default();
    let origin = if stated.first().is_some_and(|it| it == "ORIGINAL") { "ORIGINAL" } else { "DERIVED" };
    // Each tile of a mosaic is now an image of its own.
    let rest = stated.iter().skip(2).map(String::as_str).filter(|term| !["MOSAIC", ""].contains(term));
    let rest = Vec::from_iter(rest).join("\\");
    match class {
        Class::ParametricMap => "DERIVED\\PRIMARY\\VOLUME\\NONE".into(),
        Class::Capture => "DERIVED\\SECONDARY".into(),
        Class::Pet => format!("{origin}\\PRIMARY"),
        Class::Ct if rest.is_empty() => format!("{origin}\\PRIMARY\\AXIAL"),
        Class::Mr if rest.is_empty() => format!("{origin}\\PRIMARY\\OTHER"),
        Class::Ct | Class::Mr => format!("{origin}\\PRIMARY\\{rest}"),
    }
}

/// The MR Image module (C.8.3.1), which allows two of its times only together with their terms.
fn magnetic_resonance(data: DataSet) -> DataSet {
    let required = [
        // Research mode, for a sequence that is not known.
        (tags::SCANNING_SEQUENCE, CS, "RM"),
        (tags::SEQUENCE_VARIANT, CS, "NONE"),
        (tags::SCAN_OPTIONS, CS, ""),
        (tags::MR_ACQUISITION_TYPE, CS, ""),
        (tags::REPETITION_TIME, DS, ""),
        (tags::ECHO_TIME, DS, ""),
        (tags::ECHO_TRAIN_LENGTH, IS, ""),
    ];
    let timed = [
        (tags::INVERSION_TIME, tags::SCANNING_SEQUENCE, &["IR"][..]),
        (tags::TRIGGER_TIME, tags::SCAN_OPTIONS, &["CG", "PPG"]),
    ];
    timed.into_iter().fold(or_else(data, &required), |data, (time, list, terms)| {
        let stated = data.get(list).and_then(|it| it.to_str().ok()).unwrap_or_default().into_owned();
        match data.get(time) {
            _ if stated.split('\\').any(|term| terms.contains(&term)) => or_else(data, &[(time, DS, "")]),
            Some(_) => data.with_text(list, CS, format!("{stated}\\{}", terms[0]).trim_start_matches('\\')),
            None => data,
        }
    })
}

/// With one frame. Its own functional groups give its place, and these its values.
fn parametric_map(data: DataSet, image @ Image { series, .. }: Image, stored: &Stored) -> DataSet {
    let (new, unit) = (DataSet::new_empty, Unit::of(&series.info));
    let [low, high] = [series.range.min, series.range.max].map(|value| f64::from(value) * unit.factor);
    let all_values = Window::spanning(low, if high > low { high } else { low + 1.0 });
    let groups = stored
        .with_mapping(new(), &unit)
        .with_item(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, stored.with_rescale(new(), None))
        .with_item(tags::FRAME_VOILUT_SEQUENCE, stored.with_window(new(), Some(all_values)))
        .with_item(tags::PARAMETRIC_MAP_FRAME_TYPE_SEQUENCE, new().with_text(tags::FRAME_TYPE, CS, &image_type(image)));
    let dimensions_uid = uid::hashed(&format!("dimensions of {}", series.info.identity.series_uid));
    let data = with_dimensions(data, &dimensions_uid, &[(tags::IMAGE_POSITION_PATIENT, tags::PLANE_POSITION_SEQUENCE)]);
    let required = [
        // The only value that the module allows (C.8.32.2).
        (tags::BURNED_IN_ANNOTATION, CS, "NO"),
        // Nothing says that no face can be made out.
        (tags::RECOGNIZABLE_VISUAL_FEATURES, CS, "YES"),
        (tags::CONTENT_LABEL, CS, "VALUES"),
        (tags::CONTENT_DESCRIPTION, LO, ""),
        (tags::CONTENT_CREATOR_NAME, PN, ""),
        (tags::CONTENT_QUALIFICATION, CS, "RESEARCH"),
        (tags::PRESENTATION_LUT_SHAPE, CS, "IDENTITY"),
        (tags::NUMBER_OF_FRAMES, IS, "1"),
    ];
    or_else(Moment::start(image).add_as(data, [tags::CONTENT_DATE, tags::CONTENT_TIME]), &required)
        .with_text(tags::MANUFACTURER, LO, "Tomolens")
        .with_text(tags::MANUFACTURER_MODEL_NAME, LO, "Tomolens")
        .with_text(tags::DEVICE_SERIAL_NUMBER, LO, "0")
        .with_text(tags::SOFTWARE_VERSIONS, LO, env!("CARGO_PKG_VERSION"))
        .with_some(unit.term(), |data, term| data.with_text(tags::UNITS, CS, term))
        .with_items(tags::ACQUISITION_CONTEXT_SEQUENCE, [])
        .with_item(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE, groups)
}
