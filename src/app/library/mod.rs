//! The series that the application knows, decoded or not, and the memory that they take.

mod names;
mod series;

use std::sync::Arc;

use derive_new::new;
use glam::DAffine3;
pub use names::{SeriesName, SeriesNames, joined};
pub use series::{ListedSeries, Loaded, OpenSeries, SeriesFacts};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::view::Camera;
use tomolens_core::volume::{Grid, Info, Volume};
use tomolens_document::workspace::file::SavedSeries;
use tomolens_document::workspace::{Command, History, Look, Workspace};
use tomolens_formats::import::Problem;

use crate::document::{Document, Redaction};
use crate::features::{Feature, Features};
use crate::graphics::{Graphics, Preallocation};
use crate::jobs::Progress;
use crate::reactive::*;
use crate::sources::Importer;
use crate::workers::ComputeWorkers;

#[derive(new)]
pub struct Library {
    /// In the order of their arrival.
    pub all: RwSignal<Vec<ListedSeries>>,
    pub names: SeriesNames,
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

    /// `None` unless it is decoded, and no blinded reading hides it.
    pub fn get(&self, id: SeriesId) -> Option<OpenSeries> {
        self.document.with(|workspace| self.listed(id)?.opened_in(workspace))
    }

    /// All that [`Self::get`] gives.
    pub fn open_series(&self) -> Vec<OpenSeries> {
        self.all.read().iter().filter_map(|series| self.get(series.id)).collect()
    }

    /// All that are decoded, whether they may be shown or not: for saving and opening.
    pub(crate) fn decoded(&self) -> Vec<OpenSeries> {
        self.document.with_original(|it| self.all.read().iter().filter_map(|series| series.opened_in(it)).collect())
    }

    /// With the look that this view gives it.
    pub fn in_view(&self, view: usize) -> Option<OpenSeries> {
        self.document.with(|workspace| {
            let series = self.get(workspace.views.get(view)?.series?)?;
            let mut own =
                workspace.view_settings.get(&view).map(|it| it.applied_to(&series.look, workspace.view(view).kind));
            own.as_mut().zip(workspace.path_view(view)).into_iter().for_each(|(look, (view, _))| look.slab = view.slab);
            Some(own.map_or_else(|| series.clone(), |look| series.with_look(look)))
        })
    }

    /// The focused series, or with none the first that is open.
    pub fn in_hand(&self) -> Option<OpenSeries> {
        self.focused().or_else(|| self.open_series().into_iter().next())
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
        let alignment = self.alignment(series, &overlay);
        Some((overlay, alignment.unwrap_or_default()))
    }

    /// From the patient space of `moving` to that of `fixed`, where the user or the files have said how they lie.
    /// Aligning two series also aligns those that share their frames of reference.
    pub fn alignment(&self, fixed: &OpenSeries, moving: &OpenSeries) -> Option<DAffine3> {
        let lies_as = |own: &OpenSeries, id| {
            own.id == id || self.get(id).is_some_and(|other| other.volume.info.shares_frame_with(&own.volume.info))
        };
        self.document.with(|workspace| {
            let through_others = || {
                let mut pairs =
                    workspace.alignments.iter().flat_map(|it| [[it.fixed, it.moving], [it.moving, it.fixed]]);
                let [one, other] = pairs.find(|&[one, other]| lies_as(fixed, one) && lies_as(moving, other))?;
                workspace.alignment(one, other)
            };
            let same_frame = lies_as(fixed, moving.id).then_some(DAffine3::IDENTITY);
            workspace.alignment(fixed.id, moving.id).or(same_frame).or_else(through_others)
        })
    }

    pub fn is_open(&self, volume: &Shared<Volume>) -> bool {
        self.all.read_untracked().iter().filter_map(|series| series.loaded.as_ref()).any(|it| it.volume == *volume)
    }

    pub fn title_of(&self, id: SeriesId) -> String {
        self.names.of(id).title
    }

