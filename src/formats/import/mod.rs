//! From bytes to volumes, in three steps: [`scan`] each file's header, sort the findings into series in a
//! [`Catalog`], then [`decode`] the series that are wanted. Scanning and decoding run in workers.
//!
//! Every format's reader describes its pixels in the terms of `layout`, so that one decoder serves them all, and so
//! that the catalog needs no parser or codec.

mod archive;
mod catalog;
mod codec;
mod decode;
pub(crate) mod dicom;
mod error;
mod file;
mod gzip;
mod image;
mod iso;
mod layout;
pub mod limits;
mod meshes;
mod pages;
mod read_ahead;
mod record;
mod research;
mod scan;
mod segments;
mod text;
mod tiff;
mod voxels;

pub use archive::WORKSPACE_MANIFEST;
pub use catalog::{Arrival, BuildError, Catalog, SeriesPlan, UnscaledStack};
pub use decode::decode;
pub use error::Error as ImportError;
pub use file::{Cursor, FileEntry, FileId, Members, Problem, Source, check_drop};
pub use layout::{DecodeJob, Slot};
pub use meshes::{OpenedMesh, read_mesh};
pub use read_ahead::{ReadAhead, likeliest, likely_grid};
pub use record::{Annotation, ImageIndex, Line, Place, Presentation, Presented, Record, RecordKind};
pub use scan::{Finding, TagRow, read_tags, scan, tags};
pub use segments::{Candidate, Label, OpenedSegments, Reading, SegmentFile, Target, read_segments};
pub use voxels::{RawLayout, SampleType};
