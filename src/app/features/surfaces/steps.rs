//! Brings the surfaces up to date, one step on the GPU and one in the worker at a time.
//!
//! Each step starts from the latest settings, so nothing queues up behind a drag.

use std::pin::pin;

use futures::FutureExt;
use futures::future::{Either, select};
use tomolens_analysis::surface::mesh::Deviation;
use tomolens_analysis::surface::{Material, Shades};
use tomolens_document::workspace::Workspace;
use tomolens_document::workspace::surfaces::{Paint, Surface, SurfaceId};
use tomolens_work::printing::Check;
use tomolens_work::surface::{Compare, Shade, Survey};

use super::blueprint::Blueprint;
use super::meshes::{Basis, Made};
use crate::features::{Halt, SurfaceMeshes};
use crate::jobs::Progress;
use crate::platform::Clock;
use crate::reactive::*;
use crate::{Error, Result};

/// Work that is no longer wanted may run on for this long, as ending its worker loses the stages kept there.
const PATIENCE_MS: f64 = 4000.0;
const POLL_MS: u32 = 60;

/// For the worker, the most urgent first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Build,
    Survey,
    Check,
    Shade,
    Compare,
}

impl SurfaceMeshes {
    /// Those that are shown, watched, or needed to colour one of these.
    pub(super) fn wanted_surfaces(&self) -> Vec<Surface> {
        let watched = self.surfaces.watched.get();
        self.document.with(|Workspace { surfaces, .. }| {
            let is_compared = |id| surfaces.iter().any(|it| it.visible && it.display.paint == Paint::DistanceTo(id));
            surfaces.iter().filter(|it| it.visible || Some(it.id) == watched || is_compared(it.id)).cloned().collect()
        })
    }

    pub(super) fn take_next_steps(&'static self) {
        let count = self.made.borrow().len();
        self.made.borrow_mut().retain(|&id, _| self.document.with(|workspace| workspace.surface(id).is_some()));
        if self.made.borrow().len() < count {
            self.library.release();
        }
        let with_blueprint = |surface: Surface| Some((self.blueprints.of(&surface)?, surface));
        let wanted: Vec<_> = self.wanted_surfaces().into_iter().filter_map(with_blueprint).collect();
        for (blueprint, Surface { id, .. }) in wanted.iter().cloned() {
            if let Some(is_coarse) = self.next_extraction(id, &blueprint) {
                self.unless_busy(&self.is_extracting, self.extract_step(id, blueprint, is_coarse));
            }
        }
        let steps = wanted.into_iter().filter_map(|(plan, surface)| Some((self.next_step(&surface, &plan)?, surface)));
        if let Some((step, surface)) = steps.min_by_key(|(step, _)| *step) {
            self.unless_busy(&self.is_working, self.work_step(step, surface));
        }
    }

    fn unless_busy(&self, is_busy: &'static Cell<bool>, step: impl Future<Output = ()> + 'static) {
        if !is_busy.replace(true) {
            self.frames.before_next(step.map(|()| is_busy.set(false)));
        }
    }

    /// Whether the GPU has something to extract, and if so whether from the coarse copy.
    fn next_extraction(&self, id: SurfaceId, blueprint: &Blueprint) -> Option<bool> {
        let volume = blueprint.volume.as_ref().filter(|_| matches!(blueprint.material, Material::Voxels { .. }))?;
        let made = self.made(id);
        if let Some(made) = made.as_ref().filter(|_| self.document.is_dragging()) {
            let is_same_volume = made.blueprint.volume == blueprint.volume;
            let has_moved = !is_same_volume || made.blueprint.material != blueprint.material;
            return has_moved.then(|| is_same_volume && self.extraction.is_too_slow_for(volume));
        }
        (blueprint.is_quick() && made.is_none_or(|made| made.is_draft || made.blueprint != *blueprint)).then_some(false)
    }

    async fn extract_step(&self, id: SurfaceId, blueprint: Blueprint, is_coarse: bool) {
        // Its start would lengthen the frame that asks for it.
        self.clock.pause().await;
        self.drop_hidden_meshes();
        let Some(outcome) = self.graphics.unless_device_fails(self.extraction.extract(&blueprint, is_coarse)).await
        else {
            return;
        };
        let plain = blueprint.plain();
        let made = if is_coarse { Made::draft(plain, outcome.ok(), None) } else { Made::new(plain, outcome) };
        self.keep(id, made);
    }

