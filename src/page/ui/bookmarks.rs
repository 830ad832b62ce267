//! The bookmarks under the series list, and the bar that steps through them.

use leptos::prelude::*;
use tomolens_document::workspace::bookmarks::Change;

use super::app;
use super::binding::Binding;
use super::controls::{CommandButton, CommandIcon, IconButton, NameField, Symbol};

pub fn list() -> impl IntoView {
    let bookmarks = app().bookmarks;
    let listed = Memo::new(move |_| bookmarks.listed());
    let row = move |id: u32| {
        let place = Memo::new(move |_| listed.read().iter().position(|it| it.0 == id).unwrap_or(0));
        let name = Binding::new(
            move || listed.read().iter().find(|it| it.0 == id).map(|it| it.1.clone()).unwrap_or_default(),
            move |name| bookmarks.change(Change::Rename(id, name)),
        );
        let send = move |change: fn(u32) -> Change| move |_| bookmarks.change(change(id));
        view! {
            <div
                class="item"
                role="group"
                aria-label=move || name.get()
                data-command=move || format!("bookmark-{}", place.get() + 1)
                class:selected=move || bookmarks.place() == Some(place.get())
            >
                <IconButton symbol=Symbol::BOOKMARK label="Go to the bookmark" on_click=move |_| bookmarks.recall(id) />
                <NameField noun="bookmark" name />
                <span class="more">
                    <IconButton
                        symbol=Symbol::RESET
                        label="Keep what is on screen instead"
                        on_click=send(Change::Keep)
                    />
                    <IconButton symbol=Symbol::UP label="Move the bookmark up" on_click=send(Change::Advance) />
                    <IconButton symbol=Symbol::TRASH label="Delete the bookmark" on_click=send(Change::Remove) />
                </span>
            </div>
        }
    };
    view! {
        <Show when=move || !listed.read().is_empty()>
            <section class="bookmarks" aria-label="Bookmarks">
                <header>
                    <h2>"Bookmarks"</h2>
                    <CommandIcon
                        command="add-bookmark"
                        symbol=Symbol::PLUS
                        label="Add a bookmark"
                        tip="Add a bookmark (N)"
                    />
                    <CommandIcon command="begin-talk" symbol=Symbol::PLAY label="Step through them as a talk" />
                </header>
                <For each=move || listed.get() key=|it| it.0 children=move |(id, _)| row(id) />
            </section>
        </Show>
    }
}

pub fn talk_bar() -> impl IntoView {
    let bookmarks = app().bookmarks;
    let place = move || Some(format!("{} / {}", bookmarks.place()? + 1, bookmarks.listed().len()));
    let name = move || Some(bookmarks.listed().get(bookmarks.place()?)?.1.clone());
    view! {
        <Show when=move || bookmarks.is_talking()>
            <div class="player talk" role="group" aria-label="Talk">
                <CommandIcon command="previous-bookmark" symbol=Symbol::EARLIER label="Previous bookmark" />
                <span class="count">{place}</span>
                <CommandIcon command="next-bookmark" symbol=Symbol::LATER label="Next bookmark" />
                <b aria-live="polite">{name}</b>
                <CommandButton command="end-talk">"End the talk"</CommandButton>
            </div>
        </Show>
    }
}
