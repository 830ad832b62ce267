//! The script API, which `boot.js` publishes as `window.tomolens`. It runs the same code as the controls.

use js_sys::{Array, Float32Array};
use leptos::prelude::Set;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use web_sys::File;

use super::waits::pause;
use super::{Session, Subject, describe, field};
use crate::import::{Problem, SeriesId};
use crate::volume::Pixels;

#[wasm_bindgen]
pub struct Api(pub(super) Session);

#[derive(Default, Deserialize)]
struct OpenOptions {
    show: Option<bool>,
}

#[derive(Serialize)]
struct OpenResult {
    volumes: Vec<VolumeFacts>,
    problems: Vec<Problem>,
}

#[derive(Serialize)]
struct VolumeFacts {
    id: String,
    modality: String,
    description: String,
    size: [usize; 3],
    phases: usize,
    unit: String,
    notices: Vec<String>,
}

pub(super) fn require(condition: bool, otherwise: &str) -> Result<(), String> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

pub(super) fn argument<T: for<'a> Deserialize<'a>>(name: &str, value: JsValue) -> Result<T, String> {
    serde_wasm_bindgen::from_value(value).map_err(|error| format!("{name}: {}", describe(error.into())))
}

pub(super) fn result(value: &impl Serialize) -> Result<JsValue, String> {
    serde_wasm_bindgen::to_value(value).map_err(|error| error.to_string())
}

impl Api {
    pub fn new(session: Session) -> Self {
        Self(session)
    }

    pub(super) fn subject(&self, id: &str, phase: Option<usize>) -> Result<(Subject, usize), String> {
        let number = id.strip_prefix("volume-").and_then(|number| number.parse().ok());
        let subject =
            number.and_then(|number| self.0.subject(SeriesId(number))).ok_or(format!("no volume \"{id}\" is open"))?;
        let (phase, count) = (phase.unwrap_or(0), subject.volume.phase_count());
        require(phase < count, &format!("{id} has no phase {phase}: they run from 0 to {}", count - 1))?;
        Ok((subject, phase))
    }

    fn facts(&self, Subject { id, volume, .. }: Subject) -> VolumeFacts {
        VolumeFacts {
            id: format!("volume-{}", id.0),
            modality: volume.info.modality.clone(),
            description: self.0.shown_info(id, &volume.info).description,
            size: volume.grid().size(),
            phases: volume.phase_count(),
            unit: volume.info.unit.clone(),
            notices: self.0.notices(&volume.info, volume.grid()),
        }
    }
}

/// Each call rejects with a string, which `boot.js` makes an `Error`.
#[wasm_bindgen]
impl Api {
    pub async fn open(&self, files: JsValue, options: JsValue) -> Result<JsValue, String> {
        // A host page's files are of another realm, where `instanceof` fails.
        let is_file = |file: &JsValue| field(file, "name").is_string();
        let files =
            files.is_object().then(|| Array::from(&files)).filter(|files| files.iter().all(|file| is_file(&file)));
        let handed =
            files.ok_or("files must be a list of File objects")?.iter().map(JsCast::unchecked_into::<File>).collect();
        let show = argument::<Option<OpenOptions>>("options", options)?.unwrap_or_default().show.unwrap_or(true);
        let opened = self.0.open(handed, show).await.ok_or("opening was cancelled")??;
        if show {
            self.0.tell_opened(opened.clone());
        }
        let volumes: Vec<_> =
            opened.series.iter().filter_map(|&id| self.0.subject(id)).map(|subject| self.facts(subject)).collect();
        let unopened = if volumes.is_empty() { [opened.incomplete, opened.skipped].concat() } else { Vec::new() };
        let waiting = Vec::from_iter(opened.waiting_workspace);
        result(&OpenResult { volumes, problems: [opened.problems, opened.postponed, waiting, unopened].concat() })
    }

    pub async fn close(&self) {
        self.0.close_all();
        // The cancelled jobs let go of what they hold.
        pause().await;
    }

    pub async fn voxels(&self, volume: JsValue, phase: JsValue) -> Result<Float32Array, String> {
        let (Subject { volume, .. }, phase) =
            self.subject(&argument::<String>("volume", volume)?, argument("phase", phase)?)?;
        let slices = volume.nearest_phase(phase).slices;
        let mut values = vec![0.0; slices[0].pixels().len() * if volume.is_color() { 3 } else { 1 }];
        let length = Array::of1(&(values.len() as f64 * slices.len() as f64).into());
        let all = js_sys::Reflect::construct(Float32Array::new_with_length(0).constructor().as_ref(), &length);
        let all: Float32Array = all.map_err(describe)?.unchecked_into();
        for (index, slice) in slices.iter().enumerate() {
            match slice.pixels() {
                Pixels::Rgb8(colors) => {
                    values.iter_mut().zip(colors.as_flattened()).for_each(|(value, &byte)| *value = byte.into())
                }
                _ => slice.write_values(&mut values),
            }
            all.subarray((index * values.len()) as u32, ((index + 1) * values.len()) as u32).copy_from(&values);
            if index % 32 == 31 {
                pause().await;
            }
        }
        Ok(all)
    }

    #[wasm_bindgen(js_name = valueAt)]
    pub fn value_at(&self, volume: JsValue, point: JsValue, phase: JsValue) -> Result<JsValue, String> {
        let (subject, phase) = self.subject(&argument::<String>("volume", volume)?, argument("phase", phase)?)?;
        let point = glam::DVec3::from_array(argument("point", point)?);
        require(point.is_finite(), "point must hold three finite numbers")?;
        Ok(subject.volume.nearest_phase(phase).probe(point).map_or(JsValue::NULL, |probe| probe.value.into()))
    }
}

/// For `boot.js` alone.
#[wasm_bindgen]
impl Api {
    /// The one that has drawn the test picture, or the last that was tried.
    #[wasm_bindgen(js_name = checkedBackend)]
    pub async fn checked_backend(&self) -> String {
        self.0.graphics_health().await;
        if self.0.gpu().computes() { "webgpu" } else { "webgl2" }.into()
    }

    #[wasm_bindgen(js_name = beAnonymous)]
    pub fn be_anonymous(&self) {
        self.0.set_anonymous(true);
    }

    #[wasm_bindgen(js_name = offerUpdate)]
    pub fn offer_update(&self, install: js_sys::Function) {
        self.0.update.set(Some(install));
    }

    /// As a drop of the files that `fetching` gives, which may take a while or fail.
    #[wasm_bindgen(js_name = openLater)]
    pub fn open_later(&self, fetching: js_sys::Promise) {
        let session = self.0;
        session.start("Fetching the files", "Nothing could be opened", async move |_| {
            let files = Array::from(&wasm_bindgen_futures::JsFuture::from(fetching).await.map_err(describe)?);
            session.open_and_tell(async move { files.iter().map(JsCast::unchecked_into::<File>).collect() });
            Ok(())
        });
    }
}
