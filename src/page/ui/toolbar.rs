//! The bar at the top.

use leptos::prelude::*;
use tomolens_analysis::measure::Kind;
use tomolens_analysis::synthetic::Phantom;
use tomolens_app::commands::id_of;
use tomolens_app::interface::Drawer;
use tomolens_app::tools::{MeasureTool, SegmentMode};
use tomolens_core::volume::Window;
use tomolens_formats::export::is_tilted;

use super::controls::{CommandIcon, CommandItem, Icon, IconButton, Menu, MenuItem, Symbol};
use super::layouts::LayoutMenu;
use super::{app, interface, segments};

#[component]
pub fn Toolbar() -> impl IntoView {
    let open_drawer = interface().drawer;
    let drawer = move |drawer, [symbol, folding]: [Symbol; 2], label: &'static str| {
        let toggle = move |_| open_drawer.update(|open| *open = Some(drawer).filter(|_| *open != Some(drawer)));
        view! {
            <span class="phone-only opens-drawer" class:needs-series=drawer == Drawer::Settings>
                <IconButton symbol label on_click=toggle />
            </span>
            <span class="wide-only needs-series">
                <CommandIcon
                    command=["fold-series-list", "fold-settings"][drawer as usize]
                    symbol=folding
                    label=format!("Fold the {} away", label.to_lowercase())
                    tip="Fold this panel away, or out. F folds both"
                />
            </span>
        }
    };
    let synthetic = |name| view! { <CommandItem command=id_of("open", name) label=name hint="Synthetic" /> };
    view! {
        <header class="toolbar">
            <span class="brand">
                <Icon symbol=Symbol::LOGO />
                "Tomolens"
            </span>
            {drawer(Drawer::Series, [Symbol::LIST, Symbol::LEFT_PANEL], "Series list")}
            <Menu label="Open" symbol=Symbol::FOLDER>
                <CommandItem command="open-folder" label="Folder…" />
                <CommandItem command="open-files" label="Files…" />
                {app()
                    .archives
                    .named
                    .get()
                    .map(|_| view! { <CommandItem command="open-archive" label="From the archive…" /> })}
                <CommandItem command="open-demo" label="The demo" />
                <hr />
                {synthetic("Metaballs")}
                {Phantom::ALL.map(|phantom| synthetic(phantom.name()))}
                <hr />
                <CommandItem command="close-all" label="Close all" />
            </Menu>
            <div class="group needs-series">
                <LayoutMenu />
            </div>
            <ToolButtons />
            <ToolMenus />
            <span class="spacer" />
            <UndoRedo />
            <SaveMenu />
            <PrivacyMenu />
            <span class="ends-right">
                <Menu label="Help" symbol=Symbol::HELP compact=true>
                    <CommandItem command="palette" label="Find a command…" />
                    <CommandItem command="help" label="Mouse and keys" />
                    <CommandItem command="performance" label="Performance" />
                    <CommandItem command="copy-diagnostics" label="Copy diagnostics" />
                </Menu>
            </span>
            {drawer(Drawer::Settings, [Symbol::SLIDERS, Symbol::RIGHT_PANEL], "Settings")}
        </header>
    }
}

#[component]
fn ToolButtons() -> impl IntoView {
    view! {
        <div class="group needs-series" role="group" aria-label="Tools">
            <CommandIcon
                command="tool-window"
                symbol=Symbol::WINDOW
                label="Window tool"
                tip="Window (W): drag across for contrast, up and down for brightness"
            />
            <span class="not-on-phone">
                <CommandIcon
                    command="tool-pan"
                    symbol=Symbol::PAN
                    label="Pan tool"
                    tip="Pan (P), or drag with the middle button"
                />
                <CommandIcon
                    command="tool-zoom"
                    symbol=Symbol::ZOOM
                    label="Zoom tool"
                    tip="Zoom (Z), or drag with the right button"
                />
            </span>
            <CommandIcon
                command="tool-crosshair"
                symbol=Symbol::CROSSHAIR
                label="Crosshair tool"
                tip="Crosshair (C), or click with Shift"
            />
            <span class="not-on-phone">
                <CommandIcon command="crop" symbol=Symbol::CROP label="Crop" tip="Crop the 3D view to a box" />
            </span>
        </div>
    }
}

#[component]
fn ToolMenus() -> impl IntoView {
    let app = app();
    let has_no_series = Memo::new(move |_| app.library.focused().is_none());
    let windows = move || {
        let (series, scale) = app.library.focused().map(|series| (series.clone(), series.scale()))?;
        let hint = |window: Window| format!("{} / {}", scale.number(window.width, 4), scale.number(window.center, 4));
        let item = |(label, window): (&'static str, Window)| {
            view! { <CommandItem command=id_of("window", label) label hint=hint(window) /> }
        };
        let own = (1..).zip(app.preferences.windows_for(&series)).map(|(number, (label, window))| {
            let (hint, setting) = (hint(window), series.set_window(window));
            view! {
                <MenuItem
                    command=format!("own-window-{number}")
                    label
                    hint
                    on_click=move |_| app.document.send(setting.clone())
                />
            }
        });
        Some(view! {
            {series.window_choices().into_iter().map(item).collect_view()}
            {own.collect_view()}
            <hr />
            <CommandItem command="keep-window" label="Keep this window…" />
        })
    };
    let item = |family, name| view! { <CommandItem command=id_of(family, name) label=name /> };
    view! {
        <div class="group needs-series not-on-phone">
            <Menu label="Window" disabled=has_no_series>
                {windows()}
            </Menu>
            <div class="tool-menu" class:in-hand=move || app.interface.has_in_hand(MeasureTool::ID)>
                <Menu label="Measure" disabled=has_no_series>
                    {item("measure", "Lesion")}
                    {Kind::OFFERED.map(|kind| item("measure", kind.name()))}
                </Menu>
            </div>
            <Menu label="Segment" disabled=Signal::derive(move || !app.segment_tool.state.can_take(SegmentMode::Brush))>
                {SegmentMode::all().map(|mode| item("segment", mode.name())).collect_view()}
            </Menu>
        </div>
    }
}

