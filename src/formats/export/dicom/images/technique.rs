//! The attributes that an image takes over from its original. PS3.15's basic profile (table E.1-1) keeps all of those
//! in [`TECHNICAL`], and none is typed in by a person.

use dicom_core::dictionary::{DataDictionary, DataDictionaryEntry};
use dicom_core::{PrimitiveValue, Tag, VR};
use dicom_dictionary_std::{StandardDataDictionary, tags};

use super::{Image, Original};
use crate::export::dicom::attributes::{Attributes, DataSet};

const TECHNICAL: &[Tag] = &[
    tags::MANUFACTURER,
    tags::MANUFACTURER_MODEL_NAME,
    tags::SOFTWARE_VERSIONS,
    tags::ACQUISITION_NUMBER,
    tags::RECONSTRUCTION_DIAMETER,
    tags::CONVOLUTION_KERNEL,
    tags::BURNED_IN_ANNOTATION,
    tags::RECOGNIZABLE_VISUAL_FEATURES,
    tags::NOMINAL_PERCENTAGE_OF_CARDIAC_PHASE,
    tags::HEART_RATE,
    // X-rays.
    tags::VIEW_POSITION,
    tags::KVP,
    tags::X_RAY_TUBE_CURRENT,
    tags::X_RAY_TUBE_CURRENT_INM_A,
    tags::EXPOSURE,
    tags::EXPOSURE_INM_AS,
    tags::EXPOSURE_TIME,
    tags::FILTER_TYPE,
    tags::FOCAL_SPOTS,
    tags::DATA_COLLECTION_DIAMETER,
    tags::DISTANCE_SOURCE_TO_DETECTOR,
    tags::DISTANCE_SOURCE_TO_PATIENT,
    tags::GANTRY_DETECTOR_TILT,
    tags::TABLE_HEIGHT,
    tags::REVOLUTION_TIME,
    tags::SINGLE_COLLIMATION_WIDTH,
    tags::TOTAL_COLLIMATION_WIDTH,
    tags::SPIRAL_PITCH_FACTOR,
    tags::CTD_IVOL,
    // Magnetic resonance.
    tags::SCANNING_SEQUENCE,
    tags::SEQUENCE_VARIANT,
    tags::SCAN_OPTIONS,
    tags::MR_ACQUISITION_TYPE,
    tags::SEQUENCE_NAME,
    tags::PULSE_SEQUENCE_NAME,
    tags::MAGNETIC_FIELD_STRENGTH,
    tags::IMAGING_FREQUENCY,
    tags::IMAGED_NUCLEUS,
    tags::REPETITION_TIME,
    tags::ECHO_NUMBERS,
    tags::ECHO_TRAIN_LENGTH,
    tags::FLIP_ANGLE,
    tags::NUMBER_OF_AVERAGES,
    tags::NUMBER_OF_PHASE_ENCODING_STEPS,
    tags::PERCENT_SAMPLING,
    tags::PERCENT_PHASE_FIELD_OF_VIEW,
    tags::PIXEL_BANDWIDTH,
    tags::ACQUISITION_MATRIX,
    tags::RECEIVE_COIL_NAME,
    tags::PARALLEL_REDUCTION_FACTOR_IN_PLANE,
    tags::DIFFUSION_GRADIENT_ORIENTATION,
    // Nuclear medicine.
    tags::CORRECTED_IMAGE,
    tags::ACTUAL_FRAME_DURATION,
    tags::RECONSTRUCTION_METHOD,
    tags::ATTENUATION_CORRECTION_METHOD,
    tags::SCATTER_CORRECTION_METHOD,
    // Ultrasound and radiotherapy.
    tags::TRANSDUCER_FREQUENCY,
    tags::DOSE_TYPE,
    tags::DOSE_SUMMATION_TYPE,
];

/// Only for a file that names its patient anyway.
const PERSONAL: &[Tag] = &[
    tags::PATIENT_AGE,
    tags::PATIENT_SIZE,
    tags::PATIENT_WEIGHT,
    tags::PROTOCOL_NAME,
    tags::STATION_NAME,
    tags::DEVICE_SERIAL_NUMBER,
];

