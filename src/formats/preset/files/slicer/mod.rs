//! 3D Slicer's volume properties: what its two formats share.

pub mod json;
pub mod vp;

use tomolens_core::transfer::{Color, Transfer};
use tomolens_core::view::Material;

use super::check::Limits;
use super::color_space::ColorSpace;
use super::curve::{Level, Point};
use super::source::Source;
use super::{ReadError, curve, vtk};
use crate::preset::Preset;

/// VTK's highlight is Phong's. Ours is Blinn's, which takes about four times the power to be as tight.
const SHININESS_PER_POWER: f32 = 4.0;
const UNLIT: Material = Material { ambient: 1.0, diffuse: 0.0, specular: 0.0, shininess: 1.0 };

/// As read.
struct Property {
    opacity: Vec<vtk::Node<f32>>,
    opacity_unit_mm: f32,
    gradient_opacity: Vec<vtk::Node<f32>>,
    colors: Vec<vtk::Node<Color>>,
    material: Option<Material>,
}

impl Property {
    fn into_preset(mut self) -> Result<Preset, ReadError> {
        if self.opacity.is_empty() && self.colors.is_empty() {
            return Err(ReadError::Empty);
        }
        // Slicer writes a curve even where it changes nothing, and one would make our ray caster slower.
        if self.gradient_opacity.iter().all(|node| node.level == 1.0) {
            self.gradient_opacity.clear();
        }
        let transfer = Transfer {
            opacity: vtk::opacity(self.opacity, self.opacity_unit_mm)?,
            gradient_opacity: vtk::opacity(self.gradient_opacity, 1.0)?,
            colors: vtk::colors(self.colors, ColorSpace::Rgb)?,
            ..Transfer::default()
        };
        Ok(Preset { transfer, material: self.material, ..Preset::default() })
    }
}

/// From the ambient, diffuse and specular weights and the specular power.
fn material(source: Source, lighting: [&str; 4]) -> Result<Material, ReadError> {
    let [ambient, diffuse, specular, power] = lighting.map(|word| source.number(word, Limits::VALUE));
    Ok(Material { ambient: ambient?, diffuse: diffuse?, specular: specular?, shininess: power? * SHININESS_PER_POWER })
}

/// The opposite of [`material`].
fn lighting(preset: &Preset) -> [f32; 4] {
    let Material { ambient, diffuse, specular, shininess } = preset.material.unwrap_or_default();
    [ambient.min(1.0), diffuse.min(1.0), specular.min(1.0), shininess / SHININESS_PER_POWER]
}

/// To be written: straight pieces, with the tissues mixed in.
struct Curves {
    opacity: Vec<Point<f32>>,
    gradient_opacity: Vec<Point<f32>>,
    colors: Vec<Point<Color>>,
}

impl Curves {
    fn of(transfer: &Transfer) -> Self {
        let tissues = || transfer.tissues.iter().filter(|tissue| !tissue.hidden);
        let opacity_bends = transfer.opacity.iter().map(|point| point.value).chain(tissues().flat_map(|t| t.corners));
        // With tissues, the colour also bends where their shares of the matter do.
        let mixing_bends = opacity_bends.clone().filter(|_| tissues().next().is_some());
        let color_bends = transfer.colors.iter().map(|point| point.value).chain(mixing_bends);
        let gradient_bends = transfer.gradient_opacity.iter().map(|point| point.value);
        let opacity_at = |value| {
            let layers = tissues().map(|tissue| tissue.opacity_at(value));
            layers.fold(transfer.opacity_at(value), |opacity, layer| opacity.lerp(1.0, layer))
        };
        Self {
            opacity: flattened(opacity_bends.collect(), opacity_at),
            gradient_opacity: flattened(gradient_bends.collect(), |magnitude| transfer.gradient_factor_at(magnitude)),
            colors: flattened(color_bends.collect(), |value| transfer.matter_at(value).color),
        }
    }
}

/// No two points share a value, as VTK would keep only one of them.
fn flattened<L: Level>(mut bends: Vec<f32>, level_at: impl Fn(f32) -> L) -> Vec<Point<L>> {
    if bends.is_empty() {
        bends = vec![0.0, 255.0];
    }
    bends.sort_by(f32::total_cmp);
    let before_steps: Vec<f32> = (bends.array_windows().filter(|[a, b]| a == b))
        .map(|&[value, _]| value - value.abs().max(1e-3) * 1e-5)
        .collect();
    bends.extend(before_steps);
    bends.sort_by(f32::total_cmp);
    bends.dedup();
    curve::traced(&bends, level_at)
}
