//! Whatever the voxels, every extractor gives a closed, outward 2-manifold, also after welding by position.

use glam::DVec3;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::extract::{ExtractError, Extractor, Inside, Settings, extract};
use tomolens::mesh::{Defects, Figures, Mesh};
use tomolens::view::Bounds;

use crate::noise::noise;
use crate::*;

#[track_caller]
fn assert_sound(mesh: &Mesh, what: impl std::fmt::Debug) {
    let welded = mesh.welded();
    assert_eq!(Defects::of(&welded), Defects::default(), "{what:?}");
    assert_eq!(welded.vertices.len(), mesh.vertices.len(), "{what:?}: no two vertices share a place");
    assert!(mesh.volume_mm3() > 0.0, "{what:?}: outward");
}

#[test]
fn noise_with_ties_gives_a_closed_manifold() {
    let mut surfaces = 0;
    for seed in 0..150 {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut size = [(); 3].map(|()| random.random_range(1..10));
        // Rows are read 64 cells at a time.
        size[0] += if seed % 15 == 0 { 58 } else { 0 };
        let (volume, settings) = noise(&mut random, size);
        for extractor in Extractor::ALL {
            match extract(volume.nearest_phase(0), &Settings { extractor, ..settings }, &mut |_| ()) {
                Ok(mesh) => {
                    assert_sound(&mesh, (seed, extractor));
                    surfaces += 1;
                }
                Err(error) => assert!(matches!(error, ExtractError::Empty { .. }), "seed {seed}: {error}"),
            }
        }
    }
    assert!(surfaces > 600, "only {surfaces} were not empty");
}

#[test]
fn every_case_of_one_cell_is_sound_with_ties_and_with_extreme_values() {
    for (inside, [high, low]) in
        (1..=255).flat_map(|inside| [[1.0, 0.0], [1e-30, -1.0], [3e38, -3e38]].map(|v| (inside, v)))
    {
        let mut corners = (0..8).map(|corner| if inside >> corner & 1 == 1 { high } else { low });
        let volume = volume(grid([2; 3], DVec3::AXES), |_| corners.next().unwrap());
        for extractor in Extractor::ALL {
            let mesh = surface(volume.nearest_phase(0), Settings { extractor, ..Settings::above(0.0) });
            assert_sound(&mesh, (inside, high, extractor));
        }
    }
}

#[test]
fn an_ambiguous_face_joins_its_corners_when_the_saddle_is_inside() {
    // The bilinear saddle of 9, 1, 1, 3 is (9 * 3 - 1 * 1) / (9 + 3 - 1 - 1) = 2.6.
    for size in [[2, 2, 1], [2, 1, 2], [1, 2, 2]] {
        let mut values = [9.0, 1.0, 1.0, 3.0].into_iter();
        let volume = volume(grid(size, DVec3::AXES), |_| values.next().unwrap());
        let parts = |level| Figures::of(&surface(volume.nearest_phase(0), Settings::above(level))).parts;
        assert_eq!([parts(2.55), parts(2.65)], [1, 2], "{size:?}");
    }
}

#[test]
fn an_empty_surface_is_refused_with_its_reason() {
    let volume = volume(axial(), ball(DVec3::ZERO, 9.0));
    let message = |settings| extract(volume.nearest_phase(0), &settings, &mut |_| ()).unwrap_err().to_string();
    assert!(message(Settings::above(1000.0)).contains("choose a lower one"));
    assert!(message(Settings { inside: Inside::Below, ..Settings::above(0.0) }).contains("choose a higher one"));
    let crop = Some(Bounds { min: DVec3::splat(500.0), max: DVec3::splat(600.0) });
    assert!(message(Settings { crop, ..Settings::above(500.0) }).contains("in the crop box"));
}
