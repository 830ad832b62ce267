//! The one canvas: draws the views that changed, refines the 3D ones at rest, and otherwise does nothing.

mod frame;
mod views;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use glam::DVec2;
use gloo::render::AnimationFrame;
use gloo::timers::callback::Timeout;
use leptos::prelude::*;
use web_sys::HtmlCanvasElement;

use super::link::{Connector, Link};
use super::recovery::{Connection, NO_WEBGPU};
use super::{Session, Severity, WorkerCode};
use crate::gpu::{Backend, Crosshair, FrameClock, Machine, Progressive, SliceRenderer};
use crate::view::Rect;
pub use views::PLANE_COLORS;

#[derive(Default)]
enum Renderer {
    #[default]
    Idle,
    Slice(Box<SliceRenderer>),
    Space(Box<Progressive>),
}

#[derive(Clone)]
pub struct Screen(Rc<RefCell<State>>);

struct State {
    session: Session,
    link: Link,
    /// Between the loss of a device and the next one.
    is_halted: bool,
    /// See [`Screen::submit_views_apart`].
    are_views_apart: bool,
    /// In device pixels.
    canvas_size: [u32; 2],
    density: f64,
    least_density: f64,
    tiles: Vec<Option<Rect>>,
    renderers: Vec<Renderer>,
    presented: Vec<Option<([u32; 4], Option<Crosshair>)>>,
    presented_ms: f64,
    has_unpresented_bands: bool,
    changed_ms: f64,
    /// Of the pieces of 3D work on this device. They are few, so that input never waits behind a queue.
    in_flight: Rc<Cell<usize>>,
    clock: FrameClock,
    /// The first that the last frame had no time for.
    overdue_view: Option<usize>,
    /// Where the search for a changed view starts, so that two 3D views in motion take turns.
    first_view: usize,
    frame: Option<AnimationFrame>,
    rest_timer: Option<Timeout>,
}

impl Screen {
    /// Makes the canvas, and the session on a device that can draw to it.
    pub async fn start(
        worker_code: WorkerCode,
        load_webgl: js_sys::Function,
        wants_webgl: bool,
    ) -> Result<(Session, Self), String> {
        let connector = Connector { load_webgl, failures: Vec::new() };
        let (Connection { link, faults }, why_not_webgpu) = Connection::first(&connector, wants_webgl).await?;
        let session = Session::new(link.gpu.clone(), worker_code);
        if let Some(cause) = why_not_webgpu {
            session.log_graphics(&cause);
            session.tell(Severity::Note, NO_WEBGPU.into(), Vec::new());
        }
        let state = State {
            session,
            link,
            is_halted: false,
            are_views_apart: false,
            canvas_size: [0; 2],
            density: 1.0,
            least_density: 0.0,
            tiles: Vec::new(),
            renderers: Vec::new(),
            presented: Vec::new(),
            presented_ms: 0.0,
            has_unpresented_bands: false,
            changed_ms: 0.0,
            in_flight: Rc::default(),
            clock: FrameClock::default(),
            overdue_view: None,
            first_view: 0,
            frame: None,
            rest_timer: None,
        };
        let screen = Self(Rc::new(RefCell::new(state)));
        wasm_bindgen_futures::spawn_local(session.watch_graphics(screen.clone(), connector, faults));
        Ok((session, screen))
    }

    pub fn canvas(&self) -> HtmlCanvasElement {
        self.0.borrow().link.canvas.clone()
    }

    pub fn adapter_name(&self) -> String {
        format!("{} {}", self.backend().name(), self.machine().adapter).trim().into()
    }

    pub(super) fn machine(&self) -> Machine {
        self.0.borrow().link.machine.clone()
    }

    pub(super) fn backend(&self) -> Backend {
        self.0.borrow().link.backend()
    }

    pub(super) fn round_trip_ms(&self) -> f64 {
        self.0.borrow().clock.round_trip_ms
    }

    pub(super) fn set_round_trip(&self, ms: f64) {
        self.0.borrow_mut().clock.round_trip_ms = ms;
    }

    pub(super) fn is_halted(&self) -> bool {
        self.0.borrow().is_halted
    }

    pub(super) fn is_lost(&self) -> bool {
        self.0.borrow().link.is_lost()
    }

    /// Draws nothing until it resumes.
    pub(super) fn halt(&self) {
        self.0.borrow_mut().is_halted = true;
    }

    /// Draws every view anew, through another link if there is one.
    pub(super) fn resume(&self, link: Option<Link>) {
        let state = &mut *self.0.borrow_mut();
        if let Some(link) = link {
            _ = state.link.canvas.replace_with_with_node_1(&link.canvas);
            std::mem::replace(&mut state.link, link).close();
        }
        state.renderers.fill_with(Renderer::default);
        (state.is_halted, state.in_flight) = (false, Rc::default());
        state.session.redraw();
        self.request_frame(state);
    }

    /// A refused command voids its whole submission. Where the device has to stay, one view's fault must not leave
    /// the others with old pictures.
    pub(super) fn submit_views_apart(&self) {
        if !std::mem::replace(&mut self.0.borrow_mut().are_views_apart, true) {
            self.resume(None);
        }
    }

    /// Draws with at least so many pixels to a CSS pixel, for as long as the result lives.
    pub(super) fn sharpened(&self, density: f64) -> impl Drop {
        struct Sharpened(Screen);
        impl Drop for Sharpened {
            fn drop(&mut self) {
                self.0.set_least_density(0.0);
            }
        }
        self.set_least_density(density);
        Sharpened(self.clone())
    }

    fn set_least_density(&self, density: f64) {
        let mut state = self.0.borrow_mut();
        state.least_density = density;
        state.session.is_drawing.set(true);
        state.session.redraw();
    }

    /// Puts the views' pictures onto the canvas now, changed or not.
    pub(super) fn present(&self) {
        self.0.borrow_mut().present(true);
    }

    /// To be called from an effect, which it subscribes to all that the views show.
    /// `device_size` is the stage's as the browser has snapped it to the screen's pixels.
    pub fn update(&self, stage_px: DVec2, (device_size, density): ([u32; 2], f64), tiles: Vec<Option<Rect>>) {
        let mut state = self.0.borrow_mut();
        state.session.history.track();
        state.session.library.track();
        state.session.graphics_changed.track();
        state.renderers.resize_with(tiles.len(), Renderer::default);
        let longest_px = f64::from(state.session.gpu().device.limits().max_texture_dimension_2d);
        (state.density, state.tiles) =
            (density.max(state.least_density).min((longest_px - 2.0) / stage_px.max_element()), tiles);
        let [_, _, width, height] = Rect { corner: DVec2::ZERO, size: stage_px }.device_pixels(state.density);
        // A canvas that is one pixel off is resampled, which blurs all of it.
        let is_snapped =
            state.density == density && width.abs_diff(device_size[0]).max(height.abs_diff(device_size[1])) <= 2;
        state.canvas_size = if is_snapped { device_size } else { [width, height] };
        state.session.is_drawing.set(true);
        self.request_frame(&mut state);
    }
}
