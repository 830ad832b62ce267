use std::f64::consts::PI;

use glam::{DVec3, Vec3, Vec3Swizzles};
use tomolens::mesh::{Contact, Defects, Deviation, Figures, Mesh};

use crate::volumes::axial;
use crate::{CENTER, assert_near, border, bowl, sphere, surface};

fn tetrahedron(sides: Vec3) -> [[Vec3; 3]; 4] {
    let ([x, y, z], o) = (Vec3::AXES.map(|axis| axis * sides), Vec3::ZERO);
    [[o, y, x], [o, x, z], [o, z, y], [x, y, z]]
}

#[test]
fn a_tetrahedron_has_its_figures() {
    let figures = Figures::of(&Mesh::from_corners(tetrahedron(Vec3::new(2.0, 3.0, 6.0))));
    assert_eq!((figures.triangles, figures.vertices, figures.parts, figures.cavities), (4, 4, 1, 0));
    assert_eq!(figures.size_mm, Vec3::new(2.0, 3.0, 6.0));
    assert_near(figures.volume_mm3, 6.0, 1e-9, "volume");
    assert_near(figures.area_mm2, 3.0 + 6.0 + 9.0 + 126f64.sqrt(), 1e-9, "area");
    assert!(figures.defects.is_none());
}

#[test]
fn holes_seams_and_pinches_are_counted() {
    let with = |other: Vec3| Defects::of(&Mesh::from_corners([tetrahedron(Vec3::ONE), tetrahedron(other)].concat()));
    assert_eq!(with(Vec3::new(-1.0, -1.0, 1.0)), Defects { crowded_edges: 1, ..Defects::default() });
    assert_eq!(with(Vec3::new(2.0, 2.0, 2.0)), Defects { pinched_vertices: 1, ..Defects::default() });
    assert_eq!(Defects::of(&bowl()), Defects { open_edges: border(&bowl()).len(), ..Defects::default() });
}

#[test]
fn a_fan_of_hundreds_is_sound() {
    let rim = |step: u32| glam::Vec2::from_angle((step % 300) as f32 / 300.0 * std::f32::consts::TAU).extend(0.0);
    let cones = (0..300).flat_map(|at| [[rim(at), rim(at + 1), Vec3::Z], [rim(at + 1), rim(at), -Vec3::Z]]);
    assert!(Defects::of(&Mesh::from_corners(cones)).is_none());
}

#[test]
fn spheres_lie_as_far_apart_as_their_radii() {
    let (deviation, distances) = Deviation::between(&sphere(10.0), &sphere(8.0), &mut |_| ());
    assert_near(deviation.volume_kept.unwrap(), 0.512, 0.005, "volume");
    assert_near(deviation.mean_mm, 2.0, 0.01, "mean");
    assert_near(deviation.largest_mm, 2.0, 0.06, "largest");
    distances.iter().for_each(|&distance| assert_near(distance.into(), 2.0, 0.06, "at a vertex"));
}

#[test]
fn the_largest_distance_sees_what_is_lost() {
    let ball = |point: DVec3| 6.0 - point.distance(CENTER);
    let with_speck = surface(axial(), |point| ball(point).max(2.0 - point.distance(CENTER + DVec3::Y * 15.0)));
    let (deviation, distances) = Deviation::between(&with_speck, &surface(axial(), ball), &mut |_| ());
    assert_near(deviation.largest_mm, 11.0, 0.3, "largest");
    assert!(distances.iter().all(|&distance| distance < 1e-4));
}

#[test]
fn curvature_is_that_of_a_ball_a_hollow_and_a_rod() {
    let hollow = surface(axial(), |point| (18.0 - point.length()).min(point.length() - 9.0));
    for (vertex, curvature) in hollow.vertices.iter().zip(hollow.mean_curvatures()) {
        let expected = if vertex.position_mm.length() > 13.0 { 1.0 / 18.0 } else { -1.0 / 9.0 };
        assert_near(curvature.into(), expected, 0.01, vertex);
    }
    assert_near(hollow.area_mm2(), 4.0 * PI * (324.0 + 81.0), 25.0, "area");
    let rod = surface(axial(), |point| 8.0 - point.xz().length());
    let shaft = rod.vertices.iter().zip(rod.mean_curvatures()).filter(|(vertex, _)| vertex.position_mm.y.abs() < 20.0);
    shaft.for_each(|(vertex, curvature)| assert_near(curvature.into(), 1.0 / 16.0, 0.01, vertex));
}

#[test]
fn a_pin_through_a_ball_overlaps_it_although_its_corners_lie_far_outside() {
    let ball = sphere(10.0);
    let contact = |sides, start: Vec3| {
        let pin = tetrahedron(sides).map(|corners| corners.map(|corner| corner + start + CENTER.as_vec3()));
        Contact::between(&Mesh::from_corners(pin), &ball, &mut |_| ()).0
    };
    let long = Vec3::new(90.0, 4.0, 4.0);
    assert_eq!(contact(long, Vec3::new(-30.0, 0.0, 0.0)), Contact::Overlapping);
    let [beside, within] = [contact(long, Vec3::new(-30.0, 13.0, 0.0)), contact(Vec3::ONE * 4.0, Vec3::ZERO)];
    assert!(matches!(beside, Contact::Apart(2.95..3.05)), "{beside:?}");
    assert!(matches!(within, Contact::Nested(5.95..6.05)), "{within:?}");
    // Both lie on one grid, so that rays from the one's vertices run along the other's edges.
    let nested = Contact::between(&ball, &sphere(7.0), &mut |_| ()).0;
    assert!(matches!(nested, Contact::Nested(2.9..3.05)), "{nested:?}");
}
