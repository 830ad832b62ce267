//! A block of voxels on an even grid, as every research format describes one, and the jobs that read it.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::volume::{Grid, GridError, Info, Lattice};

use super::error::{Error, Result, within};
use super::layout::{Color, FrameSource, Packing, PixelFormat, Sample, Storage, View};
use super::text::{clean, split_path};
use super::{DecodeJob, FileId, Slot, limits};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Voxels {
    pub info: Info,
    pub patient_from_voxel: DAffine3,
    /// A stored frame reaches to the end of the rows' axis, so that it holds all the phases that lie before that.
    pub format: PixelFormat,
    /// Bytes before the first voxel, after unpacking. `None` where the voxels are the last bytes of their file.
    pub offset: Option<u64>,
    /// Relative to the header's folder. Empty where the voxels follow the header.
    pub data_files: Vec<String>,
    shape: Shape,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Shape {
    /// Columns, rows and slices.
    pub size: [u64; 3],
    pub phases: u64,
    /// How many of the three axes of space run faster than the phases.
    pub phase_axis: usize,
}

impl Shape {
    /// One whole volume after another.
    pub fn new(size: [u64; 3], phases: u64) -> Self {
        Self { size, phases, phase_axis: 3 }
    }

    /// In voxels, from one column, row or slice to the next.
    fn stride(self, axis: usize) -> u64 {
        self.size.iter().take(axis).product::<u64>() * if self.phase_axis <= axis { self.phases } else { 1 }
    }
}

/// A file that holds voxels.
#[derive(Debug, Clone)]
pub struct DataFile {
    pub id: FileId,
    pub path: String,
    pub byte_count: u64,
    pub gunzipped: bool,
}

impl Voxels {
    /// Plain little-endian voxels of one millimetre, named after their file.
    pub fn new(path: &str, shape: Shape, sample: Sample, color: Color) -> Result<Self> {
        let Shape { size: [columns, rows, slices], phases, .. } = shape;
        within(limits::SLICES_PER_VOLUME, "slices in one volume", [slices, phases])?;
        if within(limits::VOXELS, "voxels in one series", [columns, rows, slices, phases])? == 0 {
            return Err(GridError::Empty.into());
        }
        Ok(Self {
            info: Info { description: clean(split_path(path).1), ..Info::default() },
            patient_from_voxel: DAffine3::IDENTITY,
            format: PixelFormat::new([shape.stride(1), rows], sample, color)?,
            offset: Some(0),
            data_files: Vec::new(),
            shape,
        })
    }

    pub fn set_big_endian(&mut self, big_endian: bool) {
        self.format.swap_width = if big_endian { self.format.sample.byte_count() } else { 1 };
    }

    pub fn grid(&self) -> Result<Grid> {
        let size = self.shape.size.map(|count| count as usize);
        Ok(Grid::regular(Lattice { size, patient_from_voxel: self.patient_from_voxel })?)
    }

    fn frame_bytes(&self) -> u64 {
        self.format.bits_per_frame() / 8
    }

    fn frame_count(&self) -> u64 {
        self.shape.size[2] * if self.shape.phase_axis < 2 { 1 } else { self.shape.phases }
    }

    /// One job for each of `files`, which hold equal shares of the frames.
    pub fn jobs(&self, files: &[DataFile]) -> Result<Vec<DecodeJob>> {
        let Shape { size: [columns, rows, slices], phases, phase_axis } = self.shape;
        if !self.frame_count().is_multiple_of(files.len() as u64) {
            return Err(Error::damaged(format!(
                "its {} data files cannot hold equal shares of the slices",
                files.len()
            )));
        }
        let frames_per_file = self.frame_count() / files.len() as u64;
        let strides = [0, 1].map(|axis| self.shape.stride(axis) as usize);
        let view = View { size: [columns as usize, rows as usize], strides };
        let start = |file: &DataFile| {
            let (format, offset) = self.storage_in(file, frames_per_file * self.frame_bytes())?;
            Ok((offset, DecodeJob { file: file.id, path: file.path.clone(), format, view, frames: Vec::new() }))
        };
        let mut jobs = files.iter().map(start).collect::<Result<Vec<_>>>()?;

        let phase_stride: u64 = self.shape.size.iter().take(phase_axis).product();
        let frame_pixels = self.format.pixel_count() as u64;
        for (phase, slice) in (0..phases).flat_map(|phase| (0..slices).map(move |slice| (phase, slice))) {
            let first_voxel = phase * phase_stride + slice * self.shape.stride(2);
            let (frame, first_pixel) = (first_voxel / frame_pixels, (first_voxel % frame_pixels) as usize);
            let (offset, job) = &mut jobs[(frame / frames_per_file) as usize];
            let start = *offset + frame % frames_per_file * self.frame_bytes();
            let source =
                FrameSource { bytes: start..start + self.frame_bytes(), first_pixel, ..FrameSource::default() };
            job.frames.push((Slot { phase: phase as usize, slice: slice as usize }, source));
        }
        Ok(jobs.into_iter().map(|(_, job)| job).collect())
    }

    /// How `file` holds its `needed` bytes of voxels, and from where. A file that cannot hold them is refused here,
    /// so that a few bytes of header never claim gigabytes of memory.
    fn storage_in(&self, file: &DataFile, needed: u64) -> Result<(Arc<PixelFormat>, u64)> {
        let mut format = self.format.clone();
        let is_deflated = matches!(format.storage, Storage::Stream { packing: Packing::Deflate, .. });
        if is_deflated && file.gunzipped && !self.data_files.is_empty() {
            format.storage = Storage::Plain;
        }
        let (offset, best_ratio) = match (format.storage, self.offset) {
            (Storage::Stream { packing, .. }, Some(offset)) => (offset, packing.best_ratio()),
            (Storage::Stream { .. }, None) => {
                return Err(Error::unsupported("packed data that is counted from its end"));
            }
            // Of a plain file that was cut, the part that is there is worth showing if that is most of it.
            (_, Some(offset)) => (offset, 2),
            (_, None) => (file.byte_count.checked_sub(needed).ok_or(Error::Cut)?, 2),
        };
        let fits = offset.saturating_add(needed) <= file.byte_count.saturating_mul(best_ratio).min(u64::MAX / 2);
        if fits { Ok((Arc::new(format), offset)) } else { Err(Error::Cut) }
    }
}

/// How to read a file of bare voxels.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RawLayout {
    pub size: [usize; 3],
    pub spacing_mm: [f64; 3],
    pub sample: SampleType,
    pub big_endian: bool,
    pub header_bytes: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum SampleType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    F32,
    F64,
}

