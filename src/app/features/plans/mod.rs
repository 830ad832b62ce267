//! Plans: the segments that they refer to, what is worked out for them, and what the renderers draw of them.

mod figures;
mod needles;
mod resections;

use std::collections::BTreeMap;
use std::sync::Arc;

use derive_new::new;
pub use figures::{Crossing, crossings, plan_figures, plan_report};
use glam::DAffine3;
use tomolens_analysis::plan::Parts;
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::Grid;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::plans::{Plan, Resection};
use tomolens_document::workspace::segments::{Segment, SegmentId};
use tomolens_render::{Scene, SliceScene};
use tomolens_work::plan::Resect;

use super::{Couches, Feature};
use crate::Result;
use crate::document::Document;
use crate::graphics::{Frames, Graphics};
use crate::jobs::{Jobs, Messages};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::views::Views;
use crate::workers::ComputeWorkers;

#[derive(new)]
pub struct Plans {
    document: &'static Document,
    library: &'static Library,
    graphics: &'static Graphics,
    frames: &'static Frames,
    views: &'static Views,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
    couches: &'static Couches,
    #[new(default)]
    needles: Local<needles::NeedleMeshes>,
    /// By plan: the last work, and what it gave. It stays on screen until the next is ready.
    #[new(default)]
    resections: RwSignal<BTreeMap<u32, (Resect, Result<Parts>)>>,
    #[new(default)]
    is_cutting: Local<Cell<bool>>,
}

/// A segment that a plan can refer to.
#[derive(Clone, PartialEq)]
pub struct Structure {
    pub segment: Segment,
    /// Its own, in the patient space of the plan's series.
    pub grid: Arc<Grid>,
}

impl Plans {
    /// The series' own segments, and then those of the series that is fused with it.
    pub fn structures(&self, series: SeriesId) -> Vec<Structure> {
        let Some(series) = self.library.get(series) else { return Vec::new() };
        let (fused, mut structures) = (self.library.overlay_of(&series), Vec::new());
        for (owner, motion) in std::iter::once((series, DAffine3::IDENTITY)).chain(fused) {
            let grid = Arc::new(owner.volume.grid().moved(motion));
            self.document.with(|workspace| {
                let fitting = workspace.anatomy_of(owner.id).filter(|segment| segment.mask.size() == grid.size());
                structures
                    .extend(fitting.map(|segment| Structure { segment: segment.clone(), grid: Arc::clone(&grid) }));
            });
        }
        structures
    }

    pub fn structure(&self, series: SeriesId, id: Option<SegmentId>) -> Option<Structure> {
        let id = id?;
        self.structures(series).into_iter().find(|structure| structure.segment.id == id)
    }

    /// Brings the slices to a needle's target, or to a cut's least margin or else its middle.
    pub fn jump_to(&self, entry: &Entry<Plan>) {
        let point = match &entry.content {
            Plan::Puncture(puncture) => Some(puncture.needle.target),
            Plan::Resection(Resection { cut, .. }) => {
                let margin = self.resected(entry).and_then(|parts| Some(parts.ok()?.margin?.ends[0]));
                margin.or_else(|| Some(cut.shape_of(cut.strokes.get(cut.strokes.len() / 2)?).focus()))
            }
        };
        if let Some((point, series)) = point.zip(self.library.get(entry.series)) {
            self.views.reveal((self.document.gesture(), "jump"), series.id, point, series.look.turns);
        }
    }

    fn shown(&self, series: SeriesId) -> Vec<Arc<Entry<Plan>>> {
        self.document.with(|workspace| workspace.plans.of(series).filter(|entry| entry.visible).cloned().collect())
    }
}

impl Feature for Plans {
    fn update(&'static self) {
        self.update_needles();
        self.update_resections();
    }

    fn forget_device(&'static self) {
        self.needles.clear();
    }

    fn add_to_slice(&'static self, series: &OpenSeries, scene: &mut SliceScene) {
        scene.segments.extend(self.shown(series.id).iter().filter_map(|entry| self.removed_fill(entry)));
    }

    fn add_to_space(&'static self, series: &OpenSeries, scene: &mut Scene) {
        for entry in self.shown(series.id) {
            scene.meshes.extend(self.needles.layers(&entry).into_iter().flatten());
            if let Some(layer) = &mut scene.layer {
                layer
                    .masks
                    .extend(self.document.with(|workspace| self.part_masks(workspace, &entry)).into_iter().flatten());
            }
        }
    }
}
