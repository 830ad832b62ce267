//! Where voxels lie.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use glam::{DQuat, DVec3};

use crate::checks::*;
use crate::fixtures::dicom::Dicom;
use crate::opening::values;

#[test]
fn a_sphere_scanned_with_a_tilted_gantry_is_round() {
    let down = DQuat::from_rotation_x(20_f64.to_radians()) * DVec3::Y;
    let volume = series((-20..20).map(|step| {
        let origin = DVec3::new(-24.0, 0.0, 1.5 * f64::from(step)) - 25.0 * down;
        let point = |index: i32| origin + DVec3::X * f64::from(index % 50) + down * f64::from(index / 50);
        let inside: Vec<_> = (0..50 * 52).map(|index| u16::from(point(index).length() < 20.0)).collect();
        Dicom::slice(origin.z)
            .at(origin)
            .oriented(DVec3::X, down)
            .text(tags::PIXEL_SPACING, "1\\1")
            .pixels([50, 52], &inside)
    }));
    for degrees in (0..360).step_by(15) {
        let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
        let across_surface = [18.5, 21.5].map(|radius| value_at(&volume, [0.0, radius * cos, radius * sin]));
        assert_eq!(across_surface, [Some(1.0), Some(0.0)], "at {degrees} degrees in the sagittal plane");
    }
    assert_notice(&volume, "tilt of 20°");
}

#[test]
fn uneven_gaps_keep_distances() {
    let depths = (0..12).chain((12..40).step_by(3));
    let volume = series(depths.map(|z| Dicom::slice(z.into()).filled((z == 3 || z == 33).into())));
    let marked = slice_values(&volume, 0).into_iter().zip(volume.grid().origins()).filter(|(value, _)| *value == 1.0);
    assert_eq!(marked.map(|(_, origin)| origin.z).collect::<Vec<_>>(), [3.0, 33.0]);
    assert_notice(&volume, "The slice spacing is uneven, with gaps of 1 to 3 mm");
}

#[test]
fn missing_slices_are_counted() {
    assert_notice(&series([0.0, 2.0, 4.0, 10.0, 12.0, 14.0].map(Dicom::slice)), "2 slices seem to be missing");
}

#[test]
fn a_plain_series_has_no_notice() {
    assert_eq!(series([0.0, 0.33, 0.67, 1.0].map(Dicom::slice)).info.notices, [""; 0]);
}

#[test]
fn pixel_spacing_gives_the_rows_distance_first() {
    let lattice = series([Dicom::slice(0.0).pixels([20, 10], &[0; 200])]).grid().lattice();
    assert_eq!((lattice.extent() * lattice.spacing_mm()).truncate().to_array(), [40.0, 5.0]);
}

#[test]
fn nuclear_frames_with_negative_spacing_run_against_the_normal() {
    let detector = Dicom::default().oriented(DVec3::X, DVec3::Y).at(DVec3::Z * 100.0);
    let spect = (Dicom::picture().frames(3).items(tags::DETECTOR_INFORMATION_SEQUENCE, vec![detector]))
        .text(tags::MODALITY, "NM")
        .text(tags::PIXEL_SPACING, "4\\4")
        .text(tags::SPACING_BETWEEN_SLICES, -4);
    for file in [spect.clone(), spect.clone().words(tags::SLICE_VECTOR, &[1, 2, 3])] {
        let volume = series([file]);
        assert_eq!([100.0, 92.0, 104.0].map(|z| value_at(&volume, [0.0, 0.0, z])), [Some(0.0), Some(2.0), None]);
    }
    let projections = series([spect.text(tags::IMAGE_TYPE, "ORIGINAL\\PRIMARY\\TOMO\\EMISSION")]);
    assert_eq!((projections.grid().size()[2], projections.phase_count()), (1, 3));
}

#[test]
fn a_dose_grid_takes_relative_or_absolute_offsets() {
    for offsets in ["0\\2\\7", "30\\32\\37"] {
        let volume = series([(Dicom::slice(30.0).frames(3).text(tags::GRID_FRAME_OFFSET_VECTOR, offsets))
            .text(tags::MODALITY, "RTDOSE")
            .text(tags::DOSE_GRID_SCALING, 0.25)
            .text(tags::DOSE_UNITS, "GY")]);
        assert_eq!((value_at(&volume, [-10.0, 20.0, 37.0]), volume.info.unit.as_str()), (Some(0.5), "Gy"));
    }
}

#[test]
fn enhanced_frames_are_sorted_by_their_own_positions() {
    let volume = series([Dicom::enhanced([4.0, 0.0, 2.0].map(Dicom::frame_at).into())]);
    assert_eq!(slice_values(&volume, 0), [1.0, 2.0, 0.0]);
    assert_near(volume.grid().lattice().spacing_mm(), [2.0, 0.5, 2.0]);
}

