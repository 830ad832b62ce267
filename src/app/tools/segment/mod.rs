//! What the pointer does in a view while a segment tool is in hand.

mod previews;
mod state;

use derive_new::new;
use glam::{DVec2, DVec3};
pub use previews::SegmentPreviews;
pub use state::{BRUSH_LIMITS_MM, SegmentMode, SegmentSettings, SegmentToolState, ToolRange};
use tomolens_analysis::segment::{
    Lasso, MOST_CLICKS, Operation, Stroke, Structure, live_wire, onto_edge, paint_outline, seed_behind, value_at,
};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::{Mask, Voxel};
use tomolens_core::view::{Projection, SliceFrame};
use tomolens_document::workspace::segments::{Change, Segment};

use super::{Placing, Tool, ToolId};
use crate::Error;
use crate::features::Segments;
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::views::{CLICK_PX, Drag, Input, Viewport, Views};

/// A click this near the first corner closes the line.
const CLOSING_PX: f64 = 8.0;
/// A line that clings to edges gets a corner so often along a drag, on an edge so near to the pointer.
const ANCHOR_PX: f64 = 40.0;
const SNAPPING_PX: f64 = 5.0;
/// A click on an organ in 3D means its inside.
const UNDER_SURFACE_MM: f64 = 5.0;

#[derive(new)]
pub struct SegmentTool {
    views: &'static Views,
    segments: &'static Segments,
    pub state: &'static SegmentToolState,
    pub previews: &'static SegmentPreviews,
    /// A view, and the pointer's place in it.
    #[new(default)]
    pub hovered: RwSignal<Option<(usize, DVec2)>>,
    /// A view, and the corners of the outline or the cut that is being drawn in it.
    #[new(default)]
    pub line: RwSignal<Option<(usize, Vec<DVec2>)>>,
    /// How many corners the line had before each click or step of a drag.
    #[new(default)]
    anchors: Local<RefCell<Vec<usize>>>,
    /// For Redo, until the next click.
    #[new(default)]
    clicks_taken_back: RwSignal<Vec<(SeriesId, DVec3, bool)>>,
}

impl Tool for SegmentTool {
    fn id(&self) -> ToolId {
        Self::ID
    }

    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool {
        match input {
            Input::Hover(at) => self.hovered.set(at.map(|at| (viewport.index, at))),
            Input::Drag(drag) => self.hovered.set(Some((viewport.index, drag.at))),
            _ => {}
        }
        let Some(mode) = self.state.in_hand().filter(|mode| mode.suits(&viewport.series.volume)) else { return false };
        match (mode, viewport.projection, input) {
            (SegmentMode::Grow | SegmentMode::Bone, _, Input::Release(drag)) if drag.is_click() => {
                let (series, projection) = (viewport.series.clone(), viewport.projection);
                viewport.pick(drag.at, move |point| _ = point.map(|point| self.click(mode, series, projection, point)));
            }
            (SegmentMode::Click(_), _, Input::Release(drag)) if drag.is_click() => {
                let (series, projection) = (viewport.series.clone(), viewport.projection);
                viewport.pick(drag.at, move |point| {
                    _ = point.map(|it| self.mark(mode, &series, projection, it, drag.control))
                });
            }
            (_, Projection::Slice(frame), Input::Press(drag) | Input::Drag(drag)) if mode.paints() => {
                set_if_changed(self.state.is_painting, true);
                self.stroke(mode, &viewport.series, &frame, &drag);
            }
            (_, Projection::Slice(_), Input::Release(_) | Input::DoubleClick(_)) if mode.paints() => {
                self.state.is_painting.set(false);
            }
            (SegmentMode::Outline, Projection::Slice(_), _) | (SegmentMode::Scissors, Projection::Space(..), _) => {
                self.draw(viewport.index, input)
            }
            _ => return false,
        }
        true
    }

    fn placing(&self) -> Option<&dyn Placing> {
        Some(self)
    }

    fn start(&'static self) {
        self.state.start();
        self.previews.start();
        Effect::watch(|| self.state.in_hand(), |_, _, _| self.clicks_taken_back.write().clear(), false);
        // A line belongs to the tool and the picture that it was begun with.
        let begun_with = Memo::new(|_| {
            let view = self.line.read().as_ref()?.0;
            Some((view, self.state.in_hand(), self.views.viewport(view).map(|it| (it.series.id, it.projection))))
        });
        Effect::new(move |before: Option<Option<(usize, _, _)>>| {
            let now = begun_with.get();
            if before.flatten().zip(now).is_some_and(|(before, now)| before.0 == now.0 && before != now) {
                self.line.set(None);
            }
            now
        });
    }
}

