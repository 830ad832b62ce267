//! The bar at the top.

use leptos::prelude::*;

use super::actions;
use super::commands::{self, ActionItem};
use super::controls::{Icon, IconButton, Menu, MenuItem, Symbol};
use super::layouts::LayoutMenu;
use super::state::{Drawer, Tool};
use super::{design, exchange, measure, segments, session, surfaces, ui};
use crate::volume::Window;
use crate::web::Subject;
use crate::workspace::{Look, WINDOW_PRESETS};

#[component]
pub fn Toolbar() -> impl IntoView {
    let ui = ui();
    let drawer = move |drawer, symbol, label: &'static str| {
        let toggle = move |_| ui.drawer.update(|open| *open = Some(drawer).filter(|_| *open != Some(drawer)));
        view! { <span class="phone-only opens-drawer" class:needs-series=drawer == Drawer::Settings><IconButton symbol label on_click=toggle /></span> }
    };
    view! {
        <header class="toolbar">
            <span class="brand"><Icon symbol=Symbol::LOGO />"Tomolens"</span>
            {drawer(Drawer::Series, Symbol::LIST, "Series list")}
            <Menu label="Open" symbol=Symbol::FOLDER>
                <ActionItem action=commands::OPEN_FOLDER label="Folder…" />
                <ActionItem action=actions::OPEN_FILES label="Files…" />
                <ActionItem action=commands::OPEN_DEMO label="The demo" />
                {design::open_items()}
                <hr />
                <ActionItem action=commands::CLOSE_ALL label="Close all" />
            </Menu>
            <div class="group needs-series not-on-phone"><LayoutMenu /></div>
            <Tools />
            <span class="spacer" />
            <UndoRedo />
            <SaveMenu />
            <PrivacyMenu />
            <span class="ends-right">
                <Menu label="Help" symbol=Symbol::HELP compact=true>
                    <ActionItem action=actions::PALETTE label="Find a command…" />
                    <ActionItem action=actions::HELP label="Mouse and keys" />
                    <ActionItem action=actions::METER label="Performance" />
                    <ActionItem action=commands::DIAGNOSTICS label="Copy diagnostics" />
                </Menu>
            </span>
            {drawer(Drawer::Settings, Symbol::SLIDERS, "Settings")}
        </header>
    }
}

#[component]
fn Tools() -> impl IntoView {
    let (session, ui) = (session(), ui());
    let tool = move |tool, symbol, label: &'static str, tip: &'static str| {
        view! { <IconButton symbol label tip pressed=Signal::derive(move || ui.tool.get() == tool) on_click=move |_| ui.tool.set(tool) /> }
    };
    let subject = Memo::new(move |_| session.focused_subject());
    view! {
        <div class="group needs-series" role="group" aria-label="Tools">
            {tool(Tool::Window, Symbol::WINDOW, "Window tool", "Window (W): drag across for contrast, up and down for brightness")}
            <span class="not-on-phone">
                {tool(Tool::Pan, Symbol::PAN, "Pan tool", "Pan (P), or drag with the middle button")}
                {tool(Tool::Zoom, Symbol::ZOOM, "Zoom tool", "Zoom (Z), or drag with the right button")}
            </span>
            {tool(Tool::Crosshair, Symbol::CROSSHAIR, "Crosshair tool", "Crosshair (C), or click with Shift")}
            <span class="not-on-phone">
                <IconButton
                    symbol=Symbol::CROP
                    label="Crop"
                    tip="Crop the 3D view to a box"
                    pressed=Signal::derive(move || subject.get().is_some_and(|subject| subject.look.rendering.crop.is_some()))
                    disabled=Signal::derive(move || !(commands::CROP.suits)(session))
                    on_click=move |_| (commands::CROP.run)(session, ui)
                />
            </span>
        </div>
        <div class="group needs-series not-on-phone">
            <Menu label="Window" disabled=Signal::derive(move || subject.read().is_none())>
                {subject.get().iter().flat_map(|subject| window_choices(subject).into_iter().map(|choice| (choice, subject.scale()))).map(|((label, window), scale)| {
                    let hint = format!("{} / {}", scale.number(window.width, 4), scale.number(window.center, 4));
                    let choose = move |_| session.focused_subject().iter().for_each(|subject| actions::set_window(session, subject, window));
                    view! { <MenuItem label hint on_click=choose /> }
                }).collect_view()}
            </Menu>
            {measure::menu()}
            {segments::menu()}
        </div>
    }
}

