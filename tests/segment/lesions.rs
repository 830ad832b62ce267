//! Lesions from one drag, a mask's diameters, and the peak value.

use std::f64::consts::PI;

use glam::{DAffine3, DQuat, DVec3, dvec3};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::segment::{LesionError, Mask, axial_diameters, center_of, lesion_across, lesion_again, peak_value};
use tomolens::volume::{Grid, Volume};

use crate::volumes::{axial, grid, grids, volume};

struct Ellipsoid {
    center: DVec3,
    radii: DVec3,
    /// About the patient's long axis.
    turn: DQuat,
}

impl Ellipsoid {
    fn random(random: &mut SmallRng) -> Self {
        let radii = [11.0..15.0, 7.0..10.0, 7.0..13.0].map(|range| random.random_range(range));
        let center = [(); 3].map(|()| random.random_range(-2.0..2.0));
        Self { center: center.into(), radii: radii.into(), turn: DQuat::from_rotation_z(random.random_range(0.0..PI)) }
    }

    /// From 1 inside to 0 outside, over about `blur_mm`.
    fn share(&self, point: DVec3, blur_mm: f64) -> f64 {
        let local = self.turn.inverse() * (point - self.center);
        let depth_mm = local.length() * (1.0 / (local / self.radii).length() - 1.0);
        (0.5 + depth_mm / blur_mm).clamp(0.0, 1.0)
    }

    fn volume_ml(&self) -> f64 {
        4.0 / 3.0 * PI * self.radii.element_product() / 1000.0
    }
}

fn noise(random: &mut SmallRng) -> f64 {
    (0..12).map(|_| random.random::<f64>()).sum::<f64>() - 6.0
}

fn diameters(mask: &Mask, grid: &Grid) -> [f64; 2] {
    let [a, b, c, d] = axial_diameters(mask, grid).unwrap();
    assert!(
        (b - a).normalize().dot((d - c).normalize()).abs() < 1e-6
            && [b, c, d].iter().all(|it| (it.z - a.z).abs() < 1e-6)
    );
    [a.distance(b), c.distance(d)]
}

fn across(volume: &Volume, ends: [DVec3; 2]) -> Result<Mask, LesionError> {
    lesion_across(volume.nearest_phase(0), ends, DVec3::Z)
}

#[test]
fn one_careless_drag_gives_a_noisy_ellipsoids_diameters_and_volume_on_any_grid() {
    let (mut random, mut misses) = (SmallRng::seed_from_u64(7), Vec::new());
    for (name, grid) in grids() {
        for (contrast, deviation, blur_mm) in
            [(-60.0, 15.0, 2.0), (60.0, 20.0, 1e-3), (800.0, 30.0, 3.0), (-40.0, 10.0, 1e-3)]
        {
            let lesion = Ellipsoid::random(&mut random);
            let scan = volume(grid.clone(), |at| {
                100.0 + contrast * lesion.share(at, blur_mm) + deviation * noise(&mut random)
            });
            // Along either axis, too long or too short, and off the middle.
            let axis = random.random_range(0..2);
            let half = lesion.turn * DVec3::AXES[axis] * lesion.radii[axis] * random.random_range(0.8..1.3);
            let middle = lesion.center + DVec3::from([(); 3].map(|()| random.random_range(-2.0..2.0)));
            let mask = across(&scan, [middle - half, middle + half]).unwrap();
            let [long, short] = diameters(&mask, &grid);
            let errors = [long - 2.0 * lesion.radii.x, short - 2.0 * lesion.radii.y];
            let share = mask.volume_ml(&grid) / lesion.volume_ml() - 1.0;
            // The longer side of a pixel that an axial view shows.
            let pixel_mm = if name == "sagittal" { 1.5 } else { 1.1 };
            println!("{name} {contrast}: {errors:.2?} mm, {:.1}%", 100.0 * share);
            misses.extend(
                (errors.iter().any(|mm| mm.abs() > pixel_mm) || share.abs() > 0.05).then_some((name, contrast)),
            );
        }
    }
    assert_eq!(misses, []);
}

