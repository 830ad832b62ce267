//! Mosaics: a stack of slices stored as the tiles of one image, which Siemens and UIH describe in private attributes.

use dicom_core::VR;
use dicom_dictionary_std::tags;
use glam::DVec3;

use super::data_set::DataSet;
use super::geometry;
use super::groups::has_type;
use crate::import::image::{Frame, Plane};
use crate::import::layout::View;
use crate::import::text;

const MAX_TILES: usize = 4096;

struct Tiles {
    /// How many fit across the image, and how many down.
    counts: [usize; 2],
    /// Row by row.
    planes: Vec<Plane>,
}

/// The tiles as frames, if the image is a mosaic that can be taken apart.
pub fn split(data: &DataSet, whole: &Frame, size: [usize; 2], notices: &mut Vec<String>) -> Option<(View, Vec<Frame>)> {
    let is_siemens = has_type(data, "MOSAIC");
    let tiles = if is_siemens { siemens(data, whole.plane, size, notices) } else { uih(data, whole.plane) };
    let Some(Tiles { counts: [across, down], planes }) =
        tiles.filter(|it| it.counts[0] <= size[0] && it.counts[1] <= size[1])
    else {
        let notice = "This mosaic is shown as one picture, as the header that describes its slices is missing.";
        notices.extend(is_siemens.then(|| notice.to_owned()));
        return None;
    };
    let [columns, rows] = [size[0] / across, size[1] / down];
    let frames = planes.into_iter().enumerate().map(|(tile, plane)| {
        let mut frame = Frame { plane, ..whole.clone() };
        frame.source.first_pixel = tile / across * rows * size[0] + tile % across * columns;
        frame
    });
    Some((View { size: [columns, rows], strides: [1, size[0]] }, frames.collect()))
}

/// The side of the smallest square that holds `count` tiles.
fn tiles_across(count: usize) -> Option<usize> {
    (1..=MAX_TILES).contains(&count).then(|| (count - 1).isqrt() + 1)
}

fn siemens(data: &DataSet, whole: Plane, size: [usize; 2], notices: &mut Vec<String>) -> Option<Tiles> {
    let csa = data.private(0x0029, "SIEMENS CSA HEADER", 0x10).map_or(&[][..], |element| element.bytes());
    let count = csa_numbers(csa, "NumberOfImagesInMosaic")
        .and_then(|numbers| numbers.first().copied())
        .or_else(|| data.private(0x0019, "SIEMENS MR HEADER", 0x0A)?.numbers(VR::US).next()?)? as usize;
    let across = tiles_across(count)?;

    // The stated position is that of an image of the mosaic's size, centred on the first slice.
    let [spare_columns, spare_rows] = size.map(|pixels| (pixels - pixels / across) as f64);
    let first = whole.origin? + (whole.column_step * spare_columns + whole.row_step * spare_rows) / 2.0;
    let gap_mm = data.hint(tags::SPACING_BETWEEN_SLICES).map(f64::abs).or(whole.thickness_mm)?;
    let direction = csa_numbers(csa, "SliceNormalVector").and_then(|numbers| numbers.first_chunk().copied());
    if direction.is_none() {
        notices.push("The mosaic does not say which way its slices advance, so no side is labelled.".into());
    }
    let step = whole.normal() * direction.map_or(gap_mm, |it| gap_mm.copysign(whole.normal().dot(DVec3::from(it))));
    let unoriented = whole.unoriented || direction.is_none();
    let plane = |tile| Plane { origin: Some(first + step * tile as f64), unoriented, ..whole };
    Some(Tiles { counts: [across; 2], planes: (0..count).map(plane).collect() })
}

/// UIH lists each tile's place in a sequence, and leaves out rows of tiles that would be empty.
fn uih(data: &DataSet, whole: Plane) -> Option<Tiles> {
    let items = data.private(0x0065, "Image Private Header", 0x51)?.items();
    let across = tiles_across(items.len())?;
    let plane = |item: &DataSet| {
        let origin = Some(DVec3::from_array(item.array(tags::IMAGE_POSITION_PATIENT).ok()??));
        let cosines = [item, data].into_iter().find_map(|it| it.array(tags::IMAGE_ORIENTATION_PATIENT).ok()?)?;
        let [along_row, along_column] = geometry::axes_of(cosines)?;
        let (column_step, row_step) = (along_row * whole.column_step.length(), along_column * whole.row_step.length());
        Some(Plane { column_step, row_step, origin, unoriented: false, ..whole })
    };
    Some(Tiles {
        counts: [across, items.len().div_ceil(across)],
        planes: items.iter().map(plane).collect::<Option<_>>()?,
    })
}

/// The numbers of one entry of a CSA header, which lists named entries whose items are text.
fn csa_numbers(header: &[u8], wanted: &str) -> Option<Vec<f64>> {
    let word = |bytes: &[u8], at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let string = |bytes| str::from_utf8(<[u8]>::split(bytes, |&byte| byte == 0).next()?).ok();
    let mut rest = header.strip_prefix(b"SV10")?.get(12..)?;
    loop {
        // A name of 64 bytes, then multiplicity, type, type number, the count of items and a check word.
        let entry = rest.split_off(..84)?;
        let mut items = Vec::new();
        for _ in 0..word(entry, 76)? {
            let length = word(rest.split_off(..16)?, 4)?;
            items.push(rest.split_off(..length.checked_next_multiple_of(4)?)?.get(..length)?);
        }
        if string(entry) == Some(wanted) {
            return Some(items.into_iter().map_while(|item| text::parse_number(string(item)?.trim())).collect());
        }
    }
}
