//! The swipe's divider in a fused slice.

use leptos::prelude::*;
use tomolens_core::view::Pattern;

use crate::ui::views::ViewLayer;

pub fn overlay(ViewLayer { bound, projection, .. }: ViewLayer) -> impl IntoView {
    let divider = bound.memo(move |series| {
        let (slices, size) = (series.look.fusion?.slices, projection.get().slice()?.size_px);
        (slices.pattern == Pattern::Swipe).then(|| format!("M{:.1} 0V{}", f64::from(slices.divider) * size.x, size.y))
    });
    view! {
        <path class="divider" d=divider />
        <path class="divider-grip" data-handle="0" d=divider />
    }
}
