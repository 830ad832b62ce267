//! Anatomy in one click, on noisy phantoms with tilted and uneven slices.

use glam::{DVec3, dvec3};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::segment::{
    AnatomyCache, AnatomyError, Clicks, Mask, Reach, Scan, Structure, dissect, islands, live_wire, split_at_necks,
    threshold,
};
use tomolens::view::Dissection;
use tomolens::volume::{Grid, Volume, Window};

use crate::support::{awkward, dice, grid, mask, volume};

/// About 240 mm each way.
fn large_grid() -> Grid {
    grid([120, 112, 92], [2.0, 2.2], 8.0, |slice| if slice < 40 { 2.2 } else { 3.0 })
}

fn scan(grid: &Grid, unit: &str, noise: f64, value_at: impl Fn(DVec3) -> f64) -> Volume {
    let random = &mut SmallRng::seed_from_u64(1);
    let mut scan = volume(grid, |point| value_at(point) + random.random_range(-noise..noise));
    scan.info.unit = unit.into();
    scan
}

/// Below 1 inside.
fn in_ellipsoid(point: DVec3, center: DVec3, radii: DVec3) -> f64 {
    ((point - center) / radii).length()
}

fn in_rod(point: DVec3, [from, to]: [DVec3; 2], radius_mm: f64) -> bool {
    point.distance(from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)))
        < radius_mm
}

fn clicked(
    scan: &Volume,
    structure: Structure,
    include: &[DVec3],
    exclude: &[DVec3],
) -> Result<Vec<Mask>, AnatomyError> {
    let clicks = Clicks { include: include.into(), exclude: exclude.into() };
    AnatomyCache::default().find(Scan { phase: scan.nearest_phase(0), couch: None }, structure, &clicks, &mut |_| ())
}

fn found(scan: &Volume, structure: Structure) -> Result<Vec<Mask>, AnatomyError> {
    clicked(scan, structure, &[], &[])
}

#[track_caller]
fn assert_overlap(found: &Mask, grid: &Grid, least_dice: f64, truth: impl Fn(DVec3) -> bool) {
    let dice = dice(found, &mask(grid, truth));
    assert!(dice >= least_dice, "Dice {dice}");
}

const BRAIN_RADII: DVec3 = dvec3(62.0, 76.0, 56.0);
const BRAIN_CENTER: DVec3 = dvec3(4.0, -3.0, 25.0);

fn is_brain(point: DVec3) -> bool {
    in_ellipsoid(point, BRAIN_CENTER, BRAIN_RADII) < 1.0
}

/// The values of the brain at a depth below its surface, of the skull, and of the scalp and neck.
fn head(point: DVec3, brain: impl Fn(f64) -> f64, [skull, flesh, air]: [f64; 3]) -> f64 {
    let (height_mm, neck) =
        ((in_ellipsoid(point, BRAIN_CENTER, BRAIN_RADII) - 1.0) * 62.0, [BRAIN_CENTER, DVec3::Z * -150.0]);
    match height_mm {
        ..0.0 => brain(-height_mm),
        // The cord joins the brain to the neck.
        _ if in_rod(point, neck, 5.0) => flesh,
        ..7.0 => skull,
        _ if height_mm < 14.0 || in_rod(point, neck, 48.0) => flesh,
        _ => air,
    }
}

#[test]
fn the_brain_is_found_in_a_t1_image_with_a_bias_and_with_contrast() {
    let grid = large_grid();
    for dura in [None, Some(1500.0)] {
        let tissue = |point: DVec3, depth_mm: f64| match depth_mm {
            ..1.5 => dura.unwrap_or(520.0),
            ..14.0 if (point / 3.0).to_array().map(f64::sin).iter().sum::<f64>() > 1.5 => 200.0,
            ..8.0 => 520.0,
            ..45.0 => 800.0,
            _ => 150.0,
        };
        let t1 =
            scan(&grid, "", 25.0, |it| head(it, |depth| tissue(it, depth), [70.0, 600.0, 25.0]) * (1.0 + it.y / 300.0));
        assert_overlap(&found(&t1, Structure::Brain).unwrap()[0], &grid, 0.94, is_brain);
    }
}

