//! Centrelines, lumens and curved reformats, on phantoms whose answers are known.
#![cfg(not(target_arch = "wasm32"))]

mod curves;
#[path = "../support/grids.rs"]
#[allow(dead_code)]
mod grids;
mod phantoms;

use glam::{DVec2, DVec3, dvec3};
use tomolens::path::{Field, Lumen, PathError, Profile, Straightening, centreline, dental_arch, straighten};
use tomolens::segment::Mask;
use tomolens::view::Curve;
use tomolens::volume::{Grid, Lattice, Volume};

use crate::grids::{assert_near, volume_of};
use crate::phantoms::{HALF_VOXEL_MM, Tube, grid, scan};

const TISSUE: (f64, f64) = (40.0, 25.0);
const BLOOD: f64 = 350.0;
const SEEDS: std::ops::Range<u64> = 0..4;

fn follow(field: &Field, ends: [DVec3; 2]) -> Result<(Curve, Profile), PathError> {
    let curve = Curve::through(&centreline(field, ends, &mut |_| ())?.points).unwrap();
    let profile = Profile::new(&curve, &Lumen::along(field, &curve).unwrap(), &[]);
    Ok((curve, profile))
}

fn values(volume: &Volume) -> Field<'_> {
    Field::new(volume.nearest_phase(0), None)
}

/// From clicks that are off its middle. Diameters count where `has_own_wall` holds.
#[track_caller]
fn assert_follows(field: &Field, tube: &Tube, has_own_wall: impl Fn(DVec3) -> bool) -> Profile {
    let ends = [30, tube.0.len() - 31];
    let click = |end: usize| {
        tube.0[end].0
            + (tube.0[end + 1].0 - tube.0[end - 1].0).normalize().any_orthonormal_vector() * 0.5 * tube.0[end].1
    };
    let (curve, profile) = follow(field, ends.map(click)).unwrap();
    let (mut off_mm, mut wrong_mm) = (0.0f64, 0.0f64);
    for (step, section) in profile.sections.iter().enumerate() {
        let point = curve.at(profile.place_of(step)).point;
        let (nearest, away_mm) = tube.nearest(point);
        off_mm = off_mm.max(away_mm);
        if has_own_wall(point) {
            wrong_mm = wrong_mm
                .max(section.as_ref().map_or(f64::MAX, |it| (it.diameter_mm() - 2.0 * tube.0[nearest].1).abs()));
        }
    }
    let wrong_share = curve.length_mm() / tube.length_mm(ends) - 1.0;
    let errors = format!("middle {off_mm:.2} mm, diameter {wrong_mm:.2} mm, length {:.2}%", 100.0 * wrong_share);
    println!("{errors}");
    assert!(off_mm < HALF_VOXEL_MM && wrong_mm < HALF_VOXEL_MM && wrong_share.abs() < 0.02, "{errors}");
    profile
}

#[test]
fn a_helix_is_followed_whether_it_holds_blood_or_air() {
    let helix = Tube::helix();
    for seed in SEEDS {
        assert_follows(
            &values(&scan(seed, TISSUE, &[(&helix, if seed < 3 { BLOOD } else { -1000.0 })])),
            &helix,
            |_| true,
        );
    }
}

#[test]
fn a_narrowing_in_a_bend_has_its_place_and_its_stenosis() {
    let bend = Tube::narrowed_bend();
    for seed in SEEDS {
        let profile = assert_follows(&values(&scan(seed, TISSUE, &[(&bend, BLOOD)])), &bend, |_| true);
        let narrowest = profile.narrowest().unwrap();
        assert_near(narrowest.place_mm, bend.length_mm([30, 160]), 1.5);
        assert_near(narrowest.stenosis(profile.suggested_reference().unwrap())[0], 60.0, 3.0);
    }
}

/// The branches part slowly and taper, or else at a sharp angle.
#[test]
fn a_fork_is_followed_into_the_branch_that_is_clicked() {
    for (seed, side) in SEEDS.zip([1.0, -1.0, -1.0, 1.0]) {
        let [own, other] = [side, -side].map(|side: f64| {
            Tube::new(|share| {
                let (x, radius_mm) = match seed < 2 {
                    true => (60.0 * (share - 0.4).max(0.0).powi(2), 4.5 - 1.5 * share),
                    false => (36.0 * (share - 0.5).max(0.0), 4.0),
                };
                (dvec3(side * x, 2.0, 32.0 - 60.0 * share), radius_mm)
            })
        });
        let volume = scan(seed, TISSUE, &[(&own, BLOOD), (&other, BLOOD)]);
        assert_follows(&values(&volume), &own, |point| !(-12.0..6.0).contains(&point.z));
    }
}

