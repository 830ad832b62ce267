//! ParaView's colour maps (`vtkSMTransferFunctionProxy`): what its two formats share.

pub mod json;
pub mod xml;

use tomolens_core::transfer::{Color, Transfer};
use tomolens_core::volume::ValueRange;

use super::color_space::ColorSpace;
use super::{ReadError, vtk};
use crate::preset::{Preset, Scale, UNIT};

struct Map {
    name: String,
    space: ColorSpace,
    colors: Vec<vtk::Node<Color>>,
    opacity: Vec<vtk::Node<f32>>,
}

/// Maps of categories have no points on a scale, and are passed over.
fn presets(maps: Vec<Map>) -> Result<Vec<Preset>, ReadError> {
    let continuous: Vec<Map> = maps.into_iter().filter(|map| !map.colors.is_empty()).collect();
    if continuous.is_empty() { Err(ReadError::Empty) } else { continuous.into_iter().map(preset).collect() }
}

fn preset(map: Map) -> Result<Preset, ReadError> {
    let mut colors = Transfer { colors: vtk::colors(map.colors, map.space)?, ..Transfer::default() };
    let mut opacity = Transfer { opacity: vtk::opacity(map.opacity, 1.0)?, ..Transfer::default() };
    let (color_span, opacity_span) = (colors.span(), opacity.span());
    let scale = if is_nominal(color_span) { Scale::Relative } else { Scale::Absolute };
    // ParaView stretches each curve over the data on its own.
    if scale == Scale::Relative {
        colors = colors.remapped(color_span, UNIT);
        opacity = opacity.remapped(opacity_span, UNIT);
    } else if is_nominal(opacity_span) {
        opacity = opacity.remapped(opacity_span, color_span);
    }
    let transfer = Transfer { opacity: opacity.opacity, ..colors };
    Ok(Preset { name: map.name, scale, transfer, ..Preset::default() })
}

/// About 0 to 1, or -1 to 1: a range that stands for any.
fn is_nominal(span: ValueRange) -> bool {
    let near = |end: f32, mark: f32| (end - mark).abs() <= 0.05;
    (near(span.min, 0.0) || near(span.min, -1.0)) && near(span.max, 1.0)
}
