//! Local storage, the clipboard, and what else the browser tells or does.

use futures::FutureExt;
use futures::channel::oneshot;
use futures::future::LocalBoxFuture;
use js_sys::{Function, Promise, WebAssembly};
use tomolens_app::platform::{PlatformError, Storage, System};
use tomolens_formats::export::dicom::Stamp;
use tomolens_work::File;
use tomolens_worker::BlobFile;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, future_to_promise};

use super::{describe, field};

pub struct LocalStorage;

fn storage() -> Result<web_sys::Storage, PlatformError> {
    gloo::utils::window().local_storage().map_err(describe)?.ok_or("this browser keeps nothing for the page".into())
}

impl Storage for LocalStorage {
    fn is_available(&self) -> bool {
        storage().is_ok()
    }

    fn get(&self, key: &str) -> Result<Option<String>, PlatformError> {
        storage()?.get_item(key).map_err(describe)
    }

    fn set(&self, key: &str, text: Option<&str>) -> Result<(), PlatformError> {
        let storage = storage()?;
        text.map_or_else(|| storage.remove_item(key), |text| storage.set_item(key, text)).map_err(describe)
    }
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = crypto, js_name = getRandomValues)]
    fn fill_at_random(bytes: &mut [u8]);
}

#[wasm_bindgen(raw_module = "./capture.js")]
extern "C" {
    #[wasm_bindgen(js_name = copyPicture)]
    fn copy_picture(png: Promise) -> Promise;
}

pub struct Browser;

impl System for Browser {
    fn stamp(&self) -> Stamp {
        let (mut random, now) = ([0; 16], js_sys::Date::new_0());
        fill_at_random(&mut random);
        Stamp {
            random: u128::from_le_bytes(random),
            date: format!("{:04}{:02}{:02}", now.get_full_year(), now.get_month() + 1, now.get_date()),
            time: format!("{:02}{:02}{:02}", now.get_hours(), now.get_minutes(), now.get_seconds()),
        }
    }

    fn browser_name(&self) -> String {
        gloo::utils::window().navigator().user_agent().unwrap_or_default()
    }

    /// Wasm's memory never shrinks.
    fn program_bytes(&self) -> u64 {
        let buffer = wasm_bindgen::memory().unchecked_into::<WebAssembly::Memory>().buffer();
        field(&buffer, "byteLength").as_f64().unwrap_or_default() as u64
    }

    /// Plain http has no clipboard.
    fn copy_text(&self, text: &str) -> LocalBoxFuture<'static, bool> {
        let clipboard = field(&gloo::utils::window().navigator(), "clipboard");
        let writing = Function::from(field(&clipboard, "writeText")).call1(&clipboard, &text.into()).ok();
        Box::pin(async move {
            let Some(writing) = writing else { return false };
            JsFuture::from(Promise::resolve(&writing)).await.is_ok()
        })
    }

    fn copy_picture(&self, png: oneshot::Receiver<File>) -> LocalBoxFuture<'static, bool> {
        let blob = future_to_promise(async {
            png.await.map(|file| BlobFile::blob_of(&file).into()).map_err(|_| JsValue::NULL)
        });
        JsFuture::from(copy_picture(blob)).map(|copied| copied.is_ok()).boxed_local()
    }

    /// A field reports its text when it loses the focus. A text area has done so at each key, and keeps the focus.
    fn commit_typing(&self) {
        let focused = gloo::utils::document().active_element().filter(|field| field.tag_name() != "TEXTAREA");
        _ = focused.and_then(|field| field.dyn_into::<web_sys::HtmlElement>().ok()?.blur().ok());
    }

    fn log_error(&self, text: &str) {
        web_sys::console::error_1(&text.into());
    }
}
