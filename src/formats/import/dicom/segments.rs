//! The objects that outline anatomy: segmentations (PS3.3 A.51) and RT structure sets (A.19).

use std::collections::BTreeMap;
use std::sync::Arc;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use glam::{DVec3, Vec3};
use tomolens_core::transfer::Color;

use super::charset::Charset;
use super::data_set::{DataSet, Value};
use super::groups::Groups;
use super::parse::{End, Header};
use crate::import::error::{Error, Result, within};
use crate::import::file::Buffered;
use crate::import::image::ImageFile;
use crate::import::layout::PixelFormat;
use crate::import::segments::{Anchor, Coding, Drawing, Label, Origin, SegFrame, SegFrames, Structure};
use crate::import::{DecodeJob, FileId, Slot, layout, limits};

/// How many points stand for an object when its images are sought.
const LANDMARKS: usize = 32;

/// One for each frame of reference and series. None for any other object, and for one of these that outlines nothing.
pub fn read(header: &Header, class: &str, file: &mut Buffered) -> Result<Vec<(Anchor, Drawing)>> {
    let data = &header.data;
    let is_structure_set = class == uids::RT_STRUCTURE_SET_STORAGE || data.code(tags::MODALITY) == "RTSTRUCT";
    match &header.end {
        End::Fault(error) if is_structure_set || data.code(tags::MODALITY) == "SEG" => Err(error.clone()),
        End::OfFile if is_structure_set => structure_set(data),
        &End::Pixels(pixels) if data.get(tags::SEGMENT_SEQUENCE).is_some() => {
            Ok(vec![segmentation(data, super::images::read(header, pixels, class, file)?)?])
        }
        _ => Ok(Vec::new()),
    }
}

/// The first value of `tag` at any depth of `sequence`.
fn nested(data: &DataSet, sequence: Tag, tag: Tag) -> String {
    let found = data.items(sequence).iter().find_map(|item| item.find_nested(&|element| element.tag == tag));
    found.map(|element| element.code()).unwrap_or_default()
}

fn text(top: &DataSet, data: &DataSet, tag: Tag) -> Option<String> {
    data.get(tag).map(|element| Charset::default().within(top).within(data).text(element)).filter(|it| !it.is_empty())
}

fn spread<T>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().step_by(items.len().div_ceil(LANDMARKS).max(1))
}

