//! Long text: typing it, and showing it in little room.

use leptos::prelude::*;
use tomolens_document::workspace::Command;

use crate::ui::app;

/// It hands its text over at each key, so that nothing typed is ever lost. All typing from focus to blur is one step.
#[component]
pub fn TextArea(
    label: &'static str,
    #[prop(into, optional)] placeholder: Signal<String>,
    /// It is given whether the user is editing the text.
    text: impl Fn(bool) -> String + Send + Sync + 'static,
    command: impl Fn(String) -> Command + 'static,
) -> impl IntoView {
    let (document, is_focused, typing) = (app().document, RwSignal::new(false), StoredValue::new(None));
    let on_input = move |event| {
        let gesture = *typing.write_value().get_or_insert_with(|| document.gesture());
        document.send_as(gesture, command(event_target_value(&event)));
    };
    view! {
        <textarea
            aria-label=label
            placeholder=placeholder
            prop:value=move || text(is_focused.get())
            on:focus=move |_| _ = (typing.set_value(None), is_focused.set(true))
            on:blur=move |_| _ = is_focused.try_set(false)
            on:input=on_input
        />
    }
}

/// A name that is cut in its middle where there is no room, as names of series often differ only at their ends.
#[component]
pub fn MiddleCut(text: String) -> impl IntoView {
    const TAIL_LETTERS: usize = 9;
    let cut = text.char_indices().rev().nth(TAIL_LETTERS - 1).map_or(0, |(at, _)| at);
    view! {
        <span class="middle-cut" title=text.clone() aria-label=text.clone()>
            <span>{text[..cut].to_owned()}</span>
            <span>{text[cut..].to_owned()}</span>
        </span>
    }
}
