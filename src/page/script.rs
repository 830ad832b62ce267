//! Binds the script API to JavaScript values. `boot.js` publishes it as `window.tomolens`.

use js_sys::{Array, Float32Array, Function, Promise, Reflect};
use leptos::prelude::Set;
use serde::de::DeserializeOwned;
use tomolens_app::api::{self, Arguments, Reply};
use tomolens_app::platform::{Image, PlatformError};
use tomolens_app::reactive::spawn;
use tomolens_app::sources::DroppedFiles;
use tomolens_app::{App, Error};
use tomolens_core::volume::{Pixels, Volume};
use tomolens_worker::BlobFile;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::ImageData;

use crate::browser::{describe, dropped_of, field, is_blob};
use crate::ui::PageState;

/// Plain data, as `boot.js` has copied it: reading it runs none of the caller's code.
struct ScriptArguments(Array);

impl Arguments for ScriptArguments {
    fn value<T: DeserializeOwned>(&self, place: usize) -> Result<T, PlatformError> {
        serde_wasm_bindgen::from_value(self.0.get(place as u32)).map_err(|error| describe(error.into()))
    }

    fn files(&self, place: usize) -> Option<DroppedFiles> {
        let files: Array = self.0.get(place as u32).dyn_into().ok()?;
        let is_file = |file: JsValue| field(&file, "name").is_string() && is_blob(&file);
        files.iter().all(is_file).then(|| dropped_of(files.iter().map(JsCast::unchecked_into)))
    }
}

#[wasm_bindgen]
pub struct Api {
    app: &'static App,
    page: PageState,
}

impl Api {
    pub fn new(app: &'static App, page: PageState) -> Self {
        Self { app, page }
    }

    async fn value_of(&self, reply: Reply) -> Result<JsValue, JsValue> {
        Ok(match reply {
            Reply::Nothing => JsValue::UNDEFINED,
            Reply::Number(number) => number.map_or(JsValue::NULL, JsValue::from),
            Reply::Json(json) => with_unknown_volumes(js_sys::JSON::parse(&json.to_string())?),
            Reply::File(file) => BlobFile::blob_of(&file).into(),
            Reply::Image(Image { size, rgba }) => {
                ImageData::new_with_js_u8_clamped_array(&rgba[..].into(), size[0])?.into()
            }
            Reply::Voxels(volume, phase) => self.values_of(&volume, phase).await?.into(),
        })
    }

    async fn values_of(&self, volume: &Volume, phase: usize) -> Result<Float32Array, JsValue> {
        let slices = volume.nearest_phase(phase).slices;
        let mut values = vec![0.0; slices[0].pixels().len() * if volume.is_color() { 3 } else { 1 }];
        let length = Array::of1(&(values.len() as f64 * slices.len() as f64).into());
        // Only this way of making it reports a lack of memory.
        let all: Float32Array =
            Reflect::construct(&Float32Array::new_with_length(0).constructor(), &length)?.unchecked_into();
        for (index, slice) in slices.iter().enumerate() {
            match slice.pixels() {
                Pixels::Rgb8(colors) => {
                    values.iter_mut().zip(colors.as_flattened()).for_each(|(value, &byte)| *value = byte.into())
                }
                _ => slice.write_values(&mut values),
            }
            all.subarray((index * values.len()) as u32, ((index + 1) * values.len()) as u32).copy_from(&values);
            if index % 32 == 31 {
                self.app.platform.clock.pause().await;
            }
        }
        Ok(all)
    }
}

fn rejection(error: Error) -> JsValue {
    let rejection = js_sys::Error::new(&error.to_string());
    _ = Reflect::set(&rejection, &"code".into(), &error.code().into());
    rejection.into()
}

#[wasm_bindgen]
impl Api {
    pub async fn call(&self, name: String, parameters: Array) -> Result<JsValue, JsValue> {
        let reply = api::call(self.app, &name, ScriptArguments(parameters)).await.map_err(rejection)?;
        self.value_of(reply).await.map_err(|thrown| rejection(describe(thrown).into()))
    }

    /// `listener` is given each event's type and detail.
    pub fn listen(&self, listener: Function) {
        let app = self.app;
        app.events.listen(move |event| {
            let (event, listener) = (event.clone(), listener.clone());
            // Later, as the application may be in the middle of a change.
            spawn(async move {
                let (name, detail) = api::describe_event(app, &event);
                _ = listener.call2(
                    &JsValue::NULL,
                    &name.into(),
                    &js_sys::JSON::parse(&detail.to_string()).unwrap_or_default(),
                );
            });
        });
    }

    /// The one that has drawn the test picture, or the last that was tried.
    #[wasm_bindgen(js_name = checkedBackend)]
    pub async fn checked_backend(&self) -> String {
        self.app.graphics.tested().await;
        self.app.screen.backend().name().to_lowercase()
    }

    #[wasm_bindgen(js_name = beAnonymous)]
    pub fn be_anonymous(&self) {
        self.app.redaction.set_anonymous(true);
    }

    #[wasm_bindgen(js_name = nameArchive)]
    pub fn name_archive(&self, address: &str, name: Option<String>) -> Result<(), JsValue> {
        self.app.archives.set_named(address, name).map_err(rejection)
    }

    #[wasm_bindgen(js_name = tellFault)]
    pub fn tell_fault(&self, failure: &str, cause: &str) {
        self.app.messages.fault(failure, &cause);
    }

    #[wasm_bindgen(js_name = showPanels)]
    pub fn show_panels(&self) {
        self.page.has_panels.set(true);
    }

    #[wasm_bindgen(js_name = offerUpdate)]
    pub fn offer_update(&self, install: Function) {
        self.page.update.set(Some(install));
    }

    /// As a drop of the files that `fetching` gives, which may take a while or fail.
    #[wasm_bindgen(js_name = openLater)]
    pub fn open_later(&self, fetching: Promise) {
        let app = self.app;
        app.jobs.start("Fetching the files", "Nothing could be opened", async move |_| {
            let files = Array::from(&JsFuture::from(fetching).await.map_err(describe)?);
            app.opening.start(dropped_of(files.iter().map(JsCast::unchecked_into)));
            Ok(())
        });
    }
}

#[cfg(debug_assertions)]
#[wasm_bindgen]
impl Api {
    /// For `live-shaders.js`, after `replaceShaders`.
    #[wasm_bindgen(js_name = drawWithNewShaders)]
    pub fn draw_with_new_shaders(&self) {
        self.app.device_loss.draw_with_new_shaders();
    }
}

/// For `live-shaders.js`: each file's name and text.
#[cfg(debug_assertions)]
#[wasm_bindgen(js_name = replaceShaders)]
pub fn replace_shaders(files: JsValue) {
    tomolens_render::replace_shaders(
        serde_wasm_bindgen::from_value::<Vec<(String, String)>>(files).unwrap_or_default(),
    );
}

/// A segment's volume is always a number, and NaN where it is unknown, which JSON cannot say.
fn with_unknown_volumes(reply: JsValue) -> JsValue {
    let key = JsValue::from("volumeMl");
    let all = reply.dyn_ref::<js_sys::Array>().map_or_else(|| vec![reply.clone()], js_sys::Array::to_vec);
    for segment in all.iter().filter(|it| js_sys::Reflect::get(it, &key).is_ok_and(|volume| volume.is_null())) {
        _ = js_sys::Reflect::set(segment, &key, &f64::NAN.into());
    }
    reply
}