#[test]
fn a_nodule_leaks_neither_into_the_wall_nor_along_a_vessel() {
    let mut random = SmallRng::seed_from_u64(3);
    let scan = volume(axial(), |at| {
        let is_tissue = at.length() <= 9.0 || at.x > 7.0 || (at.y < 0.0 && at.with_y(0.0).length() < 1.8);
        30.0 * noise(&mut random) + if is_tissue { 30.0 } else { -800.0 }
    });
    let mask = across(&scan, [DVec3::Y * -9.0, DVec3::Y * 9.0]).unwrap();
    let furthest_mm = mask.voxels().map(|voxel| center_of(scan.grid(), voxel).length()).fold(0.0, f64::max);
    let share = mask.volume_ml(scan.grid()) / (4.0 / 3.0 * PI * 0.729);
    assert!(furthest_mm < 11.5 && (share - 1.0).abs() < 0.07, "{furthest_mm} mm, {share}");
}

#[test]
fn a_dark_lesion_stays_out_of_the_darker_lung_beside_it() {
    let value = |at: DVec3| {
        if at.x > 7.0 {
            -800.0
        } else if at.length() <= 9.0 {
            40.0
        } else {
            110.0
        }
    };
    let mask = across(&volume(axial(), value), [DVec3::Y * -9.0, DVec3::Y * 9.0]).unwrap();
    let own = Mask::from_fn(axial().size(), |voxel| value(center_of(&axial(), voxel)) == 40.0);
    assert!(mask.difference(&own).count() + own.difference(&mask).count() < own.count() / 30);
}

#[test]
fn a_drag_that_crosses_no_lesion_says_so() {
    let (mut random, ends) = (SmallRng::seed_from_u64(5), [DVec3::X * -8.0, DVec3::X * 8.0]);
    for scan in [
        volume(axial(), |_| 40.0),
        volume(axial(), |_| 20.0 * noise(&mut random)),
        volume(axial(), |at| 5.0 * at.x + noise(&mut random)),
        volume(axial(), |at| if at.y > 1.0 { 300.0 } else { 0.0 } + 10.0 * noise(&mut random)),
    ] {
        assert_eq!(across(&scan, ends), Err(LesionError::NoBorder));
    }
    let scan = volume(axial(), |at| at.x);
    assert_eq!(across(&scan, ends.map(|end| end + 500.0)), Err(LesionError::Outside));
    assert_eq!(across(&scan, ends.map(|end| end / 20.0)), Err(LesionError::TooShort));
}

#[test]
fn a_single_image_gives_an_outline() {
    let image = grid([90, 70, 1], [DVec3::X * 0.5, DVec3::Y * 0.5, DVec3::Z]);
    let scan = volume(image.clone(), |at| f64::from((at / dvec3(12.0, 7.0, 1.0)).length() <= 1.0));
    let [long, short] = diameters(&across(&scan, [DVec3::X * -11.0, DVec3::X * 11.0]).unwrap(), &image);
    assert!((long - 24.0).abs() < 0.5 && (short - 14.0).abs() < 0.5, "{long} x {short}");
}

#[test]
fn diameters_never_join_two_parts_but_cross_a_hollow() {
    let mask = |inside: fn(DVec3) -> bool| Mask::from_fn(axial().size(), |voxel| inside(center_of(&axial(), voxel)));
    let [long, _] =
        diameters(&mask(|at| at.distance(DVec3::X * 12.0) < 8.0 || at.distance(DVec3::X * -15.0) < 4.0), &axial());
    assert!((long - 16.0).abs() < 1.1, "{long}");
    let [long, short] =
        diameters(&mask(|at| (14.0..20.0).contains(&at.length()) && at.y > 0.0 && at.z.abs() < 1.0), &axial());
    assert!((long - 40.0).abs() < 1.1 && short < 16.0, "{long} x {short}");
    let shell = diameters(
        &mask(|at| (14.0..20.0).contains(&at.length()) && at.x.abs() > 2.0 * f64::from(at.z < 8.0)),
        &axial(),
    );
    assert!(shell.iter().all(|mm| (mm - 40.0).abs() < 1.1), "{shell:?}");
    assert_eq!(axial_diameters(&mask(|_| false), &axial()), None);
}

