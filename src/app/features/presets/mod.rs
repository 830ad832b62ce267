//! The user's own presets, kept in storage and exchanged as files; and the gallery's thumbnails.

mod store;

use derive_new::new;
use glam::{DVec2, DVec3};
pub use store::PresetStore;
use tomolens_core::geometry::ClipPlane;
use tomolens_core::view::{Camera, Dissection, Quality, Rendering, Role};
use tomolens_core::volume::Info;
use tomolens_document::workspace::{Command, Edit, Look};
use tomolens_formats::export::file_name;
use tomolens_formats::import::Problem;
use tomolens_formats::preset::{Preset, Style, StyledPreset, automatic, files, staged};
use tomolens_render::{Layer, MaskLayer, Offscreen, Scene};
use tomolens_work::File;

use super::{Couches, Saving};
use crate::Error;
use crate::document::{Document, Redaction};
use crate::graphics::Graphics;
use crate::jobs::{Jobs, Messages, Remedy};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::sources::OpeningReport;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PresetFormat {
    Own,
    SlicerText,
    SlicerJson,
}

#[derive(new)]
pub struct Presets {
    store: PresetStore,
    document: &'static Document,
    redaction: &'static Redaction,
    library: &'static Library,
    graphics: &'static Graphics,
    couches: &'static Couches,
    jobs: &'static Jobs,
    messages: &'static Messages,
    saving: &'static Saving,
    #[new(default)]
    pub own: RwSignal<Vec<StyledPreset>>,
    /// The name of the user's own preset that was last applied or saved.
    #[new(default)]
    last_used: RwSignal<Option<String>>,
    /// Whether the gallery also offers those for other kinds of scan.
    #[new(default)]
    pub shows_all: RwSignal<bool>,
    /// Whether it also shows those for other parts of the body.
    #[new(default)]
    pub shows_more: RwSignal<bool>,
}

/// `name`, with a number after it if another preset has that name.
fn free_name(name: &str, own: &[StyledPreset]) -> String {
    let ours: Vec<_> = staged();
    let is_free = |name: &String| own.iter().chain(&ours).all(|preset| preset.name != *name);
    std::iter::once(name.to_owned())
        .chain((2..).map(|number| format!("{name} {number}")))
        .find(is_free)
        .unwrap_or_default()
}

impl Presets {
    pub(crate) fn load(&self) {
        self.own.set(self.store.load());
    }

    fn change(&self, change: impl FnOnce(&mut Vec<StyledPreset>)) {
        self.own.set(self.store.change(self.own.get_untracked(), change));
    }

    /// Whether a built-in preset is made for this kind of scan.
    pub fn suits(preset: &Preset, info: &Info) -> bool {
        match preset.modality.as_str() {
            "CT" => info.is_hounsfield(),
            "PT" => !info.is_hounsfield() && info.modality != "MR",
            _ => !info.is_hounsfield() && !info.is_functional(),
        }
    }

    /// What the gallery offers: the user's own, and then the built-in ones.
    pub fn offered(&self, info: &Info) -> Vec<StyledPreset> {
        let ours = staged().into_iter().filter(|preset| self.shows_all.get() || Self::suits(preset, info));
        self.own.get().into_iter().chain(ours).collect()
    }

    /// The same with those for the body part first, and unless the user wants more, only those and the one in use.
    pub fn in_gallery(&self, series: &OpenSeries) -> Vec<StyledPreset> {
        let (mut presets, applied) = (self.offered(&series.volume.info), self.applied_to(series));
        if series.volume.info.is_hounsfield() {
            let first = automatic::for_body_part(&series.histogram);
            let rank = |preset: &StyledPreset| {
                preset.staging.map(|_| first.iter().take_while(|name| **name != preset.name).count())
            };
            presets.sort_by_key(rank);
            let shows_more = self.shows_more.get() || self.shows_all.get();
            presets.retain(|preset| {
                shows_more || rank(preset) < Some(first.len()) || Some(&preset.name) == applied.as_ref()
            });
        }
        presets
    }

    pub fn named(&self, name: &str) -> Option<StyledPreset> {
        self.own.get().into_iter().chain(staged()).find(|preset| preset.name == name)
    }

    /// Of the command that applies it. Names of the user's `own` are taken as they are, since two may differ only in
    /// what an id leaves out.
    pub fn command_id(name: &str, own: &[StyledPreset]) -> String {
        if own.iter().any(|own| own.name == name) {
            format!("own-preset-{name}")
        } else {
            crate::commands::id_of("preset", name)
        }
    }

