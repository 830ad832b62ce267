//! Surfaces: their panel, and their marks in the views.

mod appearance;
mod figures;
mod level;
mod marks;
mod panel;
mod placing;
mod saving;
mod stages;

use leptos::prelude::*;

use super::actions::{Action, action};
use super::state::{Tab, Tool, Ui};
use super::{session, ui};
pub use level::next as next_level;
pub use marks::{legends, overlay};
pub use panel::panel;
pub use saving::{choices, save_items};

pub const ACTIONS: &[Action] = &[action("Stop picking a part", &["Escape"], |_, ui| stop_picking(ui))];

/// Runs once, above every component: for contexts and effects.
pub fn start() {
    let (session, ui) = (session(), ui());
    provide_context(saving::Choice::default());
    let watched = Memo::new(move |_| {
        let series = (ui.tab.get() == Tab::Surface).then(|| session.focused_subject())??.id;
        Some(session.chosen_surface(series)?.id)
    });
    Effect::new(move || {
        session.watch_surface(watched.get());
        // A part is picked for the surface that is on show.
        stop_picking(ui);
    });
}

fn stop_picking(ui: Ui) {
    if ui.tool.get_untracked() == Tool::Surface {
        ui.tool.set(Tool::Window);
    }
}
