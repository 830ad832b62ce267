//! Number fields and sliders.

use leptos::prelude::*;
use tomolens_core::text::significant;

use super::{IconButton, Symbol};
use crate::ui::binding::Binding;

/// Far beyond any scan's values, and still safe to square in single precision.
const ANY: [f64; 2] = [-1e15, 1e15];

/// Typing replaces its number. What is typed is brought within `limits`; what is no number, or is left with Escape, is
/// put back.
#[component]
pub fn NumberField(
    #[prop(into)] label: String,
    value: Binding<f64>,
    #[prop(into, optional)] unit: String,
    #[prop(default = ANY)] limits: [f64; 2],
    #[prop(default = 5)] digits: i32,
) -> impl IntoView {
    let text = move || significant(value.get(), digits);
    let put_back = move |input: web_sys::HtmlInputElement| {
        value.current().inspect(|&value| input.set_value(&significant(value, digits)));
    };
    let on_key = move |event: web_sys::KeyboardEvent| {
        if event.key() == "Escape" {
            put_back(event_target(&event));
        }
    };
    let on_change = move |event| {
        let input = event_target::<web_sys::HtmlInputElement>(&event);
        if input.value_as_number().is_finite() {
            value.set(input.value_as_number().clamp(limits[0], limits[1]));
        }
        put_back(input);
    };
    let on_focus = |event: web_sys::FocusEvent| event_target::<web_sys::HtmlInputElement>(&event).select();
    view! {
        <label class="number">
            <input
                type="number"
                step="any"
                aria-label=label
                prop:value=text
                on:change=on_change
                on:keydown=on_key
                on:focus=on_focus
            />
            <span class="unit">{unit}</span>
        </label>
    }
}

#[component]
pub fn Slider(
    label: &'static str,
    #[prop(optional)] tip: &'static str,
    value: Binding<f64>,
    range: [f64; 2],
    /// By default, a round thousandth of the range.
    #[prop(optional)]
    step: Option<f64>,
    /// For the number field; by default, the range.
    #[prop(optional)]
    limits: Option<[f64; 2]>,
    #[prop(into, optional)] unit: String,
    reset: f64,
) -> impl IntoView {
    let step = step.unwrap_or_else(|| 10f64.powf(((range[1] - range[0]).max(1e-12) / 200.0).log10().floor()));
    let [min, max] = [(range[0] / step + 1e-9).floor() * step, (range[1] / step - 1e-9).ceil() * step];
    let filled = move || format!("{:.1}%", ((value.get() - min) / (max - min) * 100.0).clamp(0.0, 100.0));
    let on_input = move |event| value.set(event_target::<web_sys::HtmlInputElement>(&event).value_as_number());
    view! {
        <div class="slider" title=tip data-setting=label>
            <span>{label}</span>
            <input
                type="range"
                aria-label=label
                min=significant(min, 9)
                max=significant(max, 9)
                step=significant(step, 9)
                style=("--filled", filled)
                prop:value=move || value.get()
                on:input=on_input
            />
            <NumberField label value unit limits=limits.unwrap_or(range) />
            <IconButton
                symbol=Symbol::RESET
                label=format!("Reset {}", label.to_lowercase())
                disabled=Signal::derive(move || (value.get() - reset).abs() < step / 100.0)
                on_click=move |_| value.set(reset)
            />
        </div>
    }
}
