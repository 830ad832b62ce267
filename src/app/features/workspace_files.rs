//! Saving the workspace, alone or in a web page.

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{Info, Volume};
use tomolens_document::anonymous::Redactor;
use tomolens_document::workspace::Workspace;
use tomolens_document::workspace::file::{Draft, Header, Manifest, SavedSeries};
use tomolens_formats::export::file_name;
use tomolens_work::workspace::{AddImages, BeginImages, BeginWorkspace, EndWorkspace};
use tomolens_work::{File, WithSlices, slices_of};

use super::{BlindedReading, Records};
use crate::archive::Archives;
use crate::document::{Document, Redaction};
use crate::interface::{DialogKind, Interface};
use crate::jobs::{Jobs, Messages, Progress, Severity};
use crate::library::{Library, OpenSeries};
use crate::platform::Files;
use crate::reactive::*;
use crate::workers::{ComputeWorkers, batches};
use crate::{Error, Result};

/// A series whose voxels go into the file, with the facts that it is saved under.
type Images = (SeriesId, Info, Shared<Volume>);

#[derive(new)]
pub struct WorkspaceFiles {
    files: &'static dyn Files,
    document: &'static Document,
    redaction: &'static Redaction,
    library: &'static Library,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    interface: &'static Interface,
    messages: &'static Messages,
    blinded: &'static BlindedReading,
    records: &'static Records,
    archives: &'static Archives,
}

impl WorkspaceFiles {
    /// Whether anonymous mode would leave anything of the user's out of the file.
    pub fn would_lack(&self, with_images: bool) -> bool {
        let holds_images = with_images || self.library.decoded().iter().any(|it| self.is_in_no_file(it));
        self.redaction.is_on()
            && (self.redaction.withheld_count() > 0 || (holds_images && self.blinded.has_unsaved_key()))
    }

    /// It first shows what the file would lack.
    pub fn ask_to_save(&'static self, with_images: bool) {
        self.interface.apply_held_back();
        match self.would_lack(with_images) {
            true => self.interface.open_dialog(DialogKind::WhatLeaves(Some(with_images))),
            false => self.save(with_images, || ()),
        }
    }

    /// `then` runs only if it was saved.
    pub fn save(&'static self, with_images: bool, then: impl FnOnce() + 'static) {
        self.jobs.start("Saving the workspace", "The workspace could not be saved", async move |progress| {
            let name = self.name(None, "workspace", "tomolens")?;
            let has_images = |series: &OpenSeries| with_images || self.is_in_no_file(series);
            self.files.save(&self.saved_file(&has_images, Some(progress)).await?, &name)?;
            let is_unasked = |it: &OpenSeries| !with_images && !it.volume.info.synthetic && self.is_in_no_file(it);
            if self.library.decoded().iter().any(is_unasked) {
                let names = if self.redaction.is_on() { "" } else { ", with the patients' names" };
                let text =
                    format!("The file also holds images{names}, as no file that you opened could bring them back.");
                self.messages.tell(Severity::Notice, text, Vec::new());
            }
            if with_images {
                self.tell_of_records();
            }
            then();
            Ok(())
        });
    }

    /// For a script, which knows whether it has the images elsewhere.
    pub(crate) async fn file_for_script(&self, with_images: bool) -> Result<File> {
        let is_detached =
            |id| self.document.with_original(|it| it.difference(id).is_some_and(|made| made.terms.is_none()));
        let is_only_here = |it: &OpenSeries| {
            it.volume.info.synthetic
                || it.volume.info.straightened
                || is_detached(it.id)
                || self.archives.is_partial(it)
        };
        self.saved_file(&|it| with_images || is_only_here(it), None).await
    }

    /// Whether no file of the user's could bring the series back, as when it has come in a web page.
    fn is_in_no_file(&self, series: &OpenSeries) -> bool {
        let is_made =
            self.document.with_original(|it| it.difference(series.id).is_some_and(|made| made.terms.is_some()));
        let has_no_files = self.library.listed(series.id).is_some_and(|listed| listed.plan.is_none());
        !is_made && (has_no_files || self.archives.is_partial(series))
    }

