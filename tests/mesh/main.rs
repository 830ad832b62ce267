//! What is done to a mesh after its extraction, on shapes with known answers and on noise.
#![cfg(not(target_arch = "wasm32"))]

mod decimation;
mod figures;
mod finishing;
mod materials;
#[path = "../support/mesh_checks.rs"]
#[allow(dead_code)]
mod mesh_checks;
#[path = "../support/noise.rs"]
mod noise;
mod parts;
mod pipeline;
mod printability;
mod smoothing;
mod soundness;
#[path = "../support/volumes.rs"]
mod volumes;

use glam::DVec3;
use tomolens::extract::{Settings, extract};
use tomolens::mesh::Mesh;
use tomolens::volume::{Grid, Volume};
use volumes::volume;

const CENTER: DVec3 = DVec3::new(0.3, -0.2, 0.4);
const RADIUS_MM: f64 = 13.0;

fn surface_of(volume: &Volume, settings: Settings) -> Mesh {
    extract(volume.nearest_phase(0), &settings, &mut |_| ()).unwrap()
}

/// Around the points where `depth` is positive.
fn surface(grid: Grid, depth: impl FnMut(DVec3) -> f64) -> Mesh {
    surface_of(&volume(grid, depth), Settings::above(0.0))
}

fn millimetre_grid() -> Grid {
    volumes::grid([32, 33, 34], DVec3::AXES)
}

fn sphere(radius_mm: f64) -> Mesh {
    surface(millimetre_grid(), |point| radius_mm - point.distance(CENTER))
}

/// A sphere whose top is cut away.
fn bowl() -> Mesh {
    let mut bowl = sphere(6.0);
    let positions = bowl.positions();
    bowl.triangles.retain(|triangle| triangle.iter().all(|&vertex| positions[vertex as usize].z < 3.0));
    bowl.welded()
}

/// The ends of the edges that have one triangle, in a fixed order.
fn border(mesh: &Mesh) -> Vec<[u32; 3]> {
    let edges: std::collections::HashSet<_> =
        mesh.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    let open = edges.iter().filter(|&&(from, to)| !edges.contains(&(to, from)));
    let mut ends: Vec<_> =
        open.map(|&(from, _)| mesh.vertices[from as usize].position_mm.to_array().map(f32::to_bits)).collect();
    ends.sort_unstable();
    ends
}

#[track_caller]
fn assert_sound(mesh: &Mesh) {
    mesh_checks::assert_closed_manifold(&mesh.triangles.iter().map(|&it| mesh.corners(it)).collect::<Vec<_>>());
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!((found - expected).abs() <= tolerance, "{what:?}: found {found}, expected {expected} ± {tolerance}");
}
