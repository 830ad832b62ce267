//! The orientation cube, with the six standard views.

use glam::{DMat3, DMat4, DVec3};
use leptos::prelude::*;
use tomolens_app::commands::id_of;
use tomolens_core::view::{Camera, Side, Stance};

use crate::ui::binding::Binding;

/// Without a stance, the sides are named by their axes, as nothing is known of the patient.
#[component]
pub fn Cube(camera: Binding<Camera>, stance: Option<Stance>) -> impl IntoView {
    let look_from = move |side: Side| camera.update(|camera| camera.patient_from_view = side.patient_from_view());
    let words = move |side: Side| {
        let towards = side.patient_from_view() * DVec3::Z;
        let axis = towards.abs().max_position();
        let own = stance.map(|stance| stance.side(axis, towards[axis] > 0.0));
        own.unwrap_or([["−Y", "+Y", "+X", "−X", "+Z", "−Z"][side as usize]; 2])
    };
    let (letter, name) = (move |side| words(side)[0], move |side| words(side)[1]);
    let face = move |side: Side| {
        let turn = move || {
            // CSS has y downwards.
            let flip = DMat3::from_diagonal(DVec3::new(1.0, -1.0, 1.0));
            flip * DMat3::from_quat(camera.get().patient_from_view.inverse() * side.patient_from_view()) * flip
        };
        let transform = move || {
            let numbers = DMat4::from_mat3(turn()).to_cols_array().map(|number| format!("{number:.4}"));
            format!("matrix3d({}) translateZ(18px)", numbers.join(","))
        };
        // A saved picture is drawn without depth or `backface-visibility`, so a far side would cover the near one.
        let display = move || (turn().z_axis.z < 1e-3).then_some("none");
        view! {
            <span class="face" style:transform=transform style:display=display on:click=move |_| look_from(side)>
                {letter(side)}
            </span>
        }
    };
    let button = move |side: Side| {
        let label = format!("{} view", name(side));
        view! {
            <button
                type="button"
                data-command=id_of("look-from", side.name())
                aria-label=label.clone()
                title=label
                on:click=move |_| look_from(side)
            >
                {letter(side)}
            </button>
        }
    };
    view! {
        <div class="orientation">
            <div class="sides" role="group" aria-label="Standard views">
                {Side::ALL.map(button)}
            </div>
            <div class="cube" aria-hidden="true">
                {Side::ALL.map(face)}
            </div>
        </div>
    }
}
