//! Opening a workspace. All that can fail comes first; only then does anything change.

use std::collections::BTreeMap;

use leptos::prelude::*;
use web_sys::Blob;

use crate::import::{Problem, SeriesId};
use crate::shared::Shared;
use crate::uid;
use crate::volume::Volume;
use crate::web::opened::Opened;
use crate::web::waits::pause;
use crate::web::{Loaded, Progress, Series, Session, Severity};
use crate::worker::study::Subtract;
use crate::worker::workspace::{ReadImages, ReadManifest, WithFile};
use crate::workspace::file::{FileError, Manifest, SavedSeries};
use crate::workspace::{Command, Workspace};

/// A sound file, whose series are not all open.
#[derive(Clone)]
pub struct WaitingWorkspace {
    pub path: String,
    /// Those that it waits for.
    pub missing: Vec<SavedSeries>,
    file: Blob,
    manifest: Manifest,
}

/// For each series of the file that is at hand, the one that it is in the page.
type Found = BTreeMap<SeriesId, SeriesId>;

impl Session {
    /// Checks the file, and keeps it for [`Self::resume_workspace`].
    pub(in crate::web) async fn admit_workspace(self, path: String, file: Blob, opened: &mut Opened) {
        let packed = self.work(WithFile(ReadManifest, file.clone()), &[], None).await;
        pause().await;
        match packed.and_then(|packed| Manifest::unpack(packed).map_err(|error| error.to_string())) {
            Err(message) => opened.problems.push(Problem { file: path, message }),
            Ok(_) if opened.has_workspace => {
                opened.problems.push(Problem { file: path, message: "Only one workspace opens at a time.".into() })
            }
            Ok(manifest) => {
                opened.has_workspace = true;
                self.waiting_workspace.set(Some(WaitingWorkspace { path, missing: Vec::new(), file, manifest }));
            }
        }
    }

    /// Leaves out what was made on the series that are missing.
    pub fn open_workspace_in_part(self) {
        self.spawn_opening("Opening the workspace", async move |_, progress, opened| {
            opened.has_workspace = true;
            self.resume_workspace(opened, true, true, progress).await;
        });
    }

    /// Opens the waiting workspace, if its series are there or are done without.
    pub(in crate::web) async fn resume_workspace(
        self,
        opened: &mut Opened,
        show: bool,
        in_part: bool,
        progress: &Progress,
    ) {
        let Some(waiting) = self.waiting_workspace.get_untracked() else { return };
        let mut found = Found::new();
        for saved in &waiting.manifest.series {
            found.extend(self.find_saved(saved, &found, opened, progress).await.map(|id| (saved.id, id)));
        }
        let missing = waiting.manifest.wanted_series().filter(|saved| !found.contains_key(&saved.id));
        let missing: Vec<_> = missing.cloned().collect();
        if !(missing.is_empty() || in_part) {
            let names: Vec<_> = missing.iter().map(SavedSeries::name).collect();
            let message = format!("This workspace waits for its images: {}.", names.join(", "));
            opened.waiting_workspace = opened.has_workspace.then(|| Problem { file: waiting.path.clone(), message });
            return self.waiting_workspace.set(Some(WaitingWorkspace { missing, ..waiting }));
        }
        self.waiting_workspace.set(None);
        progress.begin("Opening the workspace");
        let made = match self.make_series(&waiting, &found, progress).await {
            Ok(made) => made,
            Err(message) => return opened.problems.push(Problem { file: waiting.path, message }),
        };
        for (saved, volume) in made {
            let id = self.importer.read_value().catalog.borrow_mut().reserve_id();
            self.shelve(Series { id, plan: None, loaded: Some(Loaded::of_shared(volume, false)) });
            found.insert(saved, id);
        }
        let brought = waiting.manifest.series.iter().filter(|saved| saved.has_images);
        let brought: Vec<_> =
            brought.filter_map(|saved| found.get(&saved.id)).filter(|id| !opened.series.contains(id)).collect();
        opened.series.extend(brought);
        opened.restored.extend(found.values());
        self.take_over(waiting.manifest.workspace, &found, show);
    }

