//! The user's own presets, kept in storage and exchanged as files; and the gallery's thumbnails.

use derive_new::new;
use glam::DVec2;
use tomolens_core::view::{Camera, Quality, Rendering, Role};
use tomolens_core::volume::Info;
use tomolens_document::workspace::{Command, Edit, Look};
use tomolens_formats::export::file_name;
use tomolens_formats::import::Problem;
use tomolens_formats::preset::{Preset, built_in, files};
use tomolens_render::{Layer, MaskLayer, Offscreen, Scene};
use tomolens_work::File;

use super::{Couches, Saving};
use crate::document::Document;
use crate::graphics::Graphics;
use crate::jobs::{Jobs, Message, Messages, Severity};
use crate::library::{Library, OpenSeries};
use crate::platform::Storage;
use crate::reactive::*;
use crate::sources::OpeningReport;
use crate::{Error, Result};

const STORAGE_KEY: &str = "tomolens.presets";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PresetFormat {
    Own,
    SlicerText,
    SlicerJson,
}

#[derive(new)]
pub struct Presets {
    storage: &'static dyn Storage,
    document: &'static Document,
    library: &'static Library,
    graphics: &'static Graphics,
    couches: &'static Couches,
    jobs: &'static Jobs,
    messages: &'static Messages,
    saving: &'static Saving,
    #[new(default)]
    pub own: RwSignal<Vec<Preset>>,
    /// Whether the gallery also offers those for other kinds of scan.
    #[new(default)]
    pub shows_all: RwSignal<bool>,
}

/// `name`, with a number after it if another preset has that name.
fn free_name(name: &str, own: &[Preset]) -> String {
    let ours = built_in();
    let is_free = |name: &String| own.iter().chain(&ours).all(|preset| preset.name != *name);
    std::iter::once(name.to_owned())
        .chain((2..).map(|number| format!("{name} {number}")))
        .find(is_free)
        .unwrap_or_default()
}

impl Presets {
    pub(crate) fn load(&self) {
        match self.stored() {
            Ok(presets) => self.own.set(presets),
            // Blocked storage matters only once there is something to keep.
            Err(_) if !self.storage.is_available() => {}
            Err(error) => self.messages.fault("Your presets could not be read", &error),
        }
    }

    fn stored(&self) -> Result<Vec<Preset>> {
        let Some(text) = self.storage.get(STORAGE_KEY)? else { return Ok(Vec::new()) };
        files::read(STORAGE_KEY, text.as_bytes()).map_err(Error::unreadable)
    }

    fn store(&self, presets: &[Preset]) -> Result<()> {
        let text = (!presets.is_empty()).then(|| files::write(presets));
        text.iter()
            .try_for_each(|text| files::read(STORAGE_KEY, text.as_bytes()).map(drop))
            .map_err(Error::unwritable)?;
        Ok(self.storage.set(STORAGE_KEY, text.as_deref())?)
    }

