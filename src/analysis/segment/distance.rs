//! Distances in millimetres: to a shape's border within a plane, and between two masks.

use glam::DVec3;
use tomolens_core::mask::{Bits, Mask, center_of};
use tomolens_core::volume::Grid;

/// For each pixel, columns fastest, the distance to the nearest middle of an edge between inside and outside: positive
/// inside. Off a corner it may be up to half a column more, as the upright edges of other rows do not count.
/// The image's own edge is no border. Without any border, the distances exceed the image's size.
pub fn signed_distances(inside: &[bool], columns: usize, [across_mm, down_mm]: [f32; 2]) -> Vec<f32> {
    let far_mm = columns as f32 * across_mm + (inside.len() / columns.max(1)) as f32 * down_mm;
    let mut distances = vec![far_mm; inside.len()];
    let starts = (0..inside.len()).step_by(columns.max(1));
    let downwards = starts.clone().zip(starts.skip(1));
    for (from, to) in downwards.clone().chain(downwards.collect::<Vec<_>>().into_iter().rev().map(|(a, b)| (b, a))) {
        let [before, here] = distances.get_disjoint_mut([from..from + columns, to..to + columns]).expect("two rows");
        let sides = inside[from..from + columns].iter().zip(&inside[to..to + columns]);
        for ((here, before), (side_before, side)) in here.iter_mut().zip(&*before).zip(sides) {
            let reached = if side == side_before { before + down_mm } else { down_mm / 2.0 };
            *here = if reached < *here { reached } else { *here };
        }
    }
    // The nearest border is never beyond the ends of a pixel's run, so each run is a problem of its own.
    let mut envelope = Envelope::default();
    for (inside, distances) in inside.chunks(columns.max(1)).zip(distances.chunks_mut(columns.max(1))) {
        let mut start = 0;
        for run in inside.chunk_by(|a, b| a == b) {
            let (distances, sign) = (&mut distances[start..][..run.len()], if run[0] { 1.0 } else { -1.0 });
            envelope.0.clear();
            if start > 0 {
                envelope.add(-across_mm / 2.0, 0.0);
            }
            distances.iter().enumerate().for_each(|(at, &height)| envelope.add(at as f32 * across_mm, height));
            start += run.len();
            if start < columns {
                envelope.add((run.len() as f32 - 0.5) * across_mm, 0.0);
            }
            envelope.for_each(distances, across_mm, |distance, nearest| *distance = sign * nearest);
        }
    }
    distances
}

/// The lower envelope of the squared distances to points above a line (Felzenszwalb and Huttenlocher 2012).
#[derive(Default)]
pub(crate) struct Envelope(Vec<Site>);

struct Site {
    place: f32,
    height_squared: f32,
    /// From here on it is the nearest.
    from: f32,
}

impl Envelope {
    /// Makes each distance off a line into that from the nearest of them all. Those of `far` or more are none.
    pub fn transform(&mut self, distances: &mut [f32], step: f32, far: f32) {
        self.0.clear();
        // Within a run of zeros, only its ends are nearest to anything else.
        let is_inner = |at: usize| at > 0 && distances.get(at - 1..at + 2).is_some_and(|three| three == [0.0; 3]);
        let sites = distances.iter().enumerate().filter(|&(at, &height)| height < far && !is_inner(at));
        sites.for_each(|(at, &height)| self.add(at as f32 * step, height));
        if !self.0.is_empty() {
            self.for_each(distances, step, |distance, nearest| *distance = distance.min(nearest));
        }
    }

    /// Places must rise.
    fn add(&mut self, place: f32, height: f32) {
        let mut site = Site { place, height_squared: height * height, from: f32::MIN };
        while let Some(last) = self.0.last() {
            let from = ((site.height_squared - last.height_squared) / (place - last.place) + place + last.place) / 2.0;
            if from > last.from {
                site.from = from;
                break;
            }
            self.0.pop();
        }
        self.0.push(site);
    }

