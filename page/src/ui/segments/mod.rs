//! Segments: their panel and their pointer tools.

mod appearance;
mod kit;
mod options;
mod panel;
mod pointer;
mod previews;
mod refine;

use leptos::prelude::*;

use super::actions::{Action, action};
use super::commands::Choice;
use super::controls::{Menu, MenuItem};
use super::state::Ui;
use super::state::{Tab, Tool};
use super::{session, ui};
use crate::web::Session;
pub use kit::Kit;
use kit::Mode;
pub use panel::{labels, panel, table_check};
pub use pointer::overlay;

pub const ACTIONS: &[Action] = &[
    action("Grow a region", &["G"], |session, ui| Mode::Grow.take(session, ui)),
    action("Brush", &["B"], |session, ui| Mode::Brush.take(session, ui)),
    action("Eraser", &["E"], |session, ui| Mode::Eraser.take(session, ui)),
    action("Smaller brush", &["["], |_, ui| ui.kit.scale_brush(0.8)),
    action("Larger brush", &["]"], |_, ui| ui.kit.scale_brush(1.25)),
    action("Accept the preview, or close the outline", &["Enter"], |_, ui| ui.kit.accepted.notify()),
    action("Put the segment tool down", &["Escape"], |_, ui| Mode::put_down(ui)),
];

/// Runs once, above every component: for contexts and effects.
pub fn start() {
    let (session, ui) = (session(), ui());
    Effect::new(move || ui.kit.keep_to(&session.library.read()));
    // A tool is of no use without its options.
    Effect::new(move || {
        let is_in_sight = ui.tab.get() == Tab::Segment;
        let is_possible = |mode: Mode| session.focused_subject().is_some_and(|subject| mode.suits(&subject.volume));
        if Mode::in_hand(ui).is_some_and(|mode| !(is_in_sight && is_possible(mode))) {
            ui.tool.set(Tool::Window);
        }
    });
}

pub fn menu() -> impl IntoView {
    let (session, ui) = (session(), ui());
    let suits = move |mode: Mode| session.focused_subject().is_some_and(|subject| mode.suits(&subject.volume));
    view! {
        <Menu label="Segment" disabled=Signal::derive(move || !suits(Mode::Brush))>
            {Mode::ALL.map(|mode| view! {
                <MenuItem label=mode.name() hint=mode.key() disabled=!suits(mode) on_click=move |_| mode.take(session, ui) />
            })}
        </Menu>
    }
}

pub fn choices(session: Session, ui: Ui) -> impl Iterator<Item = Choice> {
    let suits = move |mode: &Mode| session.focused_subject().is_some_and(|subject| mode.suits(&subject.volume));
    let choice = move |mode: Mode| Choice::new(format!("Segment: {}", mode.name()), move || mode.take(session, ui));
    Mode::ALL.into_iter().filter(suits).map(choice)
}
