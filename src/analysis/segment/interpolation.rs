//! Shape-based interpolation (Raya and Udupa 1990): between two drawn planes, the signed distances to their outlines
//! are blended. The planes need not be the acquired ones.

use glam::{DVec3, Vec2};
use tomolens_core::mask::{Bits, Mask, Region, Run, Voxel, center_of};
use tomolens_core::volume::Grid;

use super::Progress;
use super::morph::Morph;

const TOLERANCE_MM: f64 = 1e-6;

/// With the gaps between the planes on which it is drawn filled in. `None` if there is no gap along `normal`.
pub fn interpolated(mask: &Mask, grid: &Grid, normal: DVec3, progress: Progress) -> Option<Mask> {
    let stack = Stack::new(mask, grid, normal)?;
    let (drawn, gaps) = (Bits::from(mask), stack.gaps_mm(mask));
    let mut filled = drawn.clone();
    for (done, &[low, high]) in gaps.iter().enumerate() {
        let between: Vec<_> = stack.lines().map(|line| stack.between(line, [low, high])).collect();
        let face = |side: usize| {
            let is_inside = |(line, steps): (Voxel, &[usize; 2])| {
                stack.voxel(line, [steps[0].wrapping_sub(1), steps[1]][side]).is_some_and(|voxel| drawn.get(voxel))
            };
            stack.lines().zip(&between).map(is_inside).collect::<Vec<_>>()
        };
        let morph = Morph::new([face(0), face(1)], stack.columns(), stack.spacing_mm());
        for (index, (line, &[first, end])) in stack.lines().zip(&between).enumerate() {
            let pixel = Vec2::new((index % stack.columns()) as f32, (index / stack.columns()) as f32);
            for voxel @ [column, row, slice] in (first..end).filter_map(|step| stack.voxel(line, step)) {
                if morph.contains(pixel, ((stack.depth_mm(voxel) - low) / (high - low)) as f32) {
                    filled.fill(column..column + 1, row, slice, true);
                }
            }
        }
        progress((done + 1) as f32 / gaps.len() as f32);
    }
    (!gaps.is_empty()).then(|| Mask::from(&filled))
}

/// Of the grid's own planes and those with the `other` normals, the ones across which the mask is most gaps between
/// drawn planes. Without any, the acquired ones.
pub fn drawn_normal(mask: &Mask, grid: &Grid, other: &[DVec3]) -> DVec3 {
    let advance = grid.lattice().patient_from_voxel.matrix3.z_axis;
    let own =
        [grid.normal(), advance.cross(grid.column_step()).normalize(), advance.cross(grid.row_step()).normalize()];
    let empty_share = |normal: DVec3| {
        let spans = Stack::new(mask, grid, normal)?.spans(mask);
        let gaps = spans.windows(2).filter(|pair| pair.iter().any(Span::is_thin));
        let empty_mm: f64 = gaps.map(|pair| pair[1].low_mm - pair[0].high_mm).sum();
        Some((normal, empty_mm / (spans.last()?.high_mm - spans.first()?.low_mm)))
    };
    let shares = own.iter().chain(other).copied().filter_map(empty_share);
    shares.fold((grid.normal(), 0.0), |best, next| if next.1 > best.1 + 1e-3 { next } else { best }).0
}

/// Depths that the mask takes up, from voxel centre to voxel centre.
struct Span {
    low_mm: f64,
    high_mm: f64,
    /// From a voxel to the next one of its line.
    step_mm: f64,
}

impl Span {
    /// As a drawing on one plane is, even on an oblique one.
    fn is_thin(&self) -> bool {
        self.high_mm - self.low_mm < 3.0 * self.step_mm
    }
}

/// The mask's box as lines of voxels along the axis that crosses the planes most steeply. Each line is a pixel of
/// each plane.
struct Stack<'a> {
    grid: &'a Grid,
    region: Region,
    /// Those of a plane's columns and rows, and that of the lines.
    axes: [usize; 3],
    steps: [DVec3; 3],
    /// Depth rises along the lines.
    normal: DVec3,
}

