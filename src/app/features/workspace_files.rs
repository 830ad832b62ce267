//! Saving the workspace, alone or in a web page.

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{Info, Volume};
use tomolens_document::anonymous::Redactor;
use tomolens_document::workspace::file::{Draft, Header, Manifest, SavedSeries};
use tomolens_formats::export::file_name;
use tomolens_work::workspace::{AddImages, BeginImages, BeginWorkspace, EndWorkspace};
use tomolens_work::{File, WithSlices, slices_of};

use crate::document::{Document, Redaction};
use crate::jobs::{Jobs, Progress};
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
}

impl WorkspaceFiles {
    /// `then` runs only if it was saved.
    pub fn save(&'static self, with_images: bool, then: impl FnOnce() + 'static) {
        self.jobs.start("Saving the workspace", "The workspace could not be saved", async move |progress| {
            let name = self.name(None, "workspace", "tomolens")?;
            self.files.save(&self.saved_file(with_images, Some(progress)).await?, &name)?;
            then();
            Ok(())
        });
    }

    pub fn save_web_page(&'static self, is_anonymous: bool) {
        self.jobs.start("Saving the web page", "The web page could not be saved", async move |progress| {
            let redactor = is_anonymous.then(|| self.redaction.new_redactor()).or_else(|| self.redaction.redactor());
            let name = self.name(redactor.as_ref(), "", "html")?;
            let file = self.file(&|_| true, redactor.as_ref(), Some(progress)).await?;
            progress.begin("Saving the web page");
            Ok(self.files.save(&self.files.web_page_with(file).await?, &name)?)
        });
    }

    pub(super) fn name(&self, redactor: Option<&Redactor>, detail: &str, extension: &str) -> Result<String> {
        let series = self.library.focused().or_else(|| self.library.open_series().pop());
        let OpenSeries { id, volume, .. } = series.ok_or(Error::Unavailable("nothing is open"))?;
        let title = redactor.map_or_else(|| self.library.title_of(id), |it| it.info(id, &volume.info).title());
        Ok(file_name::safe(format!("{title} {detail}").trim(), extension))
    }

    /// From then on, the work counts as saved.
    pub async fn saved_file(&self, with_images: bool, progress: Option<&Progress>) -> Result<File> {
        let workspace = self.document.history.read_untracked().present().clone();
        // No file could bring these back.
        let is_irreplaceable = |it: &OpenSeries| {
            it.volume.info.synthetic || workspace.difference(it.id).is_some_and(|made| made.terms.is_none())
        };
        let has_images = |series: &OpenSeries| with_images || is_irreplaceable(series);
        let file = self.file(&has_images, self.redaction.redactor().as_ref(), progress).await?;
        self.document.history.write().mark_saved(workspace);
        Ok(file)
    }

    async fn file(
        &self,
        has_images: &dyn Fn(&OpenSeries) -> bool,
        redactor: Option<&Redactor>,
        progress: Option<&Progress>,
    ) -> Result<File> {
        let (draft, images) = self.draft(has_images, redactor)?;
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

    pub(super) fn draft(
        &self,
        has_images: &dyn Fn(&OpenSeries) -> bool,
        redactor: Option<&Redactor>,
    ) -> Result<(Draft, Vec<Images>)> {
        let workspace = self.document.with(|it| redactor.map_or_else(|| it.clone(), |redactor| redactor.workspace(it)));
        let mut open = self.library.open_series();
        open.sort_by_key(|series| workspace.differences.iter().position(|made| made.series == series.id));
        let info_of = |it: &OpenSeries| {
            redactor.map_or_else(|| it.volume.info.clone(), |redactor| redactor.info(it.id, &it.volume.info))
        };
        let saved = |it: &OpenSeries| SavedSeries::of(it.id, &it.volume, has_images(it)).named_as(&info_of(it));
        let manifest = Manifest { series: open.iter().map(saved).collect(), workspace };
        let draft = manifest.draft().map_err(|error| Error::Unwritable(error.clause()))?;
        let with_images = open.iter().filter(|series| has_images(series));
        Ok((draft, with_images.map(|it| (it.id, info_of(it), it.volume.clone())).collect()))
    }
}
