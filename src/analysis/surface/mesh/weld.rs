//! Joining vertices that share a position, as the reader of an STL file must.

use glam::Vec3;

use super::{Mesh, area_normal};

pub(super) fn from_corners(triangles: impl IntoIterator<Item = [Vec3; 3]>) -> Mesh {
    let mut places = Places::default();
    let triangles = triangles.into_iter().filter(|&[a, b, c]| a != b && b != c && c != a);
    let triangles = triangles.map(|corners| corners.map(|corner| places.index_of(corner))).collect();
    Mesh::from_positions(places.positions, triangles)
}

/// Moves vertices that share a position, or whose triangle has no area, back towards where they `were`: only as far
/// as it takes, so that a weld by position changes nothing.
pub(super) fn keep_apart(positions: &mut [Vec3], triangles: &[[u32; 3]], were: impl Fn(usize) -> Vec3) {
    for share in (0..=12).rev().map(|halvings| 0.5f32.powi(halvings)) {
        let offenders = offenders(positions, triangles);
        if offenders.is_empty() {
            return;
        }
        offenders.into_iter().for_each(|vertex| positions[vertex] = positions[vertex].lerp(were(vertex), share));
    }
}

fn offenders(positions: &[Vec3], triangles: &[[u32; 3]]) -> Vec<usize> {
    let (mut places, mut first_at, mut offenders) = (Places::default(), Vec::new(), Vec::new());
    for (vertex, &position) in positions.iter().enumerate() {
        match first_at.get(places.index_of(position) as usize) {
            Some(&first) => offenders.extend([first, vertex]),
            None => first_at.push(vertex),
        }
    }
    for triangle in triangles.iter().map(|triangle| triangle.map(|vertex| vertex as usize)) {
        let corners @ [a, b, c] = triangle.map(|vertex| positions[vertex]);
        // Below this, whether there is an area depends on how a reader rounds.
        let rounding = 4.0 * f32::EPSILON * (b - a).length_squared().max((c - a).length_squared());
        if area_normal(corners).abs().max_element() <= rounding {
            offenders.extend(triangle);
        }
    }
    offenders.sort_unstable();
    offenders.dedup();
    offenders
}

/// Distinct positions, numbered as they come. The table holds only their numbers, to save memory.
#[derive(Default)]
struct Places {
    positions: Vec<Vec3>,
    /// Open addressing; the length is a power of two.
    table: Vec<u32>,
}

const FREE: u32 = u32::MAX;

impl Places {
    fn index_of(&mut self, position: Vec3) -> u32 {
        if self.positions.len() * 2 >= self.table.len() {
            self.grow();
        }
        let slot = self.slot_of(position);
        if self.table[slot] == FREE {
            self.table[slot] = self.positions.len() as u32;
            self.positions.push(position);
        }
        self.table[slot]
    }

    fn slot_of(&self, position: Vec3) -> usize {
        // Adding zero makes -0 and +0 one place.
        let bits = (position + 0.0).to_array().map(f32::to_bits);
        let mix = |hash: u64, &word: &u32| (hash.rotate_left(26) ^ u64::from(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mask = self.table.len() - 1;
        let mut slot = (bits.iter().fold(0, mix) >> 32) as usize & mask;
        while self.table[slot] != FREE && self.positions[self.table[slot] as usize] != position {
            slot = (slot + 1) & mask;
        }
        slot
    }

    fn grow(&mut self) {
        self.table = vec![FREE; (self.table.len() * 4).max(1024)];
        for index in 0..self.positions.len() {
            let slot = self.slot_of(self.positions[index]);
            self.table[slot] = index as u32;
        }
    }
}
