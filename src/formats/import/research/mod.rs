//! The research formats: NIfTI and Analyze, NRRD, MetaImage, MGH and BINVOX.

mod binvox;
mod caret;
mod fields;
mod metaimage;
mod mgh;
mod nifti;
mod nrrd;
mod slicer;

use self::fields::Fields;
pub use self::fields::as_text;
use super::error::Result;
use super::file::Buffered;
use super::segments::Labelling;
use super::voxels::Voxels;

pub enum Header {
    Nifti(nifti::Header),
    Mgh(mgh::Header),
    Nrrd(Fields),
    MetaImage(Fields),
    Binvox(Fields),
}

impl Header {
    /// `None` for a file in none of these formats. `head` is the file's start.
    pub fn read(file: &mut Buffered, head: &[u8]) -> Result<Option<Self>> {
        if let Some(header) = nifti::Header::read(head)? {
            return Ok(Some(Self::Nifti(header.with_extensions(file.source()))));
        }
        if let Some(header) = mgh::Header::read(head) {
            return Ok(Some(Self::Mgh(header)));
        }
        let text = as_text(head);
        Ok(Some(if text.starts_with("NRRD00") {
            Self::Nrrd(Fields::read(file, nrrd::split_line)?)
        } else if text.starts_with("#binvox") {
            Self::Binvox(Fields::read(file, binvox::split_line)?)
        } else if metaimage::recognises(&text) {
            Self::MetaImage(Fields::read(file, metaimage::split_line)?)
        } else {
            return Ok(None);
        }))
    }

    pub fn voxels(&self, path: &str) -> Result<Voxels> {
        let voxels = match self {
            Self::Nifti(header) => header.voxels(path),
            Self::Mgh(header) => header.voxels(path),
            Self::Nrrd(fields) => nrrd::voxels(fields, path),
            Self::MetaImage(fields) => metaimage::voxels(fields, path),
            Self::Binvox(fields) => binvox::voxels(fields, path),
        }?;
        // A header that places nothing is refused now, not once its data file has come.
        voxels.grid()?;
        Ok(voxels)
    }

    pub fn labelling(&self) -> Labelling {
        match self {
            Self::Nifti(header) => header.labelling(),
            Self::Mgh(header) => Labelling { is_declared: header.holds_labels(), ..Labelling::default() },
            Self::Nrrd(fields) => slicer::labelling(fields),
            Self::MetaImage(_) | Self::Binvox(_) => Labelling::default(),
        }
    }

    /// Names and values, for the tag table.
    pub fn fields(&self) -> Vec<(String, String)> {
        match self {
            Self::Nifti(header) => header.fields(),
            Self::Mgh(header) => header.fields(),
            Self::Nrrd(fields) | Self::MetaImage(fields) | Self::Binvox(fields) => fields.listed(),
        }
    }
}
