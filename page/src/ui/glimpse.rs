//! One slice over the stage, while the rest of its series is read.

use leptos::prelude::*;

use super::controls::{Bitmap, prepare_bitmaps};
use super::session;
use crate::workspace::middle_slice;

const GLIMPSE_PX: usize = 512;

#[component]
pub fn Glimpse() -> impl IntoView {
    prepare_bitmaps();
    let glimpse = session().glimpse;
    move || {
        let pixels = glimpse
            .read()
            .as_ref()
            .map(|it| middle_slice(&it.volume, &it.histogram, !it.volume.info.unoriented, GLIMPSE_PX))?;
        Some(view! {
            <figure class="glimpse" aria-label="First image">
                <Bitmap size=[GLIMPSE_PX; 2] rgba=move || Some(pixels.clone()) />
                <figcaption>"Opening the other images…"</figcaption>
            </figure>
        })
    }
}
