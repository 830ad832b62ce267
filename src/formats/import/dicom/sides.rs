//! Which way a projection's rows and columns run, where that is told by letters or differs from frame to frame.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use glam::DVec3;

use super::data_set::DataSet;
use super::geometry::{axes, axes_of, is_planar_nuclear};
use super::groups::{Groups, has_type};

/// The positioner may turn by this much before the first frame's letters mislead.
const SAME_VIEW_DEGREES: f64 = 10.0;

/// The directions along a row and along a column.
pub type Sides = Option<[DVec3; 2]>;

/// The principal directions in Patient Orientation (C.7.6.1.1.1).
pub fn lettered(groups: Groups) -> Sides {
    const BIPED: [(&str, DVec3); 6] = [
        ("L", DVec3::X),
        ("R", DVec3::NEG_X),
        ("P", DVec3::Y),
        ("A", DVec3::NEG_Y),
        ("H", DVec3::Z),
        ("F", DVec3::NEG_Z),
    ];
    // The words for limbs name no axis of the trunk.
    const QUADRUPED: [(&str, DVec3); 8] = [
        ("LE", DVec3::X),
        ("RT", DVec3::NEG_X),
        ("DI", DVec3::ZERO),
        ("D", DVec3::Y),
        ("V", DVec3::NEG_Y),
        ("CR", DVec3::Z),
        ("R", DVec3::Z),
        ("CD", DVec3::NEG_Z),
    ];
    let is_quadruped = groups.top.code(tags::ANATOMICAL_ORIENTATION_TYPE) == "QUADRUPED";
    let known = if is_quadruped { &QUADRUPED[..] } else { &BIPED };
    let direction = |letters: &str| known.iter().find(|it| letters.trim().starts_with(it.0)).map(|it| it.1);
    let letters = groups.code(tags::PATIENT_ORIENTATION_IN_FRAME_SEQUENCE, tags::PATIENT_ORIENTATION);
    let (row, column) = letters.split_once('\\')?;
    axes(direction(row)?, direction(column)?)
}

/// For each frame of a file in which one orientation does not hold for all; else `None`.
pub fn of_frames(data: &DataSet, frame_count: usize) -> Option<Vec<Sides>> {
    let first = lettered(Groups::of_frame(data, 0));
    let sides = if is_planar_nuclear(data) {
        of_detectors(data, frame_count, first)
    } else {
        of_angles(data, frame_count, first)
    };
    sides.iter().any(|&own| own != first).then_some(sides)
}

/// A detector states how it lay at the start, so the later views of a rotation have no letters (C.8.4.11).
fn of_detectors(data: &DataSet, frame_count: usize, first: Sides) -> Vec<Sides> {
    let detectors = data.items(tags::DETECTOR_INFORMATION_SEQUENCE);
    let [numbers, views] =
        [tags::DETECTOR_VECTOR, tags::ANGULAR_VIEW_VECTOR].map(|tag| data.list(tag).unwrap_or_default());
    let rotates = has_type(data, "TOMO") || has_type(data, "GATED TOMO");
    let of_frame = |frame: usize| {
        let is_lone = frame == 0 || detectors.len() < 2;
        let number = numbers.get(frame).map(|&number| number as usize).or(is_lone.then_some(1))?;
        let detector = detectors.get(number.checked_sub(1)?);
        let own = detector.and_then(|it| axes_of(it.array(tags::IMAGE_ORIENTATION_PATIENT).ok()??));
        let is_at_start = !rotates || views.get(frame).map_or(frame == 0, |&view| view == 1.0);
        own.or(first.filter(|_| number == 1)).filter(|_| is_at_start)
    };
    (0..frame_count).map(of_frame).collect()
}

/// Patient Orientation is that of the first frame (C.8.7.1.1.9), unless each has its own.
fn of_angles(data: &DataSet, frame_count: usize, first: Sides) -> Vec<Sides> {
    let list = |tag| data.list(tag).unwrap_or_default();
    let vectors = [
        tags::POSITIONER_PRIMARY_ANGLE_INCREMENT,
        tags::POSITIONER_SECONDARY_ANGLE_INCREMENT,
        tags::FRAME_PRIMARY_ANGLE_VECTOR,
        tags::FRAME_SECONDARY_ANGLE_VECTOR,
    ]
    .map(list);
    let is_vague = data.code(tags::POSITIONER_MOTION) == "DYNAMIC" && vectors.iter().all(Vec::is_empty);
    let angle = |frame, tag: Tag| Groups::of_frame(data, frame).hint(tags::POSITIONER_POSITION_SEQUENCE, tag);
    let has_turned = |frame: usize| {
        // A lone increment is the mean from frame to frame (C.8.7.5.1.3).
        let listed = vectors.iter().map(|degrees| match degrees[..] {
            [each] => each * frame as f64,
            _ => degrees.get(frame).or(degrees.last()).map_or(0.0, |own| own - degrees[0]),
        });
        let own = [tags::POSITIONER_PRIMARY_ANGLE, tags::POSITIONER_SECONDARY_ANGLE];
        let own = own.into_iter().filter_map(|tag| Some(angle(frame, tag)? - angle(0, tag)?));
        frame > 0 && (is_vague || listed.chain(own).any(|degrees| degrees.abs() > SAME_VIEW_DEGREES))
    };
    let of_frame = |frame| match Groups::of_frame(data, frame) {
        groups if groups.has_own(tags::PATIENT_ORIENTATION_IN_FRAME_SEQUENCE) => lettered(groups),
        _ => first.filter(|_| !has_turned(frame)),
    };
    (0..frame_count).map(of_frame).collect()
}
