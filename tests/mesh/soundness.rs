//! Whatever the volume and the stages, a reader of the STL file finds a closed, oriented 2-manifold.

use glam::Vec3;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::extract::{Extractor, Settings, extract};
use tomolens::mesh::{Decimation, Deviation, Figures, Keep, Mesh, Parts, Ring, Smoother, Smoothing};

use crate::assert_sound;
use crate::noise::noise;

fn noisy_meshes(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (SmallRng, Mesh)> {
    seeds.filter_map(|seed| {
        println!("seed {seed}");
        let mut random = SmallRng::seed_from_u64(seed);
        let size = [(); 3].map(|()| random.random_range(2..9));
        let (volume, settings) = noise(&mut random, size);
        let extractor = if seed % 2 == 0 { Extractor::MarchingCubes } else { Extractor::ALL[seed as usize % 5] };
        let mesh = extract(volume.nearest_phase(0), &Settings { extractor, ..settings }, &mut |_| ()).ok()?;
        Some((random, mesh))
    })
}

fn euler_number(mesh: &Mesh) -> i64 {
    mesh.vertices.len() as i64 - mesh.triangles.len() as i64 / 2
}

#[test]
fn decimation_keeps_noise_a_manifold_of_the_same_kind() {
    let (mut before, mut after) = (0, 0);
    for (mut random, mesh) in noisy_meshes(0..150) {
        assert_sound(&mesh);
        let reach_mm = random.random_range(0.01..0.6);
        for goal in [Decimation::Share(random.random()), Decimation::Triangles(0), Decimation::ErrorMm(reach_mm)] {
            let result = mesh.decimated(goal, &mut |_| ());
            assert_sound(&result);
            assert_eq!(euler_number(&result.welded()), euler_number(&mesh));
            if goal == Decimation::ErrorMm(reach_mm) {
                assert!(Deviation::between(&mesh, &result, &mut |_| ()).0.largest_mm < reach_mm + 1e-3);
            }
            (before, after) = (before + mesh.triangles.len(), after + result.triangles.len());
        }
    }
    assert!(before > 100_000 && after < before / 2, "from {before} to {after}");
}

#[test]
fn smoothing_keeps_noise_a_manifold_even_where_it_shrinks_to_nothing() {
    for (mut random, mesh) in noisy_meshes(200..260) {
        let mesh = mesh.decimated(Decimation::Share(random.random_range(0.2..1.5)), &mut |_| ());
        for method in Smoother::ALL {
            let ring = if random.random() { Ring::First } else { Ring::Second };
            let iterations = if method == Smoother::Laplace { 200 } else { 6 };
            let factor = random.random_range(0.3..1.3f64).min(1.0);
            assert_sound(&mesh.smoothed(&Smoothing { method, factor, iterations, ring }, &mut |_| ()));
        }
    }
}

#[test]
fn every_cavity_of_noise_belongs_to_one_part() {
    let mut cavities = 0;
    for seed in 0..12 {
        let (volume, settings) = noise(&mut SmallRng::seed_from_u64(seed), [12, 11, 10]);
        // Most voxels are inside, so that the others are enclosed.
        let level = f64::from(volume.range().min) + f64::from(seed as u8 % 2);
        let mesh = crate::surface_of(&volume, Settings { crop: settings.crop, ..Settings::above(level) });
        let (all, filled) = (Figures::of(&mesh), mesh.with_parts(&Parts { fill_cavities: true, ..Parts::ALL }));
        assert!(Figures::of(&filled).cavities == 0 && filled.volume_mm3() >= all.volume_mm3 - 1e-6);
        let mut earlier = 0.0;
        for count in 1..=all.parts as u32 {
            let volume_mm3 = mesh.with_parts(&Parts { keep: Keep::Largest(count), ..Parts::ALL }).volume_mm3();
            assert!(volume_mm3 > earlier - 1e-9, "seed {seed}: part {count} is a cavity");
            earlier = volume_mm3;
        }
        assert!((earlier - all.volume_mm3).abs() < 1e-6);
        cavities += all.cavities;
    }
    assert!(cavities > 100, "{cavities}");
}

#[test]
fn a_soup_of_triangles_from_a_file_passes_every_stage() {
    for seed in 0..40 {
        let mut random = SmallRng::seed_from_u64(seed);
        let positions = (0..12).map(|_| Vec3::from_array([(); 3].map(|()| random.random_range(0..3) as f32))).collect();
        let triangles = (0..=seed).map(|_| [(); 3].map(|()| random.random_range(0..12))).collect();
        let soup = Mesh::from_positions(positions, triangles);
        let mut mesh = soup.with_parts(&Parts::largest(2)).decimated(Decimation::ErrorMm(0.5), &mut |_| ());
        for method in Smoother::ALL {
            mesh = mesh.smoothed(&Smoothing { method, ..Smoothing::taubin(Ring::Second, 1.0, 2) }, &mut |_| ());
        }
        assert!(Figures::of(&mesh).area_mm2.is_finite() && mesh.mean_curvatures().iter().all(|it| it.is_finite()));
        assert!(Deviation::between(&soup, &mesh, &mut |_| ()).0.largest_mm.is_finite());
    }
}
