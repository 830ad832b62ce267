//! Radiance pictures that the user opens, which light the 3D view.

use derive_new::new;
use tomolens_document::workspace::Edit;
use tomolens_formats::import::Problem;
use tomolens_formats::panorama::is_radiance;
use tomolens_work::import::ReadPanorama;
use tomolens_work::{File, WithFiles};

use crate::document::Document;
use crate::library::Library;
use crate::sources::OpeningReport;
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

#[derive(new)]
pub struct Panoramas {
    document: &'static Document,
    library: &'static Library,
    compute: &'static ComputeWorkers,
}

impl Panoramas {
    /// Parts the dropped files into panoramas and the others.
    pub(crate) async fn among(dropped: Vec<(String, File)>) -> [Vec<(String, File)>; 2] {
        let mut parted = [Vec::new(), Vec::new()];
        for (path, file) in dropped {
            let is_panorama = path.to_lowercase().ends_with(".hdr")
                && file.part(0..file.byte_count().min(2)).read_all().await.is_ok_and(|start| is_radiance(&start));
            parted[usize::from(!is_panorama)].push((path, file));
        }
        parted
    }

    /// Each in turn lights the series in the 3D view.
    pub(crate) async fn open(&self, files: Vec<(String, File)>, report: &mut OpeningReport) {
        for (path, file) in files {
            match self.light_with(file).await {
                Ok(()) => report.has_panorama = true,
                Err(error) => report.problems.push(Problem { file: path, message: error.to_string() }),
            }
        }
    }

    async fn light_with(&self, file: File) -> Result<()> {
        let panorama = self.compute.run(WithFiles::one(ReadPanorama, file), &[], None).await?;
        let no_view = Error::Unavailable("it is light for a 3D view; open a scan first, and then this file");
        let (_, series, _) = self.library.space_view().ok_or(no_view)?;
        if !series.look.rendering.is_lit() {
            return Err(Error::Unavailable(
                "it is light for a 3D view, and this mode takes none; choose Composite first",
            ));
        }
        self.document.edit(series.id, Edit::Panorama(panorama.into()));
        Ok(())
    }
}
