//! How much one image tells of another in a given pose: normalised mutual information (Studholme et al. 1999).
//!
//! The joint histogram is filled through a smooth window (Thévenaz and Unser 2000), so that it has a gradient.

use glam::{DAffine3, DQuat, DVec3, Vec3};

use super::pyramid::{Image, Reading};

/// A small rigid motion: a shift, then a turn given as the way that it moves a typical sample, all in millimetres.
pub type Motion = [f64; 6];

/// With fewer of its samples in the overlap, a pose is not judged.
const LEAST_OVERLAP: f64 = 0.08;

/// Samples of one image, to be looked up in another. A pose leads from the first one's space to the other's.
pub struct Pair<'a> {
    /// Offsets from `center`, each with the bin of its tone.
    samples: Vec<(Vec3, u32)>,
    pub center: DVec3,
    radius_mm: f64,
    other: &'a Image,
    bins: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Match {
    pub pose: DAffine3,
    /// From 0 for unrelated images to 1 where each predicts the other.
    pub similarity: f64,
    /// The share of the samples that lie in both.
    pub overlap: f64,
}

impl<'a> Pair<'a> {
    /// With about `count` samples, one in each cell of an even grid. They stand off the cells' centres, as samples
    /// in step with the voxels would favour poses that keep them so.
    pub fn new(sampled: &Image, other: &'a Image, count: usize, bins: usize) -> Self {
        const JITTER: DVec3 = DVec3::new(0.819_172_513_396, 0.671_043_606_704, 0.549_700_477_902);
        let (lattice, center) = (sampled.lattice, sampled.lattice.center());
        let size_mm = lattice.extent() * lattice.spacing_mm();
        let cell_mm = (size_mm.element_product() / count as f64).cbrt();
        let cells = (size_mm / cell_mm).round().clamp(DVec3::ONE, DVec3::splat(256.0)).as_uvec3();
        let samples = (0..cells.element_product()).filter_map(|index| {
            let cell = glam::uvec3(index % cells.x, index / cells.x % cells.y, index / cells.x / cells.y);
            let share = (cell.as_dvec3() + (JITTER * f64::from(index)).fract()) / cells.as_dvec3();
            let voxel = share * (lattice.extent() - 1.0);
            let bin = (sampled.read(voxel.as_vec3())?.tone * bins as f32) as usize;
            Some(((lattice.patient_from_voxel.transform_point3(voxel) - center).as_vec3(), bin.min(bins - 1) as u32))
        });
        Self { samples: samples.collect(), center, radius_mm: size_mm.length() / 4.0, other, bins }
    }

    pub fn moved(&self, pose: DAffine3, motion: Motion) -> DAffine3 {
        let turn = DQuat::from_scaled_axis(DVec3::from_slice(&motion[3..]) / self.radius_mm);
        pose * DAffine3::from_rotation_translation(turn, self.center + DVec3::from_slice(&motion) - turn * self.center)
    }

    /// `None` where they hardly overlap.
    pub fn judge(&self, pose: DAffine3) -> Option<Match> {
        self.joint(pose).map(|(found, _)| found)
    }

    /// Also how the similarity rises with each part of a motion.
    pub fn judge_with_gradient(&self, pose: DAffine3) -> Option<(Match, Motion)> {
        let (found, joint) = self.joint(pose)?;
        let rises = joint.rises();
        let offset_slope_from_voxel = self.voxel_from_offset(pose).matrix3.transpose().as_mat3();
        let (mut force, mut torque) = (DVec3::ZERO, DVec3::ZERO);
        self.for_each(pose, |offset, reading, first, spread| {
            let rises = Vec3::from_slice(&rises[first..]);
            let by_tone = rises.dot(Vec3::new(spread - 1.0, 1.0 - 2.0 * spread, spread)) * (self.bins - 1) as f32;
            let slope =
                reading.tone_slope * by_tone * reading.weight + reading.weight_slope * rises.dot(window(spread));
            let pull = offset_slope_from_voxel * slope;
            force += pull.as_dvec3();
            torque += offset.cross(pull).as_dvec3();
        });
        torque /= self.radius_mm;
        Some((found, [force.x, force.y, force.z, torque.x, torque.y, torque.z]))
    }

    fn voxel_from_offset(&self, pose: DAffine3) -> DAffine3 {
        self.other.lattice.patient_from_voxel.inverse() * pose * DAffine3::from_translation(self.center)
    }

    /// Visits the samples in the overlap, each with the first of its three cells in the joint histogram and how far
    /// it leans towards the last.
    fn for_each(&self, pose: DAffine3, mut visit: impl FnMut(Vec3, Reading, usize, f32)) {
        let voxel_from_offset = self.voxel_from_offset(pose);
        let (matrix, origin) = (voxel_from_offset.matrix3.as_mat3(), voxel_from_offset.translation.as_vec3());
        for &(offset, bin) in &self.samples {
            if let Some(reading) = self.other.read(origin + matrix * offset) {
                let position = reading.tone * (self.bins - 1) as f32;
                let cell = (position as u32 as usize).min(self.bins - 1);
                visit(offset, reading, bin as usize * (self.bins + 2) + cell, position - cell as f32);
            }
        }
    }

    fn joint(&self, pose: DAffine3) -> Option<(Match, Joint)> {
        let mut counts = vec![0.0; self.bins * (self.bins + 2)];
        self.for_each(pose, |_, reading, first, spread| {
            let shares = (window(spread) * reading.weight).to_array();
            counts[first..first + 3].iter_mut().zip(shares).for_each(|(count, share)| *count += f64::from(share));
        });
        let joint = Joint::new(counts, self.bins + 2);
        let (similarity, overlap) = (joint.ratio() - 1.0, joint.total / self.samples.len() as f64);
        (overlap >= LEAST_OVERLAP && similarity.is_finite()).then_some((Match { pose, similarity, overlap }, joint))
    }
}

/// A quadratic B-spline over three bins.
fn window(spread: f32) -> Vec3 {
    Vec3::new((1.0 - spread) * (1.0 - spread) / 2.0, 0.5 + spread * (1.0 - spread), spread * spread / 2.0)
}

/// A joint histogram as the surprise, -ln p, of each row, column and cell, and the entropies of those three.
struct Joint {
    total: f64,
    surprises: [Vec<f64>; 3],
    entropies: [f64; 3],
}

impl Joint {
    fn new(cells: Vec<f64>, width: usize) -> Self {
        let rows: Vec<f64> = cells.chunks(width).map(|row| row.iter().sum()).collect();
        let columns = (0..width).map(|column| cells.iter().skip(column).step_by(width).sum()).collect();
        let (total, mut surprises) = (rows.iter().sum::<f64>(), [rows, columns, cells]);
        let entropies = surprises.each_mut().map(|counts| {
            let parts = counts.iter_mut().filter(|count| **count > 0.0).map(|count| {
                let share = *count / total;
                *count = -share.ln();
                share * *count
            });
            parts.sum()
        });
        Self { total, surprises, entropies }
    }

    fn ratio(&self) -> f64 {
        (self.entropies[0] + self.entropies[1]) / self.entropies[2]
    }

    /// The derivative of the ratio by each cell's count.
    fn rises(&self) -> Vec<f32> {
        let ([rows, columns, cells], ratio) = (&self.surprises, self.ratio());
        let marginals = rows.iter().flat_map(|row| columns.iter().map(move |column| row + column));
        let rise = |(marginal, cell): (f64, &f64)| (marginal - ratio * cell) / (self.entropies[2] * self.total);
        marginals.zip(cells).map(|pair| rise(pair) as f32).collect()
    }
}
