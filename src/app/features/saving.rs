//! Handing files to the user.

use derive_new::new;
use tomolens_work::File;
use tomolens_work::export::WriteCapture;

use crate::Result;
use crate::document::Redaction;
use crate::jobs::Jobs;
use crate::library::OpenSeries;
use crate::platform::{Clock, Files, Image, System};
use crate::workers::ComputeWorkers;

#[derive(new)]
pub struct Saving {
    clock: &'static dyn Clock,
    files: &'static dyn Files,
    system: &'static dyn System,
    redaction: &'static Redaction,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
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

    /// A picture of `series` as a Secondary Capture in its study.
    pub(super) async fn capture(
        &self,
        series: &OpenSeries,
        Image { size, rgba }: Image,
        description: String,
    ) -> Result<File> {
        let info = self.redaction.shown_info(series.id, &series.volume.info);
        let work = WriteCapture { size, rgba: rgba.into(), description, info, stamp: self.system.stamp() };
        Ok(self.compute.run(work, &[], None).await?.file()?.clone())
    }
}
