//! A line that clings to edges: the cheapest way between two points of a plane, where a step along a strong edge costs
//! little (Mortensen and Barrett 1995).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::{DVec3, IVec2, Vec2};
use tomolens_core::volume::{Phase, Window};

use super::value_at;

/// Between the two points, so that the search takes a few milliseconds however far apart they are.
const MOST_STEPS: f64 = 90.0;
/// What a step costs even along the strongest edge, so that no long detour pays.
const LEAST_COST: f32 = 0.06;

/// From one point to the other, both included. `axes` span the plane, and only edges that show in `window` count.
pub fn live_wire(phase: Phase, window: Window, axes: [DVec3; 2], [from, to]: [DVec3; 2]) -> Vec<DVec3> {
    let grid = phase.volume.grid();
    let step_mm = grid.lattice().spacing_mm().min_element().max(from.distance(to) / MOST_STEPS);
    let way = IVec2::from_array(axes.map(|axis| ((to - from).dot(axis) / step_mm).round() as i32));
    let margin = way.abs().max_element() / 2 + 6;
    let (first, size) = (way.min(IVec2::ZERO) - margin, way.abs() + 2 * margin + 1);
    let place = |node: usize| IVec2::new(node as i32 % size.x, node as i32 / size.x);
    let node = |place: IVec2| (place.y * size.x + place.x) as usize;
    let point = |node: usize| {
        let offset = (place(node) + first).as_dvec2() * step_mm;
        from + axes[0] * offset.x + axes[1] * offset.y
    };
    let greys = Vec::from_iter((0..size.element_product() as usize).map(|node| grey(phase, window, point(node))));
    let slope_of = |own| slope(|by| greys[node((place(own) + by).clamp(IVec2::ZERO, size - 1))]);
    let slopes = Vec::from_iter((0..greys.len()).map(slope_of));
    let steepest = slopes.iter().map(|slope| slope.length()).fold(0.05, f32::max);

    let (start, goal) = (node(-first), node(way - first));
    let (mut costs, mut before) = (vec![f32::MAX; greys.len()], vec![start; greys.len()]);
    let mut queue = BinaryHeap::from([Reverse((0, start))]);
    costs[start] = 0.0;
    // The bits of positive floats are in the floats' order.
    while let Some(Reverse((bits, own))) = queue.pop().filter(|next| next.0.1 != goal) {
        if bits != costs[own].to_bits() {
            continue;
        }
        for by in STEPS {
            let next = node((place(own) + by).clamp(IVec2::ZERO, size - 1));
            let edge = (slopes[own] + slopes[next]).perp_dot(by.as_vec2().normalize()).abs() / 2.0 / steepest;
            let cost = costs[own] + by.as_vec2().length() * (LEAST_COST + (1.0 - edge.sqrt()).powi(2));
            if cost < costs[next] {
                (costs[next], before[next]) = (cost, own);
                queue.push(Reverse((cost.to_bits(), next)));
            }
        }
    }
    let between = std::iter::successors(Some(before[goal]), |&own| Some(before[own])).take_while(|&own| own != start);
    let mut line = Vec::from_iter([to].into_iter().chain(between.map(point)).chain([from]));
    line.reverse();
    line
}

/// The place on the strongest edge within `reach_mm` of a point. Of equal ones, the nearest.
pub fn onto_edge(phase: Phase, window: Window, axes: [DVec3; 2], point: DVec3, reach_mm: f64) -> DVec3 {
    const SAMPLES: i32 = 4;
    let step_mm = phase.volume.grid().lattice().spacing_mm().min_element();
    let moved = |point: DVec3, by: IVec2, mm: f64| point + (axes[0] * f64::from(by.x) + axes[1] * f64::from(by.y)) * mm;
    let near = (-SAMPLES..=SAMPLES).flat_map(|y| (-SAMPLES..=SAMPLES).map(move |x| IVec2::new(x, y)));
    let rated = near.map(|by| {
        let place = moved(point, by, reach_mm / f64::from(SAMPLES));
        let strength = slope(|by| grey(phase, window, moved(place, by, step_mm))).length() + 0.05;
        (strength / (3.0 * SAMPLES as f32 + by.as_vec2().length()), place)
    });
    rated.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(point, |(_, place)| place)
}

/// From 0 to 1, and 0 outside the volume.
fn grey(phase: Phase, window: Window, point: DVec3) -> f32 {
    let value =
        phase.volume.grid().nearest_voxel(point).map(|voxel| value_at(phase, voxel)).filter(|it| it.is_finite());
    value.map_or(0.0, |value| ((value - window.low()) / window.width).clamp(0.0, 1.0) as f32)
}

/// By Sobel's operator.
fn slope(grey_at: impl Fn(IVec2) -> f32) -> Vec2 {
    STEPS.into_iter().map(|by| by.as_vec2() * grey_at(by) / by.abs().element_sum() as f32).sum()
}

const STEPS: [IVec2; 8] =
    [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y, IVec2::ONE, IVec2::NEG_ONE, IVec2::new(1, -1), IVec2::new(-1, 1)];