    fn for_each(&self, distances: &mut [f32], step: f32, write: impl Fn(&mut f32, f32)) {
        let mut nearest = 0;
        for (at, distance) in distances.iter_mut().enumerate() {
            let place = at as f32 * step;
            while self.0.get(nearest + 1).is_some_and(|next| next.from < place) {
                nearest += 1;
            }
            let site = &self.0[nearest];
            write(distance, ((place - site.place) * (place - site.place) + site.height_squared).sqrt());
        }
    }
}

/// The centres of the two voxels, one of each mask, that are nearest to each other. `None` if either is empty.
pub fn least_distance(first: &Mask, second: &Mask, grid: &Grid) -> Option<[DVec3; 2]> {
    if let Some(shared) = first.intersection(second).voxels().next() {
        return Some([center_of(grid, shared); 2]);
    }
    let [mut from, mut to] = [first, second].map(|mask| border_points(mask, grid));
    let mut best = [*from.first()?, *to.first()?];
    nearest_pair(&Tree::new(&mut from), &Tree::new(&mut to), &mut best);
    Some(best)
}

fn border_points(mask: &Mask, grid: &Grid) -> Vec<DVec3> {
    let bits = Bits::from(mask);
    let is_on_border = |&voxel: &[usize; 3]| {
        (0..6).any(|side| {
            let mut beside = voxel;
            beside[side / 2] = beside[side / 2].wrapping_add_signed([-1, 1][side % 2]);
            !bits.get(beside)
        })
    };
    mask.voxels().filter(is_on_border).map(|voxel| center_of(grid, voxel)).collect()
}

/// Points in nested boxes.
struct Tree<'a> {
    min: DVec3,
    max: DVec3,
    content: Content<'a>,
}

enum Content<'a> {
    Points(&'a [DVec3]),
    Halves(Box<[Tree<'a>; 2]>),
}

impl<'a> Tree<'a> {
    fn new(points: &'a mut [DVec3]) -> Self {
        let (min, max) = points.iter().fold((DVec3::MAX, DVec3::MIN), |(min, max), &at| (min.min(at), max.max(at)));
        if points.len() <= 16 {
            return Self { min, max, content: Content::Points(points) };
        }
        let (axis, middle) = ((max - min).max_position(), points.len() / 2);
        points.select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis]));
        let (low, high) = points.split_at_mut(middle);
        Self { min, max, content: Content::Halves(Box::new([Self::new(low), Self::new(high)])) }
    }

    fn gap_squared(&self, other: &Self) -> f64 {
        (self.min - other.max).max(other.min - self.max).max(DVec3::ZERO).length_squared()
    }
}

fn nearest_pair<'a>(from: &Tree<'a>, to: &Tree<'a>, best: &mut [DVec3; 2]) {
    let length = |[a, b]: &[DVec3; 2]| a.distance_squared(*b);
    if from.gap_squared(to) >= length(best) {
        return;
    }
    let mut pairs = match (&from.content, &to.content) {
        (Content::Points(from), Content::Points(to)) => {
            let pairs = from.iter().flat_map(|&a| to.iter().map(move |&b| [a, b]));
            *best = pairs.fold(*best, |best, pair| if length(&pair) < length(&best) { pair } else { best });
            return;
        }
        (Content::Halves(halves), Content::Points(_)) => halves.each_ref().map(|half| (half, to)),
        (Content::Halves(halves), _) if length(&[from.min, from.max]) > length(&[to.min, to.max]) => {
            halves.each_ref().map(|half| (half, to))
        }
        (_, Content::Halves(halves)) => halves.each_ref().map(|half| (from, half)),
    };
    pairs.sort_by(|a, b| a.0.gap_squared(a.1).total_cmp(&b.0.gap_squared(b.1)));
    pairs.into_iter().for_each(|(from, to)| nearest_pair(from, to, best));
}