/// Any other body part may need a side, which the original may not give.
const UNPAIRED: &str = "HEAD BRAIN SKULL NECK HEADNECK CHEST HEART ABDOMEN LIVER PANCREAS PELVIS PROSTATE SPINE CSPINE TSPINE LSPINE WHOLEBODY";

pub fn add(data: DataSet, image @ Image { original, .. }: Image) -> DataSet {
    let listed = TECHNICAL.iter().chain(if image.is_anonymous() { &[][..] } else { PERSONAL });
    let data = listed.fold(data, |data, &tag| copied(data, tag, original));
    with_body_part(with_contrast(data, image), original)
}

/// The value is read and written anew, so that it fits its type whatever the original held.
pub fn copied(data: DataSet, tag: Tag, original: Original) -> DataSet {
    let vr = StandardDataDictionary.by_tag(tag).map_or(VR::UN, |entry| entry.vr().relaxed());
    let numbers = || original.numbers(tag, vr);
    let each = |numbers: Vec<f64>, write: fn(f64) -> String| Vec::from_iter(numbers.into_iter().map(write)).join("\\");
    match vr {
        VR::DS => data.with_some(numbers(), |data, all| data.with_decimals(tag, &all)),
        VR::IS => data.with_some(numbers(), |data, all| {
            data.with_text(tag, vr, &each(all, |it| (it.round() as i32).to_string()))
        }),
        VR::FD => data.with_some(numbers(), |data, all| data.with_value(tag, vr, PrimitiveValue::F64(all.into()))),
        VR::FL => data.with_some(numbers(), |data, all| {
            data.with_value(tag, vr, PrimitiveValue::F32(all.iter().map(|&it| it as f32).collect()))
        }),
        VR::UL => data.with_some(numbers(), |data, all| {
            data.with_value(tag, vr, PrimitiveValue::U32(all.iter().map(|&it| it as u32).collect()))
        }),
        VR::US => data
            .with_some(numbers(), |data, all| data.with_words(tag, &Vec::from_iter(all.iter().map(|&it| it as u16)))),
        VR::CS => data.with_some(Some(original.terms(tag)).filter(|all| !all.is_empty()), |data, all| {
            data.with_text(tag, vr, &all.join("\\"))
        }),
        _ => data.with_some(original.impersonal_text(tag), |data, text| data.with_text(tag, vr, &text)),
    }
}

/// What tells an MR's phases apart. A phase's label has it where the original is gone, or keeps it in private.
fn with_contrast(data: DataSet, Image { series, slot, original, .. }: Image) -> DataSet {
    let label = series.info.phase_labels.get(slot.phase).map_or("", String::as_str);
    let find = |places: &[Tag], name: &str| {
        let stated = places.iter().find_map(|&tag| original.numbers(tag, VR::DS)?.first().copied());
        stated.or_else(|| label.split(", ").find_map(|part| part.strip_prefix(name)?.split(' ').next()?.parse().ok()))
    };
    let inversion_ms = find(&[tags::INVERSION_TIMES, tags::INVERSION_TIME], "TI ").filter(|&ms| ms > 0.0);
    data.with_some(find(&[tags::EFFECTIVE_ECHO_TIME, tags::ECHO_TIME], "TE "), |data, ms| {
        data.with_decimals(tags::ECHO_TIME, &[ms])
    })
    .with_some(inversion_ms, |data, ms| data.with_decimals(tags::INVERSION_TIME, &[ms]))
    .with_some(find(&[tags::DIFFUSION_B_VALUE], "b "), |data, b| data.with_value(tags::DIFFUSION_B_VALUE, VR::FD, b))
}

/// A side is required unless the body part is known to have none (PS3.3 C.7.3.1).
fn with_body_part(data: DataSet, original: Original) -> DataSet {
    let sides = [tags::FRAME_LATERALITY, tags::IMAGE_LATERALITY, tags::LATERALITY].map(|tag| original.terms(tag));
    let side = sides.concat().into_iter().find(|side| side == "L" || side == "R");
    match original.terms(tags::BODY_PART_EXAMINED).pop().filter(|part| UNPAIRED.split(' ').any(|it| it == part)) {
        Some(part) if side.is_none() => data.with_text(tags::BODY_PART_EXAMINED, VR::CS, &part),
        _ => data.with_text(tags::LATERALITY, VR::CS, &side.unwrap_or_default()),
    }
}
