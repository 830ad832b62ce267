//! Takes a structure apart where it narrows. A watershed cuts it into small basins, and neighbours join as long as
//! their contact is large beside the cross-section of the thinner one. That ratio has no scale, so it serves a finger
//! and a pelvis alike.

use glam::DVec3;

use crate::raster::Raster;

/// The joining starts with the contacts that are this strong, and lowers its demand by this factor in each round.
const FIRST_RATIO: f32 = 4.0;
const RATIO_STEP: f32 = 0.85;
/// Crumbs join in rounds of their own, down to this ratio and then at any.
const LAST_RATIO: f32 = 0.02;
const NONE: u32 = u32::MAX;

/// A basin with the one mark never joins one with the other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Inside,
    Outside,
}

/// The basins around the peaks of a structure, and the contacts between them.
pub struct Basins {
    /// [`NONE`] outside.
    pub labels: Raster<u32>,
    bodies: Vec<Body>,
    /// Two basins, the lower first, and the weighted area between them.
    contacts: Vec<([u32; 2], f32)>,
    /// A part of less mass is a crumb, which joins a neighbour however weak their contact is.
    pub crumb_mass: f64,
}

/// Weighted sums over cells: of 1, of their places, and of those squared.
#[derive(Clone, Copy, Default)]
struct Body {
    mass: f64,
    moment: DVec3,
    squares: f64,
}

impl Body {
    /// Its mass over its length, which for a rod is the cross-section.
    fn section(&self) -> f32 {
        let variance = self.squares / self.mass - (self.moment / self.mass).length_squared();
        (self.mass / (12.0 * variance.max(0.0) + 1.0).sqrt()) as f32
    }

    fn add(&mut self, other: Self) {
        *self = Self {
            mass: self.mass + other.mass,
            moment: self.moment + other.moment,
            squares: self.squares + other.squares,
        };
    }
}

impl Basins {
    /// Two cells hold together by the lesser of their weights.
    pub fn of<T: Copy + PartialOrd>(
        heights: &Raster<T>,
        is_inside: impl Fn(usize) -> bool,
        weight_of: impl Fn(usize) -> f32,
    ) -> Self {
        let mut labels = heights.like(|cell| {
            if !is_inside(cell) {
                return NONE;
            }
            let mut top = cell;
            heights.for_neighbours(cell, |next| {
                top = if (heights[next], next) > (heights[top], top) && is_inside(next) { next } else { top }
            });
            top as u32
        });
        let peaks = Vec::from_iter(labels.cells().filter(|&cell| labels[cell] == cell as u32));
        for cell in heights.cells().filter(|&cell| is_inside(cell)) {
            labels[cell] = root(&mut labels.values, cell as u32);
        }
        let (mut bodies, mut contacts, mut last) = (vec![Body::default(); peaks.len()], Vec::new(), (NONE, 0));
        for cell in heights.cells().filter(|&cell| is_inside(cell)) {
            if last.0 != labels[cell] {
                last = (labels[cell], peaks.partition_point(|&peak| peak < labels[cell] as usize) as u32);
            }
            let (own, place, weight) = (last.1, heights.place(cell), weight_of(cell));
            labels[cell] = own;
            let (mass, at) = (f64::from(weight), DVec3::from_array(place.map(|index| index as f64)));
            bodies[own as usize].add(Body { mass, moment: at * mass, squares: at.length_squared() * mass });
            for axis in (0..3).filter(|&axis| place[axis] > 0) {
                let before = cell - heights.strides()[axis];
                if labels[before] != NONE && labels[before] != own {
                    contacts.push((ordered([own, labels[before]]), weight.min(weight_of(before))));
                }
            }
        }
        Self { labels, bodies, contacts: summed(contacts), crumb_mass: 0.0 }
    }

    /// Of the basin that a cell lies in.
    pub fn mass_at(&self, cell: usize) -> Option<f64> {
        Some(self.bodies.get(self.labels[cell] as usize)?.mass)
    }

