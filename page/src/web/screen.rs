//! The one canvas: draws the views that changed, refines the 3D ones at rest, and otherwise does nothing.

use std::cell::RefCell;
use std::rc::Rc;

use glam::DVec2;
use gloo::render::{AnimationFrame, request_animation_frame};
use gloo::timers::callback::Timeout;
use leptos::prelude::*;
use web_sys::HtmlCanvasElement;

use super::link::Link;
use super::waits::pause;
use super::{Session, Subject, WorkerCode, now_ms};
use crate::gpu::{self, Crosshair, Picture, Progressive, SliceRenderer, Viewport, Work};
use crate::transfer::Color;
use crate::view::{Camera, Navigation, Rect, SliceView, round_length};
use crate::workspace::ViewKind;

/// Of the sagittal, coronal and axial planes, which lie across x, y and z. `tokens.css` has the same.
pub const PLANE_COLORS: [Color; 3] = [Color::hex(0xf2c14e), Color::hex(0x5fcf8a), Color::hex(0xf07167)];

/// A scene that has not changed for this long is at rest.
const REST_MS: f64 = 120.0;
/// Views that have not had their turn by then wait for the next frame.
const FRAME_MS: f64 = 30.0;
/// Bands that are done reach the canvas this often.
const PRESENT_MS: f64 = 200.0;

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
    stage_px: DVec2,
    density: f64,
    least_density: f64,
    tiles: Vec<Option<Rect>>,
    renderers: Vec<Renderer>,
    presented: Vec<Option<([u32; 4], Option<Crosshair>)>>,
    presented_ms: f64,
    has_unpresented_bands: bool,
    changed_ms: f64,
    /// Only one piece of 3D work is on the GPU at a time, so that input never waits behind a queue.
    is_casting: bool,
    /// The first that the last frame had no time for.
    overdue_view: Option<usize>,
    frame: Option<AnimationFrame>,
    rest_timer: Option<Timeout>,
}

impl Screen {
    /// Makes the canvas, and the session on a device that can draw to it.
    pub async fn start(worker_code: WorkerCode) -> Result<(Session, Self), String> {
        let link = Link::connect().await?;
        let (session, faults) = (Session::new(link.gpu.clone(), worker_code), link.faults());
        let state = State {
            session,
            link,
            is_halted: false,
            stage_px: DVec2::ZERO,
            density: 1.0,
            least_density: 0.0,
            tiles: Vec::new(),
            renderers: Vec::new(),
            presented: Vec::new(),
            presented_ms: 0.0,
            has_unpresented_bands: false,
            changed_ms: 0.0,
            is_casting: false,
            overdue_view: None,
            frame: None,
            rest_timer: None,
        };
        let screen = Self(Rc::new(RefCell::new(state)));
        wasm_bindgen_futures::spawn_local(session.watch_graphics(screen.clone(), faults));
        Ok((session, screen))
    }

    pub fn canvas(&self) -> HtmlCanvasElement {
        self.0.borrow().link.canvas.clone()
    }

    pub fn adapter_name(&self) -> String {
        self.0.borrow().link.adapter_name()
    }

    pub(super) fn is_lost(&self) -> bool {
        self.0.borrow().link.is_lost()
    }

    /// Draws nothing until it is given another link.
    pub(super) fn halt(&self) {
        self.0.borrow_mut().is_halted = true;
    }

