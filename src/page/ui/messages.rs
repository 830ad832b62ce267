//! Messages and offers, over the corner of the stage.

use leptos::prelude::*;
use tomolens_app::features::{PartialWorkspace, WorkOffer};
use tomolens_app::jobs::{Message, Remedy, Severity};
use tomolens_core::text::counted;
use tomolens_document::workspace::file::SavedSeries;
use tomolens_formats::import::Problem;

use super::controls::{CommandButton, Icon, IconButton, Symbol};
use super::{app, page};

const NOTE_SHOWS: std::time::Duration = std::time::Duration::from_secs(10);
const MOST_FILES_LISTED: usize = 200;

#[component]
pub fn Messages() -> impl IntoView {
    let app = app();
    view! {
        <div class="messages">
            <Update />
            <KeptWork />
            <WaitingWorkspace />
            <super::compare::FusionOffer />
            <For
                each=move || app.messages.shown.get()
                key=|message| message.id
                children=|message| view! { <Card message /> }
            />
        </div>
    }
}

/// For a dialog, which covers the others: those that have come since it opened.
pub fn recent() -> impl IntoView {
    let shown = app().messages.shown;
    let known = Vec::from_iter(shown.read_untracked().iter().map(|message| message.id));
    let recent = move || Vec::from_iter(shown.get().into_iter().filter(|message| !known.contains(&message.id)));
    view! { <For each=recent key=|message| message.id children=|message| view! { <Card message /> } /> }
}

/// Only an empty page is reloaded.
#[component]
fn Update() -> impl IntoView {
    let app = app();
    move || {
        let (install, is_empty) = (page().update.get()?, app.library.all.read().is_empty());
        let when = if is_empty {
            ""
        } else {
            " It starts the next time that you open Tomolens, or once you close all series."
        };
        Some(view! {
            <div class="message" role="status">
                <Icon symbol=Symbol::NOTICE />
                <p>"A new version is ready."{when}</p>
                {is_empty
                    .then(|| {
                        view! {
                            <button type="button" class="primary" on:click=move |_| _ = install.call0(&install)>
                                "Update now"
                            </button>
                        }
                    })}
                <IconButton symbol=Symbol::CLOSE label="Later" on_click=move |_| page().update.set(None) />
            </div>
        })
    }
}

#[component]
fn WaitingWorkspace() -> impl IntoView {
    let app = app();
    let name = move |series: &SavedSeries| {
        let description = if app.redaction.is_on() { String::new() } else { series.description.clone() };
        SavedSeries { description, ..series.clone() }.name()
    };
    move || {
        let waiting = app.restoring.waiting.read();
        let waiting = waiting.as_ref().filter(|waiting| !waiting.missing.is_empty())?;
        Some(view! {
            <div class="message" role="alert" aria-label="Waiting workspace">
                <Icon symbol=Symbol::FOLDER />
                <div class="stack">
                    <p>
                        <b>{app.redaction.shown_path(&waiting.path)}</b>
                        "This workspace was saved without its images. Drop or open these series:"
                    </p>
                    <ul>{waiting.missing.iter().map(|series| view! { <li>{name(series)}</li> }).collect_view()}</ul>
                    <div class="actions">
                        <button
                            type="button"
                            title="What was made on them is left out"
                            on:click=move |_| app.opening.start(PartialWorkspace)
                        >
                            "Go on without"
                        </button>
                        <CommandButton command="open-files">"Files…"</CommandButton>
                        <CommandButton command="open-folder" primary=true>
                            "Folder…"
                        </CommandButton>
                    </div>
                </div>
                <IconButton
                    symbol=Symbol::CLOSE
                    label="Do not open the workspace"
                    on_click=move |_| app.restoring.waiting.set(None)
                />
            </div>
        })
    }
}

