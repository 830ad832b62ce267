//! Carries a series' masks to another grid, in a way that can be taken back.

use std::collections::BTreeMap;
use std::sync::Arc;

use tomolens_analysis::segment::{FineMask, regridded};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::volume::Grid;

use super::SegmentId;
use crate::workspace::Workspace;
use crate::workspace::surfaces::{Source, Surface};

type Masks = (Mask, Option<Arc<FineMask>>);

/// One serves all steps of a history, most of which hold the same masks.
pub struct Regridding<'a> {
    series: SeriesId,
    old: &'a Grid,
    new: &'a Grid,
    /// Before and after.
    done: BTreeMap<SegmentId, Vec<[Masks; 2]>>,
}

impl<'a> Regridding<'a> {
    pub fn new(series: SeriesId, old: &'a Grid, new: &'a Grid) -> Self {
        Self { series, old, new, done: BTreeMap::new() }
    }

    pub fn apply(&mut self, Workspace { segments, surfaces, .. }: &mut Workspace) {
        let series = self.series;
        for segment in segments.all.iter_mut().filter(|segment| segment.series == series) {
            self.carry(segment.id, &mut segment.mask, &mut segment.fine_mask);
        }
        for surface in surfaces.iter_mut().filter(|surface| surface.series == series) {
            if let Surface { source: Source::Segment { segment, .. }, deleted_segment: Some(kept), .. } = surface {
                self.carry(*segment, &mut kept.mask, &mut kept.fine_mask);
            }
        }
    }

    fn carry(&mut self, id: SegmentId, mask: &mut Mask, fine: &mut Option<Arc<FineMask>>) {
        let (old, new, before) = (self.old, self.new, (mask.clone(), fine.clone()));
        if mask.size() != old.size() {
            return;
        }
        let done = self.done.entry(id).or_default();
        let known = done.iter().position(|[known, _]| *known == before).unwrap_or_else(|| {
            let (mask, fine) = carried(&before, old, new);
            let earlier = done.last().map(|[_, (after, _)]| after.clone()).unwrap_or_default();
            done.push([before, (mask.sharing(&earlier), fine)]);
            done.len() - 1
        });
        (*mask, *fine) = done[known][1].clone();
    }
}

fn carried((mask, fine): &Masks, old: &Grid, new: &Grid) -> Masks {
    match fine {
        Some(fine) => (fine.restored(mask, old, new), FineMask::is_needed(&fine.grid, new).then(|| Arc::clone(fine))),
        None => {
            let fine = FineMask::is_needed(old, new).then(|| FineMask { grid: old.clone(), mask: mask.clone() });
            (regridded(mask, old, new), fine.map(Arc::new))
        }
    }
}
