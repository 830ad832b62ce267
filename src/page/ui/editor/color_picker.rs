//! A colour wheel, and an eyedropper for a photograph.

use std::f64::consts::TAU;

use glam::DVec2;
use leptos::prelude::*;
use tomolens_app::views::Input;
use tomolens_core::transfer::Color;

use super::Photo;
use crate::ui::binding::Binding;
use crate::ui::controls::{Bitmap, Icon, Symbol, on_input, size_of};
use crate::ui::{app, page};

const WHEEL_PX: f64 = 104.0;

#[component]
pub fn ColorPicker(color: Binding<Color>) -> impl IntoView {
    let hsv = color.map(|color| color.to_hsv(), |color, hsv| *color = Color::from_hsv(hsv));
    let wheel = NodeRef::new();
    on_input(wheel, move |input| {
        let (Input::Press(drag) | Input::Drag(drag)) = input else { return };
        let offset = drag.at / (WHEEL_PX / 2.0) - 1.0;
        // Black has no hue to pick, so the wheel brightens it.
        hsv.update(|hsv| {
            *hsv = [
                (offset.to_angle() / TAU) as f32,
                offset.length().min(1.0) as f32,
                if hsv[2] > 0.0 { hsv[2] } else { 1.0 },
            ]
        });
    });
    let marker = move || {
        hsv.with(|&[hue, saturation, _]| {
            (DVec2::from_angle(f64::from(hue) * TAU) * f64::from(saturation) + 1.0) * WHEEL_PX / 2.0
        })
    };
    let on_brightness = move |event| {
        hsv.update(|hsv| hsv[2] = event_target::<web_sys::HtmlInputElement>(&event).value_as_number() as f32 / 100.0)
    };
    let on_code = move |event| {
        Color::parse(&event_target_value(&event)).into_iter().for_each(|typed| color.set(typed));
        color.current().inspect(|color| event_target::<web_sys::HtmlInputElement>(&event).set_value(&color.css()));
    };
    let (app, photo, picker) = (app(), page().photo, NodeRef::<leptos::html::Input>::new());
    let on_photo = move |event| {
        let input = event_target::<web_sys::HtmlInputElement>(&event);
        let Some(file) = input.files().and_then(|files| files.get(0)) else { return };
        input.set_value("");
        wasm_bindgen_futures::spawn_local(async move {
            match Photo::read(&file).await {
                Ok(read) => photo.set(Some(read)),
                Err(_) => app.messages.fault(
                    &format!("{} could not be opened", file.name()),
                    &"it is no picture that this browser can read",
                ),
            }
        });
    };
    view! {
        <div class="color-picker">
            <div class="wheel" node_ref=wheel role="img" aria-label="Colour wheel">
                <span
                    style:left=move || format!("{:.1}px", marker().x)
                    style:top=move || format!("{:.1}px", marker().y)
                />
            </div>
            <div class="stack">
                <input
                    type="range"
                    min="1"
                    max="100"
                    aria-label="Brightness"
                    title="Brightness"
                    style=("--filled", move || format!("{:.0}%", hsv.get()[2] * 100.0))
                    prop:value=move || hsv.get()[2] * 100.0
                    on:input=on_brightness
                />
                <span class="pair">
                    <span class="swatch" style:background=move || color.get().css() />
                    <input
                        type="text"
                        aria-label="Colour code"
                        prop:value=move || color.get().css()
                        on:change=on_code
                    />
                </span>
                <button
                    type="button"
                    title="Open a photograph, such as one of a dissection, and click the tissue in it"
                    on:click=move |_| _ = picker.get_untracked().map(|input: web_sys::HtmlInputElement| input.click())
                >
                    <Icon symbol=Symbol::DROPPER />
                    "From a photo…"
                </button>
                <input node_ref=picker type="file" accept="image/*" hidden aria-label="Photograph" on:change=on_photo />
            </div>
        </div>
        {move || photo.get().map(|photo| untrack(|| eyedropper(photo, color)))}
    }
}

fn eyedropper(photo: Photo, color: Binding<Color>) -> impl IntoView {
    let node = NodeRef::new();
    let (shown_px, size, rgba) = (size_of(node), photo.size, photo.rgba.clone());
    on_input(node, move |input| {
        if let Input::Press(drag) | Input::Drag(drag) = input {
            color.set(photo.color_at(drag.at / shown_px.get_untracked()));
        }
    });
    view! {
        <div class="photo" node_ref=node role="img" aria-label="Photograph to take colours from">
            <Bitmap size rgba=move || Some(rgba.clone()) />
        </div>
    }
}