#[component]
fn UndoRedo() -> impl IntoView {
    let history = app().document.history;
    let undo = Memo::new(move |_| history.read().undo_label().map(|step| format!("Undo {step} (Ctrl+Z)")));
    let redo = Memo::new(move |_| history.read().redo_label().map(|step| format!("Redo {step} (Ctrl+Shift+Z)")));
    view! {
        <div class="group needs-series" role="group" aria-label="History">
            <CommandIcon command="undo" symbol=Symbol::UNDO label="Undo" tip=undo />
            <CommandIcon command="redo" symbol=Symbol::REDO label="Redo" tip=redo />
        </div>
    }
}

#[component]
fn SaveMenu() -> impl IntoView {
    let app = app();
    let surfaces = move || {
        let count = app.library.focused().map_or(0, |series| app.surfaces.visible(series.id).len());
        let (label, hint) =
            (if count > 1 { "Visible surfaces" } else { "Surface" }, app.surface_files.format.get().extension());
        view! { <CommandItem command="save-surfaces" label hint=hint.to_uppercase() /> }
    };
    let series = move || {
        let series = app.library.focused().filter(|_| app.library.all.read().len() > 1)?;
        Some(view! {
            <p class="menu-heading" aria-hidden="true">
                {app.library.names.of(series.id).abridged(false)}
            </p>
        })
    };
    let tilt = move || {
        let hint = if app.exports.keeps_tilt.get() { "On" } else { "Off" };
        let item = view! { <CommandItem command="keep-tilt" label="Keep the tilt as shear" hint is_switch=true /> };
        app.library.focused().filter(|series| is_tilted(series.volume.grid())).map(|_| item)
    };
    let storing = move || {
        app.library.focused().filter(|series| app.storing.takes_work_on(series))?;
        Some(view! {
            <hr />
            <CommandItem command="store-segments" label="Segments into the archive…" />
            <CommandItem command="store-report" label="Report into the archive…" />
            <CommandItem command="store-view" label="This view into the archive…" />
        })
    };
    view! {
        <div class="group needs-series ends-right">
            <Menu label="Save" symbol=Symbol::SAVE>
                <CommandItem command="save-workspace" label="Workspace" />
                <CommandItem command="save-workspace-with-images" label="Workspace with images" hint="Opens alone" />
                <CommandItem command="save-web-page" label="Web page…" hint="Needs no Tomolens" />
                <CommandItem command="report" label="Report…" hint="PDF, text or DICOM" />
                <CommandItem command="figure" label="Figure for a paper…" hint="PNG" />
                <hr />
                {surfaces()}
                {segments::save_items()}
                <CommandItem command="save-measurements" label="Measurements" hint="CSV" />
                <CommandItem command="save-3d-picture" label="3D picture…" hint="PNG" />
                <CommandItem command="save-turntable" label="Turntable video…" hint="MP4 or WebM" />
                <CommandItem command="save-flight" label="Flight between bookmarks…" hint="MP4 or WebM" />
                <hr />
                {series}
                <CommandItem command="save-volume" label="Volume" hint="NIfTI" />
                <CommandItem command="save-volume-nrrd" label="Series as NRRD" hint=".nrrd" />
                {(!app.redaction.is_on())
                    .then(|| view! { <CommandItem command="save-volume-dicom" label="Series as DICOM" hint=".zip" /> })}
                <CommandItem command="save-volume-de-identified" label="De-identified DICOM…" hint=".zip" />
                {tilt()}
                {storing()}
            </Menu>
        </div>
    }
}

#[component]
fn PrivacyMenu() -> impl IntoView {
    view! {
        <span class="ends-right">
            <Menu label="Privacy" symbol=Symbol::LOCK compact=true>
                <CommandItem
                    command="anonymous"
                    label="Anonymous mode"
                    hint=if app().redaction.is_on() { "On" } else { "Off" }
                    is_switch=true
                />
                <CommandItem command="choose-what-leaves" label="What an anonymous file holds…" />
                <hr />
                <CommandItem
                    command="keep-work"
                    label="Keep my work in this browser"
                    hint=if app().kept_work.is_on.get() { "On" } else { "Off" }
                    is_switch=true
                />
                <hr />
                <CommandItem command="begin-reading" label="Begin a blinded reading" />
                <CommandItem command="resume-reading" label="Go on with the reading" />
                <CommandItem command="save-reading-answers" label="Save the answers" hint="CSV" />
                <CommandItem command="save-reading-key" label="Save the key" hint="CSV, with names" />
            </Menu>
        </span>
    }
}
