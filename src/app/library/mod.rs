//! The series that the application knows, decoded or not, and the memory that they take.

mod series;

use std::sync::Arc;

use derive_new::new;
use glam::DAffine3;
pub use series::{ListedSeries, Loaded, OpenSeries, SeriesFacts};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::view::Camera;
use tomolens_core::volume::{Grid, Info, Volume};
use tomolens_document::workspace::{Command, History, Look, Workspace};
use tomolens_formats::import::Problem;

use crate::document::{Document, Redaction};
use crate::features::{Feature, Features};
use crate::graphics::Graphics;
use crate::jobs::Progress;
use crate::reactive::*;
use crate::sources::Importer;
use crate::workers::ComputeWorkers;

#[derive(new)]
pub struct Library {
    /// In the order of their arrival.
    pub all: RwSignal<Vec<ListedSeries>>,
    document: &'static Document,
    redaction: &'static Redaction,
    graphics: &'static Graphics,
    features: &'static Features,
    importer: &'static Importer,
    compute: &'static ComputeWorkers,
}

/// What is listed and shown.
impl Library {
    pub fn listed(&self, id: SeriesId) -> Option<ListedSeries> {
        self.all.read().iter().find(|series| series.id == id).cloned()
    }

    /// `None` unless it is decoded.
    pub fn get(&self, id: SeriesId) -> Option<OpenSeries> {
        let Loaded { volume, histogram, .. } = self.listed(id)?.loaded?;
        Some(OpenSeries { id, volume, histogram, look: self.document.with(|it| it.looks.get(&id).cloned())? })
    }

    /// All that are decoded.
    pub fn open_series(&self) -> Vec<OpenSeries> {
        self.all.read().iter().filter_map(|series| self.get(series.id)).collect()
    }

    pub fn in_view(&self, view: usize) -> Option<OpenSeries> {
        self.get(self.document.with(|workspace| workspace.views.get(view)?.series)?)
    }

    pub fn focused(&self) -> Option<OpenSeries> {
        self.in_view(self.document.focused_view())
    }

    /// The 3D view that saving and the panels mean: the focused one, or the first.
    pub fn space_view(&self) -> Option<(usize, OpenSeries, Camera)> {
        let count = self.document.with(|workspace| workspace.views.len());
        std::iter::once(self.document.focused_view()).chain(0..count).find_map(|view| {
            let camera = self.document.kind_of(view).camera()?;
            Some((view, self.in_view(view).filter(|series| series.volume.is_stack())?, camera))
        })
    }

    /// The series that is fused with this one, and the way from its patient space to this one's.
    pub fn overlay_of(&self, series: &OpenSeries) -> Option<(OpenSeries, DAffine3)> {
        let overlay = self.get(series.look.fusion?.series)?;
        let alignment = self.document.with(|workspace| workspace.alignment(series.id, overlay.id));
        Some((overlay, alignment.unwrap_or_default()))
    }

    pub fn is_open(&self, volume: &Shared<Volume>) -> bool {
        self.all.read_untracked().iter().filter_map(|series| series.loaded.as_ref()).any(|it| it.volume == *volume)
    }

    pub fn title_of(&self, id: SeriesId) -> String {
        let info = self.listed(id).and_then(|series| Some(self.redaction.shown_info(id, series.facts()?.info)));
        info.map(|info| info.title()).unwrap_or_default()
    }

    /// After the series' description, never after the patient.
    pub fn file_name(&self, id: SeriesId, detail: &str, extension: &str) -> String {
        tomolens_formats::export::file_name::safe(format!("{} {detail}", self.title_of(id)).trim(), extension)
    }

    /// The file's notices, and that of a reduced 3D view.
    pub fn notices(&self, info: &Info, grid: &Grid) -> Vec<String> {
        let plan = self.graphics.device().textures.plan_of(grid);
        let [columns, rows, slices] = plan.lattice.size;
        let reduced = (plan.reduced && grid.is_stack()).then(|| {
            format!(
                "The 3D view is reduced to {columns} × {rows} × {slices} to fit the graphics card. \
                 Slices, values and surfaces keep full resolution."
            )
        });
        info.notices.iter().map(|notice| self.redaction.shown_text(notice)).chain(reduced).collect()
    }
}

/// The memory budget.
impl Library {
    pub fn used_bytes(&self) -> u64 {
        self.all.read().iter().filter_map(|series| series.loaded.as_ref()).map(|it| it.volume.byte_count()).sum()
    }

    /// Up to this, series are decoded without being asked for.
    pub fn budget_bytes(&self) -> u64 {
        self.graphics.policy().unasked_voxel_bytes
    }

    /// Whether this much more can be held at all.
    pub fn has_room_for(&self, byte_count: u64) -> bool {
        self.used_bytes() + byte_count <= self.graphics.policy().most_voxel_bytes
    }
}

