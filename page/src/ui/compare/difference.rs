//! One series or phase less another.

use leptos::prelude::*;

use crate::ui::binding::Bound;
use crate::ui::controls::Select;
use crate::web::Subject;

/// A series' place among the two, and its phase.
type Term = (usize, usize);

/// The two may be the same.
pub fn section(own: Bound, other: Bound) -> impl IntoView {
    let (session, subjects) = (own.session, move || [own.now(), other.now()]);
    let is_one_series = own.now().id == other.now().id;
    let terms_of = |(place, Subject { id, volume, .. }): (usize, Subject)| {
        let title = if is_one_series { String::new() } else { session.title_of(id) };
        (0..volume.phase_count()).map(move |phase| {
            let label = volume.info.phase_labels.get(phase).map(|label| format!(" ({label})")).unwrap_or_default();
            let phase_name =
                if volume.phase_count() > 1 { format!("Phase {}{label} ", phase + 1) } else { String::new() };
            ((place, phase), format!("{phase_name}{title}"))
        })
    };
    let options: Vec<(Term, String)> =
        subjects().into_iter().take(if is_one_series { 1 } else { 2 }).enumerate().flat_map(terms_of).collect();
    // After contrast less before, if the phases run in time.
    let [own_phase, other_phase] = subjects().map(|subject| subject.look.phase);
    let first = if is_one_series { [(0, own_phase.max(1)), (0, 0)] } else { [(0, own_phase), (1, other_phase)] };
    let terms = first.map(RwSignal::new);
    let subtract = move |_| {
        let terms = terms.map(|term| term.get_untracked());
        session.subtract(terms.map(|(place, _)| subjects()[place].clone()), terms.map(|(_, phase)| phase));
    };
    view! {
        <Select label="From" tip="Usually the images after contrast" value=terms[0].into() options=options.clone() />
        <Select label="Take away" tip="Usually the images before contrast" value=terms[1].into() options />
        <button type="button" title="Makes a new series, which every tool accepts" disabled=move || terms[0].get() == terms[1].get() on:click=subtract>
            "Subtract"
        </button>
    }
}
