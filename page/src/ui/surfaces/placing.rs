//! Moving a model that came from a file.

use glam::DVec3;
use leptos::prelude::*;

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::NumberField;
use crate::workspace::surfaces::{Model, Source, Surface};

const FURTHEST_MM: f64 = 1e7;

pub fn controls(bound: Bound, surface: Binding<Surface>) -> impl IntoView {
    let Source::File(first) = surface.get().source else { return None };
    let read = move |surface: &Surface| if let Source::File(model) = &surface.source { model } else { &first }.clone();
    let model: Binding<Model> = surface.map(read, |surface, model| surface.source = Source::File(model));
    let to_crosshair = move |_| model.update(|model| model.shift_mm = bound.now().look.crosshair - model.center_mm);
    let is_as_saved = move || model.with(|model| (model.shift_mm, model.turn_degrees) == (DVec3::ZERO, DVec3::ZERO));
    let put_back = move |_| model.update(|model| (model.shift_mm, model.turn_degrees) = (DVec3::ZERO, DVec3::ZERO));
    let scan = bound.now().bounds();
    let is_outside = move || model.with(|model| !scan.contains(model.center_mm + model.shift_mm));
    Some(view! {
        <p class="figures fault" hidden=move || !is_outside()>"Its centre lies outside the scan."</p>
        <div class="placing">
            <span />{["Left", "Back", "Head"].map(|side| view! { <span class="axis">{side}</span> })}
            {fields("Shift", "mm", model.part(|it| &mut it.shift_mm), FURTHEST_MM)}
            {fields("Turn", "°", model.part(|it| &mut it.turn_degrees), 360.0)}
        </div>
        <div class="pair">
            <button type="button" title="Moves the model's centre to the crosshair" on:click=to_crosshair>"To the crosshair"</button>
            <button type="button" title="Puts the model where its file has it" disabled=is_as_saved on:click=put_back>"As in the file"</button>
        </div>
    })
}

fn fields(label: &'static str, unit: &'static str, vector: Binding<DVec3>, most: f64) -> impl IntoView {
    let field = move |axis: usize| {
        let value = vector.map(move |vector| vector[axis], move |vector, value| vector[axis] = value);
        view! { <NumberField label=format!("{label} {}", ["x", "y", "z"][axis]) value unit limits=[-most, most] digits=4 /> }
    };
    view! { <span>{label}</span>{[0, 1, 2].map(field)} }
}
