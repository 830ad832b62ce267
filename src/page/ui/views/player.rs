//! The bars that play through time points, echoes or cine frames, and through slices.

use gloo::timers::callback::Interval;
use leptos::prelude::*;
use tomolens_app::library::OpenSeries;
use tomolens_core::view::Plane;
use tomolens_document::workspace::{Command, Edit};

use crate::ui::binding::Bound;
use crate::ui::controls::{IconButton, NumberField, Symbol};
use crate::ui::interface;

pub fn phases(bound: Bound) -> impl IntoView {
    let volume = bound.now().volume;
    let usual_rate = if volume.is_stack() { 3.0 } else { 15.0 };
    let place = bound.memo(|series| [series.look.phase, series.volume.phase_count()]);
    let label = move || bound.now().volume.info.phase_labels.get(place.get()[0]).cloned();
    view! {
        <Player
            bound
            noun=if volume.is_stack() { "Phase" } else if volume.info.stills { "Image" } else { "Frame" }
            place
            edit_to=Callback::new(Edit::Phase)
            rate=volume.info.frame_time_ms.map_or(usual_rate, |ms| (1000.0 / ms).clamp(1.0, 120.0))
        >
            <span class="hint">{label}</span>
        </Player>
    }
}

/// Through the pages of the focused view; from a 3D view, the axial ones.
pub fn cine(bound: Bound) -> impl IntoView {
    let (app, shows_cine) = (bound.app, interface().shows_cine);
    let pages = bound.memo(move |series: &OpenSeries| {
        let plane = app.document.with(|workspace| workspace.view(app.document.focused_view()).kind.plane());
        series.pages(plane.unwrap_or(Plane::Axial))
    });
    let place = bound.memo(move |series| pages.with(|pages| [pages.index_at(series.look.crosshair), pages.count()]));
    let edit_to = move |page| Edit::Crosshair(pages.read_untracked().onto(page, bound.now().look.crosshair));
    view! {
        <Player bound noun="Slice" place edit_to=Callback::new(edit_to) rate=15.0 starts=true>
            <IconButton symbol=Symbol::CLOSE label="End the cine" on_click=move |_| shows_cine.set(false) />
        </Player>
    }
}

#[component]
fn Player(
    bound: Bound,
    noun: &'static str,
    /// The index that is shown, and how many there are.
    place: Memo<[usize; 2]>,
    edit_to: Callback<usize, Edit>,
    /// In steps a second, at first.
    rate: f64,
    #[prop(optional)] starts: bool,
    children: Children,
) -> impl IntoView {
    let (is_playing, rate) = (RwSignal::new(starts), RwSignal::new(rate));
    Effect::new(move |_: Option<Option<Interval>>| {
        let advance = move || {
            let Some([index, count]) = place.try_get_untracked() else { return };
            let command = Command::Edit(bound.now().id, edit_to.run((index + 1) % count));
            bound.app.document.send_without_undo(command);
        };
        is_playing.get().then(|| Interval::new((1000.0 / rate.get()) as u32, advance))
    });
    let on_input = move |event| {
        is_playing.set(false);
        bound.edit(edit_to.run(event_target::<web_sys::HtmlInputElement>(&event).value_as_number() as usize - 1));
    };
    view! {
        <div
            class="player"
            data-command=if starts { "cine" } else { "next-phase" }
            role="group"
            aria-label=format!("{noun} player")
        >
            <IconButton
                symbol=Signal::derive(move || if is_playing.get() { Symbol::PAUSE } else { Symbol::PLAY })
                label=Signal::derive(move || String::from(if is_playing.get() { "Pause" } else { "Play" }))
                on_click=move |_| is_playing.update(|is_playing| *is_playing = !*is_playing)
            />
            <input
                type="range"
                min="1"
                max=move || place.get()[1]
                aria-label=noun
                style=(
                    "--filled",
                    move || place.with(|[index, count]| format!("{}%", 100 * index / (count - 1).max(1))),
                )
                prop:value=move || place.get()[0] + 1
                on:input=on_input
            />
            <span class="count">{move || place.with(|[index, count]| format!("{noun} {} / {count}", index + 1))}</span>
            <NumberField label="Playback rate" value=rate.into() unit="/s" limits=[0.1, 120.0] digits=3 />
            {children()}
        </div>
    }
}
