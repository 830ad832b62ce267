//! Handing files to the user: volumes, segments and tables.

use derive_new::new;
use tomolens_core::text::grouped;
use tomolens_document::workspace::segments::Segment;
use tomolens_formats::export::nifti;
use tomolens_formats::export::segments::{Format, Part};
use tomolens_formats::import::limits;
use tomolens_work::File;
use tomolens_work::export::{WriteCapture, WriteSegments};

use crate::document::{Document, Redaction};
use crate::jobs::{Jobs, Messages, Severity};
use crate::library::{Library, OpenSeries};
use crate::platform::{Clock, Files, Image, System};
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

#[derive(new)]
pub struct Saving {
    clock: &'static dyn Clock,
    files: &'static dyn Files,
    system: &'static dyn System,
    document: &'static Document,
    redaction: &'static Redaction,
    library: &'static Library,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
}

impl Saving {
    /// Pauses after each chunk.
    pub async fn file_of(&self, chunks: impl IntoIterator<Item = Vec<u8>>, media_type: &str) -> File {
        let mut output = self.files.new_file();
        for chunk in chunks {
            output.append(&chunk);
            self.clock.pause().await;
        }
        output.finish(media_type)
    }

    pub fn hand_over(&self, file: &File, name: &str) -> Result<()> {
        Ok(self.files.save(file, name)?)
    }

    pub fn csv(&'static self, name: String, csv: impl Future<Output = String> + 'static) {
        self.jobs.start("Saving the table", "The table could not be saved", async move |_| {
            self.hand_over(&self.file_of([csv.await.into_bytes()], "text/csv").await, &name)
        });
    }

    pub fn volume(&'static self, OpenSeries { id, volume, .. }: OpenSeries) {
        self.jobs.start("Saving the volume", "The volume could not be saved", async move |_| {
            let chunks = nifti::write(volume.0).map_err(Error::unwritable)?;
            self.hand_over(
                &self.file_of(chunks, "application/octet-stream").await,
                &self.library.file_name(id, "", "nii"),
            )
        });
    }

    /// All of a series' anatomy, in one file.
    pub fn segments(&'static self, OpenSeries { id, volume, .. }: OpenSeries, format: Format) {
        self.jobs.start("Saving the segments", "The segments could not be saved", async move |_| {
            let part = |it: &Segment| Part { name: it.name.clone(), color: it.color, mask: it.mask.clone() };
            let parts: Vec<_> = self.document.with(|workspace| workspace.anatomy_of(id).map(part).collect());
            let is_too_many_to_reopen = parts.len() as u64 > limits::SEGMENTS;
            let (info, grid) = (self.redaction.shown_info(id, &volume.info), volume.grid().clone());
            let work = WriteSegments { format, parts, info, grid, stamp: self.system.stamp() };
            let written = self.compute.run(work, &[], None).await?;
            self.hand_over(written.file()?, &self.library.file_name(id, "segments", format.extension()))?;
            if is_too_many_to_reopen {
                let most = grouped(limits::SEGMENTS);
                let text =
                    format!("Tomolens opens at most {most} segments from such a file. A workspace keeps them all.");
                self.messages.tell(Severity::Notice, text, Vec::new());
            }
            if format != Format::DicomSeg && !volume.grid().is_regular() {
                self.messages
                    .note("The slices are uneven, so the segments were saved on the even grid of Save > Volume.");
            }
            Ok(())
        });
    }

    /// A picture of `series` as a Secondary Capture in its study.
    pub(super) async fn capture(
        &self,
        series: &OpenSeries,
        Image { size, rgba }: Image,
        description: String,
    ) -> Result<()> {
        let info = self.redaction.shown_info(series.id, &series.volume.info);
        let name = self.library.file_name(series.id, &description, "dcm");
        let work = WriteCapture { size, rgba: rgba.into(), description, info, stamp: self.system.stamp() };
        self.hand_over(self.compute.run(work, &[], None).await?.file()?, &name)
    }
}