#[test]
fn a_side_branch_hardly_moves_the_middle_or_widens_the_lumen() {
    let trunk = Tube::straight(dvec3(-3.0, 2.0, 32.0), dvec3(1.0, -2.0, -32.0), 4.5);
    let branch = Tube::straight(dvec3(-1.0, 0.0, 0.0), dvec3(24.0, 5.0, -22.0), 3.0);
    for seed in SEEDS {
        assert_follows(&values(&scan(seed, TISSUE, &[(&trunk, BLOOD), (&branch, BLOOD)])), &trunk, |it| {
            !(-9.0..0.0).contains(&it.z)
        });
    }
}

#[test]
fn a_vessel_that_touches_bone_stays_out_of_it() {
    let vessel = Tube::new(|share| (dvec3(12.0 + 7.0 * (2.0 * share - 1.0).powi(2), 0.0, 60.0 * share - 30.0), 3.0));
    let bone = Tube::straight(dvec3(-2.0, 0.0, -25.0), dvec3(-2.0, 0.0, 25.0), 11.0);
    for (seed, hu) in SEEDS.zip([1200.0, 1200.0, 700.0, 400.0]) {
        assert_follows(&values(&scan(seed, TISSUE, &[(&vessel, BLOOD), (&bone, hu)])), &vessel, |_| true);
    }
}

#[test]
fn an_airway_with_a_thin_wall_is_told_from_the_lung() {
    let (lumen, lung) = (Tube::helix(), (-850.0, 30.0));
    let wall = Tube(lumen.0.iter().map(|&(point, radius_mm)| (point, radius_mm + 2.0)).collect());
    assert_follows(&values(&scan(1, lung, &[(&wall, 0.0), (&lumen, -1000.0)])), &lumen, |_| true);
}

#[test]
fn a_segment_is_followed_where_the_values_show_nothing() {
    let (bend, blank) = (Tube::narrowed_bend(), scan(0, TISSUE, &[]));
    let shown = scan(0, (0.0, 0.0), &[(&bend, 1000.0)]);
    let mask = Mask::from_fn(grid(0).size(), |[x, y, z]| shown.nearest_phase(0).slices[z].value(y * 101 + x) > 500.0);
    let field = Field::new(blank.nearest_phase(0), Some(&mask));
    let (curve, profile) = follow(&field, [30, 370].map(|end| bend.0[end].0)).unwrap();
    assert_near(curve.length_mm() / bend.length_mm([30, 370]), 1.0, 0.02);
    assert_near(profile.narrowest().unwrap().diameter_mm(), 4.0, 0.5);
    assert_eq!(follow(&field, [bend.0[30].0, DVec3::NEG_X * 20.0]).err(), Some(PathError::NotInSegment(1)));
}

#[test]
fn what_nothing_joins_is_refused_even_across_a_bone() {
    let [left, right] = [13.0, -13.0].map(|x| Tube::straight(dvec3(x, 0.0, -30.0), dvec3(x, 0.0, 30.0), 3.0));
    let volume =
        scan(1, TISSUE, &[(&left, BLOOD), (&right, BLOOD), (&Tube::straight(DVec3::ZERO, DVec3::Z, 10.0), 1200.0)]);
    let error = |from, to| follow(&values(&volume), [from, to]).err();
    let (on_left, on_right) = (dvec3(13.0, 0.0, 20.0), dvec3(-13.0, 0.0, -20.0));
    assert_eq!(error(on_left, on_right), Some(PathError::NotJoined));
    assert_eq!(error(on_left, dvec3(0.0, 28.0, 0.0)), Some(PathError::NoLumen(1)));
    assert_eq!(error(DVec3::X * 500.0, on_left), Some(PathError::Outside(0)));
    assert_eq!(error(on_left, on_left), Some(PathError::TooShort));
}