#[test]
fn a_mosaic_comes_apart_along_its_own_normal() {
    let volume = series([Dicom::mosaic([0.0, 0.0, -1.0])]);
    assert_eq!(volume.grid().size(), [3, 2, 3]);
    assert_eq!(values(&volume, 0)[..6], [12.0, 13.0, 14.0, 18.0, 19.0, 20.0]);
    assert_near(volume.grid().origins()[0], [-7.0, 20.5, -8.0]);
    assert_eq!(slice_values(&series([Dicom::mosaic([0.0, 0.0, 1.0])]), 0), [0.0, 3.0, 12.0]);
}

#[test]
fn a_uih_mosaic_places_each_tile_by_its_own_position() {
    let tiles = [8.0, 6.0, 4.0, 2.0, 0.0].map(|z| Dicom::default().at(DVec3::Z * z));
    let mosaic =
        Dicom::slice(0.0).text(Tag(0x0065, 0x0010), "Image Private Header").items(Tag(0x0065, 0x1051), tiles.into());
    let volume = series([mosaic.pixels([6, 8], &Vec::from_iter(0..48))]);
    assert_eq!((volume.grid().size(), slice_values(&volume, 0)), ([2, 4, 5], vec![26.0, 24.0, 4.0, 2.0, 0.0]));
}

#[test]
fn without_spacing_lengths_are_in_pixels() {
    let volume = series([Dicom::picture().text(tags::PIXEL_ASPECT_RATIO, "2\\1")]);
    assert!(volume.info.unscaled && volume.info.unoriented);
    assert_near(volume.grid().row_step(), [0.0, 2.0, 0.0]);
    assert_notice(&volume, "lengths are in pixels");
}

#[test]
fn a_large_radiograph_is_placed_by_its_letters_and_its_detector() {
    let radiograph =
        Dicom::picture().text(tags::PATIENT_ORIENTATION, "R\\FP").text(tags::IMAGER_PIXEL_SPACING, "0.2\\0.1");
    let volume = series([radiograph.clone().pixels([2544, 3056], &vec![1; 2544 * 3056])]);
    assert_eq!((volume.grid().size(), volume.info.unoriented), ([2544, 3056, 1], false));
    assert_near(volume.grid().column_step() + volume.grid().row_step(), [-0.1, 0.0, -0.2]);
    assert_notice(&volume, "on the detector");

    let corrected = series([radiograph.text(tags::ESTIMATED_RADIOGRAPHIC_MAGNIFICATION_FACTOR, 2)]);
    assert_near(corrected.grid().row_step(), [0.0, 0.0, -0.1]);
}

#[test]
fn each_region_of_an_ultrasound_image_has_its_own_scale() {
    let region = |rows: [u32; 2], unit: u16, cm: f64| {
        Dicom::default()
            .raw(tags::REGION_LOCATION_MIN_Y0, &rows[0].to_le_bytes())
            .raw(tags::REGION_LOCATION_MAX_Y1, &rows[1].to_le_bytes())
            .raw(tags::REGION_LOCATION_MAX_X1, &6_u32.to_le_bytes())
            .words(tags::PHYSICAL_UNITS_X_DIRECTION, &[unit])
            .words(tags::PHYSICAL_UNITS_Y_DIRECTION, &[unit])
            .raw(tags::PHYSICAL_DELTA_X, &cm.to_le_bytes())
            .raw(tags::PHYSICAL_DELTA_Y, &cm.to_le_bytes())
    };
    let with = |regions| series([Dicom::picture().items(tags::SEQUENCE_OF_ULTRASOUND_REGIONS, regions)]);
    let [trace, zoomed, largest] = [region([0, 0], 4, 0.5), region([1, 1], 3, 0.01), region([2, 4], 3, 0.02)];
    let volume = with(vec![trace.clone(), zoomed, largest]);
    assert_near(volume.grid().column_step(), [0.2, 0.0, 0.0]);
    let factor_in = |row: f64| {
        let point = DVec3::new(0.4, 0.2 * row, 0.0);
        volume.info.scale_regions.iter().find(|it| it.holds(volume.grid(), point)).map(|it| it.factor)
    };
    assert_eq!([0.0, 1.0, 3.0].map(factor_in), [Some(None), Some(Some(0.5)), None]);
    assert!(with(vec![trace]).info.unscaled);
}

#[test]
fn a_volume_in_one_classic_file_is_stacked_by_whatever_gives_its_step() {
    let with = |tag, mm| Dicom::slice(1.0).frames(4).text(tag, mm);
    let by_thickness = series([with(tags::SLICE_THICKNESS, 0.3)]);
    assert_eq!(value_at(&by_thickness, [-10.0, 20.0, 1.9]), Some(3.0));
    assert_notice(&by_thickness, "stacked 0.3 mm apart, by the slice thickness");
    let unplaced = series([with(tags::SPACING_BETWEEN_SLICES, 0.5).without(tags::IMAGE_POSITION_PATIENT)]);
    assert_eq!((unplaced.grid().gaps_mm().collect::<Vec<_>>(), unplaced.info.unoriented), (vec![0.5; 3], true));
    assert_notice(&series([Dicom::slice(1.0).frames(4)]), "they make no volume");
}