    /// The user's own names could tell of a patient, so anonymous mode has numbers in their place.
    pub fn shown_name(&self, name: &str) -> String {
        let place = self.own.read().iter().position(|own| own.name == name).filter(|_| self.redaction.is_on());
        place.map_or_else(|| name.into(), |place| format!("My preset {}", place + 1))
    }

    /// The name of the preset that the series is shown in.
    pub fn applied_to(&self, series: &OpenSeries) -> Option<String> {
        self.document.with_original(|workspace| workspace.looks.get(&series.id)?.preset.clone())
    }

    /// The user's own preset that the series is shown in.
    pub fn own_of(&self, series: &OpenSeries) -> Option<StyledPreset> {
        let name = self.applied_to(series)?;
        self.own.get().into_iter().find(|preset| preset.name == name)
    }

    /// The same; or else, once its curve has been edited, the one that was used last.
    pub fn updatable(&self, series: &OpenSeries) -> Option<StyledPreset> {
        let name = self.applied_to(series).or_else(|| self.last_used.get())?;
        self.own.get().into_iter().find(|preset| preset.name == name)
    }

    pub fn apply(&self, preset: &StyledPreset, series: &OpenSeries) {
        self.last_used.set(Some(preset.name.clone()));
        self.document.send(Self::applying(preset, series));
    }

    pub fn applying(preset: &StyledPreset, series: &OpenSeries) -> Command {
        Command::All(
            "preset",
            edits_of(preset, series).into_iter().map(|edit| Command::Edit(series.id, edit)).collect(),
        )
    }

    /// The series' look, in its own values.
    pub fn current(series: &OpenSeries) -> StyledPreset {
        let (info, look) = (&series.volume.info, &series.look);
        let modality = if info.is_hounsfield() { "CT".into() } else { info.modality.clone() };
        let rendering = with_cuts_of(Rendering::default(), look.rendering);
        let slices = rendering.uses_window().then(|| (look.shown_window(&series.volume), look.coloring));
        StyledPreset {
            preset: Preset { modality, ..look.to_preset() },
            style: Some(Style { rendering, slices }),
            staging: None,
        }
    }

    /// The same, so that it suits other series of its kind.
    pub fn portable(series: &OpenSeries) -> StyledPreset {
        let current = Self::current(series);
        if series.volume.info.is_hounsfield() { current } else { current.made_relative(&series.histogram) }
    }

    /// Adds a preset, or puts it in the place of the one named `replaced`. Returns the name that it got.
    pub fn keep(&self, preset: StyledPreset, replaced: Option<&str>) -> String {
        let mut preset = PresetStore::as_stored(preset);
        self.change(|own| {
            let place = own.iter().position(|known| Some(known.name.as_str()) == replaced);
            place.inspect(|&place| drop(own.remove(place)));
            preset.preset.name = free_name(&preset.name, own);
            own.insert(place.unwrap_or(own.len()), preset.clone());
        });
        self.last_used.set(Some(preset.name.clone()));
        preset.preset.name
    }

    /// Gives a preset the look that the series has now.
    pub fn update(&self, before: StyledPreset, series: &OpenSeries) {
        let (mut now, Preset { name, description, .. }) = (Self::portable(series), before.preset.clone());
        now.preset = Preset { name, description, ..now.preset };
        self.document.edit(series.id, Edit::PresetName(self.keep(now, Some(&before.name))));
        let text = format!("Updated the preset “{}”.", self.shown_name(&before.name));
        self.messages.offer(text, Remedy::RestorePreset(before.into()));
    }

    /// Presets outlive the workspace and its history, so the message offers the way back.
    pub fn delete(&self, preset: StyledPreset) {
        let text = format!("Deleted the preset “{}”.", self.shown_name(&preset.name));
        self.change(|own| own.retain(|known| known.name != preset.name));
        self.messages.offer(text, Remedy::RestorePreset(preset.into()));
    }

    /// Keeps the presets among the files, and returns the other files. With `show`, a lone one is applied.
    pub(crate) async fn take_from(
        &self,
        dropped: Vec<(String, File)>,
        report: &mut OpeningReport,
        show: bool,
    ) -> Vec<(String, File)> {
        let (mut others, mut found) = (Vec::new(), Vec::new());
        for (path, file) in dropped {
            let start = files::might_be_preset(&path).then(|| file.part(0..file.byte_count().min(files::MOST_BYTES)));
            let bytes = if let Some(start) = start { start.read_all().await.ok() } else { None };
            let read = |bytes: Vec<u8>| match file.byte_count() > files::MOST_BYTES {
                true => files::refusal_of_large(&path, &bytes).map(Err),
                false => Some(files::read_styled(&path, &bytes)),
            };
            match bytes.and_then(read) {
                Some(Ok(presets)) => found.extend(presets),
                Some(Err(error)) if !error.is_unrecognised() => {
                    report.problems.push(Problem { file: path, message: error.to_string() })
                }
                _ => others.push((path, file)),
            }
        }
        report.preset_count = found.len();
        if found.is_empty() {
            return others;
        }
        self.change(|own| {
            for preset in &mut found {
                if !own.contains(preset) {
                    preset.preset.name = free_name(&preset.name, own);
                    own.push(preset.clone());
                }
            }
        });
        if let ([preset], Some(series), true) = (&found[..], self.library.focused(), show) {
            self.apply(preset, &series);
        }
        others
    }