fn segmentation(data: &DataSet, image: ImageFile) -> Result<(Anchor, Drawing)> {
    if image.damage.is_some() {
        return Err(Error::Cut);
    }
    let coding = match data.code(tags::SEGMENTATION_TYPE).as_str() {
        "FRACTIONAL" => Coding::Fractional { whole: data.hint(tags::MAXIMUM_FRACTIONAL_VALUE).unwrap_or(255.0) as f32 },
        "LABELMAP" => Coding::Numbers,
        _ => Coding::Binary,
    };
    let labels = segment_labels(data, coding)?;
    let only = labels.keys().next().copied().filter(|_| labels.len() == 1 || coding == Coding::Numbers);
    let (mut frames, mut sources) = (Vec::new(), Vec::new());
    for (slice, frame) in image.frames.into_iter().enumerate() {
        let groups = Groups::of_frame(data, slice);
        let number = groups.hint(tags::SEGMENT_IDENTIFICATION_SEQUENCE, tags::REFERENCED_SEGMENT_NUMBER);
        let segment = number.map(|number| number as u32).filter(|number| labels.contains_key(number)).or(only);
        let segment = segment.ok_or_else(|| Error::damaged(format!("frame {} belongs to no segment", slice + 1)))?;
        let derivation = groups.holder(tags::DERIVATION_IMAGE_SEQUENCE, tags::SOURCE_IMAGE_SEQUENCE);
        let image_uid = nested(derivation, tags::SOURCE_IMAGE_SEQUENCE, tags::REFERENCED_SOP_INSTANCE_UID);
        let source = derivation.item(tags::SOURCE_IMAGE_SEQUENCE);
        let numbers = source.and_then(|it| it.list(tags::REFERENCED_FRAME_NUMBER).ok()).unwrap_or_default();
        // Without a position of its own, it lies on each frame that it names.
        let numbers = numbers.iter().filter(|_| numbers.len() == 1 || frame.plane.origin.is_none());
        let numbers = Vec::from_iter(numbers.map(|&number| Some(number as u32)));
        for &image_frame in if numbers.is_empty() { &[None] } else { &numbers[..] } {
            sources.push((Slot { phase: 0, slice: frames.len() }, frame.source.clone()));
            frames.push(SegFrame { plane: frame.plane, segment, image_uid: image_uid.clone(), image_frame });
        }
        within(limits::FRAMES_PER_DICOM_FILE, "frames in one file", [frames.len() as u64])?;
    }
    let [column, row] = image.view.size.map(|count| (count / 2) as f64);
    let landmarks = |SegFrame { plane, .. }: &SegFrame| {
        plane.origin.map(|origin| [origin + plane.column_step * column + plane.row_step * row, origin])
    };
    // Some name their images only once, for all frames.
    let listed = frames.iter().all(|frame| frame.image_uid.is_empty());
    let listed =
        listed.then(|| (nested(data, tags::REFERENCED_SERIES_SEQUENCE, tags::REFERENCED_SOP_INSTANCE_UID), None));
    let mut anchor = Anchor {
        voxels: None,
        origin: Origin::Segmentation,
        description: image.info.description,
        series_uid: nested(data, tags::REFERENCED_SERIES_SEQUENCE, tags::SERIES_INSTANCE_UID),
        images: spread(&frames)
            .map(|it| (it.image_uid.clone(), it.image_frame))
            .chain(listed)
            .filter(|it| !it.0.is_empty())
            .collect(),
        others: Vec::new(),
        drawing: 0,
        frame_of_reference_uid: data.code(tags::FRAME_OF_REFERENCE_UID),
        points: spread(&frames).filter_map(landmarks).flatten().collect(),
    };
    // Radiographs of one series may each open by themselves.
    anchor.images.dedup_by(|a, b| anchor.points.is_empty() && a.0 == b.0);
    if anchor.points.is_empty() && anchor.images.len() > 1 {
        let others = anchor.images.split_off(1).into_iter();
        anchor.others = others.map(|image| Anchor { images: vec![image], ..anchor.clone() }).collect();
    }
    // A label map may come with a palette, which would hide its numbers.
    let is_palette = matches!(image.format.color, layout::Color::Palette { .. });
    let color = if is_palette { layout::Color::Grey } else { image.format.color.clone() };
    let format = Arc::new(PixelFormat { color, ..(*image.format).clone() });
    let job = DecodeJob { file: FileId(0), path: String::new(), format, view: image.view, frames: sources };
    let spacing_mm = Groups::of_frame(data, 0).hint(tags::PIXEL_MEASURES_SEQUENCE, tags::SPACING_BETWEEN_SLICES);
    let spacing_mm = spacing_mm.map(f64::abs).filter(|&mm| mm > 1e-6);
    Ok((anchor, Drawing::Frames(SegFrames { labels, coding, job, frames, spacing_mm })))
}

fn segment_labels(data: &DataSet, coding: Coding) -> Result<BTreeMap<u32, Label>> {
    let segments = data.items(tags::SEGMENT_SEQUENCE);
    within(limits::SEGMENTS, "segments in one file", [segments.len() as u64])?;
    let label = |(place, segment): (u32, &DataSet)| {
        let number = segment.hint(tags::SEGMENT_NUMBER).map_or(place, |number| number as u32);
        let kind = || text(data, segment.item(tags::SEGMENTED_PROPERTY_TYPE_CODE_SEQUENCE)?, tags::CODE_MEANING);
        let name = text(data, segment, tags::SEGMENT_LABEL).or_else(kind);
        // Scaled to sixteen bits (C.10.7.1.1).
        let color = triple(segment, tags::RECOMMENDED_DISPLAY_CIE_LAB_VALUE)
            .map(|lab| Color::from_lab(lab / 65_535.0 * Vec3::new(100.0, 255.0, 255.0) - Vec3::new(0.0, 128.0, 128.0)));
        (number, Label { name: name.unwrap_or_else(|| format!("Segment {number}")), color: color.map(in_gamut) })
    };
    Ok((1..).zip(segments).map(label).filter(|&(number, _)| number > 0 || coding != Coding::Numbers).collect())
}

fn triple(data: &DataSet, tag: Tag) -> Option<Vec3> {
    Some(DVec3::from_array(data.array(tag).ok()??).as_vec3().clamp(Vec3::ZERO, Vec3::splat(65_535.0)))
}

fn in_gamut(color: Color) -> Color {
    Color(color.0.map(|channel| channel.clamp(0.0, 1.0)))
}

