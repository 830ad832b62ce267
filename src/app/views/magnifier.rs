//! A slice view's pictures: its own, and that of the magnifier over it.

use glam::DVec2;
use tomolens_core::view::{Rect, SliceFrame};
use tomolens_render::{Picture, SliceRenderer};

use super::{Renderer, Viewport, Views};
use crate::reactive::*;
use crate::tools::ToolId;

const POWER: f64 = 3.0;
const SIDE_PX: f64 = 280.0;

#[derive(Default)]
pub(super) struct SliceRenderers {
    pub whole: SliceRenderer,
    /// With its place in the view.
    pub lens: Option<(Rect, SliceRenderer)>,
}

impl Renderer for SliceRenderers {
    fn picture(&self) -> Option<&Picture> {
        self.whole.picture()
    }

    fn inset(&self) -> Option<(Rect, &Picture)> {
        self.lens.as_ref().and_then(|(rect, renderer)| Some((*rect, renderer.picture()?)))
    }
}

impl Views {
    pub(crate) fn start(&'static self) {
        Effect::new(move |was_there: Option<bool>| {
            let is_there = self.magnified().is_some();
            if is_there || was_there == Some(true) {
                self.frames.redraw();
            }
            is_there
        });
    }

    fn magnified(&self) -> Option<(usize, DVec2)> {
        self.interface.has_in_hand(ToolId::MAGNIFIER).then(|| self.hovered.get()).flatten()
    }
}

/// Where the magnifier lies in the view, and what it shows. The place under the pointer stays there.
pub fn magnifier_lens(viewport: &Viewport) -> Option<(Rect, SliceFrame)> {
    let (_, at) = viewport.views.magnified().filter(|&(view, _)| view == viewport.index)?;
    let frame = viewport.projection.slice().filter(|_| viewport.on_path.is_none())?;
    let size = DVec2::splat(SIDE_PX.min(frame.size_px.min_element() * 0.75).floor());
    let corner = (at - size / 2.0).min(frame.size_px - size).max(DVec2::ZERO).floor();
    let center = frame.patient_from_px(at + (corner + size / 2.0 - at) / POWER);
    Some((Rect { corner, size }, SliceFrame { center, mm_per_px: frame.mm_per_px / POWER, size_px: size, ..frame }))
}