#[test]
fn the_peak_is_the_highest_mean_of_a_millilitre() {
    for (name, grid) in grids() {
        // A ball of 0.27 ml at 20 in a background of 2, beside one voxel at 50.
        let is_hot = |at: DVec3| at.distance(DVec3::X * 9.0) <= 4.0;
        let spike = grid.nearest_voxel(DVec3::X * -9.0).map(|voxel| center_of(&grid, voxel)).unwrap();
        let scan = volume(grid.clone(), |at| {
            if is_hot(at) {
                20.0
            } else if at.distance(spike) < 1e-6 {
                50.0
            } else {
                2.0
            }
        });
        let hot_ml = Mask::from_fn(grid.size(), |voxel| is_hot(center_of(&grid, voxel))).volume_ml(&grid);
        let lesion = Mask::from_fn(grid.size(), |voxel| center_of(&grid, voxel).length() < 14.0);
        let peak = peak_value(&lesion, scan.nearest_phase(0)).unwrap();
        assert!((peak / (2.0 + 18.0 * hot_ml) - 1.0).abs() < 0.03, "{name}: {peak} for {hot_ml} ml");
    }
}

#[test]
fn a_ball_of_a_few_voxels_keeps_its_diameter() {
    let coarse = grid([21; 3], DVec3::AXES.map(|axis| axis * 2.0));
    for diameter_mm in [12.0, 20.0] {
        let ball = Mask::from_fn(coarse.size(), |voxel| center_of(&coarse, voxel).length() < diameter_mm / 2.0);
        let [long, short] = diameters(&ball, &coarse);
        assert!([long, short].iter().all(|mm| (mm - diameter_mm).abs() <= 1.0), "{long} x {short}");
    }
}

#[test]
fn a_hollow_uptake_is_all_above_41_per_cent_and_does_not_run_into_a_hot_neighbour() {
    let pet = |value: fn(DVec3) -> f64| {
        let mut scan = volume(axial(), value);
        scan.info.modality = "PT".into();
        let mask = across(&scan, [DVec3::X * -12.0, DVec3::X * 12.0]).unwrap();
        mask.volume_ml(scan.grid()) / (4.0 / 3.0 * PI / 1000.0)
    };
    let shell = pet(|at| if (7.0..12.0).contains(&at.length()) { 10.0 } else { 1.0 });
    assert!((shell / (12_f64.powi(3) - 7_f64.powi(3)) - 1.0).abs() < 0.05, "{shell}");
    let touching = pet(|at| if at.length() < 12.0 || at.y > 11.0 { 10.0 } else { 1.0 });
    assert!((touching / 12_f64.powi(3) - 1.0).abs() < 0.1, "{touching}");
}

#[test]
fn a_lesion_is_found_again_only_in_like_surroundings() {
    let [before, after, in_air] = [-90.0, -60.0, -1000.0].map(|around| {
        let mut scan = volume(axial(), |point| if point.length() < 8.0 { 30.0 } else { around });
        scan.info.unit = "HU".into();
        scan
    });
    let ends = [DVec3::X * -8.0, DVec3::X * 8.0];
    let found =
        |other: &Volume| lesion_again([&before, other].map(|it| it.nearest_phase(0)), ends, DAffine3::IDENTITY).1;
    assert!(found(&after).is_some() && found(&in_air).is_none());
}
