//! The file store, through `file-store.js`.

use futures::future::LocalBoxFuture;
use tomolens_app::platform::{FileStore, Pending};
use tomolens_work::File;
use tomolens_worker::BlobFile;
use wasm_bindgen::prelude::*;
use web_sys::Blob;

use super::describe;

#[wasm_bindgen(raw_module = "./file-store.js")]
extern "C" {
    #[wasm_bindgen(js_name = putFile, catch)]
    async fn put_file(name: String, note: String, blob: Blob) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = getFile, catch)]
    async fn get_file(name: String) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = listFiles, catch)]
    async fn list_files() -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = removeFiles, catch)]
    async fn remove_files(prefix: String) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = roomBytes, catch)]
    async fn room_bytes() -> Result<JsValue, JsValue>;
    fn claim(word: &str);
    #[wasm_bindgen(catch)]
    async fn claimed() -> Result<JsValue, JsValue>;
}

pub struct IndexedDb;

impl FileStore for IndexedDb {
    fn put(&self, name: &str, note: &str, file: &File) -> Pending<'_, ()> {
        let putting = put_file(name.into(), note.into(), BlobFile::blob_of(file));
        Box::pin(async { putting.await.map(drop).map_err(describe) })
    }

    fn get(&self, name: &str) -> Pending<'_, Option<File>> {
        let getting = get_file(name.into());
        Box::pin(async {
            let blob = getting.await.map_err(describe)?.dyn_into::<Blob>().ok();
            Ok(blob.map(|blob| File::new(BlobFile::from(blob))))
        })
    }

    fn list(&self) -> Pending<'_, Vec<(String, String)>> {
        Box::pin(async {
            serde_wasm_bindgen::from_value(list_files().await.map_err(describe)?)
                .map_err(|error| describe(error.into()))
        })
    }

    fn remove(&self, prefix: &str) -> Pending<'_, ()> {
        let removing = remove_files(prefix.into());
        Box::pin(async { removing.await.map(drop).map_err(describe) })
    }

    fn room_bytes(&self) -> LocalBoxFuture<'_, Option<u64>> {
        Box::pin(async { Some(room_bytes().await.ok()?.as_f64()? as u64) })
    }

    fn claim(&self, word: &str) {
        claim(word);
    }

    fn claimed(&self) -> LocalBoxFuture<'_, Vec<String>> {
        Box::pin(async {
            claimed().await.ok().and_then(|it| serde_wasm_bindgen::from_value(it).ok()).unwrap_or_default()
        })
    }
}
