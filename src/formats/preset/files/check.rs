//! What every preset that is read must satisfy, whatever its format.

use tomolens_core::transfer::{Color, MOST_REGIONS, Transfer};
use tomolens_core::view::Material;

use super::{Fault, ReadError};
use crate::export::file_name::one_line;
use crate::preset::Preset;

pub const MOST_PRESETS: usize = 1024;
/// Of each curve. A table with a row for every 12-bit value fits.
pub const MOST_POINTS: usize = 8192;
pub const MOST_TISSUES: usize = 64;

const MOST_NAME_BYTES: usize = 160;
/// The length of a DICOM code string.
const MOST_MODALITY_BYTES: usize = 16;
const MOST_DESCRIPTION_BYTES: usize = 2000;

/// The range of a kind of number.
#[derive(Clone, Copy)]
pub struct Limits {
    pub what: &'static str,
    pub least: f32,
    pub most: f32,
}

impl Limits {
    /// Narrow enough that the product of two differences is finite.
    pub const VALUE: Self = Self { what: "a value", least: -1e18, most: 1e18 };
    pub const COLOR: Self = Self::share("a colour");
    pub const OPACITY: Self = Self::share("an opacity");

    pub const fn share(what: &'static str) -> Self {
        Self { what, least: 0.0, most: 1.0 }
    }

    /// Forgives what rounding has pushed just past a limit.
    pub fn admit(self, number: f32) -> Result<f32, Fault> {
        let Self { what, least, most } = self;
        let admitted = number.clamp(least, most);
        let is_close = (admitted - number).abs() <= 1e-3;
        if is_close { Ok(admitted) } else { Err(Fault::OutOfRange { what, number, least, most }) }
    }

    fn enforce<'a>(self, numbers: impl IntoIterator<Item = &'a mut f32>) -> Result<(), Fault> {
        numbers.into_iter().try_for_each(|number| self.admit(*number).map(|admitted| *number = admitted))
    }
}

pub fn at_most(most: usize, what: &'static str, count: usize) -> Result<(), Fault> {
    if count <= most { Ok(()) } else { Err(Fault::TooMany { what, most }) }
}

/// Presets without a name take the file's, with a number if it holds several.
pub fn checked(mut presets: Vec<Preset>, file_stem: &str) -> Result<Vec<Preset>, ReadError> {
    at_most(MOST_PRESETS, "presets", presets.len()).map_err(ReadError::InFile)?;
    let file_stem = one_line(file_stem, MOST_NAME_BYTES - " 1024".len());
    let file_stem = if file_stem.is_empty() { "Preset" } else { &file_stem };
    let is_alone = presets.len() == 1;
    for (number, preset) in (1..).zip(&mut presets) {
        clean_text(preset);
        if preset.name.is_empty() {
            preset.name = if is_alone { file_stem.into() } else { format!("{file_stem} {number}") };
        }
        check_numbers(preset).map_err(|fault| ReadError::InPreset { name: preset.name.clone(), fault })?;
    }
    Ok(presets)
}

fn clean_text(preset: &mut Preset) {
    preset.name = one_line(&preset.name, MOST_NAME_BYTES);
    preset.modality = one_line(&preset.modality, MOST_MODALITY_BYTES).to_ascii_uppercase();
    let description = &preset.description[..preset.description.floor_char_boundary(MOST_DESCRIPTION_BYTES)];
    preset.description = description.lines().map(|line| one_line(line, line.len())).collect::<Vec<_>>().join("\n");
    preset.transfer.tissues.iter_mut().for_each(|tissue| tissue.name = one_line(&tissue.name, MOST_NAME_BYTES));
}

fn check_numbers(preset: &mut Preset) -> Result<(), Fault> {
    Limits::VALUE.enforce(&mut preset.threshold)?;
    preset.material = preset.material.map(sane);
    preset.transfer = sound_transfer(std::mem::take(&mut preset.transfer))?;
    Ok(())
}

/// With its numbers within their limits, and its points in order.
pub fn sound_transfer(mut transfer: Transfer) -> Result<Transfer, Fault> {
    check_transfer(&mut transfer)?;
    Ok(transfer.sorted())
}

fn check_transfer(transfer: &mut Transfer) -> Result<(), Fault> {
    let Transfer { opacity, colors, blend: _, tissues, gradient_opacity, regions } = transfer;
    at_most(MOST_POINTS, "points on a curve", opacity.len().max(colors.len()).max(gradient_opacity.len()))?;
    at_most(MOST_TISSUES, "tissues", tissues.len())?;
    at_most(MOST_REGIONS, "regions", regions.len())?;
    for point in opacity.iter_mut().chain(gradient_opacity) {
        Limits::VALUE.enforce([&mut point.value])?;
        Limits::OPACITY.enforce([&mut point.opacity])?;
    }
    for point in colors {
        Limits::VALUE.enforce([&mut point.value])?;
        Limits::COLOR.enforce(&mut point.color.0)?;
    }
    for tissue in tissues {
        check_shape(&mut tissue.corners, &mut tissue.color, &mut tissue.opacity)?;
    }
    for region in regions {
        check_shape(&mut region.values, &mut region.color, &mut region.opacity)?;
        Limits::VALUE.enforce(&mut region.gradients)?;
        region.values.sort_by(f32::total_cmp);
        region.gradients.sort_by(f32::total_cmp);
    }
    Ok(())
}

fn check_shape(values: &mut [f32], color: &mut Color, opacity: &mut f32) -> Result<(), Fault> {
    Limits::VALUE.enforce(values)?;
    Limits::COLOR.enforce(&mut color.0)?;
    Limits::OPACITY.enforce([opacity])
}

/// Programs differ in what they allow here, and none of it changes which matter shows: so clamp, not refuse.
fn sane(material: Material) -> Material {
    let [ambient, diffuse, specular] =
        [material.ambient, material.diffuse, material.specular].map(|weight| weight.clamp(0.0, 2.0));
    Material { ambient, diffuse, specular, shininess: material.shininess.clamp(1.0, 512.0) }
}
