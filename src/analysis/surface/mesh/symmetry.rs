//! The plane about which a mesh is most nearly its own mirror image, by iterated closest points.

use glam::{DQuat, DVec3};
use tomolens_core::geometry::ClipPlane;

use super::Mesh;
use super::nearest::Nearest;

const SAMPLES: usize = 1500;
const ROUNDS: usize = 40;
/// The pairs that lie further apart are left out, so that a defect on one side does not pull the plane.
const TRUSTED_SHARE: f64 = 0.7;

/// It starts from the sagittal plane, straight and turned, and so finds the symmetry of left and right.
pub(super) fn plane(mesh: &Mesh) -> Option<ClipPlane> {
    let [low, high] = mesh.bounds_mm()?;
    let samples = mesh.vertices.iter().step_by(mesh.vertices.len() / SAMPLES + 1);
    let (samples, mut nearest) = (Vec::from_iter(samples.map(|it| it.position_mm.as_dvec3())), Nearest::new(mesh));
    let mut refit = |plane: ClipPlane| {
        let pair = |&point: &DVec3| {
            let image = point - 2.0 * plane.normal * plane.height_of(point);
            let way = nearest.way_from(image.as_vec3(), f32::MAX.sqrt()).unwrap_or_default().as_dvec3();
            (way.length(), point, image + way)
        };
        let mut pairs = Vec::from_iter(samples.iter().map(pair));
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        pairs.truncate(((pairs.len() as f64 * TRUSTED_SHARE) as usize).max(1));
        let point = pairs.iter().map(|(_, a, b)| a.midpoint(*b)).sum::<DVec3>() / pairs.len() as f64;
        // The normal lies along the lines between the pairs, and across the spread of their middles.
        let pull = |(_, a, b): &(f64, DVec3, DVec3)| (a - b) * (a - b).dot(plane.normal);
        let normal = pairs.iter().map(pull).sum::<DVec3>().normalize_or(plane.normal);
        (pairs.iter().map(|pair| pair.0).sum::<f64>(), ClipPlane { point, normal })
    };
    let turns =
        [DVec3::ZERO, DVec3::Z, DVec3::NEG_Z, DVec3::Y, DVec3::NEG_Y].map(|axis| DQuat::from_scaled_axis(axis * 0.3));
    let starts = turns.map(|turn| ClipPlane { point: low.midpoint(high).as_dvec3(), normal: turn * DVec3::X });
    let mut fitted = |start, rounds| (0..rounds).fold((f64::MAX, start), |(_, plane), _| refit(plane));
    let (_, best) = starts.map(|start| fitted(start, ROUNDS / 4)).into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(fitted(best, ROUNDS).1)
}
