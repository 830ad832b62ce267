//! Recognises a file by its content, and reads its header.

use serde::{Deserialize, Serialize};

use super::error::{Error, Result};
use super::file::Buffered;
use super::image::ImageFile;
use super::{FileEntry, Members, Source, dicom};

/// What one file turned out to be.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Finding(pub(super) Content);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) enum Content {
    Images(Box<ImageFile>),
    /// No image, but what the text says.
    Other(String),
    Unknown,
    Failed(String),
}

impl Finding {
    /// For a file whose scan could not finish, as when its worker died.
    pub fn failed(message: String) -> Self {
        Self(Content::Failed(message))
    }
}

pub fn scan(_entry: &FileEntry, source: &dyn Source, _members: &mut dyn Members) -> Finding {
    let read = || -> Result<Content> {
        let mut file = Buffered::new(source);
        if dicom::recognises(file.at(0, 1024)?) { dicom::scan(&mut file) } else { Ok(Content::Unknown) }
    };
    read().map_or_else(|error: Error| Finding::failed(error.to_string()), Finding)
}

/// One row of a file's header, for the tag table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TagRow {
    /// How many sequences enclose it.
    pub depth: usize,
    /// `(0028,0010)`; empty in research formats.
    pub tag: String,
    pub name: String,
    pub value: String,
}

pub fn tags(source: &dyn Source) -> Result<Vec<TagRow>, String> {
    dicom::tags(&mut Buffered::new(source)).map_err(|error| error.to_string())
}
