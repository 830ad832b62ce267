//! The series that the page knows, decoded or not, and the memory that they take.

use std::sync::Arc;

use leptos::prelude::*;

use super::Session;
use crate::gpu::{Shared, TexturePlan};
use crate::import::{SeriesId, SeriesPlan};
use crate::volume::{Grid, Histogram, Info, ValueScale, Volume, Window};
use crate::workspace::{Command, Look, Workspace};

#[derive(Clone, PartialEq)]
pub struct Series {
    pub id: SeriesId,
    /// How to decode it; `None` if it comes from no file.
    pub plan: Option<Shared<SeriesPlan>>,
    pub loaded: Option<Loaded>,
}

#[derive(Clone, PartialEq)]
pub struct Loaded {
    pub volume: Shared<Volume>,
    /// Of the first phase.
    pub histogram: Shared<Histogram>,
    pub is_halved: bool,
    /// A later drop has added to the series. It stays on screen until it is decoded anew.
    pub is_outdated: bool,
}

/// A decoded series with its look: what a view or a panel is about.
#[derive(Clone, PartialEq)]
pub struct Subject {
    pub id: SeriesId,
    pub volume: Shared<Volume>,
    pub histogram: Shared<Histogram>,
    pub look: Arc<Look>,
}

impl Series {
    /// Whether its voxels are at hand as its files now describe them, and if so whether at half resolution.
    pub fn decoded_halved(&self) -> Option<bool> {
        self.loaded.as_ref().filter(|loaded| !loaded.is_outdated).map(|loaded| loaded.is_halved)
    }

    /// Of the decoded volume if there is one, else of the headers: info, grid, phases and bytes.
    pub fn facts(&self) -> Option<(&Info, &Grid, usize, u64)> {
        let decoded = self
            .loaded
            .as_ref()
            .map(|Loaded { volume, .. }| (&volume.info, volume.grid(), volume.phase_count(), volume.byte_count()));
        decoded.or_else(|| self.plan.as_ref().map(|plan| (&plan.info, &plan.grid, plan.phase_count, plan.byte_count)))
    }
}

impl Session {
    pub fn series(self, id: SeriesId) -> Option<Series> {
        self.library.read().iter().find(|series| series.id == id).cloned()
    }

    pub fn subject(self, id: SeriesId) -> Option<Subject> {
        let Loaded { volume, histogram, .. } = self.series(id)?.loaded?;
        Some(Subject { id, volume, histogram, look: self.with(|workspace| workspace.looks.get(&id).cloned())? })
    }

    /// All that are decoded, in the order of their arrival.
    pub fn subjects(self) -> Vec<Subject> {
        self.library.read().iter().filter_map(|series| self.subject(series.id)).collect()
    }

    pub fn title_of(self, id: SeriesId) -> String {
        let info = self.series(id).and_then(|series| Some(self.shown_info(id, series.facts()?.0)));
        info.map(|info| info.title()).unwrap_or_default()
    }

    pub fn subject_of_view(self, view: usize) -> Option<Subject> {
        self.subject(self.with(|workspace| workspace.views.get(view)?.series)?)
    }

    pub fn focused_subject(self) -> Option<Subject> {
        self.subject_of_view(self.focused_view())
    }

    pub fn is_open(self, volume: &Shared<Volume>) -> bool {
        self.library.read_untracked().iter().filter_map(|series| series.loaded.as_ref()).any(|it| it.volume == *volume)
    }

    pub fn used_bytes(self) -> u64 {
        self.library
            .read()
            .iter()
            .filter_map(|series| series.loaded.as_ref())
            .map(|loaded| loaded.volume.byte_count())
            .sum()
    }

    /// Up to this, series are decoded without being asked for.
    pub fn budget_bytes(self) -> u64 {
        self.gpu().policy().unasked_voxel_bytes
    }

    /// Whether this much more can be held at all.
    pub fn has_room_for(self, byte_count: u64) -> bool {
        self.used_bytes() + byte_count <= self.gpu().policy().most_voxel_bytes
    }

    pub fn texture_plan(self, grid: &Grid) -> TexturePlan {
        TexturePlan::new(&self.gpu(), grid)
    }

    /// The file's notices, and that of a reduced 3D view.
    pub fn notices(self, info: &Info, grid: &Grid) -> Vec<String> {
        let plan = self.graphics.read_value().plan_of(grid).unwrap_or_else(|| self.texture_plan(grid));
        let [columns, rows, slices] = plan.lattice.size;
        let reduced = (plan.reduced && grid.is_stack()).then(|| {
            format!("The 3D view is reduced to {columns} × {rows} × {slices} to fit the graphics card. Slices, values and surfaces keep full resolution.")
        });
        info.notices.iter().map(|notice| self.shown_text(notice)).chain(reduced).collect()
    }

