//! What an image or a presentation state lays over the pixels: overlay planes (PS3.3 C.9.2) and shutters (C.7.6.11).

use std::ops::Range;

use dicom_core::{Tag, VR};
use dicom_dictionary_std::tags;
use glam::DVec2;
use tomolens_core::volume::Drawing;

use super::data_set::{DataSet, Element, Value};
use super::groups::Groups;
use crate::import::file::Buffered;

/// In all overlay planes of one file. Lines and lettering take a few thousand.
const MOST_RUNS: usize = 200_000;
const MOST_OVERLAY_BYTES: u32 = 64 << 20;
const ALL_FRAMES: Range<usize> = 0..usize::MAX;

/// A drawing, and the frames that have it.
pub type FrameDrawing = (Range<usize>, Drawing);

/// One of the sixteen repeating groups.
#[derive(Clone, Copy)]
pub struct OverlayPlane<'a> {
    data: &'a DataSet,
    group: u16,
}

impl<'a> OverlayPlane<'a> {
    pub fn all(data: &'a DataSet) -> impl Iterator<Item = Self> {
        let planes = (0x6000..=0x601E).step_by(2).map(move |group| Self { data, group });
        planes.filter(|plane| plane.size().is_some())
    }

    fn numbers(self, element: u16, vr: VR) -> Vec<f64> {
        self.data.get(Tag(self.group, element)).into_iter().flat_map(|it| it.numbers(vr)).flatten().collect()
    }

    /// Columns and rows.
    pub fn size(self) -> Option<[usize; 2]> {
        let count = |element| self.data.get(Tag(self.group, element))?.words().next().filter(|&count| count > 0);
        Some([count(0x0011)?.into(), count(0x0010)?.into()])
    }

    pub fn bits(self) -> Option<&'a Element> {
        self.data.get(Tag(self.group, 0x3000))
    }

    /// `None` where its bits are absent, or too many.
    fn drawings(self, file: &mut Buffered, runs_left: &mut usize) -> Option<Vec<FrameDrawing>> {
        let ([columns, rows], element) = (self.size()?, self.bits()?);
        let bytes = match element.value {
            Value::Bulk(length) => {
                file.at(element.start, length.filter(|&it| it <= MOST_OVERLAY_BYTES)? as usize).ok()?
            }
            _ => element.bytes(),
        };
        let [top, left] = self.numbers(0x0050, VR::SS).first_chunk().map_or([0; 2], |it| it.map(|it| it as i32 - 1));
        let first = |element, vr| self.numbers(element, vr).first().map(|&number| number as usize);
        let (count, start) = (first(0x0015, VR::IS), first(0x0051, VR::US));
        let pixel_count = columns.checked_mul(rows)?;
        let mut drawings = Vec::new();
        for frame in 0..count.unwrap_or(1).clamp(1, (8 * bytes.len() / pixel_count).max(1)) {
            let mut runs: Vec<[i32; 3]> = Vec::new();
            let own = frame * pixel_count..(frame + 1) * pixel_count;
            let filled =
                bytes.iter().enumerate().take(own.end.div_ceil(8)).skip(own.start / 8).filter(|(_, byte)| **byte != 0);
            let set = filled
                .flat_map(|(at, byte)| (0..8).filter(move |bit| byte >> bit & 1 == 1).map(move |bit| 8 * at + bit));
            for pixel in set.filter(|bit| own.contains(bit)).map(|bit| bit - own.start) {
                let [column, row] =
                    [left.saturating_add((pixel % columns) as i32), top.saturating_add((pixel / columns) as i32)];
                match runs.last_mut() {
                    Some([from, of_row, length]) if *of_row == row && from.saturating_add(*length) == column => {
                        *length += 1
                    }
                    _ => {
                        *runs_left = runs_left.checked_sub(1)?;
                        runs.push([column, row, 1]);
                    }
                }
            }
            // Without the multi-frame attributes, one plane is on every frame (C.9.2.1.4).
            let own_frame = start.unwrap_or(1).saturating_sub(1).saturating_add(frame);
            let frames = if count.or(start).is_some() { own_frame..own_frame.saturating_add(1) } else { ALL_FRAMES };
            drawings.extend((!runs.is_empty()).then_some((frames, Drawing::Overlay(runs))));
        }
        Some(drawings)
    }
}

