//! The check for print, making bone solid, and walls that stay apart.

use glam::{DAffine3, DVec3};
use rand::SeedableRng;
use rand::rngs::SmallRng;
use tomolens::extract::{Field, Settings};
use tomolens::mesh::{Decimation, Mesh, Printability, Ring, Smoother, Smoothing};
use tomolens::surface::{Filling, Input, Pipeline, Recipe, Step, finished};

use crate::volumes::volume;
use crate::{
    CENTER, RADIUS_MM, assert_near, assert_sound, millimetre_grid, noise, sphere, surface, surface_of, volumes,
};

fn check(mesh: &Mesh) -> Printability {
    Printability::of(mesh, 1.0).0
}

/// A slanted disc of 9 mm radius, in cells of 0.25 mm.
fn plate(thickness_mm: f64, holes: &[DVec3]) -> Mesh {
    let (grid, normal) = (volumes::grid([90, 90, 50], DVec3::AXES.map(|axis| axis / 4.0)), DVec3::new(0.28, 0.0, 0.96));
    surface(grid, |point| {
        let whole = (thickness_mm / 2.0 - point.dot(normal).abs()).min(9.0 - point.reject_from(normal).length());
        holes.iter().fold(whole, |depth, hole| depth.min((point - hole).reject_from(normal).length() - 1.2))
    })
}

#[test]
fn a_plate_s_thickness_is_measured_on_both_of_its_sides() {
    let (thin, marks) = Printability::of(&plate(0.8, &[]), 1.0);
    assert_near(thin.thin_mm2, 2.0 * std::f64::consts::PI * 81.0, 25.0, "the thin area");
    assert!(marks.iter().sum::<f32>() > 0.85 * marks.len() as f32 && !thin.is_sound());
    let thick = plate(1.5, &[]);
    assert!(check(&thick).is_sound(), "{:?}", check(&thick));
    assert_eq!([1.47, 1.53].map(|least_mm| Printability::of(&thick, least_mm).0.thin_mm2 > 400.0), [false, true]);
}

#[test]
fn thickening_mends_a_thin_plate_and_leaves_a_thick_ball_alone() {
    let thickened = |mesh: &Mesh| finished(mesh, &[Step::Thicken { least_mm: 1.0 }], &[], &mut |_| ()).unwrap();
    let mended = thickened(&plate(0.5, &[]));
    assert!(check(&mended).is_sound(), "{:?}", check(&mended));
    assert!(Printability::of(&mended, 1.5).0.thin_mm2 > 400.0);
    assert_near(thickened(&sphere(8.0)).volume_mm3() / sphere(8.0).volume_mm3(), 1.0, 0.003, "the ball");
}

#[test]
fn tunnels_loose_parts_and_crossings_are_counted() {
    let ring = surface(millimetre_grid(), |point| 3.0 - (point.truncate().length() - 9.0).hypot(point.z));
    assert_eq!((check(&ring).tunnels, check(&ring).is_sound()), (1, true));
    let (mut both, other) = (sphere(6.0), sphere(6.0).moved(DAffine3::from_translation(DVec3::new(5.1, 0.3, 0.2))));
    let count = both.vertices.len() as u32;
    both.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + count)));
    both.vertices.extend(other.vertices);
    assert!(check(&both).crossings > 50 && check(&both).loose_parts == 1 && check(&both).tunnels == 0);
}

#[test]
fn each_tunnel_has_a_ring_and_nothing_else_is_marked() {
    let holes = [DVec3::X * -4.0, DVec3::X * 4.0, DVec3::Y * 4.0];
    let (sieve, axis) = (plate(4.0, &holes), DVec3::new(0.28, 0.0, 0.96));
    for mesh in [sieve.decimated(Decimation::Share(0.2), &mut |_| ()), sieve] {
        let marks = Printability::of(&mesh, 0.1).1;
        let marked = mesh.vertices.iter().zip(marks).filter(|(_, mark)| *mark == -1.0);
        let mut quarters = [[false; 4]; 3];
        for point in marked.map(|(vertex, _)| vertex.position_mm.as_dvec3()) {
            let offsets = holes.map(|hole| (point - hole).reject_from(axis));
            let hole = offsets.iter().position(|offset| offset.length() < 2.5).expect("a mark lies at a hole");
            quarters[hole][usize::from(offsets[hole].x > 0.0) + 2 * usize::from(offsets[hole].y > 0.0)] = true;
        }
        assert_eq!(quarters, [[true; 4]; 3]);
    }
}