impl<'a> Stack<'a> {
    fn new(mask: &Mask, grid: &'a Grid, normal: DVec3) -> Option<Self> {
        let normal = if grid.is_parallel_to(normal) { grid.normal() } else { normal.try_normalize()? };
        let steps = grid.lattice().patient_from_voxel.matrix3;
        let along = (steps.transpose() * normal).abs().max_position();
        let axes = [[1, 2, 0], [0, 2, 1], [0, 1, 2]][along];
        let (region, normal) =
            (mask.bounds()?.padded([2; 3], grid.size()), normal * normal.dot(steps.col(along)).signum());
        Some(Self { grid, region, axes, steps: axes.map(|axis| steps.col(axis)), normal })
    }

    fn columns(&self) -> usize {
        self.region.size()[self.axes[0]]
    }

    fn spacing_mm(&self) -> [f32; 2] {
        let [across, down, along] = self.steps;
        [across, down].map(|step| (step - along * self.normal.dot(step) / self.normal.dot(along)).length() as f32)
    }

    /// The first voxel of each.
    fn lines(&self) -> impl Iterator<Item = Voxel> {
        let mut first_layer = self.region;
        first_layer.end[self.axes[2]] = first_layer.start[self.axes[2]] + 1;
        first_layer.voxels()
    }

    fn voxel(&self, mut line: Voxel, step: usize) -> Option<Voxel> {
        line[self.axes[2]] = line[self.axes[2]].checked_add(step)?;
        self.region.contains(line).then_some(line)
    }

    fn depth_mm(&self, voxel: Voxel) -> f64 {
        self.normal.dot(center_of(self.grid, voxel))
    }

    /// The first step of a line that lies between two depths, and the one after the last.
    fn between(&self, line: Voxel, [low, high]: [f64; 2]) -> [usize; 2] {
        [low + TOLERANCE_MM, high - TOLERANCE_MM].map(|limit| {
            let is_before = |step: usize| self.voxel(line, step).is_some_and(|voxel| self.depth_mm(voxel) < limit);
            let bits = (0..=self.region.size()[self.axes[2]].ilog2()).rev().map(|bit| 1 << bit);
            bits.fold(0, |count, bit| if is_before(count + bit - 1) { count + bit } else { count })
        })
    }

    /// In order. Between two of them, a voxel is missing.
    fn spans(&self, mask: &Mask) -> Vec<Span> {
        let of_run = |run: Run| {
            let [a, b] =
                [run.columns.start, run.columns.end - 1].map(|column| self.depth_mm([column, run.row, run.slice]));
            let to_next_slice = self.grid.origin_at(run.slice as f64 + 1.0) - self.grid.origins()[run.slice];
            let next = if self.axes[2] == 2 { to_next_slice } else { self.steps[2] };
            Span { low_mm: a.min(b), high_mm: a.max(b), step_mm: self.normal.dot(next) }
        };
        let mut runs: Vec<_> = mask.all_runs().map(of_run).collect();
        runs.sort_unstable_by(|a, b| a.low_mm.total_cmp(&b.low_mm));
        let (mut spans, mut reach) = (Vec::<Span>::new(), f64::MIN);
        for run in runs {
            let is_joined = run.low_mm <= reach;
            reach = reach.max(run.high_mm + 1.05 * run.step_mm);
            match spans.last_mut().filter(|_| is_joined) {
                Some(last) => last.high_mm = last.high_mm.max(run.high_mm),
                None => spans.push(run),
            }
        }
        spans
    }

    /// What lies between two solid bodies, such as the kidneys, is no gap. Across the acquired slices it is, since
    /// there the bodies may be runs of painted slices.
    fn gaps_mm(&self, mask: &Mask) -> Vec<[f64; 2]> {
        let (spans, is_acquired) = (self.spans(mask), self.grid.is_parallel_to(self.normal));
        let gaps = spans.windows(2).filter(|pair| is_acquired || pair.iter().any(Span::is_thin));
        gaps.map(|pair| [pair[0].high_mm, pair[1].low_mm]).collect()
    }
}
