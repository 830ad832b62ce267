//! A view's scale bar.

use leptos::prelude::*;
use tomolens_core::text::significant;
use tomolens_core::view::{Projection, round_length};

use crate::ui::binding::Bound;

/// Not for a view in perspective, which has another scale at each depth.
pub fn ruler(bound: Bound, projection: Memo<Projection>) -> impl IntoView {
    let scale = bound.memo(|series| series.length_scale());
    let per_px = move || projection.read().mm_per_px(Default::default()) * scale.get().factor().unwrap_or(1.0);
    let length = Memo::new(move |_| round_length((projection.read().size_px().x * 0.25).min(160.0) * per_px()));
    let unit = move || if scale.get().is_calibrated() { "mm" } else { bound.now().volume.info.length_unit() };
    view! {
        <span class="corner bottom-right ruler" style:width=move || format!("{:.1}px", length.get() / per_px())>
            {move || scale.get().is_calibrated().then(|| view! { <span>"calibrated"</span> })}
            {move || format!("{} {}", significant(length.get(), 2), unit())}
        </span>
    }
}
