//! From bytes to volumes, in three steps: [`scan`] each file's header, sort the findings into series in a
//! [`Catalog`], then [`decode`] the series that are wanted. Scanning and decoding run in workers.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::volume::{Grid, Info, Slice, Volume};

/// Random access to one file's bytes. Each call may be slow, so read few, large ranges.
pub trait Source {
    fn byte_count(&self) -> u64;
    /// The bytes in `range`, or fewer where the file ends first.
    fn read(&self, range: Range<u64>) -> std::io::Result<Vec<u8>>;
}

/// Receives the files inside a container. Each comes back later as an ordinary file to scan.
pub trait Members {
    /// Starts a member, whose bytes follow through `append`.
    fn begin(&mut self, entry: FileEntry);
    fn append(&mut self, bytes: &[u8]);
    /// A member that lies unchanged at `range` of the container.
    fn stored(&mut self, entry: FileEntry, range: Range<u64>);
    /// Drops the member that was last begun, as it turned out to be damaged.
    fn abandon(&mut self);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FileId(pub u32);

/// A dropped file, or a member of a container.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FileEntry {
    /// With its folders and containers, separated by `/`.
    pub path: String,
    pub byte_count: u64,
}

impl FileEntry {
    pub fn dropped(path: String, byte_count: u64) -> Self {
        Self { path, byte_count }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Problem {
    pub file: String,
    pub message: String,
}

/// What one file turned out to be.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Finding;

impl Finding {
    /// For a file whose scan could not finish, as when its worker died.
    pub fn failed(_message: String) -> Self {
        Self
    }
}

pub fn scan(_entry: &FileEntry, _source: &dyn Source, _members: &mut dyn Members) -> Finding {
    Finding
}

/// Refuses a drop that is past the limits on files or bytes, before anything is read.
pub fn check_drop(_entries: &[FileEntry]) -> Result<(), Problem> {
    Ok(())
}

/// Names a series for as long as its catalog lives, also while later drops add to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SeriesId(pub u32);

/// Everything that was scanned and not closed since.
#[derive(Debug, Default)]
pub struct Catalog;

/// What one drop brought.
#[derive(Debug, Default)]
pub struct Arrival {
    /// Every series that this drop's files belong to, copies of known files included; the most useful first.
    pub series: Vec<std::sync::Arc<SeriesPlan>>,
    /// Earlier series that are gone, as the new files sort them differently.
    pub retired: Vec<SeriesId>,
    /// Files that should have opened and did not.
    pub problems: Vec<Problem>,
    /// Files that are no images, each with what it is.
    pub skipped: Vec<Problem>,
    /// Detached headers that wait for their data file.
    pub waiting: Vec<Problem>,
    /// Files of unknown content that may be bare voxels, for [`Catalog::add_raw`]. They are also in `skipped`.
    pub raw_candidates: Vec<FileId>,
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

impl Catalog {
    /// Takes all of one drop's findings, container members included, in any order.
    pub fn add(&mut self, _findings: Vec<(FileId, FileEntry, Finding)>) -> Arrival {
        Arrival::default()
    }

    pub fn add_raw(&mut self, _file: FileId, _layout: &RawLayout) -> Arrival {
        Arrival::default()
    }

    /// An id for a series that comes from no file.
    pub fn reserve_id(&mut self) -> SeriesId {
        SeriesId(0)
    }

    /// Forgets a series, so that dropping its files again opens it anew.
    pub fn remove(&mut self, _series: SeriesId) {}

    /// Whether the catalog may still ask for this file's bytes.
    pub fn needs(&self, _file: FileId) -> bool {
        true
    }
}

/// A series as its headers describe it. The catalog hands out the same `Arc` for as long as the series is unchanged.
#[derive(Debug, Clone)]
pub struct SeriesPlan {
    pub id: SeriesId,
    pub info: Info,
    pub grid: Grid,
    pub phase_count: usize,
    /// What the decoded voxels will take.
    pub byte_count: u64,
    pub jobs: Vec<DecodeJob>,
}

/// Where a decoded slice belongs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slot {
    pub phase: usize,
    pub slice: usize,
}

impl SeriesPlan {
    /// The same series at half the resolution, with an eighth of the voxels (a quarter for a single image).
    pub fn halved(&self) -> Self {
        self.clone()
    }

    /// The file that holds a slice, for [`tags`].
    pub fn file_of(&self, _slot: Slot) -> Option<FileId> {
        None
    }

    /// Builds the volume from the slices that decoded. A missing one costs only itself, and leaves a notice.
    pub fn assemble(&self, _slices: Vec<(Slot, Slice)>) -> Result<Volume, String> {
        Err(String::new())
    }
}

/// A worker's share of a series: some frames of one file, a few tens of megabytes at most where the format allows.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct DecodeJob {
    pub file: FileId,
    pub path: String,
}

/// Hands each slice to `deliver` as it is ready, and returns what went wrong with the others.
pub fn decode(_job: &DecodeJob, _source: &dyn Source, _deliver: &mut dyn FnMut(Slot, Slice)) -> Vec<Problem> {
    Vec::new()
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

pub fn tags(_source: &dyn Source) -> Result<Vec<TagRow>, String> {
    Ok(Vec::new())
}
