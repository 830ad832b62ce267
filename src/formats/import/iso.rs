//! Disc images: ISO 9660 (ECMA-119), with the long names of Joliet or Rock Ridge.

use std::collections::HashSet;
use std::ops::Range;

use encoding_rs::UTF_16BE;

use super::error::{Error, Result, within};
use super::file::Buffered;
use super::research::as_text;
use super::text::clean_path;
use super::{Problem, limits};

const SECTOR_BYTES: usize = 2048;
/// The sectors before belong to boot loaders.
const FIRST_DESCRIPTOR: u64 = 16;
/// Discs have three or four.
const MOST_DESCRIPTORS: u64 = 32;
/// How a sector starts where a drive's error correction was saved with it.
const RAW_SECTOR: &[u8] = b"\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0";

#[derive(Default)]
pub struct Listing {
    /// Each path, with where its bytes lie.
    pub files: Vec<(String, Range<u64>)>,
    pub problems: Vec<Problem>,
}

/// One of a disc's trees of folders.
struct Tree {
    root: Range<u64>,
    block_bytes: u64,
    is_joliet: bool,
}

/// A directory record (9.1).
struct Record<'a> {
    bytes: Range<u64>,
    flags: u8,
    is_interleaved: bool,
    name: &'a [u8],
    system_use: &'a [u8],
}

/// The files of the image at `path`. `None` for a file that is no disc image.
pub fn list(file: &mut Buffered, head: &[u8], path: &str) -> Result<Option<Listing>> {
    if head.starts_with(RAW_SECTOR) {
        return Err(Error::Archive("is a disc image of raw sectors, which Tomolens cannot read".into()));
    }
    Tree::find(file)?.map(|tree| tree.list(file, path)).transpose()
}

impl Tree {
    /// Joliet's if there is one, as the primary tree has names of a few capitals.
    fn find(file: &mut Buffered) -> Result<Option<Self>> {
        let mut primary = None;
        for sector in FIRST_DESCRIPTOR..FIRST_DESCRIPTOR + MOST_DESCRIPTORS {
            let descriptor = file.at(sector * SECTOR_BYTES as u64, SECTOR_BYTES)?;
            match descriptor {
                [1, b'C', b'D', b'0', b'0', b'1', ..] => primary = Some(Self::read(descriptor, false)?),
                [2, b'C', b'D', b'0', b'0', b'1', ..] if descriptor.get(88..90) == Some(b"%/") => {
                    return Self::read(descriptor, true).map(Some);
                }
                [0..=3, b'C', b'D', b'0', b'0', b'1', ..] => {}
                [0, b'B', b'E', b'A', b'0', b'1', ..] if primary.is_none() => {
                    return Err(Error::Archive("is a disc image in UDF alone, which Tomolens cannot read".into()));
                }
                _ => break,
            }
        }
        Ok(primary)
    }

    /// From a volume descriptor (8.4).
    fn read(descriptor: &[u8], is_joliet: bool) -> Result<Self> {
        let descriptor: &[u8; SECTOR_BYTES] = descriptor.first_chunk().ok_or(Error::Cut)?;
        let block_bytes = u16::from_le_bytes([descriptor[128], descriptor[129]]).into();
        let root =
            Record::read(&descriptor[156..190], block_bytes).filter(|_| matches!(block_bytes, 512 | 1024 | 2048));
        let root = root.ok_or_else(|| Error::damaged("the disc's top folder cannot be found"))?;
        Ok(Self { root: root.bytes, block_bytes, is_joliet })
    }

