//! Requests, through `network.js`.

use futures::{StreamExt, stream};
use js_sys::Uint8Array;
use tomolens_app::platform::{HttpRequest, HttpResponse, Network, Pending};
use tomolens_worker::BlobFile;
use wasm_bindgen::prelude::*;
use web_sys::Blob;

use super::describe;

#[wasm_bindgen(raw_module = "./network.js")]
extern "C" {
    #[wasm_bindgen(js_name = ownPath)]
    fn own_path(address: &str) -> Option<String>;

    type Exchange;
    #[wasm_bindgen(constructor)]
    fn new() -> Exchange;
    #[wasm_bindgen(method, catch)]
    async fn send(this: &Exchange, path: String, headers: JsValue, body: Option<Blob>) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method, catch)]
    async fn read(this: &Exchange) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(method)]
    fn end(this: &Exchange);
}

struct Running(Exchange);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.end();
    }
}

pub struct Fetch;

impl Network for Fetch {
    fn own_path(&self, address: &str) -> Option<String> {
        own_path(address)
    }

    fn send(&self, HttpRequest { path, headers, body }: HttpRequest) -> Pending<'_, HttpResponse> {
        let sending = async move {
            let (running, headers) = (Running(Exchange::new()), serde_wasm_bindgen::to_value(&headers)?);
            let head = running.0.send(path, headers, body.as_ref().map(BlobFile::blob_of)).await?;
            let (status, media_type, retry_after_s, warning) = serde_wasm_bindgen::from_value(head)?;
            let body = stream::try_unfold(running, async |running| {
                let chunk = running.0.read().await.map_err(describe)?;
                Ok(chunk.dyn_into::<Uint8Array>().ok().map(|chunk| (chunk.to_vec(), running)))
            });
            Ok(HttpResponse { status, media_type, retry_after_s, warning, body: body.boxed_local() })
        };
        Box::pin(async { sending.await.map_err(describe) })
    }
}
