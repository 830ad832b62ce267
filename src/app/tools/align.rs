//! In a fused slice: dragging the second series into place, and the swipe's divider, which is this tool's one handle.

use derive_new::new;
use glam::{DAffine3, DQuat};
use tomolens_core::view::SliceFrame;
use tomolens_document::workspace::Edit;

use super::{Tool, ToolId};
use crate::document::Document;
use crate::features::Comparing;
use crate::interface::{Interface, Tab};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::views::{Drag, Input, Viewport};

#[derive(new)]
pub struct AlignTool {
    document: &'static Document,
    library: &'static Library,
    interface: &'static Interface,
    comparing: &'static Comparing,
}

impl Tool for AlignTool {
    fn id(&self) -> ToolId {
        Self::ID
    }

    fn drags_handles_in_hand(&self) -> bool {
        true
    }

    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool {
        let (fixed, Some(frame)) = (&viewport.series, viewport.projection.slice()) else { return false };
        match input {
            Input::Drag(drag) if drag.handle.is_some() => self.move_divider(fixed, drag.at.x / frame.size_px.x),
            Input::Drag(drag) => self.nudge(fixed, &frame, &drag),
            _ => {}
        }
        matches!(input, Input::Press(_) | Input::Drag(_))
    }

    /// It is put down when its panel goes, or is about other series.
    fn start(&'static self) {
        let pair = Memo::new(|_| Some(self.comparing.pair()?.map(|series| series.id)));
        let shown_for = Memo::new(move |_| pair.get().filter(|_| self.interface.tab.get() == Tab::Compare));
        Effect::new(move |before: Option<Option<_>>| {
            let now = shown_for.get();
            if now.is_none() || before.flatten().is_some() {
                self.interface.put_down(Self::ID);
            }
            now
        });
    }
}

impl AlignTool {
    pub const ID: ToolId = ToolId("Align");

    fn move_divider(&self, series: &OpenSeries, share: f64) {
        if let Some(mut fusion) = series.look.fusion {
            fusion.slices.divider = share.clamp(0.0, 1.0) as f32;
            self.document.edit(series.id, Edit::Fusion(Some(fusion)));
        }
    }

    /// With Ctrl it turns about the crosshair.
    fn nudge(&self, fixed: &OpenSeries, frame: &SliceFrame, drag: &Drag) {
        let Some((moving, fixed_from_moving)) = self.library.overlay_of(fixed) else { return };
        let (pivot, [from, to]) = (fixed.look.crosshair, [drag.at - drag.by, drag.at]);
        let change = if drag.control {
            let [from, to] = [from, to].map(|px| px - frame.px_from_patient(pivot));
            let radians = if from.length().min(to.length()) > 2.0 { from.angle_to(to) } else { 0.0 };
            DAffine3::from_rotation_translation(DQuat::from_axis_angle(frame.normal(), radians), pivot)
                * DAffine3::from_translation(-pivot)
        } else {
            DAffine3::from_translation(frame.patient_from_px(to) - frame.patient_from_px(from))
        };
        self.comparing.align(fixed.id, moving.id, change * fixed_from_moving);
    }
}
