//! dicom-rs as a second opinion: it reads what we write, and its decoders agree with ours.

use std::collections::BTreeSet;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use dicom_object::{DefaultDicomObject, InMemDicomObject};
use dicom_pixeldata::{DecodedPixelData, PixelDecoder, PixelRepresentation, PlanarConfiguration};
use glam::DVec3;
use tomolens::export::dicom::secondary_capture;
use tomolens::export::segments::{self, Format};
use tomolens::volume::{Pixels, Slice};

use crate::checks::*;
use crate::fixtures::SIZE;
use crate::fixtures::codecs::{self, content, file_of};
use crate::fixtures::dicom::{Dicom, Syntax};
use crate::opening::open;
use crate::real_data::public_set;
use crate::segments::{crooked_files, parts, saved, stamp};

fn read(bytes: &[u8]) -> DefaultDicomObject {
    dicom_object::from_reader(bytes).unwrap()
}

fn text(data: &InMemDicomObject, tag: Tag) -> String {
    data.element(tag).unwrap().to_str().unwrap().into()
}

fn numbers(data: &InMemDicomObject, tag: Tag) -> Vec<f64> {
    data.element(tag).unwrap().to_multi_float64().unwrap()
}

fn items(data: &InMemDicomObject, tag: Tag) -> &[InMemDicomObject] {
    data.element(tag).unwrap().items().unwrap()
}

#[track_caller]
fn assert_filed_with_the_images(object: &DefaultDicomObject, class: &str) {
    let found =
        [tags::SOP_CLASS_UID, tags::PATIENT_NAME, tags::PATIENT_ID, tags::STUDY_INSTANCE_UID, tags::SERIES_DATE];
    assert_eq!(found.map(|tag| text(object, tag)), [class, "Müller^Ann", "P-0815", "2.25.1", "20250131"]);
    assert_eq!(object.meta().media_storage_sop_class_uid(), class);
    assert_eq!(object.meta().media_storage_sop_instance_uid(), text(object, tags::SOP_INSTANCE_UID));
}

#[test]
fn a_saved_segmentation_has_its_names_and_each_voxel_in_its_place() {
    let (images, mut parts) = (volume(crooked_files([0, 1, 2, 6])), parts());
    parts[2].name = "Côte 肋骨".into();
    let object = read(&saved(Format::DicomSeg, &parts, &images).unwrap());
    assert_filed_with_the_images(&object, uids::SEGMENTATION_STORAGE);
    let names = items(&object, tags::SEGMENT_SEQUENCE).iter().map(|segment| text(segment, tags::SEGMENT_LABEL));
    assert_eq!(Vec::from_iter(names), ["Liver", "Tumour", "Côte 肋骨"]);
    let measures =
        &items(&items(&object, tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE)[0], tags::PIXEL_MEASURES_SEQUENCE)[0];
    assert_near(DVec3::from_slice(&[numbers(measures, tags::PIXEL_SPACING), vec![0.0]].concat()), [0.5, 2.0, 0.0]);

    let frames = items(&object, tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE);
    assert_eq!(numbers(&object, tags::NUMBER_OF_FRAMES), [frames.len() as f64]);
    let bits = object.element(tags::PIXEL_DATA).unwrap().to_bytes().unwrap();
    let mut found = vec![BTreeSet::new(); parts.len()];
    for (frame, groups) in frames.iter().enumerate() {
        let segment =
            numbers(&items(groups, tags::SEGMENT_IDENTIFICATION_SEQUENCE)[0], tags::REFERENCED_SEGMENT_NUMBER);
        let position = numbers(&items(groups, tags::PLANE_POSITION_SEQUENCE)[0], tags::IMAGE_POSITION_PATIENT);
        let is_here = |origin: &DVec3| origin.abs_diff_eq(DVec3::from_slice(&position), 1e-9);
        let slice = images.grid().origins().iter().position(is_here).unwrap();
        for pixel in 0..SIZE[0] * SIZE[1] {
            let bit = frame * SIZE[0] * SIZE[1] + pixel;
            if bits[bit / 8] >> (bit % 8) & 1 == 1 {
                found[segment[0] as usize - 1].insert([pixel % SIZE[0], pixel / SIZE[0], slice]);
            }
        }
    }
    assert_eq!(found, Vec::from_iter(parts.iter().map(|part| BTreeSet::from_iter(part.mask.voxels()))));
}

#[test]
fn a_secondary_capture_has_its_pixels_and_a_description_that_fits_its_type() {
    let (images, rgba) = (volume(crooked_files([0, 1, 2, 3])), Vec::from_iter(0..60));
    let description = format!("a\\b\n{}", "é".repeat(70));
    let chunks = secondary_capture([5, 3], &rgba, &description, &images.info, &stamp()).unwrap();
    let object = read(&Vec::from_iter(chunks.flatten()));
    assert_filed_with_the_images(&object, uids::SECONDARY_CAPTURE_IMAGE_STORAGE);
    assert_eq!(text(&object, tags::SERIES_DESCRIPTION), format!("a/b {}", "é".repeat(60)));
    let decoded = object.decode_pixel_data_frame(0).unwrap();
    let rgb = Vec::from_iter(rgba.chunks(4).flat_map(|pixel| &pixel[..3]).copied());
    assert_eq!((decoded.columns(), decoded.rows(), decoded.data()), (5, 3, &rgb[..]));
}

#[test]
fn text_that_its_type_forbids_does_not_stop_a_file_from_being_saved() {
    let mut info = volume(crooked_files([0, 1, 2, 3])).info;
    (info.identity.filing.sex, info.identity.study_uid) = ("女".into(), "2.25.\u{FFFD}1".into());
    let object = read(&Vec::from_iter(secondary_capture([1, 1], &[1; 4], "", &info, &stamp()).unwrap().flatten()));
    assert_eq!(text(&object, tags::PATIENT_NAME), "Müller^Ann");
}

