//! DICOM files: from a header to the description of its images.

mod acquisition;
mod calibration;
mod caveats;
mod charset;
pub(crate) mod data_set;
pub(crate) mod describe;
mod format;
mod frames;
mod geometry;
mod groups;
mod images;
mod lut;
mod markings;
mod mosaic;
mod parse;
mod records;
mod segments;
mod sides;
mod suv;
mod table;
mod ultrasound;
mod units;

use dicom_core::dictionary::UidDictionary;
use dicom_dictionary_std::{StandardSopClassDictionary, tags, uids};
pub use frames::join_fragments;

use self::data_set::DataSet;
use self::parse::End;
use super::error::{Error, Result};
use super::file::Buffered;
use super::scan::Content;
use super::segments::{Anchor, Drawing};
use super::{FileEntry, Members, Source, TagRow, archive, text};

/// Whether a file bears DICOM's mark.
pub fn is_marked(head: &[u8]) -> bool {
    parse::after_mark(head).is_some()
}

/// Whether a file starts as a bare data set would: with the meta or the identifying group.
pub fn may_be_bare(head: &[u8]) -> bool {
    matches!(head, [2 | 8, 0, _, 0, ..] | [0, 8, 0, ..])
}

pub(super) fn scan(entry: &FileEntry, file: &mut Buffered, members: &mut dyn Members) -> Result<Content> {
    let header = parse::parse(file)?;
    let data = &header.data;
    let class = class_uid(data);
    let has_size = data.get(tags::ROWS).is_some();
    if !(is_marked(file.at(0, 132)?) || class.starts_with("1.") || has_size) {
        return Ok(Content::Unknown { is_text: false });
    }
    if let End::Deflated(start) = header.end {
        return archive::inflate_after(start, entry, file.source(), members);
    }
    if class == uids::MEDIA_STORAGE_DIRECTORY_STORAGE {
        let records = data.items(tags::DIRECTORY_RECORD_SEQUENCE).iter();
        let paths = records.map(|record| text::clean_path(&record.code(tags::REFERENCED_FILE_ID)));
        return Ok(Content::Directory(paths.filter(|path| !path.is_empty()).collect()));
    }
    let drawings = segments::read(&header, &class, file)?.into_iter().enumerate();
    let mut anchors = drawings.flat_map(|(drawing, (anchor, _))| Anchor { drawing, ..anchor }.parts());
    if let Some(anchor) = anchors.next() {
        return Ok(Content::Segments(Box::new(Anchor { others: anchors.collect(), ..anchor })));
    }
    if let Some(record) = records::read(&header, &class, file)? {
        return Ok(Content::Record(Box::new(record)));
    }
    if let Some(what) = other_than_image(&class, data, matches!(header.end, End::Pixels(_))) {
        return Ok(Content::Other(what));
    }
    // With an image's size, a file that ends after its overlay was cut there.
    if let (End::OfFile, false) = (&header.end, has_size)
        && let Some(image) = images::of_overlay(data, &class, file.source().byte_count())
    {
        return Ok(Content::Images(Box::new(image?)));
    }
    match header.end {
        End::Pixels(pixels) => Ok(Content::Images(Box::new(images::read(&header, pixels, &class, file)?))),
        End::Fault(error) => Err(error),
        _ if has_size || class.is_empty() || class_name(&class).is_some() => {
            Err(Error::Missing(data_set::name(tags::PIXEL_DATA)))
        }
        _ => Ok(Content::Other("A DICOM object of a private kind, without an image.".into())),
    }
}

/// Of a file in which [`scan`] found segments.
pub(super) fn drawings(file: &mut Buffered) -> Result<Vec<(Anchor, Drawing)>> {
    let header = parse::parse(file)?;
    segments::read(&header, &class_uid(&header.data), file)
}

fn class_uid(data: &DataSet) -> String {
    let class = [tags::SOP_CLASS_UID, tags::MEDIA_STORAGE_SOP_CLASS_UID].into_iter().find_map(|tag| data.get(tag));
    class.map(|class| class.code()).unwrap_or_default()
}

/// All that precedes the pixels.
pub fn read_data_set(source: &dyn Source) -> Result<DataSet> {
    Ok(parse::parse(&mut Buffered::new(source))?.data)
}

pub(super) fn tags(file: &mut Buffered) -> Result<Vec<TagRow>> {
    Ok(table::rows(&read_data_set(file.source())?))
}

fn class_name(uid: &str) -> Option<&'static str> {
    StandardSopClassDictionary.by_uid(uid).map(|class| class.name)
}

/// What an object is, if by its class it is no image to show.
fn other_than_image(class: &str, data: &DataSet, has_pixels: bool) -> Option<String> {
    let what = match (class, data.code(tags::MODALITY).as_str()) {
        (uids::SEGMENTATION_STORAGE, _) | (_, "SEG") => "A DICOM segmentation (SEG) without any segment of voxels.",
        (uids::RT_STRUCTURE_SET_STORAGE, _) | (_, "RTSTRUCT") => {
            "A structure set (RTSTRUCT) without any closed contour."
        }
        _ if has_pixels => return None,

        // A dose object may hold only histograms. One with a grid states the grid's size.
        (uids::RT_DOSE_STORAGE, _) if data.get(tags::ROWS).is_some() => return None,
        _ => {
            let name = class_name(class).filter(|name| !name.contains("Image") && !name.contains("Parametric Map"))?;
            return Some(format!("A DICOM object that is no image: {}.", name.replace(" Storage", "")));
        }
    };
    Some(what.into())
}
