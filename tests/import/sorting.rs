//! Which images make a volume, and in what order.

use dicom_dictionary_std::{tags, uids};
use glam::{DQuat, DVec3};

use crate::checks::*;
use crate::fixtures::dicom::Dicom;
use crate::opening::open;

/// A slice of its own instance, filled with `value`.
fn image(z: u16, value: u16) -> Dicom {
    Dicom::slice(z.into()).filled(value).text(tags::SOP_INSTANCE_UID, format!("2.25.{z}.{value}"))
}

fn timed(z: u16, phase: u16) -> Dicom {
    image(z, phase).text(tags::ACQUISITION_TIME, format!("1000{phase}0")).text(tags::ACQUISITION_NUMBER, phase)
}

fn three_phases() -> impl Iterator<Item = (u16, u16)> {
    (0..8).flat_map(|z| [2, 0, 1].map(|phase| (z, phase)))
}

#[test]
fn positions_decide_the_order_whatever_names_and_numbers_say() {
    let images = [(3, 1), (0, 4), (2, 2), (1, 1)].map(|(z, number)| image(z, z).text(tags::INSTANCE_NUMBER, number));
    assert_eq!(slice_values(&series(images), 0), [0.0, 1.0, 2.0, 3.0]);
}

#[test]
fn slices_with_a_study_or_series_each_are_one_stack_only_if_they_are_regular() {
    for tag in [tags::SERIES_INSTANCE_UID, tags::STUDY_INSTANCE_UID] {
        let lone = |z: u16| image(z, z).text(tag, format!("2.25.77.{z}"));
        let volume = series([6, 0, 4, 2, 8].map(lone));
        assert_eq!(slice_values(&volume, 0), [0.0, 2.0, 4.0, 6.0, 8.0]);
        assert!(volume.info.notices.iter().any(|it| it.contains("a series of its own")));
        // Key pictures from a scan, too few, and those of two patients.
        let of_two = [0, 2, 4, 6].map(|z| lone(z).text(tags::PATIENT_ID, z % 4));
        for apart in [[0, 2, 9, 30].map(lone).to_vec(), [0, 2, 4].map(lone).to_vec(), of_two.to_vec()] {
            assert_eq!(sizes(&open(files(apart.clone()))), vec![[1, 1]; apart.len()]);
        }
    }
}

#[test]
fn a_scout_in_the_series_is_listed_apart() {
    let scout = image(5, 99).oriented(DVec3::X, DVec3::NEG_Z);
    assert_eq!(sizes(&open(files([scout].into_iter().chain((0..20).map(|z| image(z, 0)))))), [[20, 1], [1, 1]]);
}

#[test]
fn time_points_become_phases() {
    let volume = series(three_phases().map(|(z, phase)| timed(z, phase)));
    assert_eq!([0, 1, 2].map(|phase| slice_values(&volume, phase)), [[0.0; 8], [1.0; 8], [2.0; 8]]);
    assert_eq!(volume.info.phase_labels, ["0 s", "10 s", "20 s"]);
}

#[test]
fn echoes_and_diffusion_weightings_name_their_phases() {
    let echoes =
        series(three_phases().map(|(z, phase)| image(z, phase).text(tags::ECHO_TIME, 4.9 * f64::from(phase + 1))));
    assert_eq!(echoes.info.phase_labels, ["TE 4.9 ms", "TE 9.8 ms", "TE 14.7 ms"]);
    let weighted = |(z, phase)| image(z, phase).raw(tags::DIFFUSION_B_VALUE, &(500.0 * f64::from(phase)).to_le_bytes());
    assert_eq!(series(three_phases().map(weighted)).info.phase_labels, ["b 0 s/mm²", "b 500 s/mm²", "b 1000 s/mm²"]);
}

#[test]
fn a_converted_file_keeps_its_echoes() {
    let frames = [(0.0, 20), (0.0, 10), (2.0, 10), (2.0, 20)].map(|(z, echo_ms)| {
        let classic = vec![Dicom::default().text(tags::ECHO_TIME, echo_ms)];
        Dicom::frame_at(z).items(tags::UNASSIGNED_PER_FRAME_CONVERTED_ATTRIBUTES_SEQUENCE, classic)
    });
    assert_eq!(slice_values(&series([Dicom::enhanced(frames.into())]), 0), [1.0, 2.0]);
}

#[test]
fn a_missing_image_is_never_replaced_by_one_of_another_phase() {
    let opened = open(files(three_phases().filter(|&at| at != (4, 1)).map(|(z, phase)| timed(z, phase))));
    assert_eq!(sizes(&opened), [[8, 2], [7, 1]]);
    assert_eq!([0, 1].map(|phase| slice_values(&opened.volumes[0], phase)), [[0.0; 8], [2.0; 8]]);
    assert_notice(&opened.volumes[1], "incomplete phase");
}

