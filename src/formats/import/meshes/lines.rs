//! A text file of any length, line by line, however its editor saved it.

use std::fmt::Display;
use std::io;
use std::io::BufRead;

use glam::Vec3;

use super::is_usable;
use crate::import::error::{Error, Result, within};
use crate::import::file::Cursor;
use crate::import::research::as_text;
use crate::import::text::parse_number;
use crate::import::{Source, limits};

/// UTF-16 is converted whole.
const MOST_WIDE_BYTES: u64 = 256 << 20;

pub struct Lines<'a> {
    /// Stands after the current line, where binary data may follow.
    pub rest: Box<dyn BufRead + 'a>,
    bytes: Vec<u8>,
    /// Trimmed, and in lower case.
    pub line: String,
    number: u64,
    /// Whether the first line ended with both characters. Data after a lone carriage return may start with any byte.
    has_paired_breaks: Option<bool>,
}

impl<'a> Lines<'a> {
    pub fn new(source: &'a dyn Source) -> Result<Self> {
        let mut file = Cursor::streaming(source, 0);
        let rest: Box<dyn BufRead> = match file.fill_buf()? {
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
                within(MOST_WIDE_BYTES, "bytes of UTF-16 text", [source.byte_count()])?;
                Box::new(io::Cursor::new(as_text(&source.read(0..source.byte_count())?).into_owned()))
            }
            _ => Box::new(file),
        };
        Ok(Self { rest, bytes: Vec::new(), line: String::new(), number: 0, has_paired_breaks: None })
    }

    /// Goes to the next line that is not blank; `false` at the end.
    pub fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        while self.line.is_empty() && !self.rest.fill_buf()?.is_empty() {
            self.read_line()?;
            let text = as_text(&self.bytes);
            self.line.push_str(text.trim_matches(|letter: char| letter <= ' ' || letter == '\u{FEFF}'));
        }
        self.line.make_ascii_lowercase();
        Ok(!self.line.is_empty())
    }

    fn read_line(&mut self) -> Result<()> {
        self.bytes.clear();
        self.number += 1;
        loop {
            let buffer = self.rest.fill_buf()?;
            let end = buffer.iter().position(|byte| matches!(byte, b'\r' | b'\n'));
            let taken = end.map_or(buffer.len(), |end| end + 1);
            self.bytes.extend_from_slice(&buffer[..taken]);
            self.rest.consume(taken);
            within(limits::TEXT_HEADER_BYTES, "bytes in one line", [self.bytes.len() as u64])?;
            if end.is_some() || taken == 0 {
                break;
            }
        }
        if self.bytes.ends_with(b"\r") && self.rest.fill_buf()?.starts_with(b"\n") {
            let is_paired = *self.has_paired_breaks.get_or_insert(true);
            self.rest.consume(is_paired.into());
        }
        self.has_paired_breaks.get_or_insert(false);
        Ok(())
    }

    /// `what` continues "line 7 ...".
    pub fn fault(&self, what: impl Display) -> Error {
        Error::damaged(format!("line {} {what}", self.number))
    }

    pub fn number(&self, word: Option<&str>) -> Result<f64> {
        let word = word.ok_or_else(|| self.fault("has too few numbers"))?;
        parse_number(word).ok_or_else(|| self.fault(format!("has \"{word}\" in place of a number")))
    }

    pub fn point<'w>(&self, words: &mut impl Iterator<Item = &'w str>) -> Result<Vec3> {
        let [x, y, z] = [(); 3].map(|()| self.number(words.next()));
        let point = Vec3::new(x? as f32, y? as f32, z? as f32);
        if is_usable(point) { Ok(point) } else { Err(self.fault("puts a vertex more than a kilometre away")) }
    }
}
