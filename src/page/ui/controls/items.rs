//! A row in a list of things that the user has made, and a table of figures.

use leptos::prelude::*;
use tomolens_core::transfer::Color;
use tomolens_document::workspace::Gesture;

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

/// It hands the name over at each key, so that a backup has it. What is left empty, or with Escape, is put back.
#[component]
pub fn NameField(noun: &'static str, name: Binding<String>) -> impl IntoView {
    let (app, typing, typed) = (app(), StoredValue::new(None::<(Gesture, String)>), RwSignal::new(None::<String>));
    let take_back = move || {
        let Some((gesture, first_name)) = typing.try_get_value().flatten() else { return };
        app.document.history.write().take_back(gesture);
        // A job's result may have come in between, and closed the step.
        if untrack(|| name.get()) != first_name {
            app.gestures.within(gesture, || name.set(first_name));
        }
    };
    let on_input = move |event| {
        let text = event_target_value(&event);
        typed.set(Some(text.clone()));
        take_back();
        let gesture = typing.write_value().get_or_insert_with(|| (app.document.gesture(), untrack(|| name.get()))).0;
        if !text.trim().is_empty() {
            app.gestures.within(gesture, || name.set(text.trim().into()));
        }
    };
    let end = move || (typing.try_set_value(None), typed.try_update(Option::take).flatten()).1;
    let on_key = move |event: web_sys::KeyboardEvent| match &*event.key() {
        "Enter" => _ = event_target::<web_sys::HtmlInputElement>(&event).blur(),
        "Escape" => _ = (take_back(), end()),
        _ => {}
    };
    view! {
        <input
            type="text"
            aria-label=format!("Name of the {noun}")
            maxlength="64"
            prop:value=move || typed.get().unwrap_or_else(|| name.get())
            on:input=on_input
            on:blur=move |_| end().into_iter().for_each(|text| app.redaction.explain_name(text.trim()))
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
