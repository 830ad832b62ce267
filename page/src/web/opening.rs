//! Opening files: the workers scan every header, the catalog sorts them, and the workers decode what fits.

use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;

use futures::future::OptionFuture;
use leptos::prelude::*;

use super::files::Handed;
use super::graphics::Reservation;
use super::importer::Importer;
use super::opened::Opened;
use super::room::make_room;
use super::waits::{painted, pause};
use super::{Loaded, Progress, Series, Session};
use crate::gpu::Shared;
use crate::import::{
    self, Arrival, Catalog, FileEntry, FileId, Problem, RawLayout, SeriesId, SeriesPlan, Slot, TagRow,
};
use crate::preset::built_in;
use crate::text::byte_size;
use crate::volume::{Grid, Volume, phantom};
use crate::worker::{Tags, Task};
use crate::workspace::{Command, Edit, Workspace};

const GLIMPSE_PATIENCE: Duration = Duration::from_millis(100);
/// So many voxels reach the GPU in about half a second.
const QUICK_UPLOAD_BYTES: u64 = 400_000_000;
/// No larger one is allocated on a guess.
const FORESEEN_TEXTURE_BYTES: u64 = 512 << 20;

/// A file that may hold bare voxels.
#[derive(Debug, Clone, PartialEq)]
pub struct RawCandidate {
    pub file: FileId,
    pub path: String,
    pub byte_count: u64,
}

impl Session {
    /// What dropping the files does, less telling the user. `None` if it was cancelled.
    pub(super) async fn open(self, handed: Handed, show: bool) -> Option<Result<Opened, String>> {
        if show && self.with(Workspace::is_blank) && self.opening_count.get_untracked() == 0 {
            self.is_glimpse_near.set(true);
            set_timeout(move || self.is_glimpse_near.set(false), GLIMPSE_PATIENCE);
        }
        self.in_turn("Reading the files", async |importer, progress| {
            let mut opened = Opened { problems: handed.unreadable, ..Opened::default() };
            let file_count = handed.files.len();
            if let Err(refusal) = import::check_drop(file_count, 0) {
                opened.problems.push(refusal);
                return opened;
            }
            let files = self.take_presets(handed.files, &mut opened, show).await;
            let glimpse = (show && self.with(Workspace::is_blank)).then_some(async |slice| {
                let loaded = Loaded::new(slice, false);
                pause().await;
                self.glimpse.set(Some(loaded));
                self.is_glimpse_near.set(false);
                painted().await;
            });
            let mut foreseen = None;
            let foresee = |grid: Grid| {
                let is_modest = self.texture_plan(&grid).byte_count() <= FORESEEN_TEXTURE_BYTES;
                foreseen = is_modest.then(|| self.reserve_texture(&grid, None));
            };
            let files = files.into_iter().map(|(path, blob)| (FileEntry::dropped(path, 0), blob)).collect();
            let room_bytes = self.budget_bytes().saturating_sub(self.used_bytes());
            let findings = importer.scan(files, glimpse, foresee, room_bytes, progress).await;
            let byte_count = findings.iter().filter(|(.., it)| !it.is_container()).map(|it| it.1.byte_count).sum();
            if let Err(refusal) = import::check_drop(file_count, byte_count) {
                opened.problems.push(refusal);
                return opened;
            }
            let (workspaces, findings): (Vec<_>, Vec<_>) = findings.into_iter().partition(|it| it.2.is_workspace());
            for (path, file) in
                workspaces.into_iter().filter_map(|(id, entry, _)| Some((entry.path, importer.file(id)?)))
            {
                self.admit_workspace(path, file, &mut opened).await;
            }
            let sizes: HashMap<_, _> =
                findings.iter().map(|(id, entry, _)| (*id, (entry.byte_count, entry.path.clone()))).collect();
            pause().await;
            let arrival = Catalog::add_gently(&importer.catalog, findings, pause).await;
            pause().await;
            let largest =
                arrival.raw_candidates.iter().filter_map(|&file| Some((sizes.get(&file)?.clone(), file))).max();
            opened.raw_candidate = largest.map(|((byte_count, path), file)| RawCandidate { file, path, byte_count });
            self.receive(arrival, foreseen, &mut opened, show, progress).await;
            self.resume_workspace(&mut opened, show, false, progress).await;
            self.lodge_guests(&mut opened, show, progress).await;
            opened
        })
        .await
    }