impl Placing for SegmentTool {
    fn is_begun(&self) -> bool {
        self.line.read().is_some() || !self.state.clicks.read().is_empty()
    }

    fn take_back_point(&self) {
        self.clicks_taken_back.write().extend(self.state.clicks.write().pop());
        let wired = self.anchors.borrow_mut().pop();
        self.line.write().take_if(|(_, corners)| {
            corners.truncate(wired.unwrap_or(corners.len().saturating_sub(1)));
            corners.is_empty()
        });
    }

    fn can_put_back_point(&self) -> bool {
        !self.clicks_taken_back.read().is_empty()
    }

    fn put_back_point(&self) {
        self.state.clicks.write().extend(self.clicks_taken_back.write().pop());
    }

    /// A pinch changes the picture that the line was drawn on, and so ends it.
    fn cancel_press(&self) {
        self.line.set(None);
        self.state.is_painting.set(false);
    }
}

impl SegmentTool {
    pub const ID: ToolId = ToolId("Segment");

    /// Accepts the preview, or closes the line.
    pub fn accept(&self) {
        self.previews.accept();
        self.clicks_taken_back.write().clear();
        self.close_line();
    }

    fn click(&self, mode: SegmentMode, series: OpenSeries, projection: Projection, point: DVec3) -> Option<()> {
        if mode == SegmentMode::Bone {
            self.segments.remove_bone(series, point, self.state.settings.get_untracked().removes_all_bones);
            return Some(());
        }
        let seed = match projection {
            Projection::Slice(_) => point,
            Projection::Space(eye, _) => seed_behind(series.phase(), point, eye.forward())?,
        };
        series.volume.grid().nearest_voxel(seed)?;
        // A range that the user has set stays. If the seed lies outside it, the preview says so.
        if self.state.range(&series).is_guess {
            self.state.suggest_range(&series, Some(seed));
        }
        self.state.seed.set(Some((series.id, seed)));
        Some(())
    }

    /// A click on what has been found takes that part away, and one beside it adds what lies there.
    fn mark(
        &self,
        mode: SegmentMode,
        series: &OpenSeries,
        projection: Projection,
        point: DVec3,
        takes: bool,
    ) -> Option<()> {
        let point = match projection {
            Projection::Slice(_) => point,
            Projection::Space(eye, _) if mode == SegmentMode::Click(Structure::Bone) => {
                seed_behind(series.phase(), point, eye.forward())?
            }
            Projection::Space(eye, _) => point + eye.forward() * UNDER_SURFACE_MM,
        };
        let (voxel, outcome) = (series.volume.grid().nearest_voxel(point)?, self.previews.outcome());
        let is_found = matches!(&outcome, Some(Ok(masks)) if masks.iter().any(|mask| mask.get(voxel)));
        let has_failed =
            self.previews.is_current() && outcome.is_some_and(|it| it.is_err_and(|it| it != Error::Cancelled));
        let mut clicks = self.state.clicks.write();
        // After a first click that has found nothing, the next one begins anew.
        let begins_anew = has_failed && clicks.len() == 1;
        clicks.retain(|click| click.0 == series.id && !begins_anew);
        let is_repeated =
            clicks.last().is_some_and(|last| last.1.distance(point) < CLICK_PX * projection.mm_per_px(point));
        if !is_repeated && clicks.len() < MOST_CLICKS {
            let adds = clicks.is_empty() || !(is_found || takes);
            clicks.push((series.id, point, adds));
            self.clicks_taken_back.write().clear();
        }
        Some(())
    }

    fn stroke(&self, mode: SegmentMode, series: &OpenSeries, frame: &SliceFrame, drag: &Drag) {
        let (settings, adds) = (self.state.settings.get_untracked(), (mode == SegmentMode::Eraser) == drag.control);
        let stroke = Stroke {
            ends: [drag.at - drag.by, drag.at].map(|px| frame.patient_from_px(px)),
            radius_mm: settings.brush_mm / 2.0,
            normal: (!settings.is_spherical).then(|| frame.normal()),
        };
        let label = if adds { "brush stroke" } else { "erasing" };
        self.paint(series, label, adds, |mask, allowed| stroke.paint(mask, series.volume.grid(), adds, allowed));
    }