#[test]
fn an_unfinished_last_phase_is_listed_apart() {
    let images = three_phases().filter(|&(z, phase)| phase < 2 || z < 3);
    let opened = open(files(images.map(|(z, phase)| image(z, phase).text(tags::INSTANCE_NUMBER, 8 * phase + z))));
    assert_eq!(sizes(&opened), [[8, 2], [3, 1]]);
    assert_eq!(slice_values(&opened.volumes[1], 0), [2.0; 3]);
}

#[test]
fn overlapping_acquisitions_stay_apart_and_consecutive_ones_join() {
    let scan = |number: u16, from: u16, to: u16| (from..to).step_by(4).map(move |z| timed(z, number));
    for second_start in [20, 21] {
        let opened = open(files(scan(1, 0, 40).chain(scan(2, second_start, 52))));
        assert_eq!(
            opened.volumes.iter().map(|it| slice_values(it, 0)).collect::<Vec<_>>(),
            [vec![1.0; 10], vec![2.0; 8]]
        );
    }
    assert_eq!(sizes(&open(files(scan(1, 0, 20).chain(scan(2, 22, 40))))), [[10, 1]]);
    // Two interleaved passes of one MR sequence.
    assert_eq!(sizes(&open(files(scan(1, 0, 20).chain(scan(2, 2, 20))))), [[10, 1]]);
}

#[test]
fn magnitude_and_phase_are_separate_volumes() {
    let typed =
        |value, term| (0..4).map(move |z| image(z, value).text(tags::IMAGE_TYPE, format!("ORIGINAL\\PRIMARY\\{term}")));
    let opened = open(files(typed(1, "M").chain(typed(2, "P"))));
    let found: Vec<_> = opened.volumes.iter().map(|it| (it.info.description.as_str(), slice_values(it, 0))).collect();
    assert_eq!(found, [("(magnitude)", vec![1.0; 4]), ("(phase)", vec![2.0; 4])]);
}

#[test]
fn stations_side_by_side_are_separate_volumes() {
    let station = |y: u16| (0..4).map(move |z| image(z, y).at(DVec3::new(0.0, y.into(), z.into())));
    assert_eq!(sizes(&open(files(station(0).chain(station(200))))), [[4, 1], [4, 1]]);
}

#[test]
fn a_rotating_projection_is_one_loop_without_sides() {
    let turned = |step| image(0, step).oriented(DQuat::from_rotation_z(0.3 * f64::from(step)) * DVec3::X, DVec3::NEG_Z);
    let volume = series((0..12).map(turned));
    assert_eq!((volume.phase_count(), volume.info.unoriented), (12, true));
}

#[test]
fn copies_are_left_out() {
    let volume = series((0..10).map(|index| image(index % 5, 0)));
    assert_eq!((volume.grid().size()[2], volume.phase_count()), (5, 1));
    assert_notice(&volume, "5 duplicate files");
}

#[test]
fn slices_that_an_anonymiser_gave_one_uid_are_no_copies() {
    assert_eq!(series((0..5).map(|z| image(z, 0).text(tags::SOP_INSTANCE_UID, "1.1"))).grid().size()[2], 5);
}

#[test]
fn a_cine_loop_is_one_slice_with_many_phases() {
    for file in [Dicom::picture(), Dicom::slice(0.0).text(tags::SPACING_BETWEEN_SLICES, 5)] {
        let volume = series([file.frames(10).text(tags::FRAME_TIME, 40)]);
        assert_eq!((volume.phase_count(), volume.info.frame_time_ms), (10, Some(40.0)));
        assert_eq!(slice_values(&volume, 7), [7.0]);
    }
}

#[test]
fn the_scan_comes_before_reformats_scouts_and_reports() {
    let named = |name: &'static str, count: u16, side: usize| {
        let sized = move |z| image(z, 0).pixels([side; 2], &vec![0; side * side]);
        (0..count).map(move |z| sized(z).text(tags::SERIES_INSTANCE_UID, name).text(tags::SERIES_DESCRIPTION, name))
    };
    let images = (named("dose", 1, 90).map(|it| it.text(tags::SOP_CLASS_UID, uids::SECONDARY_CAPTURE_IMAGE_STORAGE)))
        .chain(named("scout", 3, 80).map(|it| it.text(tags::IMAGE_TYPE, "ORIGINAL\\PRIMARY\\LOCALIZER")))
        .chain(named("reformat", 30, 8).map(|it| it.text(tags::IMAGE_TYPE, "DERIVED\\SECONDARY")))
        .chain(named("thick", 10, 8))
        .chain(named("thin", 20, 8));
    let order: Vec<_> = open(files(images)).volumes.into_iter().map(|volume| volume.info.description).collect();
    assert_eq!(order, ["thin", "thick", "reformat", "scout", "dose"]);
}

