//! Moving a model that came from a file.

use glam::DVec3;
use leptos::prelude::*;
use tomolens_document::workspace::surfaces::{Model, Source, Surface};

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{CommandButton, NumberField};

const FURTHEST_MM: f64 = 1e7;

pub fn controls(bound: Bound, surface: Binding<Surface>) -> impl IntoView {
    let Source::File(first) = surface.get().source else { return None };
    let read = move |surface: &Surface| if let Source::File(model) = &surface.source { model } else { &first }.clone();
    let model: Binding<Model> = surface.map(read, |surface, model| surface.source = Source::File(model));
    let scan = bound.now().bounds();
    let is_outside = move || model.with(|model| !scan.contains(model.center_mm + model.shift_mm));
    Some(view! {
        <p class="figures fault" hidden=move || !is_outside()>
            "Its centre lies outside the scan."
        </p>
        <div class="placing" data-setting="Placing">
            <span />
            {["Left", "Back", "Head"].map(|side| view! { <span class="axis">{side}</span> })}
            {fields("Shift", "mm", model.part(|it| &mut it.shift_mm), FURTHEST_MM)}
            {fields("Turn", "°", model.part(|it| &mut it.turn_degrees), 360.0)}
        </div>
        <div class="pair">
            <CommandButton command="model-to-crosshair" tip="Moves the model's centre to the crosshair">
                "To the crosshair"
            </CommandButton>
            <CommandButton command="model-as-in-file" tip="Puts the model where its file has it">
                "As in the file"
            </CommandButton>
        </div>
    })
}

fn fields(label: &'static str, unit: &'static str, vector: Binding<DVec3>, most: f64) -> impl IntoView {
    let field = move |axis: usize| {
        let value = vector.map(move |vector| vector[axis], move |vector, value| vector[axis] = value);
        let label = format!("{label} {}", ["x", "y", "z"][axis]);
        view! { <NumberField label value unit limits=[-most, most] digits=4 /> }
    };
    view! {
        <span>{label}</span>
        {[0, 1, 2].map(field)}
    }
}
