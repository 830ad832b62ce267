//! The attributes that bear on an image's meaning and are not applied. Each gives a notice.

use dicom_core::Tag;
use dicom_dictionary_std::tags;

use super::data_set::DataSet;

/// An attribute, the value that it must have if any, and the notice.
const CAVEATS: [(Tag, &str, &str); 15] = [
    (tags::RECOMMENDED_VIEWING_MODE, "SUB", "The file asks for a subtracted view. The frames are shown as acquired."),
    (tags::PRESENTATION_INTENT_TYPE, "FOR PROCESSING", "This image is raw detector data, and not meant for reading."),
    (tags::PRESENTATION_LUT_SEQUENCE, "", "The file's presentation table (Presentation LUT) is not applied."),
    (tags::ICC_PROFILE, "", "The file's colour profile is not applied: colours are taken as sRGB."),
    (tags::ALPHA_PALETTE_COLOR_LOOKUP_TABLE_DATA, "", "The transparency of the file's palette is not applied."),
    (
        tags::DATA_FRAME_ASSIGNMENT_SEQUENCE,
        "",
        "The file's own colours and blending are not applied: each type of data is a series.",
    ),
    (tags::TOTAL_PIXEL_MATRIX_COLUMNS, "", "The frames are tiles of one large picture, and are shown one by one."),
    (tags::STEREO_PAIRS_PRESENT, "YES", "The frames are stereo pairs, and are shown one by one."),
    (
        tags::GEOMETRICAL_PROPERTIES,
        "NON_UNIFORM",
        "The image is distorted, so lengths depend on where they are measured.",
    ),
    (
        tags::VOLUMETRIC_PROPERTIES,
        "DISTORTED",
        "The image is distorted, so lengths and positions are not the patient's.",
    ),
    (
        tags::PIXEL_SPACING_CALIBRATION_TYPE,
        "FIDUCIAL",
        "Lengths were calibrated on an object of known size, and hold at its depth.",
    ),
    (
        tags::PIXEL_SPACING_CALIBRATION_TYPE,
        "GEOMETRY",
        "Lengths were corrected for magnification, and hold at one depth.",
    ),
    (tags::DOSE_UNITS, "RELATIVE", "The dose is relative to a reference value, and not in Gy."),
    (tags::DOSE_TYPE, "EFFECTIVE", "The dose is corrected for biological effect."),
    (tags::DOSE_TYPE, "ERROR", "The values are the difference between a wanted and a planned dose."),
];

pub fn of(data: &DataSet) -> Vec<String> {
    let holds =
        |&&(tag, value, _): &&(Tag, &str, &str)| data.get(tag).is_some_and(|it| value.is_empty() || it.code() == value);
    let mut notices: Vec<String> = CAVEATS.iter().filter(holds).map(|&(.., notice)| notice.into()).collect();
    if (0x5000..=0x501E).step_by(2).any(|group| data.get(Tag(group, 0x3000)).is_some()) {
        notices.push("The file holds a curve, such as an ECG, which is not shown.".into());
    }
    if data.hint(tags::SAMPLES_PER_PIXEL) == Some(3.0) && data.hint(tags::BITS_STORED).is_some_and(|bits| bits > 8.0) {
        notices.push("The colours are reduced to 8 bits a channel.".into());
    }
    if data.code(tags::ANATOMICAL_ORIENTATION_TYPE) == "QUADRUPED" {
        notices.push("The sides are an animal's, named for its trunk: dorsal, ventral, cranial and caudal.".into());
    }
    notices
}