    async fn in_turn<T>(
        self,
        label: &str,
        work: impl AsyncFnOnce(&Importer, &Progress) -> T,
    ) -> Option<Result<T, String>> {
        let importer = self.importer.get_value();
        let outcome = self.job(label, async |progress| {
            let _turn = importer.turn.lock().await;
            importer.pool.ready().await?;
            Ok(work(&importer, progress).await)
        });
        *self.opening_count.write() += 1;
        let outcome = outcome.await;
        *self.opening_count.write() -= 1;
        importer.release_files();
        self.glimpse.set(None);
        outcome
    }

    async fn receive(
        self,
        arrival: Arrival,
        mut foreseen: Option<Reservation>,
        opened: &mut Opened,
        show: bool,
        progress: &Progress,
    ) {
        opened.problems.extend(arrival.problems);
        opened.incomplete.extend(arrival.waiting);
        opened.skipped.extend(arrival.skipped);
        arrival.retired.into_iter().for_each(|id| self.unshelve(id));
        let plans: Vec<_> = arrival.series.into_iter().map(Shared).collect();
        for plan in
            plans.iter().filter(|&plan| self.series(plan.id).is_none_or(|known| known.plan.as_ref() != Some(plan)))
        {
            let loaded = self
                .series(plan.id)
                .and_then(|known| known.loaded)
                .map(|loaded| Loaded { is_outdated: true, ..loaded });
            self.shelve(Series { id: plan.id, plan: Some(plan.clone()), loaded });
        }
        self.admit(arrival.segments, arrival.meshes, opened);
        for plan in plans {
            let Some(series) = self.series(plan.id) else { continue };
            let earlier = foreseen.take();
            let mut reserved = None;
            if series.decoded_halved().is_none() && self.used_bytes() + plan.byte_count > self.budget_bytes() {
                let message = format!(
                    "It needs {}, which is past the memory budget. Open it from the series list.",
                    byte_size(plan.byte_count)
                );
                opened.postponed.push(Problem { file: self.title_of(series.id), message });
                continue;
            } else if series.decoded_halved().is_none() {
                reserved = (opened.series.is_empty() && plan.grid.is_stack())
                    .then(|| self.reserve_texture(&plan.grid, earlier));
                opened.problems.extend(self.decode(&series, false, progress).await);
            }
            pause().await;
            let Some(subject) = self.subject(plan.id) else { continue };
            opened.series.push(plan.id);
            if opened.series.len() == 1 {
                let show = || {
                    if show {
                        self.show(plan.id, None);
                        self.glimpse.set(None);
                    }
                };
                // Until the texture is there, the CPU has to cut each view out, and the views hold up the upload.
                let is_worth_waiting = subject.volume.byte_count() <= QUICK_UPLOAD_BYTES;
                let upload = subject.volume.is_stack().then(|| {
                    progress.begin("Preparing 3D");
                    self.texture_in(reserved, &subject.volume, subject.look.phase)
                });
                (!is_worth_waiting).then(show);
                OptionFuture::from(upload).await;
                pause().await;
                is_worth_waiting.then(show);
            }
        }
    }

    pub(super) async fn decode(self, series: &Series, halve: bool, progress: &Progress) -> Vec<Problem> {
        let (importer, Some(full)) = (self.importer.get_value(), &series.plan) else { return Vec::new() };
        let plan: Shared<SeriesPlan> = if halve { Shared::new(full.halved()) } else { full.clone() };
        let failure = |message| Problem { file: self.title_of(series.id), message };
        let (early, jobs) = importer.take_read_ahead(&plan.jobs);
        if !self.has_room_for(plan.byte_count) || !make_room(jobs.iter().map(|job| job.byte_count()).sum()) {
            let size = byte_size(plan.byte_count);
            return vec![failure(format!(
                "There is no room for its {size}. Close another series, or open it at half resolution."
            ))];
        }
        progress.begin(format!("Opening {}", self.title_of(series.id)));
        let tasks = jobs.into_iter().map(|job| (Task::Decode(job.clone()), Some(job.file), job.path.as_str()));
        let (mut slices, mut problems) = importer.slices(tasks, |share| progress.reach(share)).await;
        slices.extend(early);
        let volume = plan.assemble(slices);
        pause().await;
        let loaded = volume.map(|volume| Loaded::new(volume, halve));
        pause().await;
        match loaded {
            // It may have been closed meanwhile.
            Ok(_) if self.series(series.id).is_none() => {}
            Ok(loaded) => self.shelve(Series { loaded: Some(loaded), ..series.clone() }),
            Err(message) => {
                problems.extend(problems.is_empty().then(|| failure(message)));
                self.close_series(series.id);
            }
        }
        problems
    }

