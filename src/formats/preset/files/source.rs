//! A file's text, which reads numbers from its own slices and can thereby name the line of a fault.

use tomolens_core::transfer::Color;

use super::check::Limits;
use super::{Fault, ReadError};
use crate::export::file_name::one_line;

const MOST_QUOTED_BYTES: usize = 160;

#[derive(Clone, Copy)]
pub struct Source<'a>(pub &'a str);

impl<'a> Source<'a> {
    /// Trimmed, and without the blank ones.
    pub fn lines(self) -> impl Iterator<Item = &'a str> {
        self.0.lines().map(str::trim).filter(|line| !line.is_empty())
    }

    /// `place` is a slice of the text.
    pub fn fault(self, place: &str, fault: Fault) -> ReadError {
        self.fault_at(place.as_ptr().addr().saturating_sub(self.0.as_ptr().addr()), fault)
    }

    pub fn fault_at(self, offset: usize, fault: Fault) -> ReadError {
        ReadError::AtLine { line: 1 + self.0.bytes().take(offset).filter(|&byte| byte == b'\n').count(), fault }
    }

    pub fn number(self, word: &str, limits: Limits) -> Result<f32, ReadError> {
        number(word, limits).map_err(|fault| self.fault(word, fault))
    }

    pub fn color(self, channels: [&str; 3]) -> Result<Color, ReadError> {
        let [red, green, blue] = channels.map(|word| self.number(word, Limits::COLOR));
        Ok(Color([red?, green?, blue?]))
    }
}

/// The word may be in quotes.
pub fn number(word: &str, limits: Limits) -> Result<f32, Fault> {
    let word = word.trim_matches('"');
    limits.admit(parse(word).ok_or_else(|| Fault::NotANumber(quotable(word)))?)
}

/// Lines that start with `#` or `//` become blank, so that the others keep their numbers.
pub fn without_comments(text: &str) -> String {
    let is_comment = |line: &str| ["#", "//"].iter().any(|mark| line.trim_start().starts_with(mark));
    text.split_inclusive('\n').map(|line| if is_comment(line) { "\n" } else { line }).collect()
}

pub fn is_number(word: &str) -> bool {
    parse(word).is_some()
}

/// Fit to be shown in a message.
pub fn quotable(text: &str) -> String {
    one_line(text, MOST_QUOTED_BYTES)
}

/// Also with a decimal comma or with a typographic minus.
fn parse(word: &str) -> Option<f32> {
    word.trim().replace(',', ".").replace('−', "-").parse().ok()
}
