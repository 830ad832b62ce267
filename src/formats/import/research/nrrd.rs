//! NRRD, attached (`.nrrd`) or detached (`.nhdr`), by Teem's definition of the format.

use glam::{DAffine3, DVec3};

use super::fields::{Fields, Line, is_list};
use crate::import::error::{Error, Result};
use crate::import::layout::{Color, Packing, Sample};
use crate::import::text::{parse_number, rounded};
use crate::import::voxels::{Shape, Voxels};

pub fn split_line(line: &str) -> Line<'_> {
    match line.split_once(':') {
        _ if line.is_empty() => Line::End,
        _ if line.starts_with('#') => Line::Comment,
        // A free pair, `key:=value`, keeps its colon so that it cannot pass for a field.
        Some((key, value)) if value.starts_with('=') => Line::Field(&line[..=key.len()], &value[1..]),
        Some((name, value)) if is_list(value) && name.starts_with("data") => Line::LastField(name, value),
        Some((name, value)) => Line::Field(name, value),
        None => Line::Comment,
    }
}

struct Axis {
    size: u64,
    /// In lower case; empty where the header gives none.
    kind: String,
    direction: Option<DVec3>,
    spacing: Option<f64>,
    is_spatial: bool,
}

pub fn voxels(fields: &Fields, path: &str) -> Result<Voxels> {
    let axes = axes(fields)?;
    let sample = sample(fields)?;
    let color = match axes.first().map(|axis| (axis.kind.as_str(), axis.size)) {
        Some(("rgb-color" | "3-color", 3)) | Some(("vector", 3)) if sample == Sample::U8 => Color::Rgb,
        Some(("rgba-color", 4)) if sample == Sample::U8 => Color::Rgba,
        _ => Color::Grey,
    };
    let axes = &axes[usize::from(color != Color::Grey)..];
    let spatial: Vec<_> = axes.iter().filter(|axis| axis.is_spatial).collect();
    let is_phase = |axis: &&Axis| !axis.is_spatial && axis.size > 1;
    let phase_axis = axes.iter().take_while(|axis| !is_phase(axis)).filter(|axis| axis.is_spatial).count();
    let mut after_phases = axes.iter().skip_while(|axis| !is_phase(axis)).skip_while(|axis| !axis.is_spatial);
    if spatial.len() < 2 || after_phases.any(|axis| is_phase(&axis)) {
        return Err(Error::unsupported("NRRD files with this arrangement of axes"));
    }
    let size = [0, 1, 2].map(|axis| spatial.get(axis).map_or(1, |axis| axis.size));
    let phases = axes.iter().filter(is_phase).map(|axis| axis.size).fold(1, u64::saturating_mul);
    let mut voxels = Voxels::new(path, Shape { size, phases, phase_axis }, sample, color)?;
    locate(fields, &mut voxels)?;
    place(fields, &spatial, &mut voxels)?;
    if let Some(times_s) = times_s(fields).filter(|times_s| phases > 1 && times_s.len() as u64 == phases) {
        voxels.info.phase_labels = times_s.iter().map(|&time_s| format!("{} s", rounded(time_s, 3))).collect();
        voxels.info.phase_times_s = times_s;
    }
    Ok(voxels)
}

/// The index of a sequence, as 3D Slicer writes one. It counts as time only if its unit is stated.
fn times_s(fields: &Fields) -> Option<Vec<f64>> {
    let of_index = |key: &str| fields.pairs().find(|(name, _)| name.starts_with("axis ") && name.ends_with(key));
    of_index(" index unit:").filter(|(_, unit)| *unit == "s")?;
    of_index(" index values:")?.1.split_whitespace().map(parse_number).collect()
}

fn axes(fields: &Fields) -> Result<Vec<Axis>> {
    let count = fields.axis_count("dimension")?;
    let sizes = fields.sizes("sizes", count)?;
    let kinds = fields.list("kinds", count, |kind| Some(kind.to_ascii_lowercase()))?.unwrap_or_default();
    let spacing = |text: &str| if text.eq_ignore_ascii_case("nan") { Some(None) } else { parse_number(text).map(Some) };
    let spacings = fields.list("spacings", count, spacing)?.unwrap_or_default();
    let directions = vectors(fields, "space directions", count)?;

    let mut spatial_count = 0;
    let axis = |(index, size): (usize, u64)| {
        let kind = kinds.get(index).cloned().unwrap_or_default();
        let direction = directions.as_ref().and_then(|directions| directions[index]);
        let spacing = spacings.get(index).copied().flatten();
        let may_be_spatial = match kind.as_str() {
            _ if directions.is_some() => direction.is_some_and(|direction| direction != DVec3::ZERO || count <= 3),
            "domain" | "space" => true,
            "" | "???" | "none" => count <= 3 || spacings.is_empty() || spacing.is_some(),
            _ => false,
        };
        spatial_count += usize::from(may_be_spatial);
        Axis { size, kind, direction, spacing, is_spatial: may_be_spatial && spatial_count <= 3 }
    };
    Ok(sizes.into_iter().enumerate().map(axis).collect())
}