#[test]
fn ultrasound_volumes_stack_in_a_space_of_their_own() {
    let doubles = |numbers: &[f64]| Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
    let frame = |z_mm| {
        let position = Dicom::default().raw(tags::IMAGE_POSITION_VOLUME, &doubles(&[0.0, 0.0, z_mm]));
        Dicom::default().items(tags::PLANE_POSITION_VOLUME_SEQUENCE, vec![position])
    };
    let enhanced = series([Dicom::enhanced([1.6, 0.0, 0.8].map(frame).into()).text(tags::MODALITY, "US")]);
    assert_eq!((slice_values(&enhanced, 0), enhanced.info.unoriented), (vec![1.0, 2.0, 0.0], true));

    let of_philips = series([Dicom::picture()
        .frames(6)
        .text(tags::NUMBER_OF_FRAMES, 2)
        .words(tags::PHYSICAL_UNITS_X_DIRECTION, &[3])
        .words(tags::PHYSICAL_UNITS_Y_DIRECTION, &[3])
        .raw(tags::PHYSICAL_DELTA_X, &doubles(&[0.05]))
        .raw(tags::PHYSICAL_DELTA_Y, &doubles(&[0.06]))
        .text(Tag(0x3001, 0x0010), "Philips3D")
        .raw(Tag(0x3001, 0x1001), &3_u32.to_le_bytes())
        .raw(Tag(0x3001, 0x1003), &doubles(&[0.07]))]);
    assert_eq!(slice_values(&of_philips, 1), [3.0, 4.0, 5.0]);
    assert_near(of_philips.grid().lattice().spacing_mm(), [0.5, 0.6, 0.7]);
}

#[test]
fn the_sides_follow_each_detector_and_end_where_the_positioner_turns() {
    let projections = Dicom::picture().frames(3).text(tags::PATIENT_ORIENTATION, "L\\F");
    let [front, back] = [DVec3::X, -DVec3::X].map(|right| Some([right, -DVec3::Z]));
    let detector = |right| Dicom::default().oriented(right, -DVec3::Z);
    let camera = (projections.clone().text(tags::MODALITY, "NM").words(tags::DETECTOR_VECTOR, &[1, 2, 2]))
        .text(tags::IMAGE_TYPE, "ORIGINAL\\PRIMARY\\WHOLE BODY\\EMISSION");
    let angiogram = projections.text(tags::MODALITY, "XA");
    for (file, sides) in [
        (
            camera.clone().items(tags::DETECTOR_INFORMATION_SEQUENCE, vec![detector(DVec3::X), detector(-DVec3::X)]),
            [front, back, back],
        ),
        (camera, [front, None, None]),
        (angiogram.clone().text(tags::POSITIONER_PRIMARY_ANGLE_INCREMENT, "0\\4\\180"), [front, front, None]),
        (angiogram.clone().text(tags::POSITIONER_SECONDARY_ANGLE_INCREMENT, 30), [front, None, None]),
    ] {
        let info = series([file]).info;
        assert_eq!((info.unoriented, &info.phase_sides[..]), (true, &sides[..]));
    }
    assert!(!series([angiogram]).info.unoriented);
}

#[test]
fn an_animals_sides_have_their_own_names() {
    let animal = |letters| {
        series([Dicom::picture()
            .text(tags::ANATOMICAL_ORIENTATION_TYPE, "QUADRUPED")
            .text(tags::PATIENT_ORIENTATION, letters)])
    };
    for (letters, expected) in [("CD\\V", ["Cd", "V"]), ("RT\\R", ["Rt", "Cr"])] {
        let volume = animal(letters);
        let steps = [volume.grid().column_step(), volume.grid().row_step()];
        assert_eq!(steps.map(|step| volume.info.stance().letters(step)), expected);
    }
    // Lateral and distal, not left and dorsal.
    assert!(animal("L\\DI").info.unoriented);
}

#[test]
fn an_ultrasound_image_that_was_shrunk_has_lost_its_scale() {
    let image = |[right, bottom]: [u32; 2]| {
        let region = Dicom::default()
            .raw(tags::REGION_LOCATION_MAX_X1, &right.to_le_bytes())
            .raw(tags::REGION_LOCATION_MAX_Y1, &bottom.to_le_bytes())
            .words(tags::PHYSICAL_UNITS_X_DIRECTION, &[3])
            .words(tags::PHYSICAL_UNITS_Y_DIRECTION, &[3])
            .raw(tags::PHYSICAL_DELTA_X, &0.05_f64.to_le_bytes())
            .raw(tags::PHYSICAL_DELTA_Y, &0.05_f64.to_le_bytes());
        series([Dicom::picture().items(tags::SEQUENCE_OF_ULTRASOUND_REGIONS, vec![region])])
    };
    assert_eq!([[7, 5], [6, 12], [14, 10]].map(|corner| image(corner).info.unscaled), [false, false, true]);
    assert_notice(&image([6, 12]), "reach beyond the image");
}
