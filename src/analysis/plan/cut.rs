//! A cut as the user draws it: one stroke on each of a few parallel slices.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::measure::{Band, Pose, Shape, is_usable};

const MOST_STROKES: usize = 200;
const MOST_STROKE_POINTS: usize = 160;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CutKind {
    /// Lines, which go on beyond their ends and beyond the outer slices. What lies to their left is removed.
    #[default]
    Across,
    /// Outlines of what is removed, which ends with the outer slices.
    Around,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Cut {
    pub kind: CutKind,
    /// The other part is removed.
    pub is_swapped: bool,
    /// The plane of the first stroke.
    pub pose: Pose,
    /// By rising height. Each runs the same way as its neighbours.
    pub strokes: Vec<Stroke>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Stroke {
    /// Above the cut's pose.
    pub height_mm: f64,
    /// Of the slice.
    pub thickness_mm: f64,
    pub points_mm: Vec<DVec2>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum StrokeError {
    #[error("the strokes of one cut lie on parallel slices; go on in the view of the first, or clear the cut")]
    NotParallel,
    #[error("a stroke is drawn by dragging")]
    TooShort,
    #[error("a cut has at most {MOST_STROKES} strokes")]
    TooMany,
}

impl Default for Cut {
    fn default() -> Self {
        let pose = Pose::new(DVec3::ZERO, [DVec3::X, DVec3::Y]);
        Self { kind: CutKind::default(), is_swapped: false, pose, strokes: Vec::new() }
    }
}

impl Cut {
    /// With a stroke through `points` on a slice, in place of any that the slice had.
    pub fn with_stroke(mut self, slice: &Band, points: &[DVec3]) -> Result<Self, StrokeError> {
        let (&first, &last) = points.first().zip(points.last()).ok_or(StrokeError::TooShort)?;
        if self.strokes.is_empty() {
            self.pose = Pose::new(first, slice.axes);
        } else if !is_parallel(&self.pose, slice) {
            return Err(StrokeError::NotParallel);
        }
        let kept = points.iter().step_by(points.len().div_ceil(MOST_STROKE_POINTS - 1)).chain([&last]);
        let mut points_mm: Vec<_> = kept.map(|&point| self.pose.local(point).truncate()).collect();
        points_mm.dedup();
        let height_mm = self.pose.local(first).z;
        let apart_mm = |other: &Stroke| (other.height_mm - height_mm).abs();
        let nearest = self.strokes.iter().min_by(|a, b| apart_mm(a).total_cmp(&apart_mm(b)));
        if nearest.is_some_and(|nearest| chord(&nearest.points_mm).dot(chord(&points_mm)) < 0.0) {
            points_mm.reverse();
        }
        self.strokes.retain(|other| apart_mm(other) > slice.thickness_mm / 2.0);
        let stroke = Stroke { height_mm, thickness_mm: slice.thickness_mm, points_mm };
        if !stroke.is_valid() {
            return Err(StrokeError::TooShort);
        }
        self.strokes.insert(self.strokes.partition_point(|other| other.height_mm < stroke.height_mm), stroke);
        if self.strokes.len() > MOST_STROKES { Err(StrokeError::TooMany) } else { Ok(self) }
    }

    /// Whether a cut from a file is one that could have been drawn.
    pub fn is_valid(&self) -> bool {
        self.pose.is_valid()
            && self.strokes.len() <= MOST_STROKES
            && self.strokes.iter().all(Stroke::is_valid)
            && self.strokes.is_sorted_by(|lower, upper| lower.height_mm < upper.height_mm)
    }

    /// A stroke as the views draw it.
    pub fn shape_of(&self, stroke: &Stroke) -> Shape {
        let closing = stroke.points_mm.first().filter(|_| self.kind == CutKind::Around);
        let points = stroke.points_mm.iter().chain(closing);
        Shape::Polyline(points.map(|point| self.pose.patient(point.extend(stroke.height_mm))).collect())
    }
}

/// The unit direction from a line's start to its end.
pub(super) fn chord(line: &[DVec2]) -> DVec2 {
    line.last().zip(line.first()).map_or(DVec2::ZERO, |(last, first)| last - first).normalize_or(DVec2::X)
}

fn is_parallel(pose: &Pose, slice: &Band) -> bool {
    pose.normal().cross(slice.normal()).length() < 1e-3
}

impl Stroke {
    fn is_valid(&self) -> bool {
        (2..=MOST_STROKE_POINTS).contains(&self.points_mm.len())
            && self.points_mm.iter().all(|point| is_usable(point.extend(self.height_mm)))
            && (0.0..1e9).contains(&self.thickness_mm)
    }
}
