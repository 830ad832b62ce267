//! Many parallel rays against a mesh, in one pass over its triangles.

use glam::{DVec3, UVec2, Vec2, Vec3, Vec3Swizzles};

use super::Mesh;

/// The rays are sorted into this many bins a side.
const BINS: u32 = 256;

/// For each origin, the first triangle that a ray from it towards +x touches.
pub fn first_hits(mesh: &Mesh, origins: &[Vec3]) -> Vec<Option<[u32; 3]>> {
    let [low, high] = mesh.bounds_mm().unwrap_or_default().map(Vec3Swizzles::yz);
    let bins_per_mm = BINS as f32 / (high - low).max(Vec2::splat(1e-6));
    let bin_of = |point: Vec3| ((point.yz() - low) * bins_per_mm).as_uvec2().min(UVec2::splat(BINS - 1));
    let mut bins = vec![Vec::new(); (BINS * BINS) as usize];
    for (ray, bin) in origins.iter().map(|&origin| bin_of(origin)).enumerate() {
        bins[(bin.y * BINS + bin.x) as usize].push(ray);
    }
    let mut hits = vec![(f64::INFINITY, None); origins.len()];
    for &triangle in &mesh.triangles {
        let corners @ [a, b, c] = mesh.corners(triangle);
        let [first, last] = [bin_of(a.min(b).min(c)), bin_of(a.max(b).max(c))];
        for row in first.y..=last.y {
            for &ray in bins[(row * BINS + first.x) as usize..=(row * BINS + last.x) as usize].iter().flatten() {
                let reach = reach(corners.map(|corner| corner.as_dvec3() - origins[ray].as_dvec3()));
                if let Some(reach) = reach.filter(|&reach| reach > 0.0 && reach < hits[ray].0) {
                    hits[ray] = (reach, Some(triangle));
                }
            }
        }
    }
    hits.into_iter().map(|(_, triangle)| triangle).collect()
}

/// Where the x axis passes through a triangle. Edges count, for on a grid most rays meet one.
fn reach([a, b, c]: [DVec3; 3]) -> Option<f64> {
    let weights = DVec3::new(b.yz().perp_dot(c.yz()), c.yz().perp_dot(a.yz()), a.yz().perp_dot(b.yz()));
    let is_inside = (weights.min_element() >= 0.0) != (weights.max_element() <= 0.0);
    is_inside.then(|| weights.dot(DVec3::new(a.x, b.x, c.x)) / weights.element_sum())
}
