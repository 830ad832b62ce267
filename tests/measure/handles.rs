//! What each view shows of a shape, and what its handles do.

use glam::{DVec2, DVec3, dvec2, dvec3};
use tomolens::measure::{Band, Kind, Label, Shape, place_labels};

use crate::grids::assert_near;

const AXIAL: [DVec3; 2] = [DVec3::X, DVec3::Y];

fn band(z: f64) -> Band {
    Band { point: DVec3::Z * z, axes: AXIAL, thickness_mm: 2.0 }
}

fn drawn(kind: Kind) -> Shape {
    let points = [dvec3(1.0, 2.0, 0.0), dvec3(25.0, 4.0, 0.0), dvec3(21.0, 12.0, 0.0), dvec3(22.0, 0.0, 0.0)];
    Shape::through(kind, &points[..3], AXIAL).or(Shape::through(kind, &points, AXIAL)).unwrap()
}

#[test]
fn every_shape_shows_with_its_handles_where_it_was_drawn_and_not_far_from_there() {
    for shape in Kind::OFFERED.map(drawn) {
        assert!(shape.section(&band(0.0)).is_some_and(|outline| !outline.handles.is_empty()), "{shape:?}");
        assert_eq!(shape.section(&band(30.0)), None);
        let across = Band { point: shape.focus(), axes: [DVec3::Y, -DVec3::Z], thickness_mm: 1.0 };
        assert!(shape.section(&across).is_some(), "{shape:?}");
    }
}

#[test]
fn a_handle_goes_where_it_is_dragged() {
    for shape in Kind::OFFERED.map(drawn) {
        for (index, &from) in shape.handles(DVec3::X).iter().enumerate() {
            let to = from + (from - shape.focus()).normalize_or(DVec3::X) * 3.0;
            let dragged = shape.clone().dragged(index, to);
            assert!(dragged.is_valid() && dragged.handles(DVec3::X)[index].distance(to) < 1e-9, "{shape:?} {index}");
        }
        assert_eq!(shape.clone().dragged(99, DVec3::ONE), shape);
    }
}

#[test]
fn a_flat_region_keeps_its_plane_and_its_far_corner() {
    let dragged = drawn(Kind::Rectangle).dragged(2, dvec3(31.0, 22.0, 9.0));
    assert_eq!(dragged.handles(DVec3::X)[..3], [dvec3(1.0, 2.0, 0.0), dvec3(31.0, 2.0, 0.0), dvec3(31.0, 22.0, 0.0)]);
}

#[test]
fn a_slice_shows_its_own_section_of_what_passes_through_it() {
    let circle = Shape::Sphere { center: DVec3::ZERO, radius_mm: 5.0 }.section(&band(3.0)).unwrap();
    circle.lines.iter().for_each(|line| assert_near(line[0].distance(DVec3::Z * 3.0), 4.0, 1e-9));
    let line = Shape::Distance([DVec3::ZERO, dvec3(20.0, 0.0, 10.0)]).section(&band(5.0)).unwrap();
    assert_eq!(line.lines, [[dvec3(8.0, 0.0, 4.0), dvec3(12.0, 0.0, 6.0)]]);
    assert!(line.faint_lines.len() == 1 && line.handles.iter().all(|handle| handle.is_off_plane));
}

#[test]
fn shapes_that_nobody_could_draw_are_not_valid() {
    let pose = *drawn(Kind::Box).pose().unwrap();
    let shapes = [
        Shape::Polyline(Vec::new()),
        Shape::Probe(DVec3::NAN),
        Shape::Sphere { center: DVec3::ZERO, radius_mm: -1.0 },
        Shape::Freehand { pose, points_mm: vec![DVec2::ZERO; 2] },
        Shape::Box { pose, half_mm: DVec3::splat(1e300) },
    ];
    assert!(!shapes.iter().any(Shape::is_valid));
}

#[test]
fn labels_keep_clear_of_each_other_and_stay_in_the_view() {
    let (size_px, view_px) = (dvec2(90.0, 40.0), dvec2(400.0, 300.0));
    let anchors = [dvec2(200.0, 150.0), dvec2(203.0, 152.0), dvec2(198.0, 149.0), dvec2(398.0, 3.0), dvec2(-50.0, 9.0)];
    let places = place_labels(&anchors.map(|anchor| Label { anchors_px: vec![anchor], size_px }), &[], view_px);
    let corners: Vec<_> = places.iter().map_while(|&place| place).collect();
    assert_eq!(corners.len(), 4);
    for (index, &corner) in corners.iter().enumerate() {
        assert!(corner.min_element() >= 0.0 && (corner + size_px).cmple(view_px).all());
        assert!(corners[..index].iter().all(|&other| (corner - other).abs().cmpge(size_px).any()), "{corners:?}");
    }
}
