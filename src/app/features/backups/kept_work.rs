//! Keep my work in this browser. Each tab writes two workspace files under a name of its own: its work, and its images.
//! What no living tab claims is offered back.

use std::sync::Arc;

use derive_new::new;
use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::text::counted;
use tomolens_document::workspace::Workspace;

use super::after_each_change;
use crate::document::{Document, Redaction};
use crate::features::{Restoring, WorkspaceFiles};
use crate::interface::Interface;
use crate::jobs::{Messages, Severity};
use crate::library::Library;
use crate::platform::{Clock, FileStore, Storage, System};
use crate::reactive::*;
use crate::sources::{DroppedFiles, Opening};
use crate::{Error, Result};

/// In local storage, while it is switched on.
const SETTING_KEY: &str = "tomolens.keepWork";
/// In local storage while the kept work is being deleted, so that a reload does not cut that short.
const FORGETTING_KEY: &str = "tomolens.forgetWork";
/// Of the setting and of the names and notes in the store. The files carry the workspace format's own.
const VERSION: &str = "1";
const WORK: &str = "work.tomolens";
const IMAGES: &str = "images.tomolens";

/// What is stored beside a tab's work. It names no patient, as it is shown unasked.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Note {
    /// Local time, as `YYYY-MM-DD hh:mm`.
    written: String,
    contents: String,
    /// Also in a blinded reading, whose images would else show their names until the work has opened.
    is_anonymous: bool,
}

/// The work of a tab that has ended.
#[derive(Debug, Clone, PartialEq)]
pub struct WorkOffer {
    pub tab: String,
    has_images: bool,
    note: Note,
}

impl WorkOffer {
    pub fn text(&self) -> String {
        let images = if self.has_images { "with its images" } else { "without its images" };
        format!("Your work of {} was kept, {images}{}.", self.note.written, self.note.contents)
    }
}

#[derive(new)]
pub struct KeptWork {
    clock: &'static dyn Clock,
    storage: &'static dyn Storage,
    store: &'static dyn FileStore,
    system: &'static dyn System,
    document: &'static Document,
    redaction: &'static Redaction,
    library: &'static Library,
    workspace_files: &'static WorkspaceFiles,
    opening: &'static Opening,
    restoring: &'static Restoring,
    interface: &'static Interface,
    messages: &'static Messages,
    #[new(default)]
    pub is_on: RwSignal<bool>,
    /// The newest first.
    #[new(default)]
    pub offers: RwSignal<Vec<WorkOffer>>,
    /// This tab's name, once it has written anything.
    #[new(default)]
    tab: Local<RefCell<Option<String>>>,
    /// The series whose images were last written or found too large, each with the address of its voxels.
    #[new(default)]
    imaged: Local<RefCell<Vec<(SeriesId, usize)>>>,
    /// The tab whose work is being restored. Its files go once this tab has kept that work itself.
    #[new(default)]
    restored_tab: Local<RefCell<Option<String>>>,
    #[new(default)]
    has_failed: Local<Cell<bool>>,
}

fn path(tab: &str, file: &str) -> String {
    format!("{VERSION}/{tab}/{file}")
}

impl KeptWork {
    pub(crate) fn start(&'static self) {
        if self.storage.get(FORGETTING_KEY).is_ok_and(|mark| mark.is_some()) {
            self.forget_all();
        }
        if self.is_set() {
            self.is_on.set(true);
            spawn(async {
                let failure =
                    |error: &Error| self.messages.fault("The work that this browser keeps cannot be read", error);
                self.offers.set(self.abandoned().await.inspect_err(failure).unwrap_or_default());
            });
        }
        let case = || self.document.with_original(|workspace| workspace.blinding.current);
        let state = move || (self.is_on.get(), self.volumes(), self.redaction.is_on(), case());
        after_each_change(self.clock, self.document, state, async || {
            let outcome = self.write().await;
            // A store that stays full says so once.
            if let (false, Err(error)) = (self.has_failed.replace(outcome.is_err()), &outcome) {
                self.messages.fault("Your work cannot be kept in this browser, so save it as a file", error);
            }
        });
    }

