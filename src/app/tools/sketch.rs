//! Placing the points of something new, by clicks or by a drag. It enters the workspace only when it is complete.

use std::cell::OnceCell;

use glam::DVec3;
use tomolens_analysis::measure::{Band, MOST_POINTS};
use tomolens_core::ids::SeriesId;

use super::{Placing, Sight};
use crate::reactive::*;
use crate::views::{CLICK_PX, Input, Viewport};

const STROKE_STEP_PX: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    /// So many, each in any view.
    Points(usize),
    /// Points until a double-click.
    Path,
    /// Two, in one slice view.
    Corners,
    /// So many lines in one slice view, each by a drag or by two clicks.
    Lines(usize),
    /// One drag in a slice view.
    Stroke,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Draft {
    pub series: SeriesId,
    /// The slice on which it began; `None` for the 3D view.
    pub page: Option<Band>,
    pub axes: [DVec3; 2],
    pub view: usize,
    /// No point was placed in another view.
    is_in_one_view: bool,
    /// The view in which the pointer is.
    pointer_view: usize,
    placed: Vec<DVec3>,
    pointer: Option<DVec3>,
}

impl Draft {
    /// The last may still follow the pointer.
    pub fn points(&self) -> Vec<DVec3> {
        self.placed.iter().copied().chain(self.pointer).collect()
    }

    pub fn is_in_one_view(&self) -> bool {
        self.is_in_one_view && (self.pointer.is_none() || self.pointer_view == self.view)
    }

    pub fn placed_count(&self) -> usize {
        self.placed.len()
    }

    /// A straight drag would give two corners no area, so it is taken to go through the middle of a square.
    fn widen(&mut self, least_mm: f64) {
        let [from, to] = &mut self.placed[..] else { return };
        let (diagonal, [right, down]) = (*to - *from, self.axes);
        for (along, across) in [(right, down), (down, right)] {
            if diagonal.dot(across).abs() < least_mm {
                let half = across * (diagonal.dot(along).abs() - diagonal.dot(across)) / 2.0;
                return (*from, *to) = (*from - half, *to + half);
            }
        }
    }
}

type OnFinish = Box<dyn Fn(Draft)>;

#[derive(Default)]
pub struct Sketch {
    pub draft: RwSignal<Option<Draft>>,
    on_finish: Local<OnceCell<OnFinish>>,
    /// The press that is under way has begun the draft.
    is_new: Local<Cell<bool>>,
    /// A click in 3D means the point so far behind what it meets.
    pub(super) depth_mm: Local<Cell<f64>>,
}

/// Where one piece of input was made, which stays the same while its point is being picked.
#[derive(Clone, Copy)]
struct Origin {
    series: SeriesId,
    view: usize,
    sight: Sight,
    manner: Manner,
}

impl Sketch {
    /// A draft is given up whenever anything that `track` reads changes.
    pub(super) fn start(&'static self, track: impl Fn() + 'static, on_finish: impl Fn(Draft) + 'static) {
        _ = self.on_finish.set(Box::new(on_finish));
        Effect::new(move || {
            track();
            self.abandon();
        });
    }

    /// Whether there was anything to give up.
    pub fn abandon(&self) -> bool {
        self.draft.write().take().is_some()
    }

    pub fn finish(&self) {
        let draft = self.draft.write().take();
        if let Some((draft, on_finish)) = draft.zip(self.on_finish.get()) {
            on_finish(Draft { pointer: None, ..draft });
        }
    }

