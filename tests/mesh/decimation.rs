use glam::{DVec3, Vec3};
use tomolens::mesh::{Decimation, Defects, Deviation, Mesh};

use crate::volumes::axial;
use crate::{RADIUS_MM, assert_near, assert_sound, border, bowl, sphere, surface};

fn decimated(mesh: &Mesh, goal: Decimation) -> (Mesh, Deviation) {
    let result = mesh.decimated(goal, &mut |_| ());
    let (deviation, _) = Deviation::between(mesh, &result, &mut |_| ());
    (result, deviation)
}

#[test]
fn a_quarter_of_a_spheres_triangles_keep_its_volume_wherever_it_lies() {
    for shift in [Vec3::ZERO, Vec3::new(300.0, -900.0, 1700.0)] {
        let mut sphere = sphere(RADIUS_MM);
        sphere.vertices.iter_mut().for_each(|vertex| vertex.position_mm += shift);
        let (quarter, deviation) = decimated(&sphere, Decimation::Share(0.25));
        assert_near(quarter.triangles.len() as f64, sphere.triangles.len() as f64 / 4.0, 2.0, "triangles");
        assert_near(deviation.volume_kept.unwrap(), 1.0, 0.01, "volume");
        assert!(deviation.largest_mm < 0.12, "{deviation:?}");
        assert_sound(&quarter);
    }
}

#[test]
fn a_count_is_met_down_to_a_few_triangles() {
    let sphere = sphere(7.0);
    assert_eq!(decimated(&sphere, Decimation::Triangles(300)).0.triangles.len(), 300);
    assert_eq!(decimated(&sphere, Decimation::Triangles(u32::MAX)).0, sphere);
    let (least, _) = decimated(&sphere, Decimation::Triangles(0));
    assert!(least.triangles.len() <= 8 && least.volume_mm3() > 0.0);
    assert_sound(&least);
}

#[test]
fn a_largest_error_holds_and_flat_faces_go_first() {
    let half = DVec3::new(15.2, 11.3, 8.1);
    let brick = surface(axial(), |point| (half - point.abs()).min_element().max(6.0 - point.distance(half)));
    let counts = [0.02, 0.1, 0.5].map(|reach_mm| {
        let (result, deviation) = decimated(&brick, Decimation::ErrorMm(reach_mm));
        assert!((reach_mm / 2.0..=reach_mm * 1.001).contains(&deviation.largest_mm), "{reach_mm}: {deviation:?}");
        assert_sound(&result);
        result.triangles.len()
    });
    assert!(counts[0] < brick.triangles.len() / 3 && counts[1] < counts[0] && counts[2] < counts[1], "{counts:?}");
}

#[test]
fn the_border_of_a_hole_stays() {
    let bowl = bowl();
    let (result, _) = decimated(&bowl, Decimation::Share(0.4));
    assert!(result.triangles.len() < bowl.triangles.len() / 2);
    assert_eq!(border(&result), border(&bowl));
    assert_eq!(Defects::of(&result), Defects::of(&bowl));
}