    /// Lists a series, or replaces the one with its id. Its look stays, unless that was made for a part of it.
    pub(super) fn shelve(self, series: Series) {
        let id = series.id;
        let before = self.series(id).and_then(|known| known.loaded);
        if let Some(Loaded { volume, histogram, is_outdated: false, .. }) = &series.loaded
            && before.as_ref().is_none_or(|before| before.is_outdated && before.volume.grid() != volume.grid())
        {
            let look = Arc::new(Look::first(volume, histogram));
            self.history.write().amend(|workspace| _ = workspace.looks.insert(id, Arc::clone(&look)));
        }
        let after = series.loaded.as_ref().map(|loaded| loaded.volume.clone());
        let is_replaced = before.as_ref().is_some_and(|before| Some(&before.volume) != after.as_ref());
        if is_replaced && self.with(|workspace| !workspace.differences.is_empty()) {
            self.history.write().amend(|workspace| workspace.detach_differences(id));
        }
        self.library.update(|library| match library.iter_mut().find(|known| known.id == id) {
            Some(known) => *known = series,
            None => library.push(series),
        });
        if let Some((before, after)) = before.zip(after).filter(|(before, after)| before.volume.grid() != after.grid())
        {
            self.contributors().iter().for_each(|it| it.regrid(self, id, before.volume.grid(), after.grid()));
        }
        self.release_graphics();
    }

    /// Lists a volume that comes from no file.
    pub fn add_volume(self, volume: Volume) -> SeriesId {
        let id = self.importer.read_value().catalog.borrow_mut().reserve_id();
        self.shelve(Series { id, plan: None, loaded: Some(Loaded::new(volume, false)) });
        id
    }

    /// In one view, or in all.
    pub fn show(self, series: SeriesId, view: Option<usize>) {
        let Some(is_stack) = self.subject(series).map(|subject| subject.volume.is_stack()) else { return };
        let everywhere = Command::Show { series, is_stack };
        if self.with(Workspace::is_blank) {
            // Undo does not lead back to an empty screen.
            return self.history.write().amend(|workspace| {
                if workspace.is_blank() {
                    workspace.apply(everywhere.clone());
                }
            });
        }
        self.send(view.map_or(everywhere, |view| Command::ShowIn { view, series, is_stack }));
    }

    /// One series, or all.
    pub fn close(self, series: Option<SeriesId>) {
        series.map_or_else(|| self.close_all(), |series| self.close_series(series));
    }

    pub fn close_series(self, id: SeriesId) {
        self.importer.read_value().forget(id);
        self.unshelve(id);
        let other = self.library.read_untracked().iter().find(|series| series.loaded.is_some()).map(|series| series.id);
        if let Some(other) = other.filter(|_| self.with(Workspace::is_blank)) {
            self.show(other, None);
        }
    }

    pub(super) fn unshelve(self, id: SeriesId) {
        self.history.write().amend(|workspace| workspace.forget(id));
        self.library.write().retain(|series| series.id != id);
        self.workshop.read_value().dismiss_idle();
        self.release_graphics();
    }

    pub fn close_all(self) {
        self.jobs.read_untracked().iter().for_each(|job| job.cancel.abort());
        self.importer.read_value().forget_all();
        self.history.set(Default::default());
        self.library.set(Vec::new());
        self.messages.set(Vec::new());
        self.raw_candidate.set(None);
        self.waiting_workspace.set(None);
        self.workshop.read_value().dismiss_idle();
        self.release_graphics();
    }
}

impl Loaded {
    pub fn new(volume: Volume, is_halved: bool) -> Self {
        Self::of_shared(Shared::new(volume), is_halved)
    }

    pub fn of_shared(volume: Shared<Volume>, is_halved: bool) -> Self {
        Self { histogram: Shared::new(Histogram::of(volume.nearest_phase(0))), volume, is_halved, is_outdated: false }
    }
}

impl Subject {
    pub fn scale(&self) -> ValueScale {
        self.volume.info.scale(self.look.in_suv)
    }

    pub fn first_window(&self) -> Window {
        Look::first_window(&self.volume, &self.histogram)
    }

    /// The values of all but the rarest voxels, which suit an axis or a slider.
    pub fn usual_values(&self) -> [f64; 2] {
        let [low, high] = [0.0, 0.99995].map(|share| self.histogram.percentile(share));
        // Some scanners fill the corners with a value far below air, and do not mark it as padding.
        let (low, high) =
            if self.volume.info.is_hounsfield() { (low.max(-1024.0), high.clamp(1500.0, 3071.0)) } else { (low, high) };
        [low, high.max(low + self.histogram.bin_width)]
    }
}