#[component]
fn Card(message: Message) -> impl IntoView {
    let (app, Message { id, severity, text, files, remedy }) = (app(), message);
    let (is_fault, details) = (severity == Severity::Fault, NodeRef::<leptos::html::Details>::new());
    if severity == Severity::Note {
        // One whose list is being read stays.
        let is_read = move || details.try_get_untracked().flatten().is_some_and(|details| details.open());
        set_timeout(
            move || {
                if !is_read() {
                    app.messages.dismiss(id)
                }
            },
            NOTE_SHOWS,
        );
    }
    let unlisted = files.len().saturating_sub(MOST_FILES_LISTED);
    let rows = files.iter().take(MOST_FILES_LISTED).cloned().map(|Problem { file, message }| {
        view! {
            <li>
                <b>{move || app.redaction.shown_path(&file)}</b>
                " "
                {move || app.redaction.shown_text(&message)}
            </li>
        }
    });
    let text = move || app.redaction.shown_text(&text);
    let list = view! {
        <ul>{rows.collect_view()}{(unlisted > 0).then(|| view! { <li>"And "{counted(unlisted, "other")}"."</li> })}</ul>
    };
    view! {
        <div class="message" class:fault=is_fault role=if is_fault { "alert" } else { "status" }>
            <Icon symbol=if is_fault { Symbol::WARNING } else { Symbol::NOTICE } />
            {if files.is_empty() {
                view! { <p>{text}</p> }.into_any()
            } else {
                view! {
                    <details node_ref=details open=is_fault>
                        <summary>{text}</summary>
                        {list}
                    </details>
                }
                    .into_any()
            }}
            {remedy.map(|remedy| remedy_button(id, remedy))}
            <IconButton symbol=Symbol::CLOSE label="Dismiss" on_click=move |_| app.messages.dismiss(id) />
        </div>
    }
}

fn remedy_button(message: u32, remedy: Remedy) -> impl IntoView {
    let app = app();
    let (label, step) = match remedy {
        Remedy::Command { label, .. } => (label, None),
        Remedy::Undo(step) => ("Bring it back", Some(step)),
        Remedy::RestorePreset(_) => ("Bring it back", None),
        Remedy::NotThere(..) => ("It is not there", None),
    };
    let on_click = move |_| {
        match &remedy {
            Remedy::Command { id, .. } => _ = app.commands.run(app, id),
            Remedy::Undo(_) => app.closing.undo(),
            &Remedy::NotThere(measurement, series) => app.lesions.mark_gone(measurement, series),
            Remedy::RestorePreset(preset) => _ = app.presets.keep(*preset.clone(), Some(&preset.name)),
        }
        app.messages.dismiss(message);
    };
    let is_past = move || step.is_some() && app.document.history.read().undo_label() != step;
    view! {
        <button type="button" hidden=is_past on:click=on_click>
            {label}
        </button>
    }
}

#[component]
fn KeptWork() -> impl IntoView {
    /// The next comes when one is answered.
    const MOST_OFFERS: usize = 3;
    let kept = app().kept_work;
    let card = move |offer: WorkOffer| {
        let (text, forgotten, postponed) = (offer.text(), offer.tab.clone(), offer.tab.clone());
        view! {
            <div class="message" role="status" aria-label="Kept work">
                <Icon symbol=Symbol::FOLDER />
                <div class="stack">
                    <p>{text}</p>
                    <div class="actions">
                        <button
                            type="button"
                            data-command="forget-kept-work"
                            on:click=move |_| kept.forget(forgotten.clone())
                        >
                            "Forget it"
                        </button>
                        <button
                            type="button"
                            class="primary"
                            data-command="restore-kept-work"
                            on:click=move |_| kept.ask_to_restore(offer.clone())
                        >
                            "Restore"
                        </button>
                    </div>
                </div>
                <IconButton
                    symbol=Symbol::CLOSE
                    label="Later"
                    on_click=move |_| kept.offers.write().retain(|offer| offer.tab != postponed)
                />
            </div>
        }
    };
    let offers = move || Vec::from_iter(kept.offers.get().into_iter().take(MOST_OFFERS));
    view! { <For each=offers key=|offer| offer.tab.clone() children=card /> }
}
