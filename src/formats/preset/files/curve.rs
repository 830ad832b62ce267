//! Any curve of opacity or colour as straight pieces, which is all that we and other programs have in common.

use glam::Vec3;
use tomolens_core::transfer::{Blend, Color, ColorPoint, OpacityPoint};

/// Half a step of an 8-bit colour. Tracing and thinning may each stray by as much.
pub const TOLERANCE: f32 = 0.5 / 255.0;
/// A jump becomes a ramp over this power of a half of its piece.
const MOST_HALVINGS: u32 = 14;

/// A value, and the curve's level there.
pub type Point<L> = (f32, L);

pub trait Level: Copy + PartialEq {
    fn lerp(self, other: Self, share: f32) -> Self;
    fn distance(self, other: Self) -> f32;
}

impl Level for f32 {
    fn lerp(self, other: Self, share: f32) -> Self {
        self + (other - self) * share
    }

    /// Between roots, since a faint opacity adds up along a ray and must be kept more exactly.
    fn distance(self, other: Self) -> f32 {
        (self.abs().sqrt() - other.abs().sqrt()).abs()
    }
}

impl Level for Color {
    fn lerp(self, other: Self, share: f32) -> Self {
        self.mix(other, share, Blend::Rgb)
    }

    fn distance(self, other: Self) -> f32 {
        (Vec3::from(self.0) - Vec3::from(other.0)).abs().max_element()
    }
}

/// Points that follow `level_at` from the first of the ascending `bends` to the last.
pub fn traced<L: Level>(bends: &[f32], level_at: impl Fn(f32) -> L) -> Vec<Point<L>> {
    let mut points = Vec::new();
    for &value in bends {
        extend(&mut points, (value, level_at(value)), &level_at, MOST_HALVINGS);
    }
    thinned(&points, TOLERANCE)
}

fn extend<L: Level>(points: &mut Vec<Point<L>>, to: Point<L>, level_at: &impl Fn(f32) -> L, halvings: u32) {
    if let Some(&from) = points.last().filter(|_| halvings > 0) {
        let probes = [0.5, 0.25, 0.75].map(|share| from.0.lerp(to.0, share)).map(|value| (value, level_at(value)));
        let [middle, ..] = probes;
        if from.0 < middle.0 && middle.0 < to.0 && !is_straight(from, &probes, to, TOLERANCE) {
            extend(points, middle, level_at, halvings - 1);
            return extend(points, to, level_at, halvings - 1);
        }
    }
    points.push(to);
}

/// Without the points that a line between their neighbours passes within `tolerance`.
pub fn thinned<L: Level>(points: &[Point<L>], tolerance: f32) -> Vec<Point<L>> {
    let mut kept = Vec::from_iter(points.first().copied());
    let mut anchor = 0;
    for index in 1..points.len() {
        let skipped = &points[anchor + 1..=index];
        if !points.get(index + 1).is_some_and(|&next| is_straight(points[anchor], skipped, next, tolerance)) {
            kept.push(points[index]);
            anchor = index;
        }
    }
    kept
}

fn is_straight<L: Level>(from: Point<L>, between: &[Point<L>], to: Point<L>, tolerance: f32) -> bool {
    let on_line = |value: f32| from.1.lerp(to.1, (value - from.0) / (to.0 - from.0).max(f32::MIN_POSITIVE));
    between.iter().all(|&(value, level)| on_line(value).distance(level) <= tolerance)
}

pub fn opacity_points(points: Vec<Point<f32>>) -> Vec<OpacityPoint> {
    points.into_iter().map(|(value, opacity)| OpacityPoint { value, opacity }).collect()
}

pub fn color_points(points: Vec<Point<Color>>) -> Vec<ColorPoint> {
    points.into_iter().map(|(value, color)| ColorPoint { value, color }).collect()
}
