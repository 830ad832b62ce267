//! The command palette: type a few letters of anything that can be done.

use leptos::prelude::*;

use crate::ui::commands::{self, Choice};
use crate::ui::controls::Dialog;
use crate::ui::{session, ui};

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let choices = StoredValue::new_local(commands::available(session(), ui()));
    let (search, place) = (RwSignal::new(String::new()), RwSignal::new(0));
    let found = Memo::new(move |_| {
        let words = search.get().to_lowercase();
        let matches = |choice: &Choice| words.split_whitespace().all(|word| choice.label.to_lowercase().contains(word));
        choices.with_value(|choices| (0..choices.len()).filter(|&index| matches(&choices[index])).collect::<Vec<_>>())
    });
    let run = move |index: usize| {
        let run = choices.read_value()[index].run.clone();
        // The command may open a dialog of its own.
        close.run(());
        run();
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
        let Choice { label, key, .. } = choices.read_value()[index].clone();
        view! {
            <li role="option" id=id(own) aria-selected=move || (place.get() == own).to_string() on:click=move |_| run(index)>
                {label}{key.map(|key| view! { <kbd aria-hidden="true">{key.replace("Arrow", "")}</kbd> })}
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
            <Show when=move || found.read().is_empty()><p class="explanation" role="status">"No command matches."</p></Show>
        </Dialog>
    }
}