#[test]
fn the_brain_is_found_in_a_ct_and_no_lung() {
    let ct = scan(&large_grid(), "HU", 12.0, |point| head(point, |_| 32.0, [1100.0, 45.0, -1000.0]));
    assert_overlap(&found(&ct, Structure::Brain).unwrap()[0], ct.grid(), 0.96, is_brain);
    assert_eq!(found(&ct, Structure::Lungs), Err(AnatomyError::NotFound("a lung")));
}

/// 1 for the patient's left.
fn is_lung(point: DVec3, side: f64) -> bool {
    in_ellipsoid(point, dvec3(48.0 * side, 0.0, -10.0), dvec3(32.0 - 3.0 * side, 45.0, 70.0)) < 1.0
}

fn is_airway(point: DVec3, wall_mm: f64) -> bool {
    let fork = DVec3::Z * 30.0;
    in_rod(point, [fork, DVec3::Z * 200.0], 8.0 + wall_mm)
        || [-1.0, 1.0].iter().any(|side| in_rod(point, [fork, dvec3(45.0 * side, 0.0, -10.0)], 5.0 + wall_mm))
}

fn in_trunk(point: DVec3) -> f64 {
    in_ellipsoid(point.with_z(0.0), DVec3::ZERO, dvec3(112.0, 84.0, 1.0))
}

fn chest(grid: &Grid) -> Volume {
    scan(grid, "HU", 20.0, |point| match in_trunk(point) {
        // A cushion, as light as a lung.
        1.0.. if point.y > 95.0 => -880.0,
        1.0.. => -1000.0,
        0.97.. => 20.0,
        0.84.. => -100.0,
        _ if is_airway(point, 0.0) || point.distance(dvec3(30.0, -10.0, -100.0)) < 17.0 => -990.0,
        _ if is_airway(point, 3.0) => 40.0,
        _ if is_lung(point, -1.0) || is_lung(point, 1.0) => -830.0,
        _ if in_rod(point, [dvec3(0.0, 50.0, -200.0), dvec3(0.0, 50.0, 200.0)], 13.0) => 400.0,
        _ => 45.0,
    })
}

#[test]
fn the_lungs_are_told_apart_from_each_other_and_from_the_airways_a_cushion_and_gas() {
    let ct = chest(&large_grid());
    for (lung, side) in found(&ct, Structure::Lungs).unwrap().iter().zip([-1.0, 1.0]) {
        assert_overlap(lung, ct.grid(), 0.96, |point| is_lung(point, side));
    }
    assert_overlap(&found(&ct, Structure::Airways).unwrap()[0], ct.grid(), 0.85, |point| is_airway(point, 0.0));
    assert_eq!(found(&ct, Structure::Brain), Err(AnatomyError::NotFound("a brain")));
}

#[test]
fn the_body_holds_its_lungs_and_can_do_without_its_fat() {
    let ct = chest(&large_grid());
    assert_overlap(&found(&ct, Structure::Body).unwrap()[0], ct.grid(), 0.985, |point| in_trunk(point) < 1.0);
    assert_overlap(&found(&ct, Structure::InnerBody).unwrap()[0], ct.grid(), 0.97, |point| in_trunk(point) < 0.84);
}

#[test]
fn a_dissection_shows_its_organ_and_not_the_chest_wall_or_the_spine() {
    let (heart, aorta, spine) = (dvec3(8.0, -22.0, -10.0), dvec3(32.0, 52.0, 0.0), dvec3(-4.0, 56.0, 0.0));
    let (lung, wall, skin) = (dvec3(-62.0, 0.0, -10.0), dvec3(0.0, -67.0, -10.0), dvec3(0.0, -83.0, -10.0));
    let along = |middle: DVec3| [middle - DVec3::Z * 200.0, middle + DVec3::Z * 200.0];
    let ct = scan(&large_grid(), "HU", 15.0, |point| match (in_trunk(point), point.distance(heart)) {
        (1.0.., _) => -1000.0,
        (0.97.., _) => 20.0,
        (0.84.., _) => -100.0,
        (_, ..32.0) => 60.0,
        _ if in_rod(point, along(aorta), 11.0) => 300.0,
        _ if in_rod(point, along(spine), 12.0) => {
            if point.z.rem_euclid(30.0) < 22.0 {
                400.0
            } else {
                70.0
            }
        }
        (0.76.., _) => 45.0,
        _ if point.x.abs() > 14.0 && point.y < 36.0 && point.z.abs() < 90.0 => -830.0,
        _ => -90.0,
    });
    let cases = [
        (Dissection::Muscles, wall, [skin; 2]),
        (Dissection::Lungs, lung, [wall, heart]),
        (Dissection::Heart, heart, [wall, spine]),
        (Dissection::Vessels, aorta, [wall, spine + DVec3::Z * 11.0]),
    ];
    for (dissection, shown, hidden) in cases {
        let found = dissect(Scan { phase: ct.nearest_phase(0), couch: None }, dissection, &mut |_| ()).unwrap().shown;
        let has = |point: DVec3| found.intersection(&mask(ct.grid(), |it| it.distance(point) < 2.0)).count() > 0;
        assert!(has(shown) && !hidden.into_iter().any(has), "{dissection:?}");
    }
}