    fn is_set(&self) -> bool {
        self.storage.get(SETTING_KEY).is_ok_and(|setting| setting.is_some())
    }

    /// Switching it off forgets all that was kept.
    pub fn switch(&'static self, is_on: bool) {
        if let Err(error) = self.storage.set(SETTING_KEY, is_on.then_some(VERSION)) {
            return self.messages.fault("Your work cannot be kept in this browser", &error);
        }
        self.is_on.set(is_on);
        self.has_failed.set(false);
        if is_on {
            return self.messages.note(
                "Your work and its images, with the patients' names, are now kept in this browser. Anyone who uses it \
                 can open them, until you switch this off.",
            );
        }
        self.forget_all();
    }

    fn forget_all(&'static self) {
        _ = self.storage.set(FORGETTING_KEY, Some(VERSION));
        self.offers.set(Vec::new());
        spawn(async {
            match self.store.remove("").await.and_then(|()| self.storage.set(FORGETTING_KEY, None)) {
                Ok(()) => self.messages.note("This browser has forgotten all the work that it kept."),
                Err(error) => self.messages.fault("The kept work could not be forgotten", &error),
            }
        });
    }

    pub fn forget(&'static self, tab: String) {
        self.offers.write().retain(|offer| offer.tab != tab);
        spawn(async move {
            let removing = self.store.remove(&path(&tab, "")).await;
            _ = removing.inspect_err(|error| self.messages.fault("The kept work could not be forgotten", error));
        });
    }

    pub fn ask_to_restore(&'static self, offer: WorkOffer) {
        if !self.document.history.read_untracked().has_unsaved_work() {
            return self.restore(offer);
        }
        let text = "The kept work takes the place of what you have made in this tab, which is not saved. To have both, \
                    save this work first, or restore the other in a new tab.";
        self.interface
            .ask("Replace your present work?", text.into(), "Replace it", move || self.restore(offer.clone()));
    }

    fn restore(&'static self, offer: WorkOffer) {
        self.offers.write().retain(|other| other.tab != offer.tab);
        if offer.note.is_anonymous {
            self.redaction.is_anonymous.set(true);
        }
        spawn(async move {
            if let Err(error) = self.open(&offer).await {
                self.messages.report("The kept work could not be opened", &error);
                self.offers.write().push(offer);
            }
        });
    }

    async fn open(&self, offer: &WorkOffer) -> Result<()> {
        self.restoring.has_kept_work.set(false);
        self.restored_tab.replace(Some(offer.tab.clone()));
        for name in [IMAGES, WORK].into_iter().filter(|&name| name == WORK || offer.has_images) {
            let file = self.store.get(&path(&offer.tab, name)).await?;
            let file = file.ok_or(Error::Unavailable("another tab has taken it"))?;
            let dropped = DroppedFiles {
                files: vec![(if name == WORK { Restoring::KEPT_WORK } else { "The kept images" }.into(), file)],
                unreadable: Vec::new(),
            };
            self.opening.tell(self.opening.open(dropped, true).await?);
        }
        Ok(())
    }

    async fn abandoned(&self) -> Result<Vec<WorkOffer>> {
        let (entries, claimed) = (self.store.list().await?, self.store.claimed().await);
        let offer = |(name, note): &(String, String)| {
            let tab =
                name.split('/').nth(1).filter(|tab| *name == path(tab, WORK) && !claimed.iter().any(|it| it == tab))?;
            let has_images = entries.iter().any(|(name, _)| *name == path(tab, IMAGES));
            Some(WorkOffer { tab: tab.into(), has_images, note: serde_json::from_str(note).ok()? })
        };
        let mut offers: Vec<_> = entries.iter().filter_map(offer).collect();
        offers.sort_by(|a, b| b.note.written.cmp(&a.note.written));
        Ok(offers)
    }

