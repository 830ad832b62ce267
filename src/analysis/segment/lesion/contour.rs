//! A closed surface, as a radius on each of many rays from its middle.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec3};
use tomolens_core::volume::Grid;

use super::form::overall_form;

/// The rays lie on so many circles of latitude about the drawn plane's normal, with so many on each.
const RINGS: usize = 19;
const SPOKES: usize = 36;
/// A ray is sampled so many times, out to so many of the first ball's radii.
const STEPS: usize = 90;
const REACH: f64 = 2.7;
/// Rays within about this angle are neighbours.
const NEIGHBOUR_RADIANS: f64 = 0.2;
/// What a radius costs that is e times its neighbours', the first ball's, and the overall form's. A perfect border
/// gains one.
const STIFFNESS: f64 = 6.0;
const PULL_OF_BALL: f64 = 0.3;
const PULL_OF_FORM: f64 = 4.0;
const RELAXATIONS: usize = 8;
/// A ray that has gained this much has met a border.
const CLEAR_BORDER: f64 = 0.3;

pub struct Contour {
    center: DVec3,
    first_radius_mm: f64,
    patient_from_local: DMat3,
    voxel_from_offset: DMat3,
    /// Ring by ring.
    rays: Vec<Ray>,
}

struct Ray {
    direction: DVec3,
    /// Its share of all directions.
    weight: f64,
    /// Each with a weight. It is among them itself.
    neighbours: Vec<(usize, f64)>,
    radius_mm: f64,
    /// How clear a border the image has there, up to 1.
    border: f64,
}

impl Contour {
    /// In a single image it is a circle.
    pub fn ball(grid: &Grid, center: DVec3, radius_mm: f64, normal: DVec3) -> Self {
        let (first, second) = normal.any_orthonormal_pair();
        let (patient_from_local, rings) =
            (DMat3::from_cols(first, second, normal), if grid.is_stack() { RINGS } else { 1 });
        let aim = |index: usize| {
            let polar = ((index / SPOKES) as f64 + 0.5) / rings as f64 * PI;
            let (sine, cosine) = ((index % SPOKES) as f64 / SPOKES as f64 * TAU).sin_cos();
            (patient_from_local * DVec3::new(polar.sin() * cosine, polar.sin() * sine, polar.cos()), polar.sin())
        };
        let aims: Vec<_> = (0..rings * SPOKES).map(aim).collect();
        let total: f64 = aims.iter().map(|aim| aim.1).sum();
        let ray = |&(direction, weight): &(DVec3, f64)| {
            let closeness = |(index, (other, weight)): (usize, &(DVec3, f64))| {
                let apart = direction.distance_squared(*other) / NEIGHBOUR_RADIANS.powi(2);
                (apart < 3.0).then(|| (index, weight * (-apart).exp()))
            };
            let neighbours = aims.iter().enumerate().filter_map(closeness).collect();
            Ray { direction, weight: weight / total, neighbours, radius_mm, border: 0.0 }
        };
        let voxel_from_offset = grid.lattice().patient_from_voxel.matrix3.inverse();
        Self {
            center,
            first_radius_mm: radius_mm,
            patient_from_local,
            voxel_from_offset,
            rays: aims.iter().map(ray).collect(),
        }
    }

    fn voxel_mm(&self, direction: DVec3) -> f64 {
        1.0 / (self.voxel_from_offset * direction).abs().max_element()
    }

