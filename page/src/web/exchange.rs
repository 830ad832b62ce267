//! Saving segments and pictures for other programs.

use wasm_bindgen::prelude::*;

use super::files::{blob_of, download};
use super::{Session, Severity, Subject};
use crate::export::dicom::{self, Stamp, secondary_capture};
use crate::export::segments::{Format, Part};
use crate::worker::exchange::WriteSegments;
use crate::worker::workspace::WithFile;
use crate::workspace::segments::Segment;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = crypto, js_name = getRandomValues)]
    fn fill_at_random(bytes: &mut [u8]);
}

pub(super) fn stamp() -> Stamp {
    let (mut random, now) = ([0; 16], js_sys::Date::new_0());
    fill_at_random(&mut random);
    Stamp {
        random: u128::from_le_bytes(random),
        date: format!("{:04}{:02}{:02}", now.get_full_year(), now.get_month() + 1, now.get_date()),
        time: format!("{:02}{:02}{:02}", now.get_hours(), now.get_minutes(), now.get_seconds()),
    }
}

impl Session {
    /// All of a series' segments, in one file.
    pub fn save_segments(self, Subject { id, volume, .. }: Subject, format: Format) {
        self.start("Saving the segments", "The segments could not be saved", async move |_| {
            let part = |it: &Segment| Part { name: it.name.clone(), color: it.color, mask: it.mask.clone() };
            let parts = self.with(|workspace| workspace.segments_of(id).map(part).collect());
            let (info, grid) = (self.shown_info(id, &volume.info), volume.grid().clone());
            let WithFile((), file) =
                self.work(WriteSegments { format, parts, info, grid, stamp: stamp() }, &[], None).await?;
            download(&file, &self.file_name(id, "segments", format.extension()))?;
            if format != Format::DicomSeg && !volume.grid().is_regular() {
                let text = "The slices are uneven, so the segments were saved on the even grid of Save > Volume.";
                self.tell(Severity::Note, text.into(), Vec::new());
            }
            Ok(())
        });
    }

    /// A picture of `subject` as a Secondary Capture in its study.
    pub async fn save_capture(
        self,
        subject: &Subject,
        size: [u32; 2],
        rgba: Vec<u8>,
        description: &str,
    ) -> Result<(), String> {
        let info = self.shown_info(subject.id, &subject.volume.info);
        let chunks = secondary_capture(size, &rgba, description, &info, &stamp());
        let blob = blob_of(chunks.map_err(|error| error.to_string())?, dicom::MEDIA_TYPE).await;
        download(&blob, &self.file_name(subject.id, description, "dcm"))
    }
}
