//! Sections that fold, and modal dialogs.

use leptos::prelude::*;

use super::{Icon, IconButton, Symbol};

/// Its content exists only while it is open.
#[component]
pub fn Fold(title: &'static str, #[prop(optional)] open: bool, children: ChildrenFn) -> impl IntoView {
    let is_open = RwSignal::new(open);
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
    dialog.on_load(|dialog| {
        _ = dialog.show_modal();
        if let Ok(Some(first)) = dialog.query_selector("input") {
            _ = wasm_bindgen::JsCast::unchecked_into::<web_sys::HtmlElement>(first).focus();
        }
    });
    view! {
        <dialog node_ref=dialog aria-label=title class:wide=wide on:close=move |_: web_sys::Event| on_close.run(())>
            <header>
                <h2>{title}</h2>
                <IconButton symbol=Symbol::CLOSE label="Close" on_click=move |_| on_close.run(()) />
            </header>
            {children()}
        </dialog>
    }
}