/// Adding, showing and closing.
impl Library {
    /// Lists a series, or replaces the one with its id. Its look stays, unless that was made for a part of it.
    pub(crate) fn put(&self, series: ListedSeries) {
        let id = series.id;
        let before = self.listed(id).and_then(|known| known.loaded);
        if let Some(Loaded { volume, histogram, is_outdated: false, .. }) = &series.loaded
            && before.as_ref().is_none_or(|before| before.is_outdated && before.volume.grid() != volume.grid())
        {
            let look = Arc::new(Look::first(volume, histogram));
            self.document.amend(|workspace| _ = workspace.looks.insert(id, Arc::clone(&look)));
        }
        let after = series.loaded.as_ref().map(|loaded| loaded.volume.clone());
        let is_replaced = before.as_ref().is_some_and(|before| Some(&before.volume) != after.as_ref());
        if is_replaced && self.document.with(|workspace| !workspace.differences.is_empty()) {
            self.document.amend(|workspace| workspace.detach_differences(id));
        }
        self.all.update(|all| match all.iter_mut().find(|known| known.id == id) {
            Some(known) => *known = series,
            None => all.push(series),
        });
        if let Some((before, after)) = before.zip(after).filter(|(before, after)| before.volume.grid() != after.grid())
        {
            self.features.each(|feature| feature.regrid(id, before.volume.grid(), after.grid()));
        }
        self.release();
    }

    /// Lists a volume that comes from no file.
    pub fn add_volume(&self, volume: Shared<Volume>) -> SeriesId {
        let id = self.importer.catalog.borrow_mut().reserve_id();
        self.put(ListedSeries { id, plan: None, loaded: Some(Loaded::new(volume, false)) });
        id
    }

    /// Gives what could not be read. A series of which nothing could is closed.
    pub(crate) async fn decode(&self, series: &ListedSeries, halve: bool, progress: &Progress) -> Vec<Problem> {
        let Some(full) = &series.plan else { return Vec::new() };
        let plan = if halve { Shared::new(full.halved()) } else { full.clone() };
        let failure = |message| Problem { file: self.title_of(series.id), message };
        if !self.has_room_for(plan.byte_count) || !self.importer.make_room_for(&plan) {
            let size = tomolens_core::text::byte_size(plan.byte_count);
            let advice = "Close another series, or open it at half resolution.";
            return vec![failure(format!("There is no room for its {size}. {advice}"))];
        }
        progress.begin(format!("Opening {}", self.title_of(series.id)));
        let (volume, mut problems) = self.importer.decode(&plan, progress).await;
        self.importer.clock.pause().await;
        let loaded = volume.map(|volume| Loaded::new(Shared::new(volume), halve));
        self.importer.clock.pause().await;
        match loaded {
            // It may have been closed meanwhile.
            Ok(_) if self.listed(series.id).is_none() => {}
            Ok(loaded) => self.put(ListedSeries { loaded: Some(loaded), ..series.clone() }),
            Err(error) => {
                problems.extend(problems.is_empty().then(|| failure(error.to_string())));
                self.close(series.id);
            }
        }
        problems
    }

    /// In one view, or in all.
    pub fn show(&self, series: SeriesId, view: Option<usize>) {
        let Some(is_stack) = self.get(series).map(|it| it.volume.is_stack()) else { return };
        let everywhere = Command::Show { series, is_stack };
        if self.document.with(Workspace::is_blank) {
            // Undo does not lead back to an empty screen.
            return self.document.amend(|workspace| {
                if workspace.is_blank() {
                    workspace.apply(everywhere.clone());
                }
            });
        }
        self.document.send(view.map_or(everywhere, |view| Command::ShowIn { view, series, is_stack }));
    }

    pub fn close(&self, id: SeriesId) {
        self.importer.forget(id);
        self.remove(id);
        let other = self.all.read_untracked().iter().find(|series| series.loaded.is_some()).map(|series| series.id);
        if let Some(other) = other.filter(|_| self.document.with(Workspace::is_blank)) {
            self.show(other, None);
        }
    }

    /// Its files stay with the importer, for the series that takes its place.
    pub(crate) fn remove(&self, id: SeriesId) {
        self.document.amend(|workspace| workspace.forget(id));
        self.all.write().retain(|series| series.id != id);
        self.compute.end_idle();
        self.release();
    }

    pub(crate) fn clear(&self) {
        self.importer.forget_all();
        self.document.history.set(History::default());
        self.all.set(Vec::new());
        self.compute.end_idle();
        self.release();
    }

    /// Frees what was derived from volumes that are no longer listed.
    pub(crate) fn release(&self) {
        self.graphics.release(&|volume| self.is_open(volume));
        self.features.each(Feature::release);
    }
}
