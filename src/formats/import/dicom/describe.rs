//! What a reader is told about an image: whose it is, and what it shows.

use dicom_core::chrono::NaiveDate;
use dicom_dictionary_std::{tags, uids};
use tomolens_core::volume::{Filing, Identity, Info};

use super::charset::Charset;
use super::data_set::DataSet;
use super::groups::{Groups, has_type};

use crate::import::image::Role;

/// All but what its values mean.
pub fn info(data: &DataSet) -> Info {
    let (charset, mut notices) = (Charset::default().within(data), Vec::new());
    let text = |tag| data.get(tag).map(|element| charset.text(element)).unwrap_or_default();
    let title = [tags::SERIES_DESCRIPTION, tags::PROTOCOL_NAME].into_iter().map(text).find(|title| !title.is_empty());
    let description = [title.unwrap_or_default(), laterality(data), text(tags::VIEW_POSITION), dose_part(data)];
    let date = data.code(tags::STUDY_DATE);
    if is_lossy(data) {
        notices
            .push("The images were compressed with loss, so fine detail and values may differ from the scan.".into());
    }
    let is_inverted = data.code(tags::PHOTOMETRIC_INTERPRETATION) == "MONOCHROME1"
        || data.code(tags::PRESENTATION_LUT_SHAPE) == "INVERSE";

    Info {
        modality: data.code(tags::MODALITY),
        description: words(description.iter().map(String::as_str), " "),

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
        inverted: is_inverted,
        uncorrected: is_uncorrected(data),
        lossy: is_lossy(data),
        quadruped: data.code(tags::ANATOMICAL_ORIENTATION_TYPE) == "QUADRUPED",
        frame_time_ms: frame_time_ms(data),
        ..Info::default()
    }
}

/// Which of two paired parts is shown. A frame's or a series' own is left out where the images have a position.
fn laterality(data: &DataSet) -> String {
    let of_frame = Groups::of_frame(data, 0).code(tags::FRAME_ANATOMY_SEQUENCE, tags::FRAME_LATERALITY);
    let is_flat = data.code(tags::MODALITY) == "MG" || data.get(tags::FRAME_OF_REFERENCE_UID).is_none();
    let others =
        [of_frame, data.code(tags::LATERALITY)].into_iter().filter(|side| is_flat && (side == "L" || side == "R"));
    Some(data.code(tags::IMAGE_LATERALITY))
        .filter(|side| !side.is_empty())
        .into_iter()
        .chain(others)
        .next()
        .unwrap_or_default()
}

/// Corrected Image lists each correction that was made (PS3.3 C.8.9.1).
fn is_uncorrected(data: &DataSet) -> bool {
    let corrections = data.get(tags::CORRECTED_IMAGE).map(|_| data.code(tags::CORRECTED_IMAGE));
    corrections.is_some_and(|all| !all.split('\\').any(|correction| correction.trim() == "ATTN"))
        || data.code(tags::ATTENUATION_CORRECTED) == "NO"
}

/// What a dose is the sum of, and its kind unless that is physical: `plan`, `effective beam 2` (C.8.8.3).
pub fn dose_part(data: &DataSet) -> String {
    let [kind, sum] =
        [tags::DOSE_TYPE, tags::DOSE_SUMMATION_TYPE].map(|tag| data.code(tag).to_lowercase().replace('_', " "));
    let beam =
        sum.starts_with("beam").then(|| data.find_nested(&|element| element.tag == tags::REFERENCED_BEAM_NUMBER));
    words(
        [kind.trim_start_matches("physical"), &sum, &beam.flatten().map(|number| number.code()).unwrap_or_default()],
        " ",
    )
}

pub fn role(data: &DataSet, class: &str) -> Role {
    if has_type(data, "LOCALIZER") {
        Role::Scout
    } else if is_capture(class) || has_type(data, "SCREEN SAVE") {
        Role::Capture
    } else if class == uids::RT_DOSE_STORAGE && !["plan", "multi plan"].contains(&&*dose_part(data)) {
        Role::Part
    } else if has_type(data, "DERIVED") || class == uids::RT_DOSE_STORAGE {
        Role::Derived
    } else {
        Role::Original
    }
}

/// The multi-frame classes extend the UID of the plain one.
pub fn is_capture(class: &str) -> bool {
    class
        .strip_prefix(uids::SECONDARY_CAPTURE_IMAGE_STORAGE)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn words<'a>(parts: impl IntoIterator<Item = &'a str>, separator: &str) -> String {
    parts.into_iter().map(str::trim).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

/// `Family, Prefix Given Middle, Suffix`, followed by the name in other scripts (PS3.5 6.2.1).
pub fn person_name(name: &str) -> String {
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
