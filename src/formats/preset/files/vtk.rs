//! The curves of VTK, on which 3D Slicer and ParaView are built (`vtkPiecewiseFunction`, `vtkColorTransferFunction`).

use tomolens_core::transfer::{Color, ColorPoint, OpacityPoint};

use super::check::{Limits, MOST_POINTS, at_most};
use super::color_space::ColorSpace;
use super::curve::{Level, Point};
use super::source::Source;
use super::{ReadError, curve};

#[derive(Clone, Copy)]
pub struct Node<L> {
    pub value: f32,
    pub level: L,
    /// Of the way to the next node.
    pub easing: Easing,
}

#[derive(Clone, Copy)]
pub struct Easing {
    /// The share of the way at which half of the change is made.
    midpoint: f32,
    /// From a line at 0 to a step at 1.
    sharpness: f32,
}

impl<L> Node<L> {
    pub fn linear(value: f32, level: L) -> Self {
        Self { value, level, easing: Easing { midpoint: 0.5, sharpness: 0.0 } }
    }

    pub fn read(source: Source, value: &str, level: L) -> Result<Self, ReadError> {
        Ok(Self::linear(source.number(value, Limits::VALUE)?, level))
    }

    pub fn eased(self, source: Source, midpoint: &str, sharpness: &str) -> Result<Self, ReadError> {
        let midpoint = source.number(midpoint, Limits::share("a midpoint"))?.clamp(1e-5, 1.0 - 1e-5);
        let sharpness = source.number(sharpness, Limits::share("a sharpness"))?;
        Ok(Self { easing: Easing { midpoint, sharpness }, ..self })
    }
}

impl Easing {
    /// The share of the change that is made at a share of the way, as in `GetTable`.
    fn at(self, way: f32) -> f32 {
        let Self { midpoint, sharpness } = self;
        let way = if way < midpoint { 0.5 * way / midpoint } else { 0.5 + 0.5 * (way - midpoint) / (1.0 - midpoint) };
        if sharpness < 0.01 {
            return way;
        }
        if sharpness > 0.99 {
            return way.round();
        }
        let squeezed = |half: f32| 0.5 * (2.0 * half.max(0.0)).powf(1.0 + 10.0 * sharpness);
        let way = if way < 0.5 { squeezed(way) } else { 1.0 - squeezed(1.0 - way) };
        // A Hermite curve with a slope of `1 - sharpness` at both ends.
        (way * way * (3.0 - 2.0 * way)).lerp(way, 1.0 - sharpness)
    }
}

/// The nodes' opacities are those of a path of `unit_mm`; ours are those of 1 mm.
pub fn opacity(nodes: Vec<Node<f32>>, unit_mm: f32) -> Result<Vec<OpacityPoint>, ReadError> {
    let per_mm = |opacity: f32| if unit_mm == 1.0 { opacity } else { 1.0 - (1.0 - opacity).powf(unit_mm.recip()) };
    straightened(nodes, Level::lerp, |opacity| per_mm(opacity.clamp(0.0, 1.0))).map(curve::opacity_points)
}

pub fn colors(nodes: Vec<Node<Color>>, space: ColorSpace) -> Result<Vec<ColorPoint>, ReadError> {
    let in_gamut = |color: Color| Color(color.0.map(|channel| channel.clamp(0.0, 1.0)));
    straightened(nodes, |from, to, share| space.mix(from, to, share), in_gamut).map(curve::color_points)
}

/// Every node stays a point; more are added where the curve between two is not straight.
fn straightened<L: Level>(
    mut nodes: Vec<Node<L>>,
    mix: impl Fn(L, L, f32) -> L,
    finish: impl Fn(L) -> L,
) -> Result<Vec<Point<L>>, ReadError> {
    nodes.sort_by(|a, b| a.value.total_cmp(&b.value));
    let point = |node: &Node<L>| (node.value, finish(node.level));
    let mut points = Vec::from_iter(nodes.first().map(point));
    for [from, to] in nodes.array_windows() {
        if from.value < to.value {
            let bends = [from.value, from.value.lerp(to.value, from.easing.midpoint), to.value];
            let share_at = |value: f32| from.easing.at((value - from.value) / (to.value - from.value));
            let traced = curve::traced(&bends, |value| finish(mix(from.level, to.level, share_at(value))));
            points.extend(traced.into_iter().filter(|&(value, _)| from.value < value && value < to.value));
        }
        points.push(point(to));
        at_most(MOST_POINTS, "points on a curve", points.len()).map_err(ReadError::InFile)?;
    }
    Ok(points)
}
