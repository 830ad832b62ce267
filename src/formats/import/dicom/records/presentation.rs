//! A softcopy presentation state: a window, a turn, a shutter and annotations for the images that it names (PS3.3 A.33).

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use glam::DVec2;
use tomolens_core::view::ImageTurn;
use tomolens_core::volume::{Drawing, Rescale, Tone, Window};

use super::{DataSet, Text, image_of, lines_of, points_of};
use crate::import::dicom::groups::Groups;
use crate::import::dicom::{calibration, markings};
use crate::import::error::{Result, within};
use crate::import::file::Buffered;
use crate::import::record::{Annotation, Place, Presentation, Record, RecordKind};

/// Each drawing counts once for every image that has it.
const MOST_ANNOTATIONS: u64 = 200_000;

/// What is not applied.
const CAVEATS: [(Tag, &str); 4] = [
    (tags::MODALITY_LUT_SEQUENCE, "Its modality table is not applied, and so neither is its window."),
    (tags::PRESENTATION_LUT_SEQUENCE, "Its presentation table is not applied."),
    (tags::RED_PALETTE_COLOR_LOOKUP_TABLE_DESCRIPTOR, "Its colours are not applied."),
    (tags::MASK_SUBTRACTION_SEQUENCE, "Its subtraction is not applied."),
];

pub fn read(data: &DataSet, text: Text, file: &mut Buffered, record: &mut Record) -> Result<()> {
    let Record { notices, annotations, .. } = record;
    notices.extend(CAVEATS.iter().filter(|it| data.get(it.0).is_some()).map(|it| it.1.to_owned()));
    let named = |item: &DataSet| Vec::from_iter(item.items(tags::REFERENCED_IMAGE_SEQUENCE).iter().map(image_of));
    let images: Vec<_> = data.items(tags::REFERENCED_SERIES_SEQUENCE).iter().flat_map(named).collect();
    // An item that names no images is for all of them.
    let places = |item: &DataSet| Some(named(item)).filter(|own| !own.is_empty()).unwrap_or_else(|| images.clone());
    let [voi_items, area_items, graphic_items] =
        [tags::SOFTCOPY_VOILUT_SEQUENCE, tags::DISPLAYED_AREA_SELECTION_SEQUENCE, tags::GRAPHIC_ANNOTATION_SEQUENCE]
            .map(|tag| data.items(tag));
    let for_all =
        [voi_items, area_items, graphic_items].into_iter().flatten().filter(|item| named(item).is_empty()).count();
    within(MOST_ANNOTATIONS, "annotations in one file", [for_all as u64, images.len() as u64])?;

    // Its own rescale takes the place of the image's (PS3.4 N.2.1.1).
    let rescale = calibration::linear_rescale(Groups::of_frame(data, 0), notices)?;
    let mut windows = Vec::new();
    for item in voi_items.iter().filter(|_| data.get(tags::MODALITY_LUT_SEQUENCE).is_none()) {
        let (Some(window), tone) = calibration::display(Groups::of_frame(item, 0), &rescale, false, notices) else {
            continue;
        };
        if matches!(tone, Tone::Table(_) | Tone::Sigmoid) {
            notices.push("Its display curve is applied as a plain window.".into());
        }
        if let Rescale::Linear { slope, intercept } = rescale {
            let stored = Window { center: (window.center - intercept) / slope, width: window.width / slope.abs() };
            windows.extend(places(item).into_iter().map(|place| (place, stored)));
        }
    }
    if windows.iter().any(|(_, window)| *window != windows[0].1) {
        notices
            .push("Its images have different windows. That of the image at which it opens is applied to all.".into());
    }
    let quarters = (data.hint(tags::IMAGE_ROTATION).unwrap_or(0.0) / 90.0).rem_euclid(4.0) as u8;
    let turn = ImageTurn { quarters, is_mirrored: data.code(tags::IMAGE_HORIZONTAL_FLIP) == "Y" };
    let areas: Vec<_> = area_items
        .iter()
        .filter_map(|item| Some((item, area_of(item)?)))
        .flat_map(|(item, area)| places(item).into_iter().map(move |place| (place, area)))
        .collect();

    let mut add = |places: &[Place], drawings: Vec<Drawing>| {
        let count = annotations.len() as u64 + places.len() as u64 * drawings.len() as u64;
        within(MOST_ANNOTATIONS, "annotations in one file", [count])?;
        annotations.extend(
            places.iter().flat_map(|place| drawings.iter().map(|it| (place.clone(), Annotation::Flat(it.clone())))),
        );
        Result::<()>::Ok(())
    };
    add(&images, markings::shutters(data, 1.0, notices))?;
    add(&images, markings::overlays(data, file, notices).into_iter().map(|(_, drawing)| drawing).collect())?;
    for item in graphic_items {
        let places = places(item);
        let area = areas.iter().find(|(place, _)| places.first() == Some(place)).or(areas.first()).map(|it| it.1);
        add(&places, drawings_of(item, text, &|units, point| to_pixel(units, point, area, turn)))?;
    }
    notices.dedup();
    let is_inverted = data.get(tags::PRESENTATION_LUT_SHAPE).map(|shape| shape.code() == "INVERSE");
    let pixel_mm = area_items.iter().find_map(|item| item.array(tags::PRESENTATION_PIXEL_SPACING).ok()?);
    record.kind = RecordKind::Presentation(Presentation { images, windows, turn, is_inverted, areas, pixel_mm });
    Ok(())
}