    /// Of the series that no recipe makes again.
    fn volumes(&self) -> Vec<(SeriesId, usize)> {
        let loaded = self.library.all.get().into_iter().filter_map(|series| Some((series.id, series.loaded?.volume)));
        let scanned = loaded.filter(|(_, volume)| !volume.info.synthetic);
        scanned.map(|(id, volume)| (id, Arc::as_ptr(&volume.0) as usize)).collect()
    }

    async fn write(&self) -> Result<()> {
        // Another tab may have switched it off.
        set_if_changed(self.is_on, self.is_on.get_untracked() && self.is_set());
        let workspace = self.workspace_files.workspace_through(None);
        if !self.is_on.get_untracked() || !workspace.has_work() {
            self.imaged.take();
            let Some(tab) = self.tab.take() else { return Ok(()) };
            return Ok(self.store.remove(&path(&tab, "")).await?);
        }
        let stamp = self.system.stamp();
        let tab = self.tab.borrow_mut().get_or_insert_with(|| format!("{:032x}", stamp.random)).clone();
        self.store.claim(&tab);
        let (date, time) = (&stamp.date, &stamp.time);
        let written = format!("{}-{}-{} {}:{}", &date[..4], &date[4..6], &date[6..], &time[..2], &time[2..4]);
        let note = Note { written, contents: contents_of(&workspace), is_anonymous: self.redaction.is_on() };
        let file = self.workspace_files.file(self.workspace_files.draft(workspace, &|_| false, None)?, None).await?;
        let note = serde_json::to_string(&note).map_err(Error::unwritable)?;
        if self.store.put(&path(&tab, WORK), &note, &file).await.is_err() {
            // The work matters more than its images.
            self.store.remove(&path(&tab, IMAGES)).await?;
            self.store.put(&path(&tab, WORK), &note, &file).await?;
            self.tell_images_are_left_out();
        }
        if let Some(earlier) = self.restoring.has_kept_work.get().then(|| self.restored_tab.take()).flatten() {
            self.store.remove(&path(&earlier, "")).await?;
        }
        let volumes = self.volumes();
        if self.imaged.replace(volumes.clone()) != volumes {
            self.store.remove(&path(&tab, IMAGES)).await?;
            self.write_images(&tab).await.unwrap_or_else(|_| self.tell_images_are_left_out());
        }
        // It may have been switched off while this was being written.
        if self.is_set() { Ok(()) } else { Ok(self.store.remove("").await?) }
    }

    /// With none of the work, so that they need not be written again when that changes.
    async fn write_images(&self, tab: &str) -> Result<()> {
        // Packing makes about half of the voxels' bytes.
        if self.store.room_bytes().await.is_some_and(|room| room < self.library.used_bytes() / 2) {
            return Err(Error::NoRoom);
        }
        let Workspace { looks, designs, .. } = self.workspace_files.workspace_through(None);
        let bare = Workspace { looks, designs, ..Workspace::default() };
        let draft = self.workspace_files.draft(bare, &|series| !series.volume.info.synthetic, None)?;
        Ok(self.store.put(&path(tab, IMAGES), "", &self.workspace_files.file(draft, None).await?).await?)
    }

    fn tell_images_are_left_out(&self) {
        let text = "This browser has no room for the images. Your work is kept, and will ask for them.";
        self.messages.tell(Severity::Notice, text.into(), Vec::new());
    }
}

/// Such as ": 2 measurements, 1 segment"; empty if it has none of the kinds that are counted.
fn contents_of(workspace: &Workspace) -> String {
    let counts = [
        (workspace.measurements.iter().count(), "measurement"),
        (workspace.segments.all.len(), "segment"),
        (workspace.surfaces.len(), "surface"),
        (workspace.paths.iter().count(), "path"),
        (workspace.plans.iter().count(), "plan"),
        (usize::from(workspace.report != Default::default()), "report"),
        (workspace.blinding.cases.len(), "blinded case"),
    ];
    let parts: Vec<_> =
        counts.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun)).collect();
    if parts.is_empty() { String::new() } else { format!(": {}", parts.join(", ")) }
}
