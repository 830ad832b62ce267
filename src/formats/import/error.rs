//! Why a file does not open. Each message names the cause and what to do about it.

use std::io;

use tomolens_core::volume::GridError;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("The file ends before its data does. Copy or download it again.")]
    Cut,
    #[error("The file could not be read ({0}). Check that it is still there, and open it again.")]
    Unreadable(String),
    #[error("The file is damaged: {0}. Copy or export it again.")]
    Damaged(String),
    #[error("The header lacks {0}, without which the image cannot be read. Export the file again.")]
    Missing(String),
    #[error("{name} holds \"{value}\", which is not a usable value. Correct it, or export the file again.")]
    BadValue { name: String, value: String },
    #[error("Tomolens cannot read {0}. Export the images again, uncompressed, as DICOM or NIfTI.")]
    Unsupported(String),
    #[error("The images cannot be placed: {0}. Check the spacing and orientation in the header.")]
    Geometry(#[from] GridError),
    #[error("The layout needs {needed} bytes, but the file has {present}. Check the size, the type and the header.")]
    Layout { needed: u64, present: u64 },
    #[error(
        "The file holds no triangles, so there is no surface to show. Export it as a mesh, not as points or curves."
    )]
    NoTriangles,
    #[error("Tomolens cannot read a model with {0}. Export it again without, or as STL.")]
    UnsupportedModel(String),
    #[error("None of its segments holds a voxel of the images. Check that it was drawn on them.")]
    NoSegments,
    #[error("The archive {0}. Unpack it first, then open its files.")]
    Archive(String),
    #[error("This is past the limit of {limit} {what}. Open a smaller part of the data.")]
    Limit { what: &'static str, limit: u64 },
}

impl Error {
    pub(crate) fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(super::text::clean(&cause.to_string()))
    }

    pub(crate) fn unsupported(what: impl AsRef<str>) -> Self {
        Self::Unsupported(super::text::clean(what.as_ref()))
    }

    pub(crate) fn bad_value(name: impl Into<String>, value: impl ToString) -> Self {
        Self::BadValue { name: name.into(), value: super::text::clean(&value.to_string()) }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Cut,
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => Self::damaged(error),
            _ => Self::Unreadable(super::text::clean(&error.to_string())),
        }
    }
}

/// The product of `factors`, unless that is past `limit`.
pub fn within(limit: u64, what: &'static str, factors: impl IntoIterator<Item = u64>) -> Result<u64> {
    let product = factors.into_iter().try_fold(1, u64::checked_mul);
    product.filter(|&product| product <= limit).ok_or(Error::Limit { what, limit })
}
