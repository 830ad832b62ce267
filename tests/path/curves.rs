//! Curves, their frames, and the ribbons of curved views.

use std::f64::consts::PI;

use glam::{DVec2, DVec3, dvec3};
use tomolens::view::{Curve, Ribbon, Unfolding};

use crate::grids::assert_near;
use crate::phantoms::Tube;

const RADIUS_MM: f64 = 40.0;

fn helix() -> Curve {
    Curve::through(&Vec::from_iter(Tube::helix().0.into_iter().step_by(10).map(|(point, _)| point))).unwrap()
}

/// Half a ring in the coronal plane, from the head to the feet.
fn bend() -> Curve {
    let point = |step: u32| DVec2::from_angle(PI * f64::from(step) / 24.0) * RADIUS_MM;
    Curve::through(&Vec::from_iter((0..=24).map(point).map(|it| dvec3(it.y, 7.0, it.x)))).unwrap()
}

#[test]
fn a_curve_has_its_length_and_tortuosity_and_needs_two_places() {
    assert_near(helix().length_mm(), Tube::helix().length_mm([0, 400]), 0.1);
    assert_near(bend().tortuosity().unwrap(), PI / 2.0, 1e-3);
    assert_near(bend().place_of(dvec3(90.0, 0.0, 0.0)), PI / 2.0 * RADIUS_MM, 0.1);
    assert!(Curve::through(&[DVec3::X, DVec3::X]).is_none() && Curve::through(&[]).is_none());
    let back_and_forth = Curve::through(&[DVec3::ZERO, DVec3::X, DVec3::ZERO]).unwrap();
    assert!(
        back_and_forth.tortuosity().is_none()
            && back_and_forth.stations().iter().all(|it| it.patient_from_straight.is_normalized())
    );
}

#[test]
fn the_frame_does_not_twist_about_a_helix() {
    let curve = helix();
    let twist = (0..1000).map(|step| {
        let [from, to] = [step, step + 1].map(|it| curve.section_axes(curve.length_mm() * f64::from(it) / 1000.0));
        (to[0].dot(from[1]) - to[1].dot(from[0])) / 2.0
    });
    assert_near(twist.sum::<f64>().to_degrees(), 0.0, 0.5);
}

#[test]
fn a_ribbon_has_the_head_at_the_top_and_the_left_on_the_right_from_either_end() {
    let mut points = vec![dvec3(0.0, 0.0, 50.0), dvec3(3.0, 20.0, 0.0), dvec3(0.0, 5.0, -50.0)];
    for unfolding in [Unfolding::Straightened, Unfolding::Stretched, Unfolding::Straightened, Unfolding::Stretched] {
        if unfolding == Unfolding::Straightened {
            points.reverse();
        }
        let ribbon = Ribbon::along(&Curve::through(&points).unwrap(), unfolding, 0.0, 40.0);
        let marker = ribbon.flat_from_patient(dvec3(15.0, 9.0, 35.0));
        assert!(ribbon.is_upright && marker.x > 11.0 && marker.y < -30.0, "{marker}");
    }
}

#[test]
fn places_go_from_a_ribbon_to_the_patient_and_back() {
    for (unfolding, degrees) in
        [(Unfolding::Straightened, 0.0), (Unfolding::Straightened, 130.0), (Unfolding::Stretched, -70.0)]
    {
        let (curve, flat) = (bend(), DVec2::new(9.0, -21.0));
        let ribbon = Ribbon::along(&curve, unfolding, degrees, 40.0);
        assert!(ribbon.flat_from_patient(ribbon.patient_from_flat(flat)).abs_diff_eq(flat.extend(0.0), 0.03));
        assert!(
            ribbon.patient_from_flat(ribbon.trace_at(0.3)).abs_diff_eq(curve.at(0.3 * curve.length_mm()).point, 0.03)
        );
        let seen_mm: f64 = ribbon.trace.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        assert_near(seen_mm, curve.length_mm(), 0.01);
    }
}

#[test]
fn lengths_along_and_across_are_true_and_others_are_refused() {
    let (curve, ribbon) = (bend(), Ribbon::along(&bend(), Unfolding::Straightened, 0.0, 40.0));
    let length_mm = |from: [f64; 2], to: [f64; 2]| {
        let line = ribbon.true_line(&curve, [from, to].map(|flat| ribbon.patient_from_flat(flat.into())))?;
        Some(line.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f64>())
    };
    assert_near(length_mm([-12.0, 10.0], [15.0, 10.5]).unwrap(), 27.0, 0.05);
    assert_near(length_mm([0.0, -45.0], [0.0, 45.0]).unwrap(), 90.0, 0.1);
    // Beside the path, the line on the surface is a quarter longer than it looks.
    assert_near(length_mm([10.0, -45.0], [11.0, 45.0]).unwrap(), 90.0, 0.15);
    assert_eq!(length_mm([-15.0, -40.0], [15.0, 20.0]), None);
}
