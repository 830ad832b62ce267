//! From bytes to volumes, in three steps: [`scan`] each file's header, sort the findings into series in a
//! [`Catalog`], then [`decode`] the series that are wanted. Scanning and decoding run in workers.
//!
//! Every format's reader describes its pixels in the terms of `layout`, so that one decoder serves them all, and so
//! that the catalog needs no parser or codec.

mod catalog;
mod decode;
mod dicom;
mod error;
mod file;
mod image;
mod layout;
pub mod limits;
mod scan;
mod text;

pub use catalog::{Arrival, Catalog, SeriesId, SeriesPlan};
pub use decode::decode;
pub use file::{FileEntry, FileId, Members, Problem, Source, check_drop};
pub use layout::{DecodeJob, Slot};
pub use scan::{Finding, TagRow, scan, tags};

/// How to read a file of bare voxels.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct RawLayout {
    pub size: [usize; 3],
    pub spacing_mm: [f64; 3],
    pub sample: SampleType,
    pub big_endian: bool,
    pub header_bytes: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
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
