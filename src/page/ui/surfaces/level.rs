//! Choosing a level: presets, and a slider over the histogram.

use leptos::prelude::*;
use tomolens_analysis::surface::extract::Inside;
use tomolens_analysis::surface::{Bars, LevelPreset, otsu_level};
use tomolens_app::features::Surfaces;
use tomolens_app::library::OpenSeries;
use tomolens_core::text::significant;
use tomolens_document::workspace::surfaces::{Level, Source, Surface};

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{NumberField, Segmented};
use crate::ui::editor::{Scope, histogram_of};

pub fn controls(bound: Bound, surface: Binding<Surface>, first: Level) -> impl IntoView {
    let level = surface.map(move |it| it.source.level().unwrap_or(first), |it, level| it.source = Source::Level(level));
    let phase = level.part(|it| &mut it.phase);
    move || {
        let series = bound.now().in_phase(phase.get());
        untrack(|| chooser(bound, series, surface, level))
    }
}

fn chooser(bound: Bound, series: OpenSeries, surface: Binding<Surface>, level: Binding<Level>) -> impl IntoView {
    let (value, inside) = (level.part(|it| &mut it.value), level.part(|it| &mut it.inside));
    let (scope, of_phase) = (RwSignal::new(Scope::Volume), series.histogram.clone());
    let (of_scope, is_first) = (histogram_of(bound, scope), level.get().phase == 0);
    let histogram =
        Memo::new(move |_| if is_first || scope.get() == Scope::Slice { of_scope.get() } else { of_phase.clone() });
    let otsu = Memo::new(move |_| otsu_level(&histogram.get()));
    let chip = move |preset: LevelPreset| {
        let is_chosen = move || (value.get(), inside.get()) == (preset.level, preset.inside);
        let tip = format!("Everything {} {} HU", preset.inside.word(), preset.level);
        view! {
            <button
                type="button"
                title=tip
                aria-pressed=move || is_chosen().to_string()
                on:click=move |_| surface.update(|it| Surfaces::adopt_preset(it, preset, bound.now().volume.grid()))
            >
                {preset.name}
            </button>
        }
    };
    let presets = LevelPreset::ALL.into_iter().filter(|_| series.volume.info.is_hounsfield()).map(chip);
    let (range, factor) = (series.usual_values(), series.scale().factor);
    view! {
        <div class="chips level-presets" role="group" aria-label="Level presets">
            {presets.collect_view()}
            <button
                type="button"
                title="The level that best parts the histogram in two"
                aria-pressed=move || (value.get() == otsu.get()).to_string()
                on:click=move |_| value.set(otsu.get())
            >
                "Otsu"
            </button>
        </div>
        <div class="level">
            {plot(level, Memo::new(move |_| Bars::of(&histogram.get(), range)), range)} <div class="level-scale">
                <span>{significant(range[0] * factor, 3)}</span>
                <Segmented
                    label="Histogram of"
                    value=Binding::from(scope)
                    options=[(Scope::Volume, "Volume"), (Scope::Slice, "Slice")]
                />
                <span>{significant(range[1] * factor, 3)}</span>
            </div>
        </div>
        <div class="level-row">
            <span>"Inside is"</span>
            <Segmented
                label="Inside"
                tip="Above for bone and skin, below for air"
                value=inside
                options=[(Inside::Above, "above"), (Inside::Below, "below")]
            />
            <NumberField label="Level" value=bound.scaled(value) unit=bound.unit() />
        </div>
        {phase_note(bound, level)}
    }
}

fn plot(level: Binding<Level>, bars: Memo<Bars>, [low, high]: [f64; 2]) -> impl IntoView {
    let path = Memo::new(move |_| {
        let steps: String = bars.read().heights.iter().map(|height| format!("V{:.3}h1", 1.0 - height)).collect();
        format!("M0 1{steps}V1z")
    });
    let shape = move |class: &'static str| {
        view! {
            <svg class=class viewBox=format!("0 0 {} 1", Bars::COUNT) preserveAspectRatio="none" aria-hidden="true">
                <path d=path />
            </svg>
        }
    };
    let end = move |end: usize| {
        let text = move || bars.read().end_shares[end].map(|share| format!("{}%", significant(100.0 * share, 2)));
        view! {
            <span class=["end low", "end high"][end] title="The share of all voxels in these bars, which are cut off">
                {text}
            </span>
        }
    };
    let step = 10f64.powf(((high - low) / 300.0).log10().floor());
    let place = move || format!("{:.2}%", ((level.get().value - low) / (high - low) * 100.0).clamp(0.0, 100.0));
    let on_input = move |event| {
        let value = event_target::<web_sys::HtmlInputElement>(&event).value_as_number();
        level.update(|level| level.value = value);
    };
    view! {
        <div class="level-plot" class:below=move || level.get().inside == Inside::Below style=("--place", place)>
            {shape("outside")}
            {shape("inside")}
            {end(0)}
            {end(1)}
            <input
                type="range"
                aria-label="Level"
                min=significant((low / step).floor() * step, 9)
                max=significant((high / step).ceil() * step, 9)
                step=significant(step, 9)
                prop:value=move || level.get().value
                on:input=on_input
            />
        </div>
    }
}

/// A surface stays with its phase while the views page on.
fn phase_note(bound: Bound, level: Binding<Level>) -> impl IntoView {
    let (shown, phase) = (bound.memo(|series| series.look.phase), level.part(|it| &mut it.phase));
    move || {
        (shown.get() != phase.get()).then(|| {
            view! {
                <div class="pair" data-setting="Phase of the surface">
                    <span class="hint">"Of phase "{phase.get().saturating_add(1)}</span>
                    <button type="button" on:click=move |_| phase.set(shown.get())>
                        "Use phase "
                        {shown.get() + 1}
                    </button>
                </div>
            }
        })
    }
}
