//! The report: a page that is filled in on screen, and printed.

mod pictures;
mod sections;

use leptos::prelude::*;
pub use pictures::address_of;
use pictures::figure;
use tomolens_app::features::{REPORT_FOOTER, REPORT_TITLE};
use tomolens_document::workspace::report::{Change, Report};

use super::controls::{CommandButton, Dialog, Symbol, TextArea};
use super::{app, messages, plan};

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let is_redacted =
        || app().redaction.is_on() && !app().redaction.is_blinded() && app().redaction.withheld_count() > 0;
    let is_pending = Memo::new(|_| app().reporting.is_pending());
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
            {messages::recent()}
            <div class="actions">
                <CommandButton command="add-view-to-report" symbol=Symbol::PLUS tip="Any view's own menu adds it too">
                    "Add the current view"
                </CommandButton>
                <span class="gap" />
                <CommandButton command="copy-report">"Copy as text"</CommandButton>
                <CommandButton command="save-report-dicom" tip="A structured report, for an archive">
                    "Save as DICOM"
                </CommandButton>
                <Show when=|| app().storing.report_series().is_some()>
                    <CommandButton command="store-report">"Store in the archive…"</CommandButton>
                </Show>
                <button type="button" class="primary" disabled=is_pending on:click=|_| print()>
                    "Print or save as PDF"
                </button>
            </div>
        </Dialog>
        // A dialog neither flows over several sheets, nor do its fields grow on paper.
        <div class="printed">{sheet(false)}<style>{running_head}</style></div>
    }
}

/// A rule that names the patients on every sheet. Each character is escaped, so that a name stays text.
fn running_head() -> String {
    let patients = app().reporting.studies().into_iter().flatten().filter(|(name, _)| *name == "Patient");
    let names = Vec::from_iter(patients.map(|(_, patient)| patient)).join("; ");
    let escaped: String = names.chars().map(|character| format!("\\{:06x}", u32::from(character))).collect();
    format!("@page {{ @bottom-left {{ content: '{escaped}'; font: 9pt system-ui, sans-serif; }} }}")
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
    view! { <TextArea label placeholder text command=move |text| app().reporting.writing(change(text)) /> }.into_any()
}

fn sheet(is_editable: bool) -> impl IntoView {
    let app = app();
    let title = move |report: &Report| {
        if report.title.is_empty() && (!is_editable || app.redaction.is_blinded()) {
            REPORT_TITLE.into()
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
    let (studies, date) = (Memo::new(move |_| app.reporting.studies()), Memo::new(move |_| app.reporting.date()));
    let derived = Memo::new(move |_| app.reporting.sections());
    let has = move |text: fn(&Report) -> &String| app.document.with(|workspace| !text(&workspace.report).is_empty());
    let prose =
        move |names: (&'static str, &'static str), text: fn(&Report) -> &String, change: fn(String) -> Change| {
            view! {
                <section class="findings" hidden=move || !is_editable && !has(text)>
                    <h3>{names.0}</h3>
                    {field(names, move |report| text(report).clone(), change, is_editable)}
                </section>
            }
        };
    view! {
        <article class="report">
            <h1 class="title">{field(("Title", REPORT_TITLE), title, Change::Title, is_editable)}</h1>
            {warnings}
            {move || studies.get().into_iter().map(facts).collect_view()}
            <dl>
                <dt hidden=move || !is_editable && !has(|it| &it.author)>"Author"</dt>
                <dd hidden=move || {
                    !is_editable && !has(|it| &it.author)
                }>{field(("Author", "Your name"), |report| report.author.clone(), Change::Author, is_editable)}</dd>
                <dt hidden=move || date.read().is_empty()>"Date"</dt>
                <dd>{date}</dd>
            </dl>
            {prose(("Findings", "What you saw, in your own words"), |report| &report.findings, Change::Findings)}
            {prose(("Impression", "What it means"), |report| &report.impression, Change::Impression)}
            {move || derived.get().into_iter().map(sections::section).collect_view()}
            {plan::summary()}
            <div class="pictures">
                <For
                    each=move || figures.get()
                    key=|figure| (figure.id, figure.png.as_ptr() as usize, figure.png.len())
                    children=move |shown| figure(shown, is_editable)
                />
            </div>
            <footer>{REPORT_FOOTER}</footer>
        </article>
    }
}

fn facts(facts: Vec<(&'static str, String)>) -> impl IntoView {
    let fact = |(name, value)| {
        view! {
            <dt>{name}</dt>
            <dd>{value}</dd>
        }
    };
    view! { <dl>{facts.into_iter().map(fact).collect_view()}</dl> }
}
