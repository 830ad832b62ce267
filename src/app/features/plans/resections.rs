//! Each resection's two parts, which a worker finds anew whenever the cut or a segment has changed.

use std::collections::BTreeMap;

use tomolens_analysis::plan::Parts;
use tomolens_core::mask::Mask;
use tomolens_core::transfer::Transfer;
use tomolens_core::view::Role;
use tomolens_core::volume::Grid;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::plans::{Plan, Shown};
use tomolens_document::workspace::segments::{Change, Segment, SegmentId};
use tomolens_document::workspace::{Command, Workspace};
use tomolens_render::{MaskLayer, SegmentLayer};
use tomolens_work::plan::Resect;

use crate::Result;
use crate::features::{Plans, Segments};
use crate::reactive::*;

/// Opacities of 1 mm.
const SOLID: f32 = 0.9;
const GLASSY: f32 = 0.015;
/// Beyond the ids of segments.
const FIRST_LAYER_ID: u64 = 1 << 40;

impl Plans {
    /// `None` without an organ or a stroke.
    fn resection_work(&self, entry: &Entry<Plan>) -> Option<Resect> {
        let resection = entry.content.resection().filter(|resection| !resection.cut.strokes.is_empty())?;
        let organ =
            self.structure(entry.series, resection.organ).filter(|organ| organ.segment.series == entry.series)?;
        let watched =
            self.structure(entry.series, resection.watched).map(|it| (it.segment.mask, Grid::clone(&it.grid)));
        Some(Resect { cut: resection.cut.clone(), organ: organ.segment.mask, grid: Grid::clone(&organ.grid), watched })
    }

    /// `None` until it is known for the plan as it is now.
    pub fn resected(&self, entry: &Entry<Plan>) -> Option<Result<Parts>> {
        let (work, done) = (self.resection_work(entry)?, self.resections.read());
        done.get(&entry.id).filter(|(done, _)| *done == work).map(|(_, outcome)| outcome.clone())
    }

    pub fn keep_parts_as_segments(&self, entry: &Entry<Plan>) {
        let Some(Ok(Parts { removed, remaining, .. })) = self.resected(entry) else { return };
        if let Err(error) = Segments::check_room(self.document, 2) {
            return self.messages.report("The parts were not kept", &error);
        }
        let colors = self.document.with(|workspace| workspace.segments.fresh_colors(entry.series));
        let adds =
            [("removed", removed), ("remaining", remaining)].into_iter().zip(colors).map(|((part, mask), color)| {
                let (id, name) = (SegmentId(self.document.new_id()), format!("{}, {part}", entry.name));
                Command::Segments(Change::Add(Segment::new(id, entry.series, name, color, mask)))
            });
        self.document.send(Command::All("new segments", adds.collect()));
    }

    pub(super) fn update_resections(&'static self) {
        let plans = self.document.with(|workspace| workspace.plans.clone());
        let works: BTreeMap<_, _> = plans.iter().filter_map(|it| Some((it.id, self.resection_work(it)?))).collect();
        if self.resections.read_untracked().keys().any(|id| !works.contains_key(id)) {
            self.resections.write().retain(|id, _| works.contains_key(id));
        }
        let done = self.resections.read_untracked();
        let stale = works.into_iter().find(|(id, work)| done.get(id).is_none_or(|(done, _)| done != work));
        let Some((id, work)) = stale.filter(|_| !self.is_cutting.replace(true)) else { return };
        self.frames.before_next(async move {
            let cutting =
                self.jobs.run("Cutting", async |progress| self.compute.run(work.clone(), &[], Some(progress)).await);
            let outcome = cutting.await;
            self.resections.write().insert(id, (work, outcome));
            self.is_cutting.set(false);
        });
    }

    fn last_parts(&self, entry: &Entry<Plan>) -> Option<Parts> {
        self.resections.read_untracked().get(&entry.id)?.1.clone().ok()
    }

    pub(super) fn removed_fill(&self, entry: &Entry<Plan>) -> Option<SegmentLayer> {
        Some(SegmentLayer::new(FIRST_LAYER_ID + u64::from(entry.id), self.last_parts(entry)?.removed, entry.color))
    }

    /// They follow the segments' own masks, and so take the place of the organ's.
    pub(super) fn part_masks(&self, workspace: &Workspace, entry: &Entry<Plan>) -> Option<Vec<MaskLayer>> {
        let (resection, Parts { removed, remaining, margin }) = (entry.content.resection()?, self.last_parts(entry)?);
        let organ = workspace.planned_segment(entry.series, resection.organ)?;
        let watched = workspace.planned_segment(entry.series, resection.watched);
        let layer = |mask: &Mask, color, opacity| MaskLayer {
            mask: mask.clone(),
            role: Role::Own(Transfer::from_points([(0.0, color, opacity)])),
        };
        // The part that holds the watched structure lets it show through.
        let holder = margin.map(|margin| if margin.removed_share > 0.5 { Shown::Removed } else { Shown::Remaining });
        let parts = [(Shown::Remaining, &remaining, organ.color), (Shown::Removed, &removed, entry.color)];
        let (shown, left_out): (Vec<_>, Vec<_>) =
            parts.into_iter().partition(|(part, ..)| [Shown::Both, *part].contains(&resection.shown));
        let opacity = |part| if holder == Some(part) { GLASSY } else { SOLID };
        let mut layers: Vec<_> =
            shown.into_iter().map(|(part, mask, color)| layer(mask, color, opacity(part))).collect();
        layers.extend(watched.map(|watched| layer(&watched.mask, watched.color, SOLID)));
        layers.extend(left_out.into_iter().map(|(_, mask, color)| layer(mask, color, 0.0)));
        layers.extend(resection.is_isolated.then(|| MaskLayer { mask: organ.mask.clone(), role: Role::Only }));
        Some(layers)
    }
}