#[test]
fn pixel_data_is_written_a_frame_at_a_time() {
    let images = volume(crooked_files([0, 1, 2, 3]));
    let chunks = segments::write(Format::DicomSeg, parts(), (&images.info, images.grid()), &stamp()).unwrap();
    let chunks = Vec::from_iter(chunks);
    let frame_count = items(&read(&chunks.concat()), tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE).len();
    assert!(chunks.len() > frame_count);
}

/// Stored values, with the channels of a pixel together.
fn ours(slice: &Slice) -> Vec<i64> {
    match slice.pixels() {
        Pixels::Rgb8(colors) => colors.as_flattened().iter().map(|&level| level.into()).collect(),
        pixels => (0..pixels.len()).map(|index| pixels.stored(index) as i64).collect(),
    }
}

/// The same of a frame of 8 or 16 bits a sample.
fn theirs(frame: &DecodedPixelData) -> Vec<i64> {
    let unused = 64 - frame.bits_stored();
    let value = |bytes: &[u8]| {
        let bits = bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)) << unused;
        match frame.pixel_representation() {
            PixelRepresentation::Signed => bits.cast_signed() >> unused,
            PixelRepresentation::Unsigned => (bits >> unused).cast_signed(),
        }
    };
    assert_eq!(frame.planar_configuration(), PlanarConfiguration::Standard);
    frame.data().chunks(usize::from(frame.bits_allocated() / 8)).map(value).collect()
}

/// `dicom-object` requires it, and the fixtures' meta information is only the transfer syntax.
fn with_group_length(file: Vec<u8>) -> Vec<u8> {
    let (mark, rest) = file.split_at(132);
    [mark, b"\x02\0\0\0UL\x04\0", &(8 + u32::from(rest[6])).to_le_bytes(), rest].concat()
}

/// JPEG 2000 is compared on real files, as its decoder in `dicom-pixeldata` refuses the fixtures' streams.
#[test]
fn both_decode_the_same_pixels_from_the_fixtures() {
    let mut images = Vec::from(
        [Syntax::Explicit, Syntax::Implicit, Syntax::BigEndian, Syntax::Deflated]
            .map(|syntax| (format!("{syntax:?}"), Dicom::slice(0.0).syntax(syntax))),
    );
    for channels in [1, 3] {
        let samples = content(channels);
        let mut add = |name: &str, syntax, stream: Vec<u8>| {
            let image = file_of(&stream, channels).fragments(syntax, false, &[vec![&stream]]);
            images.push((format!("{name} of {channels}"), image));
        };
        add("RLE", uids::RLE_LOSSLESS, codecs::rle(&samples, channels));
        for predictor in 1..=7 {
            let stream = codecs::lossless_jpeg(&samples, channels, predictor, 0);
            add(&format!("lossless JPEG with predictor {predictor}"), uids::JPEG_LOSSLESS, stream);
        }
    }
    for (name, image) in images {
        let object = read(&with_group_length(image.bytes()));
        let expected = theirs(&object.decode_pixel_data_frame(0).unwrap());
        assert_eq!(ours(&series([image]).phase(0).unwrap().slices[0]), expected, "{name}");
    }
}

/// The first frame, if it is compressed, `dicom-pixeldata` reads it, and its values are those that a volume holds.
fn comparable_frame(object: &DefaultDicomObject) -> Option<Vec<i64>> {
    object.get(tags::PIXEL_DATA)?.fragments()?;
    // Radiographs take seconds each, in encodings that smaller files have too.
    object.get(tags::ROWS)?.to_int::<u16>().ok().filter(|&rows| rows <= 1024)?;
    let frame = object.decode_pixel_data_frame(0).ok()?;
    let is_grey = frame.photometric_interpretation().is_monochrome();
    matches!((is_grey, frame.samples_per_pixel(), frame.bits_allocated()), (true, 1, 8 | 16) | (_, 3, 8))
        .then(|| theirs(&frame))
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn both_decode_the_same_pixels_from_real_compressed_files() {
    let mut compared = BTreeSet::new();
    for (path, bytes) in ["pydicom-bundled", "pydicom-data"].into_iter().flat_map(public_set) {
        // Only the DICOM header says that this JPEG is RGB, and `dicom-pixeldata` converts it as if it were YBR.
        if path.ends_with("SC_jpeg_no_color_transform.dcm") {
            continue;
        }
        let Ok(object) = dicom_object::from_reader(&bytes[..]) else { continue };
        let Some(expected) = comparable_frame(&object) else { continue };
        let syntax = object.meta().transfer_syntax();
        let allowed = match syntax {
            uids::JPEG_BASELINE8_BIT | uids::JPEG2000 => 1,
            uids::HTJ2K => 5,
            _ => 0,
        };
        // Sorting may have put the first frame anywhere.
        let opened = open([file(&path, bytes)]);
        let phases = opened.volumes.iter().flat_map(|it| (0..it.phase_count()).filter_map(|phase| it.phase(phase)));
        let agrees = |found: Vec<i64>| {
            found.len() == expected.len() && found.iter().zip(&expected).all(|(a, b)| a.abs_diff(*b) <= allowed)
        };
        assert!(phases.flat_map(|phase| phase.slices).map(ours).any(agrees), "{path}");
        compared.insert(syntax.to_owned());
    }
    let wanted = [uids::RLE_LOSSLESS, uids::JPEG_BASELINE8_BIT, uids::JPEG_LOSSLESS_SV1, uids::JPEG2000, uids::HTJ2K];
    assert!(wanted.iter().all(|&syntax| compared.contains(syntax)), "{compared:?}");
}
