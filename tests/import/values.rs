//! From stored bits to real values and colours.

use dicom_dictionary_std::tags;
use tomolens::volume::{Calibration, Pixels, Tone, Volume, Window};

use crate::checks::*;
use crate::fixtures::dicom::{Dicom, Syntax};
use crate::opening::values;

fn row(words: &[u16]) -> Dicom {
    Dicom::slice(0.0).pixels([words.len(), 1], words)
}

fn values_of(image: Dicom) -> Vec<f64> {
    values(&series([image]), 0)
}

fn calibration(volume: &Volume) -> &Calibration {
    volume.phase(0).unwrap().slices[0].calibration()
}

fn colors(image: Dicom) -> Vec<[u8; 3]> {
    match series([image]).phase(0).unwrap().slices[0].pixels() {
        Pixels::Rgb8(colors) => colors.clone(),
        grey => panic!("{grey:?}"),
    }
}

#[test]
fn each_slice_has_its_own_rescale() {
    let coded = [(100, 1.0), (250, 0.4)].into_iter().cycle().zip(0..4);
    let volume = series(
        coded.map(|((stored, slope), z)| Dicom::slice(z.into()).filled(stored).text(tags::RESCALE_SLOPE, slope)),
    );
    assert_eq!(slice_values(&volume, 0), [100.0; 4]);
}

#[test]
fn each_frame_has_its_own_rescale() {
    let frames = [(0.0, -1000), (1.0, 0)].map(|(z, intercept)| {
        let rescale = Dicom::default().text(tags::RESCALE_INTERCEPT, intercept).text(tags::RESCALE_SLOPE, 1);
        Dicom::frame_at(z).items(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, vec![rescale])
    });
    assert_eq!(slice_values(&series([Dicom::enhanced(frames.into()).pixels([1, 1], &[10, 10])]), 0), [-990.0, 10.0]);
}

#[test]
fn a_modality_table_maps_values() {
    for syntax in [Syntax::Explicit, Syntax::Implicit, Syntax::BigEndian] {
        let image = row(&[0, 1, 2, 3, 9]).items(tags::MODALITY_LUT_SEQUENCE, vec![Dicom::lut(0, &[0, 10, 40, 90])]);
        assert_eq!(values_of(image.syntax(syntax)), [0.0, 10.0, 40.0, 90.0, 90.0]);
    }
}

#[test]
fn a_voi_table_becomes_the_window_and_its_tone() {
    let volume = series([row(&[0]).items(tags::VOILUT_SEQUENCE, vec![Dicom::lut(10, &[0, 0x3333, 0xFFFF])])]);
    assert_eq!(calibration(&volume).window, Some(Window::spanning(10.0, 12.0)));
    assert_eq!(calibration(&volume).tone, Tone::Table([0.0, 0.2, 1.0].into()));
}

#[test]
fn padding_takes_the_sign_of_the_pixels() {
    let image = row(&[0xF830, 5]).bits(16, 16, true).words(tags::PIXEL_PADDING_VALUE, &[0xF830]);
    let volume = series([image.syntax(Syntax::Implicit)]);
    let slice = &volume.phase(0).unwrap().slices[0];
    assert_eq!((slice.value(0), slice.is_padding(0), slice.is_padding(1)), (-2000.0, true, false));
}

#[test]
fn only_the_stored_bits_count() {
    assert_eq!(values_of(row(&[0xF123]).bits(16, 12, false)), [291.0]);
    assert_eq!(values_of(row(&[0x0800, 0x0FFF]).bits(16, 12, true)), [-2048.0, -1.0]);
    assert_eq!(values_of(row(&[0x123F]).bits(16, 12, false).words(tags::HIGH_BIT, &[15])), [291.0]);
}

