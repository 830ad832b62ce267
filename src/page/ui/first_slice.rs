//! One slice over the stage, while the rest of its series is read.

use futures::FutureExt;
use leptos::prelude::*;
use tomolens_app::library::Loaded;
use tomolens_document::workspace::middle_slice;

use super::app;
use super::controls::{Bitmap, prepare_bitmaps};

const SIDE_PX: usize = 512;

fn pixels_of(Loaded { volume, histogram, .. }: &Loaded) -> Vec<u8> {
    middle_slice(volume, histogram, !volume.info.unoriented, SIDE_PX)
}

#[component]
pub fn FirstSlice() -> impl IntoView {
    prepare_bitmaps();
    let app = app();
    wasm_bindgen_futures::spawn_local(app.opening.warm_up(|image| _ = pixels_of(&image)).map(drop));
    move || {
        let pixels = app.opening.first_slice_preview.read().as_ref().map(pixels_of)?;
        Some(view! {
            <figure class="first-slice" aria-label="First image">
                <Bitmap size=[SIDE_PX; 2] rgba=move || Some(pixels.clone()) />
                <figcaption>"Opening the other images…"</figcaption>
            </figure>
        })
    }
}
