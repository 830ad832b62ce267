//! The report: a page that is filled in on screen, and printed.

use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::report::{Change, Figure, Report};
use web_sys::{Blob, Url};

use super::binding::Binding;
use super::controls::{Dialog, IconButton, Symbol};
use super::{app, measure, plan};
use crate::ui::controls::CommandButton;

const TITLE: &str = "Report";

pub fn dialog(close: Callback<()>) -> impl IntoView {
    view! {
        <Dialog title="Report" wide=true on_close=close>
            <div class="scroll">{sheet(true)}</div>
            <div class="actions">
                <span class="figures">"Any view's own menu adds it here."</span>
                <CommandButton command="add-view-to-report" symbol=Symbol::PLUS>
                    "Add the current view"
                </CommandButton>
                <button type="button" class="primary" on:click=|_| _ = window().print()>
                    "Print or save as PDF"
                </button>
            </div>
        </Dialog>
        // A dialog neither flows over several sheets, nor do its fields grow on paper.
        <div class="printed">{sheet(false)}</div>
    }
}

fn text(
    read: impl Fn(&Report) -> String + Send + Sync + 'static,
    change: impl Fn(String) -> Change + Send + Sync + 'static,
) -> Binding<String> {
    let app = app();
    Binding::new(
        move || app.document.with(|workspace| read(&workspace.report)),
        move |text| app.document.send(Command::Report(change(text))),
    )
}

fn field(label: &'static str, placeholder: &'static str, text: Binding<String>, is_editable: bool) -> impl IntoView {
    if !is_editable {
        return view! { <p>{move || text.get()}</p> }.into_any();
    }
    view! {
        <textarea
            aria-label=label
            placeholder=placeholder
            prop:value=move || text.get()
            on:change=move |event| text.set(event_target_value(&event))
        />
    }
    .into_any()
}

fn sheet(is_editable: bool) -> impl IntoView {
    let app = app();
    let title =
        text(|report| Some(report.title.clone()).filter(|it| !it.is_empty()).unwrap_or(TITLE.into()), Change::Title);
    let figures = Memo::new(move |_| app.document.with(|workspace| workspace.report.figures.clone()));
    view! {
        <article class="report">
            <h1 class="title">{field("Title", TITLE, title, is_editable)}</h1>
            {studies()}
            <h3>"Findings"</h3>
            <div class="findings">
                {field(
                    "Findings",
                    "What you saw, in your own words",
                    text(|report| report.findings.clone(), Change::Findings),
                    is_editable,
                )}
            </div>
            <div class="pictures">
                <For
                    each=move || figures.get()
                    key=|figure| figure.id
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
        for open in
            app.document.with(|workspace| workspace.used_series()).into_iter().filter_map(|id| app.library.get(id))
        {
            let who = &app.redaction.shown_info(open.id, &open.volume.info).identity;
            let joined = |parts: [&str; 2]| Vec::from_iter(parts.into_iter().filter(|it| !it.is_empty())).join(" · ");
            let id = if who.patient_id == who.patient_name { "" } else { &who.patient_id };
            let study = [
                joined([&who.patient_name, id]),
                joined([&who.study_date, &who.study_description]),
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

fn figure(Figure { id, png, .. }: Figure, is_editable: bool) -> impl IntoView {
    let app = app();
    let blob = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(&png[..])));
    let url = blob.and_then(|blob| Url::create_object_url_with_blob(&blob)).unwrap_or_default();
    let source = url.clone();
    on_cleanup(move || _ = Url::revoke_object_url(&url));
    let caption = text(
        move |report| report.figures.iter().find(|it| it.id == id).map(|it| it.caption.clone()).unwrap_or_default(),
        move |caption| Change::Caption(id, caption),
    );
    let send = move |change: fn(u32) -> Change| move |_| app.document.send(Command::Report(change(id)));
    view! {
        <figure>
            <img src=source alt=move || caption.get() />
            <figcaption>{field("Caption", "Caption", caption, is_editable)}</figcaption>
            {is_editable
                .then(|| {
                    view! {
                        <span class="figure-tools">
                            <IconButton
                                symbol=Symbol::EARLIER
                                label="Move the picture forward"
                                on_click=send(Change::Advance)
                            />
                            <IconButton symbol=Symbol::TRASH label="Remove the picture" on_click=send(Change::Remove) />
                        </span>
                    }
                })}
        </figure>
    }
}
