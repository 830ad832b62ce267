//! Opening a workspace, once its series are at hand. All that can fail comes first; only then does anything change.

use std::collections::BTreeMap;

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::uid;
use tomolens_core::volume::{Volume, phantom};
use tomolens_document::workspace::file::{FileError, Manifest, SavedSeries};
use tomolens_document::workspace::segments::Regridding;
use tomolens_document::workspace::surfaces::{Surface, SurfaceId};
use tomolens_document::workspace::{Command, Origin, Workspace};
use tomolens_formats::import::{Problem, SeriesPlan};
use tomolens_work::compare::Subtract;
use tomolens_work::workspace::{ReadImages, ReadManifest};
use tomolens_work::{File, WithFiles};

use super::comparing::name_difference;
use crate::document::Document;
use crate::jobs::{Messages, Progress, Severity};
use crate::library::{Library, ListedSeries};
use crate::platform::Clock;
use crate::reactive::*;
use crate::sources::{ArchivedSeries, Demo, ImageSource, Intake, OpeningReport};
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

/// A sound file, whose series are not all open.
#[derive(Clone)]
pub struct WaitingWorkspace {
    pub path: String,
    /// Those that it waits for.
    pub missing: Vec<SavedSeries>,
    file: File,
    manifest: Manifest,
}

/// The waiting workspace, less what was made on the series that are missing.
pub struct PartialWorkspace;

impl ImageSource for PartialWorkspace {
    const LABEL: &'static str = "Opening the workspace";

    async fn read(self, intake: &mut Intake<'_>) {
        intake.report.has_workspace = true;
        intake.opening.restoring.resume(intake, true).await;
    }
}

/// For each series of the file that is at hand, the one that it is in the library.
type Found = BTreeMap<SeriesId, SeriesId>;

#[derive(new)]
pub struct Restoring {
    clock: &'static dyn Clock,
    document: &'static Document,
    library: &'static Library,
    compute: &'static ComputeWorkers,
    messages: &'static Messages,
    #[new(value = "RwSignal::new_local(None)")]
    pub waiting: RwSignal<Option<WaitingWorkspace>, LocalStorage>,
    /// Whether the workspace that was opened last is the one that the browser has kept, and is whole.
    #[new(default)]
    pub(super) has_kept_work: Local<Cell<bool>>,
}

impl Restoring {
    /// The path of the workspace that the browser has kept.
    pub(crate) const KEPT_WORK: &str = "Your kept work";

    fn is_blinded(&self) -> bool {
        self.document.with_original(|workspace| workspace.blinding.current.is_some())
    }

    /// Checks the file, and keeps it for [`Self::resume`].
    pub(crate) async fn admit(&self, path: String, file: File, report: &mut OpeningReport) {
        let packed = self.compute.run(WithFiles::one(ReadManifest, file.clone()), &[], None).await;
        self.clock.pause().await;
        match report.accept(&path, packed.and_then(|packed| Manifest::unpack(packed).map_err(Error::unreadable))) {
            Some(_) if report.has_workspace => {
                report.problems.push(Problem { file: path, message: "Only one workspace opens at a time.".into() })
            }
            Some(_) if self.is_blinded() && path != Self::KEPT_WORK => {
                let message = "A workspace would end the blinded reading. End that first, and open this again.".into();
                report.problems.push(Problem { file: path, message })
            }
            Some(manifest) => {
                report.has_workspace = true;
                self.waiting.set(Some(WaitingWorkspace { path, missing: Vec::new(), file, manifest }));
            }
            None => {}
        }
    }

