//! Measurements: their panel, their pointer tools and their marks in the views.

mod kinds;
mod overlay;
mod panel;
mod plots;
mod readings;
mod table;

use std::cell::OnceCell;

use glam::DVec3;
use leptos::prelude::*;

use super::actions::{Action, action};
use super::commands::Choice;
use super::controls::{Menu, MenuItem};
use super::marks::{Draft, List, Sketch};
use super::state::{Tab, Tool};
use crate::measure::{Kind, Shape};
use crate::workspace::measurements::Measurement;
pub use overlay::overlay;
pub use panel::panel;
use readings::Reading;
pub use table::{download as download_csv, save_items, table};

pub const ACTIONS: &[Action] = &[
    action("Measure a distance", &["D"], |_, _| measuring().take(Kind::Distance)),
    action("End the polyline", &["Enter"], |_, _| measuring().end_path()),
    action("Stop measuring", &["Escape"], |_, _| measuring().escape()),
    action("Delete the measurement", &["Delete", "Backspace"], |_, _| measuring().list.remove_selected()),
];

#[derive(Clone, Copy)]
struct Measuring {
    list: List<Measurement>,
    /// What is drawn while the tool is in hand.
    kind: RwSignal<Kind>,
    sketch: Sketch,
    /// Of every measurement, and last of the one that is being drawn.
    readings: Memo<Vec<Reading>>,
    /// Where on the selected line the pointer over its profile is.
    traced: RwSignal<Option<DVec3>>,
}

// Not a context, as keys are handled outside of any component.
thread_local!(static MEASURING: OnceCell<Measuring> = const { OnceCell::new() });

fn measuring() -> Measuring {
    MEASURING.with(|cell| *cell.get_or_init(Measuring::new))
}

/// Runs once, above every component: for contexts and effects.
pub fn start() {
    let Measuring { list, kind, sketch, .. } = measuring();
    Effect::new(move || {
        list.ui.tool.track();
        kind.track();
        list.session.library.track();
        sketch.abandon();
    });
}

impl Measuring {
    fn new() -> Self {
        let (list, kind) = (List::new(Tab::Measure), RwSignal::new(Kind::Distance));
        let sketch = Sketch::new(move |draft| keep(list, kind.get_untracked(), &draft));
        Self { list, kind, sketch, readings: readings::of_all(list.session, kind, sketch), traced: RwSignal::new(None) }
    }

    fn in_hand(self) -> Option<Kind> {
        (self.list.ui.tool.get() == Tool::Measure).then(|| self.kind.get())
    }

    fn take(self, kind: Kind) {
        self.kind.set(kind);
        self.list.ui.tool.set(Tool::Measure);
        if self.list.ui.tab.get_untracked() != Tab::Measure {
            self.list.ui.tab.set(Tab::Measure);
        }
    }

    fn end_path(self) {
        if self.in_hand() == Some(Kind::Polyline) {
            self.sketch.finish();
        }
    }

    fn escape(self) {
        if self.in_hand().is_some() && !self.sketch.abandon() {
            self.list.ui.tool.set(Tool::Window);
        }
    }

    fn reading(self, id: u32) -> Option<Reading> {
        self.readings.read().iter().find(|reading| reading.entry.id == id && !reading.is_draft).cloned()
    }
}

fn keep(list: List<Measurement>, kind: Kind, draft: &Draft) {
    let Some((shape, subject)) =
        Shape::through(kind, &draft.points(), draft.axes).zip(list.session.subject(draft.series))
    else {
        return;
    };
    let id = list.add(subject.id, Measurement { shape, turns: subject.look.turns });
    list.to_be_named.set(id.filter(|_| kind == Kind::Arrow));
}

pub fn menu() -> impl IntoView {
    let measuring = measuring();
    let item = move |kind: Kind| {
        view! { <MenuItem label=kind.name() hint=if kind == Kind::Distance { "D" } else { "" } on_click=move |_| measuring.take(kind) /> }
    };
    view! {
        <div class="tool-menu" class:in-hand=move || measuring.in_hand().is_some()>
            <Menu label="Measure" disabled=Signal::derive(move || measuring.list.session.focused_subject().is_none())>
                {Kind::ALL.map(item)}
            </Menu>
        </div>
    }
}

pub fn choices() -> impl Iterator<Item = Choice> {
    let measuring = measuring();
    Kind::ALL
        .into_iter()
        .map(move |kind| Choice::new(format!("Measure: {}", kind.name()), move || measuring.take(kind)))
}
