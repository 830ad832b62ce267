//! Saving the workspace, alone or in a web page.

use leptos::prelude::*;
use serde::Deserialize;
use wasm_bindgen::prelude::*;
use web_sys::Blob;

use crate::anonymous::Veil;
use crate::export::file_name;
use crate::import::SeriesId;
use crate::shared::Shared;
use crate::volume::{Info, Volume};
use crate::web::api::argument;
use crate::web::files::download;
use crate::web::workshop::batches;
use crate::web::{Api, Progress, Session, Subject, describe};
use crate::worker::workspace::{AddImages, BeginImages, BeginWorkspace, EndWorkspace};
use crate::worker::{WithSlices, slices_of};
use crate::workspace::file::{Draft, FileError, Header, Manifest, SavedSeries};

/// A series whose voxels go into the file, with the facts that it is saved under.
type Images = (SeriesId, Info, Shared<Volume>);

impl Session {
    pub fn save_workspace(self, with_images: bool) {
        self.save_workspace_then(with_images, || ());
    }

    /// One series, or all.
    pub fn save_workspace_and_close(self, series: Option<SeriesId>) {
        self.save_workspace_then(false, move || self.close(series));
    }

    fn save_workspace_then(self, with_images: bool, then: impl FnOnce() + 'static) {
        self.start("Saving the workspace", "The workspace could not be saved", async move |progress| {
            let name = self.workspace_name(None, "workspace", "tomolens")?;
            download(&self.saved_workspace(with_images, Some(progress)).await?, &name).map(|()| then())
        });
    }

    pub fn save_web_page(self, is_anonymous: bool) {
        self.start("Saving the web page", "The web page could not be saved", async move |progress| {
            let veil = is_anonymous.then(|| self.new_veil()).or_else(|| self.veil());
            let name = self.workspace_name(veil.as_ref(), "", "html")?;
            let file = self.workspace_file(|_| true, veil.as_ref(), Some(progress)).await?;
            progress.begin("Saving the web page");
            download(web_page_with(&file).await.map_err(describe)?.unchecked_ref(), &name)
        });
    }

    pub(in crate::web) fn workspace_name(
        self,
        veil: Option<&Veil>,
        detail: &str,
        extension: &str,
    ) -> Result<String, String> {
        let Subject { id, volume, .. } =
            self.focused_subject().or_else(|| self.subjects().pop()).ok_or("nothing is open")?;
        let title = veil.map_or_else(|| self.title_of(id), |veil| veil.info(id, &volume.info).title());
        Ok(file_name::safe(format!("{title} {detail}").trim(), extension))
    }

    async fn saved_workspace(self, with_images: bool, progress: Option<&Progress>) -> Result<Blob, String> {
        let workspace = self.history.read_untracked().present().clone();
        // No file could bring these back.
        let is_irreplaceable = |Subject { id, volume, .. }: &Subject| {
            volume.info.synthetic || workspace.difference(*id).is_some_and(|made| made.terms.is_none())
        };
        let file =
            self.workspace_file(|it| with_images || is_irreplaceable(it), self.veil().as_ref(), progress).await?;
        self.history.write().mark_saved(workspace);
        Ok(file)
    }

    async fn workspace_file(
        self,
        has_images: impl Fn(&Subject) -> bool,
        veil: Option<&Veil>,
        progress: Option<&Progress>,
    ) -> Result<Blob, String> {
        let (draft, images) = self.workspace_draft(has_images, veil)?;
        let hand = self.hire().await?;
        hand.work(BeginWorkspace(draft), None).await?;
        let (total, mut written) = (images.iter().map(|(.., volume)| volume.byte_count()).sum::<u64>(), 0);
        for (id, info, volume) in &images {
            hand.work(BeginImages(*id, Header::of(info, volume)), None).await?;
            for batch in batches(slices_of(volume)) {
                hand.work(WithSlices::new(AddImages, &batch), None).await?;
                written += batch.iter().map(|(_, slice)| slice.pixels().as_bytes().len() as u64).sum::<u64>();
                progress.inspect(|progress| progress.reach(written as f64 / total as f64));
            }
        }
        Ok(hand.work(EndWorkspace, None).await?.1)
    }

    pub(in crate::web) fn workspace_draft(
        self,
        has_images: impl Fn(&Subject) -> bool,
        veil: Option<&Veil>,
    ) -> Result<(Draft, Vec<Images>), String> {
        let workspace = self.with(|workspace| veil.map_or_else(|| workspace.clone(), |veil| veil.workspace(workspace)));
        let mut subjects = self.subjects();
        subjects.sort_by_key(|subject| workspace.differences.iter().position(|made| made.series == subject.id));
        let info_of =
            |it: &Subject| veil.map_or_else(|| it.volume.info.clone(), |veil| veil.info(it.id, &it.volume.info));
        let saved = |it: &Subject| SavedSeries::of(it.id, &it.volume, has_images(it)).named_as(&info_of(it));
        let manifest = Manifest { series: subjects.iter().map(saved).collect(), workspace };
        let draft = manifest.draft().map_err(FileError::clause)?;
        let with_images = subjects.iter().filter(|subject| has_images(subject));
        Ok((draft, with_images.map(|it| (it.id, info_of(it), it.volume.clone())).collect()))
    }
}

#[wasm_bindgen(raw_module = "./single-file.js")]
extern "C" {
    #[wasm_bindgen(js_name = webPageWith, catch)]
    async fn web_page_with(workspace: &Blob) -> Result<JsValue, JsValue>;
}

#[derive(Default, Deserialize)]
struct SaveOptions {
    images: Option<bool>,
}

#[wasm_bindgen]
impl Api {
    #[wasm_bindgen(js_name = saveWorkspace)]
    pub async fn save_workspace(&self, options: JsValue) -> Result<Blob, String> {
        let options = argument::<Option<SaveOptions>>("options", options)?.unwrap_or_default();
        self.0.saved_workspace(options.images.unwrap_or(false), None).await
    }
}
