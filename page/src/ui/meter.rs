//! The Performance panel: frame times, memory, and a benchmark of the user's own machine.

use leptos::prelude::*;

use super::controls::{Figures, IconButton, Symbol};
use super::{session, ui};
use crate::text::{byte_size, grouped};
use crate::web::{FrameTimes, program_bytes};

#[component]
pub fn Meter() -> impl IntoView {
    let (session, ui) = (session(), ui());
    let adapter = move || ui.screen.read_value().adapter_name();
    let rows = move || {
        let (FrameTimes { moving, resting_ms, slices_ms, count, .. }, gpu) = (session.frame_times.get(), session.gpu());
        session.is_drawing.track();
        let moving = moving.map(|(ms, pixels)| format!("{ms:.0} ms for {} pixels", grouped(pixels as u64)));
        let timed = |ms: Option<f64>| ms.map(|ms| format!("{ms:.0} ms"));
        let rows = [
            ("Graphics", Some(adapter())),
            ("3D frame in motion", moving),
            ("3D picture at rest", timed(resting_ms)),
            ("Slices", timed(slices_ms)),
            ("3D frames drawn", Some(grouped(count))),
            ("Voxels", Some(byte_size(session.used_bytes()))),
            ("Page memory", Some(byte_size(program_bytes()))),
            ("Graphics memory", Some(byte_size(gpu.allocated_bytes()))),
            ("Sent to graphics", Some(byte_size(gpu.uploaded_bytes()))),
        ];
        rows.map(|(name, value)| (name, value.unwrap_or("–".into()))).to_vec()
    };
    let (results, is_running) = (RwSignal::new(Vec::new()), RwSignal::new(false));
    let run = move |_| {
        results.set(Vec::new());
        is_running.set(true);
        // The panel may be closed meanwhile.
        wasm_bindgen_futures::spawn_local(async move {
            session.benchmark(|name, figure| _ = results.try_update(|results| results.push((name, figure)))).await;
            is_running.try_set(false);
        });
    };
    let has_stack = Memo::new(move |_| session.focused_subject().is_some_and(|subject| subject.volume.is_stack()));
    let hint = move || match has_stack.get() {
        true => {
            "It draws the shown series at 512 × 512 from three sides, and makes its surface. Your work stays as it is."
        }
        false => "Open a scan or the demo to run the benchmark on it.",
    };
    view! {
        <section class="meter stack" aria-label="Performance">
            <header>
                <h2>"Performance"</h2>
                <IconButton symbol=Symbol::CLOSE label="Close Performance" on_click=move |_| ui.shows_meter.set(false) />
            </header>
            <Figures label="Frame times and memory" rows />
            <button type="button" disabled=move || is_running.get() || !has_stack.get() on:click=run>"Run the benchmark"</button>
            <p class="figures">{hint}</p>
            <Figures label="Benchmark results" rows=move || results.get() />
        </section>
    }
}
