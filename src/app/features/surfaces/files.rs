//! Surfaces as files.

use std::sync::Arc;

use derive_new::new;
use glam::{DAffine3, Vec3};
use tomolens_analysis::surface::mesh::{Mesh, Vertex};
use tomolens_analysis::surface::on_bed;
use tomolens_core::shared::Shared;
use tomolens_core::text::significant;
use tomolens_document::workspace::Workspace;
use tomolens_document::workspace::surfaces::Surface;
use tomolens_formats::export::file_name::anonymous;
use tomolens_formats::export::meshes;
use tomolens_formats::export::meshes::{Format, Part};
use tomolens_work::File;
use tomolens_work::printing::Check;

use crate::document::Document;
use crate::features::{Preferences, Printer, Saving, SurfaceMeshes, Surfaces, faults_text};
use crate::graphics::{Frames, Graphics};
use crate::jobs::{Jobs, Messages, Progress, Severity};
use crate::library::Library;
use crate::platform::Clock;
use crate::reactive::*;
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

#[derive(new)]
pub struct SurfaceFiles {
    clock: &'static dyn Clock,
    document: &'static Document,
    library: &'static Library,
    graphics: &'static Graphics,
    frames: &'static Frames,
    meshes: &'static SurfaceMeshes,
    jobs: &'static Jobs,
    messages: &'static Messages,
    saving: &'static Saving,
    surfaces: &'static Surfaces,
    preferences: &'static Preferences,
    compute: &'static ComputeWorkers,
    /// The one that was last chosen.
    #[new(default)]
    pub format: RwSignal<Format>,
}

impl SurfaceFiles {
    /// They all belong to one series, and stay in the patient's coordinates.
    pub(crate) async fn file(&self, surfaces: &[Surface], format: Format, progress: Option<&Progress>) -> Result<File> {
        self.written(surfaces, &self.meshes_of(surfaces, progress).await?, format, progress).await
    }

    async fn meshes_of(&self, surfaces: &[Surface], progress: Option<&Progress>) -> Result<Vec<Shared<Mesh>>> {
        let (_claim, mut meshes) = (self.frames.claim_gpu(), Vec::new());
        for surface in surfaces {
            let read = async || self.graphics.read_mesh(&self.meshes.finished(surface, progress).await?).await;
            meshes.push(self.moved(self.graphics.on_tested_device(read).await?, surface.patient_from_mesh()).await);
            self.meshes.report(surface).warning.inspect(|warning| self.warn(surface, warning));
            let is_original =
                |it: &Workspace| it.surface(surface.id).is_none_or(|it| it.finishing == surface.finishing);
            if !self.document.with_original(is_original) {
                self.warn(surface, "Anonymous mode has left its label off.");
            }
        }
        Ok(meshes)
    }

    fn warn(&self, surface: &Surface, warning: &str) {
        self.messages.tell(Severity::Notice, format!("{} {warning}", caution(surface)), Vec::new());
    }

    /// If all are for print: tells their faults, and puts them on the bed together unless the user wants otherwise.
    async fn for_printer(&self, surfaces: &[Surface], meshes: Vec<Shared<Mesh>>) -> Result<Vec<Shared<Mesh>>> {
        let printer @ Printer { least_wall_mm, .. } = self.preferences.printer();
        if !surfaces.iter().all(|surface| self.surfaces.is_for_print(surface)) {
            return Ok(meshes);
        }
        for (surface, mesh) in surfaces.iter().zip(&meshes) {
            let check = match self.meshes.report(surface).printability {
                Some(known) => known,
                None => self.compute.run(Check { mesh: mesh.clone(), least_wall_mm }, &[], None).await?.0,
            };
            faults_text(&check, least_wall_mm).inspect(|faults| self.warn(surface, faults));
        }
        let all =
            meshes.iter().filter_map(|mesh| mesh.bounds_mm()).reduce(|[low, high], [a, b]| [low.min(a), high.max(b)]);
        let Some([low, high]) = all.filter(|_| printer.saves_on_bed).map(|all| all.map(Vec3::as_dvec3)) else {
            return Ok(meshes);
        };
        if !printer.has_room_for((high - low).into()) {
            self.warn(&surfaces[0], "It is larger than the printer's build volume: cut it, or scale it down.");
        }
        let mut placed = Vec::new();
        for mesh in meshes {
            placed.push(self.moved(mesh, on_bed([low, high])).await);
        }
        Ok(placed)
    }

    async fn written(
        &self,
        surfaces: &[Surface],
        meshes: &[Shared<Mesh>],
        format: Format,
        progress: Option<&Progress>,
    ) -> Result<File> {
        let series = surfaces.first().and_then(|first| self.library.get(first.series)).ok_or(Error::SeriesClosed)?;
        progress.inspect(|progress| progress.begin("Writing the file"));
        let parts = surfaces.iter().zip(meshes).map(|(surface, mesh)| {
            let &Surface { color, opacity, .. } = surface;
            Part { mesh, name: surface.name.clone(), color, opacity }
        });
        let chunks = meshes::write(format, parts.collect(), &[&series.volume.info.identity]);
        Ok(self.saving.file_of(chunks.map_err(Error::unwritable)?, format.media_type()).await)
    }

    pub fn save(&'static self, surfaces: Vec<Surface>, format: Format) {
        let Some(series) = surfaces.first().and_then(|first| self.library.get(first.series)) else { return };
        let detail = match &surfaces[..] {
            [Surface { name, source, .. }] => {
                let name = anonymous(name, &[&series.volume.info.identity]).unwrap_or_else(|| "surface".into());
                let level = source.level().map(|level| significant(level.value * series.scale().factor, 5));
                level.map(|level| format!("{name} {level}")).unwrap_or(name)
            }
            _ => "surfaces".into(),
        };
        surfaces.iter().for_each(|surface| self.messages.withdraw(&caution(surface)));
        self.jobs.start("Saving the surface", "The surface could not be saved", async move |progress| {
            let meshes = self.for_printer(&surfaces, self.meshes_of(&surfaces, Some(progress)).await?).await?;
            let file = self.written(&surfaces, &meshes, format, Some(progress)).await?;
            self.saving.hand_over(&file, &self.library.file_name(series.id, &detail, format.extension()))
        });
    }

    async fn moved(&self, mut mesh: Shared<Mesh>, new_from_old: DAffine3) -> Shared<Mesh> {
        if new_from_old != DAffine3::IDENTITY {
            for vertices in Arc::make_mut(&mut mesh.0).vertices.chunks_mut(1 << 17) {
                Vertex::move_all(vertices, &new_from_old);
                self.clock.pause().await;
            }
        }
        mesh
    }
}

fn caution(surface: &Surface) -> String {
    format!("Check {} before you print it.", surface.name)
}
