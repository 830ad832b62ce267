//! What each animation frame does, and how long the GPU then takes.

use std::rc::Rc;

use tomolens_render::Work;

use super::tiles::Tiles;
use super::{Schedule, Screen};
use crate::features::Feature;
use crate::reactive::*;
use crate::views::Drawn;

/// A scene that has not changed for this long is at rest.
const REST_MS: f64 = 120.0;
/// Views that have not had their turn by then wait for the next frame.
const FRAME_MS: f64 = 30.0;

/// What one frame has begun.
#[derive(Default)]
struct FrameWork {
    has_new_slices: bool,
    /// A view, and the 3D work for it. Only one view gets any in a frame.
    cast: Option<(usize, Work)>,
}

impl Screen {
    pub(super) fn request_frame(&'static self) {
        if std::mem::replace(&mut self.schedule.borrow_mut().is_frame_requested, true) {
            return;
        }
        let frame = self.clock.next_frame();
        spawn(async move {
            frame.await;
            // First pictures also make shaders and tables. With the browser's layout of all that is new around them,
            // they would be one long task.
            if self.tiles.borrow().lack_pictures() || self.schedule.borrow().overdue_view.is_some() {
                self.clock.pause().await;
            }
            self.schedule.borrow_mut().is_frame_requested = false;
            if !self.is_halted() && !self.is_lost() {
                self.features.each(Feature::update);
                self.draw_frame(&mut self.tiles.borrow_mut(), &mut self.schedule.borrow_mut());
                if self.schedule.borrow().overdue_view.is_some() {
                    self.request_frame();
                }
            }
        });
    }

    fn draw_frame(&'static self, tiles: &mut Tiles, schedule: &mut Schedule) {
        let (gpu, started_ms) = (self.graphics.gpu(), self.clock.now_ms());
        let (pipeline_count, was_idle) = (gpu.pipeline_count(), schedule.in_flight.get() == 0);
        let are_views_apart = schedule.are_views_apart;
        let mut draw = || {
            let mut work = self.draw_changed_views(tiles, schedule, started_ms);
            work.cast = work.cast.or_else(|| self.refine(tiles, schedule));
            let has_changed = work.has_new_slices || matches!(work.cast, Some((_, Work::Coarse { .. })));
            tiles.present(self.views, has_changed, self.clock.now_ms());
            work
        };
        let FrameWork { has_new_slices, cast } = if are_views_apart { draw() } else { gpu.batch(draw) };
        if let Some((view, work)) = cast {
            self.await_work(schedule, view, work, gpu.pipeline_count() > pipeline_count);
        } else if has_new_slices && was_idle {
            let (finished, round_trip_ms) = (gpu.finished(), schedule.frame_clock.round_trip_ms);
            spawn(async move {
                finished.await;
                self.frames.times.write().slices_ms = Some((self.clock.now_ms() - started_ms - round_trip_ms).max(0.0));
            });
        }
        set_if_changed(self.frames.samples, tiles.renderers.iter().map(|it| it.as_ref()?.samples()).collect());
        let is_finished = tiles.unfinished_view().is_none() && !self.scenes.are_incomplete();
        if is_finished && schedule.overdue_view.is_none() && schedule.in_flight.get() == 0 {
            self.frames.is_drawing.set(false);
        }
    }

    fn draw_changed_views(&self, tiles: &mut Tiles, schedule: &mut Schedule, started_ms: f64) -> FrameWork {
        let mut work = FrameWork::default();
        let may_cast = schedule.in_flight.get() < self.graphics.policy().frames_in_flight;
        let (first, count) = (schedule.overdue_view.take().unwrap_or(schedule.first_view), tiles.places.len());
        for index in (first..first + count).map(|index| index % count) {
            let shown = self.views.viewport(index).zip(tiles.places[index]).filter(|(viewport, _)| {
                !viewport.view().casts_rays() || (viewport.series.volume.is_stack() && self.graphics.is_sound())
            });
            let Some((viewport, place)) = shown else {
                tiles.renderers[index] = None;
                continue;
            };
            let casts_rays = viewport.view().casts_rays();
            // A 3D view's first picture also makes its tables and its shader, which is work for a whole frame.
            let needs_own_frame = casts_rays && tiles.renderers[index].is_none() && work.has_new_slices;
            if self.clock.now_ms() > started_ms + FRAME_MS || needs_own_frame {
                schedule.overdue_view = Some(index);
                break;
            }
            if !casts_rays || (may_cast && work.cast.is_none()) {
                match viewport.view().draw(&viewport, tiles.target_of(index, place)) {
                    Drawn::Nothing => {}
                    Drawn::Picture => {
                        self.frames.slice_count.update(|count| count + 1);
                        work.has_new_slices = true;
                    }
                    Drawn::Begun(cast) => work.cast = Some((index, cast)),
                }
            }
        }
        if let Some((view, _)) = work.cast {
            (schedule.changed_ms, schedule.first_view) = (self.clock.now_ms(), view + 1);
        }
        work
    }

    fn refine(&'static self, tiles: &mut Tiles, schedule: &mut Schedule) -> Option<(usize, Work)> {
        let view = tiles.unfinished_view().filter(|_| schedule.in_flight.get() == 0)?;
        let wait_ms = schedule.changed_ms + REST_MS - self.clock.now_ms();
        if wait_ms > 0.0 {
            schedule.rest_timer = Some(self.clock.after(wait_ms as u32 + 1, || self.request_frame()));
            return None;
        }
        let work = tiles.renderers[view].as_mut()?.refine(&self.graphics.gpu())?;
        tiles.has_unpresented_bands = true;
        Some((view, work))
    }

    fn await_work(&'static self, schedule: &Schedule, view: usize, work: Work, has_compiled: bool) {
        let in_flight = Rc::clone(&schedule.in_flight);
        let (sent_ms, finished) = (self.clock.now_ms(), self.graphics.gpu().finished());
        in_flight.update(|count| count + 1);
        spawn(async move {
            finished.await;
            let (mut schedule, now_ms) = (self.schedule.borrow_mut(), self.clock.now_ms());
            if !Rc::ptr_eq(&in_flight, &schedule.in_flight) {
                return;
            }
            let ms = schedule.frame_clock.busy_ms(sent_ms, now_ms);
            if let Some(Some(renderer)) = self.tiles.borrow_mut().renderers.get_mut(view) {
                renderer.finished(work, (!has_compiled).then_some(ms));
            }
            self.frames.times.write().add(work, ms);
            if matches!(work, Work::Coarse { .. }) {
                schedule.changed_ms = now_ms;
            }
            in_flight.update(|count| count - 1);
            drop(schedule);
            self.request_frame();
        });
    }
}
