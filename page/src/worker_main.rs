//! The workers' wasm. `www/worker-boot.js` loads it and calls `perform` for each message.

#[cfg(target_arch = "wasm32")]
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn perform(request: &js_sys::Array) -> Result<js_sys::Array, String> {
    tomolens::worker::perform(request)
}

fn main() {}
