//! Mean-curvature flow, with normalised cotangent weights (Desbrun et al. 1999). Vertices move only along normals.

use glam::{Vec3, Vec4};

use super::Ring;
use crate::surface::mesh::topology::Lists;
use crate::surface::mesh::{area_normal, area_normals};

/// Unbounded, the short edges of marching cubes' slivers would pin their ends to each other.
const MOST_COTANGENT: f32 = 4.0;

pub fn step(positions: &mut [Vec3], triangles: &[[u32; 3]], first_ring: &Lists<u32>, ring: Ring, factor: f32) {
    let weights: Vec<_> = triangles.iter().map(|it| cotangents(it.map(|vertex| positions[vertex as usize]))).collect();
    let mut moves = mean_offsets(positions, triangles, &weights);
    if ring == Ring::Second {
        // The mean of the neighbours' means.
        let means: Vec<_> = positions.iter().zip(&moves).map(|(position, offset)| position + offset).collect();
        moves.iter_mut().zip(mean_offsets(&means, triangles, &weights)).for_each(|(offset, more)| *offset += more);
    }
    let normals = area_normals(positions, triangles);
    for (vertex, _) in first_ring.iter().enumerate().filter(|(_, neighbours)| !neighbours.is_empty()) {
        positions[vertex] += moves[vertex].project_onto_normalized(normals[vertex].normalize_or_zero()) * factor;
    }
}

/// Of the angle at each corner. None is negative, so that a mean lies among its neighbours.
fn cotangents(corners @ [a, b, c]: [Vec3; 3]) -> [f32; 3] {
    let doubled_area = area_normal(corners).length().max(f32::MIN_POSITIVE);
    [(b - a).dot(c - a), (c - b).dot(a - b), (a - c).dot(b - c)]
        .map(|it| (it / doubled_area).clamp(0.0, MOST_COTANGENT))
}

/// From each point to the weighted mean of its neighbours.
fn mean_offsets(points: &[Vec3], triangles: &[[u32; 3]], weights: &[[f32; 3]]) -> Vec<Vec3> {
    let mut sums = vec![Vec4::ZERO; points.len()];
    for (triangle, weights) in triangles.iter().zip(weights) {
        let [a, b, c] = triangle.map(|vertex| vertex as usize);
        for (from, to, weight) in [(b, c, weights[0]), (c, a, weights[1]), (a, b, weights[2])] {
            let edge = points[to] - points[from];
            sums[from] += edge.extend(1.0) * weight;
            sums[to] += (-edge).extend(1.0) * weight;
        }
    }
    sums.into_iter().map(|sum| sum.truncate() / sum.w.max(f32::MIN_POSITIVE)).collect()
}
