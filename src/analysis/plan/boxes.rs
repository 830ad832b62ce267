//! Voxels as boxes, and the shortest way between two sets of them. On thick slices, the voxels' centres alone would
//! promise millimetres that are not there.

use glam::{DMat3, DVec3};
use tomolens_core::mask::{Mask, Run, center_of};
use tomolens_core::volume::Grid;

/// A run that leans against the axes is cut into pieces which stray no further from them than this.
const MOST_DRIFT_MM: f64 = 0.01;
/// What the rounding of positions leaves between neighbours.
const TOUCHING_MM: f64 = 1e-6;
const MOST_IN_LEAF: usize = 8;

/// The shortest way between the borders of two masks' voxels: one point where they touch, and `None` if either is
/// empty. It is exact on upright grids with like axes. A tilted or turned voxel counts as the box around it, along the
/// axes of the second grid, so the way is never too long.
pub(super) fn least_gap(from: (&Mask, &Grid), to: (&Mask, &Grid)) -> Option<[DVec3; 2]> {
    let (across, normal) = (to.1.column_step().normalize(), to.1.normal());
    let patient_from_axes = DMat3::from_cols(across, normal.cross(across), normal);
    let [mut from, mut to] = [from, to].map(|(mask, grid)| boxes_of(mask, grid, patient_from_axes.transpose()));
    let mut best = [*from.first()?, *to.first()?];
    nearest_pair(&Tree::new(&mut from), &Tree::new(&mut to), &mut best);
    let [from, to] = best;
    let between = from.min.max(to.min).midpoint(from.max.min(to.max));
    let [start, end] = best.map(|it| patient_from_axes * between.clamp(it.min, it.max));
    Some([start, if start.distance(end) < TOUCHING_MM { start } else { end }])
}

#[derive(Clone, Copy)]
struct AlignedBox {
    min: DVec3,
    max: DVec3,
}

impl AlignedBox {
    const NOTHING: Self = Self { min: DVec3::MAX, max: DVec3::MIN };

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn gap_squared(self, other: Self) -> f64 {
        (self.min - other.max).max(other.min - self.max).max(DVec3::ZERO).length_squared()
    }

    fn size(self) -> DVec3 {
        self.max - self.min
    }
}

fn boxes_of(mask: &Mask, grid: &Grid, axes_from_patient: DMat3) -> Vec<AlignedBox> {
    let [column_step, row_step] = [grid.column_step(), grid.row_step()].map(|step| axes_from_patient * step);
    let half_pixel = (column_step.abs() + row_step.abs()) / 2.0;
    let drift_mm = column_step.abs().element_sum() - column_step.abs().max_element();
    let piece = (MOST_DRIFT_MM / drift_mm.max(0.0)).clamp(1.0, grid.size()[0] as f64) as usize;
    // About a voxel's centre. Under tilt, the views shear a voxel and the probe does not, so it holds both shapes.
    let shape_on = |slice: usize| {
        let leaning = [-0.5, 0.5].map(|side| grid.origin_at(slice as f64 + side) - grid.origins()[slice]);
        let faces = leaning.into_iter().flat_map(|way| [way, way.project_onto_normalized(grid.normal())]);
        let faces = faces.map(|way| axes_from_patient * way);
        let faces = faces.map(|at| AlignedBox { min: at - half_pixel, max: at + half_pixel });
        faces.fold(AlignedBox::NOTHING, AlignedBox::union)
    };
    let shapes: Vec<_> = (0..grid.size()[2]).map(shape_on).collect();
    let box_of = |voxel @ [.., slice]: [usize; 3]| {
        let center = axes_from_patient * center_of(grid, voxel);
        AlignedBox { min: center + shapes[slice].min, max: center + shapes[slice].max }
    };
    let pieces = mask.all_runs().flat_map(|Run { columns, row, slice }| {
        let ends = move |first: usize| [first, (first + piece).min(columns.end) - 1].map(|column| [column, row, slice]);
        columns.clone().step_by(piece).map(ends)
    });
    pieces.map(|[first, last]| box_of(first).union(box_of(last))).collect()
}

/// Boxes in nested boxes.
struct Tree<'a> {
    bounds: AlignedBox,
    content: Content<'a>,
}

enum Content<'a> {
    Leaf(&'a [AlignedBox]),
    Halves(Box<[Tree<'a>; 2]>),
}

impl<'a> Tree<'a> {
    fn new(boxes: &'a mut [AlignedBox]) -> Self {
        let bounds = boxes.iter().copied().fold(AlignedBox::NOTHING, AlignedBox::union);
        if boxes.len() <= MOST_IN_LEAF {
            return Self { bounds, content: Content::Leaf(boxes) };
        }
        // Runs are long, so it is their middles that must be spread along the axis.
        let middles = boxes.iter().map(|it| it.min + it.max).map(|middle| AlignedBox { min: middle, max: middle });
        let (axis, half) =
            (middles.fold(AlignedBox::NOTHING, AlignedBox::union).size().max_position(), boxes.len() / 2);
        boxes.select_nth_unstable_by(half, |a, b| (a.min + a.max)[axis].total_cmp(&(b.min + b.max)[axis]));
        let (low, high) = boxes.split_at_mut(half);
        Self { bounds, content: Content::Halves(Box::new([Self::new(low), Self::new(high)])) }
    }
}

fn nearest_pair<'a>(from: &Tree<'a>, to: &Tree<'a>, best: &mut [AlignedBox; 2]) {
    let gap = |[a, b]: [AlignedBox; 2]| a.gap_squared(b);
    if gap([from.bounds, to.bounds]) >= gap(*best) {
        return;
    }
    let mut pairs = match (&from.content, &to.content) {
        (Content::Leaf(from), Content::Leaf(to)) => {
            let pairs = from.iter().flat_map(|&a| to.iter().map(move |&b| [a, b]));
            *best = pairs.fold(*best, |best, pair| if gap(pair) < gap(best) { pair } else { best });
            return;
        }
        (Content::Halves(halves), Content::Leaf(_)) => halves.each_ref().map(|half| (half, to)),
        (Content::Halves(halves), _) if from.bounds.size().length_squared() > to.bounds.size().length_squared() => {
            halves.each_ref().map(|half| (half, to))
        }
        (_, Content::Halves(halves)) => halves.each_ref().map(|half| (from, half)),
    };
    pairs.sort_by(|a, b| gap([a.0.bounds, a.1.bounds]).total_cmp(&gap([b.0.bounds, b.1.bounds])));
    pairs.into_iter().for_each(|(from, to)| nearest_pair(from, to, best));
}
