//! Check boxes, lists of options and text fields.

use leptos::prelude::*;

use crate::ui::binding::{Binding, Value};

#[component]
pub fn Check(
    label: &'static str,
    #[prop(optional)] tip: &'static str,
    #[prop(into)] value: Binding<bool>,
) -> impl IntoView {
    view! {
        <label class="check" title=tip data-setting=label>
            <input
                type="checkbox"
                prop:checked=move || value.get()
                on:change=move |event| value.set(event_target_checked(&event))
            />
            {label}
        </label>
    }
}

#[component]
pub fn Select<T: Value, Name: Into<String> + Clone + 'static>(
    label: &'static str,
    #[prop(optional)] tip: &'static str,
    value: Binding<T>,
    #[prop(into)] options: Vec<(T, Name)>,
) -> impl IntoView {
    let items = options
        .iter()
        .cloned()
        .map(|(option, name)| view! { <option prop:selected=move || value.get() == option>{name.into()}</option> });
    let items = items.collect_view();
    let on_change = move |event| {
        let index = event_target::<web_sys::HtmlSelectElement>(&event).selected_index();
        options.get(index as usize).into_iter().for_each(|(option, _)| value.set(option.clone()));
    };
    view! {
        <label class="row" title=tip>
            <span>{label}</span>
            <select aria-label=label on:change=on_change>
                {items}
            </select>
        </label>
    }
}

/// A few options side by side.
#[component]
pub fn Segmented<T: Value, Name: Into<String> + 'static>(
    label: &'static str,
    #[prop(optional)] tip: &'static str,
    value: Binding<T>,
    #[prop(into)] options: Vec<(T, Name)>,
) -> impl IntoView {
    let buttons = options.into_iter().map(|(option, name)| {
        let chosen = option.clone();
        view! {
            <button
                type="button"
                aria-pressed=move || (value.get() == option).to_string()
                on:click=move |_| value.set(chosen.clone())
            >
                {name.into()}
            </button>
        }
    });
    view! {
        <div class="segmented" role="group" aria-label=label title=tip>
            {buttons.collect_view()}
        </div>
    }
}

#[component]
pub fn TextField(label: &'static str, value: Binding<String>, most_characters: u32) -> impl IntoView {
    view! {
        <label class="row">
            <span>{label}</span>
            <input
                type="text"
                maxlength=most_characters
                prop:value=move || value.get()
                on:input=move |event| value.set(event_target_value(&event))
            />
        </label>
    }
}
