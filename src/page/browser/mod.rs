//! The application's platform, as a browser provides it.

mod clock;
mod display;
mod files;
mod gestures;
mod machine;
mod network;
mod store;
mod system;
mod video;
mod workers;

pub use display::shown_canvas;
pub use files::{chooser_id, dropped, dropped_of, is_blob};
pub use gestures::follow_gestures;
use tomolens_app::platform::{Platform, PlatformError};
use tomolens_app::reactive::service;
use wasm_bindgen::JsValue;
pub use workers::{Rescue, WorkerCode};

/// `load_webgl` resolves when the part of the program that WebGL2 needs has joined the rest.
pub fn platform(worker_code: WorkerCode, rescue: Rescue, load_webgl: js_sys::Function) -> Platform {
    Platform {
        clock: &clock::BrowserClock,
        workers: service(workers::WebWorkers::new(worker_code, rescue)),
        storage: &system::LocalStorage,
        store: &store::IndexedDb,
        files: &files::BrowserFiles,
        display: service(display::BrowserDisplay::new(load_webgl)),
        system: &system::Browser,
        network: &network::Fetch,
    }
}

/// Like JavaScript's `object?.[key]`, and also `undefined` where a getter throws.
pub fn field(object: &JsValue, key: &str) -> JsValue {
    js_sys::Reflect::get(object, &key.into()).unwrap_or_default()
}

/// What a thrown value says.
pub fn describe(thrown: JsValue) -> PlatformError {
    let message = field(&thrown, "message").as_string().or_else(|| thrown.as_string());
    PlatformError(message.unwrap_or_else(|| "the browser gave no reason".into()))
}
