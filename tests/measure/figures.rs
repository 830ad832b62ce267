//! Lengths, angles, areas and profiles, and how they are written down.

use std::f64::consts::PI;

use glam::{DVec2, DVec3, dvec2, dvec3};
use tomolens::measure::{Kind, Pose, Row, Shape, Units, profile, profile_csv, table_csv};
use tomolens::view::{Plane, SliceView};

use crate::grids::{anisotropic, assert_near, speckle, tilted, volume_of};

const AXIAL: [DVec3; 2] = [DVec3::X, DVec3::Y];

#[test]
fn clicks_on_the_acquired_image_give_true_lengths_and_angles() {
    for grid in [anisotropic(), tilted()] {
        let volume = volume_of(grid.clone(), speckle);
        let frame = SliceView::new(Plane::Acquired).frame(&grid, grid.middle(), dvec2(700.0, 500.0));
        let clicked = [[40.0, 5.0], [10.0, 5.0], [40.0, 25.0]].map(|[column, row]| {
            let point = grid.patient_from_voxel(dvec3(column, row, frame.page as f64));
            frame.patient_from_px(frame.px_from_patient(point))
        });
        let figures = |kind, points: &[DVec3]| {
            Shape::through(kind, points, [frame.right, frame.down]).unwrap().figures(volume.nearest_phase(0))
        };
        // 30 columns are 21 mm, and 20 rows 22 mm.
        assert_near(figures(Kind::Distance, &clicked[1..]).length_mm.unwrap(), 21_f64.hypot(22.0), 1e-9);
        assert_near(figures(Kind::Polyline, &clicked).length_mm.unwrap(), 21.0 + 21_f64.hypot(22.0), 1e-9);
        assert_near(figures(Kind::Angle, &clicked).angle_degrees.unwrap(), 22_f64.atan2(21.0).to_degrees(), 1e-9);
        assert_near(figures(Kind::Rectangle, &clicked[1..]).area_mm2.unwrap(), 21.0 * 22.0, 1e-9);
        assert_near(figures(Kind::Ellipse, &clicked[1..]).area_mm2.unwrap(), PI * 10.5 * 11.0, 1e-9);
        assert_near(figures(Kind::Freehand, &clicked).area_mm2.unwrap(), 21.0 * 11.0, 1e-9);
        assert_near(figures(Kind::Box, &clicked[1..]).volume_mm3.unwrap(), 21.0 * 22.0 * 21.0, 1e-9);
        assert_near(figures(Kind::Sphere, &clicked[..2]).volume_mm3.unwrap(), 4.0 / 3.0 * PI * 9261.0, 1e-6);
    }
}

#[test]
fn both_loops_of_a_figure_of_eight_count_as_area() {
    let points_mm = vec![DVec2::ZERO, dvec2(10.0, 8.0), dvec2(10.0, 0.0), dvec2(0.0, 8.0)];
    let shape = Shape::Freehand { pose: Pose::new(DVec3::ZERO, AXIAL), points_mm };
    assert_near(shape.figures(volume_of(anisotropic(), speckle).nearest_phase(0)).area_mm2.unwrap(), 40.0, 0.01);
}

#[test]
fn a_profile_has_each_acquired_voxel_on_its_way_once() {
    let grid = tilted();
    let volume = volume_of(grid.clone(), speckle);
    let at = |slice: usize| grid.patient_from_voxel(dvec3(20.0, 11.0, slice as f64));
    let samples = profile(volume.nearest_phase(0), &[at(30), at(40), at(40) + DVec3::X * 100.0]);
    let values: Vec<_> = samples.iter().map(|sample| sample.value).collect();
    assert_eq!(values[..11], Vec::from_iter((30..=40).map(|slice| Some(speckle(at(slice))))));
    assert_near(samples[8].distance_mm, 12.0, 0.1);
    assert_eq!((values.len(), values.last()), (11 + 43 + 1, Some(&None)));
    let text = profile_csv(&samples, &Units::of(&volume.info));
    assert!(text.starts_with("\u{feff}Distance (mm),Value (HU),X,Y,Z\r\n") && text.lines().count() == 56);
}

#[test]
fn labels_and_csv_follow_the_display_unit() {
    let volume = volume_of(anisotropic(), |point| if point.x < 0.0 { 1000.0 } else { 3000.0 });
    let shape = Shape::Rectangle { pose: Pose::new(dvec3(0.05, 0.0, -1.0), AXIAL), half_mm: dvec2(7.0, 5.5) };
    let (figures, units) =
        (shape.figures(volume.nearest_phase(0)), Units { unscaled: false, value: "SUV".into(), factor: 0.002 });
    assert_eq!(figures.label(&units), ["1.54 cm²", "4 ± 2 SUV", "min 2  max 6"]);
    let text = table_csv([Row { name: "Node", series: "PET", shape: &shape, figures, units }]);
    assert_eq!(text.lines().nth(1), Some("Node,Rectangle,PET,,,154,50,,14,11,,mm,4,2,2,6,SUV,200,0.05,0,-1"));
}

#[test]
fn names_that_a_spreadsheet_would_run_stay_text() {
    let volume = volume_of(anisotropic(), speckle);
    let shape = Shape::Distance([DVec3::ZERO, dvec3(-3.0, 4.0, 0.0)]);
    for (name, cell) in [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-2", "'-2"),
        ("a;=1+1", "\"a;=1+1\""),
        ("5\", left", "\"5\"\", left\""),
    ] {
        let (figures, units) = (shape.figures(volume.nearest_phase(0)), Units::of(&volume.info));
        let text = table_csv([Row { name, series: name, shape: &shape, figures, units }]);
        assert!(text.lines().nth(1).unwrap().starts_with(&format!("{cell},Distance,{cell},5,")), "{text}");
    }
}