    /// Starts from what is stored, so that another tab's changes stay, and never overwrites what it cannot read.
    fn change<T>(&self, change: impl FnOnce(&mut Vec<Preset>) -> T) -> T {
        let found = self.stored();
        let mut presets = found.clone().unwrap_or_else(|_| self.own.get_untracked());
        let outcome = change(&mut presets);
        if let Err(error) = found.and_then(|_| self.store(&presets)) {
            self.messages.fault("Your presets will last only until the page closes", &error);
        }
        self.own.set(presets);
        outcome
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
    pub fn offered(&self, info: &Info) -> Vec<Preset> {
        let ours = built_in().into_iter().filter(|preset| self.shows_all.get() || Self::suits(preset, info));
        self.own.get().into_iter().chain(ours).collect()
    }

    pub fn named(&self, name: &str) -> Option<Preset> {
        self.own.get().into_iter().chain(built_in()).find(|preset| preset.name == name)
    }

    /// Of the command that applies it. Names of the user's `own` are taken as they are, since two may differ only in
    /// what an id leaves out.
    pub fn command_id(name: &str, own: &[Preset]) -> String {
        if own.iter().any(|own| own.name == name) {
            format!("own-preset-{name}")
        } else {
            crate::commands::id_of("preset", name)
        }
    }

    /// The user's own preset that the series is shown in.
    pub fn own_of(&self, series: &OpenSeries) -> Option<Preset> {
        self.own.get().into_iter().find(|preset| Some(&preset.name) == series.look.preset.as_ref())
    }

    pub fn applying(preset: &Preset, series: &OpenSeries) -> Command {
        Command::Edit(series.id, Edit::Preset(preset.placed(&series.histogram).into()))
    }

    /// The series' look, in its own values.
    pub fn current(series: &OpenSeries) -> Preset {
        let info = &series.volume.info;
        Preset {
            modality: if info.is_hounsfield() { "CT".into() } else { info.modality.clone() },
            ..series.look.to_preset()
        }
    }

    /// The same, so that it suits other series of its kind.
    pub fn portable(series: &OpenSeries) -> Preset {
        let current = Self::current(series);
        if series.volume.info.is_hounsfield() { current } else { current.made_relative(&series.histogram) }
    }

    /// Adds a preset, or puts it in the place of the one named `replaced`. Returns it under the name that it got.
    pub fn keep(&self, preset: Preset, replaced: Option<&str>) -> Preset {
        self.change(|own| {
            let place = own.iter().position(|known| Some(known.name.as_str()) == replaced);
            place.inspect(|&place| drop(own.remove(place)));
            let preset = Preset { name: free_name(&preset.name, own), ..preset };
            own.insert(place.unwrap_or(own.len()), preset.clone());
            preset
        })
    }

    /// Presets outlive the workspace and its history, so the message offers the way back.
    pub fn delete(&self, preset: Preset) {
        self.change(|own| own.retain(|known| known.name != preset.name));
        let text = format!("Deleted the preset “{}”.", preset.name);
        self.messages.post(Message { id: 0, severity: Severity::Note, text, files: Vec::new(), deleted: Some(preset) });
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
            let is_candidate = files::might_be_preset(&path) && file.byte_count() <= files::MOST_BYTES;
            let bytes = if is_candidate { file.read_all().await.ok() } else { None };
            match bytes.map(|bytes| files::read(&path, &bytes)) {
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
                    preset.name = free_name(&preset.name, own);
                    own.push(preset.clone());
                }
            }
        });
        if let ([preset], Some(series), true) = (&found[..], self.library.focused(), show) {
            self.document.send(Self::applying(preset, &series));
        }
        others
    }

    /// The Slicer formats hold the first preset only.
    pub fn export(&'static self, presets: Vec<Preset>, format: PresetFormat) {
        self.jobs.start("Saving presets", "The presets could not be saved", async move |_| {
            let first = presets.first().ok_or(Error::Unavailable("there are none"))?;
            let (text, extension) = match format {
                PresetFormat::Own => (files::write(&presets), "json"),
                PresetFormat::SlicerText => (files::write_slicer_vp(first), "vp"),
                PresetFormat::SlicerJson => (files::write_slicer_json(first), "vp.json"),
            };
            let name = file_name::safe(if presets.len() == 1 { &first.name } else { "Tomolens presets" }, extension);
            self.saving.hand_over(&self.saving.file_of([text.into_bytes()], "application/octet-stream").await, &name)
        });
    }

    /// A square picture of the series in a preset, without its table unless the user keeps that.
    pub async fn thumbnail(&self, series: &OpenSeries, preset: &Preset, side_px: u32) -> Option<Vec<u8>> {
        let look = Look { rendering: Rendering::default(), ..(*series.look).clone() };
        let series = series.with_look(look.with_preset(preset.placed(&series.histogram)));
        let couch = self.couches.found(series.id).await.map(|mask| MaskLayer { mask, role: Role::Hidden });
        let eye = series.eye(&Camera::default().turned(-0.45, 0.12, 0.0).zoomed(1.05), DVec2::ONE);
        let draw = async || {
            let device = self.graphics.device();
            let texture = device.textures.get(&series.volume, series.look.phase).await?;
            let layer = Layer { masks: Vec::from_iter(couch.clone()), ..series.layer(texture) };
            let scene = Scene::of_layer(layer, eye, series.look.rendering);
            let style = scene.style(Quality { step_voxels: 0.7, ..scene.rendering.moving });
            Ok(Offscreen::like_a_view().picture(&device.gpu, &scene, style, ([side_px; 2], 1), |_| ()).await?)
        };
        self.graphics.draw_3d(draw).await.ok()
    }
}
