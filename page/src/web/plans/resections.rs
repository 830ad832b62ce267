//! Each resection's two parts, which a worker finds anew whenever the cut or a segment has changed.

use std::cell::Cell;
use std::collections::BTreeMap;

use leptos::prelude::*;

use crate::gpu::{MaskLayer, SegmentLayer};
use crate::plan::Parts;
use crate::segment::Mask;
use crate::transfer::Transfer;
use crate::view::Role;
use crate::volume::Grid;
use crate::web::Session;
use crate::worker::plans::Resect;
use crate::workspace::Workspace;
use crate::workspace::entries::Entry;
use crate::workspace::plans::{Plan, Shown};

/// Of 1 mm.
const SOLID: f32 = 0.9;
const GLASSY: f32 = 0.015;

/// Beyond the ids of segments.
const FIRST_LAYER_ID: u64 = 1 << 40;

type Outcome = Result<Parts, String>;

#[derive(Default)]
pub struct Resections {
    done: RwSignal<BTreeMap<u32, (Resect, Outcome)>>,
    is_working: Cell<bool>,
}

impl Session {
    /// `None` without an organ or a stroke.
    fn resection_work(self, entry: &Entry<Plan>) -> Option<Resect> {
        let resection = entry.content.resection().filter(|resection| !resection.cut.strokes.is_empty())?;
        let organ =
            self.structure(entry.series, resection.organ).filter(|organ| organ.segment.series == entry.series)?;
        let watched =
            self.structure(entry.series, resection.watched).map(|it| (it.segment.mask, Grid::clone(&it.grid)));
        Some(Resect { cut: resection.cut.clone(), organ: organ.segment.mask, grid: Grid::clone(&organ.grid), watched })
    }

    /// `None` until it is known for the plan as it is now.
    pub fn resected(self, entry: &Entry<Plan>) -> Option<Outcome> {
        let (work, done) = (self.resection_work(entry)?, self.plans.read_value().resections.done.read());
        done.get(&entry.id).filter(|(done, _)| *done == work).map(|(_, outcome)| outcome.clone())
    }
}

impl Resections {
    pub fn keep_up(&self, session: Session) {
        let plans = session.with(|workspace| workspace.plans.clone());
        let works: BTreeMap<_, _> = plans.iter().filter_map(|it| Some((it.id, session.resection_work(it)?))).collect();
        if self.done.read_untracked().keys().any(|id| !works.contains_key(id)) {
            self.done.write().retain(|id, _| works.contains_key(id));
        }
        let done = self.done.read_untracked();
        let stale = works.into_iter().find(|(id, work)| done.get(id).is_none_or(|(done, _)| done != work));
        let Some((id, work)) = stale.filter(|_| !self.is_working.replace(true)) else { return };
        session.before_next_frame(async move {
            let job = session.job("Cutting", async |progress| session.work(work.clone(), &[], Some(progress)).await);
            let outcome = job.await.unwrap_or_else(|| Err("it was cancelled; change the cut to start again".into()));
            let resections = &session.plans.get_value().resections;
            resections.done.write().insert(id, (work, outcome));
            resections.is_working.set(false);
        });
    }

    /// They stay on screen until the next are ready.
    fn last_parts(&self, entry: &Entry<Plan>) -> Option<Parts> {
        self.done.read_untracked().get(&entry.id)?.1.clone().ok()
    }

    pub fn fill(&self, entry: &Entry<Plan>) -> Option<SegmentLayer> {
        Some(SegmentLayer::new(FIRST_LAYER_ID + u64::from(entry.id), self.last_parts(entry)?.removed, entry.color))
    }

    /// They follow the segments' own masks, and so take the place of the organ's.
    pub fn masks(&self, workspace: &Workspace, entry: &Entry<Plan>) -> Option<Vec<MaskLayer>> {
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
