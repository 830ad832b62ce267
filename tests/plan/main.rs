//! Cuts and needles on shapes whose volumes and distances are known.
#![cfg(not(target_arch = "wasm32"))]

#[path = "../support/grids.rs"]
#[allow(dead_code)]
mod grids;
mod oracle;

use std::f64::consts::PI;

use glam::{DQuat, DVec3, dvec3};
use tomolens::measure::{Band, ellipse_points};
use tomolens::plan::{Applicator, Cut, CutKind, Needle, Parts, StrokeError, likely_lesion, resect};
use tomolens::segment::Mask;
use tomolens::volume::Grid;

use crate::grids::{anisotropic, assert_near, tilted, volume_of};

fn mask_of(grid: &Grid, inside: impl Fn(DVec3) -> bool) -> Mask {
    Mask::from_fn(grid.size(), |voxel| inside(grid.patient_from_voxel(DVec3::from_array(voxel.map(|it| it as f64)))))
}

fn ball(grid: &Grid, center: DVec3, radius_mm: f64) -> Mask {
    mask_of(grid, |point| point.distance(center) <= radius_mm)
}

fn axial(z: f64) -> Band {
    Band { point: DVec3::Z * z, axes: [DVec3::X, DVec3::Y], thickness_mm: 2.5 }
}

fn cut_of(kind: CutKind, strokes: impl IntoIterator<Item = Vec<DVec3>>) -> Cut {
    let blank = Cut { kind, ..Cut::default() };
    strokes.into_iter().fold(blank, |cut, points| cut.with_stroke(&axial(points[0].z), &points).unwrap())
}

fn circle(center: DVec3, radius_mm: f64) -> Vec<DVec3> {
    ellipse_points(center, [DVec3::X * radius_mm, DVec3::Y * radius_mm])
}

fn parts(cut: &Cut, organ: &Mask, watched: Option<&Mask>, grid: &Grid) -> Parts {
    resect(&cut.clone().sparing_most_of(organ, grid), (organ, grid), watched.map(|mask| (mask, grid)), &mut |_| ())
}

#[test]
fn short_lines_drawn_either_way_cut_a_ball_along_their_plane() {
    // The plane x = 6 + z / 4.
    let at = |y: f64, z: f64| dvec3(6.0 + z / 4.0, y, z);
    let strokes = [vec![at(-5.0, 19.0), at(4.0, 19.0)], vec![at(9.0, -21.0), at(0.0, -21.0), at(-3.0, -21.0)]];
    let cut = cut_of(CutKind::Across, strokes);
    for grid in [anisotropic(), tilted()] {
        let organ = ball(&grid, DVec3::ZERO, 18.0);
        let cap = mask_of(&grid, |point| point.length() <= 18.0 && point.x > 6.0 + point.z / 4.0);
        let found = parts(&cut, &organ, None, &grid);
        assert!(found.removed.difference(&cap).count() + cap.difference(&found.removed).count() < cap.count() / 200);
        assert_eq!(found.remaining, organ.difference(&found.removed));
        assert_eq!(parts(&Cut { is_swapped: true, ..cut.clone() }, &organ, None, &grid).removed, found.remaining);
    }
}

#[test]
fn three_outlines_give_a_leaning_cone() {
    let grid = anisotropic();
    let outlines =
        [(-21.0, 14.0), (19.0, 2.0), (-1.0, 8.0)].map(|(z, radius)| circle(dvec3(z / 4.0, -z / 2.5, z), radius));
    let found = parts(&cut_of(CutKind::Around, outlines), &mask_of(&grid, |_| true), None, &grid);
    // A frustum, and half a slice beyond each end.
    let expected_mm3 = PI * 40.0 * (14.0 * 14.0 + 14.0 * 2.0 + 2.0 * 2.0) / 3.0 + PI * (196.0 + 4.0) * 1.25;
    assert_near(found.removed.volume_ml(&grid) * 1000.0 / expected_mm3, 1.0, 0.01);
}

#[test]
fn the_margin_is_the_gap_between_the_lesion_and_the_cut_on_either_side() {
    let cut = cut_of(CutKind::Across, [vec![dvec3(4.0, -9.0, -1.0), dvec3(4.0, 9.0, -1.0)]]);
    for grid in [anisotropic(), tilted()] {
        let organ = mask_of(&grid, |_| true);
        for (x, margin_mm) in [(14.0, 5.0), (-9.0, 8.0), (6.5, 0.0)] {
            let lesion = ball(&grid, dvec3(x, 2.0, -1.0), 5.0);
            let margin = parts(&cut, &organ, Some(&lesion), &grid).margin.unwrap();
            // A column is 0.7 mm wide.
            assert_near(margin.length_mm(), margin_mm, if margin_mm == 0.0 { 0.0 } else { 0.7 });
            let beyond = lesion.intersection(&mask_of(&grid, |point| point.x > 4.0));
            assert_near(margin.removed_share, beyond.volume_ml(&grid) / lesion.volume_ml(&grid), 1e-9);
        }
    }
}

