//! Brings the surfaces up to date, one step on the GPU and one in the worker at a time.
//!
//! Each step starts from the latest settings, so nothing queues up behind a drag.

use std::cell::Cell;
use std::pin::pin;

use futures::future::{Either, select};
use leptos::prelude::*;

use super::State;
use super::blueprint::Blueprint;
use super::made::{Basis, Halt, Made};
use crate::gpu::{GpuMesh, Shared};
use crate::mesh::{Deviation, Mesh};
use crate::surface::{Material, Shades};
use crate::web::waits::{pause, rest};
use crate::web::{Progress, Session, now_ms};
use crate::worker::surfaces::{Compare, Shade, Survey};
use crate::workspace::Workspace;
use crate::workspace::surfaces::{Paint, Surface, SurfaceId};

/// Work that is no longer wanted may run on for this long, as ending its worker loses the stages kept there.
const PATIENCE_MS: f64 = 4000.0;
const POLL_MS: u32 = 60;

/// For the worker, the most urgent first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Build,
    Survey,
    Shade,
    Compare,
}

impl Session {
    /// Those that are shown, watched, or needed to colour one of these.
    pub(super) fn wanted_surfaces(self) -> Vec<Surface> {
        let watched = self.surfaces.read_value().watched.get();
        self.with(|Workspace { surfaces, .. }| {
            let is_compared = |id| surfaces.iter().any(|it| it.visible && it.display.paint == Paint::DistanceTo(id));
            surfaces.iter().filter(|it| it.visible || Some(it.id) == watched || is_compared(it.id)).cloned().collect()
        })
    }

    pub(super) fn update_surfaces(self) {
        let state = self.surfaces.get_value();
        let count = state.made.borrow().len();
        state.made.borrow_mut().retain(|&id, _| self.with(|workspace| workspace.surface(id).is_some()));
        if state.made.borrow().len() < count {
            self.release_graphics();
        }
        let with_blueprint = |surface: Surface| Some((self.blueprint(&surface)?, surface));
        let wanted: Vec<_> = self.wanted_surfaces().into_iter().filter_map(with_blueprint).collect();
        for (blueprint, Surface { id, .. }) in wanted.iter().cloned() {
            if let Some(is_coarse) = self.next_extraction(id, &blueprint) {
                self.unless_busy(|state| &state.is_extracting, self.extract_step(id, blueprint, is_coarse));
            }
        }
        let steps = wanted.into_iter().filter_map(|(plan, surface)| Some((self.next_step(&surface, &plan)?, surface)));
        if let Some((step, surface)) = steps.min_by_key(|(step, _)| *step) {
            self.unless_busy(|state| &state.is_working, self.work_step(step, surface));
        }
    }

    fn unless_busy(self, is_busy: fn(&State) -> &Cell<bool>, step: impl Future<Output = ()> + 'static) {
        let state = self.surfaces.get_value();
        if !is_busy(&state).replace(true) {
            self.before_next_frame(async move {
                step.await;
                is_busy(&state).set(false);
            });
        }
    }

    /// Whether the GPU has something to extract, and if so whether from the coarse copy.
    fn next_extraction(self, id: SurfaceId, blueprint: &Blueprint) -> Option<bool> {
        let state = self.surfaces.get_value();
        let volume = blueprint.volume.as_ref().filter(|_| matches!(blueprint.material, Material::Voxels { .. }))?;
        let made = state.made(id);
        if let Some(made) = made.as_ref().filter(|_| self.is_dragging()) {
            let is_same_volume = made.blueprint.volume == blueprint.volume;
            let has_moved = !is_same_volume || made.blueprint.material != blueprint.material;
            return has_moved.then(|| is_same_volume && state.extraction.is_too_slow_for(volume));
        }
        (blueprint.is_quick() && made.is_none_or(|made| made.is_draft || made.blueprint != *blueprint)).then_some(false)
    }

    async fn extract_step(self, id: SurfaceId, blueprint: Blueprint, is_coarse: bool) {
        // Its start would lengthen the frame that asks for it.
        pause().await;
        self.drop_hidden_meshes();
        let Some(outcome) = self.unless_device_fails(self.extract_mesh(&blueprint, is_coarse)).await else { return };
        let plain = blueprint.plain();
        let made = if is_coarse { Made::draft(plain, outcome.ok(), None) } else { Made::new(plain, outcome) };
        self.surfaces.read_value().keep(id, made);
    }

