//! One volume less another.

use glam::{DAffine3, DVec3, dvec3};
use tomolens::compare::{CompareError, difference};
use tomolens::measure::Shape;
use tomolens::volume::{Suv, Volume};

use crate::grids::{anisotropic, assert_near, centers, speckle, tilted, volume_of};

fn less(first: &Volume, second: &Volume, shift: DVec3) -> Result<Volume, CompareError> {
    difference(first.nearest_phase(0), second.nearest_phase(0), DAffine3::from_translation(shift), &mut |_| ())
}

#[test]
fn on_one_grid_only_the_change_remains() {
    let uptake = |point: DVec3| if point.distance(dvec3(5.0, -3.0, 2.0)) < 8.0 { 300.0 } else { 0.0 };
    let (after, before) = (volume_of(tilted(), |point| speckle(point) + uptake(point)), volume_of(tilted(), speckle));
    let change = less(&after, &before, DVec3::ZERO).unwrap();
    assert!(centers(&tilted()).all(|point| change.nearest_phase(0).probe(point).unwrap().value == uptake(point)));
    assert_eq!((change.info.unit.as_str(), change.byte_count()), ("ΔHU", after.byte_count()));
}

#[test]
fn another_grid_is_interpolated_through_the_alignment_and_padded_beyond_its_end() {
    let (ramp, shift) = (|point: DVec3| point.dot(dvec3(100.0, -200.0, 300.0)), dvec3(9.0, 1.0, -2.0));
    let first = volume_of(anisotropic(), |point| ramp(point) + 50.0);
    let change = less(&first, &volume_of(tilted(), |point| ramp(point + shift)), shift).unwrap();
    let values = |center, radius_mm| Shape::Sphere { center, radius_mm }.figures(change.nearest_phase(0)).values;
    let middle = values(dvec3(5.0, 0.0, 0.0), 14.0).unwrap();
    // Both were rounded to whole numbers.
    [middle.min, middle.max].into_iter().for_each(|value| assert_near(value, 50.0, 1.0));
    assert_eq!(values(dvec3(-19.0, 0.0, 0.0), 3.0), None);
    assert_eq!(less(&first, &first, DVec3::splat(500.0)).err(), Some(CompareError::NoOverlap));
}

#[test]
fn equal_uptake_of_two_doses_is_no_change() {
    let pet = |background: f64, lesion_suv: f64| {
        let mut volume =
            volume_of(anisotropic(), |point| background * if point.length() < 8.0 { lesion_suv } else { 1.0 });
        (volume.info.unit, volume.info.suv) = ("Bq/ml".into(), Suv::Factor(1.0 / background));
        volume
    };
    let change = less(&pet(3700.0, 2.0), &pet(3000.0, 6.0), DVec3::ZERO).unwrap();
    assert_eq!(change.info.unit, "ΔSUV");
    for (point, expected) in [(DVec3::ZERO, -4.0), (DVec3::X * 15.0, 0.0)] {
        assert_near(change.nearest_phase(0).probe(point).unwrap().value, expected, 1e-6);
    }
}