#[test]
fn a_stroke_replaces_that_of_its_slice_and_keeps_to_the_first_one_s_planes() {
    let cut = cut_of(CutKind::Around, [5.0, -5.0, 5.0].map(|z| circle(DVec3::Z * z, 8.0)));
    assert!(cut.strokes.len() == 2 && cut.is_valid());
    let coronal = Band { axes: [DVec3::X, -DVec3::Z], ..axial(0.0) };
    assert_eq!(cut.clone().with_stroke(&coronal, &[DVec3::ZERO, DVec3::X]), Err(StrokeError::NotParallel));
    assert_eq!(cut.with_stroke(&axial(0.0), &[DVec3::ZERO; 3]), Err(StrokeError::TooShort));
}

fn needle(target: DVec3, entry: DVec3, [zone_length_mm, zone_width_mm]: [f64; 2]) -> Needle {
    Needle { target, entry, applicator: Applicator { zone_length_mm, zone_width_mm, ..Applicator::default() } }
}

#[test]
fn a_needle_has_its_length_and_its_angles() {
    let outward = DQuat::from_rotation_z(35_f64.to_radians()) * DQuat::from_rotation_x(20_f64.to_radians()) * -DVec3::Y;
    let needle = needle(DVec3::ONE, DVec3::ONE + outward * 80.0, [40.0, 30.0]);
    assert!(outward.x > 0.0 && outward.z < 0.0, "it enters from the left, and from below");
    let found = dvec3(needle.length_mm(), needle.swing_degrees(), needle.tilt_degrees());
    assert!(found.abs_diff_eq(dvec3(80.0, 35.0, 20.0), 1e-9), "{found}");
}

#[test]
fn a_half_covered_lesion_reads_fifty_percent() {
    for grid in [anisotropic(), tilted()] {
        let center = dvec3(0.3, 1.0, -2.0);
        let (lesion, entry) = (ball(&grid, center, 15.0), dvec3(40.0, -60.0, 25.0));
        // An ellipsoid of half the lesion's volume, wholly within it.
        let width_mm = (30_f64.powi(3) / 2.0 / 26.0).sqrt();
        assert_near(needle(center, entry, [26.0, width_mm]).coverage(&lesion, &grid).unwrap(), 0.5, 0.005);
        // Two balls of one size share half their volume at 0.6946 radii.
        let beside = center + (entry - center).normalize() * 15.0 * 0.6946;
        assert_near(needle(beside, entry, [30.0; 2]).coverage(&lesion, &grid).unwrap(), 0.5, 0.005);
        assert_near(needle(center, entry, [40.0; 2]).coverage(&lesion, &grid).unwrap(), 1.0, 1e-9);
        assert_eq!(needle(entry, center, [40.0; 2]).coverage(&lesion, &grid), Some(0.0));
    }
}

#[test]
fn a_needle_crosses_what_its_shaft_touches_before_the_tip() {
    let grid = tilted();
    let track = needle(dvec3(10.0, 0.0, -9.0), dvec3(-40.0, 0.0, -9.0), [40.0, 30.0]).track(&grid);
    let walls = mask_of(&grid, |point| (-15.0..-10.0).contains(&point.x) || point.x > 5.0);
    let stretches = track.stretches_mm(&walls).concat();
    assert!(stretches.len() == 4 && stretches.iter().zip([25.0, 30.0, 45.0, 50.0]).all(|(a, b)| (a - b).abs() < 0.7));
    assert!(!track.stretches_mm(&mask_of(&grid, |point| point.y > 0.8)).is_empty());
    assert!(track.stretches_mm(&mask_of(&grid, |point| point.y > 2.0 || point.x > 11.0)).is_empty());
}

#[test]
fn the_zone_is_one_ellipsoid_in_slices_and_in_3d() {
    let mut needle = needle(dvec3(3.0, 1.0, 2.0), dvec3(40.0, -60.0, 25.0), [40.0, 24.0]);
    needle.applicator.zone_setback_mm = 7.0;
    let assert_on_zone = |point: DVec3| {
        let offset = point - (needle.target + needle.outward() * 7.0);
        let (along, across) = (offset.dot(needle.outward()), offset.reject_from(needle.outward()).length());
        assert_near((along / 20.0).hypot(across / 12.0), 1.0, 1e-5);
    };
    let section = needle.zone_section(&axial(10.0));
    assert!(section.len() > 20 && section.iter().all(|point| (point.z - 10.0).abs() < 1e-9));
    assert!(needle.zone_section(&axial(20.0)).is_empty());
    let mesh = needle.applicator.zone_mesh();
    let vertices = mesh.vertices.iter().map(|vertex| needle.pose().patient(vertex.position_mm.into()));
    vertices.chain(section).chain(needle.zone_silhouette(DVec3::X)).for_each(assert_on_zone);
    assert_near(mesh.volume_mm3() / 1000.0 / needle.applicator.zone_volume_ml(), 1.0, 0.02);
}