#[test]
fn the_body_holds_lungs_that_the_field_of_view_cuts() {
    let ct = chest(&grid([64, 112, 92], [2.0, 2.2], 0.0, |_| 2.6));
    assert_overlap(&found(&ct, Structure::Body).unwrap()[0], ct.grid(), 0.985, |point| in_trunk(point) < 1.0);
}

#[test]
fn an_organ_ends_at_a_neck_and_clicks_add_or_take_away() {
    let [own, beside, wide] = [dvec3(-30.0, 0.0, 0.0), dvec3(41.0, 5.0, 0.0), dvec3(-30.0, 0.0, 54.0)];
    let is_in = |point: DVec3, center: DVec3| point.distance(center) < 36.0;
    // One touches it at a narrow neck, and one so broadly that only the user can tell.
    let ct = scan(&large_grid(), "HU", 30.0, |it| {
        if [own, beside, wide].iter().any(|&center| is_in(it, center)) { 55.0 } else { -90.0 }
    });
    let organ =
        |include: &[DVec3], exclude: &[DVec3]| clicked(&ct, Structure::Organ, include, exclude).unwrap().remove(0);
    assert_overlap(&organ(&[beside + 9.0], &[]), ct.grid(), 0.94, |point| is_in(point, beside));
    assert_overlap(&organ(&[own], &[wide]), ct.grid(), 0.9, |point| is_in(point, own));
    assert_overlap(&organ(&[own, beside], &[wide]), ct.grid(), 0.92, |point| is_in(point, own) || is_in(point, beside));
    assert_eq!(clicked(&ct, Structure::Organ, &[dvec3(60.0, -70.0, -70.0)], &[]), Err(AnatomyError::Unbounded));
}

#[test]
fn an_organ_does_not_take_the_muscle_between_the_ribs() {
    let is_organ =
        |point: DVec3| in_ellipsoid(point, dvec3(20.0, 0.0, 0.0), dvec3(55.0, 60.0, 70.0)) < 1.0 && point.x < 40.0;
    let ct = scan(&large_grid(), "HU", 30.0, |point| match point.x {
        40.0..50.0 if point.z.rem_euclid(26.0) < 10.0 => 500.0,
        40.0..52.0 => 50.0,
        _ => {
            if is_organ(point) {
                50.0
            } else {
                -90.0
            }
        }
    });
    let organ = clicked(&ct, Structure::Organ, &[DVec3::ZERO], &[]).unwrap().remove(0);
    assert_overlap(&organ, ct.grid(), 0.95, is_organ);
    assert!(organ.intersection(&mask(ct.grid(), |point| point.x > 44.0)).volume_ml(ct.grid()) < 1.0);
}

/// How deep a point lies in either of two long bones, whose ends are a millimetre apart.
fn bone_depths(point: DVec3) -> [f64; 2] {
    [-1.0, 1.0].map(|side| {
        let along = (point.z * side).clamp(9.5, 22.0) * side;
        let shaft = 6.5 - point.distance(DVec3::Z * along);
        shaft.max(9.0 - point.distance(DVec3::Z * 9.3 * side))
    })
}