    /// `outsideness` runs from -1 in the lesion to 1 outside it, and is `None` beyond the images.
    pub fn fit(&mut self, outsideness: impl Fn(DVec3) -> Option<f64>) {
        let step_mm = REACH * self.first_radius_mm / STEPS as f64;
        let log_radii: Vec<_> = (0..STEPS).map(|step| ((step + 1) as f64 * step_mm).ln()).collect();
        let gains_of = |&Ray { direction, .. }: &Ray| {
            let depth =
                (self.voxel_mm(direction).max(0.25 * self.first_radius_mm) / step_mm).ceil().min(STEPS as f64) as usize;
            let point = |step: usize| self.center + direction * (step as f64 + 0.5) * step_mm;
            // The images' end is a border too.
            gains_along(&Vec::from_iter((0..STEPS + depth).map(|step| outsideness(point(step)).unwrap_or(1.0))), depth)
        };
        let gains: Vec<_> = self.rays.iter().map(gains_of).collect();
        let best = |ray: usize, pulls: &[(f64, f64)]| {
            let cost = |step: usize| {
                pulls.iter().map(|(wanted, pull)| pull * (log_radii[step] - wanted).powi(2)).sum::<f64>()
                    - gains[ray][step]
            };
            (0..STEPS).map(|step| (cost(step), step)).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, step)| step)
        };
        // A ray that has met a border counts for more, and so the surface spans the gaps between those.
        let found = |ray: usize, step: usize| (log_radii[step], 0.02 + gains[ray][step].max(0.0).powi(2));
        let rays = 0..self.rays.len();
        let mut steps: Vec<_> =
            rays.clone().map(|ray| best(ray, &[(self.first_radius_mm.ln(), PULL_OF_BALL)])).collect();
        let seen = |ray: usize| {
            let (log_radius, trust) = found(ray, steps[ray]);
            (self.rays[ray].direction, log_radius, trust * self.rays[ray].weight)
        };
        let form = overall_form(&Vec::from_iter(rays.clone().map(seen)));
        steps = rays.clone().map(|ray| best(ray, &[(form[ray], PULL_OF_FORM)])).collect();
        let around = |ray: usize, steps: &[usize]| {
            let (mut sum, mut total) = (0.0, 0.0);
            for &(other, weight) in &self.rays[ray].neighbours {
                let (log_radius, trust) = found(other, steps[other]);
                (sum, total) = (sum + (log_radius - form[other]) * weight * trust, total + weight * trust);
            }
            form[ray] + sum / total
        };
        for _ in 0..RELAXATIONS {
            let relaxed = |ray| best(ray, &[(around(ray, &steps), STIFFNESS), (form[ray], PULL_OF_FORM)]);
            steps = rays.clone().map(relaxed).collect();
        }
        let fitted: Vec<_> = rays.map(|ray| (around(ray, &steps).exp(), gains[ray][steps[ray]].max(0.0))).collect();
        self.rays.iter_mut().zip(fitted).for_each(|(ray, fitted)| (ray.radius_mm, ray.border) = fitted);
    }

    /// Moves the rays' origin to the centre of what the surface encloses, for the next fit.
    pub fn recenter(&mut self) {
        let volume = |ray: &Ray| ray.weight * ray.radius_mm.powi(3);
        let moment: DVec3 = self.rays.iter().map(|ray| ray.direction * 0.75 * ray.radius_mm * volume(ray)).sum();
        self.center += moment / self.rays.iter().map(volume).sum::<f64>();
    }

    /// On each ray, at a share of the way to the surface.
    pub fn points(&self, share: f64) -> Vec<DVec3> {
        self.rays.iter().map(|ray| self.center + ray.direction * ray.radius_mm * share).collect()
    }

    /// On each ray, just past the blur of the border.
    pub fn surroundings(&self) -> Vec<DVec3> {
        let beyond = |ray: &Ray| 1.15 * ray.radius_mm + 1.5 * self.voxel_mm(ray.direction);
        self.rays.iter().map(|ray| self.center + ray.direction * beyond(ray)).collect()
    }

    pub fn border_share(&self) -> f64 {
        self.rays.iter().filter(|ray| ray.border >= CLEAR_BORDER).map(|ray| ray.weight).sum()
    }

    pub fn longest_radius_mm(&self) -> f64 {
        self.rays.iter().map(|ray| ray.radius_mm).fold(0.0, f64::max)
    }

    /// How many voxels a point lies within the surface, and how clear the border is there, from 0 to 1.
    pub fn depth_at(&self, point: DVec3) -> (f64, f64) {
        let (direction, distance_mm) = (point - self.center).normalize_and_length();
        let (local, rings) = (self.patient_from_local.transpose() * direction, self.rays.len() / SPOKES);
        let ring = (local.z.clamp(-1.0, 1.0).acos() / PI * rings as f64 - 0.5).clamp(0.0, (rings - 1) as f64);
        let spoke = (local.y.atan2(local.x) / TAU + 1.0) * SPOKES as f64;
        let (mut radius_mm, mut border) = (0.0, 0.0);
        for [down, along] in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let ray = &self.rays[(ring as usize + down).min(rings - 1) * SPOKES + (spoke as usize + along) % SPOKES];
            let weight = (1.0 - (down as f64 - ring.fract()).abs()) * (1.0 - (along as f64 - spoke.fract()).abs());
            (radius_mm, border) = (radius_mm + weight * ray.radius_mm, border + weight * ray.border);
        }
        ((radius_mm - distance_mm) / self.voxel_mm(direction), (2.0 * border / CLEAR_BORDER - 1.0).clamp(0.0, 1.0))
    }
}

/// What a border after each sample would gain: the mean outsideness of the next `depth` samples less that of the last,
/// halved. Having passed other tissue on the way costs, so that the first border wins.
fn gains_along(samples: &[f64], depth: usize) -> Vec<f64> {
    let sums = |of: fn(f64) -> f64| {
        let running = samples.iter().scan(0.0, |sum, &sample| Some(*sum + of(sample)).inspect(|next| *sum = *next));
        Vec::from_iter(std::iter::once(0.0).chain(running))
    };
    let (all, passed) = (sums(|sample| sample), sums(|sample| sample.max(0.0)));
    let gain = |end: usize| {
        let start = end.saturating_sub(depth);
        // Before its middle, a ray counts as inside.
        let before = all[end] - all[start] - (depth - (end - start)) as f64;
        ((all[end + depth] - all[end] - before) / 2.0 - passed[start]) / depth as f64
    };
    (1..=STEPS).map(gain).collect()
}