    /// Whether it takes the input. In 3D it takes only clicks, so that a drag still turns the view.
    pub(super) fn hear(&'static self, viewport: &Viewport, manner: Manner, input: Input) -> bool {
        let origin = Origin { series: viewport.series.id, view: viewport.index, sight: viewport.into(), manner };
        let (is_slice, is_in_one_view) =
            (origin.sight.band.is_some(), matches!(manner, Manner::Corners | Manner::Lines(_) | Manner::Stroke));
        let is_own = |draft: &Draft| draft.series == origin.series && !(is_in_one_view && draft.view != origin.view);
        let is_begun = self.draft.read_untracked().as_ref().is_some_and(is_own);
        let follow = |px| {
            viewport.follow(px, move |point| {
                self.point_to(origin, point, false);
                if manner == Manner::Stroke {
                    self.place(origin);
                }
            })
        };
        match input {
            _ if is_in_one_view && !is_slice => return false,
            Input::Press(drag) if is_slice => viewport.pick(drag.at, move |point| {
                self.is_new.set(!is_begun || manner == Manner::Stroke);
                self.point_to(origin, point, !is_begun || manner == Manner::Stroke);
                let begins_line = matches!(manner, Manner::Lines(_))
                    && self.draft.read_untracked().as_ref().is_some_and(|draft| draft.placed.len() % 2 == 0);
                if begins_line || (!is_begun && manner != Manner::Points(1)) {
                    self.place(origin);
                }
            }),
            Input::Drag(drag) if is_slice && is_begun => follow(drag.at),
            Input::Hover(Some(px)) if is_begun && manner != Manner::Stroke => follow(px),
            Input::Release(_) if is_begun && manner == Manner::Stroke => self.finish(),
            Input::Release(_) if is_slice && is_begun => {
                self.is_new.set(false);
                self.place(origin);
            }
            Input::Release(drag) if !is_slice && drag.is_click() => viewport.pick(drag.at, move |point| {
                let [right, down] = origin.sight.projection.axes();
                let point = point.map(|point| point + right.cross(down) * self.depth_mm.get());
                // An earlier click may have been answered since this one was made.
                let series = self.draft.read_untracked().as_ref().map(|draft| draft.series);
                self.point_to(origin, point, series != Some(origin.series));
                self.place(origin);
            }),
            Input::DoubleClick(drag) if manner == Manner::Path => viewport.pick(drag.at, |_| self.finish()),
            Input::DoubleClick(_) => {}
            _ => return false,
        }
        true
    }

    fn point_to(&self, Origin { series, view, sight, manner }: Origin, pointer: Option<DVec3>, begins: bool) {
        // A path in another series is complete at any point.
        if begins && pointer.is_some() && manner == Manner::Path {
            self.finish();
        }
        match &mut *self.draft.write() {
            Some(draft) if !begins => (draft.pointer, draft.pointer_view) = (pointer, view),
            draft if begins && pointer.is_some() => {
                let (page, axes) = (sight.page, sight.projection.axes());
                *draft = Some(Draft {
                    series,
                    page,
                    axes,
                    view,
                    is_in_one_view: true,
                    pointer_view: view,
                    placed: Vec::new(),
                    pointer,
                });
            }
            _ => {}
        }
    }

    /// Fixes the point under the pointer, unless that has not left the last one.
    fn place(&self, Origin { sight, manner, .. }: Origin) {
        let least_px = if manner == Manner::Stroke { STROKE_STEP_PX } else { CLICK_PX };
        let count =
            self.draft.write().as_mut().map(|Draft { placed, pointer, view, pointer_view, is_in_one_view, .. }| {
                let is_apart = |point: &mut DVec3| {
                    placed
                        .last()
                        .is_none_or(|last| last.distance(*point) >= least_px * sight.projection.mm_per_px(*last))
                };
                let point = pointer.take_if(is_apart);
                *is_in_one_view &= point.is_none() || view == pointer_view;
                placed.extend(point);
                placed.len()
            });
        let wanted = match manner {
            Manner::Points(count) => count,
            Manner::Corners => 2,
            Manner::Lines(count) => 2 * count,
            Manner::Path => MOST_POINTS,
            Manner::Stroke => usize::MAX,
        };
        if count >= Some(wanted) {
            if let Some(draft) = self.draft.write().as_mut().filter(|_| manner == Manner::Corners) {
                draft.widen(CLICK_PX * sight.projection.mm_per_px(draft.placed[0]));
            }
            self.finish();
        }
    }
}

impl Placing for Sketch {
    fn is_begun(&self) -> bool {
        self.draft.read().is_some()
    }

    fn take_back_point(&self) {
        self.draft.write().take_if(|draft| draft.placed.pop().is_none() || draft.placed.is_empty());
    }

    fn cancel_press(&self) {
        let mut draft = self.draft.write();
        draft.take_if(|_| self.is_new.replace(false));
        draft.iter_mut().for_each(|draft| draft.pointer = None);
    }
}