impl SampleType {
    fn sample(self) -> Sample {
        match self {
            Self::U8 => Sample::U8,
            Self::I8 => Sample::I8,
            Self::U16 => Sample::U16,
            Self::I16 => Sample::I16,
            Self::U32 => Sample::U32,
            Self::I32 => Sample::I32,
            Self::F32 => Sample::F32,
            Self::F64 => Sample::F64,
        }
    }
}

impl RawLayout {
    /// The size of a file that holds exactly this layout.
    pub fn byte_count(&self) -> u64 {
        let factors = self.size.into_iter().chain([self.sample.sample().byte_count()]);
        factors.map(|count| count as u64).fold(1, u64::saturating_mul).saturating_add(self.header_bytes)
    }

    pub(super) fn voxels(&self, path: &str, present: u64) -> Result<Voxels> {
        let shape = Shape::new(self.size.map(|count| count as u64), 1);
        let mut voxels = Voxels::new(path, shape, self.sample.sample(), Color::Grey)?;
        match present.checked_sub(self.byte_count()) {
            None => return Err(Error::Layout { needed: self.byte_count(), present }),
            Some(0) => {}
            Some(rest) => voxels.info.notices.push(format!("The layout leaves the file's last {rest} bytes unread.")),
        }
        voxels.set_big_endian(self.big_endian);
        voxels.offset = Some(self.header_bytes);
        voxels.patient_from_voxel = DAffine3::from_scale(DVec3::from_array(self.spacing_mm));
        voxels.info.unoriented = true;
        Ok(voxels)
    }
}
