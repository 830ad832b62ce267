//! The page's frame, and the ways in which files get into it.

use futures::FutureExt;
use leptos::ev;
use leptos::prelude::*;
use tomolens_app::interface::{AREAS, Drawer};
use tomolens_app::platform::Chooser;
use tomolens_app::reactive::spawn;
use tomolens_document::workspace::Workspace;

use super::deferred::deferred;
use super::dialogs::Dialogs;
use super::first_slice::FirstSlice;
use super::keys::on_key;
use super::messages::Messages;
use super::meter::Meter;
use super::panels::Panels;
use super::records::Reader;
use super::series_list::SeriesList;
use super::status::StatusBar;
use super::toolbar::Toolbar;
use super::views::Stage;
use super::welcome::Welcome;
use super::{app, interface};
use crate::browser::{chooser_id, dropped, dropped_of};

#[component]
pub fn Frame() -> impl IntoView {
    let (app, interface) = (app(), interface());
    // While it opens, the page has the shape in which the images will come. A frame for that alone would delay the
    // first.
    let is_empty = Memo::new(move |_| {
        app.library.all.read().is_empty()
            && app.records.listed().is_empty()
            && (app.opening.count.get() == 0 || app.opening.awaits_first_slice.get())
    });
    // What is of no use yet stays unpainted: without a graphics card, it would hold up the first slice and the reading.
    let has_no_series = Memo::new(move |_| app.library.all.read().is_empty());
    let is_blank = Memo::new(move |_| app.document.with(Workspace::is_blank));
    // The controls stay when the views turn blank again, as Undo can make them.
    let has_shown =
        Memo::new(move |had: Option<&bool>| !is_blank.get() || (had == Some(&true) && !has_no_series.get()));
    let awaits_first = Memo::new(move |_| app.opening.count.get() > 0 && is_blank.get());
    let is_folded = move |drawer: Drawer| interface.is_folded.get()[drawer as usize] || app.bookmarks.is_talking();
    window_event_listener(ev::keydown, move |event| on_key(app, &event));
    window_event_listener_untyped("beforeprint", move |_| app.platform.system.commit_typing());
    window_event_listener_untyped("beforeunload", move |event| {
        app.platform.system.commit_typing();
        interface.apply_held_back();
        if app.document.history.read_untracked().has_unsaved_work() {
            event.prevent_default();
        }
    });
    view! {
        <div
            class="app"
            data-hidden=move || interface.hidden.read().join(" ")
            class:empty=is_empty
            class:no-series=has_no_series
            class:none-shown=move || !has_shown.get()
            class:awaits-first=awaits_first
            class:wide-panel=move || interface.is_panel_wide.get() && !is_blank.get()
            class:series-folded=move || is_folded(Drawer::Series)
            class:settings-folded=move || is_folded(Drawer::Settings) && app.records.chosen().is_none()
            class:series-open=move || interface.drawer.get() == Some(Drawer::Series)
            class:settings-open=move || interface.drawer.get() == Some(Drawer::Settings) && !is_blank.get()
        >
            <Toolbar />
            {deferred(|| untrack(SeriesList))}
            <main>
                <Stage />
                {move || is_empty.get().then(Welcome)}
                <FirstSlice />
                {move || interface.shows_meter.get().then(|| untrack(Meter))}
                <Messages />
            </main>
            <Panels />
            {deferred(|| untrack(Reader))}
            <StatusBar />
        </div>
        <Picker chooser=Chooser::Files label="Files to open" />
        <Picker chooser=Chooser::Folder label="Folder to open" />
        <DropOverlay />
        <style>{hiding_style}</style>
        {deferred(|| untrack(Dialogs))}
    }
}

/// Hides the controls of the commands that a host page has named, and a menu of such a name.
fn hiding_style() -> String {
    let rule = |name: &String| {
        let controls = format!("[data-command|=\"{name}\"], .toolbar .menu[data-setting=\"{name}\" i]");
        format!("{controls} {{ display: none !important; }}")
    };
    interface().hidden.read().iter().filter(|name| !AREAS.contains(&name.as_str())).map(rule).collect()
}

#[component]
fn Picker(chooser: Chooser, label: &'static str) -> impl IntoView {
    let app = app();
    let on_change = move |event| {
        let input = event_target::<web_sys::HtmlInputElement>(&event);
        let dropped =
            dropped_of(input.files().iter().flat_map(|files| (0..files.length()).filter_map(|index| files.get(index))));
        // Picking the same files again must be a change too.
        input.set_value("");
        if !dropped.files.is_empty() {
            app.opening.start(dropped);
        }
    };
    view! {
        <input
            id=chooser_id(chooser)
            type="file"
            multiple
            prop:webkitdirectory=chooser == Chooser::Folder
            hidden
            aria-label=label
            on:change=on_change
        />
    }
}

/// Takes files that are dropped anywhere on the page.
#[component]
fn DropOverlay() -> impl IntoView {
    let app = app();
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
            spawn(dropped(&transfer).map(|files| app.opening.start(files)));
        }
    });
    view! {
        <div class="drop-overlay" hidden=move || depth.get() == 0>
            "Drop to open"
        </div>
    }
}
