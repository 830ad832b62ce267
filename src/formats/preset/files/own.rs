//! Our own JSON, for files and for the browser's storage.

use serde::{Deserialize, Serialize};
use tomolens_core::view::Rendering;

use super::source::Source;
use super::{ReadError, json};
use crate::preset::{Preset, Style, StyledPreset};

const FORMAT: &str = "tomolens-presets";
const VERSION: u64 = 1;

pub fn write(presets: &[Preset]) -> String {
    write_styled(&Vec::from_iter(presets.iter().cloned().map(StyledPreset::from)))
}

pub fn write_styled(presets: &[StyledPreset]) -> String {
    #[derive(Serialize)]
    struct File<'a> {
        format: &'a str,
        version: u64,
        presets: &'a [StyledPreset],
    }
    json::pretty(&File { format: FORMAT, version: VERSION, presets })
}

pub fn recognises(text: &str) -> bool {
    json::has_entry(text, "format", FORMAT)
}

pub fn read(text: &str) -> Result<Vec<Preset>, ReadError> {
    #[derive(Deserialize)]
    struct Head {
        /// Tools that rewrite JSON may spell it `1.0`.
        version: f64,
    }
    #[derive(Deserialize)]
    struct Body {
        presets: Vec<Preset>,
    }
    let text = json::respelled(text, &["gradientOpacity"], &["scale", "mode", "blend"]);
    // The version comes first, as a newer body may not parse.
    match json::parse(Source(&text))? {
        Head { version } if version > VERSION as f64 => Err(ReadError::NewerVersion(version.ceil() as u64)),
        Head { .. } => json::parse(Source(&text)).map(|Body { presets }| presets),
    }
}

/// Of each preset that [`read`] gives.
pub fn read_styles(text: &str) -> Result<Vec<Option<Style>>, ReadError> {
    #[derive(Deserialize)]
    struct Entry {
        style: Option<Style>,
    }
    #[derive(Deserialize)]
    struct Body {
        presets: Vec<Entry>,
    }
    let example = json::pretty(&Rendering::default());
    let keys: Vec<_> = example.split('"').skip(1).step_by(2).collect();
    let Body { presets } = json::parse(Source(&json::respelled(text, &keys, &[])))?;
    Ok(presets.into_iter().map(|entry| entry.style).collect())
}
