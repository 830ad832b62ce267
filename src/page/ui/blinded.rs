//! The findings form of a blinded reading, under the series list.

use leptos::prelude::*;
use tomolens_app::App;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::blinding::{Answer, BEST_RATING, Change};

use super::app;
use super::binding::Binding;
use super::controls::{Segmented, Symbol, TextArea};
use crate::ui::controls::{CommandButton, CommandIcon};

#[component]
pub fn BlindedForm() -> impl IntoView {
    let app = app();
    let place = Memo::new(move |_| {
        app.document.with(|workspace| Some((workspace.blinding.current?, workspace.blinding.cases.len())))
    });
    // Keyed, so that no field serves the next case.
    view! { <For each=move || place.get() key=|place| *place children=move |(index, count)| form(app, index, count) /> }
}

fn form(app: &'static App, index: usize, count: usize) -> impl IntoView {
    let answer = Binding::new(
        move || {
            app.document
                .with(|workspace| workspace.blinding.cases.get(index).map(|case| case.answer.clone()))
                .unwrap_or_default()
        },
        move |answer: Answer| app.document.send(Command::Blinding(Change::Answer(index, answer))),
    );

    let rating = move |label: &'static str, ends: &'static str, field: fn(&mut Answer) -> &mut Option<u8>| {
        let options: Vec<_> = (1..=BEST_RATING).map(|rating| (Some(rating), rating.to_string())).collect();
        view! {
            <h3>{label}<span>{ends}</span></h3>
            <Segmented label value=answer.part(field) options />
        }
    };
    view! {
        <section class="blinded" aria-label="Blinded reading">
            <header>
                <CommandIcon command="previous-case" symbol=Symbol::EARLIER label="Previous case" />
                <h2>{format!("Case {} of {count}", index + 1)}</h2>
                <CommandIcon command="next-case" symbol=Symbol::LATER label="Next case" />
            </header>
            {rating("Image quality", "5 is best", |answer| &mut answer.quality)}
            <h3>"Finding"</h3>
            <TextArea
                label="Finding"
                text=move |_| answer.get().finding
                command=move |finding| Command::Blinding(
                    Change::Answer(
                        index,
                        Answer {
                            finding,
                            ..answer.current().unwrap_or_default()
                        },
                    ),
                )
            />
            {rating("Confidence", "5 is certain", |answer| &mut answer.confidence)}
            <div class="pair">
                <CommandButton command="save-reading-answers">"Save answers"</CommandButton>
                <CommandButton command="end-reading" tip="Shows the names again. The Privacy menu then has the key">
                    "End"
                </CommandButton>
            </div>
        </section>
    }
}
