//! The browser: files, workers, storage, the canvas and the script API, gathered in one [`Session`].

mod anonymous;
mod api;
mod capture;
mod comparing;
pub mod designs;
mod diagnostics;
mod exchange;
pub mod files;
mod gestures;
mod graphics;
mod guests;
mod importer;
mod jobs;
mod library;
mod link;
mod machine;
mod meter;
mod opened;
mod opening;
mod photo;
mod picking;
pub mod plans;
mod pool;
mod presets;
mod recovery;
mod rehearsal;
mod render;
mod rescue;
mod room;
mod saving;
mod scenes;
mod screen;
pub mod segments;
mod session;
pub mod surfaces;
pub mod teaching;
mod video;
pub mod waits;
mod workshop;
mod workspace;

pub use anonymous::WHAT_REMAINS;
pub use api::Api;
pub use capture::Destination;
pub use diagnostics::copy_text;
pub use jobs::{Message, Progress, Severity};
pub use library::{Loaded, Series, Subject};
pub use meter::{FrameTimes, program_bytes};
pub use opening::RawCandidate;
pub use photo::Photo;
pub use pool::WorkerCode;
pub use presets::PresetFormat;
pub use recovery::{Health, NO_3D};
pub use rescue::Rescue;
pub use screen::{PLANE_COLORS, Screen};
pub use session::Session;
pub use video::VideoFormat;

/// Like JavaScript's `object?.[key]`, and also `undefined` where a getter throws.
pub fn field(object: &wasm_bindgen::JsValue, key: &str) -> wasm_bindgen::JsValue {
    js_sys::Reflect::get(object, &key.into()).unwrap_or_default()
}

/// What a thrown value says.
fn describe(error: wasm_bindgen::JsValue) -> String {
    let message = field(&error, "message").as_string();
    message.or_else(|| error.as_string()).unwrap_or_else(|| "the browser gave no reason".into())
}

pub fn now_ms() -> f64 {
    gloo::utils::window().performance().map_or(0.0, |performance| performance.now())
}