    /// Changes the chosen segment. Where there is none, or it is what was cut away, what adds makes one.
    fn paint(
        &self,
        series: &OpenSeries,
        label: &'static str,
        adds: bool,
        paint: impl FnOnce(&mut Mask, &dyn Fn(Voxel) -> bool),
    ) {
        let keeps_to_range = self.state.settings.get_untracked().keeps_to_range;
        let range = (keeps_to_range && self.state.in_hand() != Some(SegmentMode::Seeds))
            .then(|| self.state.range(series).values);
        let (chosen, phase) = (self.segments.chosen(series.id).filter(|it| !(adds && it.is_cut)), series.phase());
        let mut mask = chosen.as_ref().map_or_else(|| Mask::empty(series.volume.grid().size()), |it| it.mask.clone());
        paint(&mut mask, &|voxel| range.is_none_or(|[low, high]| (low..=high).contains(&value_at(phase, voxel))));
        match chosen {
            Some(Segment { id, .. }) => {
                self.segments.change(label, [Change::Voxels(id, mask), Change::Visible(id, true)])
            }
            None if adds && !mask.is_empty() => {
                self.segments.change(label, [Change::Add(self.segments.new_segment(series.id, "Segment", mask))]);
            }
            None => {}
        }
    }

    /// One drag draws a whole line. Clicks add corners to a line that stays open.
    fn draw(&self, view: usize, input: Input) {
        let mut corners = self.line.get_untracked().filter(|line| line.0 == view).unwrap_or_default().1;
        match (input, corners.first().copied()) {
            (Input::Press(drag) | Input::Drag(drag), _) => {
                let is_near = |last: &DVec2| last.distance(drag.at) < ANCHOR_PX;
                if matches!(input, Input::Drag(_)) && self.clings() && corners.last().is_some_and(is_near) {
                    return;
                }
                let mut anchors = self.anchors.borrow_mut();
                anchors.retain(|&count| count < corners.len());
                anchors.push(corners.len());
                corners.extend(self.way_to(view, corners.last().copied(), drag.at));
                self.line.set(Some((view, corners)));
            }
            (Input::Release(drag), Some(first)) => {
                let has_left = corners.iter().any(|at| at.distance(first) > CLOSING_PX);
                if has_left && [drag.start, drag.at].iter().any(|end| end.distance(first) < CLOSING_PX) {
                    self.close_line();
                }
            }
            (Input::DoubleClick(_), Some(_)) => self.close_line(),
            _ => {}
        }
    }

    fn clings(&self) -> bool {
        self.state.in_hand() == Some(SegmentMode::Outline) && self.state.settings.read().clings_to_edges
    }

    /// The corners that follow the line's last one, if the next is put at `to`.
    pub fn way_to(&self, view: usize, from: Option<DVec2>, to: DVec2) -> Vec<DVec2> {
        let wired =
            self.views.viewport(view).filter(|_| self.clings()).and_then(|Viewport { series, projection, .. }| {
                let (frame, window) = (projection.slice()?, series.look.shown_window(&series.volume));
                let axes = [frame.right, frame.down];
                let end =
                    onto_edge(series.phase(), window, axes, frame.patient_from_px(to), SNAPPING_PX * frame.mm_per_px);
                let wire = from.map(|from| {
                    live_wire(series.phase(), window, axes, [frame.patient_from_px(from), end]).split_off(1)
                });
                Some(wire.unwrap_or_else(|| vec![end]).into_iter().map(|point| frame.px_from_patient(point)).collect())
            });
        wired.unwrap_or_else(|| vec![to])
    }

    fn close_line(&self) {
        let Some((view, mut corners_px)) = self.line.write().take() else { return };
        corners_px
            .extend(self.way_to(view, corners_px.last().copied(), corners_px[0]).into_iter().filter(|_| self.clings()));
        let edges = corners_px.iter().zip(corners_px.iter().skip(1));
        let doubled_area: f64 = edges.map(|(from, to)| (from - corners_px[0]).perp_dot(to - corners_px[0]).abs()).sum();
        let viewport = self.views.viewport(view).filter(|_| doubled_area >= CLICK_PX * CLICK_PX);
        let (settings, Some(Viewport { series, projection, .. })) = (self.state.settings.get_untracked(), viewport)
        else {
            return;
        };
        match projection {
            Projection::Slice(frame) => {
                let corners: Vec<DVec3> = corners_px.iter().map(|&px| frame.patient_from_px(px)).collect();
                self.paint(&series, "outline", settings.outline_adds, |mask, allowed| {
                    paint_outline(mask, series.volume.grid(), &corners, frame.normal(), settings.outline_adds, allowed);
                });
            }
            Projection::Space(eye, size_px) => {
                let lasso = Lasso::new(&eye, size_px, corners_px);
                let part = |inside| if inside { Operation::Within(lasso) } else { Operation::Outside(lasso) };
                match self.segments.cuttable(series.id).filter(|_| settings.cuts_segment) {
                    Some(segment) => self.segments.operate(series, segment.id, part(!settings.cuts_inside), "scissors"),
                    None => self.segments.cut_away(series, part(settings.cuts_inside)),
                }
            }
        }
    }
}
