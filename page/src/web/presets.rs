//! The user's own presets: kept in the browser, and exchanged as files.

use leptos::prelude::*;
use web_sys::Blob;

use super::files::{blob_of, bytes_of, download};
use super::opened::Opened;
use super::{Message, Session, Severity, describe};
use crate::export::file_name;
use crate::import::Problem;
use crate::preset::{Preset, built_in, files};
use crate::workspace::Edit;

const STORAGE_KEY: &str = "tomolens.presets";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PresetFormat {
    Own,
    SlicerText,
    SlicerJson,
}

fn storage() -> Result<web_sys::Storage, String> {
    gloo::utils::window()
        .local_storage()
        .map_err(describe)?
        .ok_or_else(|| "this browser keeps nothing for the page".into())
}

fn stored() -> Result<Vec<Preset>, String> {
    let Some(text) = storage()?.get_item(STORAGE_KEY).map_err(describe)? else { return Ok(Vec::new()) };
    files::read(STORAGE_KEY, text.as_bytes()).map_err(|error| error.to_string())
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

impl Session {
    pub(super) fn load_own_presets(self) {
        match stored() {
            Ok(presets) => self.own_presets.set(presets),
            // Blocked storage matters only once there is something to keep.
            Err(_) if storage().is_err() => {}
            Err(cause) => self.fault("Your presets could not be read", &cause),
        }
    }

    /// Starts from what is stored, so that another tab's changes stay, and never overwrites what it cannot read.
    fn change_own_presets<T>(self, change: impl FnOnce(&mut Vec<Preset>) -> T) -> T {
        let found = stored();
        let mut presets = found.clone().unwrap_or_else(|_| self.own_presets.get_untracked());
        let outcome = change(&mut presets);
        let kept = found.and_then(|_| {
            if presets.is_empty() {
                return storage()?.remove_item(STORAGE_KEY).map_err(describe);
            }
            let text = files::write(&presets);
            files::read(STORAGE_KEY, text.as_bytes()).map_err(|error| error.to_string())?;
            storage()?.set_item(STORAGE_KEY, &text).map_err(describe)
        });
        if let Err(cause) = kept {
            self.fault("Your presets will last only until the page closes", &cause);
        }
        self.own_presets.set(presets);
        outcome
    }

    /// Adds a preset, or puts it in the place of the one named `replaced`. Returns it under the name that it got.
    pub fn keep_preset(self, preset: Preset, replaced: Option<&str>) -> Preset {
        self.change_own_presets(|own| {
            let place = own
                .iter()
                .position(|known| Some(known.name.as_str()) == replaced)
                .inspect(|&place| drop(own.remove(place)));
            let preset = Preset { name: free_name(&preset.name, own), ..preset };
            own.insert(place.unwrap_or(own.len()), preset.clone());
            preset
        })
    }

    /// Presets outlive the workspace and its history, so the message offers the way back.
    pub fn delete_preset(self, preset: Preset) {
        self.change_own_presets(|own| own.retain(|known| known.name != preset.name));
        let text = format!("Deleted the preset “{}”.", preset.name);
        self.post(Message {
            id: self.new_id(),
            severity: Severity::Note,
            text,
            files: Vec::new(),
            deleted: Some(preset),
        });
    }

    /// Keeps the presets among the files, and returns the other files.
    pub(super) async fn take_presets(
        self,
        handed: Vec<(String, Blob)>,
        opened: &mut Opened,
        show: bool,
    ) -> Vec<(String, Blob)> {
        let (mut others, mut found) = (Vec::new(), Vec::new());
        for (path, blob) in handed {
            let is_candidate = files::might_be_preset(&path) && blob.size() as u64 <= files::MOST_BYTES;
            let bytes = if is_candidate { bytes_of(&blob).await.ok() } else { None };
            match bytes.map(|bytes| files::read(&path, &bytes)) {
                Some(Ok(presets)) => found.extend(presets),
                Some(Err(error)) if !error.is_unrecognised() => {
                    opened.problems.push(Problem { file: path, message: error.to_string() })
                }
                _ => others.push((path, blob)),
            }
        }
        opened.preset_count = found.len();
        if found.is_empty() {
            return others;
        }
        self.change_own_presets(|own| {
            for preset in &mut found {
                if !own.contains(preset) {
                    preset.name = free_name(&preset.name, own);
                    own.push(preset.clone());
                }
            }
        });
        if let ([preset], Some(subject), true) = (&found[..], self.focused_subject(), show) {
            self.edit(subject.id, Edit::Preset(preset.placed(&subject.histogram).into()));
        }
        others
    }

    /// The Slicer formats hold the first preset only.
    pub fn export_presets(self, presets: Vec<Preset>, format: PresetFormat) {
        self.start("Saving presets", "The presets could not be saved", async move |_| {
            let first = presets.first().ok_or("there are none")?;
            let (text, extension) = match format {
                PresetFormat::Own => (files::write(&presets), "json"),
                PresetFormat::SlicerText => (files::write_slicer_vp(first), "vp"),
                PresetFormat::SlicerJson => (files::write_slicer_json(first), "vp.json"),
            };
            let name = file_name::safe(if presets.len() == 1 { &first.name } else { "Tomolens presets" }, extension);
            download(&blob_of([text.into_bytes()], "application/octet-stream").await, &name)
        });
    }
}
