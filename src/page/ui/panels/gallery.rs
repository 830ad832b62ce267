//! The presets, each with a thumbnail of the open volume.

use std::collections::HashMap;

use leptos::prelude::*;
use tomolens_app::features::Presets;
use tomolens_core::mask::Mask;
use tomolens_formats::preset::{Preset, StyledPreset};

use crate::ui::app;
use crate::ui::binding::Bound;
use crate::ui::controls::{Bitmap, CommandButton, CommandItem, Menu, Symbol};
use crate::ui::views::gradient_css;

const THUMBNAIL_PX: usize = 112;

#[component]
pub fn Gallery(bound: Bound) -> impl IntoView {
    let app = bound.app;
    let presets = bound.memo(move |series| app.presets.in_gallery(series));
    let thumbnails = thumbnails(bound, presets);
    let chosen = bound.memo(move |series| app.presets.applied_to(series));
    let tile = move |preset: StyledPreset| {
        let (name, shown_name) = (StoredValue::new(preset.name.clone()), app.presets.shown_name(&preset.name));
        let tip = format!("{shown_name}: {} {}", description_of(&preset), preset.modality);
        let pixels = Memo::new(move |_| thumbnails.read().get(&*name.read_value())?.pixels.clone());
        let (swatch, command) = (swatch(&preset), Presets::command_id(&preset.name, &app.presets.own.read_untracked()));
        view! {
            <button
                type="button"
                class="preset"
                data-command=command.clone()
                title=tip
                style=("--swatch", swatch)
                aria-pressed=move || (chosen.get() == Some(name.get_value())).to_string()
                on:click=move |_| _ = app.commands.run(app, &command)
            >
                <Bitmap size=[THUMBNAIL_PX; 2] rgba=move || pixels.get() />
                <span>{shown_name}</span>
            </button>
        }
    };
    let about = move || {
        let preset = presets.read().iter().find(|preset| Some(&preset.name) == chosen.read().as_ref()).cloned();
        preset.map_or("Your own settings.".into(), |preset| description_of(&preset))
    };
    view! {
        <header class="ends-right">
            <h2>"Presets"</h2>
            <Show when=move || bound.now().volume.info.is_hounsfield() && !app.presets.shows_all.get()>
                <CommandButton command="more-presets" tip="Also those for other parts of the body">
                    "More"
                </CommandButton>
            </Show>
            <PresetMenu />
        </header>
        <div class="gallery" role="group" aria-label="Presets">
            {move || presets.get().into_iter().map(tile).collect_view()}
        </div>
        <p class="figures about">{about}</p>
    }
}

/// It is withheld with the name.
fn description_of(preset: &Preset) -> String {
    if app().presets.shown_name(&preset.name) == preset.name { preset.description.clone() } else { String::new() }
}

/// What a tile shows until its thumbnail is drawn: the preset's colours.
fn swatch(Preset { transfer, .. }: &Preset) -> String {
    gradient_css("135deg", transfer.span(), |value| (transfer.color_at(value), 0.6))
}

struct Thumbnail {
    /// What it shows: a preset, without this table.
    of: (StyledPreset, Option<Mask>),
    /// `None` if it could not be drawn.
    pixels: Option<Vec<u8>>,
}

/// By name. They are drawn one at a time, and only while there is no other work.
fn thumbnails(bound: Bound, presets: Memo<Vec<StyledPreset>>) -> RwSignal<HashMap<String, Thumbnail>> {
    let (app, is_busy) = (bound.app, RwSignal::new(false));
    let done = RwSignal::new(HashMap::<String, Thumbnail>::new());
    let table = bound.memo(move |series| app.couches.mask(series.id));
    Effect::new(move || {
        let is_free = !is_busy.get() && app.frames.is_idle() && app.jobs.running.read().is_empty();
        let is_missing =
            |wanted: &(StyledPreset, _)| done.read().get(&wanted.0.name).is_none_or(|drawn| drawn.of != *wanted);
        let next = || presets.get().into_iter().map(|preset| (preset, table.get())).find(is_missing);
        let Some(of) = is_free.then(next).flatten() else { return };
        let series = bound.now();
        is_busy.set(true);
        wasm_bindgen_futures::spawn_local(async move {
            let pixels = app.presets.thumbnail(&series, &of.0, THUMBNAIL_PX as u32).await;
            done.try_update(|done| done.insert(of.0.name.clone(), Thumbnail { of, pixels }));
            is_busy.try_set(false);
        });
    });
    done
}

#[component]
fn PresetMenu() -> impl IntoView {
    let updated = || {
        let preset = app().interface.tuned_series().and_then(|series| app().presets.updatable(&series));
        preset.map_or("Update".into(), |preset| format!("Update “{}”", app().presets.shown_name(&preset.name)))
    };
    view! {
        <Menu label="Preset actions" symbol=Symbol::MORE compact=true>
            <CommandItem command="save-preset" label="Save as a new preset…" />
            <CommandItem command="update-preset" label=updated() />
            <CommandItem command="rename-preset" label="Rename or describe…" />
            <CommandItem command="delete-preset" label="Delete" />
            <hr />
            <CommandItem command="open-files" label="Import…" hint="" />
            <CommandItem command="export-preset" label="Export this one" hint="JSON" />
            <CommandItem command="export-own-presets" label="Export all of mine" hint="JSON" />
            <CommandItem command="export-preset-vp" label="Export for 3D Slicer (.vp)" />
            <CommandItem command="export-preset-vp-json" label="Export for 3D Slicer (.vp.json)" />
            <hr />
            <CommandItem
                command="all-presets"
                label=if app().presets.shows_all.get() {
                    "Show those for this scan"
                } else {
                    "Show those for all scans"
                }
            />
        </Menu>
    }
}
