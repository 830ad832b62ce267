//! Sections that fold, and modal dialogs.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

use super::{Icon, IconButton, Symbol};
use crate::ui::binding::Binding;
use crate::ui::interface;

/// Its content exists only while it is open.
#[component]
pub fn Fold(title: &'static str, #[prop(optional)] open: bool, children: ChildrenFn) -> impl IntoView {
    let (folds, key) = (interface().folds, (interface().tab.get_untracked(), title));
    let is_open = Binding::new(
        move || folds.read().get(&key).copied().unwrap_or(open),
        move |it| _ = folds.write().insert(key, it),
    );
    Effect::new(move || {
        if interface().sought.get().is_some_and(|setting| setting.fold == title) && is_open.current() == Some(false) {
            is_open.set(true);
        }
    });
    view! {
        <section class="fold">
            <button
                type="button"
                class="fold-title"
                aria-expanded=move || is_open.get().to_string()
                on:click=move |_| is_open.update(|is_open| *is_open = !*is_open)
            >
                <Icon symbol=Symbol::DOWN />
                {title}
            </button>
            {move || is_open.get().then(|| view! { <div class="stack">{untrack(|| children())}</div> })}
        </section>
    }
}

#[component]
pub fn Dialog(
    title: &'static str,
    #[prop(optional)] wide: bool,
    #[prop(into)] on_close: Callback<()>,
    children: Children,
) -> impl IntoView {
    let dialog = NodeRef::<leptos::html::Dialog>::new();
    // The browser gives the focus back only when a dialog is closed, and not when it is removed.
    let opener = StoredValue::new_local(document().active_element().map(JsCast::unchecked_into::<HtmlElement>));
    on_cleanup(move || {
        let opener = opener.try_get_value().flatten();
        queue_microtask(move || _ = opener.map(|opener| opener.focus()));
    });
    dialog.on_load(|dialog| {
        _ = dialog.show_modal();
        if let Ok(Some(first)) = dialog.query_selector("input") {
            _ = first.unchecked_into::<HtmlElement>().focus();
        }
    });
    // `close` comes a task after Escape's `cancel`, and must not close a dialog that a key has opened in between.
    let close = move |event: web_sys::Event| {
        if event_target::<HtmlElement>(&event).is_connected() {
            on_close.run(());
        }
    };
    view! {
        <dialog node_ref=dialog aria-label=title class:wide=wide on:cancel=close on:close=close>
            <header>
                <h2>{title}</h2>
                <IconButton symbol=Symbol::CLOSE label="Close" on_click=move |_| on_close.run(()) />
            </header>
            {children()}
        </dialog>
    }
}
