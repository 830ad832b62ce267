//! Region statistics against a plain loop over every voxel.

use glam::{DQuat, DVec2, DVec3, dvec2, dvec3};
use tomolens::measure::{Pose, Shape};
use tomolens::volume::{Calibration, Rescale, Volume};

use crate::grids::{anisotropic, assert_near, calibrated, centers, speckle, tilted, volume_of};

#[track_caller]
fn assert_holds(volume: &Volume, shape: &Shape, values: impl Iterator<Item = f64>) {
    let values: Vec<_> = values.collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64;
    let [min, max] = [f64::min, f64::max].map(|extreme| values.iter().copied().reduce(extreme).unwrap());
    let found = shape.figures(volume.nearest_phase(0)).values.unwrap();
    assert_eq!((found.count, found.min, found.max), (values.len() as u64, min, max), "{shape:?}");
    assert_near(found.mean, mean, 1e-9);
    assert_near(found.deviation, variance.sqrt(), 1e-9);
}

fn turned(origin: DVec3) -> Pose {
    Pose { origin, patient_from_local: DQuat::from_scaled_axis(dvec3(0.3, -0.4, 0.7)) }
}

type Inside = fn(DVec2) -> bool;

fn flat_regions(pose: Pose) -> [(Shape, Inside); 3] {
    let corners = [[-9.0, -8.0], [9.0, -8.0], [9.0, 1.0], [2.0, 1.0], [2.0, 8.0], [-9.0, 8.0]];
    [
        (Shape::Ellipse { pose, radii_mm: dvec2(12.0, 7.0) }, |at| (at / dvec2(12.0, 7.0)).length() <= 1.0),
        (Shape::Rectangle { pose, half_mm: dvec2(11.0, 6.0) }, |at| at.x.abs() <= 11.0 && at.y.abs() <= 6.0),
        (Shape::Freehand { pose, points_mm: corners.map(DVec2::from_array).into() }, |at| {
            at.x.abs() < 9.0 && at.y.abs() < 8.0 && (at.x < 2.0 || at.y < 1.0)
        }),
    ]
}

#[test]
fn solids_hold_the_voxels_whose_centres_they_contain() {
    for grid in [anisotropic(), tilted()] {
        let volume = volume_of(grid.clone(), speckle);
        // The second reaches out of the volume.
        for center in [dvec3(1.3, -2.1, 0.4), dvec3(-19.0, 21.0, 3.0)] {
            let inside = centers(&grid).filter(|point| point.distance(center) <= 11.0);
            assert_holds(&volume, &Shape::Sphere { center, radius_mm: 11.0 }, inside.map(speckle));
            let (pose, half_mm) = (turned(center), dvec3(12.0, 5.0, 8.0));
            let inside = centers(&grid).filter(|&point| pose.local(point).abs().cmple(half_mm).all());
            assert_holds(&volume, &Shape::Box { pose, half_mm }, inside.map(speckle));
        }
    }
}

#[test]
fn a_region_on_an_acquired_slice_holds_its_pixels_and_no_others() {
    for grid in [anisotropic(), tilted()] {
        let volume = volume_of(grid.clone(), speckle);
        let spin = DQuat::from_axis_angle(grid.normal(), 0.4);
        let axes = [grid.column_step(), grid.row_step()].map(|step| spin * step.normalize());
        let pose = Pose::new(grid.patient_from_voxel(dvec3(30.3, 22.6, 14.0)), axes);
        for (shape, inside) in flat_regions(pose) {
            let held = |&point: &DVec3| pose.local(point).z.abs() < 1e-6 && inside(pose.local(point).truncate());
            assert_holds(&volume, &shape, centers(&grid).filter(held).map(speckle));
        }
    }
}

#[test]
fn an_oblique_region_holds_one_voxel_of_each_line_that_pierces_it() {
    let grid = anisotropic();
    let (volume, pose) = (volume_of(grid.clone(), speckle), turned(dvec3(1.3, -2.1, 0.4)));
    for (shape, inside) in flat_regions(pose) {
        let hits = centers(&grid).take(64 * 48).map(|top| top - DVec3::Z * pose.local(top).z / pose.normal().z);
        let voxels = hits.filter(|&hit| inside(pose.local(hit).truncate()));
        assert_holds(&volume, &shape, voxels.map(|hit| volume.nearest_phase(0).probe(hit).unwrap().value));
    }
}

#[test]
fn a_region_between_two_columns_takes_one_of_them() {
    let grid = anisotropic();
    let pose = Pose::new(grid.patient_from_voxel(dvec3(20.5, 20.0, 10.0)), [DVec3::Y, -DVec3::Z]);
    let figures =
        Shape::Rectangle { pose, half_mm: dvec2(2.3, 2.6) }.figures(volume_of(grid, speckle).nearest_phase(0));
    assert_eq!(figures.values.unwrap().count, 5 * 3);
}

#[test]
fn values_are_rescaled_and_padding_is_left_out() {
    let rescale = Rescale::Linear { slope: -0.5, intercept: 40.0 };
    let calibration = Calibration { rescale, padding: Some([-2000.0; 2]), ..Calibration::default() };
    let volume =
        calibrated(tilted(), calibration, |point| if point.x + point.y > 6.0 { -2000.0 } else { speckle(point) });
    let grid = volume.grid();
    let inside = centers(grid).filter(|point| point.length() <= 10.0 && point.x + point.y <= 6.0);
    let sphere = Shape::Sphere { center: DVec3::ZERO, radius_mm: 10.0 };
    assert_holds(&volume, &sphere, inside.map(|point| 40.0 - 0.5 * speckle(point)));

    let voxel = grid.patient_from_voxel(dvec3(5.0, 7.0, 40.0));
    assert_holds(&volume, &Shape::Probe(voxel + 0.2), [40.0 - 0.5 * speckle(voxel)].into_iter());
    for far in [Shape::Probe(DVec3::splat(500.0)), sphere.moved(DVec3::X * -500.0)] {
        assert_eq!(far.figures(volume.nearest_phase(0)).values, None);
    }
}
