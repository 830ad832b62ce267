//! The Leptos components. They read the workspace and send commands, and never touch wgpu.

mod actions;
mod app;
mod binding;
mod blinded;
mod commands;
mod compare;
mod controls;
mod design;
mod dialogs;
mod editor;
mod entrance;
mod exchange;
mod glimpse;
mod layouts;
mod marks;
mod measure;
mod meter;
mod panels;
mod plan;
mod report;
mod segments;
mod series_list;
mod state;
mod status;
mod surfaces;
mod teaching;
mod toolbar;
mod views;
mod welcome;

use leptos::prelude::*;
use wasm_bindgen::prelude::*;

use crate::text::plain_error;
use crate::web::{Api, Rescue, Screen, Session, WorkerCode};
use app::App;
use state::Ui;

/// Starts the GPU and shows the page. `boot.js` explains a failure to the user.
#[wasm_bindgen]
pub async fn start(
    worker_code: WorkerCode,
    rescue: Rescue,
    load_webgl: js_sys::Function,
    on_panic: js_sys::Function,
) -> Result<Api, String> {
    thread_local!(static ON_PANIC: std::cell::OnceCell<js_sys::Function> = const { std::cell::OnceCell::new() });
    ON_PANIC.with(|cell| _ = cell.set(on_panic));
    std::panic::set_hook(Box::new(|panic| {
        // The whole path would be one on the machine that built it.
        let place =
            panic.location().map(|at| format!(" ({}:{})", at.file().rsplit('/').next().unwrap_or_default(), at.line()));
        let message = plain_error(panic.payload_as_str().unwrap_or("unknown")) + &place.unwrap_or_default();
        ON_PANIC.with(|cell| _ = cell.get().map(|report| report.call1(&JsValue::NULL, &message.into())));
    }));

    let query = window().location().search().unwrap_or_default();
    let wants_webgl = query.split(['?', '&']).any(|parameter| parameter.split('=').next() == Some("webgl"));
    let (session, screen) = Screen::start(worker_code, load_webgl, wants_webgl).await?;
    #[cfg(debug_assertions)]
    RUNNING.set(Some((session, screen.clone())));
    leptos::mount::mount_to_body(move || {
        provide_context(session);
        provide_context(Ui::new(session, screen));
        for start in [surfaces::start, segments::start, measure::start, plan::start, design::start] {
            start();
        }
        session.keep_rescue_copies(rescue);
        view! { <App /> }
    });
    Ok(Api::new(session))
}

#[cfg(debug_assertions)]
thread_local!(static RUNNING: std::cell::RefCell<Option<(Session, Screen)>> = Default::default());

/// For `live-shaders.js`: each file's name and text.
#[cfg(debug_assertions)]
#[wasm_bindgen(js_name = replaceShaders)]
pub fn replace_shaders(files: JsValue) {
    crate::gpu::replace_shaders(serde_wasm_bindgen::from_value::<Vec<(String, String)>>(files).unwrap_or_default());
    RUNNING.with_borrow(|running| running.iter().for_each(|(session, screen)| session.draw_with_new_shaders(screen)));
}

fn session() -> Session {
    expect_context()
}

fn ui() -> Ui {
    expect_context()
}
