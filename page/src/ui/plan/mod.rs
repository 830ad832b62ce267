//! Planning a needle or a resection: the panel, the pointer tools and the marks in the views.

mod figures;
mod needle;
mod overlay;
mod panel;
mod resection;

use std::cell::OnceCell;

use leptos::prelude::*;

use super::actions::{Action, action};
use super::marks::{Draft, List, Manner, Sketch};
use super::state::{Tab, Tool};
use crate::import::SeriesId;
use crate::plan::Needle;
use crate::workspace::Command;
use crate::workspace::plans::{Change, Plan, Puncture};
pub use figures::summary;
pub use overlay::overlay;
pub use panel::panel;

pub const ACTIONS: &[Action] = &[
    action("Stop planning", &["Escape"], |_, _| planning().escape()),
    action("Delete the plan", &["Delete", "Backspace"], |_, _| planning().list.remove_selected()),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Pen {
    /// Places a new needle.
    Needle,
    /// Adds strokes to the selected resection.
    Cut,
}

#[derive(Clone, Copy)]
struct Planning {
    list: List<Plan>,
    pen: RwSignal<Pen>,
    sketch: Sketch,
}

// Not a context, as keys are handled outside of any component.
thread_local!(static PLANNING: OnceCell<Planning> = const { OnceCell::new() });

fn planning() -> Planning {
    PLANNING.with(|cell| *cell.get_or_init(Planning::new))
}

/// Runs once, above every component: for contexts and effects.
pub fn start() {
    let planning @ Planning { list, pen, sketch } = planning();
    Effect::new(move || {
        list.ui.tool.track();
        pen.track();
        list.session.library.track();
        sketch.abandon();
    });
    Effect::new(move || {
        let has_cut =
            || list.selected.get().and_then(|id| list.get(id)).is_some_and(|it| it.content.resection().is_some());
        if planning.in_hand() == Some(Pen::Cut) && !has_cut() {
            planning.put_down();
        }
    });
}

impl Pen {
    fn manner(self) -> Manner {
        if self == Self::Needle { Manner::Points(2) } else { Manner::Stroke }
    }
}

impl Planning {
    fn new() -> Self {
        let sketch = Sketch::new(|draft| match planning().pen.get_untracked() {
            Pen::Needle => planning().keep_needle(&draft),
            Pen::Cut => planning().keep_stroke(&draft),
        });
        Self { list: List::new(Tab::Plan), pen: RwSignal::new(Pen::Needle), sketch }
    }

    fn in_hand(self) -> Option<Pen> {
        (self.list.ui.tool.get() == Tool::Plan).then(|| self.pen.get())
    }

    fn take(self, pen: Pen) {
        self.pen.set(pen);
        self.list.ui.tool.set(Tool::Plan);
    }

    fn put_down(self) {
        self.list.ui.tool.set(Tool::Window);
    }

    fn toggle(self, pen: Pen) {
        if self.in_hand() == Some(pen) { self.put_down() } else { self.take(pen) }
    }

    fn escape(self) {
        if self.in_hand().is_some() && !self.sketch.abandon() {
            self.put_down();
        }
    }

    /// With the applicator of the series' last needle.
    fn needle_through(self, series: SeriesId, points: &[glam::DVec3]) -> Option<Needle> {
        let last =
            self.list.session.with(|it| it.plans.of(series).filter_map(|it| it.content.puncture()).last().copied());
        let applicator = last.map(|last| last.needle.applicator).unwrap_or_default();
        Some(Needle { target: *points.first()?, entry: *points.get(1)?, applicator })
    }

    fn keep_needle(self, draft: &Draft) {
        let Some(needle) = self.needle_through(draft.series, &draft.points()) else { return };
        // The smallest segment at the target is the likeliest lesion.
        let mut around = self.list.session.structures(draft.series);
        around.retain(|it| it.grid.nearest_voxel(needle.target).is_some_and(|voxel| it.segment.mask.get(voxel)));
        let sized = around.iter().map(|it| (it.segment.mask.volume_ml(&it.grid), it.segment.id));
        let lesion = sized.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id);
        self.list.add(draft.series, Plan::Puncture(Puncture { needle, lesion }));
        self.put_down();
    }

    fn keep_stroke(self, draft: &Draft) {
        let Some((mut entry, band)) = self.list.selected_of(draft.series).zip(draft.page) else { return };
        // A click is no stroke, and no mistake either.
        let (Plan::Resection(resection), 2..) = (&mut entry.content, draft.placed_count()) else { return };
        match resection.cut.clone().with_stroke(&band, &draft.points()) {
            Ok(cut) => {
                let organ = self.list.session.structure(entry.series, resection.organ);
                resection.cut = match organ.filter(|_| resection.cut.strokes.is_empty()) {
                    Some(organ) => cut.sparing_most_of(&organ.segment.mask, &organ.grid),
                    None => cut,
                };
                entry.visible = true;
                self.list.session.send(Command::Plans(Change::Set(entry)));
            }
            Err(error) => self.list.session.fault("The stroke was left out", &error.to_string()),
        }
    }
}
