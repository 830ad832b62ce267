//! The plane about which a mesh is most nearly its own mirror image.

use glam::DVec3;
use tomolens_core::geometry::ClipPlane;

use super::Mesh;
use super::nearest::Nearest;

const SAMPLES: usize = 1200;
/// Of the mesh's diagonal. A larger gap counts no more, so that a defect on one side does not pull the plane.
const LARGEST_GAP: f32 = 0.03;
/// The search starts from the best few of the sagittal planes that are turned in such steps, in radians.
const FIRST_STEP: f64 = 0.15;
const STARTS: usize = 4;
const HALVINGS: i32 = 7;

/// It lies within about 30 degrees of the sagittal plane, and so parts left from right.
pub(super) fn plane(mesh: &Mesh) -> Option<ClipPlane> {
    let [low, high] = mesh.bounds_mm()?;
    let samples = mesh.vertices.iter().step_by(mesh.vertices.len() / SAMPLES + 1);
    let samples = Vec::from_iter(samples.map(|it| it.position_mm.as_dvec3()));
    let (middle, mut nearest) = (samples.iter().sum::<DVec3>() / samples.len() as f64, Nearest::new(mesh));
    // A pose is a shift, in quarters of the diagonal, and two slopes.
    let plane_of = |pose: DVec3| ClipPlane {
        point: middle + DVec3::X * pose.x * f64::from(low.distance(high)) / 4.0,
        normal: pose.with_x(1.0).normalize(),
    };
    let mut rated = |pose: DVec3| {
        let plane = plane_of(pose);
        let image = |&point: &DVec3| (point - 2.0 * plane.normal * plane.height_of(point)).as_vec3();
        (
            samples.iter().map(|it| nearest.distance_below(image(it), LARGEST_GAP * low.distance(high))).sum::<f32>(),
            pose,
        )
    };
    let turns = (-3..=3).flat_map(|y| (-2..=2).map(move |z| DVec3::new(0.0, y.into(), z.into()) * FIRST_STEP));
    let mut starts = Vec::from_iter(turns.map(&mut rated));
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    let descend = |mut best: (f32, DVec3)| {
        for step in (1..=HALVINGS).map(|halvings| FIRST_STEP * 0.5f64.powi(halvings)) {
            for way in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).cycle().take(12) {
                while let Some(better) = Some(rated(best.1 + way * step)).filter(|next| next.0 < best.0) {
                    best = better;
                }
            }
        }
        best
    };
    starts.into_iter().take(STARTS).map(descend).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, pose)| plane_of(pose))
}
