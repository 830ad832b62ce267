//! Rigid registration finds a known motion between two modalities.

use std::path::Path;

use glam::{DAffine3, DQuat, DVec3, dvec3};
use tomolens::compare::{CompareError, register};
use tomolens::volume::Volume;

use crate::grids::{anisotropic, speckle, tilted, volume_of};
use crate::opening::open;

/// 10 mm, and 10 degrees about `center`.
fn motion(center: DVec3, direction: DVec3, axis: DVec3) -> DAffine3 {
    let turn = DQuat::from_axis_angle(axis.normalize(), 10_f64.to_radians());
    DAffine3::from_rotation_translation(turn, center - turn * center + direction.normalize() * 10.0)
}

/// The same voxels, as a scanner with another frame of reference would place them.
fn moved(volume: &Volume, by: DAffine3) -> Volume {
    Volume::new(volume.info.clone(), volume.grid().moved(by), vec![volume.nearest_phase(0).slices.into()]).unwrap()
}

fn registered(fixed: &Volume, moving: &Volume) -> Result<DAffine3, CompareError> {
    let mut shares = Vec::new();
    let found =
        register(fixed.nearest_phase(0), moving.nearest_phase(0), DAffine3::IDENTITY, &mut |it| shares.push(it))?;
    assert!(shares.is_sorted() && shares.len() > 20 && shares.last() == Some(&1.0));
    Ok(found)
}

/// At the volume's corners, where it is greatest.
fn disagreement_mm(volume: &Volume, [one, other]: [DAffine3; 2]) -> f64 {
    let apart =
        volume.grid().lattice().corners().map(|it| one.transform_point3(it).distance(other.transform_point3(it)));
    apart.into_iter().fold(0.0, f64::max)
}

/// A body with three organs, whose four values are the modality's.
fn body(values: [f64; 4], point: DVec3) -> f64 {
    let parts = [
        (DVec3::ZERO, dvec3(19.0, 21.0, 26.0)),
        (dvec3(7.0, 5.0, 8.0), dvec3(6.0, 9.0, 11.0)),
        (dvec3(-8.0, -6.0, -5.0), dvec3(7.0, 5.0, 12.0)),
        (dvec3(4.0, -11.0, -9.0), dvec3(4.0, 4.0, 6.0)),
    ];
    let value = parts.into_iter().zip(values).fold(0.0, |around, ((center, radii), value)| {
        let depth_mm = (1.0 - ((point - center) / radii).length()) * radii.min_element();
        around + (value - around) * (0.5 + depth_mm / 2.0).clamp(0.0, 1.0)
    });
    value + speckle(point) / 50.0
}

#[test]
fn a_shift_and_a_turn_are_found_between_unlike_contrasts_on_unlike_grids() {
    let fixed = volume_of(anisotropic(), |point| body([1000.0, 1100.0, 1800.0, 300.0], point));
    let unmoved = volume_of(tilted(), |point| body([600.0, 1200.0, 100.0, 900.0], point));
    let by = motion(DVec3::ZERO, dvec3(2.0, -1.0, 2.0), dvec3(1.0, 2.0, 3.0));
    let found = registered(&fixed, &moved(&unmoved, by)).unwrap();
    assert_eq!(Some(disagreement_mm(&unmoved, [found * by, DAffine3::IDENTITY])).filter(|&mm| mm > 0.7), None);
}

#[test]
fn a_volume_of_one_value_is_refused() {
    let refusal = registered(&volume_of(anisotropic(), speckle), &volume_of(tilted(), |_| 7.0));
    assert!(matches!(refusal, Err(CompareError::Uniform(_))));
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn the_moved_mr_of_a_real_thigh_returns_to_within_a_voxel_of_its_place_on_the_ct() {
    // `test_with` decides as it compiles. Reading the variable so has cargo compile again when it changes.
    let root = option_env!("TOMOLENS_DATA").unwrap_or_default();
    let [ct, mr] = ["CT", "MR_T1"].map(|name| {
        let paths = Path::new(root).join("petct-sts001").join(name).join("image").read_dir().unwrap();
        let files = paths.map(|it| it.unwrap().path()).map(|it| (it.display().to_string(), std::fs::read(it).unwrap()));
        open(files).volumes.remove(0)
    });
    let (place, lattice) = (registered(&ct, &mr).unwrap(), mr.grid().lattice());
    let voxel_mm = lattice.spacing_mm().min(ct.grid().lattice().spacing_mm()).min_element();
    let center_mm = place.transform_point3(lattice.center()).distance(lattice.center());
    println!(
        "unmoved: {center_mm:.1} mm and {:.1} degrees",
        DQuat::from_affine3(&place).angle_between(DQuat::IDENTITY).to_degrees()
    );
    for (direction, axis) in [(DVec3::X, DVec3::Z), (DVec3::Z, DVec3::X), (dvec3(-1.0, 2.0, -2.0), DVec3::ONE)] {
        let by = motion(lattice.center(), direction, axis);
        let error_mm = disagreement_mm(&mr, [registered(&ct, &moved(&mr, by)).unwrap() * by, place]);
        println!("along {direction} and about {axis}: {error_mm:.3} mm, of a voxel of {voxel_mm:.2} mm");
        assert!(error_mm < voxel_mm);
    }
}