fn joint() -> Volume {
    scan(&awkward(), "HU", 25.0, |point| {
        let cortex =
            |depth: f64| 1000.0 * (-((depth - 1.0) / 0.9).powi(2)).exp() + if depth > 1.0 { 60.0 } else { 0.0 };
        30.0 + bone_depths(point).map(cortex).iter().sum::<f64>()
    })
}

#[test]
fn bones_that_touch_come_apart_at_the_joint_with_their_marrow() {
    let ct = joint();
    let bone = |include: &[DVec3]| clicked(&ct, Structure::Bone, include, &[]).map(|mut masks| masks.remove(0));
    let dense = threshold(ct.nearest_phase(0), [200.0, 9e3]);
    let parts = islands(&dense, ct.grid(), Reach::Volume);
    assert!(parts[0].volume_ml > 0.95 * dense.volume_ml(ct.grid()), "a threshold would leak");
    assert_overlap(&bone(&[DVec3::Z * 18.0]).unwrap(), ct.grid(), 0.94, |point| bone_depths(point)[1] > -0.2);
    let both = bone(&[DVec3::Z * 18.0, dvec3(5.5, 0.0, -20.0)]).unwrap();
    assert_overlap(&both, ct.grid(), 0.94, |point| bone_depths(point).iter().any(|&depth| depth > -0.2));
    assert_eq!(bone(&[dvec3(24.0, 20.0, 0.0)]), Err(AnatomyError::NoBone));

    let halves = split_at_necks(&dense, ct.nearest_phase(0), &mut |_| ()).unwrap();
    assert_eq!(halves.iter().fold(Mask::empty(dense.size()), |all, half| all.union(half)), dense);
    let is_upper = |half: &Mask| dice(half, &dense.intersection(&mask(ct.grid(), |point| point.z > 0.0))) > 0.97;
    assert_eq!(halves[..2].iter().filter(|half| is_upper(half)).count(), 1);
}

#[test]
fn any_segment_splits_at_a_narrow_neck_and_nowhere_else() {
    let (grid, centers) = (awkward(), [dvec3(-13.0, 0.0, -4.0), dvec3(12.0, 0.0, 5.0)]);
    let split = |mask: &Mask| split_at_necks(mask, volume(&grid, |_| 0.0).nearest_phase(0), &mut |_| ()).unwrap();
    let dumbbell = mask(&grid, |point| {
        point.distance(centers[0]) < 13.0 || point.distance(centers[1]) < 11.0 || in_rod(point, centers, 3.5)
    });
    let [large, small] = &split(&dumbbell)[..] else { panic!("it has two parts") };
    assert_overlap(large, &grid, 0.98, |point| point.distance(centers[0]) < 13.0);
    assert_overlap(small, &grid, 0.97, |point| point.distance(centers[1]) < 11.0);
    assert_eq!(split(&mask(&grid, |point| in_rod(point, centers, 8.0))).len(), 1);
}

#[test]
fn nothing_is_found_in_noise_or_without_hounsfield_units() {
    let noise = scan(&large_grid(), "", 100.0, |_| 100.0);
    assert_eq!(found(&noise, Structure::Brain), Err(AnatomyError::NotFound("a brain")));
    assert_eq!(found(&noise, Structure::Lungs), Err(AnatomyError::NeedsCt));
    assert_eq!(clicked(&noise, Structure::Organ, &[DVec3::splat(900.0)], &[]), Err(AnatomyError::ClickOutside));
    let air = scan(&awkward(), "HU", 10.0, |_| -1000.0);
    assert_eq!(found(&air, Structure::Body), Err(AnatomyError::NotFound("a body")));
}

#[test]
fn a_live_wire_follows_a_round_edge_and_not_the_chord() {
    let ct = scan(&awkward(), "HU", 25.0, |point| if point.length() < 20.0 { 120.0 } else { 0.0 });
    let ends = [DVec3::X * 20.0, dvec3(-6.0, 19.1, 0.0)];
    let wire = live_wire(ct.nearest_phase(0), Window { center: 50.0, width: 300.0 }, [DVec3::X, DVec3::Y], ends);
    assert_eq!([wire[0], wire[wire.len() - 1]], ends);
    assert!(wire.len() > 30 && wire.iter().all(|point| (point.length() - 20.0).abs() < 1.3), "{wire:?}");
}
