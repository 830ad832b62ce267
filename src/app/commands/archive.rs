//! The archive: its study list, what still waits in it, and storing.

use tomolens_core::text::counted;
use tomolens_formats::dicomweb::{Series, Study};

use super::{Action, action, action_on, focused};
use crate::App;
use crate::archive::{KnownStudy, Origin};
use crate::interface::DialogKind;
use crate::library::{OpenSeries, joined};
use crate::reactive::*;
use crate::sources::Wanted;

pub(super) fn actions() -> Vec<Action> {
    let storable = |app: &'static App| focused(app).filter(|series| app.storing.takes_work_on(series));
    let segmented = move |app: &'static App| storable(app).filter(|series| app.segments.has_anatomy(series.id));
    vec![
        action("open-archive", "Open a study from the archive", |app| app.interface.open_dialog(DialogKind::StudyList))
            .when(|app| app.archives.named.read().is_some() && !app.redaction.is_blinded())
            .also("pacs dicomweb search patient list"),
        action_on(segmented, "store-segments", "Store the segments in the archive", |app, it| {
            app.storing.ask_for_segments(it)
        })
        .also("pacs send upload seg"),
        action_on(
            |app| app.storing.report_series(),
            "store-report",
            "Store the report in the archive",
            |app, it| app.storing.ask_for_report(it),
        )
        .also("pacs send upload"),
        action_on(storable, "store-view", "Store a picture of the view in the archive", |app, it| {
            app.storing.ask_for_picture(it)
        })
        .also("pacs send upload capture"),
    ]
}

/// A series of an open study, or another study of its patient, that is still in the archive.
#[derive(Clone)]
pub struct Offer {
    /// What it is listed under.
    pub heading: String,
    pub label: String,
    pub detail: String,
    pub action: Action,
}

/// In anonymous mode they have no description and no date.
pub fn offers(app: &'static App) -> Vec<Offer> {
    let (is_anonymous, mut offers) = (app.redaction.is_on(), Vec::new());
    let shown = |text: &String| if is_anonymous { String::new() } else { text.clone() };
    let mut add = |heading: String, label: String, detail: String, run: Box<dyn Fn(&'static App) + Send + Sync>| {
        let action = action(format!("fetch-{}", offers.len() + 1), format!("Fetch from the archive: {label}"), run);
        offers.push(Offer { heading, label, detail, action });
    };
    let waiting = if app.redaction.is_blinded() { Vec::new() } else { app.archives.waiting() };
    for (own, KnownStudy { origin, series, others, .. }) in waiting {
        let name = app.library.names.of(own.id);
        for Series { uid, number, modality, description, instance_count } in series {
            let detail = joined([
                &*number.filter(|_| !is_anonymous).map(|it| format!("No. {it}")).unwrap_or_default(),
                &instance_count.map(|count| counted(count, "file")).unwrap_or_default(),
            ]);
            let origin = origin.clone();
            let run = move |app: &'static App| app.opening.start_study(origin.clone(), Wanted::Uid(uid.clone()), || ());
            add(
                joined([&*name.patient, &name.study]),
                joined([&*modality, &shown(&description)]),
                detail,
                Box::new(run),
            );
        }
        for Study { uid, date, description, modalities, .. } in others {
            let (origin, own) = (Origin { study: uid, ..origin.clone() }, own.clone());
            let label =
                format!("Compare with {}", if is_anonymous || date.is_empty() { "another study" } else { &date });
            let detail = joined([&*modalities.join(", "), &shown(&description)]);
            add(name.patient.clone(), label, detail, Box::new(move |app| compare(app, origin.clone(), &own)));
        }
    }
    offers
}

fn compare(app: &'static App, origin: Origin, own: &OpenSeries) {
    let is_of_study = |it: &OpenSeries| it.volume.info.identity.is_of_same_study(&own.volume.info.identity);
    let own = app.library.focused().filter(is_of_study).unwrap_or_else(|| own.clone());
    let (id, info, study) = (own.id, &own.volume.info, origin.study.clone());
    app.opening.start_study(origin, Wanted::Like(info.modality.clone(), info.description.clone()), move || {
        let other = app.library.focused().filter(|it| it.volume.info.identity.study_uid == study);
        app.library.get(id).zip(other).into_iter().for_each(|pair| app.hanging.compare(pair.into()));
    });
}

pub(super) fn offered(app: &'static App) -> Vec<Action> {
    offers(app).into_iter().map(|offer| offer.action).collect()
}
