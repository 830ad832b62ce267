//! Writing the files whose writers are too large or too slow for the page.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use tomolens_core::volume::{Grid, Info};
use tomolens_formats::export::dicom::Stamp;
use tomolens_formats::export::segments::{Format, Part};
use tomolens_formats::export::webm::Frame;
use tomolens_formats::export::{dicom, mp4, segments};

use crate::protocol::{WorkKind, kind};
use crate::{Host, WithFiles, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[kind::<WriteSegments>(), kind::<WriteCapture>(), kind::<MuxMp4>()];

fn written(host: &dyn Host, chunks: impl IntoIterator<Item = Vec<u8>>, media_type: &str) -> WithFiles<()> {
    let mut output = host.new_file();
    chunks.into_iter().for_each(|chunk| output.append(&chunk));
    WithFiles::one((), output.finish(media_type))
}

#[derive(Serialize, Deserialize)]
pub struct WriteSegments {
    pub format: Format,
    pub parts: Vec<Part>,
    pub info: Info,
    pub grid: Grid,
    pub stamp: Stamp,
}

impl Work for WriteSegments {
    type Output = WithFiles<()>;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let chunks = segments::write(self.format, self.parts, (&self.info, &self.grid), &self.stamp);
        let media_type = if self.format == Format::DicomSeg { dicom::MEDIA_TYPE } else { "application/octet-stream" };
        Ok(written(host, chunks.map_err(WorkError::unwritable)?, media_type))
    }
}

/// A picture as a Secondary Capture in the study of `info`.
#[derive(Serialize, Deserialize)]
pub struct WriteCapture {
    pub size: [u32; 2],
    pub rgba: ByteBuf,
    pub description: String,
    pub info: Info,
    pub stamp: Stamp,
}

impl Work for WriteCapture {
    type Output = WithFiles<()>;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let chunks = dicom::secondary_capture(self.size, &self.rgba, &self.description, &self.info, &self.stamp);
        Ok(written(host, chunks.map_err(WorkError::unwritable)?, dicom::MEDIA_TYPE))
    }
}

/// The arguments of [`mp4::mux`].
#[derive(Serialize, Deserialize)]
pub struct MuxMp4 {
    pub size: [u16; 2],
    pub configuration: Vec<u8>,
    pub frames_per_second: u32,
    pub frames: Vec<Frame>,
}

impl Work for MuxMp4 {
    type Output = WithFiles<()>;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let rate = self.frames_per_second.try_into().map_err(|_| WorkError::unwritable("a video needs a rate"))?;
        let bytes = mp4::mux(self.size, &self.configuration, rate, &self.frames).map_err(WorkError::unwritable)?;
        Ok(written(host, [bytes], "video/mp4"))
    }
}
