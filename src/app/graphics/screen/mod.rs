//! The one canvas: draws the views that changed, refines the 3D ones at rest, and otherwise does nothing.

mod frame;
mod tiles;

use std::rc::Rc;

use derive_new::new;
use glam::DVec2;
use tiles::Tiles;
use tomolens_render::{Backend, FrameClock, Machine};

use super::{Frames, Graphics, Scenes};
use crate::features::Features;
use crate::platform::{Canvas, Clock};
use crate::reactive::*;
use crate::views::Views;

/// The area that the views share, as the platform measures it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stage {
    /// In CSS pixels.
    pub size_px: DVec2,
    /// In the screen's own pixels, to which the browser snaps each edge.
    pub device_size: [u32; 2],
    /// Device pixels to a CSS pixel.
    pub density: f64,
}

impl Default for Stage {
    fn default() -> Self {
        Self { size_px: DVec2::ZERO, device_size: [0; 2], density: 1.0 }
    }
}

#[derive(new)]
pub struct Screen {
    clock: &'static dyn Clock,
    graphics: &'static Graphics,
    frames: &'static Frames,
    scenes: &'static Scenes,
    views: &'static Views,
    features: &'static Features,
    #[new(into)]
    tiles: Local<RefCell<Tiles>>,
    #[new(default)]
    schedule: Local<RefCell<Schedule>>,
}

/// What is to be drawn when.
#[derive(Default)]
struct Schedule {
    /// Between the loss of a device and the next one.
    is_halted: bool,
    /// See [`Screen::submit_views_apart`].
    are_views_apart: bool,
    /// When a 3D view last changed.
    changed_ms: f64,
    /// How many pieces of 3D work this device has yet to finish. They are few, so that input never waits behind them.
    in_flight: Rc<Cell<usize>>,
    frame_clock: FrameClock,
    /// The first that the last frame had no time for.
    overdue_view: Option<usize>,
    /// Where the search for a changed view starts, so that two 3D views in motion take turns.
    first_view: usize,
    is_frame_requested: bool,
    rest_timer: Option<Task>,
}

impl Screen {
    /// From now on, each change to what `track` reads, to the stage or to what the views show asks for a frame.
    pub fn start(&'static self, track: impl Fn() + 'static) {
        self.tiles.borrow().canvas.show();
        Effect::new(move || {
            track();
            self.frames.changed.track();
            let (stage, places) = (self.views.stage.get(), self.views.places.get());
            self.tiles.borrow_mut().lay_out(stage, places);
            self.frames.is_drawing.set(true);
            self.request_frame();
        });
    }

    pub fn adapter_name(&self) -> String {
        format!("{} {}", self.backend().name(), self.machine().adapter).trim().into()
    }

    pub fn machine(&self) -> Machine {
        self.tiles.borrow().canvas.machine().clone()
    }

    pub fn backend(&self) -> Backend {
        self.tiles.borrow().canvas.backend()
    }

    pub(super) fn round_trip_ms(&self) -> f64 {
        self.schedule.borrow().frame_clock.round_trip_ms
    }

    pub(super) fn set_round_trip(&self, ms: f64) {
        self.schedule.borrow_mut().frame_clock.round_trip_ms = ms;
    }

    pub(super) fn is_halted(&self) -> bool {
        self.schedule.borrow().is_halted
    }

    pub(super) fn is_lost(&self) -> bool {
        self.tiles.borrow().canvas.is_lost()
    }

    /// Draws nothing until it resumes.
    pub(super) fn halt(&self) {
        self.schedule.borrow_mut().is_halted = true;
    }

    /// Draws every view anew, on another canvas if there is one.
    pub(super) fn resume(&'static self, canvas: Option<Box<dyn Canvas>>) {
        self.tiles.borrow_mut().restart(canvas);
        {
            let mut schedule = self.schedule.borrow_mut();
            (schedule.is_halted, schedule.in_flight) = (false, Rc::default());
        }
        self.frames.redraw();
        self.request_frame();
    }

    /// A refused command voids its whole submission. Where the device has to stay, one view's fault must not leave
    /// the others with old pictures.
    pub(super) fn submit_views_apart(&'static self) {
        if !std::mem::replace(&mut self.schedule.borrow_mut().are_views_apart, true) {
            self.resume(None);
        }
    }
}

impl From<Box<dyn Canvas>> for Local<RefCell<Tiles>> {
    fn from(canvas: Box<dyn Canvas>) -> Self {
        Self::new(RefCell::new(Tiles::new(canvas)))
    }
}
