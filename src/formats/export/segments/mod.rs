//! Segments as files for other programs.

mod layers;
mod nrrd;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};
use tomolens_core::mask::Mask;
use tomolens_core::transfer::Color;
use tomolens_core::volume::{Grid, Info};

use self::layers::Layers;
use super::dicom::{DicomError, Stamp};
use super::file_name::anonymous;
use super::output::Output;
use super::{Chunks, Tilt, dicom, nifti};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    DicomSeg,
    Nifti,
    SegNrrd,
}

impl Format {
    pub const ALL: [Self; 3] = [Self::DicomSeg, Self::Nifti, Self::SegNrrd];

    pub fn extension(self) -> &'static str {
        match self {
            Self::DicomSeg => "dcm",
            Self::Nifti => "nii.gz",
            Self::SegNrrd => "seg.nrrd",
        }
    }
}

/// One segment of a file.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Part {
    pub name: String,
    pub color: Color,
    pub mask: Mask,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum SegmentError {
    #[error("no segment holds a voxel")]
    Empty,
    #[error("one file holds at most 65,535 segments")]
    TooMany,
    #[error(transparent)]
    Dicom(#[from] DicomError),
    #[error(transparent)]
    Nifti(#[from] nifti::TooLarge),
}

/// What a file makes of segments.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Form {
    Voxels(Format),
    /// An RT structure set.
    Contours,
}

impl Form {
    pub fn extension(self) -> &'static str {
        if let Self::Voxels(format) = self { format.extension() } else { "dcm" }
    }

    pub fn is_dicom(self) -> bool {
        matches!(self, Self::Voxels(Format::DicomSeg) | Self::Contours)
    }
}

/// As [`write_as`], for segments of the first phase, and with a tilt [kept as shear](Tilt::Sheared).
pub fn write<'a>(
    format: Format,
    parts: Vec<Part>,
    images: (&Info, &'a Grid),
    stamp: &Stamp,
) -> Result<Chunks<'a>, SegmentError> {
    write_as(Form::Voxels(format), Tilt::Sheared, parts.into_iter().map(|part| (part, 0)).collect(), images, stamp)
}

/// Each part comes with the phase that it was made on. The masks are on `grid`, of the series that `info` describes.
/// Empty ones are left out.
pub fn write_as(
    form: Form,
    tilt: Tilt,
    parts: Vec<(Part, usize)>,
    (info, grid): (&Info, &Grid),
    stamp: &Stamp,
) -> Result<Chunks<'static>, SegmentError> {
    let (mut parts, phases): (Vec<_>, Vec<_>) = parts.into_iter().filter(|(part, _)| !part.mask.is_empty()).unzip();
    match u16::try_from(parts.len()) {
        Ok(0) => return Err(SegmentError::Empty),
        Err(_) => return Err(SegmentError::TooMany),
        Ok(_) => {}
    }
    // Only DICOM is meant to tell whose segments these are.
    let patients = if form.is_dicom() { &[][..] } else { &[&info.identity] };
    for (index, part) in parts.iter_mut().enumerate() {
        part.name = anonymous(&part.name, patients).unwrap_or_else(|| format!("Segment {}", index + 1));
    }
    let sources = dicom::Sources::new(info, grid, &phases);
    let Form::Voxels(format) = form else { return Ok(dicom::structure_set(&parts, &sources, stamp)) };
    let layers = Layers::new(parts, grid, tilt);
    Ok(match format {
        Format::DicomSeg => dicom::segmentation(layers.count > 1, layers.parts, &sources, stamp)?,
        Format::Nifti => {
            let header = nifti::label_header(info, layers.lattice(), layers.count, layers.kind())?;
            Box::new(gzipped(std::iter::once(header).chain(layers.one_after_another())))
        }
        Format::SegNrrd => Box::new(std::iter::once(nrrd::header(info, &layers)).chain(gzipped(layers.interleaved()))),
    })
}

fn gzipped(pieces: impl Iterator<Item = Vec<u8>>) -> impl Iterator<Item = Vec<u8>> {
    let output = Output::default();
    output.clone().encoded(GzEncoder::new(output, Compression::new(3)), pieces, |encoder| encoder.finish().map(drop))
}
