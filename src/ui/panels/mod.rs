//! The side panel: settings of the focused view's series.

mod advanced;
mod cutting;
mod gallery;
mod slices;
mod surface;
mod volume;

use leptos::prelude::*;

use super::binding::Bound;
use super::controls::Slider;
use super::state::Tab;
use super::{session, ui};
use crate::volume::Volume;

#[component]
pub fn Panels() -> impl IntoView {
    let (session, tab) = (session(), ui().tab);
    let button = move |own: Tab, name: &'static str| {
        view! { <button type="button" role="tab" aria-selected=move || (tab.get() == own).to_string() on:click=move |_| tab.set(own)>{name}</button> }
    };
    let content = move |bound: Bound| {
        let volume = bound.now().volume;
        move || {
            let tab = tab.get();
            untrack(|| match tab {
                Tab::Slices => slices::panel(bound).into_any(),
                _ if !volume.is_stack() => {
                    view! { <p class="explanation">{why_no_3d(&volume)}</p>{slices::panel(bound)} }.into_any()
                }
                Tab::Volume => volume::panel(bound).into_any(),
                Tab::Surface => surface::panel(bound).into_any(),
            })
        }
    };
    view! {
        <aside class="panels" aria-label="Settings">
            <div role="tablist">{button(Tab::Slices, "Slices")}{button(Tab::Volume, "Volume")}{button(Tab::Surface, "Surface")}</div>
            <div class="scroll" role="tabpanel">{Bound::each(move || session.focused_subject(), content)}</div>
        </aside>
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
fn value_slider(
    bound: Bound,
    label: &'static str,
    tip: &'static str,
    value: super::binding::Binding<f64>,
    reset: f64,
) -> impl IntoView {
    view! { <Slider label tip value range=bound.now().usual_values() limits=[-1e15, 1e15] unit=bound.unit() reset /> }
}
