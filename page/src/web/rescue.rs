//! A panic ends the page's wasm, but not the workers'. So the JavaScript keeps recent requests to write the workspace.

use futures::FutureExt;
use futures::future::RemoteHandle;
use js_sys::Array;
use leptos::prelude::*;
use wasm_bindgen::prelude::*;

use super::Session;
use super::waits::rest;
use super::workshop::request_for;
use crate::worker::workspace::{BeginWorkspace, EndWorkspace};
use crate::workspace::Workspace;

/// After the last change, so that packing never slows a gesture.
const DELAY_MS: u32 = 1500;

#[wasm_bindgen]
extern "C" {
    /// From `rescue.js`.
    #[derive(Clone)]
    pub type Rescue;

    #[wasm_bindgen(method)]
    fn keep(this: &Rescue, requests: Option<Array>, file_name: &str);
}

impl Session {
    pub fn keep_rescue_copies(self, rescue: Rescue) {
        let copy = move |rescue: Rescue, has_work: bool| async move {
            rest(if has_work { DELAY_MS } else { 0 }).await;
            let name = self.workspace_name(None, "rescued workspace", "tomolens").unwrap_or_default();
            rescue.keep(if has_work { self.rescue_requests().await } else { None }, &name);
        };
        let state = move || (self.is_veiled(), self.history.read().has_unsaved_work());
        Effect::new(move |last: Option<(Workspace, (bool, bool), RemoteHandle<()>)>| {
            let (history, state) = (self.history.read(), state());
            // Paging and turning alone are not worth a copy.
            last.filter(|(kept, kept_state, _)| *kept_state == state && kept.has_same_work(history.present()))
                .unwrap_or_else(|| {
                    let (copying, handle) = copy(rescue.clone(), state.1).remote_handle();
                    wasm_bindgen_futures::spawn_local(copying);
                    (history.present().clone(), state, handle)
                })
        });
    }

    async fn rescue_requests(self) -> Option<Array> {
        let (draft, _) = self.workspace_draft(|_| false, self.veil().as_ref()).ok()?;
        Some(Array::of2(&*request_for(BeginWorkspace(draft)).await, &*request_for(EndWorkspace).await))
    }
}
