//! A row in a list of things that the user has made, and a table of figures.

use leptos::prelude::*;
use tomolens_core::transfer::Color;

use super::{IconButton, Symbol};
use crate::ui::app;
use crate::ui::binding::Binding;

/// Its children lie between the name and the buttons.
#[component]
pub fn Item(
    /// In lower case, such as `segment`.
    noun: &'static str,
    name: Binding<String>,
    color: Binding<Color>,
    visible: Binding<bool>,
    #[prop(into)] selected: Signal<bool>,
    #[prop(into)] on_select: Callback<()>,
    #[prop(into)] on_delete: Callback<()>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let on_color =
        move |event| Color::parse(&event_target_value(&event)).into_iter().for_each(|chosen| color.set(chosen));
    view! {
        <div
            class="item"
            role="group"
            aria-label=move || name.get()
            class:selected=selected
            on:focusin=move |_| on_select.run(())
            on:pointerdown=move |_| on_select.run(())
        >
            <input
                type="color"
                aria-label=format!("Colour of the {noun}")
                prop:value=move || color.get().css()
                on:input=on_color
            />
            <NameField noun name />
            {children.map(|children| children())}
            <IconButton
                symbol=Signal::derive(move || if visible.get() { Symbol::EYE } else { Symbol::HIDDEN })
                label=Signal::derive(move || format!("{} the {noun}", if visible.get() { "Hide" } else { "Show" }))
                on_click=move |_| visible.update(|visible| *visible = !*visible)
            />
            <IconButton symbol=Symbol::TRASH label=format!("Delete the {noun}") on_click=move |_| on_delete.run(()) />
        </div>
    }
}

/// What is left empty, or with Escape, is put back.
#[component]
pub fn NameField(noun: &'static str, name: Binding<String>) -> impl IntoView {
    let put_back = move |input: web_sys::HtmlInputElement| input.set_value(&name.current().unwrap_or_default());
    let on_name = move |event| {
        let input = event_target::<web_sys::HtmlInputElement>(&event);
        if let Some(typed) = Some(input.value().trim()).filter(|typed| !typed.is_empty()) {
            name.set(typed.into());
            app().redaction.explain_name(typed);
        }
        put_back(input);
    };
    let on_key = move |event: web_sys::KeyboardEvent| {
        let input = event_target::<web_sys::HtmlInputElement>(&event);
        match &*event.key() {
            "Enter" => _ = input.blur(),
            "Escape" => put_back(input),
            _ => {}
        }
    };
    view! {
        <input
            type="text"
            aria-label=format!("Name of the {noun}")
            maxlength="64"
            prop:value=move || name.get()
            on:change=on_name
            on:keydown=on_key
        />
    }
}

/// Each row is a name and a value with its unit.
#[component]
pub fn Figures(
    #[prop(into)] label: String,
    rows: impl Fn() -> Vec<(&'static str, String)> + Send + Sync + 'static,
) -> impl IntoView {
    let rows = move || {
        rows()
            .into_iter()
            .map(|(name, value)| {
                view! {
                    <dt>{name}</dt>
                    <dd>{value}</dd>
                }
            })
            .collect_view()
    };
    view! {
        <div class="unboxed" role="group" aria-label=label>
            <dl class="figure-table">{rows}</dl>
        </div>
    }
}
