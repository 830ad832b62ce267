//! MetaImage (`.mha`, `.mhd`), as ITK writes it. Its space is DICOM's.

use glam::{DAffine3, DVec3};
use tomolens_core::volume::Rescale;

use super::fields::{Fields, Line};
use crate::import::error::{Error, Result};
use crate::import::layout::{Color, Packing, Sample};
use crate::import::voxels::{Shape, Voxels};

const DATA_FILE: &str = "ElementDataFile";
/// Each of these has synonyms, the usual name first.
const SPACING: [&str; 2] = ["ElementSpacing", "ElementSize"];
const ORIGIN: [&str; 3] = ["Offset", "Position", "Origin"];
const DIRECTIONS: [&str; 3] = ["TransformMatrix", "Rotation", "Orientation"];

/// The format has no mark, but every header states the number of axes.
pub fn recognises(head: &str) -> bool {
    let mut names = head.split(['\r', '\n']).filter_map(|line| Some(line.split_once('=')?.0.trim()));
    names.any(|name| name.eq_ignore_ascii_case("NDims"))
}

pub fn split_line(line: &str) -> Line<'_> {
    match line.split_once('=') {
        Some((name, value)) if name.trim().eq_ignore_ascii_case(DATA_FILE) => Line::LastField(name, value),
        Some((name, value)) => Line::Field(name, value),
        None => Line::Comment,
    }
}

pub fn voxels(fields: &Fields, path: &str) -> Result<Voxels> {
    let axes = fields.axis_count("NDims")?;
    let sizes = fields.sizes("DimSize", axes)?;
    let size = [sizes[0], sizes[1], sizes.get(2).copied().unwrap_or(1)];
    let volumes = sizes.iter().skip(3).copied().fold(1, u64::saturating_mul);
    let sample = sample(fields)?;
    let (shape, color) = match (fields.integer("ElementNumberOfChannels")?.unwrap_or(1), sample) {
        (1, _) => (Shape::new(size, volumes), Color::Grey),
        (3, Sample::U8) => (Shape::new(size, volumes), Color::Rgb),
        (4, Sample::U8) => (Shape::new(size, volumes), Color::Rgba),
        (count @ 2.., _) if volumes == 1 => (Shape { size, phases: count.cast_unsigned(), phase_axis: 0 }, Color::Grey),
        _ => return Err(fields.bad_value("ElementNumberOfChannels")),
    };
    let mut voxels = Voxels::new(path, shape, sample, color)?;

    if !fields.required(DATA_FILE)?.eq_ignore_ascii_case("LOCAL") {
        voxels.data_files = fields.file_names(DATA_FILE)?;
    }
    let packing = match (flag(fields, "BinaryData")?, flag(fields, "CompressedData")?) {
        (Some(false), _) => Some(Packing::Text),
        (_, Some(true)) => Some(Packing::Deflate),
        _ => None,
    };
    // Unlike NRRD's skip, the header size counts from the file's start, and before unpacking.
    let skip = match fields.integer("HeaderSize")?.unwrap_or(0) {
        size @ 1.. if packing == Some(Packing::Deflate) => {
            return Err(Error::unsupported(format!("compressed data behind {size} bytes of another header")));
        }
        size @ 1.. if voxels.data_files.is_empty() => (size - fields.end.cast_signed()).max(0),
        size => size,
    };
    fields.locate(&mut voxels, packing, skip)?;
    let big_endian = flag(fields, "BinaryDataByteOrderMSB")?.or(flag(fields, "ElementByteOrderMSB")?);
    voxels.set_big_endian(big_endian == Some(true) && packing != Some(Packing::Text));

    let number = |name, default| Ok::<_, Error>(fields.numbers(name, 1)?.map_or(default, |numbers| numbers[0]));
    let (slope, intercept) =
        (number("ElementToIntensityFunctionSlope", 1.0)?, number("ElementToIntensityFunctionOffset", 0.0)?);
    voxels.format.calibration.rescale = Rescale::Linear { slope, intercept };
    place(fields, axes, &mut voxels)?;
    Ok(voxels)
}

fn place(fields: &Fields, axes: usize, voxels: &mut Voxels) -> Result<()> {
    let numbers =
        |names: &[&str], count| names.iter().find_map(|name| fields.numbers(name, count).transpose()).transpose();
    let (spacing, origin, directions) =
        (numbers(&SPACING, axes)?, numbers(&ORIGIN, axes)?, numbers(&DIRECTIONS, axes * axes)?);
    let vector = |numbers: &[f64]| DVec3::from_array([0, 1, 2].map(|axis| numbers.get(axis).copied().unwrap_or(0.0)));
    // Each row of the matrix is the direction of one axis of the image.
    let [along_row, along_column, across] = [0, 1, 2].map(|axis| {
        let direction = directions.as_ref().and_then(|matrix| matrix.chunks(axes).nth(axis));
        let spacing_mm = spacing.as_ref().and_then(|spacing| spacing.get(axis)).unwrap_or(&1.0);
        direction.map_or(DVec3::AXES[axis], vector) * spacing_mm
    });
    voxels.patient_from_voxel =
        DAffine3::from_cols(along_row, along_column, across, vector(&origin.unwrap_or_default()));
    voxels.info.unscaled = spacing.is_none();
    voxels.info.unoriented = directions.is_none() || axes == 2;
    voxels.info.notices = fields.comma_notices(&[&SPACING[..], &ORIGIN, &DIRECTIONS].concat());
    Ok(())
}

fn flag(fields: &Fields, name: &str) -> Result<Option<bool>> {
    match fields.get(name).map(str::to_ascii_lowercase).as_deref() {
        None => Ok(None),
        Some("true" | "t" | "1") => Ok(Some(true)),
        Some("false" | "f" | "0") => Ok(Some(false)),
        Some(_) => Err(fields.bad_value(name)),
    }
}

fn sample(fields: &Fields) -> Result<Sample> {
    Ok(match fields.required("ElementType")?.to_ascii_uppercase().trim_end_matches("_ARRAY") {
        "MET_UCHAR" => Sample::U8,
        "MET_CHAR" => Sample::I8,
        "MET_USHORT" => Sample::U16,
        "MET_SHORT" => Sample::I16,
        "MET_UINT" | "MET_ULONG" => Sample::U32,
        "MET_INT" | "MET_LONG" => Sample::I32,
        "MET_ULONG_LONG" => Sample::U64,
        "MET_LONG_LONG" => Sample::I64,
        "MET_FLOAT" => Sample::F32,
        "MET_DOUBLE" => Sample::F64,
        _ => return Err(fields.bad_value("ElementType")),
    })
}
