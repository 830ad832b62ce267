//! Surfaces as files.

use std::sync::Arc;

use derive_new::new;
use glam::DAffine3;
use tomolens_analysis::surface::mesh::{Mesh, Vertex};
use tomolens_core::shared::Shared;
use tomolens_core::text::significant;
use tomolens_document::workspace::surfaces::Surface;
use tomolens_formats::export::file_name::anonymous;
use tomolens_formats::export::meshes;
use tomolens_formats::export::meshes::{Format, Part};
use tomolens_work::File;

use crate::features::{Saving, SurfaceMeshes};
use crate::graphics::{Frames, Graphics};
use crate::jobs::{Jobs, Messages, Progress, Severity};
use crate::library::Library;
use crate::platform::Clock;
use crate::reactive::*;
use crate::{Error, Result};

#[derive(new)]
pub struct SurfaceFiles {
    clock: &'static dyn Clock,
    library: &'static Library,
    graphics: &'static Graphics,
    frames: &'static Frames,
    meshes: &'static SurfaceMeshes,
    jobs: &'static Jobs,
    messages: &'static Messages,
    saving: &'static Saving,
    /// The one that was last chosen.
    #[new(default)]
    pub format: RwSignal<Format>,
}

impl SurfaceFiles {
    /// They all belong to one series.
    pub(crate) async fn file(&self, surfaces: &[Surface], format: Format, progress: Option<&Progress>) -> Result<File> {
        let series = surfaces.first().and_then(|first| self.library.get(first.series)).ok_or(Error::SeriesClosed)?;
        let (_claim, mut meshes) = (self.frames.claim_gpu(), Vec::new());
        for surface in surfaces {
            let read = async || self.graphics.read_mesh(&self.meshes.finished(surface, progress).await?).await;
            meshes.push(self.moved(self.graphics.on_tested_device(read).await?, surface.patient_from_mesh()).await);
            if let Some(warning) = self.meshes.report(surface).warning {
                let text = format!("Check {} before you print it. {warning}", surface.name);
                self.messages.tell(Severity::Notice, text, Vec::new());
            }
        }
        progress.inspect(|progress| progress.begin("Writing the file"));
        let parts = surfaces.iter().zip(&meshes).map(|(surface, mesh)| {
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
        self.jobs.start("Saving the surface", "The surface could not be saved", async move |progress| {
            let file = self.file(&surfaces, format, Some(progress)).await?;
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
