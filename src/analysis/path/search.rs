//! A first route between two points: the cheapest one, where a step costs far more near a wall.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::{DAffine3, DVec3};
use tomolens_core::geometry::Bounds;
use tomolens_core::volume::Lattice;

use super::contrast::Cavity;
use super::{Contrast, Field};
use crate::raster::{Raster, distances_to};

/// Of the contrast: a route passes where there is the first, and keeps its distance from where the second ends.
const PASSABLE: f32 = 0.3;
const CORE: f32 = 0.65;
/// What is so much brighter than the lumen is bone, calcium or metal.
const TOO_BRIGHT: f64 = 1.7;

/// Each try searches a wider box, in more cells.
pub(super) fn route(field: &Field, ends: [Cavity; 2], progress: &mut dyn FnMut(f32)) -> Option<Vec<DVec3>> {
    let (whole, [from, to]) = (Bounds::around(&field.grid().lattice()), ends.map(|end| end.middle));
    let radius_mm = ends[0].radius_mm.max(ends[1].radius_mm);
    let near_mm = 20.0 * field.finest_mm + 8.0 * radius_mm;
    let tries = [(near_mm, 1.5e6), (near_mm + from.distance(to) / 2.0, 5e6), (f64::MAX, 1e7)];
    tries.into_iter().enumerate().find_map(|(turn, (margin_mm, most_cells))| {
        progress(turn as f32 / 4.0);
        let (low, high) = ((from.min(to) - margin_mm).max(whole.min), (from.max(to) + margin_mm).min(whole.max));
        let fine_mm = if turn == 0 { field.finest_mm.max(radius_mm / 6.0) } else { field.finest_mm };
        let cell_mm = ((high - low).element_product() / most_cells).cbrt().max(fine_mm);
        // With a shut cell beyond each side, so that a step never leaves the raster.
        let size = ((high - low) / cell_mm + 3.0).to_array().map(|count| count as usize);
        let patient_from_voxel =
            DAffine3::from_translation(low - cell_mm / 2.0) * DAffine3::from_scale(DVec3::splat(cell_mm));
        cheapest(&costs(field, ends, Lattice { size, patient_from_voxel }, radius_mm as f32), ends)
    })
}

/// For each millimetre; infinite where nothing passes.
fn costs(field: &Field, ends: [Cavity; 2], lattice: Lattice, radius_mm: f32) -> Raster<f32> {
    let [one, other] = ends.map(|end| end.contrast);
    let (weaker, stronger) = if one.height() < other.height() { (one, other) } else { (other, one) };
    let mut shares = Raster::filled(lattice, 0.0f32);
    let [columns, rows, layers] = lattice.size;
    for (row, layer) in (1..layers - 1).flat_map(|layer| (1..rows - 1).map(move |row| (row, layer))) {
        let first = shares.cell([0, row, layer]);
        let (start, step) = (shares.center(first), lattice.patient_from_voxel.matrix3.x_axis);
        for column in 1..columns - 1 {
            let point = start + step * column as f64;
            shares[first + column] = if field.contains(point) { weaker.share_of(field.at(point)) as f32 } else { 0.0 };
        }
    }
    shut_near_bone(&mut shares, weaker, stronger, field.coarsest_mm as f32);
    let mut core = shares.clone();
    if weaker.noise > 0.07 * weaker.height() {
        core.filter(|[before, own, after]| (before + 2.0 * own + after) / 4.0);
    }
    let depths = distances_to(&core.map(|share| share > CORE), false);
    let deep_mm = (0.9 * radius_mm).max(shares.cell_mm());
    let shallow = 0.7 * shares.cell_mm() / deep_mm;
    shares.like(|cell| match shares[cell] > PASSABLE {
        true => (depths[cell] / deep_mm).max(shallow * core[cell].clamp(0.1, 1.0)).min(1.0).powi(-4),
        false => f32::INFINITY,
    })
}

/// The blur gives every bone a coat as bright as a vessel, which would join all that touches it.
fn shut_near_bone(shares: &mut Raster<f32>, weaker: Contrast, stronger: Contrast, voxel_mm: f32) {
    let most = weaker.share_of(stronger.value_at(TOO_BRIGHT)) as f32;
    let mut bone = shares.map(|share| share > most && weaker.is_bright());
    (0..(0.6 * voxel_mm / shares.cell_mm()).ceil() as u32).for_each(|_| bone.filter(|[a, b, c]| a | b | c));
    bone.members().for_each(|cell| shares[cell] = 0.0);
}

/// By Dijkstra's method, with 26 neighbours.
fn cheapest(costs: &Raster<f32>, ends: [Cavity; 2]) -> Option<Vec<DVec3>> {
    let cell_of = |end: Cavity| {
        let near = costs.ball(end.middle, (0.5 * end.radius_mm as f32).max(1.5 * costs.cell_mm()));
        let open = near.into_iter().filter(|&(cell, _)| costs[cell].is_finite());
        open.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(cell, _)| cell)
    };
    let (start, goal, strides) = (cell_of(ends[0])?, cell_of(ends[1])?, costs.strides().map(|it| it as isize));
    let moves = (0..27).filter(|&index| index != 13).map(|index| [index % 3 - 1, index / 3 % 3 - 1, index / 9 - 1]);
    let moves = Vec::from_iter(moves.map(|[x, y, z]: [isize; 3]| {
        (x * strides[0] + y * strides[1] + z * strides[2], ((x * x + y * y + z * z) as f64).sqrt())
    }));
    // A narrowing costs millions, and the steps after it must still count.
    let (mut sums, mut came_by) = (costs.map(|_| f64::INFINITY), costs.map(|_| 0u8));
    // The bits of positive numbers are in the order of the numbers.
    let mut queue = BinaryHeap::from([Reverse((0u64, start))]);
    sums[start] = 0.0;
    while let Some(Reverse((bits, cell))) = queue.pop().filter(|Reverse((_, cell))| *cell != goal) {
        if f64::from_bits(bits) > sums[cell] {
            continue;
        }
        for (index, &(offset, length)) in moves.iter().enumerate() {
            let next = cell.wrapping_add_signed(offset);
            let sum = sums[cell] + length * f64::from(costs[cell] + costs[next]);
            if sum < sums[next] {
                (sums[next], came_by[next]) = (sum, index as u8);
                queue.push(Reverse((sum.to_bits(), next)));
            }
        }
    }
    let before =
        |&cell: &usize| (cell != start).then(|| cell.wrapping_add_signed(-moves[usize::from(came_by[cell])].0));
    let cells = Vec::from_iter(std::iter::successors(sums[goal].is_finite().then_some(goal), before));
    (!cells.is_empty()).then(|| cells.into_iter().rev().map(|cell| costs.center(cell)).collect())
}
