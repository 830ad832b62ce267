//! What a reader is told about an image: whose it is, what it shows, and in which unit.

use dicom_core::chrono::NaiveDate;
use dicom_dictionary_std::{tags, uids};
use tomolens_core::volume::{Filing, Identity, Info};

use super::charset::Charset;
use super::data_set::DataSet;
use super::groups::{Groups, has_type};
use super::suv;
use crate::import::image::Role;

pub fn info(data: &DataSet, class: &str, is_grey: bool, mut notices: Vec<String>) -> Info {
    let charset = Charset::default().within(data);
    let text = |tag| data.get(tag).map(|element| charset.text(element)).unwrap_or_default();
    let title = [tags::SERIES_DESCRIPTION, tags::PROTOCOL_NAME].into_iter().map(text).find(|title| !title.is_empty());
    let description = [title.unwrap_or_default(), text(tags::IMAGE_LATERALITY), text(tags::VIEW_POSITION)];
    let date = data.code(tags::STUDY_DATE);
    if is_lossy(data) {
        notices
            .push("The images were compressed with loss, so fine detail and values may differ from the scan.".into());
    }
    let is_inverted = data.code(tags::PHOTOMETRIC_INTERPRETATION) == "MONOCHROME1"
        || data.code(tags::PRESENTATION_LUT_SHAPE) == "INVERSE";
    let unit = if is_grey { unit(data, class) } else { String::new() };
    Info {
        modality: data.code(tags::MODALITY),
        description: words(description.iter().map(String::as_str), " "),
        suv: if is_grey { suv::read(data, class, &unit) } else { Default::default() },
        unit,
        identity: Identity {
            patient_name: person_name(&text(tags::PATIENT_NAME)),
            patient_id: text(tags::PATIENT_ID),
            study_uid: data.code(tags::STUDY_INSTANCE_UID),
            study_date: parse_date(&date).map_or(date, |date| date.to_string()),
            study_description: text(tags::STUDY_DESCRIPTION),
            series_uid: data.code(tags::SERIES_INSTANCE_UID),
            series_number: data.hint(tags::SERIES_NUMBER).map(|number| number as i64),
            frame_of_reference_uid: data.code(tags::FRAME_OF_REFERENCE_UID),
            filing: Filing {
                patient_name: text(tags::PATIENT_NAME),
                patient_id_issuer: text(tags::ISSUER_OF_PATIENT_ID),
                birth_date: data.code(tags::PATIENT_BIRTH_DATE),
                sex: data.code(tags::PATIENT_SEX),
                study_id: text(tags::STUDY_ID),
                study_time: data.code(tags::STUDY_TIME),
                accession_number: text(tags::ACCESSION_NUMBER),
                referring_physician: text(tags::REFERRING_PHYSICIAN_NAME),
                institution: text(tags::INSTITUTION_NAME),
            },
            ..Identity::default()
        },
        notices,
        inverted: is_grey && is_inverted,
        uncorrected: is_uncorrected(data),
        lossy: is_lossy(data),
        quadruped: data.code(tags::ANATOMICAL_ORIENTATION_TYPE) == "QUADRUPED",
        frame_time_ms: frame_time_ms(data),
        ..Info::default()
    }
}

/// Corrected Image lists each correction that was made (PS3.3 C.8.9.1).
fn is_uncorrected(data: &DataSet) -> bool {
    let corrections = data.get(tags::CORRECTED_IMAGE).map(|_| data.code(tags::CORRECTED_IMAGE));
    corrections.is_some_and(|all| !all.split('\\').any(|correction| correction.trim() == "ATTN"))
        || data.code(tags::ATTENUATION_CORRECTED) == "NO"
}

pub fn role(data: &DataSet, class: &str) -> Role {
    if has_type(data, "LOCALIZER") {
        Role::Scout
    } else if is_capture(class) || has_type(data, "SCREEN SAVE") {
        Role::Capture
    } else if has_type(data, "DERIVED") || class == uids::RT_DOSE_STORAGE {
        Role::Derived
    } else {
        Role::Original
    }
}

