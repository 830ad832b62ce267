//! The command palette: type a few letters of anything that can be done.

use leptos::prelude::*;
use tomolens_app::commands::{Action, Commands};

use crate::ui::app;
use crate::ui::controls::Dialog;

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let mut actions = app().commands.by_availability(app());
    actions.retain(|action| action.id != "palette");
    let actions = StoredValue::new(actions);
    let is_enabled = move |index: usize| untrack(|| actions.read_value()[index].is_enabled(app()));
    let (search, place) = (RwSignal::new(String::new()), RwSignal::new(0));
    let found = Memo::new(move |_| {
        let mut found = Commands::search(&actions.read_value(), &search.read());
        // What cannot act now shows only when it is asked for.
        found.retain(|&index| !search.read().is_empty() || is_enabled(index));
        found
    });
    let run = move |index: usize| {
        if !is_enabled(index) {
            return;
        }
        let action = actions.read_value()[index].clone();
        // The command may open a dialog of its own.
        close.run(());
        action.run(app());
    };
    let on_key = move |event: web_sys::KeyboardEvent| {
        let count = found.read().len().max(1);
        match event.key().as_str() {
            "ArrowDown" => place.update(|place| *place = (*place + 1) % count),
            "ArrowUp" => place.update(|place| *place = (*place + count - 1) % count),
            "Enter" => found.get().get(place.get()).into_iter().for_each(|&index| run(index)),
            _ => return,
        }
        event.prevent_default();
    };
    let id = |place: usize| format!("command-{place}");
    Effect::new(move || {
        let options = web_sys::ScrollIntoViewOptions::new();
        options.set_block(web_sys::ScrollLogicalPosition::Nearest);
        document()
            .get_element_by_id(&id(place.get()))
            .inspect(|it| it.scroll_into_view_with_scroll_into_view_options(&options));
    });
    let option = move |(own, index): (usize, usize)| {
        let Action { title, keys, .. } = actions.read_value()[index].clone();
        view! {
            <li
                role="option"
                id=id(own)
                aria-disabled=(!is_enabled(index)).to_string()
                aria-selected=move || (place.get() == own).to_string()
                on:click=move |_| run(index)
            >
                {title}
                {(!is_enabled(index)).then(|| view! { <small>"Not available now"</small> })}
                {keys.first().map(|key| view! { <kbd aria-hidden="true">{key.replace("Arrow", "")}</kbd> })}
            </li>
        }
    };
    view! {
        <Dialog title="Find a command" on_close=close>
            <input
                type="text"
                role="combobox"
                aria-label="Command"
                aria-expanded="true"
                aria-controls="commands"
                aria-activedescendant=move || (!found.read().is_empty()).then(|| id(place.get()))
                placeholder="Type what you want to do"
                on:input=move |event| _ = (search.set(event_target_value(&event)), place.set(0))
                on:keydown=on_key
            />
            <ul class="palette scroll" id="commands" role="listbox" aria-label="Commands">
                {move || found.get().into_iter().enumerate().map(option).collect_view()}
            </ul>
            <Show when=move || found.read().is_empty()>
                <p class="explanation" role="status">
                    "No command matches."
                </p>
            </Show>
        </Dialog>
    }
}