/// The outer corners of the pixels that come to lie at the top left and at the bottom right (C.10.4).
fn area_of(item: &DataSet) -> Option<[DVec2; 2]> {
    let corner = |tag| item.array(tag).ok()?.map(DVec2::from_array);
    let [first, last] =
        [corner(tags::DISPLAYED_AREA_TOP_LEFT_HAND_CORNER)?, corner(tags::DISPLAYED_AREA_BOTTOM_RIGHT_HAND_CORNER)?];
    let outwards = (last - first).signum() / 2.0;
    Some([first - 0.5 - outwards, last - 0.5 + outwards])
}

/// A point is in columns and rows, or in shares of the displayed area as that lies after the turn (C.10.5).
fn to_pixel(units: &str, point: DVec2, area: Option<[DVec2; 2]>, turn: ImageTurn) -> Option<DVec2> {
    if units != "DISPLAY" {
        return Some(point);
    }
    let ([first, last], share) = (area?, if turn.quarters % 2 == 1 { DVec2::new(point.y, point.x) } else { point });
    Some(first + (last - first) * share)
}

fn drawings_of(item: &DataSet, text: Text, to_pixel: &dyn Fn(&str, DVec2) -> Option<DVec2>) -> Vec<Drawing> {
    let mut drawings = Vec::new();
    for graphic in item.items(tags::GRAPHIC_OBJECT_SEQUENCE) {
        let units = graphic.code(tags::GRAPHIC_ANNOTATION_UNITS);
        let points = points_of(graphic).into_iter().filter_map(|point| to_pixel(&units, point.into())).collect();
        let (lines, is_filled) =
            (lines_of(&graphic.code(tags::GRAPHIC_TYPE), points), graphic.code(tags::GRAPHIC_FILLED) == "Y");
        drawings.extend(lines.into_iter().map(|points| Drawing::Line { points, is_filled }));
    }
    for object in item.items(tags::TEXT_OBJECT_SEQUENCE) {
        let point = |tag, units| to_pixel(&object.code(units), object.array(tag).ok()??.into());
        let corner = point(tags::BOUNDING_BOX_TOP_LEFT_HAND_CORNER, tags::BOUNDING_BOX_ANNOTATION_UNITS);
        let anchor = point(tags::ANCHOR_POINT, tags::ANCHOR_POINT_ANNOTATION_UNITS);
        drawings.extend(
            corner.or(anchor).map(|at| Drawing::Text { at, text: text.long(object, tags::UNFORMATTED_TEXT_VALUE) }),
        );
        let anchor = anchor.filter(|_| object.code(tags::ANCHOR_POINT_VISIBILITY) == "Y");
        drawings.extend(
            anchor
                .map(|anchor| Drawing::Line { points: corner.into_iter().chain([anchor]).collect(), is_filled: false }),
        );
    }
    drawings
}