#[test]
fn the_skin_lies_beyond_the_lung_and_before_the_table() {
    let is_table = |point: DVec3| (18.0..21.0).contains(&point.x);
    let is_body = |point: DVec3| point.length() < 14.0 && !(4.0..9.0).contains(&point.x);
    let volume = volume_of(tilted(), |point| if is_body(point) || is_table(point) { 40.0 } else { -1000.0 });
    let (needle, table) = (needle(DVec3::ZERO, DVec3::X * 3.0, [40.0, 30.0]), mask_of(volume.grid(), is_table));
    let skin = needle.skin_point(volume.nearest_phase(0), -500.0, Some(&table)).unwrap();
    assert_near(skin.distance(DVec3::X * 14.0), 0.0, 0.5);
    assert_eq!(needle.skin_point(volume.nearest_phase(0), -2000.0, None), None);
}

#[test]
fn a_later_stroke_never_swaps_the_sides() {
    let grid = anisotropic();
    let (organ, line) = (ball(&grid, DVec3::ZERO, 18.0), |x, z, y: f64| [dvec3(x, y, z), dvec3(x, -y, z)]);
    let first = cut_of(CutKind::Across, [line(1.0, 19.0, 9.0).into()]).sparing_most_of(&organ, &grid);
    let cut = first.with_stroke(&axial(-21.0), &line(-9.0, -21.0, -9.0)).unwrap();
    let found = resect(&cut, (&organ, &grid), None, &mut |_| ());
    assert!(found.removed.count() > found.remaining.count());
    assert!(ball(&grid, DVec3::X * 12.0, 3.0).difference(&found.removed).is_empty());
}

#[test]
fn a_vessel_on_another_grid_is_spared_though_most_of_it_lies_beyond_the_organ() {
    let (grid, vessel_grid) = (anisotropic(), tilted());
    let organ = mask_of(&grid, |point| point.x.abs() < 15.0 && point.y < -5.0);
    // It leaves the organ 6 mm from the cut, and then crosses over.
    let vessel = mask_of(&vessel_grid, |it| {
        (it.z + 9.0).abs() < 5.0 && if it.y < 8.0 { (-2.0..0.0).contains(&it.x) } else { it.x > -2.0 }
    });
    let cut =
        cut_of(CutKind::Across, [vec![dvec3(6.0, -9.0, -1.0), dvec3(6.0, 9.0, -1.0)]]).sparing_most_of(&organ, &grid);
    let margin = resect(&cut, (&organ, &grid), Some((&vessel, &vessel_grid)), &mut |_| ()).margin.unwrap();
    assert_eq!(margin.removed_share, 0.0);
    assert_near(margin.length_mm(), 6.0, 0.7);
}

#[test]
fn a_bulge_that_is_cut_far_from_the_organ_has_no_margin_and_a_neighbour_is_never_removed() {
    let grid = anisotropic();
    let organ = mask_of(&grid, |point| point.x < -4.0);
    let margin = |line: [DVec3; 2], lesion: &Mask| {
        let cut = cut_of(CutKind::Across, [line.into()]);
        resect(&cut, (&organ, &grid), Some((lesion, &grid)), &mut |_| ()).margin.unwrap()
    };
    let [start, end] = [dvec3(-10.0, 25.0, -1.0), dvec3(16.0, 0.0, -1.0)];
    for line in [[start, end], [end, start]] {
        assert_eq!(margin(line, &ball(&grid, DVec3::X * 5.0, 12.0)).length_mm(), 0.0);
        assert_eq!(margin(line, &ball(&grid, dvec3(14.0, 18.0, 0.0), 5.0)).removed_share, 0.0);
    }
}

#[test]
fn a_needle_s_lesion_is_the_nearest_and_never_an_organ_or_a_vessel_beside_it() {
    let grid = anisotropic();
    let [left, right] = [9.0, -9.0].map(|x| ball(&grid, DVec3::X * x, 4.0));
    let [large, small] = [21.0, 16.0].map(|mm| ball(&grid, DVec3::ZERO, mm).difference(&left));
    let vessel = mask_of(&grid, |point| point.x.hypot(point.y - 10.0) < 2.0);
    let guess = |x: f64, masks: &[&Mask]| {
        likely_lesion(dvec3(x, 6.0, 0.0), &masks.iter().map(|&mask| (mask, &grid)).collect::<Vec<_>>())
    };
    assert_eq!(guess(1.0, &[&large, &vessel]), None);
    assert_eq!(guess(1.0, &[&large, &small, &vessel, &left, &right]), Some(3));
    assert_eq!(guess(-1.0, &[&large, &small, &vessel, &left, &right]), Some(4));
}