    /// The Slicer formats hold the first preset only.
    pub fn export(&'static self, presets: Vec<StyledPreset>, format: PresetFormat) {
        self.jobs.start("Saving presets", "The presets could not be saved", async move |_| {
            let first = presets.first().ok_or(Error::Unavailable("there are none"))?;
            let (text, extension) = match format {
                PresetFormat::Own => (files::write_styled(&presets), "json"),
                PresetFormat::SlicerText => (files::write_slicer_vp(first), "vp"),
                PresetFormat::SlicerJson => (files::write_slicer_json(first), "vp.json"),
            };
            let name = file_name::safe(if presets.len() == 1 { &first.name } else { "Tomolens presets" }, extension);
            self.saving.hand_over(&self.saving.file_of([text.into_bytes()], "application/octet-stream").await, &name)
        });
    }

    /// A square picture of the series in a preset, without its table unless the user keeps that.
    pub async fn thumbnail(&self, series: &OpenSeries, preset: &StyledPreset, side_px: u32) -> Option<Vec<u8>> {
        let plain = series.with_look(Look { rendering: Rendering::default(), ..Look::clone(&series.look) });
        let series =
            plain.with_look(edits_of(preset, &plain).into_iter().fold(Look::clone(&plain.look), Look::with_edit));
        let couch = self.couches.found(series.id).await.map(|mask| MaskLayer { mask, role: Role::Hidden });
        let eye = series.eye(&Camera::default().turned(-0.45, 0.12, 0.0).zoomed(1.05), DVec2::ONE);
        // Finding the anatomy for each tile would take seconds, so a cut shows what lies inside.
        let is_covered =
            matches!(series.look.rendering.dissection, Some(Dissection::Lungs | Dissection::Heart | Dissection::Brain));
        let clip = is_covered.then(|| ClipPlane { point: series.look.body.center(), normal: -DVec3::Y });
        // Each option would be a shader to compile, and these do not show in a tile.
        let rendering = Rendering {
            clip,
            gradients: Default::default(),
            classification: Default::default(),
            ..series.look.rendering
        };
        let draw = async || {
            let device = self.graphics.device();
            let texture = device.textures.get(&series.volume, series.look.phase).await?;
            let layer = Layer { masks: Vec::from_iter(couch.clone()), ..series.layer(texture) };
            let scene = Scene::of_layer(layer, eye, rendering);
            let style = scene.style(Quality { step_voxels: 0.7, ..scene.rendering.moving });
            Ok(Offscreen::like_a_view().picture(&device.gpu, &scene, style, ([side_px; 2], 1), |_| ()).await?)
        };
        self.graphics.draw_3d(draw).await.ok()
    }
}

/// Cuts and slice planes belong to a scan, and not to a preset.
fn with_cuts_of(cut: Rendering, rendering: Rendering) -> Rendering {
    let Rendering { crop, clip, slice_on_cut, slice_planes, .. } = cut;
    Rendering { crop, clip, slice_on_cut, slice_planes, ..rendering }
}

fn edits_of(preset: &StyledPreset, series: &OpenSeries) -> Vec<Edit> {
    let StyledPreset { preset, style, staging } = preset.placed(&series.histogram);
    let plain @ Rendering { mode, threshold, material, .. } =
        Look::clone(&series.look).with_preset(preset.clone()).rendering;
    let Some(Style { rendering, slices }) = style else {
        let staged = staging.map(|staging| Edit::Rendering(staging.applied_to(plain).into()));
        return std::iter::once(Edit::Preset(preset.into())).chain(staged).collect();
    };
    let rendering = with_cuts_of(series.look.rendering, Rendering { mode, threshold, material, ..rendering });
    let slice = series.look.windowed_slice(&series.volume);
    // The window goes first, as it may drive the transfer function.
    let slices = slices.into_iter().flat_map(|(window, colors)| [Edit::Window(slice, window), Edit::Coloring(colors)]);
    slices.chain([Edit::Preset(preset.into()), Edit::Rendering(rendering.into())]).collect()
}
