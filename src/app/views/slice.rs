//! A slice view.

use futures::future::LocalBoxFuture;
use glam::{DVec2, DVec3};
use tomolens_core::view::{Projection, SliceFrame, SliceView};
use tomolens_document::workspace::{Edit, ViewKind};

use super::magnifier::{SliceRenderers, magnifier_lens};
use super::{Button, Content, Drag, DrawTarget, Drawn, Input, View, Viewport, cuts};
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::tools::ToolId;

/// The crosshair's middle, and the dots on its arms.
pub const CENTER_HANDLE: usize = 100;
pub const TURN_HANDLE: usize = 101;

impl View for SliceView {
    fn projection(&self, series: &OpenSeries, size_px: DVec2) -> Projection {
        Projection::Slice(series.frame(self, size_px))
    }

    /// Not past the end of a run of slices.
    fn shows_anything(&self, viewport: &Viewport) -> bool {
        viewport.projection.slice().is_some_and(|frame| frame.page < frame.page_count)
    }

    fn navigate(&self, viewport: &Viewport, input: Input) {
        let (views, Some(frame)) = (viewport.views, viewport.projection.slice()) else { return };
        let set = |view| viewport.set(ViewKind::Slice(view));
        let tool_of = |drag: &Drag| tool_of(viewport, drag);
        match input {
            Input::Drag(drag) if drag.own_handle() == Some(TURN_HANDLE) => turn_planes(self, viewport, &frame, &drag),
            Input::Drag(drag) if cuts::drag(viewport, &drag) => {}
            Input::Press(drag) | Input::Drag(drag)
                if tool_of(&drag) == ToolId::CROSSHAIR && drag.handle.is_none_or(|handle| handle == CENTER_HANDLE) =>
            {
                views.hovered.set(Some((viewport.index, drag.at)));
                let mut point = frame.patient_from_px(drag.at);
                if self.pages_ahead > 0 {
                    // The run starts at the crosshair, and would move on with it.
                    point = viewport.series.pages(self.plane).onto(frame.page - self.pages_ahead, point);
                }
                viewport.send(viewport.series.set_crosshair(point));
            }
            // A finger does not hover.
            Input::Press(drag) | Input::Drag(drag) if tool_of(&drag) == ToolId::MAGNIFIER => {
                views.hovered.set(Some((viewport.index, drag.at)))
            }
            Input::Drag(drag) => match tool_of(&drag) {
                ToolId::PAN => set(self.panned(&frame, drag.by)),
                ToolId::ZOOM => set(self.zoomed(&frame, drag.zoom_factor(), drag.start)),
                ToolId::WINDOW if drag.handle.is_none() => viewport.drag_window(drag.by),
                // The other tools have had their turn.
                _ => {}
            },
            Input::Pinch { at, by, factor } => set(self.panned(&frame, by).zoomed(&frame, factor, at)),
            Input::Scroll { notches, .. } => {
                let pages = views.whole_notches(notches);
                if pages != 0.0 {
                    self.step(viewport, 0.0, pages);
                }
            }
            Input::DoubleClick(drag) if !drag.shift => views.toggle_maximized(viewport.index),
            Input::Hover(at) => views.hovered.set(at.map(|at| (viewport.index, at))),
            Input::Press(_) | Input::Release(_) | Input::DoubleClick(_) => {}
        }
    }

    /// Sideways through the phases, and down through the pages; where there is only one, as in a cine loop, phases.
    fn step(&self, viewport: &Viewport, right: f64, down: f64) {
        let (series, pages) = (&viewport.series, viewport.series.pages(self.plane));
        if right != 0.0 || pages.count() == 1 {
            let phase = series.look.phase.saturating_add_signed((right + down) as isize);
            return viewport.edit(Edit::Phase(phase.min(series.volume.phase_count() - 1)));
        }
        let page = pages.index_at(series.look.crosshair).saturating_add_signed(down as isize);
        viewport.edit(Edit::Crosshair(pages.onto(page, series.look.crosshair)));
    }

    fn point_at<'a>(&'a self, viewport: &'a Viewport, px: DVec2) -> LocalBoxFuture<'a, Option<DVec3>> {
        Box::pin(async move { Some(viewport.projection.slice()?.patient_from_px(px)) })
    }

    fn casts_rays(&self) -> bool {
        false
    }

    fn content(&self, viewport: &Viewport, size: [u32; 2]) -> Option<Content> {
        Some(Content::Slice(viewport.views.scenes.slice(&viewport.series, viewport.projection.slice()?, size)?.into()))
    }

    fn draw(&self, viewport: &Viewport, mut target: DrawTarget) -> Drawn {
        let scene = |frame, size| viewport.views.scenes.slice(&viewport.series, frame, size);
        let (gpu, size) = (target.gpu, target.size);
        let Some((frame, whole)) = viewport.projection.slice().and_then(|frame| Some((frame, scene(frame, size)?)))
        else {
            *target.renderer = None;
            return Drawn::Nothing;
        };
        let renderers = target.renderer::<SliceRenderers>();
        let earlier = renderers.lens.take();
        let mut has_changed = renderers.whole.draw(gpu, whole) || earlier.is_some();
        if let Some((rect, lens)) = magnifier_lens(viewport) {
            let side = (rect.size.x * f64::from(size[0]) / frame.size_px.x).round().max(1.0) as u32;
            let (_, renderer) = renderers.lens.insert((rect, earlier.map(|it| it.1).unwrap_or_default()));
            has_changed |= scene(lens, [side; 2]).is_some_and(|scene| renderer.draw(gpu, scene));
        }
        if has_changed { Drawn::Picture } else { Drawn::Nothing }
    }
}

/// What a drag that no tool has taken does in a flat view.
pub(super) fn tool_of(viewport: &Viewport, drag: &Drag) -> ToolId {
    match drag.button {
        Button::Middle => ToolId::PAN,
        Button::Right => ToolId::ZOOM,
        Button::Left if drag.shift || drag.own_handle() == Some(CENTER_HANDLE) => ToolId::CROSSHAIR,
        Button::Left => viewport.views.interface.tool.get_untracked(),
    }
}

fn turn_planes(view: &SliceView, viewport: &Viewport, frame: &SliceFrame, drag: &Drag) {
    let look = &viewport.series.look;
    let [from, to] = [drag.at - drag.by, drag.at].map(|px| px - frame.px_from_patient(look.crosshair));
    if from.length().min(to.length()) > 2.0 {
        viewport.edit(Edit::Turns(look.turns.turned(view.plane, frame.normal(), from.angle_to(to))));
    }
}
