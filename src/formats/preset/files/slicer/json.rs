//! Slicer's `.vp.json` (`vtkMRMLVolumePropertyJsonStorageNode`, volume property schema 1.0.0).

use serde::Deserialize;
use serde_json::{Value, json};
use tomolens_core::transfer::Color;

use super::{Curves, Property, UNLIT, lighting, material};
use crate::preset::Preset;
use crate::preset::files::check::Limits;
use crate::preset::files::curve::Point;
use crate::preset::files::json::Word;
use crate::preset::files::source::Source;
use crate::preset::files::vtk::Node;
use crate::preset::files::{ReadError, json};

/// Slicer tells the format by this name. It is never fetched.
const SCHEMA: &str = "https://raw.githubusercontent.com/slicer/slicer/main/Modules/Loadable/VolumeRendering/\
                      Resources/Schema/volume-property-schema-v1.0.0.json#";
const MIXED_CASE_KEYS: [&str; 7] = [
    "volumeProperties",
    "specularPower",
    "disableGradientOpacity",
    "scalarOpacityUnitDistance",
    "scalarOpacity",
    "gradientOpacity",
    "rgbTransferFunction",
];
const UNIT_DISTANCE: Limits = Limits { what: "the opacity's unit distance", least: 0.01, most: 1e6 };

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct File<'a> {
    #[serde(borrow)]
    volume_properties: Vec<VolumeProperty<'a>>,
}

#[derive(Deserialize)]
struct VolumeProperty<'a> {
    #[serde(borrow, default)]
    components: Vec<Component<'a>>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase", bound(deserialize = "'de: 'a"))]
struct Component<'a> {
    shade: Option<bool>,
    lighting: Option<Lighting<'a>>,
    disable_gradient_opacity: bool,
    scalar_opacity_unit_distance: Option<Word<'a>>,
    scalar_opacity: Option<Function<OpacityNode<'a>>>,
    gradient_opacity: Option<Function<OpacityNode<'a>>>,
    rgb_transfer_function: Option<Function<ColorNode<'a>>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", bound(deserialize = "'de: 'a"))]
struct Lighting<'a> {
    ambient: Word<'a>,
    diffuse: Word<'a>,
    specular: Word<'a>,
    specular_power: Word<'a>,
}

#[derive(Deserialize)]
struct Function<N> {
    points: Vec<N>,
}

type OpacityNode<'a> = FileNode<'a, Word<'a>>;
type ColorNode<'a> = FileNode<'a, [Word<'a>; 3]>;

#[derive(Deserialize)]
struct FileNode<'a, L> {
    #[serde(borrow)]
    x: Word<'a>,
    #[serde(alias = "color")]
    y: L,
    midpoint: Option<Word<'a>>,
    sharpness: Option<Word<'a>>,
}

pub fn recognises(text: &str) -> bool {
    json::has_entry(text, "volumeProperties", "[")
}

/// A volume has one component here, so each property gives its first.
pub fn read(text: &str) -> Result<Vec<Preset>, ReadError> {
    let text = json::respelled(text, &MIXED_CASE_KEYS, &[]);
    let source = Source(&text);
    let File { volume_properties } = json::parse(source)?;
    if volume_properties.is_empty() {
        return Err(ReadError::Empty);
    }
    let firsts = volume_properties.into_iter().map(|property| property.components.into_iter().next());
    firsts.map(|component| property(source, component.unwrap_or_default())?.into_preset()).collect()
}

fn property(source: Source, component: Component) -> Result<Property, ReadError> {
    let opacity = |y: Word| source.number(y.get(), Limits::OPACITY);
    let gradient_opacity = component.gradient_opacity.filter(|_| !component.disable_gradient_opacity);
    let lit = component.lighting.map(|Lighting { ambient, diffuse, specular, specular_power }| {
        material(source, [ambient, diffuse, specular, specular_power].map(|number| number.get()))
    });
    let unit_distance = component.scalar_opacity_unit_distance.map_or("1", |number| number.get());
    Ok(Property {
        opacity: nodes(source, component.scalar_opacity, opacity)?,
        opacity_unit_mm: source.number(unit_distance, UNIT_DISTANCE)?,
        gradient_opacity: nodes(source, gradient_opacity, opacity)?,
        colors: nodes(source, component.rgb_transfer_function, |color| source.color(color.map(|part| part.get())))?,
        material: if component.shade == Some(false) { Some(UNLIT) } else { lit.transpose()? },
    })
}

fn nodes<Y, L>(
    source: Source,
    function: Option<Function<FileNode<Y>>>,
    level_of: impl Fn(Y) -> Result<L, ReadError>,
) -> Result<Vec<Node<L>>, ReadError> {
    let nodes = function.into_iter().flat_map(|function| function.points).map(|node| {
        let midpoint = node.midpoint.map_or("0.5", |number| number.get());
        let sharpness = node.sharpness.map_or("0", |number| number.get());
        Node::read(source, node.x.get(), level_of(node.y)?)?.eased(source, midpoint, sharpness)
    });
    nodes.collect()
}

/// The preset's scale must be absolute. Its regions and its mode are left out.
pub fn write(preset: &Preset) -> String {
    let [ambient, diffuse, specular, power] = lighting(preset).map(decimal);
    let curves = Curves::of(&preset.transfer);
    let opacity = |points| function("piecewiseLinearFunction", points, "y", decimal);
    let channels = |color: Color| color.0.map(decimal).into_iter().collect();
    let component = json!({
        "componentWeight": 1.0,
        "shade": true,
        "lighting": { "ambient": ambient, "diffuse": diffuse, "specular": specular, "specularPower": power },
        "disableGradientOpacity": false,
        "scalarOpacityUnitDistance": 1.0,
        "scalarOpacity": opacity(curves.opacity),
        "gradientOpacity": opacity(curves.gradient_opacity),
        "rgbTransferFunction": function("colorTransferFunction", curves.colors, "color", channels),
    });
    let span = preset.transfer.span();
    let range = [span.min, span.max].map(decimal);
    let property = json!({ "effectiveRange": range, "interpolationType": "linear", "components": [component] });
    json::pretty(&json!({ "@schema": SCHEMA, "volumeProperties": [property] }))
}

fn function<L>(kind: &str, points: Vec<Point<L>>, level_key: &str, spelled: impl Fn(L) -> Value) -> Value {
    let points = points.into_iter().map(
        |(value, level)| json!({ "x": decimal(value), level_key: spelled(level), "midpoint": 0.5, "sharpness": 0.0 }),
    );
    json!({ "type": kind, "points": points.collect::<Value>() })
}

/// Through text, or 0.1 would widen to 0.10000000149011612.
fn decimal(number: f32) -> Value {
    number.to_string().parse::<f64>().ok().into()
}