#[test]
fn samples_have_one_to_32_bits_or_are_floats() {
    let pair = || row(&[0, 0]);
    assert_eq!(values_of(pair().bits(8, 8, true).raw(tags::PIXEL_DATA, &[0xFE, 3])), [-2.0, 3.0]);
    assert_eq!(
        values_of(pair().bits(32, 32, false).words(tags::PIXEL_DATA, &[1, 0x8000, 7, 0])),
        [2_147_483_649.0, 7.0]
    );
    let floats = [1.5_f32, -0.25].map(f32::to_le_bytes).concat();
    assert_eq!(values_of(pair().without(tags::PIXEL_DATA).raw(tags::FLOAT_PIXEL_DATA, &floats)), [1.5, -0.25]);

    // The second frame starts within the first byte.
    let bits =
        row(&[0; 5]).bits(1, 1, false).text(tags::NUMBER_OF_FRAMES, 2).raw(tags::PIXEL_DATA, &[0b0110_0001, 0b10]);
    assert_eq!(values(&series([bits]), 1), [1.0, 1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn monochrome1_inverts_the_picture_but_not_the_values() {
    let volume = series([row(&[0, 1, 2]).text(tags::PHOTOMETRIC_INTERPRETATION, "MONOCHROME1")]);
    assert_eq!((volume.info.inverted, values(&volume, 0)), (true, vec![0.0, 1.0, 2.0]));
}

#[test]
fn a_window_needs_a_width() {
    let with_width = |width| row(&[0]).text(tags::WINDOW_CENTER, "40\\300").text(tags::WINDOW_WIDTH, width);
    let windows =
        [with_width("400\\1500"), with_width("0"), row(&[0])].map(|image| calibration(&series([image])).window);
    assert_eq!(windows, [Some(Window { center: 40.0, width: 400.0 }), None, None]);
}

#[test]
fn a_decimal_comma_is_read_with_a_notice_and_other_text_is_refused() {
    let volume = series([row(&[10]).text(tags::RESCALE_SLOPE, "1,5")]);
    assert_eq!(values(&volume, 0), [15.0]);
    assert_notice(&volume, "RescaleSlope (0028,1053) is written with a decimal comma");
    assert_refused(row(&[10]).text(tags::RESCALE_SLOPE, "abc").bytes(), "RescaleSlope (0028,1053) holds \"abc\"");
    assert_refused(row(&[10]).text(tags::PIXEL_SPACING, "0.5,0.5").bytes(), "PixelSpacing");
}

#[test]
fn units_come_from_the_modality_and_its_attributes() {
    let pet = || row(&[0]).text(tags::MODALITY, "PT");
    let mapping = (Dicom::default().raw(tags::REAL_WORLD_VALUE_SLOPE, &1_f64.to_le_bytes()))
        .raw(tags::REAL_WORLD_VALUE_INTERCEPT, &[0; 8])
        .items(tags::MEASUREMENT_UNITS_CODE_SEQUENCE, vec![Dicom::default().text(tags::CODE_VALUE, "{SUVbw}g/ml")]);
    let mapped =
        Dicom::enhanced(vec![Dicom::frame_at(0.0).items(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE, vec![mapping])]);
    let images =
        [row(&[0]), row(&[0]).text(tags::RESCALE_TYPE, "Z_EFF"), pet(), pet().text(tags::UNITS, "BQML"), mapped];
    assert_eq!(images.map(|image| series([image]).info.unit), ["HU", "", "", "Bq/ml", "g/ml"]);
}

#[test]
fn colour_comes_interleaved_in_planes_or_as_luminance_and_chroma() {
    let pair = |photometric, bytes: &[u8]| row(&[0, 0]).color(photometric).raw(tags::PIXEL_DATA, bytes);
    assert_eq!(colors(pair("RGB", &[1, 2, 3, 4, 5, 6])), [[1, 2, 3], [4, 5, 6]]);
    assert_eq!(
        colors(pair("RGB", &[1, 2, 3, 4, 5, 6]).words(tags::PLANAR_CONFIGURATION, &[1])),
        [[1, 3, 5], [2, 4, 6]]
    );
    assert_eq!(colors(pair("YBR_FULL", &[76, 85, 255, 9, 128, 128])), [[254, 0, 0], [9, 9, 9]]);
    assert_eq!(colors(pair("YBR_FULL_422", &[29, 39, 255, 107])), [[0, 0, 254], [10, 10, 255]]);
}

#[test]
fn a_palette_may_be_segmented_and_its_ends_serve_beyond_it() {
    assert_eq!(colors(Dicom::palette()), [[255, 0, 5], [255, 0, 5], [1, 64, 6], [0, 128, 7], [0, 128, 7]]);
}

fn mapping(unit: &str, slope: f64) -> Dicom {
    Dicom::default()
        .raw(tags::REAL_WORLD_VALUE_SLOPE, &slope.to_le_bytes())
        .items(tags::MEASUREMENT_UNITS_CODE_SEQUENCE, vec![Dicom::default().text(tags::CODE_VALUE, unit)])
}

#[test]
fn a_real_world_mapping_gives_the_values_their_unit_and_takes_the_window_along() {
    let spect =
        row(&[10, 11, 40]).text(tags::MODALITY, "NM").text(tags::WINDOW_CENTER, 20).text(tags::WINDOW_WIDTH, 40);
    let mapped =
        |image: &Dicom, item| series([image.clone().items(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE, vec![item])]);
    let volume = mapped(&spect, mapping("Bq/mL", 2.5));
    assert_eq!((values(&volume, 0), &*volume.info.unit), (vec![25.0, 27.5, 100.0], "Bq/ml"));
    assert_eq!(volume.nearest_phase(0).slices[0].calibration().window, Some(Window::spanning(0.0, 100.0)));

    let table = (mapping("ms", 0.0).words(tags::REAL_WORLD_VALUE_FIRST_VALUE_MAPPED, &[10]))
        .raw(tags::REAL_WORLD_VALUE_LUT_DATA, [0.5_f64, 7.25].map(f64::to_le_bytes).as_flattened());
    let volume = mapped(&spect, table);
    assert_eq!((values(&volume, 0), volume.has_whole_values()), (vec![0.5, 7.25, 7.25], false));

    let ct = mapped(&row(&[10]).text(tags::RESCALE_TYPE, "HU"), mapping("mg/ml", 0.1));
    assert_eq!((values(&ct, 0), &*ct.info.unit), (vec![10.0], "HU"));
    assert_notice(&ct, "another quantity");
}

#[test]
fn frames_of_different_units_are_different_volumes() {
    let frame = |(z_mm, unit, slope): (f64, &str, f64)| {
        let rescale = Dicom::default().text(tags::RESCALE_TYPE, unit).text(tags::RESCALE_SLOPE, slope);
        Dicom::frame_at(z_mm).items(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, vec![rescale])
    };
    let frames = [(0.0, "HU", 1.0), (2.0, "HU", 1.0), (0.0, "MGML", 0.5), (2.0, "MGML", 0.5)].map(frame);
    let opened = crate::opening::open(files([Dicom::enhanced(frames.into())]));
    let found = Vec::from_iter(opened.volumes.iter().map(|volume| (&*volume.info.unit, slice_values(volume, 0))));
    assert_eq!(found, [("HU", vec![0.0, 1.0]), ("mg/ml", vec![1.0, 1.5])]);
}

#[test]
fn each_frame_has_its_own_mapping_also_after_a_table() {
    let table = (mapping("ms", 0.0).words(tags::REAL_WORLD_VALUE_FIRST_VALUE_MAPPED, &[0]))
        .raw(tags::REAL_WORLD_VALUE_LUT_DATA, [0.5_f64, 7.25].map(f64::to_le_bytes).as_flattened());
    let frames = [(0.0, table), (2.0, mapping("ms", 3.0))]
        .map(|(z_mm, item)| Dicom::frame_at(z_mm).items(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE, vec![item]));
    assert_eq!(slice_values(&series([Dicom::enhanced(frames.into()).text(tags::MODALITY, "MR")]), 0), [0.5, 3.0]);
}

#[test]
fn a_modality_table_is_left_out_where_it_is_empty_or_not_for_display() {
    let with = |item| row(&[0, 1]).items(tags::MODALITY_LUT_SEQUENCE, vec![item]);
    assert_eq!(values_of(with(Dicom::default().raw(tags::LUT_DESCRIPTOR, &[]).raw(tags::LUT_DATA, &[]))), [0.0, 1.0]);
    let class = dicom_dictionary_std::uids::X_RAY_ANGIOGRAPHIC_IMAGE_STORAGE;
    assert_eq!(values_of(with(Dicom::lut(0, &[5, 900])).text(tags::SOP_CLASS_UID, class)), [0.0, 1.0]);
}

#[test]
fn what_bears_on_an_images_meaning_and_is_not_applied_gives_a_notice() {
    for (tag, value, words) in [
        (tags::RECOMMENDED_VIEWING_MODE, "SUB", "subtracted"),
        (tags::PRESENTATION_INTENT_TYPE, "FOR PROCESSING", "not meant for reading"),
        (tags::PIXEL_SPACING_CALIBRATION_TYPE, "FIDUCIAL", "calibrated"),
        (tags::PATIENT_ORIENTATION, "R\\P", "contradicts"),
    ] {
        assert_notice(&series([row(&[1]).text(tag, value)]), words);
    }
    assert!(series([row(&[1]).text(tags::RECOMMENDED_VIEWING_MODE, "NAT")]).info.notices.is_empty());
}

#[test]
fn each_range_of_stored_values_has_its_own_mapping() {
    let ranged = |[first, last]: [u16; 2], slope| {
        (mapping("ms", slope).words(tags::REAL_WORLD_VALUE_FIRST_VALUE_MAPPED, &[first]))
            .words(tags::REAL_WORLD_VALUE_LAST_VALUE_MAPPED, &[last])
    };
    let map = |items| {
        series([row(&[50, 200]).text(tags::MODALITY, "MR").items(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE, items)])
    };
    assert_eq!(values(&map(vec![ranged([101, 4095], 10.0), ranged([0, 100], 1.0)]), 0), [50.0, 2000.0]);
    assert_notice(&map(vec![ranged([1, 4095], 10.0)]), "from 1 to 4095");
}
