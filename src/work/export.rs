//! Writing the files whose writers are too large or too slow for the page.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use tomolens_core::volume::Info;
use tomolens_formats::export::dicom::report::MeasurementReport;
use tomolens_formats::export::dicom::{OriginalFile, Stamp};
use tomolens_formats::export::segments::{Form, Part};
use tomolens_formats::export::series::{Format, Series, Writer};
use tomolens_formats::export::webm::Frame;
use tomolens_formats::export::{Tilt, dicom, mp4, segments};
use tomolens_formats::import::FileId;

use crate::protocol::{WorkKind, kind};
use crate::{FileWriter, Host, WithFiles, WithSlices, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[
    kind::<BeginSeries>(),
    kind::<WithFiles<WithSlices<AddSlices>>>(),
    kind::<EndSeries>(),
    kind::<WriteSegments>(),
    kind::<WriteCapture>(),
    kind::<WriteReport>(),
    kind::<MuxMp4>(),
];

const ANY_BYTES: &str = "application/octet-stream";

fn written(host: &dyn Host, chunks: impl IntoIterator<Item = Vec<u8>>, media_type: &str) -> WithFiles<()> {
    let mut output = host.new_file();
    chunks.into_iter().for_each(|chunk| output.append(&chunk));
    WithFiles::one((), output.finish(media_type))
}

/// The series that a worker has begun to write.
struct Writing {
    writer: Writer<Box<dyn FileWriter>>,
    media_type: &'static str,
    /// The last that was needed, as one file may hold all frames. `None` within, if it could not be read.
    original: Option<(FileId, Option<OriginalFile>)>,
    lacks_originals: bool,
}

/// The same worker is then given the slices, and [`EndSeries`].
#[derive(Serialize, Deserialize)]
pub struct BeginSeries {
    pub format: Format,
    pub series: Series,
    pub tilt: Tilt,
}

impl Work for BeginSeries {
    type Output = ();

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<(), WorkError> {
        let writer =
            Writer::new(self.format, self.series, self.tilt, host.new_file()).map_err(WorkError::unwritable)?;
        let media_type = if self.format == Format::Dicom { "application/zip" } else { ANY_BYTES };
        *cache.kept() = Some(Writing { writer, media_type, original: None, lacks_originals: false });
        Ok(())
    }
}

/// For each slice, the DICOM file that it came from and its frame in that; the files come along. Or none at all.
#[derive(Serialize, Deserialize)]
pub struct AddSlices(pub Vec<(FileId, usize)>);

impl Work for WithFiles<WithSlices<AddSlices>> {
    type Output = ();

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<(), WorkError> {
        let WithFiles(WithSlices(AddSlices(frames), slices), files) = self;
        let writing = cache.kept::<Option<Writing>>().as_mut().ok_or(WorkError::NotBegun)?;
        let mut origins = frames.into_iter().zip(files);
        for (slot, slice) in slices {
            let original = origins.next().and_then(|((id, frame), file)| {
                writing.original.take_if(|(last, _)| *last != id);
                let (_, header) = writing.original.get_or_insert_with(|| (id, OriginalFile::read(&*file)));
                writing.lacks_originals |= header.is_none();
                header.as_ref().map(|header| header.frame(frame))
            });
            writing.writer.add(slot, &slice, original).map_err(WorkError::unwritable)?;
        }
        Ok(())
    }
}

/// With the file, it gives whether any original could not be read.
#[derive(Serialize, Deserialize)]
pub struct EndSeries;

impl Work for EndSeries {
    type Output = WithFiles<bool>;

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<Self::Output, WorkError> {
        let Writing { writer, media_type, lacks_originals, .. } =
            cache.kept::<Option<Writing>>().take().ok_or(WorkError::NotBegun)?;
        Ok(WithFiles::one(lacks_originals, writer.finish().map_err(WorkError::unwritable)?.finish(media_type)))
    }
}

#[derive(Serialize, Deserialize)]
pub struct WriteSegments {
    pub form: Form,
    pub tilt: Tilt,
    /// Each with the phase that it was made on.
    pub parts: Vec<(Part, usize)>,
    pub series: Series,
    pub stamp: Stamp,
}

impl Work for WriteSegments {
    type Output = WithFiles<()>;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let images = (&dicom::referenced(&self.series), self.series.grid());
        let chunks = segments::write_as(self.form, self.tilt, self.parts, images, &self.stamp);
        let media_type = if self.form.is_dicom() { dicom::MEDIA_TYPE } else { ANY_BYTES };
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

#[derive(Serialize, Deserialize)]
pub struct WriteReport(pub MeasurementReport, pub Stamp);

impl Work for WriteReport {
    type Output = WithFiles<()>;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let bytes = self.0.write(&self.1).ok_or_else(|| WorkError::unwritable("the report names no series"))?;
        Ok(written(host, [bytes], dicom::MEDIA_TYPE))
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
