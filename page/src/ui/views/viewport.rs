//! The layers that tools draw over a view, and the way in which pointer input reaches them.

use std::rc::Rc;

use glam::{DVec2, DVec3};
use leptos::prelude::*;

use crate::ui::binding::Bound;
use crate::ui::controls::{Button, Input};
use crate::ui::state::{Tool, Ui};
use crate::ui::{compare, design, measure, plan, segments, surfaces, teaching, ui};
use crate::view::Projection;
use crate::workspace::ViewKind;

type Handler = (Tool, Rc<dyn Fn(Input) -> bool>);

/// One view, slice or 3D, as a tool's layer sees it. The layer is SVG in the view's CSS pixels.
#[derive(Clone, Copy)]
pub struct Viewport {
    pub bound: Bound,
    pub index: usize,
    pub projection: Memo<Projection>,
    ui: Ui,
    tool: Tool,
    handlers: StoredValue<Vec<Handler>, LocalStorage>,
}

impl Viewport {
    pub(super) fn new(bound: Bound, index: usize, projection: Memo<Projection>) -> Self {
        Self { bound, index, projection, ui: ui(), tool: Tool::Window, handlers: StoredValue::new_local(Vec::new()) }
    }

    /// From the bottom up.
    pub(super) fn layers(self) -> impl IntoView {
        let of = |tool| Self { tool, ..self };
        let layer = |tool: Tool, content: AnyView| view! { <g data-layer=tool as usize>{content}</g> };
        [
            layer(Tool::Align, compare::overlay(of(Tool::Align)).into_any()),
            layer(Tool::Surface, surfaces::overlay(of(Tool::Surface)).into_any()),
            layer(Tool::Teaching, teaching::overlay(of(Tool::Teaching)).into_any()),
            layer(Tool::Design, design::overlay(of(Tool::Design)).into_any()),
            layer(Tool::Segment, segments::overlay(of(Tool::Segment)).into_any()),
            layer(Tool::Plan, plan::overlay(of(Tool::Plan)).into_any()),
            layer(Tool::Measure, measure::overlay(of(Tool::Measure)).into_any()),
        ]
    }

    /// The layer hears every hover; and of the left button, what begins on one of its `data-handle` elements or,
    /// without Shift, while its tool is in hand. Where the handler answers `false`, the view does what it usually does.
    pub fn on_input(self, handler: impl Fn(Input) -> bool + 'static) {
        self.handlers.write_value().push((self.tool, Rc::new(handler)));
    }

    /// Whether a layer has taken the input.
    pub(super) fn offer(self, input: Input) -> bool {
        let handlers = self.handlers.try_get_value().unwrap_or_default();
        match input {
            Input::Press(drag) | Input::Drag(drag) | Input::Release(drag) | Input::DoubleClick(drag) => {
                let in_hand = (!drag.shift).then(|| self.ui.tool.get_untracked() as usize);
                let meant = if drag.handle.is_some() { drag.layer } else { in_hand };
                drag.button == Button::Left
                    && handlers.iter().any(|(tool, handler)| Some(*tool as usize) == meant && handler(input))
            }
            Input::Hover(_) => {
                handlers.iter().for_each(|(_, handler)| _ = handler(input));
                false
            }
            Input::Pinch { .. } | Input::Scroll { .. } => false,
        }
    }

    /// The patient point under a pixel: in a slice on its plane, in 3D on the visible surface.
    pub async fn point_at(self, px: DVec2) -> Option<DVec3> {
        let (session, projection) = (self.bound.session, self.projection.try_get_untracked()?);
        match untrack(|| session.with(|workspace| workspace.view(self.index).kind)) {
            ViewKind::Space(camera) => session.pick(&self.bound.now(), &camera, projection.size_px(), px).await,
            ViewKind::Slice(_) => Some(projection.slice()?.patient_from_px(px)),
        }
    }
}
