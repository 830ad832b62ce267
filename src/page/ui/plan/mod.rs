//! Planning a needle or a resection: the panel, and the marks in the views.

mod figures;
mod needle;
mod panel;
mod resection;

pub use figures::summary;
use leptos::prelude::*;
pub use panel::panel;

use super::marks::marks;
use super::views::ViewLayer;

pub fn overlay(layer: ViewLayer) -> impl IntoView {
    let (tool, sight) = (layer.bound.app.plan_tool, layer.sight());
    let shown = layer.bound.memo(move |series| tool.marks(series, &sight.get()));
    marks(layer, &tool.list, shown, move || tool.in_hand().is_some())
}