#[test]
fn an_oval_lumen_has_its_two_diameters_and_a_correction_counts_where_the_path_crosses_it() {
    let volume = volume_of(grid(1), |point| {
        40.0 + 300.0 / (1.0 + ((DVec2::new(point.x / 2.0, point.y).length() - 4.0) / 0.3).exp())
    });
    let (curve, profile) = follow(&values(&volume), [DVec3::Z * 20.0, DVec3::Z * -20.0]).unwrap();
    let middle = profile.at(20.0).unwrap();
    assert_near(middle.least_mm, 8.0, HALF_VOXEL_MM);
    assert_near(middle.greatest_mm, 16.0, HALF_VOXEL_MM);
    assert_near(middle.area_mm2, std::f64::consts::PI * 32.0, 4.0);

    let lumen = Lumen::along(&values(&volume), &curve).unwrap();
    let halved = |shift: DVec3| {
        Vec::from_iter(middle.outline.iter().map(|it| curve.at(middle.place_mm).point + it.extend(0.0) / 2.0 + shift))
    };
    let corrected = Profile::new(&curve, &lumen, &[halved(DVec3::ZERO), halved(DVec3::X * 30.0)]);
    assert_eq!(corrected.corrected_steps, [Some(profile.step_at(20.0)), None]);
    assert_near(corrected.narrowest().unwrap().area_mm2, middle.area_mm2 / 4.0, 0.05);
    assert_eq!((corrected.narrowest().unwrap().place_mm, corrected.at(2.0)), (middle.place_mm, profile.at(2.0)));
}

#[test]
fn a_route_through_tissue_that_is_faintly_like_the_vessel_is_refused() {
    let [upper, lower] = [1.0, -1.0].map(|side| Tube::straight(DVec3::Z * 14.0 * side, DVec3::Z * 34.0 * side, 2.5));
    let volume = scan(
        0,
        (40.0, 10.0),
        &[(&Tube::straight(DVec3::X * -60.0, DVec3::X * 60.0, 13.0), 160.0), (&upper, BLOOD), (&lower, BLOOD)],
    );
    assert_eq!(follow(&values(&volume), [DVec3::Z * 27.0, DVec3::Z * -27.0]).err(), Some(PathError::NotJoined));
}

#[test]
fn a_path_within_one_bulge_runs_from_click_to_click() {
    let volume = scan(0, TISSUE, &[(&Tube::new(|share| (DVec3::Z * 0.1 * share, 14.0)), BLOOD)]);
    let (curve, profile) = follow(&values(&volume), [DVec3::Z * 8.0, DVec3::Z * -8.0]).unwrap();
    assert_near(curve.length_mm(), 16.0, 0.3);
    assert_near(profile.widest().unwrap().diameter_mm(), 28.0, HALF_VOXEL_MM);
}

/// As the true lumen of a dissection: a disc of 8 mm radius, less one of 19 mm that leaves 5.5 mm of it.
#[test]
fn a_crescent_is_measured_with_its_horns() {
    let depth_mm = |it: DVec2| (8.0 - it.length()).min(it.distance(DVec2::Y * 16.5) - 19.0);
    let volume = volume_of(grid(0), |point| 40.0 + 300.0 / (1.0 + (-depth_mm(point.truncate()) / 0.25).exp()));
    let (_, profile) = follow(&values(&volume), [20.0, -20.0].map(|z| dvec3(0.0, -5.0, z))).unwrap();
    let cells = (0..160_000).map(|at| DVec2::new(f64::from(at % 400), f64::from(at / 400)) * 0.05 - 10.0);
    let area_mm2 = cells.filter(|&it| depth_mm(it) > 0.0).count() as f64 * 0.0025;
    assert_near(profile.at(20.0).unwrap().area_mm2 / area_mm2, 1.0, 0.1);
}

