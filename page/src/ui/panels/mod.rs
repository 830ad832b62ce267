//! The side panel: settings of the focused view's series.

mod advanced;
mod cutting;
mod gallery;
mod slices;
mod volume;

use leptos::prelude::*;

use super::binding::Bound;
use super::controls::{Icon, Segmented, Slider, Symbol};
use super::entrance::Part;
use super::state::{Tab, Ui};
use super::{compare, design, measure, plan, segments, session, surfaces, teaching, ui};
use crate::volume::Volume;
use crate::web::{Session, Subject};
pub use gallery::suits;
pub use slices::{colors, window_sliders};

/// Of [`Tab::NAMED`].
const SYMBOLS: [Symbol; 7] =
    [Symbol::LAYERS, Symbol::CUBE, Symbol::MESH, Symbol::BRUSH, Symbol::RULER, Symbol::NEEDLE, Symbol::COMPARE];

#[component]
pub fn Panels() -> impl IntoView {
    let (session, ui @ Ui { tab, .. }) = (session(), ui());
    let button = move |own: Tab, symbol: Symbol, name: &'static str| {
        view! { <button type="button" role="tab" title=name aria-selected=move || (tab.get() == own).to_string() on:click=move |_| tab.set(own)><Icon symbol />{name}</button> }
    };
    let is_designed = Memo::new(move |_| {
        session
            .focused_subject()
            .is_some_and(|subject| session.with(|workspace| design::is_designed(workspace, subject.id)))
    });
    Effect::new(move || {
        if !is_designed.get() && tab.get_untracked() == Tab::Design {
            tab.set(Tab::Volume);
        }
    });
    let content = move |bound: Bound| {
        let volume = bound.now().volume;
        move || {
            let tab = tab.get();
            untrack(|| match tab {
                Tab::Slices => slices::panel(bound).into_any(),
                Tab::Measure => measure::panel(bound).into_any(),
                Tab::Compare => compare::panel(bound).into_any(),
                _ if !volume.is_stack() => {
                    view! { <p class="explanation">{why_no_3d(&volume)}</p>{slices::panel(bound)} }.into_any()
                }
                Tab::Volume => volume::panel(bound).into_any(),
                Tab::Surface => view! { {surfaces::panel(bound)}{teaching::section(bound)} }.into_any(),
                Tab::Segment => segments::panel(bound).into_any(),
                Tab::Plan => plan::panel(bound).into_any(),
                Tab::Design => ().into_any(),
            })
        }
    };
    view! {
        <aside class="panels" aria-label="Settings">
            <div role="tablist">
                {Tab::NAMED.into_iter().zip(SYMBOLS).map(|((tab, name), symbol)| button(tab, symbol, name)).collect_view()}
                {move || is_designed.get().then(|| button(Tab::Design, Symbol::DEMO, "Design"))}
            </div>
            <LayerSwitch />
            <div class="scroll" role="tabpanel" aria-label="Settings of the tab" tabindex="-1">
                {Bound::each(move || tuned_subject(session, ui).filter(|_| ui.entrance.has_reached(Part::Panel)), content)}
                <Show when=move || tab.get() == Tab::Design>{design::panel()}</Show>
            </div>
        </aside>
    }
}

/// Where a tab can be about either of two fused series: both.
fn layers(session: Session, ui: Ui) -> Option<[Subject; 2]> {
    let base = session.focused_subject().filter(|_| matches!(ui.tab.get(), Tab::Slices | Tab::Volume))?;
    session.overlay_of(&base).map(|(overlay, _)| [base, overlay])
}

/// The series that the panel is about.
pub fn tuned_subject(session: Session, ui: Ui) -> Option<Subject> {
    layers(session, ui)
        .filter(|_| ui.tunes_overlay.get())
        .map(|[_, overlay]| overlay)
        .or_else(|| session.focused_subject())
}

/// Whether the panel is about the second of two fused series, whose planes, mode and cuts are the first one's.
fn is_overlay(bound: Bound) -> Memo<bool> {
    bound.memo(move |subject| bound.session.focused_subject().is_some_and(|focused| focused.id != subject.id))
}

#[component]
fn LayerSwitch() -> impl IntoView {
    let (session, ui) = (session(), ui());
    let names = Memo::new(move |_| {
        let [base, overlay] = layers(session, ui)?.map(|subject| subject.volume.info.modality.replace("PT", "PET"));
        let are_distinct = base != overlay && !base.is_empty() && !overlay.is_empty();
        Some(if are_distinct { [base, overlay] } else { ["First".into(), "Second".into()] })
    });
    move || {
        let [base, overlay] = names.get()?;
        Some(view! {
            <div class="row layer-switch">
                <span>"Settings of"</span>
                <Segmented label="Settings of" value=ui.tunes_overlay.into() options=[(false, base), (true, overlay)] />
            </div>
        })
    }
}

pub fn why_no_3d(volume: &Volume) -> &'static str {
    if volume.phase_count() > 1 {
        "3D is off: these frames all lie in one plane, and 3D needs a stack of slices."
    } else {
        "3D is off: this is a single image, and 3D needs a stack of slices."
    }
}

/// A slider over the series' values.
pub fn value_slider(
    bound: Bound,
    label: &'static str,
    tip: &'static str,
    value: super::binding::Binding<f64>,
    reset: f64,
) -> impl IntoView {
    let factor = bound.now().scale().factor;
    let range = bound.now().usual_values().map(|value| value * factor);
    view! { <Slider label tip value=bound.scaled(value) range limits=[-1e15, 1e15] unit=bound.unit() reset=reset * factor /> }
}
