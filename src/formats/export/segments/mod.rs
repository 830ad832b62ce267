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
use super::{Chunks, dicom, nifti};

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

/// The masks are on `grid`, of the series that `info` describes. Empty ones are left out.
pub fn write<'a>(
    format: Format,
    mut parts: Vec<Part>,
    (info, grid): (&Info, &'a Grid),
    stamp: &Stamp,
) -> Result<Chunks<'a>, SegmentError> {
    parts.retain(|part| !part.mask.is_empty());
    match u16::try_from(parts.len()) {
        Ok(0) => return Err(SegmentError::Empty),
        Err(_) => return Err(SegmentError::TooMany),
        Ok(_) => {}
    }
    // Only DICOM is meant to tell whose segments these are.
    let patients = if format == Format::DicomSeg { &[][..] } else { &[&info.identity] };
    for (index, part) in parts.iter_mut().enumerate() {
        part.name = anonymous(&part.name, patients).unwrap_or_else(|| format!("Segment {}", index + 1));
    }
    let layers = Layers::new(parts, grid);
    Ok(match format {
        Format::DicomSeg => dicom::segmentation(layers.count > 1, layers.parts, info, grid, stamp)?,
        Format::Nifti => {
            let header = nifti::label_header(info, layers.lattice, layers.count, layers.kind())?;
            Box::new(gzipped(std::iter::once(header).chain(layers.one_after_another())))
        }
        Format::SegNrrd => Box::new(std::iter::once(nrrd::header(&layers)).chain(gzipped(layers.interleaved()))),
    })
}

fn gzipped(pieces: impl Iterator<Item = Vec<u8>>) -> impl Iterator<Item = Vec<u8>> {
    let output = Output::default();
    output.clone().encoded(GzEncoder::new(output, Compression::new(3)), pieces, |encoder| encoder.finish().map(drop))
}
