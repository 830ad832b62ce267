//! Containers: zip, tar, gzip, disc images and deflated DICOM. Their members are handed out, to be scanned as files of their own.
//!
//! A dropped file has an allowance of bytes, which its members inherit in proportion to their sizes. So no nesting
//! unpacks to more than that at any depth, and the sizes that an archive declares are checked before it is unpacked.

use std::io;
use std::io::{BufReader, Read};

use flate2::bufread::DeflateDecoder;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::error::{Error, Result, within};
use super::file::{Buffered, Cursor};
use super::gzip::Gunzip;
use super::iso::Listing;
use super::layout::Packing;
use super::scan::Content;
use super::text::{clean_path, split_path, without_suffix};
use super::{FileEntry, Members, Problem, Source, gzip, iso, limits, meshes};

/// What a member costs besides its bytes, so that the allowance also bounds how many there are.
const MEMBER_BYTES: u64 = 2048;
/// Members that mark a zip file as an office document or a Java program.
const DOCUMENT_MEMBERS: [&str; 3] = ["[Content_Types].xml", "META-INF/MANIFEST.MF", "META-INF/manifest.xml"];

/// A zip that holds a file of this name is a saved workspace.
pub const WORKSPACE_MANIFEST: &str = "workspace.tomolens.json";

/// `None` for a file that is no container.
pub fn unpack(
    head: &[u8],
    entry: &FileEntry,
    source: &dyn Source,
    members: &mut dyn Members,
) -> Option<Result<Content>> {
    let unpack = match head {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => zip,
        _ if head.starts_with(gzip::MARK) => gzip,
        _ if head.get(257..262) == Some(b"ustar") => tar,
        _ => return None,
    };
    Some(unpack(entry, source, members))
}

/// Hands out a DICOM file whose data set, from `start` on, is no longer deflated (PS3.5 A.5).
pub fn inflate_after(start: u64, entry: &FileEntry, source: &dyn Source, members: &mut dyn Members) -> Result<Content> {
    let member = Shares::new(entry, [source.byte_count()])?.member(&entry.path, source.byte_count());
    let mut inflated = Cursor::new(source, 0).take(start).chain(DeflateDecoder::new(Cursor::streaming(source, start)));
    copy(&mut inflated, entry.allowance, member, members)?;
    Ok(Content::Container(Vec::new()))
}

fn gzip(entry: &FileEntry, source: &dyn Source, members: &mut dyn Members) -> Result<Content> {
    let path = without_suffix(&entry.path, ".gz").unwrap_or(&entry.path);
    // The last four bytes hold the size modulo 4 GiB, or anything at all if the file was cut.
    let end = source.read(source.byte_count().saturating_sub(4)..source.byte_count())?;
    let claimed = end.first_chunk().map_or(0, |&size| u32::from_le_bytes(size).into());
    let is_possible = claimed <= source.byte_count().saturating_mul(Packing::Deflate.best_ratio());
    let byte_count = if is_possible { claimed } else { source.byte_count() };
    let member = FileEntry { gunzipped: true, ..Shares::new(entry, [byte_count])?.member(path, byte_count) };
    copy(&mut Gunzip::new(Cursor::streaming(source, 0)), entry.allowance, member, members)?;
    Ok(Content::Container(Vec::new()))
}

fn zip(entry: &FileEntry, source: &dyn Source, members: &mut dyn Members) -> Result<Content> {
    let mut archive = open_zip(source)?;
    if meshes::is_3mf(&archive) {
        return Ok(Content::Mesh);
    }
    if DOCUMENT_MEMBERS.iter().any(|name| archive.index_for_name(name).is_some()) {
        return Ok(Content::Other("A document or a program.".into()));
    }
    let mut listed = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index_data(index).map_err(zip_error)?;
        if file.encrypted() {
            return Err(Error::Archive("is locked with a password".into()));
        }
        if file.is_file() {
            let name = file.name().unwrap_or_else(|_| String::from_utf8_lossy(file.name_raw()));
            listed.push((index, format!("{}/{name}", entry.path), file.size()));
        }
    }
    if listed.iter().any(|(_, path, _)| split_path(path).1 == WORKSPACE_MANIFEST) {
        return Ok(Content::Workspace);
    }
    if listed.is_empty() {
        return Ok(Content::Other("An empty archive.".into()));
    }
    let shares = Shares::new(entry, listed.iter().map(|&(_, _, size)| size))?;
    let mut hand_out = |index: usize, member: FileEntry| {
        let mut file = archive.by_index(index).map_err(zip_error)?;
        match file.data_start().filter(|_| file.compression() == CompressionMethod::Stored) {
            Some(start) => stored(start, member, source, members),
            None => copy(&mut file, member.byte_count, member, members),
        }
    };
    let problems = listed.iter().filter_map(|(index, path, size)| {
        hand_out(*index, shares.member(path, *size)).err().map(|error| Problem::new(&clean_path(path), error))
    });
    Ok(Content::Container(problems.collect()))
}

pub type Zip<'a> = ZipArchive<BufReader<Cursor<'a>>>;

pub fn open_zip(source: &dyn Source) -> Result<Zip<'_>> {
    ZipArchive::new(BufReader::with_capacity(64 << 10, Cursor::new(source, 0))).map_err(|error| match error {
        ZipError::Io(error) => error.into(),
        _ => Error::damaged("the list of its contents, at the end of the archive, is missing or unreadable"),
    })
}

