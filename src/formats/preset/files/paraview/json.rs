//! ParaView's presets as JSON: one map, or a list of them.

use serde::Deserialize;

use super::Map;
use crate::preset::Preset;
use crate::preset::files::check::Limits;
use crate::preset::files::color_space::ColorSpace;
use crate::preset::files::json::Word;
use crate::preset::files::source::Source;
use crate::preset::files::vtk::Node;
use crate::preset::files::{Fault, ReadError, json};

/// Its keys are in lower case by the time that it is parsed.
#[derive(Default, Deserialize)]
#[serde(default, bound(deserialize = "'de: 'a"))]
struct FileMap<'a> {
    name: Option<String>,
    #[serde(rename = "colorspace")]
    space: Option<Word<'a>>,
    /// A number or a boolean.
    #[serde(rename = "hsvwrap")]
    wraps: Option<Word<'a>>,
    /// Value, red, green and blue in turn.
    #[serde(rename = "rgbpoints")]
    colors: Vec<Word<'a>>,
    /// Value, opacity, midpoint and sharpness in turn.
    #[serde(rename = "points")]
    opacity: Vec<Word<'a>>,
}

pub fn recognises(text: &str) -> bool {
    ["RGBPoints", "IndexedColors"].iter().any(|key| json::has_entry(text, key, "["))
}

pub fn read(text: &str) -> Result<Vec<Preset>, ReadError> {
    let text = json::respelled(text, &[], &[]);
    let source = Source(&text);
    let maps = if text.trim_start().starts_with('[') { json::parse(source)? } else { vec![json::parse(source)?] };
    super::presets(maps.into_iter().map(|file_map| map(source, file_map)).collect::<Result<_, _>>()?)
}

fn map(source: Source, map: FileMap) -> Result<Map, ReadError> {
    let wraps = map.wraps.is_some_and(|flag| matches!(flag.get(), "1" | "true"));
    let space = map.space.map_or("", |name| name.get().trim_matches('"'));
    Ok(Map {
        name: map.name.unwrap_or_default(),
        space: ColorSpace::named(&space.replace("\\/", "/"), wraps).map_err(|fault| source.fault(space, fault))?,
        colors: nodes(source, &map.colors, |[value, r, g, b]| Node::read(source, value, source.color([r, g, b])?))?,
        opacity: nodes(source, &map.opacity, |[value, opacity, midpoint, sharpness]| {
            Node::read(source, value, source.number(opacity, Limits::OPACITY)?)?.eased(source, midpoint, sharpness)
        })?,
    })
}

fn nodes<L>(
    source: Source,
    numbers: &[Word],
    node: impl Fn([&str; 4]) -> Result<Node<L>, ReadError>,
) -> Result<Vec<Node<L>>, ReadError> {
    match numbers.as_chunks() {
        (points, []) => points.iter().map(|point| node(point.map(|number| number.get()))).collect(),
        (_, [stray, ..]) => Err(source.fault(stray.get(), Fault::Expected("four numbers for each point"))),
    }
}
