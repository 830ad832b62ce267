//! The whole cut from its strokes, by shape-based interpolation (Raya and Udupa 1990): each stroke becomes a map of
//! signed distances, and between two slices their maps are blended.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::cut::chord;
use super::{Cut, CutKind};
use crate::measure::{polygon_spans, sides};

/// Of a map, in points. Distances are nearly linear between them, so that the cut is far finer than they are.
const SIDE: usize = 192;

pub struct CutField<'a> {
    cut: &'a Cut,
    /// One for each stroke.
    maps: Vec<Map>,
    /// From a map's middle to its corner.
    reach_mm: DVec2,
}

struct Map {
    /// An outline's own middle, which moves from slice to slice: outlines that do not overlap are joined too.
    middle: DVec2,
    /// Negative inside an outline, or to the left of a line.
    distances_mm: Vec<f32>,
}

impl<'a> CutField<'a> {
    /// It holds at least between `corners`. `None` for a cut without strokes.
    pub fn new(cut: &'a Cut, corners: &[DVec3]) -> Option<Self> {
        cut.strokes.first()?;
        let strokes = cut.strokes.iter().map(|stroke| &stroke.points_mm);
        let (outlines, reach_mm): (Vec<_>, _) = match cut.kind {
            CutKind::Around => {
                let reach_mm = strokes.clone().map(|points| extent(points).1).fold(DVec2::ZERO, DVec2::max);
                (strokes.map(|points| (extent(points).0, points.clone())).collect(), reach_mm * 1.05)
            }
            CutKind::Across => {
                let corners: Vec<_> = corners.iter().map(|&corner| cut.pose.local(corner).truncate()).collect();
                let (middle, reach_mm) = extent(&corners);
                let far_mm = strokes.clone().flatten().map(|it| it.distance(middle)).fold(reach_mm.length(), f64::max);
                (strokes.map(|points| (middle, left_side(points, middle, 4.0 * far_mm))).collect(), reach_mm)
            }
        };
        let reach_mm = reach_mm.max(DVec2::splat(1e-3));
        let maps = outlines.into_iter().map(|(middle, outline)| Map::new(&outline, middle, reach_mm)).collect();
        Some(Self { cut, maps, reach_mm })
    }

    /// Whether it holds at a point. Beyond the corners that it was made for, a line's sides may be wrong.
    pub fn covers(&self, point: DVec3) -> bool {
        let offset = self.cut.pose.local(point).truncate() - self.maps[0].middle;
        self.cut.kind == CutKind::Around || offset.abs().cmple(self.reach_mm + 1e-6).all()
    }

    /// Within the outlines, or to the left of the lines.
    pub fn is_inside(&self, point: DVec3) -> bool {
        self.value_mm(point) < 0.0
    }

    /// Negative inside, and zero on the cut. Within a stroke's plane it is the distance to the cut.
    pub fn value_mm(&self, point: DVec3) -> f64 {
        let (local, strokes) = (self.cut.pose.local(point), &self.cut.strokes);
        let passed = strokes.partition_point(|stroke| stroke.height_mm <= local.z);
        let [below, above] = [passed.saturating_sub(1), passed.min(strokes.len() - 1)];
        let rise_mm = local.z - strokes[below].height_mm;
        let beyond_mm = if below == above { rise_mm.abs() - strokes[below].thickness_mm / 2.0 } else { f64::MIN };
        let share = if below == above { 0.0 } else { rise_mm / (strokes[above].height_mm - strokes[below].height_mm) };
        let [below, above] = [&self.maps[below], &self.maps[above]];
        let place = (local.truncate() - below.middle.lerp(above.middle, share)) / self.reach_mm;
        let value_mm = below.at(place) * (1.0 - share) + above.at(place) * share;
        let off_map_mm = ((place.abs() - 1.0).max(DVec2::ZERO) * self.reach_mm).length();
        match self.cut.kind {
            CutKind::Across => value_mm,
            CutKind::Around => (value_mm + off_map_mm).max(beyond_mm),
        }
    }
}

impl Map {
    fn new(outline: &[DVec2], middle: DVec2, reach_mm: DVec2) -> Self {
        let step = 2.0 * reach_mm / (SIDE - 1) as f64;
        let sides: Vec<_> = sides(outline).map(|[from, to]| (from, to - from)).collect();
        let sides: Vec<_> =
            sides.iter().map(|&(from, way)| (from, way, way / way.length_squared().max(1e-18))).collect();
        let mut distances_mm = Vec::with_capacity(SIDE * SIDE);
        for row in 0..SIDE {
            let start = middle - reach_mm + DVec2::Y * step.y * row as f64;
            let spans = polygon_spans(start, DVec2::X * step.x, outline);
            distances_mm.extend((0..SIDE).map(|column| column as f64).map(|column| {
                let point = start + DVec2::X * step.x * column;
                let squares = sides.iter().map(|&(from, way, share_per_mm)| {
                    point.distance_squared(from + way * (point - from).dot(share_per_mm).clamp(0.0, 1.0))
                });
                let distance = squares.fold(f64::MAX, |least, it| if it < least { it } else { least }).sqrt() as f32;
                if spans.iter().any(|&[first, last]| (first..=last).contains(&column)) { -distance } else { distance }
            }));
        }
        Self { middle, distances_mm }
    }

    /// `place` runs from -1 to 1 across the map.
    fn at(&self, place: DVec2) -> f64 {
        let point = (place.clamp(DVec2::NEG_ONE, DVec2::ONE) + 1.0) / 2.0 * (SIDE - 1) as f64;
        let [column, row] = point.to_array().map(|index| (index as usize).min(SIDE - 2));
        let mix = |from: f64, to: f64, share: f64| from + (to - from) * share;
        let [near, far] = [row, row + 1].map(|row| {
            let pair = &self.distances_mm[row * SIDE + column..];
            mix(pair[0].into(), pair[1].into(), point.x - column as f64)
        });
        mix(near, far, point.y - row as f64)
    }
}

/// The middle of the box around the points, and half its size.
fn extent(points: &[DVec2]) -> (DVec2, DVec2) {
    let [low, high] =
        [DVec2::min, DVec2::max].map(|extreme| points.iter().copied().reduce(extreme).unwrap_or_default());
    (low.midpoint(high), (high - low) / 2.0)
}

/// The outline of all that lies to the left of a line, as far as `far_mm` from `middle`. The line goes straight on at
/// both ends.
fn left_side(line: &[DVec2], middle: DVec2, far_mm: f64) -> Vec<DVec2> {
    let mut outline = line.to_vec();
    // The last few points alone would follow the hand's tremor.
    let (along, count, tail) = (chord(&outline), outline.len(), (outline.len() / 5).max(2));
    let onwards = [-chord(&outline[..tail]), chord(&outline[count - tail..])];
    // Ends that turn towards each other would meet, and leave no two sides.
    let onwards = if (onwards[1] - onwards[0]).dot(along) > 0.0 { onwards } else { [-along, along] };
    let [start, end] = [outline[0] + onwards[0] * far_mm, outline[count - 1] + onwards[1] * far_mm];
    let turn = (end - middle).angle_to(start - middle).rem_euclid(TAU);
    let arc = (0..=12).map(|step| middle + DVec2::from_angle(turn * f64::from(step) / 12.0).rotate(end - middle) * 2.0);
    outline.extend([end].into_iter().chain(arc).chain([start]));
    outline
}
