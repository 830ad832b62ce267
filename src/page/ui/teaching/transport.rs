//! Play, pause, step and speed.

use gloo::timers::callback::Interval;
use leptos::prelude::*;
use tomolens_analysis::surface::extract::{Lesson, Stride};
use tomolens_app::App;
use tomolens_core::shared::Shared;
use tomolens_core::text::{counted, grouped};

use crate::ui::controls::{IconButton, Segmented, Slider, Symbol};

const TO_START: Symbol = Symbol("M6 5v14M18 5v14l-9-7z");
const TO_END: Symbol = Symbol("M18 5v14M6 5v14l9-7z");
const BACK: Symbol = Symbol("M14.5 6l-6 6 6 6");
const ON: Symbol = Symbol("M9.5 6l6 6-6 6");

const TICK_MS: u32 = 30;
const CELLS_A_SECOND: f64 = 10.0;
const SLICES_A_SECOND: f64 = 2.0;

pub fn controls(app: &'static App, lesson: Memo<Option<Shared<Lesson>>>) -> impl IntoView {
    let done = app.teaching.done;
    let (stride, is_playing) = (RwSignal::new(Stride::Cell), RwSignal::new(false));
    let (cell_rate, slice_rate) = (RwSignal::new(CELLS_A_SECOND), RwSignal::new(SLICES_A_SECOND));
    let count = Memo::new(move |_| lesson.read().as_ref().map_or(0, |lesson| lesson.steps.len()));
    let (is_at_start, is_at_end) = (Memo::new(move |_| done.get() == 0), Memo::new(move |_| done.get() >= count.get()));
    let go = move |way: fn(&Lesson, usize, Stride) -> usize, stride: Stride| {
        if let Some(lesson) = lesson.get_untracked() {
            app.teaching.go_to_step(way(&lesson, done.get_untracked(), stride));
        }
    };

    Effect::new(move |_: Option<Option<Interval>>| {
        // Steps are counted by the clock, so that slow frames do not slow the lesson.
        let (mut last_ms, mut due) = (app.platform.clock.now_ms(), 1.0);
        let tick = move || {
            let stride = stride.get_untracked();
            let rate = if stride == Stride::Cell { cell_rate } else { slice_rate }.get_untracked();
            let since_ms = app.platform.clock.now_ms() - last_ms;
            (last_ms, due) = (last_ms + since_ms, due + rate * since_ms.min(500.0) / 1e3);
            (0..due as u32).for_each(|_| go(Lesson::after, stride));
            due = due.fract();
            if is_at_end.get_untracked() {
                is_playing.set(false);
            }
        };
        is_playing.get().then(|| Interval::new(TICK_MS, tick))
    });
    let play = move |_| {
        if is_at_end.get_untracked() {
            app.teaching.go_to_step(0);
        }
        is_playing.update(|is_playing| *is_playing = !*is_playing);
    };
    let button = move |symbol: Symbol, label: &'static str, is_forward: bool, whole_way: bool| {
        let on_click = move |_| {
            is_playing.set(false);
            let way = if is_forward { Lesson::after } else { Lesson::before };
            go(way, if whole_way { Stride::All } else { stride.get_untracked() });
        };
        let disabled = if is_forward { is_at_end } else { is_at_start };
        view! { <IconButton symbol label disabled on_click /> }
    };
    let on_scrub = move |event| {
        is_playing.set(false);
        app.teaching.go_to_step(event_target::<web_sys::HtmlInputElement>(&event).value_as_number() as usize);
    };
    // Anew for each lesson, or the browser would cut the value to the last one's length.
    let scrubber = move || {
        let count = count.get();
        let filled = move || format!("{:.1}%", 100.0 * done.get() as f64 / count.max(1) as f64);
        view! {
            <input
                type="range"
                aria-label="Cells done"
                max=count
                style=("--filled", filled)
                prop:value=move || done.get()
                on:input=on_scrub
            />
        }
    };
    let place = move || {
        let triangles = lesson.read().as_ref().map_or(0, |lesson| lesson.triangles_so_far(done.get()).len());
        format!(
            "{} of {} · {}",
            grouped(done.get() as u64),
            counted(count.get(), "cell"),
            counted(triangles, "triangle")
        )
    };
    let speed = move || {
        let (value, most, reset, tip) = match stride.get() {
            Stride::Cell => (cell_rate, 200.0, CELLS_A_SECOND, "Cells in a second"),
            Stride::Slice => (slice_rate, 20.0, SLICES_A_SECOND, "Slices in a second"),
            Stride::All => return None,
        };
        Some(view! {
            <Slider
                label="Speed"
                tip
                value=value.into()
                range=[1.0, most]
                step=1.0
                limits=[0.1, 1000.0]
                unit="/s"
                reset
            />
        })
    };
    let strides = [(Stride::Cell, "Cell by cell"), (Stride::Slice, "Slice by slice"), (Stride::All, "At once")];
    view! {
        <div class="transport" role="group" aria-label="Playback of the lesson">
            {button(TO_START, "To the start", false, true)}
            {button(BACK, "Step back", false, false)}
            <IconButton
                symbol=Signal::derive(move || if is_playing.get() { Symbol::PAUSE } else { Symbol::PLAY })
                label=Signal::derive(move || String::from(if is_playing.get() { "Pause" } else { "Play" }))
                on_click=play
            />
            {button(ON, "Step on", true, false)}
            {button(TO_END, "To the end", true, true)}
        </div>
        {scrubber}
        <p class="figures place">{place}</p>
        <Segmented label="Step" value=stride.into() options=strides />
        {speed}
    }
}
