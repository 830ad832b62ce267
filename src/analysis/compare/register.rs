//! Rigid registration by mutual information: many starts on coarse images, of which the best go on to finer ones.

use glam::{DAffine3, DQuat, DVec3};
use tomolens_core::volume::{Lattice, Phase};

use super::CompareError;
use super::ascent::climb;
use super::information::{Match, Pair};
use super::pyramid::Image;

struct Level {
    /// Across the smaller volume.
    voxels: f64,
    samples: usize,
    bins: usize,
    /// How many poses go on to the next level.
    kept: usize,
}

const LEVELS: [Level; 4] = [
    Level { voxels: 24.0, samples: 4_000, bins: 16, kept: 6 },
    Level { voxels: 48.0, samples: 16_000, bins: 24, kept: 2 },
    Level { voxels: 96.0, samples: 50_000, bins: 32, kept: 1 },
    Level { voxels: 192.0, samples: 150_000, bins: 48, kept: 1 },
];

/// The search for starts tries this many places, each with this many samples, and climbs from the best few.
const PLACES: f64 = 5000.0;
const PLACE_SAMPLES: usize = 1000;
const BEST_PLACES: usize = 12;

/// The likeliest starts are also tried turned by this much, both ways about each axis.
const TURN_DEGREES: f64 = 25.0;

/// A pose far from the caller's must be this much better, so that one thigh is not laid on the other for a trifle.
const LOYALTY: f64 = 1.1;

/// The rigid `fixed_from_moving` under which the two volumes tell most about each other. It keeps to the
/// neighbourhood of `start` unless it finds a clearly better match, which may lie at any distance.
pub fn register(
    fixed: Phase,
    moving: Phase,
    start: DAffine3,
    progress: &mut dyn FnMut(f32),
) -> Result<DAffine3, CompareError> {
    if let Some(flat) = [fixed, moving].iter().find(|phase| phase.volume.grid().size().iter().any(|&count| count < 2)) {
        return Err(CompareError::NotAStack(flat.volume.info.description.clone()));
    }
    // Samples of the smaller volume are the likelier to lie in the other.
    if side_mm(moving) <= side_mm(fixed) {
        align(moving, fixed, start, progress)
    } else {
        align(fixed, moving, start.inverse(), progress).map(|pose| pose.inverse())
    }
}

/// Of a cube as large as the volume.
fn side_mm(phase: Phase) -> f64 {
    let lattice = phase.volume.grid().lattice();
    (lattice.extent() * lattice.spacing_mm()).element_product().cbrt()
}

/// Poses lead from the small volume's space to the large one's.
fn align(small: Phase, large: Phase, start: DAffine3, progress: &mut dyn FnMut(f32)) -> Result<DAffine3, CompareError> {
    // Detail that only one of them has is noise to the match.
    let finest_mm = [small, large].map(|phase| phase.volume.grid().lattice().spacing_mm().min_element());
    let spacing_mm = |level: &Level| (side_mm(small) / level.voxels).max(finest_mm[0].max(finest_mm[1]) * 0.6);
    let mut image = |phase: Phase, done: f32| {
        Image::of(phase, spacing_mm(&LEVELS[LEVELS.len() - 1]), &mut |share| progress(done + share * 0.1))
            .ok_or_else(|| CompareError::Uniform(phase.volume.info.description.clone()))
    };
    let images = [image(small, 0.0)?, image(large, 0.1)?];

    let mut poses = Vec::new();
    for (index, level) in LEVELS.iter().enumerate() {
        let spacing_mm = spacing_mm(level);
        let is_last = index + 1 == LEVELS.len();
        let coarse = images.each_ref().map(|image| image.coarser(spacing_mm));
        let [small, large] = if is_last { coarse.map(Image::blurred) } else { coarse };
        if index == 0 {
            poses = starts(&small, &large, start);
        }
        let pair = Pair::new(&small, &large, level.samples, level.bins);
        let peaks = poses.iter().enumerate().filter_map(|(done, &pose)| {
            progress(0.2 + 0.8 * (index as f32 + done as f32 / poses.len() as f32) / LEVELS.len() as f32);
            climb(&pair, pose, spacing_mm)
        });
        poses = best_apart(peaks.collect(), &small.lattice, start, spacing_mm, level.kept);
    }
    progress(1.0);
    poses.first().copied().ok_or(CompareError::NoMatch)
}

/// The caller's pose, and the best of the places all over the large image to which that can be shifted.
fn starts(small: &Image, large: &Image, start: DAffine3) -> Vec<DAffine3> {
    let pair = Pair::new(small, large, PLACE_SAMPLES, 10);
    let shifted_to = |place: DVec3| DAffine3::from_translation(place - start.transform_point3(pair.center)) * start;
    // A little beyond the large image, for scans that share only their ends.
    let margin_mm = (small.lattice.extent() * small.lattice.spacing_mm()).min_element() / 2.0;
    let size_mm = large.lattice.extent() * large.lattice.spacing_mm() + margin_mm;
    let step_mm = (size_mm.element_product() / PLACES).cbrt();
    let counts = (size_mm / step_mm).round().clamp(DVec3::ONE, DVec3::splat(100.0)).as_uvec3();
    let places = (0..counts.element_product()).filter_map(|index| {
        let cell = glam::uvec3(index % counts.x, index / counts.x % counts.y, index / counts.x / counts.y);
        let offset = ((cell.as_dvec3() + 0.5) / counts.as_dvec3() - 0.5) * size_mm / large.lattice.spacing_mm();
        pair.judge(shifted_to(large.lattice.center() + large.lattice.patient_from_voxel.transform_vector3(offset)))
    });
    let mut starts = vec![start, shifted_to(large.lattice.center())];
    starts.extend(best_apart(places.collect(), &small.lattice, start, 1.5 * step_mm, BEST_PLACES));

    let turns = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).map(|axis| {
        let turn = DQuat::from_axis_angle(axis, TURN_DEGREES.to_radians());
        DAffine3::from_rotation_translation(turn, pair.center - turn * pair.center)
    });
    let turned: Vec<_> = turns.flat_map(|turn| starts.iter().take(3).map(move |&pose| pose * turn)).collect();
    [starts, turned].concat()
}

/// The best `count` poses that differ by more than `apart_mm`.
fn best_apart(mut found: Vec<Match>, small: &Lattice, start: DAffine3, apart_mm: f64, count: usize) -> Vec<DAffine3> {
    let corners = small.corners();
    let distance_mm = |a: DAffine3, b: DAffine3| {
        corners.iter().map(|&it| a.transform_point3(it).distance(b.transform_point3(it))).sum::<f64>() / 8.0
    };
    let near_mm = corners[0].distance(corners[7]) / 6.0;
    // A sliver of overlap can match well by chance.
    let merit = |it: &Match| {
        it.similarity * it.overlap.sqrt() * if distance_mm(it.pose, start) < near_mm { LOYALTY } else { 1.0 }
    };
    found.iter_mut().for_each(|it| it.similarity = merit(it));
    found.sort_by(|a, b| b.similarity.total_cmp(&a.similarity));
    let mut best = Vec::new();
    for Match { pose, .. } in found {
        if best.len() < count && best.iter().all(|&better| distance_mm(pose, better) > apart_mm) {
            best.push(pose);
        }
    }
    best
}