#[test]
fn patients_never_share_a_volume() {
    let images = (0..6).map(|z| image(z, 0).text(tags::PATIENT_ID, z / 4));
    assert_eq!(sizes(&open(files(images))), [[4, 1], [2, 1]]);
}

#[test]
fn a_long_series_opens_whole() {
    let volume = series((0..2500).map(|z| Dicom::slice(z.into()).pixels([32, 32], &[z; 1024])));
    assert_eq!(slice_values(&volume, 0), (0..2500).map(f64::from).collect::<Vec<_>>());
}

#[test]
fn the_phases_of_a_gated_scan_follow_the_heart_and_not_the_clock() {
    // The second slice is taken from a later point of one heartbeat on, and into the next.
    let frames = [(0.0, 0, "100000.0"), (0.0, 1, "100000.4"), (2.0, 1, "100001.4"), (2.0, 0, "100002.0")];
    for by_index in [true, false] {
        let frame = |(z_mm, phase, time): (f64, u32, &str)| {
            let content = Dicom::default().text(tags::FRAME_ACQUISITION_DATE_TIME, format!("20240229{time}"));
            let trigger =
                Dicom::default().raw(tags::NOMINAL_CARDIAC_TRIGGER_DELAY_TIME, &f64::from(400 * phase).to_le_bytes());
            let (content, triggers) = match by_index {
                true => (content.raw(tags::DIMENSION_INDEX_VALUES, &phase.to_le_bytes()), Vec::new()),
                false => (content, vec![trigger]),
            };
            Dicom::frame_at(z_mm)
                .items(tags::FRAME_CONTENT_SEQUENCE, vec![content])
                .items(tags::CARDIAC_SYNCHRONIZATION_SEQUENCE, triggers)
        };
        let volume = series([Dicom::enhanced(frames.map(frame).into())]);
        assert_eq!([0, 1].map(|phase| slice_values(&volume, phase)), [[0.0, 3.0], [1.0, 2.0]]);
    }
}

#[test]
fn a_plans_dose_opens_before_its_beams_and_none_is_a_phase_of_another() {
    let dose = |(number, kind, gray): (u8, &str, u8)| {
        Dicom::slice(0.0)
            .frames(3)
            .text(tags::SOP_CLASS_UID, uids::RT_DOSE_STORAGE)
            .text(tags::SOP_INSTANCE_UID, format!("2.25.{number}"))
            .text(tags::INSTANCE_NUMBER, number)
            .text(tags::GRID_FRAME_OFFSET_VECTOR, "0\\2\\4")
            .text(tags::DOSE_SUMMATION_TYPE, kind)
            .text(tags::DOSE_GRID_SCALING, gray)
    };
    assert_eq!(series([dose((1, "BEAM", 20))]).info.description, "beam");
    let opened = open(files([(1, "BEAM", 20), (2, "BEAM", 40), (3, "PLAN", 60)].map(dose)));
    assert_eq!(sizes(&opened), [[3, 1]; 3]);
    assert_eq!(Vec::from_iter(opened.volumes.iter().map(|volume| slice_values(volume, 0)[1])), [60.0, 20.0, 40.0]);
    assert!(opened.volumes[0].info.description.contains("plan"));
}

#[test]
fn weightings_that_each_slice_takes_in_another_order_do_not_mix() {
    for tag in [tags::INVERSION_TIME, tags::FLIP_ANGLE, tags::TRIGGER_TIME] {
        let shuffled = |(z, turn): (u16, u16)| {
            let phase = (z + turn) % 3;
            image(z, phase).text(tag, 10 * phase + 10).text(tags::ACQUISITION_NUMBER, 3 * z + turn)
        };
        let volume = series(three_phases().map(shuffled));
        assert_eq!([0, 1, 2].map(|phase| slice_values(&volume, phase)), [[0.0; 8], [1.0; 8], [2.0; 8]]);
    }
    // In a perfusion scan, the delay after the heartbeat only jitters.
    let jittering =
        series(three_phases().map(|(z, phase)| timed(z, phase).text(tags::TRIGGER_TIME, 50 * z + (z + phase) % 3)));
    assert_eq!(slice_values(&jittering, 1), [1.0; 8]);
}

#[test]
fn the_time_at_which_an_image_was_made_stands_in_only_for_a_missing_acquisition_time() {
    let made = |image: Dicom, phase: u16| image.text(tags::CONTENT_TIME, format!("110{phase}00"));
    let info = series(three_phases().map(|(z, phase)| made(timed(z, phase), phase))).info;
    assert_eq!((info.phase_times_s, info.has_content_times), (vec![0.0, 10.0, 20.0], false));
    let info =
        series(three_phases().map(|(z, phase)| made(timed(z, phase).without(tags::ACQUISITION_TIME), phase))).info;
    assert_eq!((info.phase_times_s, info.has_content_times), (vec![0.0, 60.0, 120.0], true));
}
