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

use crate::web::{Api, Rescue, Screen, Session, WorkerCode};
use app::App;
use state::Ui;

/// Starts the GPU and shows the page. `boot.js` explains a failure to the user.
#[wasm_bindgen]
pub async fn start(worker_code: WorkerCode, rescue: Rescue, on_panic: js_sys::Function) -> Result<Api, String> {
    thread_local!(static ON_PANIC: std::cell::OnceCell<js_sys::Function> = const { std::cell::OnceCell::new() });
    ON_PANIC.with(|cell| _ = cell.set(on_panic));
    std::panic::set_hook(Box::new(|panic| {
        // The whole path would be one on the machine that built it.
        let place =
            panic.location().map(|at| format!(" ({}:{})", at.file().rsplit('/').next().unwrap_or_default(), at.line()));
        let message = format!(
            "{}{}",
            panic.payload_as_str().and_then(|text| text.lines().next()).unwrap_or("unknown"),
            place.unwrap_or_default()
        );
        ON_PANIC.with(|cell| _ = cell.get().map(|report| report.call1(&JsValue::NULL, &message.into())));
    }));

    let (session, screen) = Screen::start(worker_code).await?;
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

fn session() -> Session {
    expect_context()
}

fn ui() -> Ui {
    expect_context()
}
