//! Planes, and the stretches of a line that lie within simple figures.

use std::f64::consts::TAU;

use glam::{DMat3, DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

/// What lies this close to a border counts as on it, so that rounding noise decides nothing.
pub(super) const HAIR_MM: f64 = 1e-7;

const CIRCLE_POINTS: u32 = 64;

/// Whether a point from a file can be computed with.
pub fn is_usable(point: DVec3) -> bool {
    point.abs().cmplt(DVec3::splat(1e9)).all()
}

/// Where a figure lies and how it is turned. A flat one lies along the local x and y.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Pose {
    pub origin: DVec3,
    pub patient_from_local: DQuat,
}

impl Pose {
    /// `x` and `y` are orthonormal.
    pub fn new(origin: DVec3, [x, y]: [DVec3; 2]) -> Self {
        Self { origin, patient_from_local: DQuat::from_mat3(&DMat3::from_cols(x, y, x.cross(y))).normalize() }
    }

    pub fn is_valid(&self) -> bool {
        is_usable(self.origin) && (self.patient_from_local.length() - 1.0).abs() < 1e-6
    }

    pub fn axis(&self, index: usize) -> DVec3 {
        self.patient_from_local * DVec3::AXES[index]
    }

    pub fn normal(&self) -> DVec3 {
        self.axis(2)
    }

    pub fn patient(&self, local: DVec3) -> DVec3 {
        self.origin + self.patient_from_local * local
    }

    pub fn local(&self, point: DVec3) -> DVec3 {
        self.patient_from_local.inverse() * (point - self.origin)
    }

    pub fn shifted(self, by_local: DVec3) -> Self {
        Self { origin: self.patient(by_local), ..self }
    }
}

/// What a slice view shows: a plane, and a little to either side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Band {
    pub point: DVec3,
    /// The screen's right and down, orthonormal.
    pub axes: [DVec3; 2],
    pub thickness_mm: f64,
}

impl Band {
    pub fn normal(&self) -> DVec3 {
        self.axes[0].cross(self.axes[1])
    }

    pub fn height_of(&self, point: DVec3) -> f64 {
        (point - self.point).dot(self.normal())
    }

    pub fn contains(&self, point: DVec3) -> bool {
        self.height_of(point).abs() <= self.thickness_mm / 2.0
    }

    /// The nearest point of the middle plane.
    pub fn onto(&self, point: DVec3) -> DVec3 {
        point - self.normal() * self.height_of(point)
    }

    /// The part of a segment that lies within.
    pub fn clip(&self, [from, to]: [DVec3; 2]) -> Option<[DVec3; 2]> {
        let start = self.height_of(from);
        let [first, last] = interval_span(start, self.height_of(to) - start, self.thickness_mm / 2.0)?;
        (first <= 1.0 && last >= 0.0).then(|| [first.max(0.0), last.min(1.0)].map(|share| from.lerp(to, share)))
    }
}

/// From each point to the next.
pub fn segments<T: Copy>(points: &[T]) -> impl Iterator<Item = [T; 2]> {
    points.windows(2).map(|pair| [pair[0], pair[1]])
}

/// The same, and from the last back to the first.
pub(crate) fn sides<T: Copy>(points: &[T]) -> impl Iterator<Item = [T; 2]> {
    segments(points).chain(points.last().zip(points.first()).map(|(&last, &first)| [last, first]))
}

/// Once around, ending where it began. The two radii need not be at right angles.
pub fn ellipse_points(center: DVec3, [first, second]: [DVec3; 2]) -> Vec<DVec3> {
    let turns = (0..=CIRCLE_POINTS).map(|step| DVec2::from_angle(f64::from(step) * TAU / f64::from(CIRCLE_POINTS)));
    turns.map(|turn| center + first * turn.x + second * turn.y).collect()
}

/// The least and the greatest `t` for which `start + t * step` lies within a figure.
pub(crate) type Span = [f64; 2];

const ENDLESS: Span = [f64::NEG_INFINITY, f64::INFINITY];

pub(crate) fn overlap(a: Span, b: Span) -> Option<Span> {
    Some([a[0].max(b[0]), a[1].min(b[1])]).filter(|[first, last]| first <= last)
}

/// Within `half` of zero.
pub(super) fn interval_span(start: f64, step: f64, half: f64) -> Option<Span> {
    if step.abs() < 1e-12 {
        return (start.abs() <= half).then_some(ENDLESS);
    }
    let (middle, reach) = (-start / step, half / step.abs());
    Some([middle - reach, middle + reach])
}

pub(super) fn box_span(start: DVec3, step: DVec3, half: DVec3) -> Option<Span> {
    (0..3).try_fold(ENDLESS, |span, axis| overlap(span, interval_span(start[axis], step[axis], half[axis] + HAIR_MM)?))
}

pub(crate) fn ellipsoid_span(start: DVec3, step: DVec3, radii: DVec3) -> Option<Span> {
    let [start, step] = [start, step].map(|vector| vector / (radii + HAIR_MM));
    if step.length_squared() < 1e-24 {
        return (start.length_squared() <= 1.0).then_some(ENDLESS);
    }
    let middle = -start.dot(step) / step.length_squared();
    let room = 1.0 - (start + step * middle).length_squared();
    (room >= 0.0).then(|| (room / step.length_squared()).sqrt()).map(|reach| [middle - reach, middle + reach])
}

/// In order. Inside is what the outline winds around, so that a stroke which overshoots its start leaves no hole.
pub(crate) fn polygon_spans(start: DVec2, step: DVec2, corners: &[DVec2]) -> Vec<Span> {
    if step.length_squared() < 1e-18 {
        let is_inside = polygon_spans(start, DVec2::X, corners).iter().any(|span| span[0] <= 0.0 && span[1] >= 0.0);
        return Vec::from_iter(is_inside.then_some(ENDLESS));
    }
    let crossings = sides(corners).filter_map(|[from, to]| {
        let [before, after] = [from, to].map(|corner| step.perp_dot(corner - start));
        ((before > 0.0) != (after > 0.0)).then(|| {
            let crossing = from.lerp(to, before / (before - after));
            ((crossing - start).dot(step) / step.length_squared(), if after > 0.0 { 1 } else { -1 })
        })
    });
    let mut crossings: Vec<(f64, i32)> = crossings.collect();
    crossings.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut spans, mut winding, mut entered) = (Vec::new(), 0, 0.0);
    for (at, turn) in crossings {
        if winding == 0 {
            entered = at;
        }
        winding += turn;
        if winding == 0 {
            spans.push([entered, at]);
        }
    }
    spans
}

/// Summed over strips, as the shoelace formula would take one loop of a figure of eight from the other. A strip
/// holds no corner, so that it is exact unless the outline crosses itself there.
pub(super) fn polygon_area(corners: &[DVec2]) -> f64 {
    const STRIPS: u32 = 256;
    let mut levels: Vec<_> = corners.iter().map(|corner| corner.y).collect();
    let [low, high] = [f64::min, f64::max].map(|extreme| levels.iter().copied().reduce(extreme).unwrap_or(0.0));
    levels.extend((1..STRIPS).map(|strip| low + (high - low) * f64::from(strip) / f64::from(STRIPS)));
    levels.sort_unstable_by(f64::total_cmp);
    let strip_area = |[low, high]: [f64; 2]| {
        let spans = polygon_spans(DVec2::Y * low.midpoint(high), DVec2::X, corners);
        (high - low) * spans.iter().map(|[first, last]| last - first).sum::<f64>()
    };
    segments(&levels).map(strip_area).sum()
}
