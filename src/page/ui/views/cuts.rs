//! The crop box and the clip plane as outlines with handles, in slices and in 3D alike.

use leptos::prelude::*;
use tomolens_app::views::{CLIP_SHIFT, CLIP_TURN, CutOutlines};

use super::{ViewLayer, path_of};

pub fn overlay(ViewLayer { bound, projection, .. }: ViewLayer) -> impl IntoView {
    let drawing = bound.memo(move |series| {
        let is_shown = bound.app.interface.shows_cut_handles.get() && series.look.rendering.is_cut();
        if is_shown { CutOutlines::of(series, &projection.get()) } else { CutOutlines::default() }
    });
    let handle = move |handle: usize| {
        let at = Memo::new(move |_| drawing.read().handles[handle]);
        view! {
            <Show when=move || at.read().is_some()>
                <circle
                    class=if handle < CLIP_SHIFT { "handle crop" } else { "handle clip" }
                    r=if handle == CLIP_TURN { 4.5 } else { 6.0 }
                    data-handle=handle
                    cx=move || at.get().map(|at| at.x)
                    cy=move || at.get().map(|at| at.y)
                />
            </Show>
        }
    };
    view! {
        <path class="outline crop" d=move || path_of(drawing.get().crop) />
        <path class="outline clip" d=move || path_of(drawing.get().clip) />
        {[0, 1, 2, 3, 4, 5, CLIP_TURN, CLIP_SHIFT].map(handle)}
    }
}