pub fn zip_error(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => error.into(),
        ZipError::CompressionMethodNotSupported(_) | ZipError::UnsupportedArchive(_) => {
            Error::Archive("uses a kind of compression that Tomolens cannot read".into())
        }
        _ => Error::damaged(error),
    }
}

fn tar(entry: &FileEntry, source: &dyn Source, members: &mut dyn Members) -> Result<Content> {
    let mut archive = tar::Archive::new(Cursor::new(source, 0));
    let (mut listed, mut problems) = (Vec::new(), Vec::new());
    for (count, file) in (1..).zip(archive.entries_with_seek()?) {
        within(2 * limits::FILES, "files and folders in one archive", [count])?;
        match file {
            Ok(file) if file.header().entry_type().is_file() => {
                let path = clean_path(&format!("{}/{}", entry.path, String::from_utf8_lossy(&file.path_bytes())));
                listed.push((path, file.raw_file_position(), file.size()));
            }
            Ok(_) => {}
            // The members before the fault are still good.
            Err(error) => problems.push(Problem::new(&entry.path, Error::damaged(error))),
        }
    }
    all_stored(listed, problems, entry, source, members)
}

/// Hands out members that lie unchanged in their container, each given by its path, its start and its size.
fn all_stored(
    listed: Vec<(String, u64, u64)>,
    mut problems: Vec<Problem>,
    entry: &FileEntry,
    source: &dyn Source,
    members: &mut dyn Members,
) -> Result<Content> {
    let shares = Shares::new(entry, listed.iter().map(|&(_, _, size)| size.min(source.byte_count())))?;
    for (path, start, size) in listed {
        let outcome = stored(start, shares.member(&path, size), source, members);
        problems.extend(outcome.err().map(|error| Problem::new(&path, error)));
    }
    Ok(Content::Container(problems))
}

/// `None` for a file that is no disc image. Its mark lies far into the file, so this is asked last.
pub fn disc(head: &[u8], entry: &FileEntry, file: &mut Buffered, members: &mut dyn Members) -> Result<Option<Content>> {
    let Some(Listing { files, problems }) = iso::list(file, head, &entry.path)? else { return Ok(None) };
    if files.is_empty() && problems.is_empty() {
        return Ok(Some(Content::Other("An empty disc image.".into())));
    }
    let listed = files.into_iter().map(|(path, bytes)| (path, bytes.start, bytes.end - bytes.start)).collect();
    all_stored(listed, problems, entry, file.source(), members).map(Some)
}

/// Divides a container's allowance among its members.
struct Shares {
    depth: u64,
    allowance_per_byte: f64,
}

impl Shares {
    fn new(container: &FileEntry, sizes: impl IntoIterator<Item = u64, IntoIter: ExactSizeIterator>) -> Result<Self> {
        let depth = within(limits::ARCHIVE_DEPTH, "archives within one another", [container.depth + 1])?;
        let sizes = sizes.into_iter();
        within(limits::FILES, "files in one archive", [sizes.len() as u64])?;
        let total = sizes.map(|size| size.saturating_add(MEMBER_BYTES)).fold(0, u64::saturating_add);
        if total > container.allowance {
            return Err(too_large(container.allowance));
        }
        Ok(Self { depth, allowance_per_byte: container.allowance as f64 / total as f64 })
    }

    fn member(&self, path: &str, byte_count: u64) -> FileEntry {
        let allowance = (self.allowance_per_byte * byte_count.saturating_add(MEMBER_BYTES) as f64) as u64;
        FileEntry { path: clean_path(path), byte_count, depth: self.depth, allowance, gunzipped: false }
    }
}

pub fn too_large(allowance: u64) -> Error {
    Error::Archive(format!("unpacks to more than {} MiB, the limit for one of its size", allowance.div_ceil(1 << 20)))
}

fn stored(start: u64, member: FileEntry, source: &dyn Source, members: &mut dyn Members) -> Result<()> {
    let end = start.checked_add(member.byte_count).filter(|&end| end <= source.byte_count()).ok_or(Error::Cut)?;
    members.stored(member, start..end);
    Ok(())
}

/// Hands out all that `reader` gives, unless that is damaged or more than `limit`. What precedes a cut is sound, and
/// may be most of a tar file.
fn copy(reader: &mut dyn Read, limit: u64, member: FileEntry, members: &mut dyn Members) -> Result<()> {
    const CHUNK_BYTES: u64 = 4 << 20;
    let mut chunk = Vec::with_capacity(member.byte_count.min(CHUNK_BYTES) as usize + 1);
    let mut reader = reader.take(limit.saturating_add(1));
    members.begin(member);
    let mut pass_on = || -> io::Result<()> {
        loop {
            chunk.clear();
            let count = reader.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk);
            if !chunk.is_empty() {
                members.append(&chunk);
            }
            if count? == 0 {
                return Ok(());
            }
        }
    };
    let outcome = pass_on().map_err(Error::from);
    let outcome = outcome.and(if reader.limit() == 0 { Err(too_large(limit)) } else { Ok(()) });
    if outcome.as_ref().is_err_and(|error| *error != Error::Cut) {
        members.abandon();
    }
    outcome
}
