//! What the tools and features draw over a view, and the surface that hands the pointer to the application.

use leptos::prelude::*;
use tomolens_app::tools::{AlignTool, BallTool, MeasureTool, PathTool, PlanTool, Sight};
use tomolens_core::view::Projection;

use super::cuts;
use crate::ui::binding::Bound;
use crate::ui::controls::on_input;
use crate::ui::{compare, measure, path, plan, segments, surfaces, synthetic, teaching};

/// One view as a layer over it sees it. The layer is SVG in the view's CSS pixels.
#[derive(Clone, Copy)]
pub struct ViewLayer {
    pub bound: Bound,
    pub index: usize,
    pub projection: Memo<Projection>,
}

impl ViewLayer {
    pub fn sight(self) -> Memo<Sight> {
        self.bound
            .memo(move |series| Sight::of(series, self.bound.app.document.kind_of(self.index), self.projection.get()))
    }
}

/// With the layers of all tools.
#[component]
pub fn Surface(
    layer: ViewLayer,
    #[prop(optional)] orbits: bool,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    view! {
        <BareSurface layer orbits>
            {children.map(|children| children())}
            {cuts::overlay(layer)}
            <g data-layer=AlignTool::ID.0>{compare::overlay(layer)}</g>
            <g>{surfaces::overlay(layer)}</g>
            <g>{teaching::overlay(layer)}</g>
            <g data-layer=BallTool::ID.0>{synthetic::overlay(layer)}</g>
            <g>{segments::overlay(layer)}</g>
            <g data-layer=PathTool::ID.0>{path::overlay(layer)}</g>
            <g data-layer=PlanTool::ID.0>{plan::overlay(layer)}</g>
            <g data-layer=MeasureTool::ID.0>{measure::overlay(layer)}</g>
        </BareSurface>
    }
}

/// A press on an element with `data-handle` goes to the tool that the `data-layer` around it names.
#[component]
pub fn BareSurface(layer: ViewLayer, #[prop(optional)] orbits: bool, children: Children) -> impl IntoView {
    let (app, node) = (layer.bound.app, NodeRef::new());
    on_input(node, move |input| app.tools.hear(layer.index, input));
    on_cleanup(move || app.views.leave(layer.index));
    view! {
        <div class="surface" node_ref=node data-tool=move || app.interface.tool.get().0 data-orbits=orbits>
            <svg class="overlay" aria-hidden="true">
                {children()}
            </svg>
        </div>
    }
}
