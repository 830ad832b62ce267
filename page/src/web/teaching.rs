//! The surface that is being built step by step. Like a cine loop's playback, it is no part of the workspace.

use std::cell::{Cell, RefCell};

use leptos::prelude::*;

use super::scenes::Contributor;
use super::{Session, Subject};
use crate::extract::Lesson;
use crate::gpu::{GpuMesh, Line, MeshLayer, Scene, Shared};
use crate::import::SeriesId;
use crate::transfer::Color;
use crate::view::{Drawing, MeshStyle};
use crate::volume::Volume;
pub use crate::worker::synthetic::Teach;

const SURFACE_COLOR: Color = Color::hex(0xeee2c8);
const GRID_COLOR: Color = Color::hex(0x3d4654);
const BOX_COLOR: Color = Color::hex(0x667080);

/// A lesson, or why there is none.
type Outcome = Result<Shared<Lesson>, String>;

#[derive(Clone, PartialEq)]
pub struct Request {
    pub series: SeriesId,
    pub volume: Shared<Volume>,
    pub teach: Teach,
}

#[derive(Default)]
pub struct State {
    /// It stays until the next one is ready.
    pub lesson: RwSignal<Option<(SeriesId, Outcome)>>,
    /// How many of its steps are done.
    pub done: RwSignal<usize>,
    wanted: RefCell<Option<Request>>,
    begun: RefCell<Option<Request>>,
    is_preparing: Cell<bool>,
    mesh: RefCell<Option<Shared<GpuMesh>>>,
}

impl State {
    pub fn lesson_of(&self, series: SeriesId) -> Option<Shared<Lesson>> {
        self.lesson.read().as_ref().filter(|(own, _)| *own == series)?.1.clone().ok()
    }
}

impl Contributor for State {
    fn keep_up(&self, session: Session) {
        let stale = self.wanted.borrow().clone().filter(|wanted| self.begun.borrow().as_ref() != Some(wanted));
        if let Some(request) = stale
            && !self.is_preparing.replace(true)
        {
            self.begun.replace(Some(request.clone()));
            session.before_next_frame(session.prepare_lesson(request));
        }
    }

    fn forget_device(&self, _: Session) {
        self.mesh.take();
        self.begun.take();
    }

    /// Takes the view over: the volume and the finished surfaces would hide the lesson.
    fn add_to_space(&self, _session: Session, subject: &Subject, scene: &mut Scene) {
        let Some((lesson, mesh)) = self.lesson_of(subject.id).zip(self.mesh.borrow().clone()) else { return };
        let done = self.done.get();
        let layer = MeshLayer {
            style: MeshStyle { drawing: Drawing::Edges, flat: true, ..MeshStyle::default() },
            triangle_limit: Some(lesson.triangles_so_far(done).len() as u64),
            cropped: false,
            clipped: false,
            ..MeshLayer::new(mesh, SURFACE_COLOR)
        };
        let floor = lesson.steps.get(done.saturating_sub(1)).filter(|_| done < lesson.steps.len());
        let grid = floor.into_iter().flat_map(|step| lesson.floor_lines(step)).map(|ends| (ends, GRID_COLOR));
        let lines = lesson.outline().map(|ends| (ends, BOX_COLOR)).chain(grid);
        scene.lines = lines.map(|(ends, color)| Line { ends, color, width: 2.0 }).collect();
        (scene.layer, scene.meshes) = (None, vec![layer]);
    }
}

impl Session {
    /// Starts a lesson or changes it; `None` ends it.
    pub fn teach(self, request: Option<Request>) {
        let state = self.teaching.get_value();
        if request.is_none() {
            state.lesson.set(None);
            state.begun.take();
            state.mesh.take();
        }
        state.wanted.replace(request);
        self.redraw();
    }

    pub fn go_to_step(self, done: usize) {
        self.teaching.read_value().done.set(done);
        self.redraw();
    }

    async fn prepare_lesson(self, request: Request) {
        let prepared = self.job("Preparing the lesson", async |progress| {
            let lesson = self.work(request.teach.clone(), &[&request.volume], Some(progress)).await?;
            let mesh = Shared::new(lesson.mesh.clone());
            let upload = async || GpuMesh::upload(&self.gpu(), &mesh).await.map_err(|error| error.to_string());
            let mesh = self.on_tested_device(upload).await?;
            Ok::<_, String>((Shared::new(lesson), Shared::new(mesh)))
        });
        let prepared = prepared.await.unwrap_or_else(|| Err("it was cancelled".into()));
        let state = self.teaching.get_value();
        state.is_preparing.set(false);
        if state.begun.borrow().as_ref() != Some(&request) {
            return;
        }
        // A new level or grid carries on at the same share of the way.
        let share = state.lesson_of(request.series).map_or(0.0, |old| state.done.get() as f64 / old.steps.len() as f64);
        if let Ok((lesson, _)) = &prepared {
            state.done.set(((share * lesson.steps.len() as f64).round() as usize).max(1));
        }
        state.mesh.replace(prepared.clone().ok().map(|(_, mesh)| mesh));
        state.lesson.set(Some((request.series, prepared.map(|(lesson, _)| lesson))));
    }
}
