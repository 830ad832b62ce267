//! Tables for spreadsheets (RFC 4180).

use crate::text::significant;

/// Without the byte order mark, Excel reads UTF-8 as the system's own code page.
const START: &str = "\u{feff}";

pub fn file(header: String, lines: impl Iterator<Item = String>) -> String {
    lines.fold(format!("{START}{header}\r\n"), |file, line| file + &line + "\r\n")
}

pub fn number(number: Option<f64>) -> String {
    number.map(|number| significant(number, 8)).unwrap_or_default()
}

/// A spreadsheet runs what starts like a formula, quoted or not, unless an apostrophe stands before it.
pub fn text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let text = if is_formula { format!("'{text}") } else { text.into() };
    // Where the comma is the decimal sign, a spreadsheet parts cells at semicolons.
    if text.contains([',', ';', '"', '\t', '\r', '\n']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
