//! Shows pixels that Rust has made.

use leptos::prelude::*;
use wasm_bindgen::{Clamped, JsCast};

/// `rgba` gives red, green, blue and alpha, row after row, or nothing yet.
#[component]
pub fn Bitmap(size: [usize; 2], rgba: impl Fn() -> Option<Vec<u8>> + 'static) -> impl IntoView {
    let canvas = NodeRef::<leptos::html::Canvas>::new();
    Effect::new(move |_| {
        let context: web_sys::CanvasRenderingContext2d = canvas.get()?.get_context("2d").ok()??.unchecked_into();
        let image = web_sys::ImageData::new_with_u8_clamped_array(Clamped(&rgba()?), size[0] as u32).ok()?;
        context.put_image_data(&image, 0.0, 0.0).ok()
    });
    view! { <canvas node_ref=canvas width=size[0] height=size[1] aria-hidden="true" /> }
}
