//! The Performance panel: frame times, memory, and a benchmark of the user's own machine.

use leptos::prelude::*;
use tomolens_app::graphics::FrameTimes;
use tomolens_core::text::{byte_size, grouped};

use super::app;
use super::controls::{CommandButton, Figures, IconButton, Symbol};

#[component]
pub fn Meter() -> impl IntoView {
    let app = app();
    let rows = move || {
        let (FrameTimes { moving, resting_ms, slices_ms, count, .. }, gpu) =
            (app.frames.times.get(), app.graphics.gpu());
        app.frames.is_drawing.track();
        let moving = moving.map(|(ms, pixels)| format!("{ms:.0} ms for {} pixels", grouped(pixels as u64)));
        let timed = |ms: Option<f64>| ms.map(|ms| format!("{ms:.0} ms"));
        let rows = [
            ("Graphics", Some(app.screen.adapter_name())),
            ("3D frame in motion", moving),
            ("3D picture at rest", timed(resting_ms)),
            ("Slices", timed(slices_ms)),
            ("3D frames drawn", Some(grouped(count))),
            ("Voxels", Some(byte_size(app.library.used_bytes()))),
            ("Page memory", Some(byte_size(app.platform.system.program_bytes()))),
            ("Graphics memory", Some(byte_size(gpu.allocated_bytes()))),
            ("Sent to graphics", Some(byte_size(gpu.uploaded_bytes()))),
        ];
        rows.map(|(name, value)| (name, value.unwrap_or("–".into()))).to_vec()
    };

    let has_stack = Memo::new(move |_| app.library.focused().is_some_and(|series| series.volume.is_stack()));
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
                <IconButton
                    command="performance"
                    symbol=Symbol::CLOSE
                    label="Close Performance"
                    on_click=move |_| app.interface.shows_meter.set(false)
                />
            </header>
            <Figures label="Frame times and memory" rows />
            <CommandButton command="benchmark">"Run the benchmark"</CommandButton>
            <p class="figures">{hint}</p>
            <Figures label="Benchmark results" rows=move || app.benchmark.results.get() />
        </section>
    }
}
