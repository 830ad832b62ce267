//! The workers' wasm. `www/worker-boot.js` loads it and calls `perform` for each message.

#[cfg(target_arch = "wasm32")]
mod exports {
    use js_sys::{Array, Uint8Array};
    use wasm_bindgen::prelude::*;

    #[wasm_bindgen]
    pub fn file_to_read_whole(request: &Array) -> Option<web_sys::Blob> {
        tomolens::worker::file_to_read_whole(request)
    }

    #[wasm_bindgen]
    pub fn perform(request: &Array, whole_file: Option<Uint8Array>) -> Result<Array, String> {
        tomolens::worker::perform(request, whole_file)
    }
}

fn main() {}
