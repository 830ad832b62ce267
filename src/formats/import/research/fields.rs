//! Headers made of lines of text, each a name and a value.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::import::error::{Error, Result, within};
use crate::import::file::Buffered;
use crate::import::layout::{Packing, Storage};
use crate::import::limits;
use crate::import::text::{clean, clean_path, decimal_comma_notice, parse_number};
use crate::import::voxels::Voxels;

/// What a format makes of one line.
pub enum Line<'a> {
    Field(&'a str, &'a str),
    /// A field after which the header ends.
    LastField(&'a str, &'a str),
    End,
    Comment,
}

pub struct Fields {
    fields: Vec<(String, String)>,
    /// The lines after the header, if it ends by announcing a list of files.
    listed_files: Vec<String>,
    /// Where the header ends in its file.
    pub end: u64,
    /// The file is UTF-16 text, in which no data can follow the header.
    is_wide: bool,
}

/// By its byte-order mark, else as UTF-8, else as Western text.
pub fn as_text(bytes: &[u8]) -> Cow<'_, str> {
    if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }.decode(bytes).0
}

impl Fields {
    pub fn read(file: &mut Buffered, split: fn(&str) -> Line) -> Result<Self> {
        let is_whole = file.source().byte_count() <= limits::TEXT_HEADER_BYTES;
        let bytes = file.at(0, limits::TEXT_HEADER_BYTES as usize)?;
        // An editor may have saved a detached header as UTF-16, or with carriage returns alone.
        let is_wide = Encoding::for_bom(bytes).is_some_and(|(encoding, _)| encoding != UTF_8);
        let bytes = if is_wide { Cow::Owned(as_text(bytes).into_owned().into_bytes()) } else { Cow::Borrowed(bytes) };
        let first_break = bytes.iter().position(|byte| b"\r\n".contains(byte)).and_then(|at| bytes.get(at..));
        let line_end = if matches!(first_break, Some([b'\r', next, ..]) if *next != b'\n') { b'\r' } else { b'\n' };

        let mut header = Self { fields: Vec::new(), listed_files: Vec::new(), end: 0, is_wide };
        let mut lines = bytes.split_inclusive(|&byte| byte == line_end);
        while let Some(line) = lines.next() {
            header.end += line.len() as u64;
            let line = as_text(line);
            let line = split(line.trim());
            if let Line::Field(name, value) | Line::LastField(name, value) = line {
                header.fields.push((name.trim().to_owned(), value.trim().to_owned()));
            }
            if matches!(line, Line::LastField(_, value) if is_list(value)) {
                let names = lines.map(|line| clean_path(as_text(line).trim()));
                header.listed_files = names.filter(|name| !name.is_empty()).collect();
                return Ok(header);
            }
            if matches!(line, Line::LastField(..) | Line::End) {
                return Ok(header);
            }
        }
        let too_long = Error::Limit { what: "bytes in one header", limit: limits::TEXT_HEADER_BYTES };
        if is_whole { Ok(header) } else { Err(too_long) }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fields.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn listed(&self) -> Vec<(String, String)> {
        self.pairs().map(|(name, value)| (clean(name), clean(value))).collect()
    }

    /// Names match whatever their case and spaces.
    pub fn get(&self, name: &str) -> Option<&str> {
        let letters = |name: &str| name.to_ascii_lowercase().replace(' ', "");
        let wanted = letters(name);
        self.fields.iter().find(|field| letters(&field.0) == wanted).map(|field| field.1.as_str())
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| Error::Missing(format!("the field \"{name}\"")))
    }

    pub fn bad_value(&self, name: &str) -> Error {
        Error::bad_value(format!("The field \"{name}\""), self.get(name).unwrap_or_default())
    }

    /// Exactly `count` values, each read by `parse`.
    pub fn list<T>(&self, name: &str, count: usize, parse: impl Fn(&str) -> Option<T>) -> Result<Option<Vec<T>>> {
        let Some(value) = self.get(name) else { return Ok(None) };
        let values: Option<Vec<T>> = value.split_whitespace().map(parse).collect();
        values.filter(|values| values.len() == count).map(Some).ok_or_else(|| self.bad_value(name))
    }

