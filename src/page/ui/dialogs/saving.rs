//! Dialogs that ask before something is saved.

use leptos::prelude::*;

use tomolens_app::features::Motion;
use tomolens_app::platform::VideoFormat;
use tomolens_core::ids::SeriesId;
use tomolens_core::view::{Lighting, Technique};

use tomolens_document::workspace::Edit;
use tomolens_formats::preset::StyledPreset;

use super::Form;
use crate::ui::app;
use crate::ui::binding::Binding;
use crate::ui::controls::{Check, Dialog, NumberField, Select, Slider, TextField};

fn size_fields(size: Binding<[f64; 2]>, longest_px: f64) -> impl IntoView {
    view! {
        <div class="row">
            <span>"Size"</span>
            <span class="pair">
                <NumberField label="Width" value=size.part(|size| &mut size[0]) unit="px" limits=[16.0, longest_px] />
                "×"
                <NumberField label="Height" value=size.part(|size| &mut size[1]) unit="px" limits=[16.0, longest_px] />
            </span>
        </div>
    }
}

pub fn picture(close: Callback<()>) -> impl IntoView {
    let (app, size, is_exact) = (app(), RwSignal::new([1600.0, 1200.0]), RwSignal::new(false));
    let view = app.library.space_view();
    let exact = view
        .filter(|(_, series, _)| {
            let rendering = &series.look.rendering;
            rendering.resting.lighting != Lighting::Cinematic && rendering.technique == Technique::RayCasting
        })
        .map(|_| {
            let tip = "Samples every step of each ray, and lights each sample by its own gradient.";
            view! { <Check label="Exact, and many times slower" tip value=is_exact /> }
        });
    let save = move || {
        app.pictures.save_3d(size.get_untracked().map(|side| side as u32), is_exact.get_untracked());
        close.run(());
    };
    view! {
        <Dialog title="Save the 3D view as a picture" on_close=close>
            <Form action="Save as PNG" on_submit=save>
                {size_fields(size.into(), 16_384.0)}
                {exact}
            </Form>
        </Dialog>
    }
}

pub fn video(motion: Motion, close: Callback<()>) -> impl IntoView {
    let (title, label, usual_seconds) = match motion {
        Motion::Turntable => ("Save a turntable video", "One turn", 6.0),
        Motion::Flight => ("Save a flight between the bookmarks", "To the next", 3.0),
        Motion::Along(_) => ("Save a flight along the path", "Start to end", 8.0),
    };
    let (app, size, seconds) = (app(), RwSignal::new([720.0, 720.0]), RwSignal::new(usual_seconds));
    let format = RwSignal::new(VideoFormat::Mp4);
    // Video codecs want even sides.
    let even_size = move || size.get_untracked().map(|side| side as u32 & !1);
    let is_offered = app.platform.display.can_encode(VideoFormat::Mp4, even_size());
    wasm_bindgen_futures::spawn_local(async move {
        if !is_offered.await {
            format.try_set(VideoFormat::WebM);
        }
    });
    let formats = [(VideoFormat::Mp4, "MP4 (H.264), for slides"), (VideoFormat::WebM, "WebM (VP8)")];
    let save = move || {
        app.videos.save(motion, even_size(), seconds.get_untracked(), format.get_untracked());
        close.run(());
    };
    view! {
        <Dialog title on_close=close>
            <Form action="Save the video" on_submit=save>
                <Select label="Format" value=format.into() options=formats />
                {size_fields(size.into(), 4096.0)}
                <Slider label value=seconds.into() range=[1.0, 20.0] step=0.5 unit="s" reset=usual_seconds />
            </Form>
        </Dialog>
    }
}

pub fn preset(first: StyledPreset, replaces: bool, close: Callback<()>) -> impl IntoView {
    let (app, replaced) = (app(), replaces.then(|| first.name.clone()));
    let preset = Binding::from(RwSignal::new(first));
    let tuned = app.interface.tuned_series();
    let save = move || {
        let kept = app.presets.keep(preset.get(), replaced.as_deref());
        if let Some(open) = &tuned {
            app.document.edit(open.id, Edit::PresetName(kept));
        }
        close.run(());
    };
    view! {
        <Dialog title=if replaces { "Rename or describe the preset" } else { "Save as a new preset" } on_close=close>
            <Form
                action="Keep in this browser"
                disabled=Signal::derive(move || preset.get().name.trim().is_empty())
                on_submit=save
            >
                <TextField label="Name" value=preset.part(|preset| &mut preset.preset.name) most_characters=60 />
                <TextField
                    label="Description"
                    value=preset.part(|preset| &mut preset.preset.description)
                    most_characters=200
                />
            </Form>
        </Dialog>
    }
}

pub fn naming(title: &'static str, keep: Callback<String>, close: Callback<()>) -> impl IntoView {
    let name = RwSignal::new(String::new());
    let save = move || {
        keep.run(name.read_untracked().trim().into());
        close.run(());
    };
    view! {
        <Dialog title on_close=close>
            <Form
                action="Keep in this browser"
                disabled=Signal::derive(move || name.read().trim().is_empty())
                on_submit=save
            >
                <TextField label="Name" value=name.into() most_characters=40 />
            </Form>
        </Dialog>
    }
}

/// Before a series is closed, or all.
pub fn closing(series: Option<SeriesId>, close: Callback<()>) -> impl IntoView {
    let app = app();
    let warning = match series.map(|series| app.library.names.of(series).short()) {
        Some(name) => format!("Closing “{name}” also takes away what you have made on it. Undo brings it back."),
        None => "Closing everything also removes all that you have made, and cannot be undone.".into(),
    };
    // Such a file must not be the last copy of the work, so nothing is closed after it.
    let lacks = app.workspace_files.would_lack(false);
    let note = lacks
        .then(|| view! { <p class="figures fault">"In anonymous mode, a saved file lacks some of your work."</p> });
    let then = move |saves: bool| {
        move |_| {
            close.run(());
            match (saves, lacks) {
                (true, true) => app.workspace_files.ask_to_save(false),
                (true, false) => app.workspace_files.save(false, move || app.close(series)),
                (false, _) => app.close(series),
            }
        }
    };
    view! {
        <Dialog title="Unsaved work" on_close=close>
            <p>{warning}</p>
            {note}
            <div class="actions">
                <button type="button" on:click=then(false)>
                    "Close without saving"
                </button>
                <button type="button" on:click=move |_| close.run(())>
                    "Cancel"
                </button>
                <button type="button" class="primary" on:click=then(true)>
                    {if lacks { "Save…" } else { "Save and close" }}
                </button>
            </div>
        </Dialog>
    }
}
