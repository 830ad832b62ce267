//! The page's frame, and the ways in which files get into it.

use leptos::ev;
use leptos::html::Input;
use leptos::prelude::*;

use super::dialogs::Dialogs;
use super::glimpse::Glimpse;
use super::meter::Meter;
use super::panels::Panels;
use super::series_list::SeriesList;
use super::state::Drawer;
use super::status::{Messages, StatusBar};
use super::toolbar::Toolbar;
use super::views::Stage;
use super::welcome::Welcome;
use super::{actions, session, ui};
use crate::web::files::{self, Handed};
use crate::workspace::Workspace;

#[component]
pub fn App() -> impl IntoView {
    let (session, ui) = (session(), ui());
    // While it opens, the page has the shape in which the images will come. A frame for that alone would delay the first.
    let is_empty = Memo::new(move |_| {
        session.library.read().is_empty() && (session.opening_count.get() == 0 || session.is_glimpse_near.get())
    });
    // What is of no use yet stays unpainted: without a graphics card, it would hold up the first slice and the reading.
    let has_no_series = Memo::new(move |_| session.library.read().is_empty());
    let is_blank = Memo::new(move |_| session.with(Workspace::is_blank));
    // The controls stay when the views turn blank again, as Undo can make them.
    let has_shown =
        Memo::new(move |had: Option<&bool>| !is_blank.get() || (had == Some(&true) && !has_no_series.get()));
    let awaits_first = Memo::new(move |_| session.opening_count.get() > 0 && is_blank.get());
    window_event_listener(ev::keydown, move |event| actions::on_key(session, ui, &event));
    window_event_listener_untyped("beforeprint", |_| actions::commit_typing());
    window_event_listener_untyped("beforeunload", move |event| {
        actions::commit_typing();
        if session.history.read_untracked().has_unsaved_work() {
            event.prevent_default();
        }
    });
    view! {
        <div
            class="app"
            class:empty=is_empty
            class:no-series=has_no_series
            class:none-shown=move || !has_shown.get()
            class:awaits-first=awaits_first
            class:wide-panel=move || ui.is_panel_wide.get() && !is_blank.get()
            class:series-open=move || ui.drawer.get() == Some(Drawer::Series)
            class:settings-open=move || ui.drawer.get() == Some(Drawer::Settings) && !is_blank.get()
        >
            <Toolbar />
            <SeriesList />
            <main>
                <Stage />
                {move || is_empty.get().then(Welcome)}
                <Glimpse />
                {move || ui.shows_meter.get().then(|| untrack(Meter))}
                <Messages />
            </main>
            <Panels />
            <StatusBar />
        </div>
        <Picker node=ui.file_picker label="Files to open" />
        <Picker node=ui.folder_picker label="Folder to open" of_folder=true />
        <DropVeil />
        <Dialogs />
    }
}

#[component]
fn Picker(node: NodeRef<Input>, label: &'static str, #[prop(optional)] of_folder: bool) -> impl IntoView {
    let session = session();
    let on_change = move |event| {
        let input = event_target::<web_sys::HtmlInputElement>(&event);
        let handed: Handed =
            input.files().iter().flat_map(|files| (0..files.length()).filter_map(|index| files.get(index))).collect();
        // Picking the same files again must be a change too.
        input.set_value("");
        if !handed.files.is_empty() {
            session.open_and_tell(async { handed });
        }
    };
    view! { <input node_ref=node type="file" multiple prop:webkitdirectory=of_folder hidden aria-label=label on:change=on_change /> }
}

/// Takes files that are dropped anywhere on the page.
#[component]
fn DropVeil() -> impl IntoView {
    let session = session();
    // Each element that the pointer crosses reports an entry and an exit.
    let depth = RwSignal::new(0u32);
    let with_files =
        |event: &ev::DragEvent| event.data_transfer().filter(|transfer| transfer.types().includes(&"Files".into(), 0));
    window_event_listener(ev::dragenter, move |event| *depth.write() += u32::from(with_files(&event).is_some()));
    window_event_listener(ev::dragleave, move |_| depth.update(|depth| *depth = depth.saturating_sub(1)));
    window_event_listener(ev::dragover, move |event| {
        with_files(&event).into_iter().for_each(|_| event.prevent_default())
    });
    window_event_listener(ev::drop, move |event| {
        depth.set(0);
        if let Some(transfer) = with_files(&event) {
            event.prevent_default();
            session.open_and_tell(files::dropped(&transfer));
        }
    });
    view! { <div class="drop-veil" hidden=move || depth.get() == 0>"Drop to open"</div> }
}
