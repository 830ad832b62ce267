//! Volumes saved as NIfTI and opened again.

use dicom_dictionary_std::tags;
use glam::{DQuat, DVec3};
use tomolens::export::nifti;
use tomolens::volume::{PixelKind, Volume};

use crate::checks::*;
use crate::fixtures::dicom::Dicom;
use crate::opening::values;

fn saved(original: &Volume) -> Vec<u8> {
    nifti::write(original.clone().into()).unwrap().flatten().collect()
}

fn reopened(original: &Volume) -> Volume {
    volume([file("saved.nii", saved(original))])
}

fn kind(volume: &Volume) -> PixelKind {
    volume.phase(0).unwrap().slices[0].pixels().kind()
}

#[track_caller]
fn assert_same(copy: &Volume, original: &Volume) {
    assert_eq!(copy.phase_count(), original.phase_count());
    (0..copy.phase_count()).for_each(|phase| assert_eq!(values(copy, phase), values(original, phase)));
    let corners = [copy, original].map(|volume| volume.grid().lattice().corners());
    corners[0].into_iter().zip(corners[1]).for_each(|(copied, true_)| assert_near(copied, true_));
}

#[test]
fn an_oblique_series_keeps_its_type_scaling_phases_and_place_in_both_forms() {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.3, -2.0, 0.9));
    let original = series((0..6).map(|index| {
        (Dicom::slice(index.into()).oriented(turn * DVec3::X, turn * DVec3::Y))
            .at(turn * DVec3::new(4.0, 9.0, 3.0 * f64::from(index % 3)))
            .text(tags::RESCALE_SLOPE, 0.5)
            .text(tags::RESCALE_INTERCEPT, -1024)
    }));
    assert_same(&reopened(&original), &original);
    assert_eq!((kind(&reopened(&original)), original.phase_count()), (PixelKind::U16, 2));

    let mut without_sform = saved(&original);
    without_sform[254] = 0;
    assert_same(&volume([file("qform", without_sform)]), &original);
}

#[test]
fn a_tilt_is_saved_as_shear_and_mixed_scaling_as_floats() {
    let tilted = |z: i32| Dicom::slice(z.into()).oriented(DVec3::X, DVec3::new(0.0, 0.8, 0.6));
    let original = series((1..4).map(|z| tilted(z).text(tags::RESCALE_SLOPE, z)));
    assert_same(&reopened(&original), &original);
    assert_eq!((kind(&reopened(&original)), saved(&original)[252]), (PixelKind::F32, 0));
}

#[test]
fn uneven_gaps_are_resampled_linearly() {
    let copy = reopened(&series([0, 1, 2, 5].map(|z| Dicom::slice(z.into()).filled(30 * z))));
    let expected = [0.0, 30.0, 60.0, 90.0, 120.0, 150.0];
    assert_eq!(slice_values(&copy, 0).iter().map(|value| value.round()).collect::<Vec<_>>(), expected);
    assert_near(copy.grid().origins()[4], [-10.0, 20.0, 4.0]);
}

#[test]
fn colour_stays_colour_and_an_unknown_orientation_unknown() {
    let original = series([Dicom::palette()]);
    let copy = reopened(&original);
    assert_eq!((copy.phase(0).unwrap().slices, copy.info.unoriented), (original.phase(0).unwrap().slices, true));
}

#[test]
fn an_axis_too_long_for_the_format_is_refused() {
    let wide = series([Dicom::picture().pixels([40_000, 1], &vec![0; 40_000])]);
    assert!(nifti::write(wide.into()).unwrap_err().to_string().contains("40000"));
}