    /// Opens the waiting workspace, if its series are there or are done without.
    pub(crate) async fn resume(&self, intake: &mut Intake<'_>, in_part: bool) {
        let waiting = self.waiting.get_untracked().filter(|it| !self.is_blinded() || it.path == Self::KEPT_WORK);
        let Some(mut waiting) = waiting else { return };
        // The archive is asked once.
        let origins = std::mem::take(&mut waiting.manifest.workspace.origins);
        for saved in waiting.manifest.wanted_series() {
            let is_listed = |it: &ListedSeries| it.facts().is_some_and(|it| it.info.identity.series_uid == saved.uid);
            let Some(Origin { archive, study }) = origins.get(&saved.uid) else { continue };
            if !self.library.all.read_untracked().iter().any(is_listed)
                && let Some(origin) = intake
                    .report
                    .accept(&waiting.path, intake.opening.archives.origin(archive, study, Some(&saved.uid)))
            {
                ArchivedSeries::fetch_again(origin, (saved.uid.clone(), &saved.name()), intake).await;
            }
        }
        let mut found = Found::new();
        for saved in &waiting.manifest.series {
            if !saved.has_images && is_demo(saved) {
                Demo::list(intake).await;
            }

            // A difference is saved on its terms' grid, so they cannot leave it.
            let in_full =
                self.find_in_full(saved, &found).filter(|_| waiting.manifest.workspace.differences.is_empty());
            let id = if in_full.is_some() { in_full } else { self.find(saved, &found, intake).await };
            found.extend(id.map(|id| (saved.id, id)));
        }
        let Intake { report, progress, show, .. } = intake;
        let missing: Vec<_> =
            waiting.manifest.wanted_series().filter(|it| !found.contains_key(&it.id)).cloned().collect();
        if !(missing.is_empty() || in_part) {
            let names: Vec<_> = missing.iter().map(SavedSeries::name).collect();
            let message = format!("This workspace waits for its images: {}.", names.join(", "));
            report.waiting_workspace = report.has_workspace.then(|| Problem { file: waiting.path.clone(), message });
            return self.waiting.set(Some(WaitingWorkspace { missing, ..waiting }));
        }
        self.waiting.set(None);
        progress.begin("Opening the workspace");
        let Some(made) = report.accept(&waiting.path, self.make_series(&waiting, &found, progress).await) else {
            return;
        };
        found.extend(made.into_iter().map(|(saved, volume)| (saved, self.library.add_volume(volume))));
        let brought = waiting.manifest.series.iter().filter(|saved| saved.has_images);
        let brought: Vec<_> =
            brought.filter_map(|it| found.get(&it.id)).filter(|id| !report.series.contains(id)).collect();
        report.series.extend(brought);
        report.restored.extend(found.values());
        self.has_kept_work.set(waiting.path == Self::KEPT_WORK && missing.is_empty());

        let Manifest { series, mut workspace } = waiting.manifest;
        for saved in &series {
            let open = found.get(&saved.id).and_then(|&id| self.library.listed(id)?.loaded);
            if let Some(open) = open.filter(|open| open.volume.grid().size() != saved.grid.size()) {
                Regridding::new(saved.id, &saved.grid, open.volume.grid()).apply(&mut workspace);
            }
        }
        self.apply(workspace, &found, *show);
    }

    /// The series that is open in full, though it was saved at half resolution. It need not go down for that.
    fn find_in_full(&self, saved: &SavedSeries, taken: &Found) -> Option<SeriesId> {
        let is_meant = |full: &Shared<SeriesPlan>| {
            let halved = full.halved();
            full.info.description == saved.description && saved.may_be(&halved.info, &halved.grid, halved.phase_count)
        };
        let all = self.library.all.read_untracked();
        let mut free = all.iter().filter(|it| !saved.uid.is_empty() && !taken.values().any(|&id| id == it.id));
        free.find(|it| it.decoded_halved() == Some(false) && it.plan.as_ref().is_some_and(is_meant)).map(|it| it.id)
    }

    /// Among those that are not `taken`. A listed series that may be the one is decoded, at the saved resolution.
    async fn find(&self, saved: &SavedSeries, taken: &Found, intake: &mut Intake<'_>) -> Option<SeriesId> {
        let is_free = |id: SeriesId| !taken.values().any(|&other| other == id);
        let among_decoded = || {
            let open = self.library.decoded();
            saved.find(open.iter().filter(|it| is_free(it.id)).map(|it| (it.id, &*it.volume)))
        };
        for series in self.library.all.get_untracked().into_iter().filter(|series| is_free(series.id)) {
            let has_its_uid = |plan: &&Shared<SeriesPlan>| uid::are_same(&plan.info.identity.series_uid, &saved.uid);
            let Some(full) = series.plan.as_ref().filter(has_its_uid) else { continue };
            let halved = full.halved();
            let mut plans = [(false, &**full), (true, &halved)].into_iter();
            let fitting = plans.find(|(_, plan)| saved.may_be(&plan.info, &plan.grid, plan.phase_count));
            if let Some((halve, _)) = fitting.filter(|&(halve, _)| series.decoded_halved() != Some(halve))
                && among_decoded().is_none()
            {
                intake.report.problems.extend(self.library.decode(&series, halve, None, intake.progress).await);
            }
        }
        among_decoded().or_else(|| {
            let open = self.library.decoded();
            let volume = saved.reassembled(open.iter().map(|it| &*it.volume).filter(|_| !saved.has_images))?;
            self.library.has_room_for(volume.byte_count()).then(|| self.library.add_volume(Shared::new(volume)))
        })
    }

