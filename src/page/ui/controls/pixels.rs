//! Shows pixels that Rust has made.

use leptos::prelude::*;
use wasm_bindgen::{Clamped, JsCast};
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement, ImageData};

/// `rgba` gives red, green, blue and alpha, row after row, or nothing yet.
#[component]
pub fn Bitmap(size: [usize; 2], rgba: impl Fn() -> Option<Vec<u8>> + 'static) -> impl IntoView {
    let canvas = NodeRef::<leptos::html::Canvas>::new();
    Effect::new(move |_| put(&canvas.get()?, &rgba()?, size[0]));
    view! { <canvas node_ref=canvas width=size[0] height=size[1] aria-hidden="true" /> }
}

/// Gives a canvas the size of these pixels, and shows them on it.
pub fn paint(canvas: &HtmlCanvasElement, size: [u32; 2], rgba: &[u8]) {
    canvas.set_width(size[0]);
    canvas.set_height(size[1]);
    put(canvas, rgba, size[0] as usize);
}

/// A page's first bitmap waits for the browser's GPU process, which during an opening is busy.
pub fn prepare_bitmaps() {
    _ = document().create_element("canvas").map(|canvas| put(canvas.unchecked_ref(), &[0; 4], 1));
}

fn put(canvas: &HtmlCanvasElement, rgba: &[u8], width: usize) -> Option<()> {
    // This keeps it off the GPU, for which the page would have to wait.
    let options = js_sys::JSON::parse(r#"{"willReadFrequently":true}"#).ok()?;
    let context: CanvasRenderingContext2d =
        canvas.get_context_with_context_options("2d", &options).ok()??.unchecked_into();
    let image = ImageData::new_with_u8_clamped_array(Clamped(rgba), width as u32).ok()?;
    context.put_image_data(&image, 0.0, 0.0).ok()
}
