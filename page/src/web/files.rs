//! Files into the page, by drop or picker, and out of it, by download.

use futures::future::join_all;
use js_sys::{Array, Promise, Uint8Array};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, DataTransfer, File, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry};

use super::waits::pause;
use super::{describe, field};
use crate::import::Problem;
use crate::worker::BlobWriter;

/// What the user has handed over.
#[derive(Default)]
pub struct Handed {
    /// Each with its path inside the dropped folder.
    pub files: Vec<(String, Blob)>,
    pub unreadable: Vec<Problem>,
}

impl FromIterator<File> for Handed {
    fn from_iter<I: IntoIterator<Item = File>>(files: I) -> Self {
        let path = |file: &File| {
            let in_folder = field(file, "webkitRelativePath").as_string();
            in_folder.filter(|path| !path.is_empty()).unwrap_or_else(|| file.name())
        };
        Self { files: files.into_iter().map(|file| (path(&file), file.into())).collect(), unreadable: Vec::new() }
    }
}

/// The list is valid only during the drop event, so it is taken before the future is first polled.
pub fn dropped(transfer: &DataTransfer) -> impl Future<Output = Handed> + use<> {
    let (items, mut entries, mut loose) = (transfer.items(), Vec::new(), Vec::new());
    for item in (0..items.length()).filter_map(|index| items.get(index)) {
        match item.webkit_get_as_entry() {
            Ok(Some(entry)) if entry.is_directory() => entries.push(entry),
            _ => loose.extend(item.get_as_file().ok().flatten()),
        }
    }
    async move {
        let mut handed: Handed = loose.into_iter().collect();
        while !entries.is_empty() {
            let level = std::mem::take(&mut entries);
            for (entry, content) in level.iter().zip(join_all(level.iter().map(content_of)).await) {
                let path = entry.full_path().trim_start_matches('/').to_owned();
                match content {
                    Ok(Content::File(file)) => handed.files.push((path, file)),
                    Ok(Content::Folder(children)) => entries.extend(children),
                    Err(error) => handed.unreadable.push(Problem { file: path, message: describe(error) }),
                }
            }
        }
        handed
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

pub async fn bytes_of(blob: &Blob) -> Result<Vec<u8>, String> {
    Ok(Uint8Array::new(&JsFuture::from(blob.array_buffer()).await.map_err(describe)?).to_vec())
}

/// Pauses after each chunk.
pub async fn blob_of(chunks: impl IntoIterator<Item = Vec<u8>>, media_type: &str) -> Blob {
    let mut output = BlobWriter::default();
    for chunk in chunks {
        output.add(&chunk);
        pause().await;
    }
    output.finish(media_type)
}

pub fn download(blob: &Blob, name: &str) -> Result<(), String> {
    let url = web_sys::Url::create_object_url_with_blob(blob).map_err(describe)?;
    let link: web_sys::HtmlAnchorElement =
        gloo::utils::document().create_element("a").map_err(describe)?.unchecked_into();
    link.set_href(&url);
    link.set_download(name);
    link.click();
    // No event tells when a download has taken hold of its blob.
    gloo::timers::callback::Timeout::new(60_000, move || _ = web_sys::Url::revoke_object_url(&url)).forget();
    Ok(())
}
