//! What keys do. With `commands.rs`, this is the list from which the help sheet, the palette and the menus are made.

use glam::{DVec2, DVec3};
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::KeyboardEvent;

use super::state::{Sheet, Tool, Ui};
use super::{design, measure, plan, segments, surfaces};
use crate::import::SeriesId;
use crate::view::{Camera, Navigation, Plane};
use crate::volume::Window;
use crate::web::{Session, Subject};
use crate::workspace::{Command, Edit, ViewKind, WINDOW_PRESETS, Workspace};

pub struct Action {
    pub label: &'static str,
    /// As `KeyboardEvent.key` names them, letters in upper case, after `Ctrl+` and `Shift+`.
    pub keys: &'static [&'static str],
    pub run: fn(Session, Ui),
    /// Whether it can act on what is open now. If not, menus grey it out and the palette leaves it out.
    pub suits: fn(Session) -> bool,
}

impl Action {
    pub const fn when(self, suits: fn(Session) -> bool) -> Self {
        Self { suits, ..self }
    }

    pub const fn always(self) -> Self {
        self.when(|_| true)
    }
}

/// It suits while a series is in hand.
pub const fn action(label: &'static str, keys: &'static [&'static str], run: fn(Session, Ui)) -> Action {
    Action { label, keys, run, suits: |session| session.focused_subject().is_some() }
}

pub const OPEN_FILES: Action = action("Open files", &["Ctrl+O"], |_, ui| pick(ui.file_picker)).always();
pub const SAVE_WORKSPACE: Action = action("Save the workspace", &["Ctrl+S"], |session, _| {
    commit_typing();
    session.save_workspace(false);
});
pub const RESET_VIEWS: Action = action("Reset the views", &["Space"], |session, _| session.send(Command::ResetViews));
pub const PALETTE: Action = action("Find a command", &["Ctrl+K"], |_, ui| ui.sheet.set(Some(Sheet::Palette))).always();
pub const METER: Action =
    action("Performance", &["I"], |_, ui| ui.shows_meter.update(|shows| *shows = !*shows)).always();
pub const HELP: Action = action("Mouse and keys", &["?"], |_, ui| ui.sheet.set(Some(Sheet::Help))).always();

pub const GENERAL: &[Action] = &[
    OPEN_FILES,
    SAVE_WORKSPACE,
    action("Undo", &["Ctrl+Z"], |session, _| session.history.write().undo()),
    action("Redo", &["Ctrl+Shift+Z", "Ctrl+Y"], |session, _| session.history.write().redo()),
    action("Window tool", &["W"], |_, ui| ui.tool.set(Tool::Window)),
    action("Pan tool", &["P"], |_, ui| ui.tool.set(Tool::Pan)),
    action("Zoom tool", &["Z"], |_, ui| ui.tool.set(Tool::Zoom)),
    action("Crosshair tool", &["C"], |_, ui| ui.tool.set(Tool::Crosshair)),
    action("Soft tissue window", &["1"], |session, _| window_preset(session, 0)),
    action("Lung window", &["2"], |session, _| window_preset(session, 1)),
    action("Bone window", &["3"], |session, _| window_preset(session, 2)),
    action("Brain window", &["4"], |session, _| window_preset(session, 3)),
    action("The file's window", &["0"], |session, _| reset_window(session)),
    action("Previous slice; in 3D, turn up", &["ArrowUp"], |session, _| step(session, 0.0, -1.0)),
    action("Next slice; in 3D, turn down", &["ArrowDown"], |session, _| step(session, 0.0, 1.0)),
    action("Previous phase; in 3D, turn left", &["ArrowLeft"], |session, _| step(session, -1.0, 0.0)),
    action("Next phase; in 3D, turn right", &["ArrowRight"], |session, _| step(session, 1.0, 0.0)),
    action("Ten slices back", &["PageUp"], |session, _| step(session, 0.0, -10.0)),
    action("Ten slices on", &["PageDown"], |session, _| step(session, 0.0, 10.0)),
    action("Turn the crosshair's arms left", &["["], |session, _| turn_arms(session, -1.0)),
    action("Turn the crosshair's arms right", &["]"], |session, _| turn_arms(session, 1.0)),
    action("Cine: play through the slices", &["K"], |_, ui| ui.shows_cine.update(|shows| *shows = !*shows)),
    action("Maximise or restore the view", &["M"], |session, _| toggle_maximized(session, session.focused_view())),
    RESET_VIEWS,
    action("DICOM tags", &["T"], |_, ui| ui.sheet.set(Some(Sheet::Tags))),
    PALETTE,
    METER,
    HELP,
];

/// Each checks that it is meant, as by its tool being in hand, so that several can share a key.
pub const OF_TOOLS: [&[Action]; 5] =
    [measure::ACTIONS, segments::ACTIONS, plan::ACTIONS, surfaces::ACTIONS, design::ACTIONS];

/// These come first while the focused view flies.
pub const FLIGHT: &[Action] = &[
    action("Forwards", &["W"], |session, _| fly(session, -DVec3::Z)),
    action("Backwards", &["S"], |session, _| fly(session, DVec3::Z)),
    action("Left", &["A"], |session, _| fly(session, -DVec3::X)),
    action("Right", &["D"], |session, _| fly(session, DVec3::X)),
    action("Up", &["R"], |session, _| fly(session, DVec3::Y)),
    action("Down", &["F"], |session, _| fly(session, -DVec3::Y)),
    action("Roll left", &["Q"], |session, _| turn(session, 0.0, 0.0, -1.0)),
    action("Roll right", &["E"], |session, _| turn(session, 0.0, 0.0, 1.0)),
];

pub fn on_key(session: Session, ui: Ui, event: &KeyboardEvent) {
    let control = event.ctrl_key() || event.meta_key();
    let name = match event.key() {
        key if key == " " => "Space".into(),
        key if key.chars().count() == 1 => key.to_uppercase(),
        key => key,
    };
    // A control keeps the keys that it uses itself.
    let keeps = match name.as_str() {
        "Space" => "input, select, summary, button:focus-visible",
        "Enter" => "input:not([type=range], [type=checkbox]), select, summary, button:focus-visible",
        _ if name.starts_with("Arrow") || name.starts_with("Page") => "input, select",
        _ if control => "input[type=text], input[type=search]",
        _ => "select, input[type=text], input[type=number], input[type=search]",
    };
    let is_kept = event.target().and_then(|target| target.dyn_into::<web_sys::Element>().ok()?.matches(keeps).ok());
    let is_in_dialog = matches!(document().query_selector("dialog[open]"), Ok(Some(_)));
    if is_in_dialog || is_kept == Some(true) || event.default_prevented() || event.alt_key() {
        return;
    }
    let key = format!(
        "{}{}{name}",
        if control { "Ctrl+" } else { "" },
        if control && event.shift_key() { "Shift+" } else { "" }
    );
    let flight =
        if focused_camera(session).is_some_and(|camera| camera.navigation == Navigation::Fly) { FLIGHT } else { &[] };
    let is_pressed = |action: &&Action| action.keys.contains(&key.as_str());
    let general = flight.iter().chain(GENERAL).find(is_pressed);
    let of_tools = OF_TOOLS.into_iter().flatten().filter(is_pressed).filter(|_| general.is_none());
    for action in general.into_iter().chain(of_tools) {
        if name != "Enter" {
            event.prevent_default();
        }
        (action.run)(session, ui);
    }
}

/// A field reports its text when it loses the focus.
pub fn commit_typing() {
    _ = document().active_element().and_then(|field| field.dyn_into::<web_sys::HtmlElement>().ok()?.blur().ok());
}

pub fn pick(picker: NodeRef<leptos::html::Input>) {
    picker.get_untracked().inspect(|picker| picker.click());
}

/// Closes one series, or all. What was made on it goes too, so that unsaved work is asked about first.
pub fn close(session: Session, ui: Ui, series: Option<SeriesId>) {
    if session.history.read_untracked().has_unsaved_work_on(series) {
        return ui.sheet.set(Some(Sheet::Closing(series)));
    }
    session.close(series);
}

fn turn_arms(session: Session, degrees: f64) {
    let kind = session.with(|workspace| workspace.view(session.focused_view()).kind);
    if let (Some(subject), ViewKind::Slice(view)) = (session.focused_subject(), kind)
        && view.plane != Plane::Acquired
    {
        let normal = subject.frame(&view, DVec2::ONE).normal();
        session.edit(subject.id, Edit::Turns(subject.look.turns.turned(view.plane, normal, degrees.to_radians())));
    }
}

pub fn toggle_maximized(session: Session, view: usize) {
    session
        .send(Command::Maximize(session.with(|workspace: &Workspace| workspace.maximized.is_none()).then_some(view)));
}

pub fn set_window(session: Session, subject: &Subject, window: Window) {
    session.edit(subject.id, Edit::Window(subject.look.windowed_slice(&subject.volume), window));
}

fn reset_window(session: Session) {
    if let Some(subject) = session.focused_subject() {
        session.edit(subject.id, Edit::ResetWindows(subject.first_window()));
    }
}

fn window_preset(session: Session, index: usize) {
    if let Some(subject) = session.focused_subject().filter(|subject| subject.volume.info.is_hounsfield()) {
        set_window(session, &subject, WINDOW_PRESETS[index].1);
    }
}

/// Turns pages; where there is only one, as in a cine loop, phases.
pub fn page(session: Session, subject: &Subject, plane: Plane, by: isize) {
    let (pages, crosshair) = (subject.pages(plane), subject.look.crosshair);
    if pages.count() == 1 {
        return step_phase(session, subject, by);
    }
    session
        .edit(subject.id, Edit::Crosshair(pages.onto(pages.index_at(crosshair).saturating_add_signed(by), crosshair)));
}

fn step_phase(session: Session, subject: &Subject, by: isize) {
    session.edit(
        subject.id,
        Edit::Phase(subject.look.phase.saturating_add_signed(by).min(subject.volume.phase_count() - 1)),
    );
}

fn step(session: Session, right: f64, down: f64) {
    let Some(subject) = session.focused_subject() else { return };
    match session.with(|workspace| workspace.view(session.focused_view()).kind) {
        ViewKind::Space(_) => turn(session, right, down, 0.0),
        ViewKind::Slice(_) if right != 0.0 => step_phase(session, &subject, right as isize),
        ViewKind::Slice(view) => page(session, &subject, view.plane, down as isize),
    }
}

fn focused_camera(session: Session) -> Option<Camera> {
    let ViewKind::Space(camera) = session.with(|workspace| workspace.view(session.focused_view()).kind) else {
        return None;
    };
    Some(camera)
}

fn turn(session: Session, yaw: f64, pitch: f64, roll: f64) {
    let [yaw, pitch, roll] = [yaw, pitch, roll].map(|steps| (5.0 * steps).to_radians());
    if let Some(camera) = focused_camera(session) {
        session.send(Command::SetView(session.focused_view(), ViewKind::Space(camera.turned(yaw, pitch, roll))));
    }
}

/// `voxels` are along the view's right, up and backwards.
pub fn fly(session: Session, voxels: DVec3) {
    let Some((subject, camera)) = session.focused_subject().zip(focused_camera(session)) else { return };
    let step_mm = 1.5 * subject.volume.grid().lattice().spacing_mm().min_element();
    let (point, bounds) = (subject.look.crosshair + camera.patient_from_view * voxels * step_mm, subject.bounds());
    session.edit(subject.id, Edit::Crosshair(point.clamp(bounds.min, bounds.max)));
}

pub fn toggle_crop(session: Session, ui: Ui) {
    let Some(subject) = session.focused_subject() else { return };
    let mut rendering = subject.look.rendering;
    rendering.crop = rendering.crop.is_none().then(|| subject.bounds());
    ui.shows_cut_handles.set(true);
    session.edit(subject.id, Edit::Rendering(rendering.into()));
}
