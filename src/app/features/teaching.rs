//! The surface that is being built step by step. Like a cine loop's playback, it is no part of the workspace.

use derive_new::new;
use tomolens_analysis::surface::extract::{Lesson, Settings};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::Color;
use tomolens_core::view::{Drawing, MeshStyle};
use tomolens_core::volume::Volume;
use tomolens_render::{GpuMesh, Line, MeshLayer, Scene};
use tomolens_work::synthetic::Teach;

use super::{Blueprints, Feature, Surfaces};
use crate::Result;
use crate::graphics::{Frames, Graphics};
use crate::jobs::Jobs;
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::workers::ComputeWorkers;

const SURFACE_COLOR: Color = Color::hex(0xeee2c8);
const GRID_COLOR: Color = Color::hex(0x3d4654);
const BOX_COLOR: Color = Color::hex(0x667080);

/// A lesson, or why there is none.
type Outcome = Result<Shared<Lesson>>;

#[derive(Clone, PartialEq)]
pub struct LessonRequest {
    series: SeriesId,
    volume: Shared<Volume>,
    work: Teach,
}

#[derive(new)]
pub struct Teaching {
    graphics: &'static Graphics,
    frames: &'static Frames,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    surfaces: &'static Surfaces,
    blueprints: &'static Blueprints,
    /// It stays until the next one is ready.
    #[new(default)]
    pub lesson: RwSignal<Option<(SeriesId, Outcome)>>,
    /// How many of its steps are done.
    #[new(default)]
    pub done: RwSignal<usize>,
    #[new(default)]
    wanted: Local<RefCell<Option<LessonRequest>>>,
    #[new(default)]
    begun: Local<RefCell<Option<LessonRequest>>>,
    #[new(default)]
    is_preparing: Local<Cell<bool>>,
    #[new(default)]
    mesh: Local<RefCell<Option<Shared<GpuMesh>>>>,
}

impl Feature for Teaching {
    fn update(&'static self) {
        let stale = self.wanted.borrow().clone().filter(|wanted| self.begun.borrow().as_ref() != Some(wanted));
        if let Some(request) = stale.filter(|_| !self.is_preparing.replace(true)) {
            self.begun.replace(Some(request.clone()));
            self.frames.before_next(self.prepare(request));
        }
    }

    fn forget_device(&'static self) {
        self.mesh.take();
        self.begun.take();
    }

    /// The volume and the finished surfaces would hide the lesson.
    fn takes_3d_over(&'static self, series: SeriesId) -> bool {
        self.lesson_of(series).is_some()
    }

    fn add_to_space(&'static self, series: &OpenSeries, scene: &mut Scene) {
        let Some((lesson, mesh)) = self.lesson_of(series.id).zip(self.mesh.borrow().clone()) else { return };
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

impl Teaching {
    pub fn lesson_of(&self, series: SeriesId) -> Option<Shared<Lesson>> {
        self.lesson.read().as_ref().filter(|(own, _)| *own == series)?.1.clone().ok()
    }

    /// On the chosen surface, or else on the one that would be made next.
    pub fn request(&self, series: &OpenSeries, cells_across: usize) -> LessonRequest {
        let (surface, look) = (self.surfaces.chosen(series.id), &series.look);
        let (phase, settings) = surface.as_ref().and_then(|it| self.blueprints.extraction(it)).unwrap_or_else(|| {
            (look.phase, Settings { crop: look.rendering.crop, ..Settings::above(self.surfaces.next_level(series)) })
        });
        let is_trimmed = surface.and_then(|surface| surface.source.level()).is_none_or(|level| level.is_trimmed);
        let left_out = self.blueprints.left_out(series.id, settings.inside).filter(|_| is_trimmed);
        let work = Teach { phase, settings, left_out, cells_across, body: look.body };
        LessonRequest { series: series.id, volume: series.volume.clone(), work }
    }

    /// Starts a lesson or changes it; `None` ends it.
    pub fn teach(&self, request: Option<LessonRequest>) {
        if request.is_none() {
            self.lesson.set(None);
            self.begun.take();
            self.mesh.take();
        }
        self.wanted.replace(request);
        self.frames.redraw();
    }

    pub fn go_to_step(&self, done: usize) {
        self.done.set(done);
        self.frames.redraw();
    }

    async fn prepare(&self, request: LessonRequest) {
        let preparing = self.jobs.run("Preparing the lesson", async |progress| {
            let lesson = self.compute.run(request.work.clone(), &[&request.volume], Some(progress)).await?;
            let mesh = Shared::new(lesson.mesh.clone());
            Ok((
                Shared::new(lesson),
                self.graphics.on_tested_device(async || self.graphics.upload_mesh(&mesh).await).await?,
            ))
        });
        let prepared = preparing.await;
        self.is_preparing.set(false);
        if self.begun.borrow().as_ref() != Some(&request) {
            return;
        }
        // A new level or grid carries on at the same share of the way.
        let share = self.lesson_of(request.series).map_or(0.0, |old| self.done.get() as f64 / old.steps.len() as f64);
        if let Ok((lesson, _)) = &prepared {
            self.done.set(((share * lesson.steps.len() as f64).round() as usize).max(1));
        }
        self.mesh.replace(prepared.clone().ok().map(|(_, mesh)| mesh));
        self.lesson.set(Some((request.series, prepared.map(|(lesson, _)| lesson))));
    }
}
