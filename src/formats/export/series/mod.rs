//! A whole series as one file. Its slices pass through the [`Writer`], which never holds more than two.

mod encoder;
mod survey;

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};
use tomolens_core::volume::{Grid, Info, Slice, ValueRange, Volume};
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipWriter};

pub(super) use self::encoder::Encoder;
pub(super) use self::survey::Depth;
pub use self::survey::Survey;
use super::dicom::{DicomError, Images, Original};
use super::{Tilt, nifti, nrrd};
use crate::import::Slot;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    Nifti,
    Nrrd,
    /// A zip with a file for each image.
    Dicom,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Nifti => "nii",
            Self::Nrrd => "nrrd",
            Self::Dicom => "zip",
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SeriesError {
    #[error(transparent)]
    Dicom(#[from] DicomError),
    #[error(transparent)]
    Nifti(#[from] nifti::TooLarge),
    #[error(transparent)]
    Output(#[from] io::Error),
    #[error("an image does not fit its series")]
    Misfit,
}

/// All about a series but its voxels.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Series {
    /// As it may be saved. If its identity is anonymous, DICOM is de-identified.
    pub(super) info: Info,
    pub(super) grid: Grid,
    pub(super) phase_count: usize,
    pub(super) range: ValueRange,
    pub(super) survey: Survey,
    pub(super) checksum: u32,
}

impl Series {
    /// `survey` is of all slices. `checksum` tells apart series on one grid that have no UIDs, and so decides theirs.
    pub fn new(volume: &Volume, info: Info, survey: Survey, checksum: u32) -> Self {
        let (grid, phase_count, range) = (volume.grid().clone(), volume.phase_count(), volume.range());
        Self { info, grid, phase_count, range, survey, checksum }
    }

    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    pub fn of(volume: &Volume) -> Self {
        let slices = (0..volume.phase_count()).flat_map(|phase| volume.nearest_phase(phase).slices);
        let survey = slices.map(Survey::of).reduce(Survey::and).expect("a volume has a slice");
        Self::new(volume, volume.info.clone(), survey, 0)
    }

    /// From each phase to the next, if they are moments at even intervals.
    pub(super) fn time_step_s(&self) -> Option<f64> {
        let step_s = match &self.info.phase_times_s[..] {
            times @ [first, .., last] => {
                let step_s = (last - first) / (times.len() - 1) as f64;
                times.windows(2).all(|pair| (pair[1] - pair[0] - step_s).abs() <= 0.05 * step_s).then_some(step_s)
            }
            _ => self.info.frame_time_ms.map(|ms| ms / 1000.0),
        };
        step_s.filter(|_| self.phase_count > 1)
    }
}

pub struct Writer<W: Write> {
    output: Output<W>,
    size: [usize; 3],
}

enum Output<W: Write> {
    Nifti(Encoder, W),
    Nrrd(Encoder, Box<GzEncoder<W>>),
    Dicom(Box<Images>, Box<ZipWriter<StreamWriter<W>>>),
}

impl<W: Write> Writer<W> {
    /// DICOM keeps each slice where it is, whatever `tilt` says.
    pub fn new(format: Format, series: Series, tilt: Tilt, mut file: W) -> Result<Self, SeriesError> {
        let size = series.grid.size();
        let output = match format {
            Format::Nifti => {
                let (header, encoder) = nifti::begin(&series, tilt)?;
                file.write_all(&header)?;
                Output::Nifti(encoder, file)
            }
            Format::Nrrd => {
                let (header, encoder) = nrrd::begin(&series, tilt);
                file.write_all(&header)?;
                Output::Nrrd(encoder, Box::new(GzEncoder::new(file, Compression::new(2))))
            }
            Format::Dicom => Output::Dicom(Box::new(Images::new(series)), Box::new(ZipWriter::new_stream(file))),
        };
        Ok(Self { output, size })
    }

    /// Slices come phase by phase, in the grid's order. `original` is the DICOM image that one was read from.
    pub fn add(&mut self, slot: Slot, slice: &Slice, original: Option<Original>) -> Result<(), SeriesError> {
        let [columns, rows, slices] = self.size;
        if slice.pixels().len() != columns * rows || slot.slice >= slices {
            return Err(SeriesError::Misfit);
        }
        match &mut self.output {
            Output::Nifti(encoder, file) => file.write_all(&encoder.add(slot.slice, slice))?,
            Output::Nrrd(encoder, file) => file.write_all(&encoder.add(slot.slice, slice))?,
            Output::Dicom(images, zip) => {
                // Voxels are noisy: harder work gains little.
                let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
                let name = format!("IM{:06}.dcm", slot.phase * slices + slot.slice + 1);
                zip.start_file(name, options.compression_level(Some(2))).map_err(io::Error::from)?;
                images.file(slot, slice, original.unwrap_or_default())?.try_for_each(|piece| zip.write_all(&piece))?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<W> {
        match self.output {
            Output::Nifti(_, file) => Ok(file),
            Output::Nrrd(_, file) => file.finish(),
            Output::Dicom(_, zip) => Ok(zip.finish()?.into_inner()),
        }
    }
}