    /// Joins the basins whose contact has at least this ratio to the smaller section. `marks` are on cells; of two in
    /// one basin the first counts.
    pub fn parts(&self, least_ratio: f32, marks: &[(usize, Mark)]) -> Parts<'_> {
        let (mut bodies, mut contacts) = (self.bodies.clone(), self.contacts.clone());
        let (mut roots, mut marked) = (Vec::from_iter(0..bodies.len() as u32), vec![None; bodies.len()]);
        for &(cell, mark) in marks.iter().filter(|(cell, _)| self.labels[*cell] != NONE) {
            marked[self.labels[cell] as usize].get_or_insert(mark);
        }
        let (mut sections, mut ratio) = (Vec::from_iter(bodies.iter().map(Body::section)), FIRST_RATIO);
        loop {
            let strength =
                |[a, b]: [u32; 2], area: f32, sections: &[f32]| area / sections[a as usize].min(sections[b as usize]);
            let rated = contacts.iter().map(|&(pair, area)| (strength(pair, area, &sections), pair, area));
            let (mut firm, mut has_joined) = (Vec::from_iter(rated.filter(|it| it.0 >= ratio)), false);
            firm.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            for (_, pair, area) in firm {
                let pair = pair.map(|basin| root(&mut roots, basin));
                let [a, b] = pair.map(|basin| basin as usize);
                if a != b
                    && marked[a].zip(marked[b]).is_none_or(|(a, b)| a == b)
                    && strength(pair, area, &sections) >= ratio
                    && (ratio >= least_ratio || bodies[a].mass.min(bodies[b].mass) < self.crumb_mass)
                {
                    let other = bodies[b];
                    bodies[a].add(other);
                    (roots[b], sections[a], marked[a], has_joined) =
                        (pair[0], bodies[a].section(), marked[a].or(marked[b]), true);
                }
            }
            if has_joined {
                contacts.iter_mut().for_each(|(pair, _)| *pair = ordered(pair.map(|basin| root(&mut roots, basin))));
                contacts.retain(|([a, b], _)| a != b);
                contacts = summed(contacts);
            }
            ratio = match ratio {
                _ if ratio > least_ratio => (ratio * RATIO_STEP).max(least_ratio),
                _ if has_joined => ratio,
                LAST_RATIO.. if self.crumb_mass > 0.0 => ratio / 3.0,
                _ if self.crumb_mass > 0.0 && ratio > 0.0 => 0.0,
                _ => break,
            };
        }
        let roots = (0..roots.len() as u32).map(|basin| root(&mut roots, basin)).collect();
        Parts { labels: &self.labels, roots, marked }
    }
}

/// What is left of the basins once they have joined. A part has the number of one of its basins.
pub struct Parts<'a> {
    labels: &'a Raster<u32>,
    roots: Vec<u32>,
    marked: Vec<Option<Mark>>,
}

impl Parts<'_> {
    #[inline]
    pub fn of(&self, cell: usize) -> Option<usize> {
        self.roots.get(self.labels[cell] as usize).map(|&part| part as usize)
    }

    pub fn cells_of(&self, is_wanted: impl Fn(usize) -> bool) -> Raster<bool> {
        self.labels.like(|cell| self.of(cell).is_some_and(&is_wanted))
    }

    pub fn marked_inside(&self) -> Raster<bool> {
        self.cells_of(|part| self.marked[part] == Some(Mark::Inside))
    }

    /// Each with the volume of those of its cells that count, the largest first.
    pub fn by_volume(&self, counts: impl Fn(usize) -> bool) -> Vec<(usize, f32)> {
        let mut cells = vec![0u32; self.roots.len()];
        self.labels
            .cells()
            .filter(|&cell| counts(cell))
            .filter_map(|cell| self.of(cell))
            .for_each(|part| cells[part] += 1);
        let mut parts = Vec::from_iter(cells.into_iter().enumerate().filter(|&(_, count)| count > 0));
        parts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let cell_ml = self.labels.cell_ml();
        parts.into_iter().map(|(part, count)| (part, count as f32 * cell_ml)).collect()
    }
}

fn root(parents: &mut [u32], mut item: u32) -> u32 {
    while parents[item as usize] != item {
        parents[item as usize] = parents[parents[item as usize] as usize];
        item = parents[item as usize];
    }
    item
}

fn ordered([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

fn summed(mut contacts: Vec<([u32; 2], f32)>) -> Vec<([u32; 2], f32)> {
    contacts.sort_unstable_by_key(|&([a, b], _)| u64::from(a) << 32 | u64::from(b));
    contacts.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
    contacts
}

/// The basins of what a ball of `radius_mm` can reach with its centre in a set, given the set's depths.
pub fn cores(depths: &Raster<f32>, radius_mm: f32, full_mm: f32) -> Basins {
    // The blur joins the many peaks that the cells' steps put along a ridge.
    let heights = depths.blurred(0.7 * depths.cell_mm());
    Basins::of(&heights, |cell| heights[cell] > radius_mm, |cell| (heights[cell] - radius_mm).min(full_mm))
}
