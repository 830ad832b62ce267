//! What each animation frame does, and how long the GPU then takes.

use std::rc::Rc;

use gloo::render::request_animation_frame;
use gloo::timers::callback::Timeout;
use leptos::prelude::*;

use super::{Renderer, Screen, State};
use crate::gpu::Work;
use crate::web::waits::pause;
use crate::web::{Health, now_ms};
use crate::workspace::ViewKind;

/// A scene that has not changed for this long is at rest.
const REST_MS: f64 = 120.0;
/// Views that have not had their turn by then wait for the next frame.
const FRAME_MS: f64 = 30.0;

impl Screen {
    pub(super) fn request_frame(&self, state: &mut State) {
        let screen = self.clone();
        state.frame.get_or_insert_with(|| request_animation_frame(move |_| screen.begin_frame()));
    }

    /// First pictures also make shaders and tables. With the browser's layout of all that is new around them, they would
    /// be one long task.
    fn begin_frame(self) {
        if !self.0.borrow().is_catching_up() {
            return self.frame();
        }
        wasm_bindgen_futures::spawn_local(async move {
            pause().await;
            self.frame();
        });
    }

    fn frame(&self) {
        let state = &mut *self.0.borrow_mut();
        state.frame = None;
        if state.is_halted || state.link.is_lost() {
            return;
        }
        state.session.contributors().iter().for_each(|contributor| contributor.keep_up(state.session));
        let (gpu, started_ms) = (state.session.gpu(), now_ms());
        let (pipeline_count, was_idle) = (gpu.pipeline_count(), state.in_flight.get() == 0);
        let are_views_apart = state.are_views_apart;
        let mut draw = || {
            let (has_new_slices, shown) = self.draw_changed_views(state, started_ms);
            let cast = shown.or_else(|| self.refine(state));
            state.present(has_new_slices || matches!(cast, Some((_, Work::Coarse { .. }))));
            (has_new_slices, cast)
        };
        let (has_new_slices, cast) = if are_views_apart { draw() } else { gpu.batch(draw) };
        if let Some((view, work)) = cast {
            self.await_work(state, view, work, gpu.pipeline_count() > pipeline_count);
        }
        if has_new_slices && was_idle && cast.is_none() {
            let (times, finished, round_trip_ms) =
                (state.session.frame_times, gpu.finished(), state.clock.round_trip_ms);
            wasm_bindgen_futures::spawn_local(async move {
                finished.await;
                times.write().slices_ms = Some((now_ms() - started_ms - round_trip_ms).max(0.0));
            });
        }
        let is_finished = state.unfinished_view().is_none() && !state.session.is_awaiting();
        if is_finished && state.overdue_view.is_none() && state.in_flight.get() == 0 {
            state.session.is_drawing.set(false);
        }
    }

    /// Tells whether any slice is new, and what has been begun for a 3D view. Only one of those is drawn in a frame.
    fn draw_changed_views(&self, state: &mut State, started_ms: f64) -> (bool, Option<(usize, Work)>) {
        let (mut has_new_slices, mut cast) = (false, None);
        let may_cast = state.in_flight.get() < state.link.gpu.policy().frames_in_flight;
        let is_sound = state.session.health.get_untracked() == Health::Sound;
        let (first, count) = (state.overdue_view.take().unwrap_or(state.first_view), state.tiles.len());
        for view in (first..first + count).map(|view| view % count) {
            let kind = state.session.with(|workspace| workspace.view(view).kind);
            // A 3D view's first picture also makes its tables and its shader, which is work for a whole frame.
            let is_new_space = matches!(
                (kind, state.tiles[view], &state.renderers[view]),
                (ViewKind::Space(_), Some(_), Renderer::Idle)
            );
            if now_ms() > started_ms + FRAME_MS || (is_new_space && has_new_slices) {
                state.overdue_view = Some(view);
                self.request_frame(state);
                break;
            }
            match (state.session.subject_of_view(view), state.tiles[view], kind) {
                (Some(subject), Some(tile), ViewKind::Slice(slice)) => {
                    has_new_slices |= state.draw_slice(view, &subject, slice, tile)
                }
                (Some(subject), Some(tile), ViewKind::Space(camera)) if subject.volume.is_stack() && is_sound => {
                    if may_cast && cast.is_none() {
                        cast = state.draw_space(view, &subject, &camera, tile).map(|work| (view, work));
                    }
                }
                _ => state.renderers[view] = Renderer::Idle,
            }
        }
        if let Some((view, _)) = cast {
            (state.changed_ms, state.first_view) = (now_ms(), view + 1);
        }
        (has_new_slices, cast)
    }

    fn refine(&self, state: &mut State) -> Option<(usize, Work)> {
        let view = state.unfinished_view().filter(|_| state.in_flight.get() == 0)?;
        let wait_ms = state.changed_ms + REST_MS - now_ms();
        if wait_ms > 0.0 {
            let screen = self.clone();
            state.rest_timer =
                Some(Timeout::new(wait_ms as u32 + 1, move || screen.request_frame(&mut screen.0.borrow_mut())));
            return None;
        }
        let Renderer::Space(renderer) = &mut state.renderers[view] else { return None };
        let work = renderer.refine(&state.session.gpu())?;
        state.has_unpresented_bands = true;
        Some((view, work))
    }

    fn await_work(&self, state: &mut State, view: usize, work: Work, has_compiled: bool) {
        let (screen, in_flight) = (self.clone(), Rc::clone(&state.in_flight));
        let (sent_ms, finished) = (now_ms(), state.session.gpu().finished());
        in_flight.update(|count| count + 1);
        wasm_bindgen_futures::spawn_local(async move {
            finished.await;
            let state = &mut *screen.0.borrow_mut();
            if !Rc::ptr_eq(&in_flight, &state.in_flight) {
                return;
            }
            let ms = state.clock.busy_ms(sent_ms, now_ms());
            if let Some(Renderer::Space(renderer)) = state.renderers.get_mut(view) {
                renderer.finished(work, (!has_compiled).then_some(ms));
            }
            state.session.frame_times.write().add(work, ms);
            if matches!(work, Work::Coarse { .. }) {
                state.changed_ms = now_ms();
            }
            in_flight.update(|count| count - 1);
            screen.request_frame(state);
        });
    }
}
