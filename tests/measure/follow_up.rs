//! Axes, Cobb angles, RECIST sums and enhancement.

use glam::{DVec3, dvec3};
use tomolens::measure::recist::{Response, Target, assess};
use tomolens::measure::{Enhancement, Shape};

fn target(is_node: bool, diameters_mm: &[f64]) -> Target {
    Target { is_node, diameters_mm: diameters_mm.iter().map(|&mm| (mm >= 0.0).then_some(mm)).collect() }
}

fn responses(targets: &[Target]) -> Vec<Response> {
    assess(targets).iter().skip(1).map(|it| it.response).collect()
}

#[test]
fn a_sum_is_judged_against_its_baseline_and_its_nadir() {
    use Response::*;
    let targets = [target(false, &[40.0, 30.0, 24.0, 28.0, 31.0]), target(true, &[20.0, 13.0, 11.0, 13.0, 11.0])];
    let found = assess(&targets).into_iter().map(|it| (it.sum_mm, it.nadir_mm, it.response));
    // 42 is still 30% below the baseline, but also 20% and 5 mm above the nadir.
    let expected = [
        (60.0, 60.0, Baseline),
        (43.0, 60.0, Stable),
        (35.0, 43.0, Partial),
        (41.0, 35.0, Partial),
        (42.0, 35.0, Progressive),
    ];
    assert_eq!(Vec::from_iter(found), expected);

    assert_eq!(responses(&[target(false, &[12.0, 16.9, 17.0])]), [Stable, Progressive]);
    assert_eq!(
        responses(&[target(false, &[20.0, 0.0, 0.0, 2.0]), target(true, &[16.0, 10.0, 9.9, 9.0])]),
        [Partial, Complete, Progressive]
    );
    assert_eq!(responses(&[target(true, &[16.0, 3.0, 9.0])]), [Complete, Complete]);
}

#[test]
fn a_missing_target_never_looks_like_a_response() {
    let targets = [target(false, &[20.0, 20.0, 21.0, 50.0]), target(false, &[20.0, -1.0, 20.0, -1.0])];
    assert_eq!(responses(&targets), [Response::NotEvaluable, Response::Stable, Response::Progressive]);
}

#[test]
fn a_cobb_angle_does_not_depend_on_the_way_its_lines_were_drawn() {
    let (sine, cosine) = 35_f64.to_radians().sin_cos();
    let (a, b, c) = (DVec3::ZERO, DVec3::X * 30.0, dvec3(4.0, 0.0, -80.0));
    let d = c + dvec3(cosine, 0.0, sine) * 25.0;
    for ends in [[a, b, c, d], [b, a, c, d], [d, c, a, b]] {
        assert!((Shape::Cobb(ends).sizes().angle_degrees.unwrap() - 35.0).abs() < 1e-9);
    }
}

#[test]
fn axes_keep_their_right_angle_whichever_end_is_dragged() {
    let drawn = Shape::Axes([DVec3::ZERO, DVec3::X * 20.0, dvec3(7.0, -4.0, 0.0), dvec3(11.0, 5.0, 0.0)]).squared();
    assert_eq!(drawn.sizes().axes_mm(), Some([20.0, 9.0]));
    for handle in 0..4 {
        let dragged = drawn.clone().dragged(handle, dvec3(13.0, 21.0, 0.0));
        let &[a, b, c, d] = dragged.points() else { panic!() };
        assert!((b - a).dot(d - c).abs() < 1e-9 && dragged.points()[handle] == dvec3(13.0, 21.0, 0.0));
        assert!(dragged.sizes().axes_mm().is_some_and(|[long, short]| long >= short));
    }
}

#[test]
fn wash_in_leads_to_the_peak_and_wash_out_from_it() {
    let found = Enhancement::of(&[100.0, 260.0, 260.0, 210.0].map(Some));
    assert_eq!(found, Some(Enhancement { baseline: 100.0, peak_phase: 1, wash_in: 160.0, wash_out: 50.0 }));
    assert_eq!([Enhancement::of(&[Some(1.0)]), Enhancement::of(&[Some(1.0), None, Some(2.0)])], [None; 2]);
}
