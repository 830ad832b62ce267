//! The level of the image along which a mask's border runs, for surfaces that are finer than a voxel.

use tomolens_core::mask::{Mask, Region, Voxel};
use tomolens_core::volume::Phase;

use super::value_at;

const MOST_SAMPLES: usize = 50_000;
/// A level that fewer of the border's voxel pairs lie across is chance: the border was drawn, not found.
const LEAST_SHARE: f64 = 0.4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BorderLevel {
    pub level: f64,
    /// The typical rise of the values into the mask, for each millimetre; negative for a dark structure.
    slope: f64,
}

impl BorderLevel {
    /// The level that lies between the values on the two sides of most of the border.
    pub fn of(mask: &Mask, phase: Phase) -> Option<Self> {
        let runs: Vec<_> = mask.all_runs().collect();
        let ends = runs.iter().step_by(runs.len() / MOST_SAMPLES + 1).flat_map(|run| {
            let (first, end) = (run.columns.start, run.columns.end);
            let pairs =
                [[first, first.wrapping_sub(1)], [end - 1, end]].into_iter().filter(|pair| pair[1] < mask.size()[0]);
            pairs.map(|pair| pair.map(|column| value_at(phase, [column, run.row, run.slice])))
        });
        let pairs: Vec<_> = ends.filter(|[inner, outer]| (inner - outer).is_finite()).collect();
        let sign =
            if 2 * pairs.iter().filter(|[inner, outer]| inner < outer).count() > pairs.len() { -1.0 } else { 1.0 };
        let rising = || pairs.iter().map(|pair| pair.map(|value| value * sign)).filter(|[inner, outer]| inner > outer);

        let mut events: Vec<_> = rising().flat_map(|[inner, outer]| [(outer, 1), (inner, -1)]).collect();
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let across = events.windows(2).scan(0, |count, pair| {
            *count += pair[0].1;
            Some((*count, pair[0].0.midpoint(pair[1].0)))
        });
        let (count, level) = across.max_by_key(|&(count, _)| count)?;
        let rise = rising().map(|[inner, outer]| inner - outer).sum::<f64>() / rising().count() as f64;
        let slope = sign * rise / phase.volume.grid().column_step().length();
        (f64::from(count) >= LEAST_SHARE * pairs.len() as f64).then_some(Self { level: level * sign, slope })
    }

    /// In one slice of a field of distances over `region`, puts the image's values, scaled to millimetres, wherever
    /// image and mask agree on a voxel and on all its neighbours. Cuts and painted parts keep their distances.
    pub(super) fn refine(self, mask: &Mask, phase: Phase, region: Region, slice: usize, distances: &mut [f32]) {
        let ([columns, rows, slices], width) = (mask.size(), region.size()[0]);
        let mut heights = vec![0.0; columns * rows];
        let mut differs = vec![false; columns * rows];
        let (level, per_value) = (self.level as f32, self.slope.recip() as f32);
        let beside = [slice.saturating_sub(1), (slice + 1).min(slices - 1), slice];
        let mut own = Vec::new();
        for slice in beside {
            phase.write_finite_values(slice, &mut heights);
            heights.iter_mut().for_each(|value| *value = (*value - level) * per_value);
            own = vec![false; columns * rows];
            mask.paint_slice(slice, &mut own, true);
            own.iter_mut().zip(&heights).for_each(|(own, &height)| *own = *own != (height > 0.0));
            differs.iter_mut().zip(&own).for_each(|(differs, own)| *differs |= own);
        }
        let agrees = |[column, row, _]: Voxel| {
            let index = row * columns + column;
            let beside = [index.wrapping_sub(1), index + 1, index.wrapping_sub(columns), index + columns];
            !differs[index] && beside.iter().all(|&index| own.get(index) != Some(&true))
        };
        for (row, distances) in region.along(1).zip(distances.chunks_mut(width)) {
            for (column, distance) in region.along(0).zip(distances).filter(|&(column, _)| agrees([column, row, slice]))
            {
                *distance = heights[row * columns + column];
            }
        }
    }
}
