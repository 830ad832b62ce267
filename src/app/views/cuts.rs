//! The crop box and the clip plane as outlines with handles, in slices and in 3D alike.

use glam::{DVec2, DVec3};
use tomolens_core::geometry::{Bounds, ClipPlane};
use tomolens_core::view::Projection;
use tomolens_document::workspace::Edit;

use super::{Button, Drag, Viewport};
use crate::library::OpenSeries;

/// Handles 0 to 5 are the box's faces.
pub const CLIP_SHIFT: usize = 6;
pub const CLIP_TURN: usize = 7;
/// The slice slider lies along the right edge, and would cover a handle.
const SLIDER_PX: f64 = 26.0;
const ARROW_PX: f64 = 56.0;

/// Where the clip plane's handles sit; in a slice, on the line in which the two planes meet.
fn clip_anchor(projection: &Projection, clip: &ClipPlane) -> Option<(DVec3, DVec3)> {
    let Projection::Slice(frame) = projection else { return Some((clip.point, clip.normal)) };
    let across = Some(clip.normal.reject_from_normalized(frame.normal())).filter(|across| across.length() > 0.05)?;
    let near = clip.point - (clip.point - frame.center).project_onto_normalized(frame.normal());
    let anchor = near - across * clip.height_of(near) / across.length_squared();
    // Beside the crosshair, which often lies on the plane.
    Some((anchor + across.normalize().cross(frame.normal()) * 40.0 * frame.mm_per_px, across.normalize()))
}

/// In one view's pixels.
#[derive(Clone, Default, PartialEq)]
pub struct CutOutlines {
    pub crop: Vec<[DVec2; 2]>,
    pub clip: Vec<[DVec2; 2]>,
    pub handles: [Option<DVec2>; 8],
}

impl CutOutlines {
    pub fn of(series: &OpenSeries, projection: &Projection) -> Self {
        outlines(projection, series.bounds(), series.look.rendering.crop, series.look.rendering.clip)
    }
}

fn outlines(projection: &Projection, volume: Bounds, crop: Option<Bounds>, clip: Option<ClipPlane>) -> CutOutlines {
    let in_px = |lines: Vec<[DVec3; 2]>| {
        lines.into_iter().filter_map(|[from, to]| Some([projection.px(from)?, projection.px(to)?])).collect()
    };
    let outline = |points: Vec<DVec3>| {
        (0..points.len()).map(|at| [points[at], points[(at + 1) % points.len()]]).collect::<Vec<_>>()
    };
    let slice = if let Projection::Slice(frame) = projection {
        Some(ClipPlane { point: frame.center, normal: frame.normal() })
    } else {
        None
    };
    let mut drawing = CutOutlines::default();
    if let Some(crop) = crop {
        // A slice beyond the box still shows where that lies.
        drawing.crop = in_px(slice.map_or_else(
            || crop.edges().collect(),
            |slice| outline(crop.section(&ClipPlane { point: crop.center(), ..slice })),
        ));
        for face in (0..6).filter(|face| slice.is_none_or(|slice| slice.normal[face / 2].abs() < 0.9)) {
            drawing.handles[face] = projection.px(crop.face_center(face / 2, face % 2 == 1));
        }
    }
    if let Some((clip, (anchor, direction))) = clip.and_then(|clip| Some((clip, clip_anchor(projection, &clip)?))) {
        let mut lines = outline(crop.unwrap_or(volume).section(&clip));
        if let Some(slice) = slice {
            let ends: Vec<_> = lines.iter().filter_map(|&line| slice.crossing(line)).collect();
            lines = ends.first_chunk().copied().into_iter().collect();
        }
        let tip = anchor + direction * ARROW_PX * projection.mm_per_px(anchor);
        drawing.clip = in_px([lines, vec![[anchor, tip]]].concat());
        (drawing.handles[CLIP_SHIFT], drawing.handles[CLIP_TURN]) = (projection.px(anchor), projection.px(tip));
    }
    let width_px = projection.size_px().x;
    for handle in drawing.handles.iter_mut().flatten().filter(|at| slice.is_some() && at.x < width_px + SLIDER_PX) {
        handle.x = handle.x.min(width_px - SLIDER_PX);
    }
    drawing
}

/// Moves the handle on which a drag began, and tells whether there is one.
pub(super) fn drag(viewport: &Viewport, drag: &Drag) -> bool {
    let Viewport { series, projection, .. } = viewport;
    let mut rendering = series.look.rendering;
    match (drag.own_handle().filter(|_| drag.button == Button::Left), &mut rendering.crop, &mut rendering.clip) {
        (Some(face @ ..CLIP_SHIFT), Some(crop), _) => {
            let (axis, is_upper) = (face / 2, face % 2 == 1);
            let center = crop.face_center(axis, is_upper);
            *crop = crop.with_face(
                axis,
                is_upper,
                center[axis] + projection.along(center, DVec3::AXES[axis], drag.by),
                &series.bounds(),
            );
        }
        (Some(CLIP_SHIFT), _, Some(clip)) => {
            let Some((anchor, direction)) = clip_anchor(projection, clip) else { return true };
            let bounds = series.bounds();
            clip.point =
                (clip.point + direction * projection.along(anchor, direction, drag.by)).clamp(bounds.min, bounds.max);
        }
        (Some(CLIP_TURN), _, Some(clip)) => {
            let [right, down] = projection.axes();
            clip.normal =
                (clip.normal * ARROW_PX + right * drag.by.x + down * drag.by.y).try_normalize().unwrap_or(clip.normal);
        }
        _ => return false,
    }
    viewport.edit(Edit::Rendering(rendering.into()));
    true
}