    fn next_step(&self, surface: &Surface, blueprint: &Blueprint) -> Option<Step> {
        let made = self.made(surface.id).filter(|made| made.blueprint == *blueprint);
        if made.as_ref().is_some_and(|made| made.halt.is_some()) {
            return None;
        }
        let Some(made) = made.filter(|made| !made.is_draft) else {
            // After a drag, the GPU's own turn is awaited here too.
            let is_for_gpu = blueprint.is_quick() && blueprint.volume.is_some() && !self.document.is_dragging();
            return (!is_for_gpu).then_some(Step::Build);
        };
        let is_watched = self.surfaces.watched.get() == Some(surface.id);
        let wants_deviation = (is_watched || surface.display.paint == Paint::Deviation) && blueprint.finish.is_none();
        let steps = [
            (is_watched && made.figures.is_none(), Step::Survey),
            (is_watched && self.surfaces.is_for_print(surface) && self.check(surface, &made).is_none(), Step::Check),
            (self.basis(surface).is_some() && self.shades(surface, &made).is_none(), Step::Shade),
            (wants_deviation && made.deviation.is_none(), Step::Compare),
        ];
        steps.into_iter().find_map(|(is_due, step)| is_due.then_some(step))
    }

    async fn work_step(&self, step: Step, surface: Surface) {
        // A drag must end first. The frame that follows asks again.
        if self.document.is_dragging() {
            return self.clock.sleep(POLL_MS).await;
        }
        let Some(blueprint) = self.blueprints.of(&surface) else { return };
        let is_wanted = || {
            let now = self.surfaces.get(surface.id);
            now.and_then(|now| self.blueprints.of(&now)).as_ref() == Some(&blueprint)
        };
        let label = if step == Step::Build { "Making the surface" } else { "Measuring the surface" };
        let outcome = self.jobs.run(label, async |progress| {
            let work = pin!(self.graphics.unless_device_fails(self.take_step(step, &surface, progress)));
            match select(work, pin!(give_up(self.clock, progress, &is_wanted))).await {
                Either::Left((outcome, _)) => outcome.unwrap_or(Ok(())),
                Either::Right(_) => Ok(()),
            }
        });
        let halt = match outcome.await {
            Ok(()) => return,
            Err(Error::Cancelled) => Halt::Cancelled,
            Err(error) => Halt::Failed(error),
        };
        if is_wanted() {
            let made = match self.made(surface.id) {
                Some(made) if made.blueprint == blueprint => Made { halt: Some(halt), ..made },
                Some(earlier) => earlier.standing_in(blueprint, halt),
                None => Made::draft(blueprint, None, Some(halt)),
            };
            self.keep(surface.id, made);
        }
    }

    async fn take_step(&self, step: Step, surface: &Surface, progress: &Progress) -> Result<()> {
        let (mesh, progress) = (self.finished(surface, Some(progress)).await?, Some(progress));
        let Some(mut made) = self.made_as_set(surface) else { return Ok(()) };
        let recipe = made.blueprint.recipe;
        match step {
            Step::Build => return Ok(()),
            Step::Survey => {
                made.figures =
                    Some(self.compute.run(Survey { mesh: self.graphics.read_mesh(&mesh).await? }, &[], progress).await?)
            }
            Step::Check => {
                let least_wall_mm = self.preferences.printer().least_wall_mm;
                let check = Check { mesh: self.graphics.read_mesh(&mesh).await?, least_wall_mm };
                let (printability, faults) = self.compute.run(check, &[], progress).await?;
                made.check = Some((least_wall_mm, printability, faults));
            }
            Step::Shade => {
                let (Some(basis), own) = (self.basis(surface), self.graphics.read_mesh(&mesh).await?) else {
                    return Ok(());
                };
                let shade = match &basis {
                    Basis::Curvature => Shade::Curvature(own),
                    Basis::Distance { other, other_from_own } => Shade::Distance {
                        own,
                        other: self.graphics.read_mesh(other).await?,
                        other_from_own: *other_from_own,
                    },
                };
                made.shades = Some((basis, self.compute.run(shade, &[], progress).await?));
            }
            Step::Compare if recipe == recipe.reference() => {
                made.deviation = Some((Deviation::NONE, Shades::zero(mesh.vertex_count() as usize)));
            }
            Step::Compare => {
                made.deviation =
                    Some(self.compute.run(Compare(made.blueprint.work()), &made.blueprint.volumes(), progress).await?)
            }
        }

        if self.made(surface.id).is_some_and(|now| now.mesh == made.mesh) {
            self.keep(surface.id, made);
        }
        Ok(())
    }
}

/// Ends once the work is no longer wanted and, by its pace so far, far from done.
async fn give_up(clock: &dyn Clock, progress: &Progress, is_wanted: impl Fn() -> bool) {
    let began_ms = clock.now_ms();
    loop {
        clock.sleep(500).await;
        let done = f64::from(progress.now().1.unwrap_or(0)).max(10.0);
        if !is_wanted() && (clock.now_ms() - began_ms) * (100.0 - done) / done > PATIENCE_MS {
            return;
        }
    }
}
