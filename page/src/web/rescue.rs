//! A panic ends the page's wasm, but not the workers'. So the JavaScript keeps a recent request to write the workspace.

use std::any::type_name;

use gloo::timers::callback::Timeout;
use js_sys::Array;
use leptos::prelude::*;
use wasm_bindgen::prelude::*;

use super::Session;
use crate::worker::study::WriteWorkspace;
use crate::worker::{Parcel, Task, message};
use crate::workspace::Workspace;

/// After the last change, so that packing never slows a gesture.
const DELAY_MS: u32 = 1500;

#[wasm_bindgen]
extern "C" {
    /// From `rescue.js`.
    #[derive(Clone)]
    pub type Rescue;

    #[wasm_bindgen(method)]
    fn keep(this: &Rescue, request: Option<Array>, file_name: &str);
}

impl Session {
    pub fn keep_rescue_copies(self, rescue: Rescue) {
        // Paging and turning alone are not worth a copy.
        let work = Memo::new_with_compare(
            move |_| (self.with(Workspace::clone), self.is_veiled(), self.history.read().has_unsaved_work()),
            |old, new| {
                old.zip(new).is_none_or(|(old, new)| !old.0.has_same_work(&new.0) || (old.1, old.2) != (new.1, new.2))
            },
        );
        Effect::new(move |_: Option<Timeout>| {
            let (has_work, rescue) = (work.read().2, rescue.clone());
            Timeout::new(if has_work { DELAY_MS } else { 0 }, move || {
                let name = self.workspace_name(None, "rescued workspace", "tomolens").unwrap_or_default();
                rescue.keep(has_work.then(|| self.rescue_request()).flatten(), &name);
            })
        });
    }

    fn rescue_request(self) -> Option<Array> {
        let (writing, _) = self.workspace_writing(|_| false, self.veil().as_ref()).ok()?;
        let task = Task::Work { name: type_name::<WriteWorkspace>().into(), volumes: Vec::new() };
        Some(message(&task, &[writing.pack().into()]))
    }
}
