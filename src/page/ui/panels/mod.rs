//! The side panel: settings of the focused view's series.

mod advanced;
mod cutting;
mod gallery;
pub mod photography;
mod slices;
mod volume;

use leptos::prelude::*;
pub use slices::{colors, window_sliders};
use tomolens_app::commands::{Setting, id_of};
use tomolens_app::interface::Tab;
use tomolens_app::reactive::Task;
use tomolens_core::volume::Volume;
use wasm_bindgen::JsCast;

use super::binding::Bound;
use super::controls::{Icon, Segmented, Slider, Symbol};
use super::deferred::deferred;
use super::staged_start::Part;
use super::{app, compare, interface, measure, page, path, plan, segments, surfaces, synthetic, teaching};

/// Of [`Tab::ALL`].
const SYMBOLS: [Symbol; 9] = [
    Symbol::LAYERS,
    Symbol::CUBE,
    Symbol::MESH,
    Symbol::BRUSH,
    Symbol::RULER,
    Symbol::PATH,
    Symbol::NEEDLE,
    Symbol::COMPARE,
    Symbol::DEMO,
];

#[component]
pub fn Panels() -> impl IntoView {
    let (app, tab, content_node) = (app(), interface().tab, NodeRef::new());
    let button = move |own: Tab| {
        view! {
            <button
                type="button"
                role="tab"
                data-command=id_of("panel", own.name())
                title=own.name()
                aria-selected=move || (tab.get() == own).to_string()
                on:click=move |_| tab.set(own)
            >
                <Icon symbol=SYMBOLS[own as usize] />
                {own.name()}
            </button>
        }
    };
    focus_sought_setting(content_node);
    let is_designed =
        Memo::new(move |_| app.library.focused().is_some_and(|series| app.synthetic.design(series.id).is_some()));
    Effect::new(move || {
        if !is_designed.get() && tab.get_untracked() == Tab::Design {
            tab.set(Tab::Volume);
        }
    });
    let shown_series = move || app.interface.tuned_series().filter(|_| page().staged_start.has_reached(Part::Panel));
    let content = move |bound: Bound| {
        let volume = bound.now().volume;
        move || {
            let tab = tab.get();
            untrack(|| match tab {
                Tab::Slices => slices::panel(bound).into_any(),
                Tab::Measure => measure::panel(bound).into_any(),
                Tab::Compare => compare::panel(bound).into_any(),
                Tab::Segment => segments::panel(bound).into_any(),
                _ if !volume.is_stack() => view! {
                    <p class="explanation">{why_no_3d(&volume)}</p>
                    {slices::panel(bound)}
                }
                .into_any(),
                Tab::Volume => volume::panel(bound).into_any(),
                Tab::Surface => view! {
                    {surfaces::panel(bound)}
                    {teaching::section(bound)}
                }
                .into_any(),
                Tab::Path => path::panel(bound).into_any(),
                Tab::Plan => plan::panel(bound).into_any(),
                Tab::Design => ().into_any(),
            })
        }
    };
    view! {
        <aside class="panels" aria-label="Settings">
            <div role="tablist">
                {Tab::ALL.into_iter().filter(|&tab| tab != Tab::Design).map(button).collect_view()}
                {move || is_designed.get().then(|| button(Tab::Design))}
            </div>
            <LayerSwitch />
            <div class="scroll" node_ref=content_node role="tabpanel" aria-label="Settings of the tab" tabindex="-1">
                {deferred(move || Bound::each(shown_series, content))}
                {deferred(move || view! { <Show when=move || tab.get() == Tab::Design>{synthetic::panel()}</Show> })}
            </div>
        </aside>
    }
}

/// Once its tab and its section are on screen.
fn focus_sought_setting(panel: NodeRef<leptos::html::Div>) {
    let (sought, clock) = (interface().sought, app().platform.clock);
    Effect::new(move |_: Option<Option<Task>>| {
        let Setting { label, .. } = sought.get()?;
        Some(Task::spawn(async move {
            clock.painted().await;
            let selector = format!("[data-setting=\"{label}\"], [aria-label=\"{label}\"]");
            let found =
                panel.get_untracked().and_then(|panel| panel.parent_element()?.query_selector(&selector).ok()?);
            if let Some(setting) = found {
                setting.scroll_into_view_with_bool(false);
                let control = setting.query_selector("input, select, button:enabled").ok().flatten().unwrap_or(setting);
                _ = control.unchecked_into::<web_sys::HtmlElement>().focus();
            } else {
                app()
                    .messages
                    .note(format!("{label} shows in this panel only with the mode, tool or item that it is for."));
            }
            sought.set(None);
        }))
    });
}

/// Whether the panel is about the second of two fused series, whose planes, mode and cuts are the first one's.
fn is_overlay(bound: Bound) -> Memo<bool> {
    bound.memo(move |open| bound.app.library.focused().is_some_and(|focused| focused.id != open.id))
}

#[component]
fn LayerSwitch() -> impl IntoView {
    let interface = interface();
    let names = Memo::new(move |_| {
        let [base, overlay] = interface.fused_pair()?.map(|open| open.volume.info.modality.replace("PT", "PET"));
        let are_distinct = base != overlay && !base.is_empty() && !overlay.is_empty();
        Some(if are_distinct { [base, overlay] } else { ["First".into(), "Second".into()] })
    });
    move || {
        let [base, overlay] = names.get()?;
        Some(view! {
            <div class="row layer-switch">
                <span>"Settings of"</span>
                <Segmented
                    label="Settings of"
                    value=interface.tunes_overlay.into()
                    options=[(false, base), (true, overlay)]
                />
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
    view! {
        <Slider label tip value=bound.scaled(value) range limits=[-1e15, 1e15] unit=bound.unit() reset=reset * factor />
    }
}
