//! The presets, each with a thumbnail of the open volume.

use std::collections::HashMap;

use leptos::prelude::*;

use crate::preset::{Preset, built_in};
use crate::segment::Mask;
use crate::ui::actions::pick;
use crate::ui::binding::Bound;
use crate::ui::controls::{Bitmap, Menu, MenuItem, Symbol};
use crate::ui::state::Sheet;
use crate::ui::ui;
use crate::ui::views::gradient_css;
use crate::web::{PresetFormat, Subject};
use crate::workspace::Edit;

const THUMBNAIL_PX: usize = 112;

pub fn suits(preset: &Preset, Subject { volume, .. }: &Subject) -> bool {
    match preset.modality.as_str() {
        "CT" => volume.info.is_hounsfield(),
        "PT" => !volume.info.is_hounsfield() && volume.info.modality != "MR",
        _ => !volume.info.is_hounsfield() && !volume.info.is_functional(),
    }
}

#[component]
pub fn Gallery(bound: Bound) -> impl IntoView {
    let session = bound.session;
    let shows_all = RwSignal::new(false);
    let presets = Memo::new(move |_| {
        let ours = built_in().into_iter().filter(|preset| shows_all.get() || suits(preset, &bound.now()));
        session.own_presets.get().into_iter().chain(ours).collect::<Vec<_>>()
    });
    let thumbnails = thumbnails(bound, presets);
    let chosen = bound.memo(|subject| subject.look.preset.clone());
    let tile = move |preset: Preset| {
        let (name, tip) = (
            StoredValue::new(preset.name.clone()),
            format!("{}: {} {}", preset.name, preset.description, preset.modality),
        );
        let pixels = Memo::new(move |_| thumbnails.read().get(&*name.read_value())?.pixels.clone());
        let swatch = swatch(&preset);
        view! {
            <button
                type="button"
                class="preset"
                title=tip
                style=("--swatch", swatch)
                aria-pressed=move || (chosen.get() == Some(name.get_value())).to_string()
                on:click=move |_| bound.edit(Edit::Preset(preset.placed(&bound.now().histogram).into()))
            >
                <Bitmap size=[THUMBNAIL_PX; 2] rgba=move || pixels.get() />
                <span>{name.get_value()}</span>
            </button>
        }
    };
    let about = move || {
        let preset = presets.read().iter().find(|preset| Some(&preset.name) == chosen.read().as_ref()).cloned();
        preset.map_or("Your own settings.".into(), |preset| preset.description)
    };
    view! {
        <header class="ends-right"><h2>"Presets"</h2><PresetMenu bound shows_all /></header>
        <div class="gallery" role="group" aria-label="Presets">{move || presets.get().into_iter().map(tile).collect_view()}</div>
        <p class="figures about">{about}</p>
    }
}

/// What a tile shows until its thumbnail is drawn: the preset's colours.
fn swatch(Preset { transfer, .. }: &Preset) -> String {
    gradient_css("135deg", transfer.span(), |value| (transfer.color_at(value), 0.6))
}

struct Thumbnail {
    /// What it shows: a preset, without this table.
    of: (Preset, Option<Mask>),
    /// `None` if it could not be drawn.
    pixels: Option<Vec<u8>>,
}

/// By name. They are drawn one at a time, and only while there is no other work.
fn thumbnails(bound: Bound, presets: Memo<Vec<Preset>>) -> RwSignal<HashMap<String, Thumbnail>> {
    let (session, is_busy) = (bound.session, RwSignal::new(false));
    let done = RwSignal::new(HashMap::<String, Thumbnail>::new());
    let table = bound.memo(move |subject| session.table_mask(subject.id));
    Effect::new(move || {
        let is_free = !is_busy.get() && session.is_idle();
        let is_missing = |wanted: &(Preset, _)| done.read().get(&wanted.0.name).is_none_or(|drawn| drawn.of != *wanted);
        let next = || presets.get().into_iter().map(|preset| (preset, table.get())).find(is_missing);
        let Some(of) = is_free.then(next).flatten() else { return };
        let subject = bound.now();
        is_busy.set(true);
        wasm_bindgen_futures::spawn_local(async move {
            let pixels = session.thumbnail(&subject, &of.0, THUMBNAIL_PX as u32).await;
            done.try_update(|done| done.insert(of.0.name.clone(), Thumbnail { of, pixels }));
            is_busy.try_set(false);
        });
    });
    done
}

#[component]
fn PresetMenu(bound: Bound, shows_all: RwSignal<bool>) -> impl IntoView {
    let (session, ui) = (bound.session, ui());
    let own = move || {
        session.own_presets.get().into_iter().find(|preset| Some(&preset.name) == bound.now().look.preset.as_ref())
    };
    // In the volume's own values.
    let current = move || {
        let Subject { look, volume, .. } = bound.now();
        Preset {
            modality: if volume.info.is_hounsfield() { "CT".into() } else { volume.info.modality.clone() },
            ..look.to_preset()
        }
    };
    let portable = move || {
        let subject = bound.now();
        if subject.volume.info.is_hounsfield() { current() } else { current().made_relative(&subject.histogram) }
    };
    let keep =
        move |_| ui.sheet.set(Some(Sheet::Preset(Preset { name: "My preset".into(), ..portable() }.into(), false)));
    view! {
        <Menu label="Preset actions" symbol=Symbol::MORE compact=true>
            <MenuItem label="Save as a new preset…" on_click=keep />
            <MenuItem label="Rename or describe…" disabled=own().is_none() on_click=move |_| ui.sheet.set(own().map(|preset| Sheet::Preset(preset.into(), true))) />
            <MenuItem label="Delete" disabled=own().is_none() on_click=move |_| own().into_iter().for_each(|preset| session.delete_preset(preset)) />
            <hr />
            <MenuItem label="Import…" on_click=move |_| pick(ui.file_picker) />
            <MenuItem label="Export this one" hint="JSON" on_click=move |_| session.export_presets(vec![own().unwrap_or_else(portable)], PresetFormat::Own) />
            <MenuItem
                label="Export all of mine"
                hint="JSON"
                disabled=session.own_presets.read().is_empty()
                on_click=move |_| session.export_presets(session.own_presets.get(), PresetFormat::Own)
            />
            <MenuItem label="Export for 3D Slicer (.vp)" on_click=move |_| session.export_presets(vec![current()], PresetFormat::SlicerText) />
            <MenuItem label="Export for 3D Slicer (.vp.json)" on_click=move |_| session.export_presets(vec![current()], PresetFormat::SlicerJson) />
            <hr />
            <MenuItem
                label=if shows_all.get() { "Show those for this scan" } else { "Show those for all scans" }
                on_click=move |_| shows_all.update(|all| *all = !*all)
            />
        </Menu>
    }
}
