//! Following a vessel, an airway or a jaw: the panel, the plot of the lumen, and the marks in the views.

mod card;
mod panel;
mod plot;

use leptos::prelude::*;
pub use panel::panel;
pub use plot::chart;

use super::marks::marks;
use super::views::ViewLayer;

pub fn overlay(layer: ViewLayer) -> impl IntoView {
    let (app, size) = (layer.bound.app, Memo::new(move |_| layer.projection.read().size_px()));
    let shown = Memo::new(move |_| {
        app.views.viewport_at(layer.index, size.get()).map(|it| app.path_tool.marks(&it)).unwrap_or_default()
    });
    marks(layer, &app.paths.list, shown, move || app.path_tool.in_hand().is_some())
}
