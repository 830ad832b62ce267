//! Names for saved files that are safe on Windows, macOS and Linux.

use tomolens_core::volume::Identity;

const FALLBACK: &str = "untitled";
/// File systems allow 255, which must also hold the extension and what a browser adds to tell downloads apart.
const MOST_STEM_BYTES: usize = 160;
const MOST_EXTENSION_BYTES: usize = 16;
/// What Windows forbids, and the caret that separates the parts of a DICOM name.
const SEPARATORS: [char; 10] = ['/', '\\', ':', '*', '?', '"', '<', '>', '|', '^'];

/// `stem` is any text. `extension` may have several parts, as in `vp.json`.
pub fn safe(stem: &str, extension: &str) -> String {
    let stem = stem.strip_suffix(&format!(".{extension}")).unwrap_or(stem);
    let stem = Some(part(stem, MOST_STEM_BYTES)).filter(|stem| !stem.is_empty()).unwrap_or_else(|| FALLBACK.into());
    let guard = if names_a_device(&stem) { "_" } else { "" };
    let extension = part(extension, MOST_EXTENSION_BYTES);
    let dot = if extension.is_empty() { "" } else { "." };
    format!("{guard}{stem}{dot}{extension}")
}

/// A name that a user gave, as one line; `None` if it is empty, or holds the ID or a name of one of `patients`.
pub fn anonymous(name: &str, patients: &[&Identity]) -> Option<String> {
    // Words stand between spaces, so that "Ann" is not found in "annulus". Initials identify no one.
    let spaced =
        |text: &str| format!(" {} ", text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), " "));
    let line = one_line(name, MOST_STEM_BYTES);
    let (words, lower) = (spaced(&line), line.to_lowercase());
    let is_named = |patient: &&Identity| {
        let names = spaced(&patient.patient_name);
        let id = patient.patient_id.to_lowercase();
        // Scripts such as Chinese put no space between words.
        let holds = |name: &str| words.contains(&format!(" {name} ")) || (!name.is_ascii() && words.contains(name));
        (id.len() > 2 && lower.contains(&id)) || names.split(' ').any(|name| name.len() > 1 && holds(name))
    };
    Some(line).filter(|line| !line.is_empty() && !patients.iter().any(is_named))
}

/// Words between single spaces, without the characters that hide or reorder text.
pub(crate) fn one_line(text: &str, most_bytes: usize) -> String {
    let visible = text.replace(is_invisible, "");
    let words = visible.split(|letter: char| letter.is_whitespace() || letter.is_control());
    let line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    line[..line.floor_char_boundary(most_bytes)].trim_end().into()
}

/// Direction marks, zero-width spaces and non-characters. The joiners stay: Persian and Indic words need them.
fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(letter, '\u{2060}'..='\u{206f}' | '\u{feff}' | '\u{fff9}'..='\u{ffff}')
}

/// A leading dot hides a file, a leading dash reads as an option, and Windows drops a trailing dot.
fn part(text: &str, most_bytes: usize) -> String {
    let line = one_line(&text.replace(SEPARATORS, " "), most_bytes);
    line.trim_start_matches(['.', '-', '~', ' ']).trim_end_matches(['.', ' ']).into()
}

/// Windows reserves these names whatever extension follows.
fn names_a_device(stem: &str) -> bool {
    let name = stem.split('.').next().unwrap_or(stem).trim_end().to_ascii_uppercase();
    let port = name.strip_suffix(|last| matches!(last, '0'..='9' | '¹' | '²' | '³'));
    matches!(&*name, "CON" | "PRN" | "AUX" | "NUL" | "CONIN$" | "CONOUT$") || matches!(port, Some("COM" | "LPT"))
}