    /// Opens what the user has handed over, and tells how it went.
    pub fn open_and_tell(self, handed: impl Future<Output = Handed> + 'static) {
        wasm_bindgen_futures::spawn_local(async move {
            let outcome = self.open(handed.await, true).await;
            if let Some(Ok(opened)) = &outcome
                && opened.series.is_empty()
                && opened.postponed.is_empty()
                && opened.incomplete.is_empty()
                && opened.guests.is_empty()
            {
                self.raw_candidate.set(opened.raw_candidate.clone());
            }
            self.tell_outcome(outcome);
        });
    }

    pub fn open_raw(self, file: FileId, layout: RawLayout) {
        self.spawn_opening("Opening raw voxels", async move |importer, progress, opened| {
            let arrival = importer.catalog.borrow_mut().add_raw(file, &layout);
            self.receive(arrival, None, opened, true, progress).await;
        });
    }

    /// Decodes a listed series if it is not decoded so, and shows it in one view or in all.
    pub fn load_and_show(self, id: SeriesId, halve: bool, view: Option<usize>) {
        if self.series(id).and_then(|series| series.decoded_halved()) == Some(halve) {
            return self.show(id, view);
        }
        self.spawn_opening("Opening", async move |_, progress, opened| {
            let Some(series) = self.series(id) else { return };
            if series.decoded_halved() != Some(halve) {
                opened.problems = self.decode(&series, halve, progress).await;
            }
            opened.series.push(id);
            self.show(id, view);
        });
    }

    pub fn open_demo(self) {
        self.spawn_opening("Drawing the demo", async move |importer, progress, opened| {
            let is_demo = |series: &&Series| series.facts().is_some_and(|(info, ..)| *info == phantom::info());
            let known = self.library.read_untracked().iter().find(is_demo).map(|series| series.id);
            let id = known.unwrap_or_else(|| importer.catalog.borrow_mut().reserve_id());
            if known.is_none() {
                let count = phantom::SIZE[2];
                let tasks =
                    (0..count).step_by(5).map(|first| (Task::Phantom(first..count.min(first + 5)), None, "The demo"));
                let (mut slices, problems) = importer.slices(tasks, |share| progress.reach(share)).await;
                slices.sort_by_key(|(slot, _)| slot.slice);
                let slices = slices.into_iter().map(|(_, slice)| slice).collect();
                let Ok(volume) = Volume::new(phantom::info(), phantom::grid(), vec![slices]) else {
                    return opened.problems = problems;
                };
                self.shelve(Series { id, plan: None, loaded: Some(Loaded::new(volume, false)) });
                let head = built_in().into_iter().find(|preset| preset.name == "Head").unwrap_or_default();
                for edit in [Edit::Crosshair(phantom::BEST_POINT_MM), Edit::Preset(head.into())] {
                    self.history.write().amend(|workspace| workspace.apply(Command::Edit(id, edit.clone())));
                }
            }
            opened.series.push(id);
            self.show(id, None);
        });
    }

    pub(super) fn spawn_opening(
        self,
        label: &'static str,
        work: impl AsyncFnOnce(&Importer, &Progress, &mut Opened) + 'static,
    ) {
        wasm_bindgen_futures::spawn_local(async move {
            let outcome = self.in_turn(label, async |importer, progress| {
                let mut opened = Opened::default();
                work(importer, progress, &mut opened).await;
                self.lodge_guests(&mut opened, true, progress).await;
                opened
            });
            self.tell_outcome(outcome.await);
        });
    }

    /// The header of the file that holds a slice.
    pub async fn tags(self, id: SeriesId, slot: Slot) -> Result<Vec<TagRow>, String> {
        let importer = self.importer.get_value();
        let file = self.series(id).and_then(|series| importer.file(series.plan?.file_of(slot)?));
        let file = file.ok_or("This series comes from no file, so it has no tags.")?;
        let rows = Rc::clone(&importer.pool).run::<Tags>(Task::Tags, Some(file)).await?.0?;
        Ok(match self.veil() {
            Some(veil) => rows.into_iter().map(|row| veil.tag(row)).collect(),
            None => rows,
        })
    }
}