#[test]
fn the_holes_of_a_thin_sheet_are_closed_up_to_the_size() {
    let sieve = plate(0.8, &[DVec3::X * -4.0, DVec3::X * 4.0, DVec3::Y * 4.0]);
    let tunnels = |size_mm| check(&finished(&sieve, &[Step::Fill { size_mm }], &[], &mut |_| ()).unwrap()).tunnels;
    assert_eq!([check(&sieve).tunnels, tunnels(1.5), tunnels(3.0)], [3, 3, 0]);
}

#[test]
fn a_perforated_cortex_becomes_solid_and_its_outer_surface_stays() {
    // Two balls, so that there is a crease which a plain closing would round off.
    let outer = |point: DVec3| {
        (10.0 - point.distance(CENTER - DVec3::X * 4.0)).max(7.0 - point.distance(CENTER + DVec3::X * 8.0))
    };
    let pores = [DVec3::Y, DVec3::Z, DVec3::new(0.0, 0.6, -0.8)];
    let in_pore = |point: DVec3| {
        pores
            .map(|it| 1.3 - (point - CENTER + DVec3::X * 4.0).reject_from(it).length())
            .into_iter()
            .fold(f64::MIN, f64::max)
    };
    let bone = volume(millimetre_grid(), |point| outer(point).min(1.6 - outer(point)).min(-in_pore(point)));
    let whole = surface(millimetre_grid(), outer);
    assert!(check(&surface_of(&bone, Settings::above(0.0))).tunnels >= 5);

    let field = || -> Option<Box<dyn Field>> { Some(Box::new(bone.nearest_phase(0))) };
    let (input, recipe) = (Input::Field(&field, Settings::above(0.0)), Recipe::PLAIN.ready_to_fill(bone.grid()));
    let filling = Some(Filling { size_mm: 4.0, voxel_mm: 1.0 });
    let solid = Pipeline::default().keeping_size(true).filling(filling).run(input, &recipe, &mut |_| ()).unwrap();
    assert_sound(&solid);
    assert!(check(&solid).is_sound() && check(&solid).tunnels == 0, "{:?}", check(&solid));
    assert_near(solid.volume_mm3() / whole.volume_mm3(), 1.0, 0.02, "the volume");
    let distances = solid.distances_to(&whole, &mut |_| ()).into_iter().zip(solid.positions());
    let farthest = distances.filter(|(_, at)| in_pore(at.as_dvec3()) < -1.0).map(|(mm, _)| mm).fold(0.0, f32::max);
    assert!(farthest < 0.5, "{farthest}");
}

#[test]
fn neither_decimation_nor_smoothing_lets_walls_pass_through_each_other() {
    let shell = surface(millimetre_grid(), |point| 0.45 - (point.distance(CENTER) - RADIUS_MM).abs());
    let noisy = (0..6).map(|seed| noise::noise(&mut SmallRng::seed_from_u64(seed), [13, 12, 11]));
    for (number, mesh) in noisy
        .map(|(volume, settings)| surface_of(&volume, Settings { crop: None, ..settings }))
        .chain([shell])
        .enumerate()
    {
        if check(&mesh).crossings > 0 {
            assert!(number < 6, "the shell is the one that must be tried");
            continue;
        }
        let smoothed = Smoother::ALL.map(|method| {
            mesh.smoothed(&Smoothing { method, ..Smoothing::taubin(Ring::Second, 0.9, 12) }, &mut |_| ())
        });
        let decimated = [0.3, 0.03].map(|share| mesh.decimated(Decimation::Share(share), &mut |_| ()));
        for (way, result) in smoothed.iter().chain(&decimated).enumerate() {
            assert_sound(result);
            assert_eq!(check(result).crossings, 0, "mesh {number}, way {way}");
        }
        assert!(decimated[0].triangles.len() < mesh.triangles.len() * 3 / 4, "mesh {number}");
    }
}
