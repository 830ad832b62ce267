//! BINVOX: a voxelised model as runs of zeros and ones, with y fastest, then z, then x.

use glam::{DAffine3, DVec3};

use super::fields::{Fields, Line};
use crate::import::error::Result;
use crate::import::layout::{Color, Packing, Sample};
use crate::import::voxels::{Shape, Voxels};

pub fn split_line(line: &str) -> Line<'_> {
    match line.split_once(char::is_whitespace) {
        _ if line == "data" => Line::End,
        Some((name, value)) if !line.starts_with('#') => Line::Field(name, value),
        _ => Line::Comment,
    }
}

pub fn voxels(fields: &Fields, path: &str) -> Result<Voxels> {
    let sizes = fields.sizes("dim", 3)?;
    let mut voxels = Voxels::new(path, Shape::new([sizes[2], sizes[1], sizes[0]], 1), Sample::U8, Color::Grey)?;
    fields.locate(&mut voxels, Some(Packing::Runs), 0)?;

    // The scale is the length of the grid's longest side, and the translation leads to its corner.
    let scale = fields.numbers("scale", 1)?;
    let side = scale.as_ref().map_or(1.0, |scale| scale[0] / sizes.into_iter().fold(1, u64::max) as f64);
    let corner = fields.numbers("translate", 3)?.map_or(DVec3::ZERO, |corner| DVec3::from_slice(&corner));
    voxels.patient_from_voxel =
        DAffine3::from_cols(DVec3::Y * side, DVec3::Z * side, DVec3::X * side, corner + side / 2.0);
    voxels.info.unoriented = true;
    voxels.info.unscaled = scale.is_none();
    voxels.info.notices = fields.comma_notices(&["scale", "translate"]);
    voxels.info.notices.extend(scale.map(|_| "BINVOX names no unit of length, so millimetres are assumed.".to_owned()));
    Ok(voxels)
}
