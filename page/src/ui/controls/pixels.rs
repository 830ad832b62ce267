//! Shows pixels that Rust has made.

use leptos::prelude::*;
use wasm_bindgen::{Clamped, JsCast};

/// `rgba` gives red, green, blue and alpha, row after row, or nothing yet.
#[component]
pub fn Bitmap(size: [usize; 2], rgba: impl Fn() -> Option<Vec<u8>> + 'static) -> impl IntoView {
    let canvas = NodeRef::<leptos::html::Canvas>::new();
    Effect::new(move |_| {
        // This keeps it off the GPU, for which the page would have to wait.
        let options = js_sys::JSON::parse(r#"{"willReadFrequently":true}"#).ok()?;
        let context = canvas.get()?.get_context_with_context_options("2d", &options).ok()??;
        let context: web_sys::CanvasRenderingContext2d = context.unchecked_into();
        let image = web_sys::ImageData::new_with_u8_clamped_array(Clamped(&rgba()?), size[0] as u32).ok()?;
        context.put_image_data(&image, 0.0, 0.0).ok()
    });
    view! { <canvas node_ref=canvas width=size[0] height=size[1] aria-hidden="true" /> }
}
