use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use tomolens::mesh::{Figures, Keep, Mesh, Parts};

use crate::volumes::{axial, grid};
use crate::{assert_near, surface};

const BIG: DVec3 = DVec3::new(-8.0, 0.0, 0.0);
const MIDDLE: DVec3 = DVec3::new(14.0, 0.0, 0.0);
const SMALL: DVec3 = DVec3::new(13.0, 10.0, 6.0);
/// In line with the big cavity, the ball that floats in it and the middle ball, so that a ray meets them all.
const BUBBLE: DVec3 = DVec3::new(-18.0, 0.0, 0.0);

/// Balls of radius 14, 4 and 3. The first has cavities of 7 and 2, and a ball of 5 in the larger.
fn balls() -> Mesh {
    surface(grid([81, 45, 41], [DVec3::X * 0.6, DVec3::Y * 0.7, DVec3::Z * 0.8]), |point| {
        let ball = |center: DVec3, radius: f64| radius - point.distance(center);
        let hollow = ball(BIG, 14.0).min(-ball(BIG, 7.0)).min(-ball(BUBBLE, 2.0));
        hollow.max(ball(BIG, 5.0)).max(ball(MIDDLE, 4.0)).max(ball(SMALL, 3.0))
    })
}

#[test]
fn each_choice_keeps_its_balls_and_cavities() {
    let balls = balls();
    let keeping = |keep| Parts { keep, ..Parts::ALL };
    let cases: [(Parts, &[f64]); 9] = [
        (Parts::ALL, &[14.0, -7.0, -2.0, 5.0, 4.0, 3.0]),
        (keeping(Keep::Largest(1)), &[14.0, -7.0, -2.0]),
        (keeping(Keep::Largest(2)), &[14.0, -7.0, -2.0, 5.0]),
        (Parts::largest(2), &[14.0, 4.0]),
        (Parts { fill_cavities: true, ..Parts::ALL }, &[14.0, 4.0, 3.0]),
        (Parts { least_mm3: 150.0, ..Parts::ALL }, &[14.0, -7.0, 5.0, 4.0]),
        (keeping(Keep::At(SMALL.as_vec3())), &[3.0]),
        (keeping(Keep::At(BUBBLE.as_vec3())), &[14.0, -7.0, -2.0]),
        (Parts { fill_cavities: true, ..keeping(Keep::At(Vec3::new(-8.0, 4.0, 0.0))) }, &[5.0]),
    ];
    for (parts, radii) in cases {
        let figures = Figures::of(&balls.with_parts(&parts));
        let cavities = radii.iter().filter(|&&radius| radius < 0.0).count();
        assert_eq!((figures.parts, figures.cavities), (radii.len() - cavities, cavities), "{parts:?}");
        let volume_mm3: f64 = radii.iter().map(|radius| 4.0 / 3.0 * PI * radius.powi(3)).sum();
        assert_near(figures.volume_mm3, volume_mm3, 0.002 * volume_mm3 + 8.0, parts);
        assert!(figures.defects.is_none());
    }
}

#[test]
fn a_mesh_that_is_inside_out_is_a_part_and_no_cavity() {
    let mut ball = crate::sphere(4.0);
    ball.triangles.iter_mut().for_each(|triangle| triangle.reverse());
    assert_eq!(ball.with_parts(&Parts::largest(1)), ball);
}

#[test]
fn the_air_around_a_body_is_dropped_and_the_air_in_it_stays() {
    // A body that ends within the scan lies in a cavity of the air; one that goes on is a tunnel through it.
    for length_mm in [20.0, 99.0] {
        let air = surface(axial(), |point| {
            let outside = (point / DVec3::new(18.0, 20.0, length_mm)).length() - 1.0;
            outside.max(1.0 - point.distance(DVec3::X * 4.0) / 6.0)
        });
        let inner = air.with_parts(&Parts { drop_surroundings: true, ..Parts::largest(1) });
        assert_near(inner.volume_mm3() / (4.0 / 3.0 * PI * 216.0), 1.0, 0.04, length_mm);
    }
}
