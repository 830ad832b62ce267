//! The report: a page that is filled in on screen, and printed.

use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use tomolens_app::library::joined;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::report::{Change, Figure, Report};
use web_sys::{Blob, Url};

use super::controls::{Dialog, IconButton, Symbol, TextArea};
use super::{app, measure, plan};
use crate::ui::controls::CommandButton;

const TITLE: &str = "Report";

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let is_redacted =
        || app().redaction.is_on() && !app().redaction.is_blinded() && app().redaction.withheld_count() > 0;
    view! {
        <Dialog title="Report" wide=true on_close=close>
            <Show when=is_redacted>
                <p class="explanation">
                    "Anonymous mode leaves out your texts and earlier pictures. "
                    <CommandButton command="choose-what-leaves">"Choose what stays…"</CommandButton>
                </p>
            </Show>
            <Show when=|| app().redaction.is_blinded()>
                <p class="explanation">"During a blinded reading, type your findings under the series list."</p>
            </Show>
            <div class="scroll">{sheet(true)}</div>
            <div class="actions">
                <span class="figures">"Any view's own menu adds it here."</span>
                <CommandButton command="add-view-to-report" symbol=Symbol::PLUS>
                    "Add the current view"
                </CommandButton>
                <button type="button" class="primary" on:click=|_| print()>
                    "Print or save as PDF"
                </button>
            </div>
        </Dialog>
        // A dialog neither flows over several sheets, nor do its fields grow on paper.
        <div class="printed">{sheet(false)}</div>
    }
}

fn print() {
    // A question has to leave the page before that is printed.
    app().patients.ask_to_print(|| request_animation_frame(|| _ = window().print()));
}

/// Anonymous mode withholds the text, except while the user is editing it.
fn field(
    (label, placeholder): (&'static str, &'static str),
    read: impl Fn(&Report) -> String + Copy + Send + Sync + 'static,
    change: impl Fn(String) -> Change + 'static,
    is_editable: bool,
) -> impl IntoView {
    let document = app().document;
    let text = move |is_edited: bool| match is_edited {
        true => document.with_original(|workspace| read(&workspace.report)),
        false => document.with(|workspace| read(&workspace.report)),
    };
    // In a blinded reading, the text may be about any case.
    if !is_editable || app().redaction.is_blinded() {
        return view! { <p>{move || text(false)}</p> }.into_any();
    }
    let withheld = "Left out in anonymous mode. Click to see and edit it";
    let placeholder =
        Signal::derive(move || String::from(if text(true) == text(false) { placeholder } else { withheld }));
    view! { <TextArea label placeholder text command=move |text| Command::Report(change(text)) /> }.into_any()
}