    pub fn save_web_page(&'static self, is_anonymous: bool) {
        self.jobs.start("Saving the web page", "The web page could not be saved", async move |progress| {
            let redactor = is_anonymous.then(|| self.redaction.new_redactor()).or_else(|| self.redaction.redactor());
            let name = self.name(redactor.as_ref(), "", "html")?;
            let draft = self.draft(self.workspace_through(redactor.as_ref()), &|_| true, redactor.as_ref())?;
            let file = self.file(draft, Some(progress)).await?;
            progress.begin("Saving the web page");
            self.files.save(&self.files.web_page_with(file).await?, &name)?;
            self.tell_of_records();
            Ok(())
        });
    }

    /// A file with its images seems to make the disc needless.
    fn tell_of_records(&self) {
        if !self.records.listed().is_empty() {
            let text = "The reports and other documents are not in that file. Keep their own files with it.";
            self.messages.tell(Severity::Notice, text.into(), Vec::new());
        }
    }

    pub(super) fn name(&self, redactor: Option<&Redactor>, detail: &str, extension: &str) -> Result<String> {
        let series = self.library.focused().or_else(|| self.library.open_series().pop());
        let OpenSeries { id, volume, .. } = series.ok_or(Error::Unavailable("nothing is open"))?;
        let title = redactor.map_or_else(|| self.library.title_of(id), |it| it.info(id, &volume.info).title());
        Ok(file_name::safe(format!("{title} {detail}").trim(), extension))
    }

    pub(super) fn workspace_through(&self, redactor: Option<&Redactor>) -> Workspace {
        self.document.with_original(|it| redactor.map_or_else(|| it.clone(), |redactor| redactor.workspace(it)))
    }

    /// From then on, what it holds counts as saved. What anonymous mode has withheld does not.
    async fn saved_file(&self, has_images: &dyn Fn(&OpenSeries) -> bool, progress: Option<&Progress>) -> Result<File> {
        let redactor = self.redaction.redactor();
        let workspace = self.workspace_through(redactor.as_ref());
        let file = self.file(self.draft(workspace.clone(), has_images, redactor.as_ref())?, progress).await?;
        self.document.history.write().mark_saved(workspace);
        Ok(file)
    }

    pub(super) async fn file(
        &self,
        (draft, images): (Draft, Vec<Images>),
        progress: Option<&Progress>,
    ) -> Result<File> {
        let mut worker = self.compute.spawn_worker().await?;
        worker.run(BeginWorkspace(draft), None).await?;
        let (total, mut written) = (images.iter().map(|(.., volume)| volume.byte_count()).sum::<u64>(), 0);
        for (id, info, volume) in &images {
            worker.run(BeginImages(*id, Header::of(info, volume)), None).await?;
            for batch in batches(slices_of(volume)) {
                written += batch.iter().map(|(_, slice)| slice.pixels().as_bytes().len() as u64).sum::<u64>();
                worker.run(WithSlices(AddImages, batch), None).await?;
                progress.inspect(|progress| progress.reach(written as f64 / total as f64));
            }
        }
        Ok(worker.run(EndWorkspace, None).await?.file()?.clone())
    }

    /// `redactor` is for what the file says of the series.
    pub(super) fn draft(
        &self,
        workspace: Workspace,
        has_images: &dyn Fn(&OpenSeries) -> bool,
        redactor: Option<&Redactor>,
    ) -> Result<(Draft, Vec<Images>)> {
        let mut open = self.library.decoded();
        open.sort_by_key(|series| workspace.differences.iter().position(|made| made.series == series.id));
        let info_of = |it: &OpenSeries| {
            redactor.map_or_else(|| it.volume.info.clone(), |redactor| redactor.info(it.id, &it.volume.info))
        };
        let saved = |it: &OpenSeries| SavedSeries::of(it.id, &it.volume, has_images(it)).named_as(&info_of(it));
        let origins = if redactor.is_some() { Default::default() } else { self.archives.origins() };
        let manifest =
            Manifest { series: open.iter().map(saved).collect(), workspace: Workspace { origins, ..workspace } };
        let draft = manifest.draft().map_err(|error| Error::Unwritable(error.clause()))?;
        let with_images = open.iter().filter(|series| has_images(series));
        Ok((draft, with_images.map(|it| (it.id, info_of(it), it.volume.clone())).collect()))
    }
}
