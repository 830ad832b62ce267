//! The workspace file: a zip with a versioned JSON manifest, the parts' attachments, and perhaps images.
//! `docs/workspace.md` describes the format.

mod archive;
mod images;
mod manifest;
mod series;

pub use archive::{Archive, Packed, Writer};
pub use images::Header;
pub use manifest::{Draft, Manifest};
pub use series::SavedSeries;

/// The version that this program writes, and the newest that it reads.
pub const VERSION: u64 = 3;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum FileError {
    #[error(
        "This workspace has format version {0}, from a newer Tomolens. This one reads up to version {VERSION}: \
         update it."
    )]
    Newer(u64),
    /// With a clause on the cause.
    #[error("This workspace is damaged: {0}.")]
    Damaged(String),
}

impl FileError {
    /// For the end of a sentence on why it could not be saved.
    pub fn clause(self) -> String {
        if let Self::Damaged(cause) = self { cause } else { self.to_string() }
    }
}

fn damaged(cause: impl ToString) -> FileError {
    FileError::Damaged(cause.to_string())
}
