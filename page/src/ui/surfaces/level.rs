//! Choosing a level: presets, and a slider over the histogram.

use leptos::prelude::*;

use crate::extract::Inside;
use crate::shared::Shared;
use crate::surface::{Bars, LevelPreset, Recipe, otsu_level};
use crate::text::significant;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{NumberField, Segmented};
use crate::ui::editor::{Scope, histogram_of};
use crate::volume::{Grid, Histogram};
use crate::web::{Session, Subject};
use crate::workspace::surfaces::{Level, Source, Surface};

/// Bone where there is any; for a further surface, the next preset that is not in use.
pub fn next(session: Session, subject @ Subject { id, volume, look, .. }: &Subject) -> f64 {
    let is_free = |level| {
        session.with(|it| it.surfaces_of(*id).all(|surface| surface.source.level().map(|it| it.value) != Some(level)))
    };
    let presets = LevelPreset::ALL.into_iter().filter(|it| it.inside == Inside::Above).map(|preset| preset.level);
    let designed = session.with(|workspace| workspace.designs.get(id).map(|design| design.level()));
    let mut presets = presets.filter(|_| volume.info.is_hounsfield()).chain(designed);
    presets
        .find(|&level| f64::from(volume.range().max) > level && is_free(level))
        .unwrap_or_else(|| otsu_level(&in_phase(subject, look.phase).histogram))
}

/// A subject's own histogram is of its first phase, which may be the one before the contrast.
fn in_phase(subject: &Subject, phase: usize) -> Subject {
    let histogram = (phase > 0).then(|| Shared::new(Histogram::of(subject.volume.nearest_phase(phase))));
    Subject { histogram: histogram.unwrap_or_else(|| subject.histogram.clone()), ..subject.clone() }
}

pub fn controls(bound: Bound, surface: Binding<Surface>, first: Level) -> impl IntoView {
    let level = surface.map(move |it| it.source.level().unwrap_or(first), |it, level| it.source = Source::Level(level));
    let phase = level.part(|it| &mut it.phase);
    move || {
        let subject = in_phase(&bound.now(), phase.get());
        untrack(|| chooser(bound, subject, surface, level))
    }
}

fn chooser(bound: Bound, subject: Subject, surface: Binding<Surface>, level: Binding<Level>) -> impl IntoView {
    let (value, inside) = (level.part(|it| &mut it.value), level.part(|it| &mut it.inside));
    let (scope, of_phase) = (RwSignal::new(Scope::Volume), subject.histogram.clone());
    let (of_scope, is_first) = (histogram_of(bound, scope), level.get().phase == 0);
    let histogram =
        Memo::new(move |_| if is_first || scope.get() == Scope::Slice { of_scope.get() } else { of_phase.clone() });
    let otsu = Memo::new(move |_| otsu_level(&histogram.get()));
    let chip = move |preset: LevelPreset| {
        let is_chosen = move || (value.get(), inside.get()) == (preset.level, preset.inside);
        let tip = format!("Everything {} {} HU", preset.inside.word(), preset.level);
        view! {
            <button type="button" title=tip aria-pressed=move || is_chosen().to_string() on:click=move |_| surface.update(|it| adopt(it, preset, bound.now().volume.grid()))>
                {preset.name}
            </button>
        }
    };
    let presets = LevelPreset::ALL.into_iter().filter(|_| subject.volume.info.is_hounsfield()).map(chip);
    let (range, factor) = (subject.usual_values(), subject.scale().factor);
    view! {
        <div class="chips level-presets" role="group" aria-label="Level presets">
            {presets.collect_view()}
            <button type="button" title="The level that best parts the histogram in two" aria-pressed=move || (value.get() == otsu.get()).to_string() on:click=move |_| value.set(otsu.get())>
                "Otsu"
            </button>
        </div>
        <div class="level">
            {plot(level, Memo::new(move |_| Bars::of(&histogram.get(), range)), range)}
            <div class="level-scale">
                <span>{significant(range[0] * factor, 3)}</span>
                <Segmented label="Histogram of" value=Binding::from(scope) options=[(Scope::Volume, "Volume"), (Scope::Slice, "Slice")] />
                <span>{significant(range[1] * factor, 3)}</span>
            </div>
        </div>
        <div class="level-row">
            <span>"Inside is"</span>
            <Segmented label="Inside" tip="Above for bone and skin, below for air" value=inside options=[(Inside::Above, "above"), (Inside::Below, "below")] />
            <NumberField label="Level" value=bound.scaled(value) unit=bound.unit() />
        </div>
        {phase_note(bound, level)}
    }
}

/// A name, a colour and stages that the user has not chosen follow the preset.
fn adopt(surface: &mut Surface, preset: LevelPreset, grid: &Grid) {
    let plain = Recipe::plain_for(grid);
    match preset.inside {
        Inside::Below => surface.recipe = surface.recipe.for_airways(grid),
        Inside::Above if surface.recipe == plain.for_airways(grid) => surface.recipe = plain,
        Inside::Above => {}
    }
    if LevelPreset::ALL.iter().any(|preset| preset.color == surface.color) {
        surface.color = preset.color;
    }
    if let Source::Level(level) = &mut surface.source {
        (level.value, level.inside) = (preset.level, preset.inside);
    }
    let is_numbered = surface.name.strip_prefix("Surface ").is_some_and(|number| number.parse::<u32>().is_ok());
    if is_numbered || LevelPreset::ALL.iter().any(|preset| preset.name == surface.name) {
        surface.name = preset.name.into();
    }
}

fn plot(level: Binding<Level>, bars: Memo<Bars>, [low, high]: [f64; 2]) -> impl IntoView {
    let path = Memo::new(move |_| {
        let steps: String = bars.read().heights.iter().map(|height| format!("V{:.3}h1", 1.0 - height)).collect();
        format!("M0 1{steps}V1z")
    });
    let shape = move |class: &'static str| {
        view! { <svg class=class viewBox=format!("0 0 {} 1", Bars::COUNT) preserveAspectRatio="none" aria-hidden="true"><path d=path /></svg> }
    };
    let end = move |end: usize| {
        let text = move || bars.read().end_shares[end].map(|share| format!("{}%", significant(100.0 * share, 2)));
        view! { <span class=["end low", "end high"][end] title="The share of all voxels in these bars, which are cut off">{text}</span> }
    };
    let step = 10f64.powf(((high - low) / 300.0).log10().floor());
    let place = move || format!("{:.2}%", ((level.get().value - low) / (high - low) * 100.0).clamp(0.0, 100.0));
    let on_input = move |event| {
        let value = event_target::<web_sys::HtmlInputElement>(&event).value_as_number();
        level.update(|level| level.value = value);
    };
    view! {
        <div class="level-plot" class:below=move || level.get().inside == Inside::Below style=("--place", place)>
            {shape("outside")}{shape("inside")}{end(0)}{end(1)}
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
    let (shown, phase) = (bound.memo(|subject| subject.look.phase), level.part(|it| &mut it.phase));
    move || {
        (shown.get() != phase.get()).then(|| view! {
            <div class="pair">
                <span class="hint">"Of phase "{phase.get().saturating_add(1)}</span>
                <button type="button" on:click=move |_| phase.set(shown.get())>"Use phase "{shown.get() + 1}</button>
            </div>
        })
    }
}