fn structure_set(data: &DataSet) -> Result<Vec<(Anchor, Drawing)>> {
    let (regions, drawings) = (data.items(tags::STRUCTURE_SET_ROI_SEQUENCE), data.items(tags::ROI_CONTOUR_SEQUENCE));
    within(limits::SEGMENTS, "segments in one file", [regions.len().max(drawings.len()) as u64])?;
    let references = data.items(tags::REFERENCED_FRAME_OF_REFERENCE_SEQUENCE);
    let usual = references.first().unwrap_or(data).code(tags::FRAME_OF_REFERENCE_UID);
    let space_of = |region: &DataSet| region.code(tags::REFERENCED_FRAME_OF_REFERENCE_UID);
    let has_one_space = regions.windows(2).all(|pair| space_of(&pair[0]) == space_of(&pair[1]));
    let studies = references.iter().flat_map(|it| it.items(tags::RT_REFERENCED_STUDY_SEQUENCE));
    let mut series_of = BTreeMap::new();
    for series in studies.flat_map(|it| it.items(tags::RT_REFERENCED_SERIES_SEQUENCE)) {
        let images = series.items(tags::CONTOUR_IMAGE_SEQUENCE).iter();
        series_of.extend(
            images.map(|it| (it.code(tags::REFERENCED_SOP_INSTANCE_UID), series.code(tags::SERIES_INSTANCE_UID))),
        );
    }
    // By frame of reference and series.
    let mut spaces: BTreeMap<(String, String), Vec<Structure>> = BTreeMap::new();
    for (place, drawing) in (1..).zip(drawings) {
        let number = drawing.hint(tags::REFERENCED_ROI_NUMBER);
        let region = regions.iter().find(|region| region.hint(tags::ROI_NUMBER) == number);
        let name = region.and_then(|region| text(data, region, tags::ROI_NAME));
        let name = name.unwrap_or_else(|| format!("Structure {place}"));
        let color = triple(drawing, tags::ROI_DISPLAY_COLOR).map(|rgb| in_gamut(Color((rgb / 255.0).to_array())));
        let (mut outlines, mut images) = (Vec::new(), Vec::new());
        for contour in drawing.items(tags::CONTOUR_SEQUENCE) {
            if let Some(outline) = outline(contour)? {
                outlines.push(outline);
                images.push(nested(contour, tags::CONTOUR_IMAGE_SEQUENCE, tags::REFERENCED_SOP_INSTANCE_UID));
            }
        }
        let space = region.and_then(|region| text(data, region, tags::REFERENCED_FRAME_OF_REFERENCE_UID));
        let space = space.unwrap_or_else(|| usual.clone());
        let own = references.iter().find(|it| it.code(tags::FRAME_OF_REFERENCE_UID) == space);
        let own = own.or(references.first().filter(|_| has_one_space));
        let first = || Some(own?.find_nested(&|it| it.tag == tags::SERIES_INSTANCE_UID)?.code());
        let series = images.first().and_then(|uid| series_of.get(uid).cloned()).or_else(first).unwrap_or_default();
        spaces.entry((space, series)).or_default().push(Structure { label: Label { name, color }, outlines, images });
    }
    let anchored = spaces.into_iter().filter_map(|((uid, series_uid), structures)| {
        let starts: Vec<_> = structures.iter().flat_map(|it| &it.outlines).map(|outline| outline[0]).collect();
        let images: Vec<_> =
            structures.iter().filter_map(|it| it.images.first()).filter(|uid| !uid.is_empty()).collect();
        let anchor = Anchor {
            description: text(data, data, tags::SERIES_DESCRIPTION).unwrap_or_default(),
            series_uid,
            images: spread(&images).map(|&uid| (uid.clone(), None)).collect(),
            frame_of_reference_uid: uid,
            points: spread(&starts).copied().collect(),
            ..Anchor::new(Origin::StructureSet)
        };
        (!starts.is_empty()).then_some((anchor, Drawing::Contours(structures)))
    });
    Ok(anchored.collect())
}

/// `None` for a point or an open line, which enclose nothing.
fn outline(contour: &DataSet) -> Result<Option<Vec<DVec3>>> {
    let element = contour.get(tags::CONTOUR_DATA);
    let Some(element) = element.filter(|_| contour.code(tags::CONTOUR_GEOMETRIC_TYPE).starts_with("CLOSED")) else {
        return Ok(None);
    };
    if matches!(element.value, Value::Bulk(_)) {
        return Err(Error::unsupported("a contour of more than a megabyte"));
    }
    let numbers = contour.list(tags::CONTOUR_DATA)?;
    match numbers.as_chunks() {
        (points, []) if numbers.iter().all(|mm| mm.abs() < 1e9) => {
            Ok((points.len() > 2).then(|| points.iter().copied().map(DVec3::from_array).collect()))
        }
        _ => Err(element.bad_value()),
    }
}