    /// Among those that are not `taken`. A listed series that may be the one is decoded, at the saved resolution.
    async fn find_saved(
        self,
        saved: &SavedSeries,
        taken: &Found,
        opened: &mut Opened,
        progress: &Progress,
    ) -> Option<SeriesId> {
        let is_free = |id: SeriesId| !taken.values().any(|&other| other == id);
        let among_decoded = || {
            let subjects = self.subjects();
            saved.find(subjects.iter().filter(|it| is_free(it.id)).map(|it| (it.id, &*it.volume)))
        };
        for series in self.library.get_untracked().into_iter().filter(|series| is_free(series.id)) {
            let Some(full) =
                series.plan.as_ref().filter(|plan| uid::are_same(&plan.info.identity.series_uid, &saved.uid))
            else {
                continue;
            };
            let halved = full.halved();
            let fitting = [(false, &**full), (true, &halved)]
                .into_iter()
                .find(|(_, plan)| saved.may_be(&plan.info, &plan.grid, plan.phase_count));
            if let Some((halve, _)) = fitting.filter(|&(halve, _)| series.decoded_halved() != Some(halve))
                && among_decoded().is_none()
            {
                opened.problems.extend(self.decode(&series, halve, progress).await);
            }
        }
        among_decoded()
    }

    /// Reads the images that the file holds, and works out its differences, unless they were `found`.
    async fn make_series(
        self,
        WaitingWorkspace { file, manifest, .. }: &WaitingWorkspace,
        found: &Found,
        progress: &Progress,
    ) -> Result<BTreeMap<SeriesId, Shared<Volume>>, String> {
        let mut made: BTreeMap<SeriesId, Shared<Volume>> = BTreeMap::new();
        // A difference is listed after its terms.
        for saved in manifest.series.iter().filter(|saved| !found.contains_key(&saved.id)) {
            let at_hand = |id| made.get(&id).cloned().or_else(|| Some(self.subject(*found.get(&id)?)?.volume));
            let terms = manifest.workspace.difference(saved.id).and_then(|difference| difference.terms);
            let volume = match terms.map(|terms| (terms, terms.series.map(at_hand))) {
                _ if saved.has_images => {
                    let reading = WithFile(ReadImages(saved.id), file.clone());
                    let packed = self.hire().await?.work(reading, Some(progress)).await?;
                    packed.unpacked(pause).await.map_err(|cause| FileError::Damaged(cause).to_string())?
                }
                Some((terms, [Some(first), Some(second)])) => {
                    let difference = self.work(Subtract(terms), &[&first, &second], Some(progress)).await;
                    difference.map_err(|cause| format!("Its series {} cannot be made: {cause}.", saved.name()))?
                }
                _ => continue,
            };
            if !saved.may_be(&volume.info, volume.grid(), volume.phase_count()) {
                return Err(format!("This workspace is damaged: the images of {} are another's.", saved.name()));
            }
            if !self.has_room_for(volume.byte_count() + made.values().map(|it| it.byte_count()).sum::<u64>()) {
                return Err("There is no room for its images. Close other series first.".into());
            }
            made.insert(saved.id, Shared::new(volume));
        }
        Ok(made)
    }

    fn take_over(self, mut workspace: Workspace, found: &Found, show: bool) {
        self.last_id.update_value(|id| *id = workspace.highest_id().max(*id));
        workspace.follow(&|id| found.get(&id).copied());
        let mut history = self.history.write();
        let (was_blank, replaces_work) = (history.present().is_blank(), history.has_unsaved_work());
        if !show || workspace.is_blank() {
            let Workspace { layout, views, maximized, .. } = history.present().clone();
            workspace = Workspace { layout, views, maximized, ..workspace };
        }
        history.amend(|step| step.add_differences(&workspace.differences));
        let open = Command::Open(Box::new(workspace));
        if was_blank && !replaces_work {
            // Undo does not lead back to an empty screen.
            history.amend(|step| step.apply(open.clone()));
        } else {
            history.apply(open, self.gesture());
        }
        let present = history.present().clone();
        history.mark_saved(present);
        drop(history);
        self.release_graphics();
        if replaces_work {
            let text = "The workspace has replaced work that was not saved. Undo brings that back.";
            self.tell(Severity::Fault, text.into(), Vec::new());
        }
    }
}
