//! The lumen's outline in one cross-section: rays from its middle, less those that leak into a branch or a neighbour.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::field::{Edge, Field};
use super::{Contrast, quantile};

/// The corners of an outline, at equal angles about its middle.
pub(super) const CORNERS: usize = 48;
/// With less of the usual contrast at the path, there is no lumen.
const LEAST_SHARE: f64 = 0.3;
/// A horn fills less than this share of the box over its base. A branch or a neighbour is rounder.
const MOST_HORN_FILL: f64 = 0.72;

pub(super) struct Outline {
    /// From the cross-section's origin, along its axes.
    pub corners: Vec<DVec2>,
    /// The share of its rays that have met its wall.
    pub walled: f64,
}

pub(super) fn direction(index: usize, count: usize) -> DVec2 {
    DVec2::from_angle(TAU * index as f64 / count as f64)
}

/// A polygon's area and centroid.
pub(super) fn area_and_centroid(corners: &[DVec2]) -> (f64, DVec2) {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let (twice, moment) = sides.fold((0.0, DVec2::ZERO), |(twice, moment), (&from, &to)| {
        (twice + from.perp_dot(to), moment + (from + to) * from.perp_dot(to))
    });
    (twice.abs() / 2.0, if twice == 0.0 { corners[0] } else { moment / (3.0 * twice) })
}

/// A polygon's least and greatest width.
pub(super) fn calipers(corners: &[DVec2]) -> [f64; 2] {
    let widths = (0..CORNERS / 2).map(|index| {
        let axis = direction(index, CORNERS);
        let [low, high] = corners
            .iter()
            .fold([f64::MAX, f64::MIN], |[low, high], it| [low.min(it.dot(axis)), high.max(it.dot(axis))]);
        high - low
    });
    widths.fold([f64::MAX, 0.0], |[least, most], mm| [least.min(mm), most.max(mm)])
}

impl Outline {
    /// Of the lumen in which `origin` lies.
    pub fn around(field: &Field, contrast: Contrast, origin: DVec3, axes: [DVec3; 2], count: usize) -> Option<Self> {
        let rough = Self::seen_from(field, contrast, (origin, axes), (DVec2::ZERO, 0.0), 16)?;
        let (area_mm2, middle) = area_and_centroid(&rough.corners);
        Self::seen_from(field, contrast, (origin, axes), (middle, (area_mm2 / std::f64::consts::PI).sqrt()), count)
    }

    fn seen_from(
        field: &Field,
        usual: Contrast,
        (origin, [right, down]): (DVec3, [DVec3; 2]),
        (middle, radius_mm): (DVec2, f64),
        count: usize,
    ) -> Option<Self> {
        let in_patient = |offset: DVec2| right * offset.x + down * offset.y;
        let (from, normal) = (origin + in_patient(middle), right.cross(down));
        let along = normal * 0.5 * field.voxel_mm_along(normal);
        let offsets = if usual.noise > 0.04 * usual.height() { vec![-along, along] } else { vec![DVec3::ZERO] };
        // Contrast fades along a vessel, and in a narrowing the blur lowers it.
        let core = (0..8).map(|index| from + in_patient(direction(index, 8)) * 0.3 * radius_mm);
        let core = core.flat_map(|point| [point - along, point + along]).map(|point| field.at(point));
        let share = Some(usual.share_of(quantile(core, 0.5)).min(1.5)).filter(|&it| it > LEAST_SHARE)?;
        let (inside, height) = (usual.value_at(share), share * usual.height());
        let mut least = [(3.0 * usual.noise).clamp(0.3 * height, 0.55 * height), 0.7 * usual.height().max(height)];
        let mut most = [height, f64::MAX];
        if !usual.is_bright() {
            least.reverse();
            most.reverse();
        }
        let wall_mm = |index| {
            let ray = in_patient(direction(index, count));
            let mm = field.wall(from, ray, &offsets, Edge { inside, least, most })?.mm;
            Some(mm.max(1e-3)).filter(|&mm| field.contains(from + ray * mm))
        };
        let (radii, walled) = without_leaks(&Vec::from_iter((0..count).map(wall_mm)), field.finest_mm)?;
        let smooth = |at: usize| (radii[(at + count - 1) % count] + 2.0 * radii[at] + radii[(at + 1) % count]) / 4.0;
        Some(Self {
            corners: (0..count).map(|index| middle + direction(index, count) * smooth(index)).collect(),
            walled,
        })
    }
}

