//! DICOM files: from a header to the description of its images.

mod acquisition;
mod calibration;
mod charset;
pub(crate) mod data_set;
mod describe;
mod format;
mod frames;
mod geometry;
mod groups;
mod lut;
mod mosaic;
mod parse;
mod segments;
mod suv;
mod table;

use std::sync::Arc;

use dicom_core::Tag;
use dicom_core::dictionary::UidDictionary;
use dicom_dictionary_std::{StandardSopClassDictionary, tags, uids};
pub use frames::join_fragments;

use self::data_set::DataSet;
use self::groups::Groups;
use self::parse::{End, Header, PixelData};
use super::error::{Error, Result, within};
use super::file::Buffered;
use super::image::{Frame, ImageFile};
use super::layout::{Color, View};
use super::scan::Content;
use super::segments::{Anchor, Drawing};
use super::{FileEntry, Members, Source, TagRow, archive, limits, text};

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
    if let Some((anchor, _)) = segments::read(&header, &class, file)? {
        return Ok(Content::Segments(Box::new(anchor)));
    }
    if let Some(what) = other_than_image(&class, data, matches!(header.end, End::Pixels(_))) {
        return Ok(Content::Other(what));
    }
    match header.end {
        End::Pixels(pixels) => Ok(Content::Images(Box::new(images(&header, pixels, &class, file)?))),
        End::Fault(error) => Err(error),
        _ if has_size || class.is_empty() || class_name(&class).is_some() => {
            Err(Error::Missing(data_set::name(tags::PIXEL_DATA)))
        }
        _ => Ok(Content::Other("A DICOM object of a private kind, without an image.".into())),
    }
}

/// Of a file in which [`scan`] found segments.
pub(super) fn drawing(file: &mut Buffered) -> Result<(Anchor, Drawing)> {
    let header = parse::parse(file)?;
    segments::read(&header, &class_uid(&header.data), file)?.ok_or(Error::NoSegments)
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
        (_, "SR") => "A DICOM structured report, not an image.",
        // A dose object may hold only histograms. One with a grid states the grid's size.
        (uids::RT_DOSE_STORAGE, _) if data.get(tags::ROWS).is_some() => return None,
        _ => {
            let name = class_name(class).filter(|name| !name.contains("Image") && !name.contains("Parametric Map"))?;
            return Some(format!("A DICOM object that is no image: {}.", name.replace(" Storage", "")));
        }
    };
    Some(what.into())
}

fn images(header: &Header, pixels: PixelData, class: &str, file: &mut Buffered) -> Result<ImageFile> {
    let data = &header.data;
    let mut notices = Vec::from_iter(decimal_comma(data));
    let mut format = format::read(header, pixels)?;
    let declared = data.number(tags::NUMBER_OF_FRAMES)?.map_or(1, |count| (count as u64).max(1));
    let declared = within(limits::FRAMES_PER_DICOM_FILE, "frames in one file", [declared])? as usize;
    let sources = frames::locate(file, pixels, &format, declared)?;
    let damage = (sources.len() < declared)
        .then(|| format!("The file holds only {} of its {declared} frames. Copy or download it again.", sources.len()));

    let is_grey = format.color == Color::Grey;
    if is_grey {
        format.calibration = calibration::read(Groups::of_frame(data, 0), format.sample, &mut notices)?;
    }
    let planes = geometry::planes(data, declared, &mut notices)?;
    let common = acquisition::read(Groups::of_frame(data, 0));
    let mut frames = Vec::with_capacity(sources.len());
    for (index, (mut source, plane)) in sources.into_iter().zip(planes).enumerate() {
        let groups = Groups::of_frame(data, index);
        let may_differ = index > 0 && groups.is_enhanced();
        if may_differ && is_grey {
            source.rescale = calibration::linear_rescale(groups, &mut notices)?;
            source.window = calibration::window(groups);
        }
        let acquisition = if may_differ { acquisition::read(groups) } else { common.clone() };
        frames.push(Frame { source, plane, acquisition });
    }
    let mut view = View::whole(format.size);
    if let [frame] = frames.as_slice()
        && let Some(tiles) = mosaic::split(data, frame, format.size, &mut notices)
    {
        (view, frames) = tiles;
    }

    notices.sort();
    notices.dedup();
    Ok(ImageFile {
        info: describe::info(data, class, is_grey, notices),
        class_uid: class.to_owned(),
        instance_uid: data.code(tags::SOP_INSTANCE_UID),
        instance_number: data.hint(tags::INSTANCE_NUMBER).map(|number| number as i64),
        role: describe::role(data, class),
        format: Arc::new(format),
        view,
        frames,
        damage,
    })
}

/// A notice, if a number that decides values or geometry was written in a locale's way.
fn decimal_comma(data: &DataSet) -> Option<String> {
    const DECISIVE: [Tag; 9] = [
        tags::RESCALE_SLOPE,
        tags::RESCALE_INTERCEPT,
        tags::DOSE_GRID_SCALING,
        tags::PIXEL_SPACING,
        tags::IMAGER_PIXEL_SPACING,
        tags::SPACING_BETWEEN_SLICES,
        tags::GRID_FRAME_OFFSET_VECTOR,
        tags::IMAGE_POSITION_PATIENT,
        tags::IMAGE_ORIENTATION_PATIENT,
    ];
    let element = data.find_nested(&|element| DECISIVE.contains(&element.tag) && element.bytes().contains(&b','))?;
    Some(text::decimal_comma_notice(&data_set::name(element.tag)))
}