pub fn overlays(data: &DataSet, file: &mut Buffered, notices: &mut Vec<String>) -> Vec<FrameDrawing> {
    let (mut drawings, mut runs_left) = (Vec::new(), MOST_RUNS);
    for plane in OverlayPlane::all(data) {
        match (plane.drawings(file, &mut runs_left), plane.bits()) {
            (Some(own), _) => drawings.extend(own),
            (None, Some(_)) => {
                notices.push(format!("An overlay plane is past the limit of {MOST_RUNS} strokes, and is not shown."))
            }
            (None, None) => notices.push("An overlay plane has no bits of its own, and is not shown.".into()),
        }
    }
    drawings
}

/// `aspect` is a pixel's width over its height.
pub fn frame_shutters(data: &DataSet, frame_count: usize, aspect: f64, notices: &mut Vec<String>) -> Vec<FrameDrawing> {
    let holder =
        |frame| Groups::of_frame(data, frame).holder(tags::FRAME_DISPLAY_SHUTTER_SEQUENCE, tags::SHUTTER_SHAPE);
    let mut of = |frame, frames: Range<usize>| {
        Vec::from_iter(shutters(holder(frame), aspect, notices).into_iter().map(|it| (frames.clone(), it)))
    };
    match std::ptr::eq(holder(0), holder(frame_count.saturating_sub(1))) {
        true => of(0, ALL_FRAMES),
        false => (0..frame_count).flat_map(|frame| of(frame, frame..frame + 1)).collect(),
    }
}

/// One that would hide the whole image is a placeholder, and is left out.
pub fn shutters(data: &DataSet, aspect: f64, notices: &mut Vec<String>) -> Vec<Drawing> {
    // Rows and columns count from 1, and name the pixels that stay visible.
    let points = |tag| {
        let numbers = data.list(tag).unwrap_or_default();
        Vec::from_iter(numbers.as_chunks().0.iter().take(4096).map(|&[row, column]| DVec2::new(column, row) - 0.5))
    };
    let mut opening = |shape: &str| match shape.trim() {
        "RECTANGULAR" => {
            let (left, right) =
                (data.hint(tags::SHUTTER_LEFT_VERTICAL_EDGE)?, data.hint(tags::SHUTTER_RIGHT_VERTICAL_EDGE)?);
            let (top, bottom) =
                (data.hint(tags::SHUTTER_UPPER_HORIZONTAL_EDGE)?, data.hint(tags::SHUTTER_LOWER_HORIZONTAL_EDGE)?);
            let corners = [[left - 1.0, top - 1.0], [right, top - 1.0], [right, bottom], [left - 1.0, bottom]];
            (left < right && top < bottom).then(|| corners.map(DVec2::from).into())
        }
        "CIRCULAR" => {
            let radius = data.hint(tags::RADIUS_OF_CIRCULAR_SHUTTER).filter(|&radius| radius > 0.0)?;
            let center = *points(tags::CENTER_OF_CIRCULAR_SHUTTER).first()?;
            Some(Drawing::ellipse(center, [DVec2::X * radius, DVec2::Y * radius * aspect]))
        }
        "POLYGONAL" => {
            let corners = points(tags::VERTICES_OF_THE_POLYGONAL_SHUTTER);
            let area: f64 = corners.windows(2).map(|edge| (edge[0] - corners[0]).perp_dot(edge[1] - corners[0])).sum();
            (area != 0.0).then_some(corners)
        }
        "BITMAP" => {
            notices.push("A bitmap shutter is drawn as an overlay plane.".into());
            None
        }
        _ => None,
    };
    let shade = (data.hint(tags::SHUTTER_PRESENTATION_VALUE).unwrap_or(0.0) / 65_535.0).clamp(0.0, 1.0) as f32;
    let shapes = data.code(tags::SHUTTER_SHAPE);
    shapes.split('\\').take(3).filter_map(|shape| Some(Drawing::Shutter { opening: opening(shape)?, shade })).collect()
}
