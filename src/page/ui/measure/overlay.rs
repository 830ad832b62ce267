//! Measurements in one view.

use leptos::prelude::*;
use tomolens_app::views::Viewport;

use crate::ui::marks::marks;
use crate::ui::views::ViewLayer;

pub fn overlay(layer: ViewLayer) -> impl IntoView {
    let (tool, sight, series) = (layer.bound.app.measure_tool, layer.sight(), layer.bound.now().id);
    let traced = move || {
        let (point, sight) = (tool.traced.get()?, sight.get());
        let is_seen = tool.list.selected_of(series).is_some() && sight.band.is_none_or(|band| band.contains(point));
        let px = sight.projection.px(point).filter(|_| is_seen)?;
        Some(view! { <circle class="traced" r="5" cx=px.x cy=px.y /> })
    };
    let shown = layer.bound.memo(move |series| tool.marks(series, &sight.get()));
    view! {
        {marks(layer, &tool.list, shown, move || tool.sketch.draft.read().is_some())}
        {traced}
    }
}

/// In a curved view they cannot be dragged.
pub fn curved_overlay(layer: ViewLayer, viewport: Memo<Viewport>) -> impl IntoView {
    let tool = layer.bound.app.measure_tool;
    marks(layer, &tool.list, Memo::new(move |_| tool.curved_marks(&viewport.read())), || true)
}
