//! Taking back what blur, decimation and smoothing have done to a surface's size.

use glam::Vec3;
use tomolens_core::geometry::Bounds;

use super::crossings::untangle;
use super::nearest::Nearest;
use super::topology::{Lists, rims};
use super::weld::keep_apart;
use super::{Mesh, area_normals};

const MOST_ROUNDS: usize = 6;
/// A round that changes the volume by less than this share is the last.
const SETTLED_SHARE: f64 = 0.005;
/// So often are the gaps averaged among neighbours, or the noise and the slices' steps would come back too.
const AVERAGINGS: usize = 8;
/// In cells of the reference. Further from it lies what the blur has bridged, which stays.
const REACH_CELLS: f64 = 2.0;

/// Each vertex moves along its normal by the mean gap to `reference` around it.
pub(super) fn fitted(mesh: &Mesh, reference: &Mesh, progress: &mut dyn FnMut(f32)) -> Mesh {
    let cell_mm = (2.0 * reference.area_mm2() / reference.triangles.len() as f64).sqrt();
    let (mut nearest, reach_mm) = (Nearest::new(reference), (REACH_CELLS * cell_mm) as f32);
    let (rims, mut fitted) = (rims(mesh.vertices.len(), &mesh.triangles), mesh.clone());
    for round in 1..=MOST_ROUNDS {
        let (mut positions, volume_mm3) = (fitted.positions(), fitted.volume_mm3());
        let normals: Vec<_> =
            area_normals(&positions, &mesh.triangles).iter().map(|it| it.normalize_or_zero()).collect();
        let mut gaps = vec![0.0; positions.len()];
        // The middles of a flat triangle's edges lie as deep under a curved surface as all of it does on average.
        for (from, rim) in rims.iter().enumerate() {
            for to in rim.iter().map(|edge| edge[0] as usize).filter(|&to| to > from) {
                let way = nearest.way_from(positions[from].midpoint(positions[to]), reach_mm).unwrap_or_default();
                let gap = way.dot((normals[from] + normals[to]).normalize_or_zero());
                [from, to].into_iter().for_each(|end| gaps[end] += gap / rims.of(end as u32).len() as f32);
            }
        }
        let gaps = (0..AVERAGINGS).fold(gaps, |gaps, _| averaged(&gaps, &rims));
        positions.iter_mut().zip(normals).zip(gaps).for_each(|((position, normal), gap)| *position += normal * gap);
        fitted = Mesh::from_positions(positions, fitted.triangles);
        progress(round as f32 / MOST_ROUNDS as f32);
        if (fitted.volume_mm3() / volume_mm3 - 1.0).abs() < SETTLED_SHARE {
            break;
        }
    }
    moved_to(mesh, fitted.positions())
}

fn averaged(values: &[f32], rims: &Lists<[u32; 2]>) -> Vec<f32> {
    let mean = |(own, rim): (&f32, &[[u32; 2]])| {
        (own + rim.iter().map(|edge| values[edge[0] as usize]).sum::<f32>()) / (rim.len() + 1) as f32
    };
    values.iter().zip(rims.iter()).map(mean).collect()
}

pub(super) fn confined(mesh: &Mesh, Bounds { min, max }: Bounds) -> Mesh {
    moved_to(mesh, mesh.vertices.iter().map(|it| it.position_mm.max(min.as_vec3()).min(max.as_vec3())).collect())
}

pub(super) fn tethered(mesh: &Mesh, reference: &Mesh, reach_mm: f32) -> Mesh {
    let mut nearest = Nearest::new(reference);
    let pull = |position: Vec3| {
        let way = nearest.way_from(position, f32::MAX.sqrt()).unwrap_or_default();
        position + way - way.clamp_length_max(reach_mm)
    };
    moved_to(mesh, mesh.positions().into_iter().map(pull).collect())
}

pub(super) fn moved_to(mesh: &Mesh, mut positions: Vec<Vec3>) -> Mesh {
    untangle(&mut positions, mesh);
    keep_apart(&mut positions, &mesh.triangles, |vertex| mesh.vertices[vertex].position_mm);
    Mesh::from_positions(positions, mesh.triangles.clone())
}
