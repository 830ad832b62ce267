//! The report: a page that is filled in on screen, and printed.

use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use web_sys::{Blob, Url};

use super::binding::Binding;
use super::controls::{Dialog, Icon, IconButton, Symbol};
use super::{measure, plan, session, ui};
use crate::web::Destination;
use crate::workspace::Command;
use crate::workspace::report::{Change, Figure, Report};

const TITLE: &str = "Report";

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let (session, screen) = (session(), ui().screen);
    let add_view = move |_| session.capture(screen.get_value(), session.focused_view(), Destination::Report);
    view! {
        <Dialog title="Report" wide=true on_close=close>
            <div class="scroll">{page(true)}</div>
            <div class="actions">
                <span class="figures">"Any view's own menu adds it here."</span>
                <button type="button" on:click=add_view><Icon symbol=Symbol::PLUS />"Add the current view"</button>
                <button type="button" class="primary" on:click=|_| _ = window().print()>"Print or save as PDF"</button>
            </div>
        </Dialog>
        // A dialog neither flows over several sheets, nor do its fields grow on paper.
        <div class="printed">{page(false)}</div>
    }
}

fn text(
    read: impl Fn(&Report) -> String + Send + Sync + 'static,
    change: impl Fn(String) -> Change + Send + Sync + 'static,
) -> Binding<String> {
    let session = session();
    Binding::new(
        move || session.with(|workspace| read(&workspace.report)),
        move |text| session.send(Command::Report(change(text))),
    )
}

fn field(label: &'static str, placeholder: &'static str, text: Binding<String>, is_editable: bool) -> impl IntoView {
    if !is_editable {
        return view! { <p>{move || text.get()}</p> }.into_any();
    }
    view! { <textarea aria-label=label placeholder=placeholder prop:value=move || text.get() on:change=move |event| text.set(event_target_value(&event)) /> }
        .into_any()
}

fn page(is_editable: bool) -> impl IntoView {
    let session = session();
    let title =
        text(|report| Some(report.title.clone()).filter(|it| !it.is_empty()).unwrap_or(TITLE.into()), Change::Title);
    let figures = Memo::new(move |_| session.with(|workspace| workspace.report.figures.clone()));
    view! {
        <article class="report">
            <h1 class="title">{field("Title", TITLE, title, is_editable)}</h1>
            {studies()}
            <h3>"Findings"</h3>
            <div class="findings">{field("Findings", "What you saw, in your own words", text(|report| report.findings.clone(), Change::Findings), is_editable)}</div>
            <div class="pictures">
                <For each=move || figures.get() key=|figure| figure.id children=move |shown| figure(shown, is_editable) />
            </div>
            <Show when=move || session.with(|workspace| workspace.measurements != Default::default())>
                <h3>"Measurements"</h3>
                {measure::table()}
            </Show>
            {plan::summary()}
            <footer>"Made with Tomolens, which is not a medical device."</footer>
        </article>
    }
}

/// Each study that the workspace uses, so that a second patient's images never pass as the first one's.
fn studies() -> impl IntoView {
    let session = session();
    let rows = Memo::new(move |_| {
        let mut rows: Vec<([String; 3], Vec<String>)> = Vec::new();
        for subject in
            session.with(|workspace| workspace.used_series()).into_iter().filter_map(|id| session.subject(id))
        {
            let who = &session.shown_info(subject.id, &subject.volume.info).identity;
            let joined = |parts: [&str; 2]| Vec::from_iter(parts.into_iter().filter(|it| !it.is_empty())).join(" · ");
            let id = if who.patient_id == who.patient_name { "" } else { &who.patient_id };
            let study = [
                joined([&who.patient_name, id]),
                joined([&who.study_date, &who.study_description]),
                who.study_uid.clone(),
            ];
            match rows.iter_mut().find(|(known, _)| *known == study) {
                Some((_, series)) => series.push(session.title_of(subject.id)),
                None => rows.push((study, vec![session.title_of(subject.id)])),
            }
        }
        rows
    });
    let study = |([patient, study, _], series): ([String; 3], Vec<String>)| {
        let facts = [("Patient", patient), ("Study", study), ("Series", series.join(", "))].into_iter();
        let facts =
            facts.filter(|(_, value)| !value.is_empty()).map(|(name, value)| view! { <dt>{name}</dt><dd>{value}</dd> });
        view! { <dl>{facts.collect_view()}</dl> }
    };
    move || rows.get().into_iter().map(study).collect_view()
}

fn figure(Figure { id, png, .. }: Figure, is_editable: bool) -> impl IntoView {
    let session = session();
    let blob = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(&png[..])));
    let url = blob.and_then(|blob| Url::create_object_url_with_blob(&blob)).unwrap_or_default();
    let source = url.clone();
    on_cleanup(move || _ = Url::revoke_object_url(&url));
    let caption = text(
        move |report| report.figures.iter().find(|it| it.id == id).map(|it| it.caption.clone()).unwrap_or_default(),
        move |caption| Change::Caption(id, caption),
    );
    let send = move |change: fn(u32) -> Change| move |_| session.send(Command::Report(change(id)));
    view! {
        <figure>
            <img src=source alt=move || caption.get() />
            <figcaption>{field("Caption", "Caption", caption, is_editable)}</figcaption>
            {is_editable.then(|| view! {
                <span class="figure-tools">
                    <IconButton symbol=Symbol::EARLIER label="Move the picture forward" on_click=send(Change::Advance) />
                    <IconButton symbol=Symbol::TRASH label="Remove the picture" on_click=send(Change::Remove) />
                </span>
            })}
        </figure>
    }
}