/// The multi-frame classes extend the UID of the plain one.
fn is_capture(class: &str) -> bool {
    class
        .strip_prefix(uids::SECONDARY_CAPTURE_IMAGE_STORAGE)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn words<'a>(parts: impl IntoIterator<Item = &'a str>, separator: &str) -> String {
    parts.into_iter().map(str::trim).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

/// `Family, Prefix Given Middle, Suffix`, followed by the name in other scripts (PS3.5 6.2.1).
fn person_name(name: &str) -> String {
    let mut scripts = name.split('=').map(|script| {
        let mut parts = script.split('^');
        let [family, given, middle, prefix, suffix] = std::array::from_fn(|_| parts.next().unwrap_or_default());
        (words([family, &words([prefix, given, middle], " "), suffix], ", "), words(script.split('^'), " "))
    });
    let alphabetic = scripts.next().unwrap_or_default().0;
    let others: Vec<_> = scripts.map(|(_, in_order)| in_order).collect();
    words([&alphabetic].into_iter().chain(&others).map(String::as_str), " / ")
}

/// Of `YYYYMMDD`, or the older `YYYY.MM.DD`.
pub fn parse_date(date: &str) -> Option<NaiveDate> {
    let digits = date.replace(['.', '-'], "");
    let number: u32 = digits.parse().ok().filter(|_| digits.len() == 8)?;
    NaiveDate::from_ymd_opt((number / 10_000).cast_signed(), number / 100 % 100, number % 100)
}

fn is_lossy(data: &DataSet) -> bool {
    // The other syntaxes that allow loss also allow none, so that only the attribute can tell (C.7.6.1.1.5).
    let always_lossy = [uids::JPEG_BASELINE8_BIT, uids::JPEG_EXTENDED12_BIT, uids::JPEGXLJPEG_RECOMPRESSION];
    let usually_lossy = [uids::JPEGLS_NEAR_LOSSLESS, uids::JPEG2000, uids::HTJ2K, uids::JPEGXL];
    let syntax = data.code(tags::TRANSFER_SYNTAX_UID);
    match data.code(tags::LOSSY_IMAGE_COMPRESSION).as_str() {
        "01" => true,
        "00" => always_lossy.contains(&syntax.as_str()),
        _ => always_lossy.iter().chain(&usually_lossy).any(|&lossy| lossy == syntax),
    }
}

fn unit(data: &DataSet, class: &str) -> String {
    let groups = Groups::of_frame(data, 0);
    let rescale_type = groups.code(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, tags::RESCALE_TYPE);
    let stated = [groups.classic(tags::UNITS).code(tags::UNITS), data.code(tags::DOSE_UNITS), rescale_type];
    let stated = stated.into_iter().find(|code| !code.is_empty()).unwrap_or_default().to_uppercase();
    // CT names its unit only where that is not Hounsfield's, which in original images it always is (C.8.2.1).
    let is_ct = data.code(tags::MODALITY) == "CT"
        && !has_type(data, "LOCALIZER")
        && data.item(tags::MODALITY_LUT_SEQUENCE).is_none()
        && !(is_capture(class) && data.hint(tags::RESCALE_INTERCEPT).is_none_or(|intercept| intercept == 0.0));
    let unit = match stated.as_str() {
        "" if is_ct => "HU",
        "US" if is_ct && has_type(data, "ORIGINAL") => "HU",
        hounsfield if hounsfield == "HU" || hounsfield.starts_with("HOUN") => "HU",
        // C.8.9.1.1.3, C.8.8.3 and C.11.1.1.2.
        "BQML" => "Bq/ml",
        "GML" => "g/ml",
        "CM2ML" => "cm²/ml",
        "CNTS" => "counts",
        "CPS" => "counts/s",
        "1CM" => "1/cm",
        "MLMING" => "ml/min/g",
        "MLG" => "ml/g",
        "UMOLML" => "µmol/ml",
        "UMOLMINML" => "µmol/min/ml",
        "MGMINML" => "mg/min/ml",
        "MGML" => "mg/ml",
        "PCNT" | "PCT" => "%",
        "GY" => "Gy",
        _ => return mapped_unit(groups).unwrap_or_default(),
    };
    unit.to_owned()
}

/// The unit of the Real World Value Mapping (C.7.6.16.2.11), where that maps values just as the rescale does.
fn mapped_unit(groups: Groups) -> Option<String> {
    let mapping = groups.holder(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE, tags::MEASUREMENT_UNITS_CODE_SEQUENCE);
    let agrees = |mapped, rescaled, default| {
        let rescaled = groups.hint(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, rescaled).unwrap_or(default);
        mapping.hint(mapped).is_some_and(|mapped| (mapped - rescaled).abs() <= 1e-4 * rescaled.abs())
    };
    let is_rescale = agrees(tags::REAL_WORLD_VALUE_SLOPE, tags::RESCALE_SLOPE, 1.0)
        && agrees(tags::REAL_WORLD_VALUE_INTERCEPT, tags::RESCALE_INTERCEPT, 0.0);
    let code = mapping.item(tags::MEASUREMENT_UNITS_CODE_SEQUENCE)?.code(tags::CODE_VALUE);
    // In UCUM, braces hold a comment and 1 is no unit.
    Some(code.split(['{', '}']).step_by(2).collect::<String>()).filter(|unit| is_rescale && unit != "1")
}

/// From the Cine module (C.7.6.5).
fn frame_time_ms(data: &DataSet) -> Option<f64> {
    let positive = |tag| data.hint(tag).filter(|&number| number > 0.0);
    let mean_increment = || {
        let increments = data.list(tags::FRAME_TIME_VECTOR).ok()?;
        Some(increments.iter().sum::<f64>() / increments.len().checked_sub(1)? as f64)
    };
    let rate = positive(tags::RECOMMENDED_DISPLAY_FRAME_RATE).or(positive(tags::CINE_RATE));
    let time_ms = positive(tags::FRAME_TIME).or_else(mean_increment).or(rate.map(|per_second| 1000.0 / per_second));
    time_ms.filter(|&ms| ms.is_normal() && ms > 0.0)
}
