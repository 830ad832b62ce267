//! The bar for time points, echoes and cine frames.

use gloo::timers::callback::Interval;
use leptos::prelude::*;

use crate::ui::binding::Bound;
use crate::ui::controls::{IconButton, NumberField, Symbol};
use crate::ui::ui;
use crate::workspace::{Command, Edit};

#[component]
pub fn Phases(bound: Bound) -> impl IntoView {
    let (is_playing, volume) = (ui().is_playing, bound.now().volume);
    let (count, phase) = (volume.phase_count(), bound.look(|look| look.phase, Edit::Phase));
    let noun = if volume.is_stack() { "Phase" } else { "Frame" };
    let usual_rate = if volume.is_stack() { 3.0 } else { 15.0 };
    let rate = RwSignal::new(volume.info.frame_time_ms.map_or(usual_rate, |ms| (1000.0 / ms).clamp(1.0, 120.0)));
    Effect::new(move |_: Option<Option<Interval>>| {
        let advance = move || {
            let subject = bound.now();
            bound
                .session
                .history
                .write()
                .drift(Command::Edit(subject.id, Edit::Phase((subject.look.phase + 1) % count)));
        };
        is_playing.get().then(|| Interval::new((1000.0 / rate.get()) as u32, advance))
    });
    on_cleanup(move || is_playing.set(false));
    let on_input = move |event| {
        is_playing.set(false);
        phase.set(event_target::<web_sys::HtmlInputElement>(&event).value_as_number() as usize - 1);
    };
    view! {
        <div class="phases">
            <IconButton
                symbol=Signal::derive(move || if is_playing.get() { Symbol::PAUSE } else { Symbol::PLAY })
                label=Signal::derive(move || String::from(if is_playing.get() { "Pause" } else { "Play" }))
                on:click=move |_| is_playing.update(|is_playing| *is_playing = !*is_playing)
            />
            <input
                type="range"
                min="1"
                max=count
                aria-label=noun
                style=("--filled", move || format!("{}%", 100 * phase.get() / (count - 1)))
                prop:value=move || phase.get() + 1
                on:input=on_input
            />
            <span class="count">{move || format!("{noun} {} / {count}", phase.get() + 1)}</span>
            <span class="hint">{move || volume.info.phase_labels.get(phase.get()).cloned()}</span>
            <NumberField label="Playback rate" value=rate.into() unit="/s" limits=[0.1, 120.0] digits=3 />
        </div>
    }
}
