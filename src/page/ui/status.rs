//! The bar at the bottom, with the probe and progress, and the messages above it.

use gloo::timers::callback::Interval;
use leptos::prelude::*;
use tomolens_app::document::WHAT_REMAINS;
use tomolens_app::features::PartialWorkspace;
use tomolens_app::jobs::{Message, Progress, Severity};
use tomolens_app::library::OpenSeries;
use tomolens_core::text::{counted, significant};
use tomolens_core::view::position_text;
use tomolens_document::workspace::file::SavedSeries;
use tomolens_formats::import::Problem;

use super::controls::{Icon, IconButton, Symbol};
use super::{app, interface, page};
use crate::ui::controls::CommandButton;

const NOTE_SHOWS: std::time::Duration = std::time::Duration::from_secs(10);
/// Without a graphics card, a bar that moves in every frame slows the job that it shows.
const PROGRESS_TICK_MS: u32 = 500;
const MOST_FILES_LISTED: usize = 200;

#[component]
pub fn StatusBar() -> impl IntoView {
    let app = app();
    let notices = Memo::new(move |_| {
        app.frames.is_drawing.track();
        app.library
            .focused()
            .map(|open| app.library.notices(&open.volume.info, open.volume.grid()).join(" "))
            .filter(|text| !text.is_empty())
    });
    view! {
        <footer class="status">
            <Show when=move || app.redaction.is_on()>
                <span class="anonymous" title=WHAT_REMAINS>
                    <Icon symbol=Symbol::HIDDEN />
                    "Anonymous"
                </span>
            </Show>
            <Probe />
            <span class="notices" title=notices>
                {move || {
                    notices
                        .get()
                        .map(|text| {
                            view! {
                                <Icon symbol=Symbol::NOTICE />
                                <span>{text}</span>
                            }
                        })
                }}
            </span>
            <For each=move || app.jobs.running.get() key=|job| job.id let:job>
                <span class="job">
                    <ProgressBar progress=job.progress.clone() />
                    <button type="button" class="quiet" data-command="cancel" on:click=move |_| job.cancel.abort()>
                        "Cancel"
                    </button>
                </span>
            </For>
        </footer>
    }
}

#[component]
fn ProgressBar(progress: Progress) -> impl IntoView {
    let now = move || progress.now();
    let (shown, ticks) = (RwSignal::new(now()), RwSignal::new(0u32));
    StoredValue::new_local(Interval::new(PROGRESS_TICK_MS, move || {
        shown.try_set(now());
        ticks.try_update(|ticks| *ticks += 1);
    }));
    let sweep = move || format!("{}%", ticks.get() % 5 * 25);
    let label = Memo::new(move |_| shown.read().0.clone());
    view! {
        <span class="label">{label}</span>
        <progress max="100" aria-label=label value=move || shown.read().1 style=("--sweep", sweep) />
    }
}

/// Position and value under the pointer, or else at the crosshair.
#[component]
fn Probe() -> impl IntoView {
    let (app, interface) = (app(), interface());
    let texts = Memo::new(move |_| {
        let hovered = app.views.hovered_point();
        let (open, point) =
            hovered.or_else(|| app.library.focused().map(|open| (open.clone(), open.look.crosshair)))?;
        let (info, grid) = (&open.volume.info, open.volume.grid());
        let position = if info.unoriented || info.unscaled {
            let names = ["Column", "Row", "Slice"].into_iter().take(if open.volume.is_stack() { 3 } else { 2 });
            let indices = grid.nearest_voxel(point).into_iter().flatten();
            names.zip(indices).map(|(name, index)| format!("{name} {}", index + 1)).collect::<Vec<_>>().join("  ")
        } else {
            format!("{} mm", [0, 1, 2].map(|axis| position_text(axis, point[axis])).join("  "))
        };
        let value_of = |open: &OpenSeries, point| {
            open.volume.nearest_phase(open.look.phase).probe(point).map(|probe| match probe.color {
                Some([red, green, blue]) => format!("R {red}  G {green}  B {blue}"),
                None if interface.shows_stored_value.get() => {
                    format!("{}  (stored {})", open.scale().text(probe.value, 5), significant(probe.stored, 7))
                }
                None => open.scale().text(probe.value, 5),
            })
        };
        let overlaid = app.library.overlay_of(&open).and_then(|(overlay, subject_from_overlay)| {
            value_of(&overlay, subject_from_overlay.inverse().transform_point3(point))
        });
        let value = value_of(&open, point).into_iter().chain(overlaid).reduce(|own, other| format!("{own}   {other}"));
        Some((position, value))
    });
    view! {
        <span class="probe" role="group" aria-label="Position">
            {move || texts.get().map(|(position, _)| position)}
        </span>
        <span class="probe value" role="group" aria-label="Value">
            {move || texts.get().and_then(|(_, value)| value)}
        </span>
    }
}

#[component]
pub fn Messages() -> impl IntoView {
    let app = app();
    view! {
        <div class="messages">
            <Update />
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
    let (app, Message { id, severity, text, files, deleted }) = (app(), message);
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
            {deleted
                .map(|preset| {
                    let restore = move |_| {
                        app.presets.keep(preset.clone(), None);
                        app.messages.dismiss(id);
                    };
                    view! {
                        <button type="button" on:click=restore>
                            "Bring it back"
                        </button>
                    }
                })}
            <IconButton symbol=Symbol::CLOSE label="Dismiss" on_click=move |_| app.messages.dismiss(id) />
        </div>
    }
}