/// The path bends forwards and back. A marker runs along its left, and a fainter one in front of it.
#[test]
fn straightening_keeps_the_left_on_the_left_and_mirrors_nothing() {
    let beside =
        |offset: DVec3| Tube::new(|share| (dvec3(0.0, 4.0 * (6.0 * share).sin(), 56.0 * share - 28.0) + offset, 2.0));
    let volume = scan(1, (0.0, 0.0), &[(&beside(DVec3::X * 8.0), 1000.0), (&beside(DVec3::Y * -8.0), 400.0)]);
    let mut points = Vec::from_iter(beside(DVec3::ZERO).0.into_iter().skip(20).step_by(30).map(|(point, _)| point));
    for _ in 0..2 {
        points.reverse();
        let curve = Curve::through(&points).unwrap();
        let straight =
            straighten(&volume, &curve, Straightening { width_mm: 30.0, step_mm: 0.5 }, &mut |_| ()).unwrap();
        let (grid, info) = (straight.grid(), &straight.info);
        assert!(info.straightened && info.unoriented && !grid.is_mirrored() && grid.column_step() == DVec3::X * 0.5);
        assert_eq!(grid.size(), [60, 60, (curve.length_mm() / 0.5) as usize + 1]);
        for along_mm in [5.0, 15.0, 25.0, 35.0, 45.0] {
            let at = |offset: DVec3| straight.nearest_phase(0).probe(curve.ahead() * along_mm + offset).unwrap().value;
            assert!(
                at(DVec3::X * 8.0) > 900.0
                    && at(DVec3::Y * -7.7) > 300.0
                    && at(DVec3::X * -8.0) + at(DVec3::Y * 8.0) < 10.0
            );
        }
    }
    let vast = straighten(
        &volume,
        &Curve::through(&points).unwrap(),
        Straightening { width_mm: 1e4, step_mm: 0.01 },
        &mut |_| (),
    );
    assert_eq!(vast.err(), Some(PathError::TooLarge));
}

/// A jaw that is turned by ten degrees, under a skull's vault.
#[test]
fn the_dental_arch_follows_the_jaw_and_a_vault_alone_has_none() {
    let turn = glam::DQuat::from_rotation_z(10f64.to_radians());
    let jaw =
        Tube::new(|share| (turn * dvec3(98.0 * share - 49.0, 102.0 * (2.0 * share - 1.0).powi(2) - 60.0, 0.0), 5.0));
    let steps = glam::DAffine3::from_scale_rotation_translation(
        DVec3::splat(2.5),
        Default::default(),
        dvec3(-90.0, -100.0, -70.0),
    );
    let head = |has_jaw: bool| {
        volume_of(Grid::regular(Lattice { size: [72, 80, 70], patient_from_voxel: steps }).unwrap(), |point| {
            let is_vault = ((point - dvec3(0.0, 5.0, 45.0)) / dvec3(70.0, 88.0, 55.0)).length() - 1.0;
            let is_jaw = has_jaw && (point.z + 40.0).abs() < 16.0 && jaw.nearest(point.with_z(0.0)).1 < 5.0;
            if is_jaw || is_vault.abs() < 0.05 { 1100.0 } else { 30.0 }
        })
    };
    let arch = dental_arch(head(true).nearest_phase(0), &mut |_| ()).unwrap();
    assert!(
        arch.iter().all(|point| jaw.nearest(point.with_z(0.0)).1 < 2.5 && (point.z + 40.0).abs() < 10.0),
        "{arch:?}"
    );
    assert!(arch[0].x < -40.0 && arch[arch.len() - 1].x > 30.0);
    assert_eq!(dental_arch(head(false).nearest_phase(0), &mut |_| ()), Err(PathError::NoJaw));
}

/// As in the sinuses of an aortic root.
#[test]
fn a_path_that_begins_in_a_lopsided_bulge_has_no_hook() {
    let vessel = Tube::straight(dvec3(0.0, 0.0, 14.0), dvec3(0.0, 0.0, -32.0), 4.5);
    let sinuses = [(7.0, 0.0, 17.0), (-4.0, 5.0, 21.0)].map(|middle| Tube(vec![(middle.into(), 9.0); 2]));
    for seed in SEEDS {
        let volume = scan(seed, TISSUE, &[(&vessel, BLOOD), (&sinuses[0], BLOOD), (&sinuses[1], BLOOD)]);
        let (curve, _) = follow(&values(&volume), [dvec3(2.0, -1.0, 19.0), dvec3(0.0, 0.0, -25.0)]).unwrap();
        let step = |mm: f64| curve.at(mm + 1.0).point - curve.at(mm).point;
        let tightest = (0..8).map(|mm| step(mm.into()).angle_between(step(f64::from(mm + 1)))).fold(0.0, f64::max);
        assert!(1.0 / tightest > 9.0, "it bends with a radius of {:.1} mm", 1.0 / tightest);
    }
}
