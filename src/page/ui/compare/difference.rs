//! One series or phase less another.

use leptos::prelude::*;
use tomolens_app::features::{Comparing, Term};
use tomolens_app::library::OpenSeries;

use crate::ui::binding::Bound;
use crate::ui::controls::Select;

/// The two may be the same.
pub fn section(own: Bound, other: Bound) -> impl IntoView {
    let app = own.app;
    let is_one_series = own.now().id == other.now().id;
    let terms_of = |OpenSeries { id, volume, .. }| {
        let title = if is_one_series {
            String::new()
        } else {
            app.library.names.of(id).abridged(app.patients.differ(own.now().id, other.now().id))
        };
        (0..volume.phase_count()).map(move |phase| {
            let label = volume.info.phase_labels.get(phase).map(|label| format!(" ({label})")).unwrap_or_default();
            let phase_name =
                if volume.phase_count() > 1 { format!("Phase {}{label} ", phase + 1) } else { String::new() };
            ((id, phase), format!("{phase_name}{title}"))
        })
    };
    let options: Vec<(Term, String)> =
        [own.now(), other.now()].into_iter().take(if is_one_series { 1 } else { 2 }).flat_map(terms_of).collect();
    let terms = Comparing::likely_terms(&own.now(), &other.now()).map(RwSignal::new);
    let subtract = move |_| app.comparing.subtract(terms.map(|term| term.get_untracked()));
    view! {
        <div class="unboxed" data-setting=if is_one_series { "Two phases" } else { "Terms of the difference" }>
            <Select
                label="From"
                tip="Usually the images after contrast"
                value=terms[0].into()
                options=options.clone()
            />
            <Select label="Take away" tip="Usually the images before contrast" value=terms[1].into() options />
            <button
                type="button"
                data-command=if is_one_series { "subtract-phases" } else { "subtract" }
                title="Makes a new series, which every tool accepts"
                disabled=move || terms[0].get() == terms[1].get()
                on:click=subtract
            >
                "Subtract"
            </button>
        </div>
    }
}
