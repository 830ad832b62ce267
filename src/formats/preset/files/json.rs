//! What the JSON formats share: telling them apart even when damaged, and parsing them in any letter case.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::source::{Source, quotable};
use super::{Fault, ReadError};

/// A number or keyword as it stands in the text, so that a fault in it has a line.
pub type Word<'a> = &'a RawValue;

/// Whether the outermost object, or one in the outermost list, has this key with a value that starts so.
pub fn has_entry(text: &str, key: &str, value_start: &str) -> bool {
    let starts_so = |rest: &str| {
        let start = rest.trim_start_matches(['"', ':', ' ', '\t', '\n']).get(..value_start.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(value_start))
    };
    text.trim_start().starts_with(['{', '['])
        && strings(text).any(|Quoted { range, is_key, depth }| {
            is_key && depth == 1 && starts_so(&text[range.end..]) && text[range].eq_ignore_ascii_case(key)
        })
}

/// The text with each key spelled as in `mixed_case`, or else in lower case, as are the values of `keywords`.
pub fn respelled(text: &str, mixed_case: &[&str], keywords: &[&str]) -> String {
    let (mut respelled, mut follows_keyword) = (String::with_capacity(text.len()), false);
    for Quoted { range, is_key, .. } in strings(text) {
        respelled.push_str(&text[respelled.len()..range.start]);
        let (string, lower) = (&text[range.clone()], text[range].to_ascii_lowercase());
        respelled.push_str(match mixed_case.iter().find(|key| key.eq_ignore_ascii_case(string)) {
            Some(key) if is_key => key,
            _ if is_key || follows_keyword => &lower,
            _ => string,
        });
        follows_keyword = is_key && keywords.contains(&&*lower);
    }
    let rest = &text[respelled.len()..];
    respelled + rest
}

pub fn parse<'a, T: Deserialize<'a>>(source: Source<'a>) -> Result<T, ReadError> {
    serde_json::from_str(source.0).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let cause = if error.is_eof() { "the file is cut short" } else { cause };
        ReadError::AtLine { line: error.line(), fault: Fault::Syntax(quotable(cause)) }
    })
}

pub fn pretty(file: &impl Serialize) -> String {
    serde_json::to_string_pretty(file).expect("plain data with strings for keys") + "\n"
}

struct Quoted {
    /// Of what is between the quotes.
    range: Range<usize>,
    is_key: bool,
    /// How many objects it is in.
    depth: isize,
}

fn strings(text: &str) -> impl Iterator<Item = Quoted> {
    let (mut opened, mut is_escaped, mut depth) = (None, false, 0);
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        match (opened, byte) {
            (None, b'{') => depth += 1,
            (None, b'}') => depth -= 1,
            (None, b'"') => opened = Some(at + 1),
            (Some(start), b'"') if !is_escaped => {
                opened = None;
                return Some(Quoted { range: start..at, is_key: text[at + 1..].trim_start().starts_with(':'), depth });
            }
            _ => is_escaped = opened.is_some() && byte == b'\\' && !is_escaped,
        }
        None
    })
}