    pub(super) fn resume(&self, link: Link) {
        let state = &mut *self.0.borrow_mut();
        _ = state.link.canvas.replace_with_with_node_1(&link.canvas);
        // Dropping a lost WebGL device would wait for it.
        std::mem::forget(std::mem::replace(&mut state.link, link));
        state.renderers.fill_with(Renderer::default);
        state.is_halted = false;
        self.request_frame(state);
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
    pub fn update(&self, stage_px: DVec2, density: f64, tiles: Vec<Option<Rect>>) {
        let mut state = self.0.borrow_mut();
        state.session.history.track();
        state.session.library.track();
        state.session.graphics_changed.track();
        state.renderers.resize_with(tiles.len(), Renderer::default);
        let longest_px = f64::from(state.session.gpu().device.limits().max_texture_dimension_2d);
        (state.stage_px, state.density, state.tiles) =
            (stage_px, density.max(state.least_density).min(longest_px / stage_px.max_element()), tiles);
        state.session.is_drawing.set(true);
        self.request_frame(&mut state);
    }

    fn request_frame(&self, state: &mut State) {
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
        let (started_ms, mut has_changed, mut has_new_slices) = (now_ms(), false, false);
        let (first, count) = (state.overdue_view.take().unwrap_or(0), state.tiles.len());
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
                (Some(subject), Some(tile), ViewKind::Space(camera)) if subject.volume.is_stack() => {
                    if let Some(work) = state.draw_space(view, &subject, &camera, tile) {
                        (has_changed, state.changed_ms) = (has_changed || work != Work::Upload, now_ms());
                        self.await_work(state, view, work);
                    }
                }
                _ => state.renderers[view] = Renderer::Idle,
            }
        }
        if has_new_slices && !state.is_casting {
            let (times, finished) = (state.session.frame_times, state.session.gpu().finished());
            wasm_bindgen_futures::spawn_local(async move {
                finished.await;
                times.write().slices_ms = Some(now_ms() - started_ms);
            });
        }
        self.refine(state);
        state.present(has_changed || has_new_slices);
        let is_finished = state.unfinished_view().is_none() && !state.session.is_awaiting();
        if is_finished && state.overdue_view.is_none() && !state.is_casting {
            state.session.is_drawing.set(false);
        }
    }

    fn refine(&self, state: &mut State) {
        let Some(view) = state.unfinished_view().filter(|_| !state.is_casting) else { return };
        let wait_ms = state.changed_ms + REST_MS - now_ms();
        if wait_ms > 0.0 {
            let screen = self.clone();
            state.rest_timer =
                Some(Timeout::new(wait_ms as u32 + 1, move || screen.request_frame(&mut screen.0.borrow_mut())));
        } else if let Renderer::Space(renderer) = &mut state.renderers[view]
            && let Some(work) = renderer.refine(&state.session.gpu())
        {
            state.has_unpresented_bands = true;
            self.await_work(state, view, work);
        }
    }

    fn await_work(&self, state: &mut State, view: usize, work: Work) {
        state.is_casting = true;
        let (screen, started_ms, finished) = (self.clone(), now_ms(), state.session.gpu().finished());
        wasm_bindgen_futures::spawn_local(async move {
            finished.await;
            let mut state = screen.0.borrow_mut();
            if let Some(Renderer::Space(renderer)) = state.renderers.get_mut(view) {
                renderer.took(work, now_ms() - started_ms);
            }
            state.session.frame_times.write().add(work, now_ms() - started_ms);
            if matches!(work, Work::Coarse { .. }) {
                state.changed_ms = now_ms();
            }
            state.is_casting = false;
            screen.request_frame(&mut state);
        });
    }
}

impl State {
    fn size_of(&self, tile: Rect) -> [u32; 2] {
        let [_, _, width, height] = tile.device_pixels(self.density);
        [width, height]
    }

    fn is_catching_up(&self) -> bool {
        let lacks_picture = |view: &Renderer| matches!(view, Renderer::Space(space) if space.picture().is_none());
        let is_blank = self.renderers.iter().all(|view| matches!(view, Renderer::Idle));
        is_blank || self.overdue_view.is_some() || self.renderers.iter().any(lacks_picture)
    }

    fn unfinished_view(&self) -> Option<usize> {
        self.renderers
            .iter()
            .position(|renderer| matches!(renderer, Renderer::Space(renderer) if !renderer.is_finished()))
    }

