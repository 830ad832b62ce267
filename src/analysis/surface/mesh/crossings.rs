//! Triangles that pass through each other: finding them, and keeping moves from making any.

use glam::{DVec3, Vec3};

use super::tree::{Extent, Tree, extent_of, overlap, union};
use super::{Mesh, area_normal};

/// Nearer than this to a triangle's plane, a corner lies in it as far as single precision can tell.
const FLAT_MM: f64 = 1e-4;
const FOLD_COSINE: f32 = -0.85;
/// After so many halvings of its move, a vertex goes back all the way.
const HALVINGS: u8 = 2;

/// The numbers of the triangles that pass through another. Only pairs with one that `is_suspect` are tried.
pub(super) fn crossing(mesh: &Mesh, is_suspect: &dyn Fn(usize) -> bool) -> Vec<usize> {
    faulty(mesh, is_suspect, cross)
}

/// The same, and those that are folded onto a neighbour.
pub(super) fn tangled(mesh: &Mesh, is_suspect: &dyn Fn(usize) -> bool) -> Vec<usize> {
    faulty(mesh, is_suspect, are_tangled)
}

fn faulty(
    mesh: &Mesh,
    is_suspect: &dyn Fn(usize) -> bool,
    is_fault: fn([u32; 3], [u32; 3], &[Vec3]) -> bool,
) -> Vec<usize> {
    let (extents, positions) =
        (Vec::from_iter(mesh.triangles.iter().map(|&it| extent_of(mesh.corners(it)))), mesh.positions());
    let tree = Tree::new(extents.len(), &|number| extents[number]);
    crossing_in(&tree, &extents, &mesh.triangles, is_suspect, &|one, other| is_fault(one, other, &positions))
}

fn crossing_in(
    tree: &Tree,
    extents: &[Extent],
    triangles: &[[u32; 3]],
    is_suspect: &dyn Fn(usize) -> bool,
    is_fault: &dyn Fn([u32; 3], [u32; 3]) -> bool,
) -> Vec<usize> {
    let (suspects, mut found) = (Vec::from_iter((0..triangles.len()).map(is_suspect)), Vec::new());
    for own in tree.order.iter().map(|&own| own as usize).filter(|&own| suspects[own]) {
        tree.for_each_near(extents[own], |other| {
            let is_due = (other > own || !suspects[other]) && overlap(extents[own], extents[other]);
            if is_due && is_fault(triangles[own], triangles[other]) {
                found.extend([own, other]);
            }
        });
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// Two triangles cross if an edge of either pierces the other. Those that share an edge cannot.
fn cross(one: [u32; 3], other: [u32; 3], positions: &[Vec3]) -> bool {
    let pierces = |edges: [u32; 3], sheet: [u32; 3]| {
        let [corners, [a, b, c]] = [edges, sheet].map(|it| it.map(|vertex| positions[vertex as usize].as_dvec3()));
        let normal = (b - a).cross(c - a);
        let (heights, flat) =
            (corners.map(|corner| normal.dot(corner - a)), FLAT_MM * FLAT_MM * normal.length_squared());
        (0..3).map(|from| [from, (from + 1) % 3]).any(|[from, to]| {
            let is_across = heights[from] * heights[to] < 0.0 && heights[from].powi(2).min(heights[to].powi(2)) > flat;
            is_across && passes_within([corners[from], corners[to]], [a, b, c])
        })
    };
    one.iter().filter(|vertex| other.contains(vertex)).count() < 2 && (pierces(one, other) || pierces(other, one))
}

/// Neighbours cannot cross, but may lie nearly flat against each other, as a fin of no thickness.
fn are_tangled(one: [u32; 3], other: [u32; 3], positions: &[Vec3]) -> bool {
    let normal =
        |triangle: [u32; 3]| area_normal(triangle.map(|vertex| positions[vertex as usize])).normalize_or_zero();
    match one.iter().filter(|vertex| other.contains(vertex)).count() {
        2 => normal(one).dot(normal(other)) < FOLD_COSINE,
        _ => cross(one, other, positions),
    }
}

/// Whether the line through two points meets a triangle.
fn passes_within([from, to]: [DVec3; 2], corners: [DVec3; 3]) -> bool {
    let [a, b, c] = corners.map(|corner| corner - from);
    let sides = DVec3::from_array([a.cross(b), b.cross(c), c.cross(a)].map(|side| side.dot(to - from)));
    sides.min_element() >= 0.0 || sides.max_element() <= 0.0
}

/// Moves vertices back towards where they are in `before`, until the move has made no triangles cross or fold.
pub(super) fn untangle(positions: &mut [Vec3], before: &Mesh) {
    let triangles = &before.triangles;
    let extent = |positions: &[Vec3], number: usize| extent_of(triangles[number].map(|it| positions[it as usize]));
    // Its boxes hold each triangle all along its way back.
    let tree = Tree::new(triangles.len(), &|it| union(extent(positions, it), extent_of(before.corners(triangles[it]))));
    let (mut steps_back, mut has_moved) = (vec![0; positions.len()], vec![true; positions.len()]);
    while has_moved.contains(&true) {
        let extents = Vec::from_iter((0..triangles.len()).map(|number| extent(positions, number)));
        let is_suspect = |number: usize| triangles[number].iter().any(|&vertex| has_moved[vertex as usize]);
        let is_fault = |one, other| are_tangled(one, other, positions);
        let found = crossing_in(&tree, &extents, triangles, &is_suspect, &is_fault);
        has_moved.fill(false);
        for vertex in found.into_iter().flat_map(|number| triangles[number]).map(|vertex| vertex as usize) {
            if steps_back[vertex] <= HALVINGS && !std::mem::replace(&mut has_moved[vertex], true) {
                let earlier = before.vertices[vertex].position_mm;
                positions[vertex] =
                    if steps_back[vertex] < HALVINGS { positions[vertex].midpoint(earlier) } else { earlier };
                steps_back[vertex] += 1;
            }
        }
    }
}