    /// Reads the images that the file holds, and works out its differences, unless they were `found`.
    async fn make_series(
        &self,
        WaitingWorkspace { file, manifest, .. }: &WaitingWorkspace,
        found: &Found,
        progress: &Progress,
    ) -> Result<BTreeMap<SeriesId, Shared<Volume>>> {
        let mut made: BTreeMap<SeriesId, Shared<Volume>> = BTreeMap::new();
        // A difference is listed after its terms.
        for saved in manifest.series.iter().filter(|saved| !found.contains_key(&saved.id)) {
            let decoded = |id| self.library.listed(*found.get(&id)?)?.loaded.map(|loaded| loaded.volume);
            let at_hand = |id| made.get(&id).cloned().or_else(|| decoded(id));
            let terms = manifest.workspace.difference(saved.id).and_then(|difference| difference.terms);
            let (terms, design) =
                (terms.map(|terms| (terms, terms.series.map(at_hand))), manifest.workspace.designs.get(&saved.id));
            let voxels = match (&terms, design) {
                _ if saved.has_images => {
                    let reading = WithFiles::one(ReadImages(saved.id), file.clone());
                    self.compute.spawn_worker().await?.run(reading, Some(progress)).await?
                }
                (Some((terms, [Some(first), Some(second)])), _) => {
                    let difference = self.compute.run(Subtract(*terms), &[first, second], Some(progress)).await;
                    let name = saved.name();
                    difference
                        .map_err(|cause| Error::Unreadable(format!("Its series {name} cannot be made: {cause}.")))?
                }
                (_, Some(design)) => self.compute.run(design.clone(), &[], Some(progress)).await?,
                _ => continue,
            };
            let damaged = |cause: String| Error::unreadable(FileError::Damaged(cause));
            let mut volume = voxels.into_volume().map_err(|error| damaged(error.to_string()))?;
            if let Some((_, [Some(first), Some(second)])) = terms.filter(|_| !saved.has_images) {
                name_difference(&mut volume.info, [&first.info, &second.info]);
            }
            if !saved.may_be(&volume.info, volume.grid(), volume.phase_count()) {
                return Err(damaged(format!("the images of {} are another's", saved.name())));
            }
            if !self.library.has_room_for(volume.byte_count() + made.values().map(|it| it.byte_count()).sum::<u64>()) {
                return Err(Error::Unavailable("There is no room for its images. Close other series first."));
            }
            made.insert(saved.id, Shared::new(volume));
        }
        Ok(made)
    }

    fn apply(&self, mut workspace: Workspace, found: &Found, show: bool) {
        self.document.reserve_ids_of(&workspace);
        workspace.follow(&|id| found.get(&id).copied());
        let mut history = self.document.history.write();
        let (was_blank, replaces_work) = (history.present().is_blank(), history.has_unsaved_work());
        if !show || workspace.is_blank() {
            let Workspace { layout, views, maximized, .. } = history.present().clone();
            workspace = Workspace { layout, views, maximized, ..workspace };
        }
        history.amend(|step| {
            step.add_differences(&workspace.differences);
            workspace
                .designs
                .iter()
                .for_each(|(&series, design)| _ = step.designs.entry(series).or_insert(design.clone()));
        });
        let saved = workspace.clone();
        // The volume of a design that stays is hidden, and would show nothing without its surfaces.
        let stays = |it: &&Surface| {
            let is_other_design =
                history.present().designs.contains_key(&it.series) && !saved.looks.contains_key(&it.series);
            is_other_design && it.source.level().is_some()
        };
        workspace.surfaces.extend(history.present().surfaces.iter().filter(stays).map(|surface| {
            // The ids of other surfaces mean nothing in this workspace.
            let mut surface =
                Surface { id: SurfaceId(self.document.new_id()), display: Default::default(), ..surface.clone() };
            surface.finishing.steps.retain(|step| step.other().is_none());
            surface
        }));
        let open = Command::Open(Box::new(workspace));
        if was_blank && !replaces_work && !history.has_steps() {
            // Undo does not lead back to an empty screen.
            history.amend(|step| step.apply(open.clone()));
        } else {
            history.apply(open, self.document.gesture());
        }
        // What the browser has kept is in no file yet.
        history.mark_saved(if self.has_kept_work.get() { Workspace::default() } else { saved });
        drop(history);
        self.library.release();
        if replaces_work {
            let text = "The workspace has replaced work that was not saved. Undo brings that back.";
            self.messages.tell(Severity::Fault, text.into(), Vec::new());
        }
    }
}

/// A rescued workspace has no images, and the demo's are drawn again.
fn is_demo(saved: &SavedSeries) -> bool {
    saved.description == phantom::info().description && saved.may_be(&phantom::info(), &phantom::grid(), 1)
}