/// The file's own window first.
pub fn window_choices(subject: &Subject) -> Vec<(&'static str, Window)> {
    let range = subject.volume.range();
    let presets = WINDOW_PRESETS.into_iter().filter(|_| subject.volume.info.is_hounsfield());
    let whole = Window::spanning(
        range.min.into(),
        f64::from(range.max).max(f64::from(range.min) + subject.histogram.bin_width),
    );
    let own = Look::file_window(&subject.volume).map(|window| ("From the file", window));
    let up_to_suv = [("SUV 0 to 5", 5.0), ("SUV 0 to 10", 10.0), ("SUV 0 to 20", 20.0)].into_iter();
    let factor = subject.volume.info.suv.factor();
    let uptakes = up_to_suv.filter_map(|(name, most)| Some((name, Window::spanning(0.0, most / factor?))));
    own.into_iter()
        .chain(presets)
        .chain(uptakes)
        .chain([("Automatic", subject.histogram.window()), ("Full range", whole)])
        .collect()
}

#[component]
fn UndoRedo() -> impl IntoView {
    let history = session().history;
    let [undo, redo] =
        [Memo::new(move |_| history.read().undo_label()), Memo::new(move |_| history.read().redo_label())];
    view! {
        <div class="group needs-series" role="group" aria-label="History">
            <IconButton
                symbol=Symbol::UNDO
                label="Undo"
                tip=Signal::derive(move || undo.get().map(|step| format!("Undo {step} (Ctrl+Z)")))
                disabled=Signal::derive(move || undo.get().is_none())
                on_click=move |_| history.write().undo()
            />
            <IconButton
                symbol=Symbol::REDO
                label="Redo"
                tip=Signal::derive(move || redo.get().map(|step| format!("Redo {step} (Ctrl+Shift+Z)")))
                disabled=Signal::derive(move || redo.get().is_none())
                on_click=move |_| history.write().redo()
            />
        </div>
    }
}

#[component]
fn SaveMenu() -> impl IntoView {
    view! {
        <div class="group needs-series ends-right">
            <Menu label="Save" symbol=Symbol::SAVE>
                <ActionItem action=actions::SAVE_WORKSPACE label="Workspace" />
                <ActionItem action=commands::SAVE_WITH_IMAGES label="Workspace with images" hint="Opens alone" />
                <ActionItem action=commands::SAVE_WEB_PAGE label="Web page…" hint="Needs no Tomolens" />
                <ActionItem action=commands::REPORT label="Report…" hint="Print or PDF" />
                <hr />
                {surfaces::save_items()}
                {exchange::save_items()}
                {measure::save_items()}
                <ActionItem action=commands::SAVE_VOLUME label="Volume" hint="NIfTI" />
                <ActionItem action=commands::SAVE_PICTURE label="3D picture…" hint="PNG" />
                <ActionItem action=commands::SAVE_TURNTABLE label="Turntable video…" hint="MP4 or WebM" />
            </Menu>
        </div>
    }
}

#[component]
fn PrivacyMenu() -> impl IntoView {
    let (session, ui) = (session(), ui());
    let items = move || {
        view! {
            <MenuItem
                label="Anonymous mode"
                hint=if session.is_veiled() { "On" } else { "Off" }
                checked=session.is_veiled()
                disabled=!(commands::ANONYMOUS.suits)(session)
                on_click=move |_| (commands::ANONYMOUS.run)(session, ui)
            />
            <hr />
            <ActionItem action=commands::BEGIN_READING label="Begin a blinded reading" />
            <ActionItem action=commands::RESUME_READING label="Go on with the reading" />
            <ActionItem action=commands::SAVE_ANSWERS label="Save the answers" hint="CSV" />
            <ActionItem action=commands::SAVE_KEY label="Save the key" hint="CSV, with names" />
        }
    };
    view! { <span class="ends-right"><Menu label="Privacy" symbol=Symbol::LOCK compact=true>{items()}</Menu></span> }
}
