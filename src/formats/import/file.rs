//! Files as the import layer sees them: a name, and bytes that the caller fetches.

use std::io;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::error::within;
use super::{limits, text};

/// Random access to one file's bytes. Each call may be slow, so read few, large ranges.
pub trait Source {
    fn byte_count(&self) -> u64;
    /// The bytes in `range`, or fewer where the file ends first.
    fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>>;

    /// Fills `buffer` from `start` on, and returns how many bytes there were. Pixels come this way: a source that can
    /// write straight into `buffer` saves a copy of them.
    fn read_into(&self, start: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.read(start..start.saturating_add(buffer.len() as u64))?.as_slice().read(buffer)
    }
}

impl Source for Vec<u8> {
    fn byte_count(&self) -> u64 {
        self.len() as u64
    }

    fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let [start, end] = [range.start, range.end].map(|offset| offset.min(self.byte_count()) as usize);
        Ok(self.get(start..end).unwrap_or_default().to_vec())
    }
}

/// Receives the files inside a container. Each comes back later as an ordinary file to scan.
pub trait Members {
    /// Starts a member, whose bytes follow through `append`. Its entry's size is the container's claim.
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
    /// How many containers enclose it.
    pub(super) depth: u64,
    /// How many bytes it may unpack to.
    pub(super) allowance: u64,
    /// It is what a gzip file held, under that file's name less `.gz`.
    pub(super) gunzipped: bool,
}

impl FileEntry {
    pub fn dropped(path: String, byte_count: u64) -> Self {
        let allowance =
            byte_count.saturating_mul(limits::ARCHIVE_RATIO).clamp(limits::ARCHIVE_FREE_BYTES, limits::BYTES);
        Self { path: text::clean_path(&path), byte_count, depth: 0, allowance, gunzipped: false }
    }

    /// For a dropped file whose size was not known yet. An archive's member has its size already.
    pub fn sized(self, byte_count: u64) -> Self {
        if self.depth == 0 { Self::dropped(self.path, byte_count) } else { self }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Problem {
    pub file: String,
    pub message: String,
}

impl Problem {
    pub(super) fn new(file: &str, message: impl ToString) -> Self {
        Self { file: file.to_owned(), message: message.to_string() }
    }
}

/// Refuses a drop that is past the limits on files or bytes.
pub fn check_drop(file_count: usize, byte_count: u64) -> Result<(), Problem> {
    within(limits::FILES, "files in one drop", [file_count as u64])
        .and(within(limits::BYTES >> 30, "GiB in one drop", [byte_count.div_ceil(1 << 30)]))
        .map(drop)
        .map_err(|error| Problem::new(&text::counted(file_count, "file", "files"), error))
}

/// A [`Source`] as a standard reader.
pub struct Cursor<'a> {
    source: &'a dyn Source,
    position: u64,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a dyn Source, position: u64) -> Self {
        Self { source, position }
    }

    /// For reading a long stretch from start to end.
    pub fn streaming(source: &'a dyn Source, position: u64) -> BufReader<Self> {
        BufReader::with_capacity(source.byte_count().clamp(1, 1 << 20) as usize, Self::new(source, position))
    }
}

impl Read for Cursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.source.byte_count() {
            return Ok(0);
        }
        let count = self.source.read_into(self.position, buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Cursor<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.source.byte_count().checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// The part of a file that was read last, so that a parser's many small reads cost the source few.
pub(super) struct Buffered<'a> {
    source: &'a dyn Source,
    start: u64,
    bytes: Vec<u8>,
}

impl<'a> Buffered<'a> {
    /// Holds the header of nearly every single-frame image.
    const FIRST_READ: usize = 16 << 10;
    const LARGEST_READ: usize = 4 << 20;

    pub fn new(source: &'a dyn Source) -> Self {
        Self { source, start: 0, bytes: Vec::new() }
    }

    pub fn source(&self) -> &'a dyn Source {
        self.source
    }

    /// `count` bytes from `start` on, or fewer where the file ends first.
    pub fn at(&mut self, start: u64, count: usize) -> io::Result<&[u8]> {
        let end = start.saturating_add(count as u64).min(self.source.byte_count());
        if start >= end {
            return Ok(&[]);
        }
        let held_end = self.start + self.bytes.len() as u64;
        if start < self.start || end > held_end {
            // Reads grow while the parser goes straight on, and start small again after a jump.
            let grown = if (self.start..=held_end).contains(&start) { self.bytes.len() * 4 } else { 0 };
            let length = grown.clamp(Self::FIRST_READ, Self::LARGEST_READ).max(count) as u64;
            self.bytes = self.source.read(start..(start + length).min(self.source.byte_count()))?;
            self.start = start;
        }
        let held = self.bytes.get((start - self.start) as usize..).unwrap_or_default();
        Ok(held.get(..count).unwrap_or(held))
    }
}