/// Fits an oval, and puts it in the place of the rays that leak beyond it. Also gives the share of the others.
fn without_leaks(radii: &[Option<f64>], voxel_mm: f64) -> Option<(Vec<f64>, f64)> {
    let median = Some(quantile(radii.iter().map(|mm| mm.unwrap_or(f64::MAX)), 0.5)).filter(|&mm| mm < f64::MAX)?;
    let terms = |index| {
        let (once, twice) = (direction(index, radii.len()), direction(2 * index, radii.len()));
        [1.0, once.x, once.y, twice.x, twice.y]
    };
    let terms = Vec::from_iter((0..radii.len()).map(terms));
    // The reciprocal of an ellipse's radius is close to such a sum, and hardly feels a ray that runs far.
    let mut weights = [1.0 / median, 0.0, 0.0, 0.0, 0.0];
    let sum = |weights: &[f64; 5], ray: usize| (0..5).map(|term| weights[term] * terms[ray][term]).sum::<f64>();
    let mut kept = Vec::from_iter(radii.iter().map(|mm| mm.filter(|&mm| mm < 1.8 * median)));
    let mut oval = Vec::new();
    for _ in 0..4 {
        for term in (0..5).cycle().take(40) {
            // Where rays are missing, this keeps the oval round.
            let mut fraction =
                if term > 2 { [-0.02 * weights[term], 0.02] } else { [0.0, 1e-9] }.map(|it| it * radii.len() as f64);
            for (ray, mm) in kept.iter().enumerate().filter_map(|(ray, mm)| Some((ray, (*mm)?.max(0.4 * median)))) {
                fraction[0] += terms[ray][term] * (1.0 / mm - sum(&weights, ray));
                fraction[1] += terms[ray][term].powi(2);
            }
            weights[term] += fraction[0] / fraction[1];
        }
        oval = (0..radii.len()).map(|ray| 1.0 / sum(&weights, ray).max(0.4 / median)).collect();
        let tolerance_mm = (0.15 * median).max(0.5 * voxel_mm);
        kept = radii.iter().zip(&oval).map(|(mm, oval)| mm.filter(|mm| mm - oval < tolerance_mm)).collect();
    }
    keep_horns(&mut kept, radii);
    let walled = kept.iter().flatten().count() as f64 / radii.len() as f64;
    (walled >= 0.5).then(|| (kept.iter().zip(oval).map(|(mm, oval)| mm.unwrap_or(oval)).collect(), walled))
}

/// Takes back each run of rays that ends in a point, as a crescent's do: that is the lumen's own.
fn keep_horns(kept: &mut [Option<f64>], radii: &[Option<f64>]) {
    let count = radii.len();
    for first in 0..count {
        let ray = |step: usize| (first + step) % count;
        let length = (1..count).find(|&step| kept[ray(step)].is_some()).filter(|&it| it > 1 && kept[first].is_some());
        let corner = |step: usize| Some(direction(ray(step), count) * radii[ray(step)]?);
        let Some(run) = length.and_then(|length| (0..=length).map(corner).collect::<Option<Vec<_>>>()) else {
            continue;
        };
        let base = run[run.len() - 1] - run[0];
        let box_mm2 = run.iter().map(|corner| (corner - run[0]).perp_dot(base)).fold(0.0, f64::max);
        if area_and_centroid(&run).0 < MOST_HORN_FILL * box_mm2 && box_mm2 < 2.0 * base.length_squared() {
            (1..run.len() - 1).for_each(|step| kept[ray(step)] = radii[ray(step)]);
        }
    }
}
