//! Starts the application on the browser, and shows its controls.

use tomolens_app::App;
use tomolens_core::text::plain_error;
use tomolens_render::Backend;
use wasm_bindgen::prelude::*;

use crate::browser::{self, Rescue, WorkerCode};
use crate::script::Api;
use crate::ui;

/// `boot.js` explains a failure to the user.
#[wasm_bindgen]
pub async fn start(
    worker_code: WorkerCode,
    rescue: Rescue,
    load_webgl: js_sys::Function,
    on_panic: js_sys::Function,
) -> Result<Api, JsValue> {
    report_panics(on_panic);
    _ = any_spawner::Executor::init_wasm_bindgen();
    let query = gloo::utils::window().location().search().unwrap_or_default();
    let wants_webgl = query.split(['?', '&']).any(|parameter| parameter.split('=').next() == Some("webgl"));
    let platform = browser::platform(worker_code, rescue, load_webgl);
    let app = App::start(platform, if wants_webgl { Backend::WebGl2 } else { Backend::WebGpu })
        .await
        .map_err(|cause| cause.0)?;
    browser::follow_gestures(app.gestures);
    Ok(Api::new(app, ui::mount(app)))
}

fn report_panics(report: js_sys::Function) {
    let report = tomolens_app::reactive::Local::new(report);
    std::panic::set_hook(Box::new(move |panic| {
        // The whole path would be one on the machine that built it.
        let place =
            panic.location().map(|at| format!(" ({}:{})", at.file().rsplit('/').next().unwrap_or_default(), at.line()));
        let message = plain_error(panic.payload_as_str().unwrap_or("unknown")) + &place.unwrap_or_default();
        _ = report.call1(&JsValue::NULL, &message.into());
    }));
}
