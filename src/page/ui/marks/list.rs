//! A list's entries as rows in a panel.

use std::time::Duration;

use leptos::prelude::*;
use tomolens_app::commands::id_of;
use tomolens_app::tools::EntryList;
use tomolens_core::ids::SeriesId;
use tomolens_document::workspace::entries::{Content, Entry};

use crate::ui::app;
use crate::ui::binding::Binding;
use crate::ui::controls::{IconButton, Item, Symbol};

/// Once the entry is gone, it reads as `first`.
pub fn binding<T: Content>(list: &'static EntryList<T>, first: Entry<T>) -> Binding<Entry<T>> {
    Binding::new(move || list.get(first.id).unwrap_or_else(|| first.clone()), move |entry| list.set(entry))
}

/// `figure` stands beside an entry's name.
pub fn rows<T: Content>(list: &'static EntryList<T>, series: SeriesId, figure: Callback<u32, String>) -> impl IntoView {
    let ids = Memo::new(move |_| {
        app().document.with(|workspace| T::entries(workspace).of(series).map(|entry| entry.id).collect::<Vec<_>>())
    });
    let row = move |id| untrack(|| list.get(id)).map(|first| row(list, first, figure));
    view! {
        <div class="entries" data-setting=format!("List of {}s", T::NOUN) hidden=move || ids.read().is_empty()>
            <For each=move || ids.get() key=|id| *id children=row />
        </div>
    }
}

fn row<T: Content>(list: &'static EntryList<T>, first: Entry<T>, figure: Callback<u32, String>) -> impl IntoView {
    let (id, entry, node) = (first.id, binding(list, first), NodeRef::<leptos::html::Div>::new());
    Effect::new(move |_| {
        let node = node.get().filter(|_| list.to_be_named.read().as_ref().is_some_and(|named| named.0 == id))?;
        let field: web_sys::HtmlInputElement =
            wasm_bindgen::JsCast::unchecked_into(node.query_selector("[type=text]").ok()??);
        let take_keys = move || {
            let Some((_, typed)) = list.to_be_named.write().take() else { return };
            _ = field.focus();
            if typed.is_empty() { field.select() } else { field.set_value(&typed) }
        };
        // The click that made the entry has yet to end, and would clear the selection.
        set_timeout(take_keys, Duration::ZERO);
        Some(())
    });
    Effect::new(move |_| {
        let row = node.get().filter(|_| list.selected.get() == Some(id))?;
        let (rows, top) = (row.parent_element()?, row.offset_top());
        rows.set_scroll_top(rows.scroll_top().max(top + row.offset_height() - rows.client_height()).min(top));
        Some(())
    });
    view! {
        <div node_ref=node>
            <Item
                noun=T::NOUN
                name=entry.part(|entry| &mut entry.name)
                color=entry.part(|entry| &mut entry.color)
                visible=entry.part(|entry| &mut entry.visible)
                selected=Signal::derive(move || list.selected.get() == Some(id))
                on_select=move |()| list.selected.set(Some(id))
                on_delete=move |()| list.remove(id)
            >
                <span>{move || figure.try_run(id)}</span>
                <IconButton
                    symbol=Symbol::CROSSHAIR
                    label=format!("Jump to the {}", T::NOUN)
                    on_click=move |_| {
                        list.select(id);
                        _ = app().commands.run(app(), &id_of("jump-to", T::NOUN));
                    }
                />
            </Item>
        </div>
    }
}