/// A field of `count` vectors such as `(0.5, 0, 0)`, any of which may be `none`.
fn vectors(fields: &Fields, name: &str, count: usize) -> Result<Option<Vec<Option<DVec3>>>> {
    let Some(text) = fields.get(name) else { return Ok(None) };
    let space = fields.get("space").map(str::to_ascii_lowercase);
    let of_space = space.map(|space| if space.ends_with("time") || space.ends_with("st") { 4 } else { 3 });
    let length = of_space.or(fields.integer("space dimension")?);
    let vector = |text: &str| {
        if text.trim().eq_ignore_ascii_case("none") {
            return Some(None);
        }
        let numbers = text.trim().strip_prefix('(')?.strip_suffix(')')?.split(',').map(|it| parse_number(it.trim()));
        // The count also tells decimal commas from separating ones.
        let numbers = numbers.collect::<Option<Vec<_>>>().filter(|all| length.is_none_or(|n| n == all.len() as i64))?;
        Some(Some(DVec3::from_array([0, 1, 2].map(|axis| numbers.get(axis).copied().unwrap_or(0.0)))))
    };
    let parted = text.to_ascii_lowercase().replace(')', ")\n").replace("none", "none\n");
    let vectors: Option<Vec<_>> = parted.lines().map(vector).collect();
    vectors.filter(|vectors| vectors.len() == count).map(Some).ok_or_else(|| fields.bad_value(name))
}

fn place(fields: &Fields, spatial: &[&Axis], voxels: &mut Voxels) -> Result<()> {
    let space = fields.get("space").unwrap_or_default().to_ascii_lowercase();
    let signs = match space.trim_end_matches("-time") {
        "left-posterior-superior" | "lps" | "lpst" => Some(DVec3::ONE),
        "right-anterior-superior" | "ras" | "rast" => Some(DVec3::new(-1.0, -1.0, 1.0)),
        "left-anterior-superior" | "las" | "last" => Some(DVec3::new(1.0, -1.0, 1.0)),
        _ => None,
    };
    let units = fields.get("space units").or(fields.get("units")).unwrap_or_default().to_lowercase();
    let length_mm = |unit: &str| match unit.trim() {
        "m" | "meter" | "meters" => Some(1000.0),
        "cm" | "centimeter" | "centimeters" => Some(10.0),
        "um" | "µm" | "μm" | "micron" | "microns" | "micrometer" | "micrometers" => Some(1e-3),
        "nm" | "nanometer" | "nanometers" => Some(1e-6),
        _ => None,
    };
    let scale = signs.unwrap_or(DVec3::ONE) * units.split(['"', ' ']).find_map(length_mm).unwrap_or(1.0);
    let step = |index: usize| {
        let axis = spatial.get(index)?;
        Some(axis.direction.unwrap_or(DVec3::AXES[index] * axis.spacing.unwrap_or(1.0)) * scale)
    };
    let [along_row, along_column] = [0, 1].map(|index| step(index).unwrap_or_default());
    let across = step(2).unwrap_or(along_row.cross(along_column).normalize_or_zero() * along_row.length());
    let origin = vectors(fields, "space origin", 1)?.and_then(|origin| origin[0]).unwrap_or_default();
    voxels.patient_from_voxel = DAffine3::from_cols(along_row, along_column, across, origin * scale);
    voxels.info.unoriented = signs.is_none() || spatial.iter().any(|axis| axis.direction.is_none());
    voxels.info.unscaled = spatial.iter().take(2).any(|axis| axis.direction.is_none() && axis.spacing.is_none());
    voxels.info.notices = fields.comma_notices(&["spacings"]);
    Ok(())
}

fn locate(fields: &Fields, voxels: &mut Voxels) -> Result<()> {
    let packing = match fields.required("encoding")?.to_ascii_lowercase().as_str() {
        "raw" => None,
        "gzip" | "gz" => Some(Packing::Deflate),
        "ascii" | "text" | "txt" => Some(Packing::Text),
        other => return Err(Error::unsupported(format!("NRRD files in the encoding \"{other}\""))),
    };
    if fields.integer("line skip")?.is_some_and(|lines| lines != 0) {
        return Err(Error::unsupported("NRRD files with a \"line skip\""));
    }
    if fields.get("data file").is_some() {
        voxels.data_files = fields.file_names("data file")?;
    }
    fields.locate(voxels, packing, fields.integer("byte skip")?.unwrap_or(0))?;
    if voxels.format.sample.byte_count() > 1 && packing != Some(Packing::Text) {
        match fields.required("endian")?.to_ascii_lowercase().as_str() {
            "little" => {}
            "big" => voxels.set_big_endian(true),
            _ => return Err(fields.bad_value("endian")),
        }
    }
    Ok(())
}

fn sample(fields: &Fields) -> Result<Sample> {
    let name = fields.required("type")?.to_ascii_lowercase();
    // The format allows every spelling that C has for a type.
    let is_unsigned = name.starts_with('u');
    let words = name.trim_start_matches("unsigned").trim_start_matches("signed").trim_start_matches('u');
    let (signed, unsigned) = match words.trim_end_matches("_t").replace(' ', "").as_str() {
        "char" | "int8" => (Sample::I8, Sample::U8),
        "short" | "shortint" | "int16" => (Sample::I16, Sample::U16),
        "int" | "int32" => (Sample::I32, Sample::U32),
        "longlong" | "longlongint" | "int64" => (Sample::I64, Sample::U64),
        "float" => (Sample::F32, Sample::F32),
        "double" => (Sample::F64, Sample::F64),
        _ => return Err(fields.bad_value("type")),
    };
    Ok(if is_unsigned { unsigned } else { signed })
}