    fn draw_slice(&mut self, view: usize, subject: &Subject, slice: SliceView, tile: Rect) -> bool {
        let Some(scene) = self.session.slice_scene(subject, subject.frame(&slice, tile.size), self.size_of(tile))
        else {
            self.renderers[view] = Renderer::Idle;
            return false;
        };
        let mut renderer = match std::mem::take(&mut self.renderers[view]) {
            Renderer::Slice(renderer) => renderer,
            _ => Box::default(),
        };
        let has_drawn = renderer.draw(&self.session.gpu(), scene);
        self.renderers[view] = Renderer::Slice(renderer);
        has_drawn
    }

    fn draw_space(&mut self, view: usize, subject: &Subject, camera: &Camera, tile: Rect) -> Option<Work> {
        let scene = self.session.scene(subject, camera, tile.size).filter(|_| !self.is_casting)?;
        let mut renderer = match std::mem::take(&mut self.renderers[view]) {
            Renderer::Space(renderer) => renderer,
            _ => Box::default(),
        };
        let work = renderer.show(&self.session.gpu(), scene, self.size_of(tile));
        self.renderers[view] = Renderer::Space(renderer);
        work
    }

    fn picture(&self, view: usize) -> Option<&Picture> {
        match &self.renderers[view] {
            Renderer::Idle => None,
            Renderer::Slice(renderer) => renderer.picture(),
            Renderer::Space(renderer) => renderer.picture(),
        }
    }

    /// For the picture that the view has now, which may be older than its camera.
    fn crosshair(&self, view: usize, tile: Rect) -> Option<Crosshair> {
        let Renderer::Space(renderer) = &self.renderers[view] else { return None };
        let (scene, look) = (renderer.scene()?, self.session.subject_of_view(view)?.look);
        let is_flying = self.session.with(|workspace| {
            matches!(workspace.view(view).kind, ViewKind::Space(Camera { navigation: Navigation::Fly, .. }))
        });
        let [sagittal, coronal, axial] = PLANE_COLORS;
        let is_teaching = self.session.teaching.read_value().lesson.read_untracked().is_some();
        (look.crosshair_in_3d && !is_flying && !is_teaching).then(|| Crosshair {
            eye: scene.eye,
            bounds: scene.bounds,
            point: look.crosshair,
            normals: look.turns.normals(),
            // An axis has the colour that it has in the view from the front.
            colors: [axial, coronal, sagittal],
            tick_mm: round_length(
                30.0 * scene.eye.mm_per_px(scene.eye.depth_of(look.crosshair).abs().max(1e-3), tile.size),
            ),
            pixel_density: self.density,
        })
    }

    fn present(&mut self, has_changed: bool) {
        let placed = |(view, tile): (usize, &Option<Rect>)| {
            self.picture(view).and(*tile).map(|tile| (tile.device_pixels(self.density), self.crosshair(view, tile)))
        };
        let layout: Vec<_> = self.tiles.iter().enumerate().map(placed).collect();
        let bands_are_due = self.has_unpresented_bands
            && (self.unfinished_view().is_none() || now_ms() > self.presented_ms + PRESENT_MS);
        let [_, _, width, height] = Rect { corner: DVec2::ZERO, size: self.stage_px }.device_pixels(self.density);
        let is_resized = !self.link.has_size([width, height]);
        if !(has_changed || bands_are_due || is_resized || layout != self.presented) || width.min(height) == 0 {
            return;
        }
        let viewports = layout.iter().enumerate().filter_map(|(view, &placed)| {
            placed.zip(self.picture(view)).map(|((rect, crosshair), picture)| Viewport { rect, picture, crosshair })
        });
        if self.link.present([width, height], |target| gpu::present(&self.link.gpu, target, viewports)) {
            (self.presented, self.presented_ms, self.has_unpresented_bands) = (layout, now_ms(), false);
        }
    }
}
