//! The findings form of a blinded reading, under the series list.

use leptos::prelude::*;

use super::binding::Binding;
use super::controls::{IconButton, Segmented, Symbol};
use super::measure::download_csv;
use super::session;
use crate::anonymous::{answers_csv, key_csv};
use crate::web::Session;
use crate::workspace::Command;
use crate::workspace::blinding::{Answer, BEST_RATING, Change};

#[component]
pub fn BlindedForm() -> impl IntoView {
    let session = session();
    let place = Memo::new(move |_| {
        session.with(|workspace| Some((workspace.blinding.current?, workspace.blinding.cases.len())))
    });
    move || place.get().map(|(index, count)| untrack(|| form(session, index, count)))
}

fn form(session: Session, index: usize, count: usize) -> impl IntoView {
    let answer = Binding::new(
        move || {
            session
                .with(|workspace| workspace.blinding.cases.get(index).map(|case| case.answer.clone()))
                .unwrap_or_default()
        },
        move |answer: Answer| session.send(Command::Blinding(Change::Answer(index, answer))),
    );
    let finding = answer.part(|answer| &mut answer.finding);
    let rating = move |label: &'static str, ends: &'static str, field: fn(&mut Answer) -> &mut Option<u8>| {
        let options: Vec<_> = (1..=BEST_RATING).map(|rating| (Some(rating), rating.to_string())).collect();
        view! { <h3>{label}<span>{ends}</span></h3><Segmented label value=answer.part(field) options /> }
    };
    view! {
        <section class="blinded" aria-label="Blinded reading">
            <header>
                <IconButton symbol=Symbol::EARLIER label="Previous case" disabled=index == 0 on_click=move |_| session.go_to_case(index.checked_sub(1)) />
                <h2>{format!("Case {} of {count}", index + 1)}</h2>
                <IconButton symbol=Symbol::LATER label="Next case" disabled=index + 1 == count on_click=move |_| session.go_to_case(Some(index + 1)) />
            </header>
            {rating("Image quality", "5 is best", |answer| &mut answer.quality)}
            <h3>"Finding"</h3>
            <textarea aria-label="Finding" rows="3" prop:value=move || finding.get() on:change=move |event| finding.set(event_target_value(&event)) />
            {rating("Confidence", "5 is certain", |answer| &mut answer.confidence)}
            <div class="pair">
                <button type="button" on:click=move |_| save_answers(session)>"Save answers"</button>
                <button type="button" title="Shows the names again. The Privacy menu then has the key" on:click=move |_| session.go_to_case(None)>"End"</button>
            </div>
        </section>
    }
}

pub fn save_answers(session: Session) {
    let csv = session.with(|workspace| answers_csv(&workspace.blinding.cases));
    download_csv(session, "Blinded reading answers.csv".into(), async { csv });
}

/// The one file that names the patients in any mode.
pub fn save_key(session: Session) {
    let info_of = |id| Some(session.series(id)?.facts()?.0.clone());
    let csv = session.with(|workspace| key_csv(&workspace.blinding.cases, info_of));
    download_csv(session, "Blinded reading key.csv".into(), async { csv });
}
