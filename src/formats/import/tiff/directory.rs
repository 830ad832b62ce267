//! A TIFF file's chain of directories, one for each page, and the values in them (TIFF 6.0, section 2; BigTIFF).

use std::borrow::Cow;

use crate::import::Source;
use crate::import::error::{Error, Result, within};
use crate::import::file::Buffered;
use crate::import::layout::Sample;
use crate::import::limits;
use crate::import::research::as_text;

/// A field's number, and its name in the specification.
#[derive(Clone, Copy)]
pub struct Tag(pub u16, pub &'static str);

pub struct Directory {
    pub offset: u64,
    /// Zero after the last.
    pub next: u64,
    entries: Vec<Entry>,
}

struct Entry {
    tag: u16,
    kind: u16,
    count: u64,
    /// The values if they fit, or else their offset.
    value: [u8; 8],
}

const RATIONAL: u16 = 5;

pub struct Tiff<'a> {
    pub file: Buffered<'a>,
    pub big_endian: bool,
    pub first_directory: u64,
    /// 4, or 8 in BigTIFF.
    offset_bytes: usize,
    /// Directories may all point at one long list, which must not be read without end.
    unread_bytes: u64,
}

pub fn is_marked(head: &[u8]) -> bool {
    matches!(head, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

impl<'a> Tiff<'a> {
    pub fn open(source: &'a dyn Source) -> Result<Self> {
        let mut file = Buffered::new(source);
        let head: [u8; 16] = *file.at(0, 16)?.first_chunk().ok_or(Error::Cut)?;
        let offset_bytes = if head[2..4].contains(&43) { 8 } else { 4 };
        let unread_bytes = source.byte_count().saturating_mul(4);
        let mut tiff = Self { file, big_endian: head[0] == b'M', first_directory: 0, offset_bytes, unread_bytes };
        tiff.first_directory = tiff.unsigned(&head[offset_bytes..2 * offset_bytes]);
        Ok(tiff)
    }

    fn unsigned(&self, word: &[u8]) -> u64 {
        let join = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        if self.big_endian { word.iter().fold(0, join) } else { word.iter().rfold(0, join) }
    }

    fn bytes(&mut self, start: u64, count: u64) -> Result<Vec<u8>> {
        within(limits::TIFF_FIELD_BYTES, "bytes in one field of a TIFF file", [count])?;
        if start.saturating_add(count) > self.file.source().byte_count() {
            return Err(Error::Cut);
        }
        let unread_bytes = self.unread_bytes.checked_sub(count);
        self.unread_bytes = unread_bytes.ok_or_else(|| Error::damaged("its pages' headers overlap"))?;
        let bytes = self.file.at(start, count as usize)?;
        if bytes.len() as u64 == count { Ok(bytes.to_vec()) } else { Err(Error::Cut) }
    }

    pub fn directory(&mut self, offset: u64) -> Result<Directory> {
        let wide = self.offset_bytes;
        let (count_bytes, entry_bytes) = (if wide == 8 { 8 } else { 2 }, 4 + 2 * wide);
        let count = self.bytes(offset, count_bytes)?;
        let count = within(u16::MAX.into(), "fields in one page of a TIFF file", [self.unsigned(&count)])?;
        let bytes = self.bytes(offset + count_bytes, count * entry_bytes as u64 + wide as u64)?;
        let entries = bytes.chunks_exact(entry_bytes);
        let entry = |bytes: &[u8]| {
            let mut value = [0; 8];
            value[..wide].copy_from_slice(&bytes[4 + wide..]);
            let [tag, kind] = [0, 2].map(|at| self.unsigned(&bytes[at..at + 2]) as u16);
            Entry { tag, kind, count: self.unsigned(&bytes[4..4 + wide]), value }
        };
        Ok(Directory { offset, next: self.unsigned(entries.remainder()), entries: entries.map(entry).collect() })
    }

    /// A field's bytes and its type; no bytes if it is absent.
    fn value(&mut self, directory: &Directory, Tag(tag, name): Tag) -> Result<(Vec<u8>, Sample, u16)> {
        let Some(entry) = directory.entries.iter().find(|entry| entry.tag == tag) else {
            return Ok((Vec::new(), Sample::U8, 0));
        };
        let sample = match entry.kind {
            1 | 2 | 7 => Sample::U8,
            3 => Sample::U16,
            4 | RATIONAL | 13 => Sample::U32,
            6 => Sample::I8,
            8 => Sample::I16,
            9 => Sample::I32,
            11 => Sample::F32,
            12 => Sample::F64,
            16 | 18 => Sample::U64,
            17 => Sample::I64,
            kind => return Err(Error::damaged(format!("its field {name} has the unknown type {kind}"))),
        };
        let length = entry.count.saturating_mul(if entry.kind == RATIONAL { 8 } else { sample.byte_count() as u64 });
        let bytes = match length <= self.offset_bytes as u64 {
            true => entry.value[..length as usize].to_vec(),
            false => self.bytes(self.unsigned(&entry.value[..self.offset_bytes]), length)?,
        };
        Ok((bytes, sample, entry.kind))
    }

    pub fn numbers(&mut self, directory: &Directory, tag: Tag) -> Result<Vec<f64>> {
        let (bytes, sample, kind) = self.value(directory, tag)?;
        let words = bytes.chunks_exact(sample.byte_count());
        within(limits::TIFF_FIELD_NUMBERS, "numbers in one field of a TIFF file", [words.len() as u64])?;
        let numbers: Vec<_> = words.map(|word| sample.number(word, self.big_endian)).collect();
        Ok(match kind {
            RATIONAL => numbers.as_chunks().0.iter().map(|[above, below]| above / below).collect(),
            _ => numbers,
        })
    }

    /// The first of a field's numbers.
    pub fn integer(&mut self, directory: &Directory, tag: Tag) -> Result<Option<u64>> {
        Ok(self.numbers(directory, tag)?.first().map(|&number| number as u64))
    }

    pub fn text(&mut self, directory: &Directory, tag: Tag) -> Result<String> {
        let bytes = self.value(directory, tag)?.0;
        Ok(bytes.split(|&byte| byte == 0).next().map(as_text).map(Cow::into_owned).unwrap_or_default())
    }
}
