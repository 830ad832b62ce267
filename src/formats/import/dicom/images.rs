//! From an image's header to its frames: where each lies, what its values mean, and what is drawn over it.

use std::sync::Arc;

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use tomolens_core::volume::{Info, Rescale};

use super::data_set::{DataSet, name};
use super::groups::Groups;
use super::markings::OverlayPlane;
use super::parse::{Header, PixelData};
use super::{
    acquisition, calibration, caveats, describe, format, frames, geometry, markings, mosaic, sides, ultrasound,
};
use crate::import::error::{Error, Result, within};
use crate::import::file::Buffered;
use crate::import::image::{Frame, ImageFile};
use crate::import::layout::{Color, FrameSource, PixelFormat, Sample, View};
use crate::import::{limits, text};

pub fn read(header: &Header, pixels: PixelData, class: &str, file: &mut Buffered) -> Result<ImageFile> {
    let data = &header.data;
    let format = format::read(header, pixels)?;
    let stated = data.number(tags::NUMBER_OF_FRAMES)?.map_or(1, |count| (count as u64).max(1));
    let depth = ultrasound::philips_depth(data).map_or(1, |(count, _)| count);
    let declared = within(limits::FRAMES_PER_DICOM_FILE, "frames in one file", [stated, depth])? as usize;
    let sources = frames::locate(file, pixels, &format, declared)?;
    let mut image = describe_frames(data, class, format, sources, declared)?;
    if image.view.size == image.format.size {
        let (plane, notices) = (image.frames[0].plane, &mut image.info.notices);
        let spacing_mm = [plane.row_step.length(), plane.column_step.length()];
        image.drawings = markings::frame_shutters(data, declared, spacing_mm[1] / spacing_mm[0], notices);
        image.drawings.extend(markings::overlays(data, file, notices));
        image.regions = if plane.unscaled { Vec::new() } else { ultrasound::other_scales(data, spacing_mm, notices) };
    }
    image.info.notices.sort();
    image.info.notices.dedup();
    Ok(image)
}

/// Some scanners write a page of results as an overlay plane with no image under it. `None` if there is no such plane.
pub fn of_overlay(data: &DataSet, class: &str, file_end: u64) -> Option<Result<ImageFile>> {
    let (size, bits) = OverlayPlane::all(data).find_map(|plane| Some((plane.size()?, plane.bits()?)))?;
    Some(PixelFormat::new(size.map(|count| count as u64), Sample::Bit, Color::Grey).and_then(|format| {
        let bytes = bits.start..bits.start + format.bits_per_frame().div_ceil(8);
        let source =
            (bytes.end <= file_end).then(|| FrameSource { bytes, ..FrameSource::default() }).ok_or(Error::Cut)?;
        let bare = DataSet::new(Vec::new());
        let mut image = describe_frames(&bare, class, format, vec![source], 1)?;
        image.info = Info {
            notices: vec!["The file has no image, and shows its overlay plane.".into()],
            ..describe::info(data)
        };
        Ok(ImageFile { instance_uid: data.code(tags::SOP_INSTANCE_UID), role: describe::role(data, class), ..image })
    }))
}

fn describe_frames(
    data: &DataSet,
    class: &str,
    mut format: PixelFormat,
    sources: Vec<FrameSource>,
    declared: usize,
) -> Result<ImageFile> {
    let mut info = describe::info(data);
    let mut notices =
        [std::mem::take(&mut info.notices), Vec::from_iter(decimal_comma(data)), caveats::of(data)].concat();
    let damage = (sources.len() < declared)
        .then(|| format!("The file holds only {} of its {declared} frames. Copy or download it again.", sources.len()));

    let (first, is_grey, sample) = (Groups::of_frame(data, 0), format.color == Color::Grey, format.sample);
    let mut suv_notices = Vec::new();
    info.inverted &= is_grey;
    if is_grey {
        let values = calibration::read(first, class, sample, &mut notices)?;
        (format.calibration, info.unit, info.suv, suv_notices) =
            (values.calibration, values.unit, values.suv, values.suv_notices);
    }
    let (planes, sides) = (geometry::planes(data, declared, is_grey, &mut notices)?, sides::of_frames(data, declared));
    if sides.as_ref().is_some_and(|all| all.contains(&None) && all.iter().any(Option::is_some)) {
        notices.push(
            "Some frames have no side letters: the arm has turned, and the file does not say how they lie.".into(),
        );
    }
    let (common, vectors) = (acquisition::read(first), acquisition::Vectors::read(data));
    let mut frames = Vec::with_capacity(sources.len());
    for (index, (mut source, mut plane)) in sources.into_iter().zip(planes).enumerate() {
        let groups = Groups::of_frame(data, index);
        let (may_differ, mut unit) = (index > 0 && groups.is_enhanced(), None);
        // A table that all frames share is held once.
        let is_shared = matches!(format.calibration.rescale, Rescale::Table { .. })
            && ![first, groups].iter().any(|it| it.has_own(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE));
        if may_differ && is_grey && !is_shared {
            let values = calibration::of_frame(groups, class, sample, &mut notices)?;
            source.rescale = Some(values.calibration.rescale).filter(|own| *own != format.calibration.rescale);
            source.window = values.calibration.window;
            unit = Some(values.unit).filter(|unit| *unit != info.unit);
        }
        let acquisition = vectors.added_to(if may_differ { acquisition::read(groups) } else { common.clone() }, index);
        let sides = sides.as_ref().filter(|_| plane.origin.is_none());
        plane.unoriented |= sides.is_some();
        frames.push(Frame { source, plane, acquisition, unit, sides: sides.and_then(|all| all[index]) });
    }
    let mut view = View::whole(format.size);
    if let [frame] = frames.as_slice()
        && let Some(tiles) = mosaic::split(data, frame, format.size, &mut notices)
    {
        (view, frames) = tiles;
    }
    Ok(ImageFile {
        info: Info { notices, ..info },
        suv_notices,
        class_uid: class.to_owned(),
        instance_uid: data.code(tags::SOP_INSTANCE_UID),
        instance_number: data.hint(tags::INSTANCE_NUMBER).map(|number| number as i64),
        role: describe::role(data, class),
        format: Arc::new(format),
        view,
        frames,
        drawings: Vec::new(),
        regions: Vec::new(),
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
    Some(text::decimal_comma_notice(&name(element.tag)))
}