    fn next_step(self, surface: &Surface, blueprint: &Blueprint) -> Option<Step> {
        let state = self.surfaces.get_value();
        let made = state.made(surface.id).filter(|made| made.blueprint == *blueprint);
        if made.as_ref().is_some_and(|made| made.halt.is_some()) {
            return None;
        }
        let Some(made) = made.filter(|made| !made.is_draft) else {
            // After a drag, the GPU's own turn is awaited here too.
            let is_for_gpu = blueprint.is_quick() && blueprint.volume.is_some() && !self.is_dragging();
            return (!is_for_gpu).then_some(Step::Build);
        };
        let is_watched = state.watched.get() == Some(surface.id);
        let steps = [
            (is_watched && made.figures.is_none(), Step::Survey),
            (self.basis(surface).is_some() && self.shades(surface, &made).is_none(), Step::Shade),
            ((is_watched || surface.display.paint == Paint::Deviation) && made.deviation.is_none(), Step::Compare),
        ];
        steps.into_iter().find_map(|(is_due, step)| is_due.then_some(step))
    }

    async fn work_step(self, step: Step, surface: Surface) {
        // A drag must end first. The frame that follows asks again.
        if self.is_dragging() {
            return rest(POLL_MS).await;
        }
        let (state, Some(blueprint)) = (self.surfaces.get_value(), self.blueprint(&surface)) else { return };
        let is_wanted = || {
            let now = self.with(|workspace| workspace.surface(surface.id).cloned());
            now.and_then(|now| self.blueprint(&now)).as_ref() == Some(&blueprint)
        };
        let label = if step == Step::Build { "Making the surface" } else { "Measuring the surface" };
        let outcome = self.job(label, async |progress| {
            let work = pin!(self.unless_device_fails(self.take_step(step, &surface, progress)));
            match select(work, pin!(give_up(progress, &is_wanted))).await {
                Either::Left((outcome, _)) => outcome.unwrap_or(Ok(())),
                Either::Right(_) => Ok(()),
            }
        });
        let halt = match outcome.await {
            Some(Ok(())) => return,
            Some(Err(cause)) => Halt::Failed(cause),
            None => Halt::Cancelled,
        };
        if is_wanted() {
            let made = match state.made(surface.id) {
                Some(made) if made.blueprint == blueprint => Made { halt: Some(halt), ..made },
                earlier => Made::draft(blueprint, earlier.and_then(|made| made.mesh), Some(halt)),
            };
            state.keep(surface.id, made);
        }
    }

    async fn take_step(self, step: Step, surface: &Surface, progress: &Progress) -> Result<(), String> {
        let (mesh, progress) = (self.finished_mesh(surface, Some(progress)).await?, Some(progress));
        let Some(mut made) = self.made_as_set(surface) else { return Ok(()) };
        let Blueprint { material, recipe, .. } = made.blueprint.clone();
        match step {
            Step::Build => return Ok(()),
            Step::Survey => {
                made.figures = Some(self.work(Survey { mesh: self.read_mesh(&mesh).await? }, &[], progress).await?)
            }
            Step::Shade => {
                let (Some(basis), own) = (self.basis(surface), self.read_mesh(&mesh).await?) else { return Ok(()) };
                let shade = match &basis {
                    Basis::Curvature => Shade::Curvature(own),
                    Basis::Distance { other, other_from_own } => {
                        Shade::Distance { own, other: self.read_mesh(other).await?, other_from_own: *other_from_own }
                    }
                };
                made.shades = Some((basis, self.work(shade, &[], progress).await?));
            }
            Step::Compare if recipe == recipe.reference() => {
                made.deviation = Some((Deviation::NONE, Shades::zero(mesh.vertex_count() as usize)));
            }
            Step::Compare => {
                made.deviation = Some(self.work(Compare(material, recipe), &made.blueprint.volumes(), progress).await?)
            }
        }
        let state = self.surfaces.get_value();
        if state.made(surface.id).is_some_and(|now| now.mesh == made.mesh) {
            state.keep(surface.id, made);
        }
        Ok(())
    }

    pub(in crate::web) async fn read_mesh(self, mesh: &Shared<GpuMesh>) -> Result<Shared<Mesh>, String> {
        GpuMesh::read(mesh, &self.gpu()).await.map_err(|error| error.to_string())
    }
}

/// Ends once the work is no longer wanted and, by its pace so far, far from done.
async fn give_up(progress: &Progress, is_wanted: impl Fn() -> bool) {
    let began_ms = now_ms();
    loop {
        rest(500).await;
        let done = f64::from(progress.percent.get_value().unwrap_or(0)).max(10.0);
        if !is_wanted() && (now_ms() - began_ms) * (100.0 - done) / done > PATIENCE_MS {
            return;
        }
    }
}