    pub fn numbers(&self, name: &str, count: usize) -> Result<Option<Vec<f64>>> {
        self.list(name, count, parse_number)
    }

    /// The length of each of `count` axes.
    pub fn sizes(&self, name: &str, count: usize) -> Result<Vec<u64>> {
        self.required(name)?;
        Ok(self.list(name, count, |size| size.parse().ok().filter(|&size| size > 0))?.unwrap_or_default())
    }

    pub fn integer(&self, name: &str) -> Result<Option<i64>> {
        self.get(name).map(|value| value.parse().map_err(|_| self.bad_value(name))).transpose()
    }

    /// The number of axes, of which no format has more than 16.
    pub fn axis_count(&self, name: &str) -> Result<usize> {
        self.required(name)?.parse().ok().filter(|count| (2..=16).contains(count)).ok_or_else(|| self.bad_value(name))
    }

    /// A notice for each of the fields `names` whose numbers have a decimal comma.
    pub fn comma_notices(&self, names: &[&str]) -> Vec<String> {
        let with_comma = names.iter().filter(|name| self.get(name).is_some_and(|value| value.contains(',')));
        with_comma.map(|name| decimal_comma_notice(&format!("The field \"{name}\""))).collect()
    }

    /// The files that a field names: one, a list, or a numbered run such as `slice%03d.raw 1 40 1`.
    pub fn file_names(&self, name: &str) -> Result<Vec<String>> {
        let value = self.required(name)?;
        let names = match value.split_whitespace().collect::<Vec<_>>()[..] {
            _ if is_list(value) => self.listed_files.clone(),
            [pattern, first, last, step, ..] if pattern.contains('%') => {
                let run = first.parse().ok().zip(last.parse().ok()).zip(step.parse().ok());
                let ((first, last), step): ((i32, i32), i32) = run.ok_or_else(|| self.bad_value(name))?;
                let [first, last, step] = [first, last, step].map(i64::from);
                let count = (last - first).checked_div(step).map_or(0, |steps| (steps + 1).max(0));
                within(limits::FILES, "files for one header", [count.cast_unsigned()])?;
                let pattern = clean(pattern);
                (0..count).map_while(|index| numbered(&pattern, first + index * step)).collect()
            }
            [] => Vec::new(),
            _ => vec![clean_path(value.trim_matches('"'))],
        };
        if names.is_empty() { Err(self.bad_value(name)) } else { Ok(names) }
    }

    /// Says where in its files a volume's data starts: `skip` bytes in, or with -1 so that it ends with the file.
    pub fn locate(&self, voxels: &mut Voxels, packing: Option<Packing>, skip: i64) -> Result<()> {
        if self.is_wide && voxels.data_files.is_empty() {
            return Err(Error::damaged("it was saved as UTF-16 text, where the format needs ASCII"));
        }
        let start = if voxels.data_files.is_empty() { self.end } else { 0 };
        let skip = u64::try_from(skip).ok();
        (voxels.format.storage, voxels.offset) = match packing {
            None => (Storage::Plain, skip.map(|skip| start + skip)),
            Some(packing @ Packing::Deflate) => (Storage::Stream { start, packing }, skip),
            Some(packing) => (Storage::Stream { start: start + skip.unwrap_or(0), packing }, Some(0)),
        };
        Ok(())
    }
}

pub fn is_list(value: &str) -> bool {
    value.split_whitespace().next() == Some("LIST")
}

/// Fills the `%d` or `%03d` of a pattern.
fn numbered(pattern: &str, number: i64) -> Option<String> {
    let (before, rest) = pattern.split_once('%')?;
    let (width, after) = rest.split_once('d')?;
    let width = if width.is_empty() { 0 } else { width.parse::<u8>().ok()?.into() };
    Some(format!("{before}{number:0width$}{after}"))
}
