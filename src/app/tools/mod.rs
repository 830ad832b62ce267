//! The pointer tools, and the way in which input on a view reaches them.

mod align;
mod balls;
mod marks;
mod measure;
mod part;
mod plan;
mod segment;
mod sketch;

pub use align::AlignTool;
pub use balls::BallTool;
use derive_new::new;
pub use marks::{EntryList, GRIPS, Mark, Sight};
pub use measure::MeasureTool;
pub use part::PartTool;
pub use plan::{Pen, PlanTool};
pub use segment::{
    BRUSH_LIMITS_MM, SegmentMode, SegmentPreviews, SegmentSettings, SegmentTool, SegmentToolState, ToolRange,
};
pub use sketch::{Draft, Manner, Sketch};

use crate::interface::Interface;
use crate::reactive::*;
use crate::views::{Button, Input, Viewport, Views};

/// A tool's name. Its command's id is made from it, and the page uses it to choose the cursor and to mark handles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ToolId(pub &'static str);

/// These four are no [`Tool`]: they choose what a view does with a drag by itself.
impl ToolId {
    pub const WINDOW: Self = Self("Window");
    pub const PAN: Self = Self("Pan");
    pub const ZOOM: Self = Self("Zoom");
    pub const CROSSHAIR: Self = Self("Crosshair");
}

impl Default for ToolId {
    fn default() -> Self {
        Self::WINDOW
    }
}

pub trait Tool: Sync {
    fn id(&self) -> ToolId;

    /// It hears every hover; and of the left button, what begins on one of its handles or, without Shift, while it is
    /// in hand. Where it answers `false`, the view does what it usually does.
    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool;

    /// Runs once, for the effects that keep its state true.
    fn start(&'static self) {}
}

#[derive(new)]
pub struct Tools {
    views: &'static Views,
    interface: &'static Interface,
    all: Vec<&'static dyn Tool>,
}

impl Tools {
    pub(crate) fn start(&self) {
        self.all.iter().for_each(|tool| tool.start());
    }

    pub fn named(&self, name: &str) -> Option<ToolId> {
        self.all.iter().map(|tool| tool.id()).find(|id| id.0 == name)
    }

    /// Hands what the pointer does on a view to the tool that it is meant for, or else to the view.
    pub fn hear(&self, view: usize, input: Input) {
        let Some(viewport) = self.views.viewport(view) else { return };
        let points = matches!(input, Input::Press(_) | Input::Drag(_) | Input::Hover(Some(_)));
        if (!points || viewport.view().shows_anything(&viewport)) && !self.offer(&viewport, input) {
            viewport.view().navigate(&viewport, input);
        }
    }

    /// Whether a tool has taken the input.
    fn offer(&self, viewport: &Viewport, input: Input) -> bool {
        match input {
            Input::Press(drag) | Input::Drag(drag) | Input::Release(drag) | Input::DoubleClick(drag) => {
                let in_hand = (!drag.shift).then(|| self.interface.tool.get_untracked());
                let meant = if drag.handle.is_some() { drag.layer } else { in_hand };
                let tool = self.all.iter().find(|tool| Some(tool.id()) == meant && drag.button == Button::Left);
                tool.is_some_and(|tool| tool.hear(viewport, input))
            }
            Input::Hover(_) => {
                self.all.iter().for_each(|tool| _ = tool.hear(viewport, input));
                false
            }
            Input::Pinch { .. } | Input::Scroll { .. } => false,
        }
    }
}
