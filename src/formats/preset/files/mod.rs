//! Presets as files: our own, 3D Slicer's, ParaView's and plain colour tables. `docs/manual/presets.md` describes them.

mod check;
mod color_space;
mod curve;
mod encoding;
mod error;
mod json;
mod own;
mod paraview;
mod slicer;
mod source;
mod table;
mod vtk;

pub use check::{MOST_POINTS, MOST_PRESETS, MOST_TISSUES, sound_transfer};
pub use error::{Fault, ReadError};
pub use own::{write, write_styled};
pub use slicer::json::write as write_slicer_json;
pub use slicer::vp::write as write_slicer_vp;
use source::Source;

use super::{Preset, StyledPreset};

/// Larger files are not presets.
pub const MOST_BYTES: u64 = 8 << 20;

const EXTENSIONS: [&str; 9] = ["json", "vp", "xml", "txt", "lut", "clut", "tbl", "csv", "tsv"];

/// Whether a file is worth offering to [`read`].
pub fn might_be_preset(file_name: &str) -> bool {
    without_extension(file_name).is_some()
}

/// The presets in a file of any of the formats, which is recognised by its content.
/// One that has only colours leaves the opacity curve empty.
pub fn read(file_name: &str, bytes: &[u8]) -> Result<Vec<Preset>, ReadError> {
    if bytes.len() as u64 > MOST_BYTES {
        return Err(ReadError::Unrecognised);
    }
    let decoded = encoding::decode(bytes);
    let text = source::without_comments(&decoded);
    let presets = if own::recognises(&text) {
        own::read(&text)
    } else if slicer::json::recognises(&text) {
        slicer::json::read(&text)
    } else if paraview::json::recognises(&text) {
        paraview::json::read(&text)
    } else if paraview::xml::recognises(&decoded) {
        paraview::xml::read(Source(&decoded))
    } else if slicer::vp::recognises(Source(&text), file_name) {
        slicer::vp::read(Source(&text))
    } else if table::recognises(Source(&text)) {
        table::read(Source(&text))
    } else {
        Err(ReadError::Unrecognised)
    };
    check::checked(presets?, stem(file_name))
}

/// For a file of more than [`MOST_BYTES`], of which `start` is at most so many: that limit, if it starts as a preset.
pub fn refusal_of_large(file_name: &str, start: &[u8]) -> Option<ReadError> {
    let is_other = read(file_name, start).is_err_and(|error| error.is_unrecognised());
    let fault = Fault::TooMany { what: "MiB in the file, the limit for presets", most: (MOST_BYTES >> 20) as usize };
    (!is_other).then_some(ReadError::InFile(fault))
}

/// The same as [`read`], with the styles that our own files hold.
pub fn read_styled(file_name: &str, bytes: &[u8]) -> Result<Vec<StyledPreset>, ReadError> {
    let (presets, decoded) = (read(file_name, bytes)?, encoding::decode(bytes));
    let text = source::without_comments(&decoded);
    let mut styles = if own::recognises(&text) { own::read_styles(&text)? } else { Vec::new() }.into_iter();
    let styled = |preset: Preset| match styles.next().flatten() {
        Some(style) if !style.is_sound() => Err(ReadError::InPreset {
            name: preset.name,
            fault: Fault::Expected("a style whose numbers are within their ranges"),
        }),
        style => Ok(StyledPreset { preset, style, staging: None }),
    };
    presets.into_iter().map(styled).collect()
}

/// Without folders and without extensions of presets, of which `.vp.json` has two.
fn stem(file_name: &str) -> &str {
    let name = file_name.rsplit(['/', '\\']).next().unwrap_or(file_name);
    std::iter::successors(Some(name), |name| without_extension(name)).last().unwrap_or(name)
}

fn without_extension(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(extension)).then_some(stem)
}
