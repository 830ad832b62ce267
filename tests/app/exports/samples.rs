//! A small series of each kind.

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use glam::{DQuat, DVec3};

use crate::fixtures::dicom::Dicom;
use crate::scans::Files;

const SIZE: [usize; 2] = [9, 7];

pub fn files(images: impl IntoIterator<Item = Dicom>) -> Files {
    images.into_iter().enumerate().map(|(index, image)| (format!("IM{index}"), image.bytes())).collect()
}

pub fn with(image: Dicom, attributes: &[(Tag, &str)]) -> Dicom {
    attributes.iter().fold(image, |image, &(tag, text)| image.text(tag, text))
}

/// Its values rise evenly: by 1 a column, 10 a row and 100 a step, and by 1000 a phase.
pub fn slice(step: u16, phase: u16) -> Dicom {
    let value = |at: u16| at % 9 + at / 9 * 10 + 100 * step + 1000 * phase;
    Dicom::slice(3.0 * f64::from(step))
        .pixels(SIZE, &Vec::from_iter((0..63).map(value)))
        .text(tags::SOP_INSTANCE_UID, format!("2.25.3.{phase}.{step}"))
        .text(tags::STUDY_INSTANCE_UID, "2.25.1")
        .text(tags::FRAME_OF_REFERENCE_UID, "2.25.4")
        .text(tags::PATIENT_NAME, "Quillfeather^Orsolya")
}

pub fn ct(steps: &[u16], rows_per_step: f64) -> Files {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.3, -2.0, 0.9));
    files(steps.iter().map(|&step| {
        let position = DVec3::new(4.0, 9.0, 0.0) + DVec3::new(0.0, 0.5 * rows_per_step, 3.0) * f64::from(step);
        slice(step, 0)
            .oriented(turn * DVec3::X, turn * DVec3::Y)
            .at(turn * position)
            .text(tags::RESCALE_INTERCEPT, -1024)
    }))
}

/// Three phases, 2.5 s apart, that were compressed with loss.
pub fn timed() -> Files {
    let image = |index: u16| {
        let image =
            slice(index % 3, index / 3).text(tags::ACQUISITION_TIME, format!("10150{}", 2.5 * f64::from(index / 3)));
        let technique = [(tags::MODALITY, "MR"), (tags::ECHO_TIME, "4.9"), (tags::INVERSION_TIME, "900")];
        with(image, &technique)
            .text(tags::LOSSY_IMAGE_COMPRESSION, "01")
            .text(tags::SOP_CLASS_UID, uids::MR_IMAGE_STORAGE)
    };
    files((0..9).map(image))
}

/// 70 kg, an hour after 350 MBq, with a slope for each slice.
pub fn pet(step: u16) -> Dicom {
    let tracer = [
        (tags::RADIONUCLIDE_TOTAL_DOSE, "350000000"),
        (tags::RADIONUCLIDE_HALF_LIFE, "6586.2"),
        (tags::RADIOPHARMACEUTICAL_START_TIME, "073000"),
    ];
    let attributes = [
        (tags::SOP_CLASS_UID, uids::POSITRON_EMISSION_TOMOGRAPHY_IMAGE_STORAGE),
        (tags::MODALITY, "PT"),
        (tags::UNITS, "BQML"),
        (tags::CORRECTED_IMAGE, "ATTN\\DECY"),
        (tags::DECAY_CORRECTION, "START"),
        (tags::PATIENT_WEIGHT, "70"),
        (tags::SERIES_DATE, "20190724"),
        (tags::SERIES_TIME, "083000"),
        (tags::ACTUAL_FRAME_DURATION, "180000"),
    ];
    with(slice(step, 0), &attributes)
        .text(tags::RESCALE_SLOPE, 1.234_567_891e-3 * f64::from(step + 1))
        .items(tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE, vec![with(Dicom::default(), &tracer)])
}

/// Of 9 x 7 x 3 voxels, with a header line that may give sides.
fn meta_image(kind: &str, line: &str, voxel: fn(u16) -> [u8; 4]) -> Files {
    let header = format!(
        "NDims = 3\nDimSize = 9 7 3\nElementSpacing = 1 1 2\nOffset = -3 -2 0\n{line}ElementType = MET_{kind}\n\
         ElementDataFile = LOCAL\n"
    );
    vec![("scan.mha".into(), header.bytes().chain((0..189).flat_map(voxel)).collect())]
}

const ORIENTED: &str = "TransformMatrix = 1 0 0 0 1 0 0 0 1\nAnatomicalOrientation = RAI\n";

fn fraction(index: u16) -> [u8; 4] {
    (f32::from(index) / 7.0 - 3.1).to_le_bytes()
}

pub fn floats() -> Files {
    meta_image("FLOAT", ORIENTED, fraction)
}

pub fn unoriented() -> Files {
    meta_image("FLOAT", "", fraction)
}

pub fn cine() -> Files {
    let attributes = [(tags::MODALITY, "US"), (tags::FRAME_TIME, "40"), (tags::SOP_INSTANCE_UID, "2.25.3")];
    let frames = Dicom::picture().frames(3).text(tags::SOP_CLASS_UID, uids::ULTRASOUND_MULTI_FRAME_IMAGE_STORAGE);
    files([with(frames, &attributes).text(tags::STUDY_INSTANCE_UID, "2.25.1")])
}

/// Those whose voxels all have a place in the patient.
pub fn placed() -> Vec<(&'static str, Files)> {
    let stack = |image: fn(u16) -> Dicom| files((0..3).map(image));
    let enhanced = Dicom::enhanced([0.0, 2.0, 4.0].map(Dicom::frame_at).into())
        .text(tags::SOP_CLASS_UID, uids::ENHANCED_MR_IMAGE_STORAGE);
    vec![
        ("oblique", ct(&[0, 1, 2, 3], 0.0)),
        ("tilted", ct(&[0, 1, 2, 3], 1.5)),
        ("uneven", ct(&[0, 1, 2, 5], 0.7)),
        ("timed", timed()),
        ("pet", stack(pet)),
        ("enhanced", files([with(enhanced, &[(tags::MODALITY, "MR"), (tags::SOP_INSTANCE_UID, "2.25.3")])])),
        ("mosaic", files([Dicom::mosaic([0.0, 0.0, 1.0]).text(tags::MODALITY, "MR")])),
        (
            "table",
            stack(|step| slice(step, 0).items(tags::MODALITY_LUT_SEQUENCE, vec![Dicom::lut(5, &[9, 60_000, 7])])),
        ),
        (
            "colour",
            stack(|step| {
                slice(step, 0).color("RGB").raw(tags::PIXEL_DATA, &Vec::from_iter(step as u8..190 + step as u8))
            }),
        ),
        ("floats", floats()),
        ("whole-floats", meta_image("FLOAT", ORIENTED, |index| (f32::from(index) - 90.0).to_le_bytes())),
        ("longs", meta_image("UINT", ORIENTED, |index| (70_000 * u32::from(index) + 1).to_le_bytes())),
    ]
}

pub fn unplaced() -> Vec<(&'static str, Files)> {
    let radiograph = [
        (tags::MODALITY, "CR"),
        (tags::PHOTOMETRIC_INTERPRETATION, "MONOCHROME1"),
        (tags::PATIENT_ORIENTATION, "R\\F"),
        (tags::PIXEL_SPACING, "0.2\\0.2"),
    ];
    vec![
        ("cine", cine()),
        ("palette", files([Dicom::palette()])),
        ("radiograph", files([with(Dicom::picture(), &radiograph)])),
        ("unoriented", unoriented()),
    ]
}
