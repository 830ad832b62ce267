//! The pointer tools, and the way in which input on a view reaches them.

mod align;
mod balls;
mod marks;
mod measure;
mod part;
mod path;
mod plan;
mod segment;
mod sketch;

pub use align::AlignTool;
pub use balls::BallTool;
use derive_new::new;
pub use marks::{EntryList, GRIPS, LABEL_GRIP, Mark, Sight};
pub use measure::MeasureTool;
pub use part::PartTool;
pub use path::{PathPen, PathTool};
pub use plan::{Pen, PlanTool};
pub use segment::{
    BRUSH_LIMITS_MM, SegmentMode, SegmentPreviews, SegmentSettings, SegmentTool, SegmentToolState, ToolRange,
};
pub use sketch::{Draft, Manner, Sketch};
use tomolens_document::workspace::paths::PathViewKind;

use crate::document::Document;
use crate::interface::Interface;
use crate::jobs::Messages;
use crate::reactive::*;
use crate::views::{Button, Drag, Input, Viewport, Views};

/// A tool's name. Its command's id is made from it, and the page uses it to choose the cursor and to mark handles.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ToolId(pub &'static str);

/// These are no [`Tool`]: they choose what a view does with a drag by itself.
impl ToolId {
    pub const WINDOW: Self = Self("Window");
    pub const PAN: Self = Self("Pan");
    pub const ZOOM: Self = Self("Zoom");
    pub const CROSSHAIR: Self = Self("Crosshair");
    pub const MAGNIFIER: Self = Self("Magnifier");
}

impl Default for ToolId {
    fn default() -> Self {
        Self::WINDOW
    }
}

pub trait Tool: Sync {
    fn id(&self) -> ToolId;

    /// It hears every hover. Of the left button it hears all without Shift while it is in hand; and else what begins
    /// on one of its handles. Where it answers `false`, the view does what it usually does.
    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool;

    /// Whether its own handles can be dragged while it is in hand. If not, a press on one begins something new.
    fn drags_handles_in_hand(&self) -> bool {
        false
    }

    /// Whether a drag on one of its handles stays that handle's, whichever tool is in hand.
    fn keeps(&self, _drag: &Drag) -> bool {
        false
    }

    /// Whether it hears the pointer on a curved view, whose projection is not that of its picture.
    fn suits_curved_views(&self) -> bool {
        false
    }

    /// What it is placing point by point, if it does that. Backspace and Undo are then the tool's.
    fn placing(&self) -> Option<&dyn Placing> {
        None
    }

    /// Runs once, for the effects that keep its state true.
    fn start(&'static self) {}
}

/// Something that is drawn point by point, and is not in the workspace yet.
pub trait Placing {
    fn is_begun(&self) -> bool;
    fn take_back_point(&self);
    /// Whether Redo can bring back the point that was taken back last.
    fn can_put_back_point(&self) -> bool {
        false
    }
    fn put_back_point(&self) {}
    /// Forgets what the press that is under way has placed.
    fn cancel_press(&self);
}

#[derive(new)]
pub struct Tools {
    document: &'static Document,
    views: &'static Views,
    interface: &'static Interface,
    messages: &'static Messages,
    all: Vec<&'static dyn Tool>,
    /// A press has not been released yet.
    #[new(default)]
    is_pressed: Local<Cell<bool>>,
}

impl Tools {
    pub(crate) fn start(&self) {
        self.views.start();
        self.all.iter().for_each(|tool| tool.start());
    }

    pub fn named(&self, name: &str) -> Option<ToolId> {
        self.all.iter().map(|tool| tool.id()).find(|id| id.0 == name)
    }

    fn in_hand(&self) -> Option<&'static dyn Tool> {
        self.all.iter().copied().find(|tool| self.interface.has_in_hand(tool.id()))
    }

    /// What the tool in hand has begun to place.
    pub fn placing(&self) -> Option<&'static dyn Placing> {
        self.in_hand().and_then(Tool::placing).filter(|placing| placing.is_begun())
    }

    /// The tool in hand, if Redo is its own. Steps that were undone after its first point come before that.
    pub fn redoing(&self) -> Option<&'static dyn Placing> {
        let has_no_step = || self.document.history.read().redo_label().is_none();
        self.placing().or_else(|| self.in_hand()?.placing().filter(|_| has_no_step()))
    }

    /// Hands what the pointer does on a view to the tool that it is meant for, or else to the view.
    pub fn hear(&self, view: usize, input: Input) {
        match input {
            Input::Press(_) => self.is_pressed.set(true),
            // The first finger of a pinch has pressed before the second came, and has meant nothing by it.
            Input::Pinch { .. } if self.is_pressed.replace(false) => {
                self.in_hand().and_then(Tool::placing).inspect(|placing| placing.cancel_press());
                self.document.history.write().take_back(self.document.gesture());
            }
            Input::Drag(_) | Input::Release(_) if !self.is_pressed.get() => return,
            Input::Release(_) => self.is_pressed.set(false),
            Input::Drag(_) | Input::DoubleClick(_) | Input::Pinch { .. } | Input::Scroll { .. } | Input::Hover(_) => {}
        }
        let Some(viewport) = self.views.viewport(view) else { return };
        let points = matches!(input, Input::Press(_) | Input::Drag(_) | Input::Hover(Some(_)));
        if (!points || viewport.view().shows_anything(&viewport)) && !self.offer(&viewport, input) {
            viewport.view().navigate(&viewport, input);
        }
    }

    /// Whether a tool has taken the input.
    fn offer(&self, viewport: &Viewport, input: Input) -> bool {
        let is_plain = viewport.on_path.as_ref().is_none_or(|it| it.settings.kind == PathViewKind::CrossSection);
        let suits = |tool: &&dyn Tool| is_plain || (viewport.flat().is_some() && tool.suits_curved_views());
        match input {
            Input::Press(drag) | Input::Drag(drag) | Input::Release(drag) | Input::DoubleClick(drag) => {
                let in_hand = self.in_hand().filter(|_| !drag.shift && !self.all.iter().any(|tool| tool.keeps(&drag)));
                let (tool, input) = match in_hand {
                    Some(tool) if !tool.drags_handles_in_hand() => (in_hand, input.without_handle()),
                    _ if drag.handle.is_some() => {
                        (self.all.iter().copied().find(|it| Some(it.id()) == drag.layer), input)
                    }
                    _ => (in_hand, input),
                };
                let Some(tool) = tool.filter(|_| drag.button == Button::Left) else { return false };
                if suits(&tool) {
                    return tool.hear(viewport, input);
                } else if matches!(input, Input::Press(_)) {
                    self.messages.note("This tool does not work in this view. Use it in a cross-section or a slice.");
                }
                true
            }
            Input::Hover(_) => {
                self.all.iter().copied().filter(suits).for_each(|tool| _ = tool.hear(viewport, input));
                false
            }
            Input::Pinch { .. } | Input::Scroll { .. } => false,
        }
    }
}
