//! Surfaces as files.

use std::sync::Arc;

use glam::DAffine3;
use web_sys::Blob;

use crate::export::file_name::anonymous;
use crate::export::meshes::{self, Format, Part};
use crate::mesh::{Mesh, Vertex};
use crate::shared::Shared;
use crate::text::significant;
use crate::web::files::{blob_of, download};
use crate::web::waits::pause;
use crate::web::{Progress, Session};
use crate::workspace::surfaces::Surface;

impl Session {
    /// They all belong to one series.
    pub(super) async fn surface_file(
        self,
        surfaces: &[Surface],
        format: Format,
        progress: Option<&Progress>,
    ) -> Result<Blob, String> {
        let subject = surfaces.first().and_then(|first| self.subject(first.series)).ok_or("its series is closed")?;
        let (_claim, mut meshes) = (self.claim_gpu(), Vec::new());
        for surface in surfaces {
            let read = async || self.read_mesh(&self.finished_mesh(surface, progress).await?).await;
            meshes.push(moved(self.on_tested_device(read).await?, surface.patient_from_mesh()).await);
        }
        progress.inspect(|progress| progress.begin("Writing the file"));
        let parts = surfaces.iter().zip(&meshes).map(|(surface, mesh)| {
            let &Surface { color, opacity, .. } = surface;
            Part { mesh, name: surface.name.clone(), color, opacity }
        });
        let chunks = meshes::write(format, parts.collect(), &[&subject.volume.info.identity]);
        Ok(blob_of(chunks.map_err(|error| error.to_string())?, format.media_type()).await)
    }

    pub fn save_surfaces(self, surfaces: Vec<Surface>, format: Format) {
        let Some(subject) = surfaces.first().and_then(|first| self.subject(first.series)) else { return };
        let detail = match &surfaces[..] {
            [Surface { name, source, .. }] => {
                let name = anonymous(name, &[&subject.volume.info.identity]).unwrap_or_else(|| "surface".into());
                source
                    .level()
                    .map(|level| format!("{name} {}", significant(level.value * subject.scale().factor, 5)))
                    .unwrap_or(name)
            }
            _ => "surfaces".into(),
        };
        self.start("Saving the surface", "The surface could not be saved", async move |progress| {
            let file = self.surface_file(&surfaces, format, Some(progress)).await?;
            download(&file, &self.file_name(subject.id, &detail, format.extension()))
        });
    }
}

async fn moved(mut mesh: Shared<Mesh>, new_from_old: DAffine3) -> Shared<Mesh> {
    if new_from_old != DAffine3::IDENTITY {
        for vertices in Arc::make_mut(&mut mesh.0).vertices.chunks_mut(1 << 17) {
            Vertex::move_all(vertices, &new_from_old);
            pause().await;
        }
    }
    mesh
}