    /// After the series, never after the patient.
    pub fn file_name(&self, id: SeriesId, detail: &str, extension: &str) -> String {
        let name = self.names.of(id).without_patient().replace(" · ", " ");
        tomolens_formats::export::file_name::safe(format!("{name} {detail}").trim(), extension)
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
        if is_replaced && self.document.with_original(|workspace| !workspace.differences.is_empty()) {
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
    pub(crate) async fn decode(
        &self,
        series: &ListedSeries,
        halve: bool,
        texture: Option<&mut Preallocation>,
        progress: &Progress,
    ) -> Vec<Problem> {
        let Some(full) = &series.plan else { return Vec::new() };
        let plan = if halve { Shared::new(full.halved()) } else { full.clone() };
        let failure = |message| Problem { file: self.title_of(series.id), message };
        if !self.has_room_for(plan.byte_count) || !self.importer.make_room_for(&plan) {
            let size = tomolens_core::text::byte_size(plan.byte_count);
            let advice = "Close another series, or open it at half resolution.";
            return vec![failure(format!("There is no room for its {size}. {advice}"))];
        }
        progress.begin(format!("Opening {}", self.title_of(series.id)));
        let (volume, mut problems) = self.importer.decode(&plan, texture, progress).await;
        self.importer.clock.pause().await;
        let loaded = volume.map(|volume| Loaded::new(Shared::new(volume), halve));
        self.importer.clock.pause().await;
        match loaded {
            // It may have been closed meanwhile.
            Ok(_) if self.listed(series.id).is_none() => {}
            Ok(loaded) => self.put(ListedSeries { loaded: Some(loaded), ..series.clone() }),
            Err(error) => {
                problems.extend(problems.is_empty().then(|| failure(error.to_string())));
                self.discard(series.id);
            }
        }
        problems
    }

    /// In one view, or in all.
    pub fn show(&self, series: SeriesId, view: Option<usize>) {
        let Some(is_stack) = self.get(series).map(|it| it.is_reformatted()) else { return };
        self.document.send(match view.filter(|_| !self.document.with(Workspace::is_blank)) {
            Some(view) => Command::ShowIn { view, series, is_stack },
            None => Command::Show { series, is_stack },
        });
    }

    /// For good, with all that was made on it.
    pub(crate) fn discard(&self, id: SeriesId) {
        self.importer.forget(id);
        self.remove(id);
        self.fill_blank_screen();
    }

    pub(crate) fn fill_blank_screen(&self) {
        if let Some(other) = self.open_series().first().filter(|_| self.document.with(Workspace::is_blank)) {
            self.show(other.id, None);
        }
    }

    /// A series that has come from no file, or from files that the importer has let go, gives way to the same images
    /// from a new drop. Those take over its work.
    pub(crate) fn take_place_of_copy(&self, id: SeriesId) {
        let (arrived, others): (Vec<_>, Vec<_>) = self.decoded().into_iter().partition(|series| series.id == id);
        let has_no_file = |id| self.listed(id).is_some_and(|series| series.plan.is_none());
        let is_copy = |it: &&OpenSeries| has_no_file(it.id) || self.importer.has_retired(it.id);
        let copies: Vec<_> = others.iter().filter(is_copy).map(|it| (it.id, &*it.volume)).collect();
        let saved = arrived.first().filter(|_| !copies.is_empty()).map(|it| SavedSeries::of(id, &it.volume, true));
        let Some(copy) = saved.and_then(|saved| saved.find(copies)) else { return };
        self.document.amend(|workspace| {
            if workspace.looks.contains_key(&copy) {
                workspace.forget(id);
                workspace.follow(&|series| Some(if series == copy { id } else { series }));
            }
        });
        self.discard(copy);
    }

    /// Its files stay with the importer, for the series that takes its place.
    pub(crate) fn remove(&self, id: SeriesId) {
        self.document.amend(|workspace| workspace.forget(id));
        self.unlist(id);
    }

    /// The workspace must have let go of it.
    pub(crate) fn unlist(&self, id: SeriesId) {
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
