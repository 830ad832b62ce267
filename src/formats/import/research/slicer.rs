//! The names and colours that 3D Slicer keeps in a `.seg.nrrd`, as pairs such as `Segment0_Name:=Liver`.

use std::collections::BTreeMap;

use tomolens_core::transfer::Color;

use super::fields::Fields;
use crate::import::segments::{Label, Labelling, LayerLabel};
use crate::import::text::{clean, parse_number};

pub fn labelling(fields: &Fields) -> Labelling {
    let mut segments: BTreeMap<usize, BTreeMap<&str, &str>> = BTreeMap::new();
    for (name, value) in fields.pairs() {
        let parts = name.strip_prefix("Segment").and_then(|rest| rest.strip_suffix(':')?.split_once('_'));
        if let Some((Ok(index), property)) = parts.map(|(index, property)| (index.parse(), property)) {
            segments.entry(index).or_default().insert(property, value);
        }
    }
    let label = |(index, properties): (usize, BTreeMap<&str, &str>)| {
        let name = properties.get("Name").map(|name| clean(name)).filter(|name| !name.is_empty());
        let label = Label {
            name: name.unwrap_or_else(|| format!("Segment {}", index.saturating_add(1))),
            color: properties.get("Color").and_then(|text| color(text)),
        };
        // Before segments could share a layer, each had its own, and the value 1.
        let value = properties.get("LabelValue").and_then(|text| text.parse().ok());
        let layer = properties.get("Layer").and_then(|text| text.parse().ok());
        LayerLabel { layer: layer.unwrap_or(if value.is_some() { 0 } else { index }), value: value.unwrap_or(1), label }
    };
    let labels: Vec<_> = segments.into_iter().map(label).collect();
    Labelling { is_declared: !labels.is_empty(), labels, ..Labelling::default() }
}

fn color(text: &str) -> Option<Color> {
    let mut channels = text.split_whitespace().map(|word| Some(parse_number(word)?.clamp(0.0, 1.0) as f32));
    Some(Color([channels.next()??, channels.next()??, channels.next()??]))
}
