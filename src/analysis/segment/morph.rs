//! One plane's shapes turning into another's. Each shape finds its partner, so that two vessels side by side stay
//! two, and one that runs at a slant keeps its width.

use glam::Vec2;

use super::signed_distances;

/// Shapes beyond this many, the smallest, are treated as one.
const MOST_SHAPES: usize = 24;

pub(super) struct Morph {
    pairs: Vec<Pair>,
    columns: usize,
}

struct Pair {
    distances: [Vec<f32>; 2],
    /// In pixels, from the first shape to the second.
    shift: Vec2,
}

/// The indices of a shape's pixels in each plane.
type Group = [Vec<usize>; 2];

impl Morph {
    pub fn new(planes: [Vec<bool>; 2], columns: usize, spacing_mm: [f32; 2]) -> Self {
        let mut groups = overlapping(&planes, columns);
        groups.sort_by_key(|[first, second]| std::cmp::Reverse(first.len() + second.len()));
        let rest = groups.split_off(groups.len().min(MOST_SHAPES));
        pair_lone_shapes(&mut groups, columns, spacing_mm.into());
        groups.extend(rest.into_iter().reduce(joined));
        let pairs = groups.iter().map(|group| Pair::new(group, planes[0].len(), columns, spacing_mm)).collect();
        Self { pairs, columns }
    }

    /// `share` is 0 on the first plane and 1 on the second.
    pub fn contains(&self, pixel: Vec2, share: f32) -> bool {
        self.pairs.iter().any(|Pair { distances: [first, second], shift }| {
            let [from, to] =
                [self.sample(first, pixel - shift * share), self.sample(second, pixel + shift * (1.0 - share))];
            from + (to - from) * share > 0.0
        })
    }

    /// Bilinear. The outer values continue beyond the edges.
    fn sample(&self, values: &[f32], at: Vec2) -> f32 {
        let last = Vec2::new((self.columns - 1) as f32, (values.len() / self.columns - 1) as f32);
        let at = at.clamp(Vec2::ZERO, last);
        let (low, high, share) = (at.floor(), at.ceil(), at.fract());
        let [above, below] = [low.y, high.y].map(|row| {
            let [left, right] = [low.x, high.x].map(|column| values[row as usize * self.columns + column as usize]);
            left + (right - left) * share.x
        });
        above + (below - above) * share.y
    }
}

impl Pair {
    fn new(group: &Group, pixels: usize, columns: usize, spacing_mm: [f32; 2]) -> Self {
        let planes = group.each_ref().map(|shape| {
            let mut plane = vec![false; pixels];
            shape.iter().for_each(|&index| plane[index] = true);
            plane
        });
        let mut distances = planes.each_ref().map(|plane| signed_distances(plane, columns, spacing_mm));
        if let Some(missing) = group.iter().position(Vec::is_empty) {
            // A shape with no partner tapers, and is gone half way.
            let depth_mm = distances[1 - missing].iter().copied().fold(0.0, f32::max);
            distances[missing].fill(-depth_mm);
            return Self { distances, shift: Vec2::ZERO };
        }
        let overlap = |shift: Vec2| {
            let moved = group[0].iter().map(|&index| (pixel_of(index, columns) + shift).round());
            let in_plane = moved.filter(|at| at.min_element() >= 0.0 && at.x < columns as f32);
            in_plane.filter(|at| planes[1].get(at.y as usize * columns + at.x as usize) == Some(&true)).count()
        };
        // A lobe that one shape has and the other lacks moves the centroid, and is no reason to move the rest.
        let shift = centroid(&group[1], columns) - centroid(&group[0], columns);
        Self { shift: if overlap(shift) >= overlap(Vec2::ZERO) { shift } else { Vec2::ZERO }, distances }
    }
}

fn pixel_of(index: usize, columns: usize) -> Vec2 {
    Vec2::new((index % columns) as f32, (index / columns) as f32)
}

fn centroid(shape: &[usize], columns: usize) -> Vec2 {
    (shape.iter().map(|&index| pixel_of(index, columns).as_dvec2()).sum::<glam::DVec2>() / shape.len() as f64).as_vec2()
}

fn joined(mut group: Group, other: Group) -> Group {
    group.iter_mut().zip(other).for_each(|(own, other)| own.extend(other));
    group
}

/// The islands of the two planes laid over each other.
fn overlapping(planes: &[Vec<bool>; 2], columns: usize) -> Vec<Group> {
    let mut open: Vec<_> = planes[0].iter().zip(&planes[1]).map(|(first, second)| first | second).collect();
    let (mut groups, mut pending) = (Vec::new(), Vec::new());
    for seed in 0..open.len() {
        let mut group = Group::default();
        pending.push(seed);
        while let Some(index) = pending.pop() {
            if open.get_mut(index).is_some_and(std::mem::take) {
                (0..2).filter(|&side| planes[side][index]).for_each(|side| group[side].push(index));
                pending.extend([index.wrapping_sub(columns), index + columns]);
                pending.extend((index % columns > 0).then(|| index - 1));
                pending.extend((index % columns + 1 < columns).then_some(index + 1));
            }
        }
        if group.iter().any(|shape| !shape.is_empty()) {
            groups.push(group);
        }
    }
    groups
}

/// Joins shapes that overlap nothing in the other plane, the nearest two first.
fn pair_lone_shapes(groups: &mut Vec<Group>, columns: usize, spacing_mm: Vec2) {
    loop {
        let [firsts, seconds] = [0, 1].map(|side| {
            let lone = groups.iter().enumerate().filter(|(_, group)| group[1 - side].is_empty());
            lone.map(|(index, group)| (index, centroid(&group[side], columns) * spacing_mm)).collect::<Vec<_>>()
        });
        let pairs = firsts.iter().flat_map(|&(a, from)| seconds.iter().map(move |&(b, to)| (from.distance(to), a, b)));
        let Some((_, first, second)) = pairs.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        groups[first][1] = std::mem::take(&mut groups[second][1]);
        groups.remove(second);
    }
}
