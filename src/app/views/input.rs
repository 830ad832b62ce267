//! What mouse, pen, touch and trackpad do on one view.

use glam::DVec2;

use crate::tools::ToolId;

/// A pointer that has moved less than this has clicked.
pub const CLICK_PX: f64 = 4.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Button {
    #[default]
    Left,
    Middle,
    Right,
}

/// Positions are in CSS pixels from the view's top left corner.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Drag {
    pub start: DVec2,
    pub at: DVec2,
    /// Since the last event.
    pub by: DVec2,
    pub button: Button,
    pub shift: bool,
    pub control: bool,
    /// The number of the handle on which it began.
    pub handle: Option<usize>,
    /// The tool that has drawn that handle; `None` for the view's own.
    pub layer: Option<ToolId>,
}

impl Drag {
    pub fn is_click(&self) -> bool {
        self.at.distance(self.start) < CLICK_PX
    }

    /// The view's own handle on which it began.
    pub fn own_handle(&self) -> Option<usize> {
        self.handle.filter(|_| self.layer.is_none())
    }

    /// Dragging up zooms in.
    pub fn zoom_factor(&self) -> f64 {
        (-self.by.y / 150.0).exp()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Input {
    Press(Drag),
    Drag(Drag),
    Release(Drag),
    DoubleClick(Drag),
    /// Two fingers, or a trackpad's pinch.
    Pinch {
        at: DVec2,
        by: DVec2,
        factor: f64,
    },
    /// In notches of a mouse wheel, downwards; a trackpad gives fractions.
    Scroll {
        at: DVec2,
        notches: f64,
    },
    Hover(Option<DVec2>),
}

impl Input {
    /// As if it had begun on the bare image.
    pub fn without_handle(mut self) -> Self {
        if let Self::Press(drag) | Self::Drag(drag) | Self::Release(drag) | Self::DoubleClick(drag) = &mut self {
            (drag.handle, drag.layer) = (None, None);
        }
        self
    }
}
