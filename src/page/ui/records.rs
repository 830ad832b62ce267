//! The pane in which a report is read beside its images, and the documents' places in the series list.

use leptos::prelude::*;
use tomolens_app::library::joined;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_formats::import::{Line, Record, RecordKind};

use super::controls::{CommandButton, CommandIcon, Icon, IconButton, Symbol};
use super::{app, interface};

const WITHHELD: &str = "Anonymous mode withholds this document, as its text cannot be cleaned of names.";

#[component]
pub fn Reader() -> impl IntoView {
    let records = app().records;
    let chosen = Memo::new(move |_| records.chosen().map(|it| (it, records.are_withheld())));
    move || {
        let (record, is_withheld) = chosen.get()?;
        let (who, compared) = (&record.identity, record.clone());
        let whose = (!is_withheld).then(|| {
            joined([&*who.patient_name, &who.patient_id, &who.study_date, &who.study_description, &record.folder])
        });
        let warning = move || {
            records.warning(&compared).map(|text| {
                view! {
                    <p class="figures fault" role="alert">
                        {text}
                    </p>
                }
            })
        };
        let body = if is_withheld {
            view! { <p class="explanation">{WITHHELD}</p> }.into_any()
        } else {
            body(&record).into_any()
        };
        Some(view! {
            <aside class="reader" aria-label="Document">
                <header>
                    <h2>{records.title_of(&record)}</h2>
                    <CommandIcon
                        command="put-document-away"
                        symbol=Symbol::CLOSE
                        label="Put the document away".to_owned()
                    />
                </header>
                <div class="scroll" tabindex="0">
                    <p class="whose">{whose}</p>
                    {warning}
                    {body}
                </div>
            </aside>
        })
    }
}

fn body(record: &Record) -> impl IntoView + use<> {
    let offer = match record.kind {
        RecordKind::Pdf(_) => view! {
            <p class="explanation">"This is a PDF, which opens in the browser's own viewer."</p>
            <div class="pair">
                <CommandButton command="open-pdf" symbol=Symbol::FILE primary=true>
                    "Open"
                </CommandButton>
                <CommandButton command="save-pdf" symbol=Symbol::SAVE>
                    "Save"
                </CommandButton>
            </div>
        }
        .into_any(),
        RecordKind::Presentation(_) => {
            view! { <p class="explanation">"This presentation state waits for its images. Open those as well."</p> }
                .into_any()
        }
        _ if record.lines.is_empty() => view! { <p class="explanation">"This document is empty."</p> }.into_any(),
        _ => ().into_any(),
    };
    let notices = record.notices.iter().map(|notice| view! { <p class="figures fault">{notice.clone()}</p> });
    view! {
        {offer}
        {record.lines.iter().cloned().map(line).collect_view()}
        {notices.collect_view()}
    }
}

fn line(Line { depth, label, value, link }: Line) -> impl IntoView {
    // A narrow pane has room for a few levels.
    let indent = format!("{}px", 10 * depth.saturating_sub(1).min(4));
    match (value, link) {
        (words, Some((place, point))) => {
            let text = words.filter(|it| !it.is_empty()).unwrap_or("Show on the image".into());
            view! {
                <button
                    type="button"
                    class="link"
                    data-setting="Document"
                    style:margin-left=indent
                    on:click=move |_| app().records.follow(&place, point)
                >
                    <Icon symbol=Symbol::CROSSHAIR />
                    {text}
                </button>
            }
            .into_any()
        }
        (None, None) => view! {
            <h3 class:inner={depth > 0} style:margin-left=indent>
                {label}
            </h3>
        }
        .into_any(),
        (Some(value), None) => view! {
            <p class="statement" class:long={value.len() > 60} style:margin-left=indent>
                <span>{label}</span>
                {value.clone()}
            </p>
        }
        .into_any(),
    }
}

/// A document's own entry in the series list.
pub fn card(record: Shared<Record>, place: usize) -> impl IntoView {
    let (records, title) = (app().records, app().records.title_of(&record));
    let [shown, opened, closed] = [(); 3].map(|()| record.clone());
    let read = move |_| {
        interface().drawer.set(None);
        records.read(Some(&opened));
    };
    view! {
        <article
            class="series document"
            aria-label=title.clone()
            class:shown=move || records.chosen().as_ref() == Some(&shown)
        >
            <button type="button" class="summary" data-command=format!("document-{}", place + 1) on:click=read>
                <Icon symbol=Symbol::FILE />
                <span class="facts">
                    <b>{title.clone()}</b>
                    <span>{records.subtitle_of(&record)}</span>
                </span>
            </button>
            <IconButton
                command="close-document"
                symbol=Symbol::CLOSE
                label=format!("Close {title}")
                on_click=move |_| records.close(&closed)
            />
        </article>
    }
}

/// The key-image notes and presentation states of a series, under its entry.
pub fn offers(series: SeriesId) -> impl IntoView {
    let records = app().records;
    let offer = move |record: Shared<Record>| {
        let place = records.listed().iter().position(|it| *it == record).unwrap_or(0);
        let (title, kind, applied) = (records.title_of(&record), record.kind_name(), record.clone());
        let text = if title == kind { title } else { format!("{kind}: {title}") };
        let what = if record.presentation().is_some() {
            "The window and the annotations that someone saved"
        } else {
            "Images that someone picked out"
        };
        let tip = format!("{what}. {text}");
        let choose = move |_| {
            interface().drawer.set(None);
            if record.presentation().is_some() {
                app().presenting.toggle(&record, series)
            } else {
                records.read(Some(&record))
            }
        };
        let is_on = move || {
            (app().presenting.is_applied(&applied, series) || records.chosen().as_ref() == Some(&applied)).to_string()
        };
        view! {
            <button
                type="button"
                class="offer"
                title=tip
                data-command=format!("document-{}", place + 1)
                aria-pressed=is_on
                on:click=choose
            >
                <span>{text.clone()}</span>
            </button>
        }
    };
    move || records.offered_with(series).into_iter().map(offer).collect_view()
}
