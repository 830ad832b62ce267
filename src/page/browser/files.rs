//! Files into the page, by drop or picker, and out of it, by download.

use futures::future::join_all;
use js_sys::{Array, Promise};
use tomolens_app::platform::{Chooser, Files, Pending, PlatformError};
use tomolens_app::sources::DroppedFiles;
use tomolens_formats::import::Problem;
use tomolens_work::{File, FileWriter};
use tomolens_worker::{BlobFile, BlobWriter};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, DataTransfer, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry};

use super::{describe, field};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(thread_local_v2, js_namespace = Blob, js_name = prototype)]
    static BLOB_PROTOTYPE: JsValue;

    #[wasm_bindgen(js_namespace = Reflect, js_name = get, catch)]
    fn get_from(prototype: &JsValue, getter: &str, receiver: &JsValue) -> Result<JsValue, JsValue>;
}

/// `instanceof` would refuse a host page's files, which are of another realm. Of what only a blob can answer, its
/// type alone needs no look at the disk.
pub fn is_blob(value: &JsValue) -> bool {
    BLOB_PROTOTYPE.with(|prototype| get_from(prototype, "type", value).is_ok())
}

fn file_of(blob: Blob) -> File {
    File::new(BlobFile::from(blob))
}

pub fn dropped_of(files: impl Iterator<Item = web_sys::File>) -> DroppedFiles {
    let path = |file: &web_sys::File| {
        let in_folder = field(file, "webkitRelativePath").as_string();
        in_folder.filter(|path| !path.is_empty()).unwrap_or_else(|| file.name())
    };
    DroppedFiles { files: files.map(|file| (path(&file), file_of(file.into()))).collect(), unreadable: Vec::new() }
}

/// The list is valid only during the drop event, so it is taken before the future is first polled.
pub fn dropped(transfer: &DataTransfer) -> impl Future<Output = DroppedFiles> + use<> {
    let (items, mut entries, mut loose) = (transfer.items(), Vec::new(), Vec::new());
    for item in (0..items.length()).filter_map(|index| items.get(index)) {
        match item.webkit_get_as_entry() {
            Ok(Some(entry)) if entry.is_directory() => entries.push(entry),
            _ => loose.extend(item.get_as_file().ok().flatten()),
        }
    }
    async move {
        let mut dropped = dropped_of(loose.into_iter());
        while !entries.is_empty() {
            let level = std::mem::take(&mut entries);
            for (entry, content) in level.iter().zip(join_all(level.iter().map(content_of)).await) {
                let path = entry.full_path().trim_start_matches('/').to_owned();
                match content {
                    Ok(Content::File(file)) => dropped.files.push((path, file_of(file))),
                    Ok(Content::Folder(children)) => entries.extend(children),
                    Err(error) => dropped.unreadable.push(Problem { file: path, message: describe(error).0 }),
                }
            }
        }
        dropped
    }
}

enum Content {
    File(Blob),
    Folder(Vec<FileSystemEntry>),
}

async fn content_of(entry: &FileSystemEntry) -> Result<Content, JsValue> {
    if entry.is_file() {
        let entry: &FileSystemFileEntry = entry.unchecked_ref();
        let file = Promise::new(&mut |resolve, reject| entry.file_with_callback_and_callback(&resolve, &reject));
        return Ok(Content::File(JsFuture::from(file).await?.unchecked_into()));
    }
    let (reader, mut children) = (entry.unchecked_ref::<FileSystemDirectoryEntry>().create_reader(), Vec::new());
    // A reader gives a hundred entries at a time, and then none.
    loop {
        let batch =
            Promise::new(&mut |resolve, reject| _ = reader.read_entries_with_callback_and_callback(&resolve, &reject));
        let batch: Array = JsFuture::from(batch).await?.unchecked_into();
        if batch.length() == 0 {
            return Ok(Content::Folder(children));
        }
        children.extend(batch.iter().map(JsCast::unchecked_into));
    }
}

/// Of the hidden input that the page holds for it.
pub fn chooser_id(chooser: Chooser) -> &'static str {
    match chooser {
        Chooser::Files => "files-to-open",
        Chooser::Folder => "folder-to-open",
    }
}

#[wasm_bindgen(raw_module = "./single-file.js")]
extern "C" {
    #[wasm_bindgen(js_name = webPageWith, catch)]
    async fn web_page_with(workspace: &Blob) -> Result<JsValue, JsValue>;
}

pub struct BrowserFiles;

impl Files for BrowserFiles {
    fn new_file(&self) -> Box<dyn FileWriter> {
        Box::new(BlobWriter::default())
    }

    fn save(&self, file: &File, name: &str) -> Result<(), PlatformError> {
        let url = web_sys::Url::create_object_url_with_blob(&BlobFile::blob_of(file)).map_err(describe)?;
        let link: web_sys::HtmlAnchorElement =
            gloo::utils::document().create_element("a").map_err(describe)?.unchecked_into();
        link.set_href(&url);
        link.set_download(name);
        link.click();
        // No event tells when a download has taken hold of its blob.
        gloo::timers::callback::Timeout::new(60_000, move || _ = web_sys::Url::revoke_object_url(&url)).forget();
        Ok(())
    }

    fn show_pdf(&self, file: &File) -> Result<(), PlatformError> {
        // With this type the browser takes the bytes for a PDF whatever they are, and never for a page of this origin.
        let blob = BlobFile::blob_of(file);
        let pdf =
            blob.slice_with_f64_and_f64_and_content_type(0.0, blob.size(), "application/pdf").map_err(describe)?;
        // The address is never revoked, as the viewer needs it again to save or to reload.
        let url = web_sys::Url::create_object_url_with_blob(&pdf).map_err(describe)?;
        let tab = gloo::utils::window().open_with_url_and_target(&url, "_blank").map_err(describe)?;
        tab.map(drop).ok_or_else(|| "the browser has blocked the new tab. Save the PDF instead".into())
    }

    fn choose(&self, chooser: Chooser) {
        if let Some(input) = gloo::utils::document().get_element_by_id(chooser_id(chooser)) {
            input.unchecked_into::<web_sys::HtmlElement>().click();
        }
    }

    fn web_page_with(&self, workspace: File) -> Pending<'_, File> {
        Box::pin(async move {
            Ok(file_of(web_page_with(&BlobFile::blob_of(&workspace)).await.map_err(describe)?.unchecked_into()))
        })
    }
}
