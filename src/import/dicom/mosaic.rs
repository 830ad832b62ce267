//! Siemens mosaics: a stack of slices stored as the tiles of one image, described in the private CSA header.

use dicom_core::VR;
use dicom_dictionary_std::tags;
use glam::DVec3;

use super::data_set::DataSet;
use super::groups::has_type;
use crate::import::image::Frame;
use crate::import::layout::View;
use crate::import::text;

/// The tiles as frames, if the image is a mosaic that can be taken apart.
pub fn split(data: &DataSet, whole: &Frame, size: [usize; 2], notices: &mut Vec<String>) -> Option<(View, Vec<Frame>)> {
    if !has_type(data, "MOSAIC") {
        return None;
    }
    let tiles = tiles(data, whole, size, notices);
    if tiles.is_none() {
        notices.push("This mosaic is shown as one picture, as the header that describes its slices is missing.".into());
    }
    tiles
}

fn tiles(data: &DataSet, whole: &Frame, size: [usize; 2], notices: &mut Vec<String>) -> Option<(View, Vec<Frame>)> {
    let csa = data.private(0x0029, "SIEMENS CSA HEADER", 0x10).map_or(&[][..], |element| element.bytes());
    let count = csa_numbers(csa, "NumberOfImagesInMosaic")
        .and_then(|numbers| numbers.first().copied())
        .or_else(|| data.private(0x0019, "SIEMENS MR HEADER", 0x0A)?.numbers(VR::US).next()?)
        .filter(|count| (1.0..=4096.0).contains(count))?;
    let across = count.sqrt().ceil() as usize;
    let [columns, rows] = size.map(|pixels| pixels / across);
    if columns.min(rows) == 0 {
        return None;
    }

    // The stated position is that of an image of the mosaic's size, centred on the first slice.
    let plane = whole.plane;
    let margin = plane.column_step * (size[0] - columns) as f64 + plane.row_step * (size[1] - rows) as f64;
    let first = plane.origin? + margin / 2.0;
    let gap_mm = data.hint(tags::SPACING_BETWEEN_SLICES).map(f64::abs).or(plane.thickness_mm)?;
    let direction = csa_numbers(csa, "SliceNormalVector").and_then(|numbers| numbers.first_chunk().copied());
    if direction.is_none() {
        notices.push("The mosaic does not say which way its slices advance, so no side is labelled.".into());
    }
    let step = plane.normal() * direction.map_or(gap_mm, |it| gap_mm.copysign(plane.normal().dot(DVec3::from(it))));

    let frames = (0..count as usize).map(|tile| {
        let mut frame = whole.clone();
        frame.source.first_pixel = tile / across * rows * size[0] + tile % across * columns;
        frame.plane.origin = Some(first + step * tile as f64);
        frame.plane.unoriented |= direction.is_none();
        frame
    });
    Some((View { size: [columns, rows], strides: [1, size[0]] }, frames.collect()))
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
