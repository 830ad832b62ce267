//! A straight applicator from an entry point to a target, and the ellipsoid that it treats.

use glam::{DMat3, DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::mask::{Mask, Region, Voxel};
use tomolens_core::volume::{Grid, Phase};

use crate::measure::{Band, Pose, ellipse_points, ellipsoid_span, is_usable, overlap, profile};

const MOST_STEPS: f64 = 4000.0;

/// For coverage, the zone's longest radius is divided into at least so many cells.
const CELLS_PER_RADIUS: f64 = 150.0;
const MOST_CELLS_PER_VOXEL: f64 = 64.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Needle {
    /// Where the tip lies.
    pub target: DVec3,
    pub entry: DVec3,
    pub applicator: Applicator,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Applicator {
    pub diameter_mm: f64,
    /// Along the needle.
    pub zone_length_mm: f64,
    pub zone_width_mm: f64,
    /// From the tip back to the zone's centre.
    pub zone_setback_mm: f64,
}

impl Default for Applicator {
    fn default() -> Self {
        Self { diameter_mm: 2.0, zone_length_mm: 40.0, zone_width_mm: 30.0, zone_setback_mm: 0.0 }
    }
}

impl Applicator {
    pub const SIZES_MM: [f64; 2] = [0.1, 200.0];

    /// The last lies along the needle.
    pub fn zone_radii_mm(&self) -> DVec3 {
        DVec3::new(self.zone_width_mm, self.zone_width_mm, self.zone_length_mm) / 2.0
    }

    pub fn zone_volume_ml(&self) -> f64 {
        4.0 / 3.0 * std::f64::consts::PI * self.zone_radii_mm().element_product() / 1000.0
    }
}

impl Needle {
    /// Whether a needle from a file is one that could have been placed.
    pub fn is_valid(&self) -> bool {
        let Applicator { diameter_mm, zone_length_mm, zone_width_mm, zone_setback_mm } = self.applicator;
        let [least, most] = Applicator::SIZES_MM;
        [self.target, self.entry].into_iter().all(is_usable)
            && [diameter_mm, zone_length_mm, zone_width_mm].iter().all(|mm| (least..=most).contains(mm))
            && zone_setback_mm.abs() <= most
    }

    pub fn length_mm(&self) -> f64 {
        self.entry.distance(self.target)
    }

    /// The unit direction from the target to the entry.
    pub fn outward(&self) -> DVec3 {
        (self.entry - self.target).normalize_or(-DVec3::Y)
    }

    /// Out of the axial plane; positive where the needle advances towards the head.
    pub fn tilt_degrees(&self) -> f64 {
        (-self.outward().z).clamp(-1.0, 1.0).asin().to_degrees()
    }

    /// Within the axial plane, where it comes from: 0 is the front, 90 the patient's left and -90 the right.
    pub fn swing_degrees(&self) -> f64 {
        self.outward().x.atan2(-self.outward().y).to_degrees()
    }

    /// At the tip, with z towards the entry.
    pub fn pose(&self) -> Pose {
        Pose { origin: self.target, patient_from_local: DQuat::from_rotation_arc(DVec3::Z, self.outward()) }
    }

    pub fn zone_pose(&self) -> Pose {
        self.pose().shifted(DVec3::Z * self.applicator.zone_setback_mm)
    }

    /// Turns the unit ball into the zone about its centre.
    fn zone_from_ball(&self) -> DMat3 {
        DMat3::from_quat(self.pose().patient_from_local) * DMat3::from_diagonal(self.applicator.zone_radii_mm())
    }

    /// Around the zone in a slice; empty where they do not meet.
    pub fn zone_section(&self, slice: &Band) -> Vec<DVec3> {
        let across = self.zone_from_ball().transpose() * slice.normal();
        self.zone_ring(across.normalize(), -slice.height_of(self.zone_pose().origin) / across.length())
    }

    /// Around the zone as it is seen from afar along `sight`.
    pub fn zone_silhouette(&self, sight: DVec3) -> Vec<DVec3> {
        self.zone_ring((self.zone_from_ball().inverse() * sight).normalize(), 0.0)
    }

    /// The image of the circle in which a plane at `height` cuts the unit ball.
    fn zone_ring(&self, normal: DVec3, height: f64) -> Vec<DVec3> {
        let Some(radius) = Some(1.0 - height * height).filter(|&square| square > 0.0).map(f64::sqrt) else {
            return Vec::new();
        };
        let (zone_from_ball, (u, v)) = (self.zone_from_ball(), normal.any_orthonormal_pair());
        let center = self.zone_pose().origin + zone_from_ball * normal * height;
        ellipse_points(center, [u, v].map(|axis| zone_from_ball * axis * radius))
    }

    /// The share of a mask's volume that lies in the zone, parts of voxels included, and never more than it is.
    /// `None` for an empty mask.
    pub fn coverage(&self, mask: &Mask, grid: &Grid) -> Option<f64> {
        let bounds = mask.bounds()?;
        let near = Region::around(grid, &[self.zone_pose().origin], self.applicator.zone_radii_mm().max_element());
        let rows = near.rows().filter(|&(row, slice)| bounds.contains([bounds.start[0], row, slice]));
        let mut covered_mm3 = 0.0;
        for (row, slice) in rows {
            let runs: Vec<_> =
                mask.runs(row, slice).map(|run| [run.start, run.end].map(|it| it as f64 - 0.5)).collect();
            let edge = grid.patient_from_voxel(DVec3::new(0.0, row as f64 - 0.5, slice as f64));
            // Where gaps are uneven, the two halves of a slice differ.
            for side in [-0.5, 0.5].into_iter().filter(|_| !runs.is_empty()) {
                let through = grid.origin_at(slice as f64 + side) - grid.origins()[slice];
                covered_mm3 += self.covered_mm3(edge, [grid.column_step(), grid.row_step(), through], &runs);
            }
        }
        Some((covered_mm3 / 1000.0 / mask.volume_ml(grid)).min(1.0))
    }

    /// Of a bar that leads `along` from `edge`, within some stretches of it. The bar is divided lengthwise into cells.
    /// As the zone is convex, the mean of the chords along a cell's four edges is never more than the cell's own.
    fn covered_mm3(&self, edge: DVec3, [along, down, through]: [DVec3; 3], stretches: &[[f64; 2]]) -> f64 {
        let (pose, radii_mm) = (self.zone_pose(), self.applicator.zone_radii_mm());
        let [wide, high] = [down, through].map(|side| {
            (side.length() / radii_mm.max_element() * CELLS_PER_RADIUS).ceil().clamp(1.0, MOST_CELLS_PER_VOXEL) as usize
        });
        let [along, down, through] =
            [along, down / wide as f64, through / high as f64].map(|step| pose.patient_from_local.inverse() * step);
        let start = pose.local(edge);
        let chords_at = |level: usize| -> Vec<_> {
            let starts = (0..=wide).map(|line| start + down * line as f64 + through * level as f64);
            starts.map(|start| ellipsoid_span(start, along, radii_mm)).collect()
        };
        let levels: Vec<_> = (0..=high).map(chords_at).collect();
        let cells = levels.array_windows().flat_map(|[below, above]| below.array_windows().zip(above.array_windows()));
        let chords = cells.filter_map(|(&[a, b], &[c, d])| Some([a?, b?, c?, d?]));
        let within = |chords: [[f64; 2]; 4], stretch| {
            chords
                .into_iter()
                .map(|chord| overlap(chord, stretch).map(|[from, to]| (to - from) / 4.0))
                .sum::<Option<f64>>()
        };
        let steps: f64 = chords.flat_map(|chords| stretches.iter().filter_map(move |&it| within(chords, it))).sum();
        steps * along.cross(down).dot(through).abs()
    }

    /// Where its line, taken outwards from the target, last leaves what lies above `level`, a `table` apart.
    /// `None` if it leaves the scan first.
    pub fn skin_point(&self, phase: Phase, level: f64, table: Option<&Mask>) -> Option<DVec3> {
        let grid = phase.volume.grid();
        let reach_mm = grid.lattice().corners().iter().map(|it| it.distance(self.target)).fold(0.0, f64::max);
        let mut samples = profile(phase, &[self.target, self.target + self.outward() * reach_mm]);
        samples.retain(|sample| sample.value.is_some());
        let is_table = |point| table.zip(grid.nearest_voxel(point)).is_some_and(|(table, voxel)| table.get(voxel));
        let last = samples.iter().rposition(|sample| sample.value > Some(level) && !is_table(sample.point))?;
        Some(samples[last].point.midpoint(samples.get(last + 1)?.point))
    }

    /// The voxels on its way.
    pub fn track(&self, grid: &Grid) -> Track {
        let finest_mm = grid.even_lattice().spacing_mm().min_element();
        let count = (self.length_mm() / finest_mm * 4.0).ceil().clamp(1.0, MOST_STEPS);
        let (pose, step_mm) = (self.pose(), self.length_mm() / count);
        let rim = (0..6).map(|sixth| DVec2::from_angle(f64::from(sixth * 60).to_radians()));
        let across: Vec<_> = rim.map(|it| it * self.applicator.diameter_mm / 2.0).chain([DVec2::ZERO]).collect();
        let steps = (0..count as u32).map(|step| {
            let height_mm = self.length_mm() - (f64::from(step) + 0.5) * step_mm;
            across.iter().filter_map(|it| grid.nearest_voxel(pose.patient(it.extend(height_mm)))).collect()
        });
        Track { steps: steps.collect(), step_mm }
    }
}

/// From the entry to the tip, what a needle's axis and its rim touch at each step.
pub struct Track {
    steps: Vec<Vec<Voxel>>,
    step_mm: f64,
}

impl Track {
    /// The depths from the entry at which the needle enters and leaves a mask, each time.
    pub fn stretches_mm(&self, mask: &Mask) -> Vec<[f64; 2]> {
        let touches = |step: &usize| self.steps[*step].iter().any(|&voxel| mask.get(voxel));
        let touching: Vec<_> = (0..self.steps.len()).filter(touches).collect();
        let runs = touching.chunk_by(|step, next| step + 1 == *next);
        runs.map(|run| [run[0], run[0] + run.len()].map(|step| step as f64 * self.step_mm)).collect()
    }
}
