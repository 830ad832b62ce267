//! Reading the documents that came with the images.

use tomolens_formats::import::RecordKind;

use super::{Action, action, action_on, focused};
use crate::App;

pub(super) fn actions() -> Vec<Action> {
    let chosen = |app: &'static App| app.records.chosen();
    let pdf = move |app: &'static App| {
        chosen(app).filter(|it| matches!(it.kind, RecordKind::Pdf(_)) && !app.records.are_withheld())
    };
    vec![
        action_on(pdf, "open-pdf", "Open the PDF in a new tab", |app, pdf| app.records.hand_over_pdf(&pdf, false)),
        action_on(pdf, "save-pdf", "Save the PDF", |app, pdf| app.records.hand_over_pdf(&pdf, true)),
        action_on(chosen, "put-document-away", "Put the document away", |app, _| app.records.read(None))
            .also("hide report"),
        action_on(chosen, "close-document", "Close the document", |app, it| app.records.close(&it))
            .also("remove report"),
    ]
}

/// One for each listed document. They are numbered in the order of the list.
pub(super) fn listed(app: &'static App) -> Vec<Action> {
    let actions = app.records.listed().into_iter().enumerate().map(|(place, record)| {
        let (id, title) = (format!("document-{}", place + 1), app.records.title_of(&record));
        if record.presentation().is_none() {
            let read = move |app: &'static App| app.records.read(Some(&record));
            return action(id, format!("Read: {title}"), read).also("report pdf key images findings");
        }
        let apply = move |app: &'static App| {
            let mut all = focused(app).into_iter().chain(app.library.open_series());
            match all.find(|series| app.records.offered_with(series.id).contains(&record)) {
                Some(series) => app.presenting.toggle(&record, series.id),
                None => app.records.read(Some(&record)),
            }
        };
        action(id, format!("Presentation state: {title}"), apply).also("annotations gsps")
    });
    actions.collect()
}
