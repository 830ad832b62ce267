//! Placing the points of something new, by clicks or by a drag. It enters the workspace only when it is complete.

use glam::{DVec2, DVec3};
use leptos::prelude::*;

use super::Picker;
use crate::import::SeriesId;
use crate::measure::{Band, MOST_POINTS};
use crate::ui::controls::Input;

/// Less than this is a click, not a drag.
const CLICK_PX: f64 = 4.0;
const STROKE_STEP_PX: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// So many, each in any view.
    Points(usize),
    /// Points until a double-click.
    Path,
    /// Two, in one slice view.
    Corners,
    /// One drag in a slice view.
    Stroke,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Draft {
    pub series: SeriesId,
    /// The slice on which it began; `None` for the 3D view.
    pub page: Option<Band>,
    pub axes: [DVec3; 2],
    view: usize,
    placed: Vec<DVec3>,
    pointer: Option<DVec3>,
}

impl Draft {
    /// The last may still follow the pointer.
    pub fn points(&self) -> Vec<DVec3> {
        self.placed.iter().copied().chain(self.pointer).collect()
    }

    pub fn placed_count(&self) -> usize {
        self.placed.len()
    }
}

#[derive(Clone, Copy)]
pub struct Sketch {
    pub draft: RwSignal<Option<Draft>>,
    on_finish: Callback<Draft>,
}

impl Sketch {
    pub fn new(on_finish: impl Fn(Draft) + Send + Sync + 'static) -> Self {
        Self { draft: RwSignal::new(None), on_finish: Callback::new(on_finish) }
    }

    /// Whether there was anything to give up.
    pub fn abandon(self) -> bool {
        self.draft.write().take().is_some()
    }

    pub fn finish(self) {
        let draft = self.draft.write().take();
        draft.into_iter().for_each(|draft| self.on_finish.run(Draft { pointer: None, ..draft }));
    }

    /// Whether it takes the input. In 3D it takes only clicks, so that a drag still turns the view.
    pub fn hear(self, picker: Picker, manner: Manner, input: Input) -> bool {
        let is_slice = picker.sight.read_untracked().band.is_some();
        let is_in_one_view = matches!(manner, Manner::Corners | Manner::Stroke);
        let is_begun = self.draft.read_untracked().as_ref().is_some_and(|draft| {
            draft.series == picker.viewport.bound.now().id && !(is_in_one_view && draft.view != picker.viewport.index)
        });
        match input {
            _ if is_in_one_view && !is_slice => return false,
            Input::Press(drag) if is_slice => picker.pick(drag.at, move |point| {
                self.point_to(picker, point, !is_begun || manner == Manner::Stroke);
                if !is_begun && manner != Manner::Points(1) {
                    self.place(picker, manner);
                }
            }),
            Input::Drag(drag) if is_slice && is_begun => self.follow(picker, manner, drag.at),
            Input::Hover(Some(px)) if is_begun && manner != Manner::Stroke => self.follow(picker, manner, px),
            Input::Release(_) if is_begun && manner == Manner::Stroke => self.finish(),
            Input::Release(_) if is_slice && is_begun => self.place(picker, manner),
            Input::Release(drag) if !is_slice && drag.at.distance(drag.start) < CLICK_PX => {
                picker.pick(drag.at, move |point| {
                    // An earlier click may have been answered since this one was made.
                    let series = self.draft.read_untracked().as_ref().map(|draft| draft.series);
                    self.point_to(picker, point, series != Some(picker.viewport.bound.now().id));
                    self.place(picker, manner);
                });
            }
            Input::DoubleClick(drag) if manner == Manner::Path => picker.pick(drag.at, move |_| self.finish()),
            Input::DoubleClick(_) => {}
            _ => return false,
        }
        true
    }

    fn point_to(self, picker: Picker, pointer: Option<DVec3>, begins: bool) {
        let (sight, viewport) = (picker.sight.get_untracked(), picker.viewport);
        let (series, view, axes) = (viewport.bound.now().id, viewport.index, sight.projection.axes());
        match &mut *self.draft.write() {
            Some(draft) if !begins => draft.pointer = pointer,
            draft if begins && pointer.is_some() => {
                *draft = Some(Draft { series, page: sight.page, axes, view, placed: Vec::new(), pointer });
            }
            _ => {}
        }
    }

    fn follow(self, picker: Picker, manner: Manner, px: DVec2) {
        picker.follow(px, move |point| {
            self.point_to(picker, point, false);
            if manner == Manner::Stroke {
                self.place(picker, manner);
            }
        });
    }

    /// Fixes the point under the pointer, unless that has not left the last one.
    fn place(self, picker: Picker, manner: Manner) {
        let (projection, least_px) = (
            picker.sight.read_untracked().projection,
            if manner == Manner::Stroke { STROKE_STEP_PX } else { CLICK_PX },
        );
        let count = self.draft.write().as_mut().map(|Draft { placed, pointer, .. }| {
            let is_apart = |point: &mut DVec3| {
                placed.last().is_none_or(|last| last.distance(*point) >= least_px * projection.mm_per_px(*last))
            };
            let point = pointer.take_if(is_apart);
            placed.extend(point);
            placed.len()
        });
        let wanted = match manner {
            Manner::Points(count) => count,
            Manner::Corners => 2,
            Manner::Path => MOST_POINTS,
            Manner::Stroke => usize::MAX,
        };
        if count >= Some(wanted) {
            self.finish();
        }
    }
}