    fn list(&self, file: &mut Buffered, path: &str) -> Result<Listing> {
        let (mut listing, mut folders) = (Listing::default(), vec![(path.to_owned(), self.root.clone())]);
        let (mut seen_sectors, mut record_count) = (HashSet::new(), 0);
        while let Some((folder, bytes)) = folders.pop() {
            // No record crosses the end of a sector (6.8.1.1).
            for start in bytes.clone().step_by(SECTOR_BYTES) {
                // A folder that holds itself would never end.
                if !seen_sectors.insert(start) {
                    break;
                }
                let sector_bytes = (seen_sectors.len() * SECTOR_BYTES) as u64;
                within(limits::DISC_FOLDER_BYTES, "bytes in the folders of one disc", [sector_bytes])?;
                let length = (bytes.end - start).min(SECTOR_BYTES as u64) as usize;
                let sector = file.at(start, length)?;
                if sector.len() < length {
                    listing.problems.push(Problem::new(&folder, Error::Cut));
                    break;
                }
                for record in records(sector) {
                    record_count += 1;
                    within(3 * limits::FILES, "files and folders on one disc", [record_count])?;
                    let Some(record) = Record::read(record, self.block_bytes) else {
                        listing.problems.push(Problem::new(&folder, Error::damaged("its list of files is unreadable")));
                        break;
                    };
                    if record.is_hidden() {
                        continue;
                    }
                    let path = clean_path(&format!("{folder}/{}", record.long_name(self.is_joliet)));
                    match record.flags & Record::FOLDER {
                        0 => listing.add(path, &record),
                        _ => folders.push((path, record.bytes)),
                    }
                }
            }
        }
        Ok(listing)
    }
}

impl Listing {
    /// A file of more than 4 GiB comes as several records of one name.
    fn add(&mut self, path: String, record: &Record) {
        let is_continued = self.files.last().is_some_and(|(known, _)| *known == path);
        match self.files.last_mut() {
            Some((_, bytes)) if is_continued && bytes.end == record.bytes.start && !record.bytes.is_empty() => {
                bytes.end = record.bytes.end
            }
            _ if record.is_interleaved => {
                self.problems.push(Problem::new(&path, Error::Archive("holds this file in pieces".into())));
            }
            // An empty file may claim to lie anywhere.
            _ if record.bytes.is_empty() => self.files.push((path, 0..0)),
            _ => self.files.push((path, record.bytes.clone())),
        }
    }
}

/// Each starts with its length, and zeros fill the sector.
fn records(mut sector: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = usize::from(*sector.first().filter(|&&length| length > 0)?);
        let record;
        (record, sector) = sector.split_at(length.min(sector.len()));
        Some(record)
    })
}

impl<'a> Record<'a> {
    const FOLDER: u8 = 2;
    /// A resource fork of macOS, under the name of its file.
    const ASSOCIATED: u8 = 4;

    fn read(record: &'a [u8], block_bytes: u64) -> Option<Self> {
        let (fixed, rest) = record.split_first_chunk::<33>()?;
        let number = |at: usize| Some(u64::from(u32::from_le_bytes(*fixed[at..].first_chunk()?)));
        // Extended attributes take the first blocks.
        let start = (number(2)? + u64::from(fixed[1])) * block_bytes;
        let (name, rest) = rest.split_at_checked(fixed[32].into())?;
        let system_use = rest.get(1 - name.len() % 2..).unwrap_or_default();
        Some(Self {
            bytes: start..start + number(10)?,
            flags: fixed[25],
            is_interleaved: fixed[26] > 0,
            name,
            system_use,
        })
    }

    /// The names 0 and 1 stand for the folder itself and the one above.
    fn is_hidden(&self) -> bool {
        matches!(self.name, [0 | 1]) || self.flags & Self::ASSOCIATED != 0
    }

    /// As systems show it: without a version, or the dot before an absent extension.
    fn long_name(&self, is_joliet: bool) -> String {
        let name = match self.rock_ridge_name() {
            _ if is_joliet => UTF_16BE.decode_without_bom_handling(self.name).0,
            Some(name) => as_text(name),
            None => as_text(self.name),
        };
        name.rsplit_once(';').map_or(&*name, |(name, _)| name).trim_end_matches('.').to_owned()
    }

    /// The entry NM, unless it is continued elsewhere.
    fn rock_ridge_name(&self) -> Option<&'a [u8]> {
        let mut rest = self.system_use;
        while let [_, _, length @ 4..=255, ..] = *rest {
            let entry;
            (entry, rest) = rest.split_at_checked(length.into())?;
            if let [b'N', b'M', _, 1, 0, name @ ..] = entry {
                return Some(name);
            }
        }
        None
    }
}
