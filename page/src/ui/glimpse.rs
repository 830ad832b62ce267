//! One slice over the stage, while the rest of its series is read.

use futures::FutureExt;
use leptos::prelude::*;

use super::controls::{Bitmap, prepare_bitmaps};
use super::session;
use crate::web::Loaded;
use crate::workspace::middle_slice;

const GLIMPSE_PX: usize = 512;

fn pixels_of(Loaded { volume, histogram, .. }: &Loaded) -> Vec<u8> {
    middle_slice(volume, histogram, !volume.info.unoriented, GLIMPSE_PX)
}

#[component]
pub fn Glimpse() -> impl IntoView {
    prepare_bitmaps();
    let session = session();
    wasm_bindgen_futures::spawn_local(session.rehearse_opening(|image| _ = pixels_of(&image)).map(drop));
    move || {
        let pixels = session.glimpse.read().as_ref().map(pixels_of)?;
        Some(view! {
            <figure class="glimpse" aria-label="First image">
                <Bitmap size=[GLIMPSE_PX; 2] rgba=move || Some(pixels.clone()) />
                <figcaption>"Opening the other images…"</figcaption>
            </figure>
        })
    }
}