fn sheet(is_editable: bool) -> impl IntoView {
    let app = app();
    let title = move |report: &Report| {
        if report.title.is_empty() && (!is_editable || app.redaction.is_blinded()) {
            TITLE.into()
        } else {
            report.title.clone()
        }
    };
    let figures = Memo::new(move |_| {
        let figures = app.document.with(|workspace| workspace.report.figures.clone());
        Vec::from_iter(figures.into_iter().filter(|figure| is_editable || !figure.png.is_empty()))
    });
    let warning = |text| {
        view! {
            <p class="warning" role="alert">
                {text}
            </p>
        }
    };
    let warnings = move || app.patients.report_warnings().into_iter().map(warning).collect_view();
    view! {
        <article class="report">
            <h1 class="title">{field(("Title", TITLE), title, Change::Title, is_editable)}</h1>
            {warnings}
            {studies()}
            <h3>"Findings"</h3>
            <div class="findings">
                {field(
                    ("Findings", "What you saw, in your own words"),
                    |report| report.findings.clone(),
                    Change::Findings,
                    is_editable,
                )}
            </div>
            <div class="pictures">
                <For
                    each=move || figures.get()
                    key=|figure| (figure.id, figure.png.as_ptr() as usize, figure.png.len())
                    children=move |shown| figure(shown, is_editable)
                />
            </div>
            <Show when=move || app.document.with(|workspace| workspace.measurements != Default::default())>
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
    let app = app();
    let rows = Memo::new(move |_| {
        let mut rows: Vec<([String; 3], Vec<String>)> = Vec::new();
        let mut used = Vec::from_iter(app.document.with(|workspace| workspace.used_series()));
        used.sort_by_key(|&id| app.library.names.of(id).place);
        for open in used.into_iter().filter_map(|id| app.library.get(id)) {
            let who = &app.redaction.shown_info(open.id, &open.volume.info).identity;

            let id = if who.patient_id == who.patient_name { "" } else { &who.patient_id };
            let study = [
                joined([&*who.patient_name, id]),
                joined([&*who.study_date, &who.study_description]),
                who.study_uid.clone(),
            ];
            match rows.iter_mut().find(|(known, _)| *known == study) {
                Some((_, series)) => series.push(app.library.title_of(open.id)),
                None => rows.push((study, vec![app.library.title_of(open.id)])),
            }
        }
        rows
    });
    let study = |([patient, study, _], series): ([String; 3], Vec<String>)| {
        let facts = [("Patient", patient), ("Study", study), ("Series", series.join(", "))].into_iter();
        let facts = facts.filter(|(_, value)| !value.is_empty()).map(|(name, value)| {
            view! {
                <dt>{name}</dt>
                <dd>{value}</dd>
            }
        });
        view! { <dl>{facts.collect_view()}</dl> }
    };
    move || rows.get().into_iter().map(study).collect_view()
}

/// It holds for as long as the component lives.
pub fn address_of(png: &[u8]) -> String {
    let blob = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(png)));
    let address = blob.and_then(|blob| Url::create_object_url_with_blob(&blob)).unwrap_or_default();
    let revoked = address.clone();
    on_cleanup(move || _ = Url::revoke_object_url(&revoked));
    address
}

fn figure(shown: Figure, is_editable: bool) -> impl IntoView {
    let (app, id) = (app(), shown.id);
    let (address, is_withheld) = (address_of(&shown.png), shown.png.is_empty());
    let caption = move |report: &Report| {
        report.figures.iter().find(|it| it.id == id).map(|it| it.caption.clone()).unwrap_or_default()
    };
    let source = Memo::new(move |_| app.pictures.source_of(&shown));
    let alt =
        move || Some(app.document.with(|it| caption(&it.report))).filter(|it| !it.is_empty()).unwrap_or(source.get());
    let is_outdated = move || app.document.with(|it| it.report.views.get(&id).is_some_and(|view| view.is_outdated));
    let picture = match is_withheld {
        true => {
            view! { <p class="withheld">"Left out in anonymous mode, as its labels may hold names."</p> }.into_any()
        }
        false => view! { <img src=address alt=alt /> }.into_any(),
    };
    view! {
        <figure>
            {picture} <figcaption>
                <p class="source">{source}</p>
                <Show when=is_outdated>
                    <p class="warning">"The work on these images has changed since this picture was drawn."</p>
                </Show>
                {field(("Caption", "Caption"), caption, move |caption| Change::Caption(id, caption), is_editable)}
            </figcaption> {is_editable.then(|| figure_tools(id))}
        </figure>
    }
}

fn figure_tools(id: u32) -> impl IntoView {
    let app = app();
    let send = move |change: fn(u32) -> Change| move |_| app.document.send(Command::Report(change(id)));
    let has_no_view = Signal::derive(move || app.document.with(|it| !it.report.views.contains_key(&id)));
    view! {
        <span class="figure-tools">
            <IconButton
                command="redraw-report-pictures"
                symbol=Symbol::RESET
                label="Draw the picture anew"
                disabled=has_no_view
                on_click=move |_| app.pictures.redraw_figures(vec![id])
            />
            <IconButton symbol=Symbol::EARLIER label="Move the picture forward" on_click=send(Change::Advance) />
            <IconButton symbol=Symbol::TRASH label="Remove the picture" on_click=send(Change::Remove) />
        </span>
    }
}
