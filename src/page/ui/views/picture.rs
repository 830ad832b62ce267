//! A view's annotations for a picture. They are laid out anew at the picture's size, off the page.

use js_sys::Promise;
use leptos::prelude::*;
use tomolens_app::platform::{Annotation, Panel};
use wasm_bindgen::prelude::*;

use super::content;
use crate::ui::app;
use crate::ui::binding::Bound;
use crate::ui::deferred::deferred;

#[wasm_bindgen(raw_module = "./capture.js")]
extern "C" {
    fn rasterise(view: &web_sys::Element, left_out: &str, width: u32, height: u32) -> Promise;
}

fn selector(annotation: Annotation) -> &'static str {
    match annotation {
        Annotation::Measurements => "[data-layer=Measure]",
        Annotation::Labels => ".mark :is(.label, .leader)",
        Annotation::Plans => "[data-layer=Plan], [data-layer=Path]",
        Annotation::Segments => ".segment-mark",
        Annotation::Overlays => ".markings > :not(.shutter)",
        Annotation::ScaleBar => ".ruler, .path-scale",
        Annotation::ColorBar => ".color-bars, .surface-legends",
        Annotation::Sides => ".letters, .orientation",
        Annotation::Crosshair => ".crosshair, .slab, .reference, .outline",
        Annotation::Names => ".series-name, .study",
        Annotation::Positions => ".view-name, .bottom-left",
    }
}

/// It resolves to `ImageData`.
pub fn annotations_of(panel: &Panel) -> Promise {
    let &Panel { view: index, size_px, size: [width, height], ref left_out, ref letter, is_on_white, .. } = panel;
    let [left, top, right, bottom] = panel.margins_px;
    let margins = format!("--left: {left}px; --top: {top}px; --right: {right}px; --bottom: {bottom}px");
    let Ok(holder) = document().create_element("div") else { return Promise::reject(&"the page is gone".into()) };
    let letter = Some(letter.clone()).filter(|letter| !letter.is_empty());
    let _mounted = leptos::mount::mount_to(holder.clone().unchecked_into(), move || {
        let (app, size) = (app(), Memo::new(move |_| size_px));
        view! {
            <section
                class="view picture"
                class:on-white=is_on_white
                data-plane=app.document.with(|workspace| workspace.view_name(index))
                style=format!("width: {}px; height: {}px; {margins}", size_px.x, size_px.y)
            >
                {deferred(move || Bound::each(
                    move || app.library.in_view(index),
                    move |bound| content(bound, index, size),
                ))}
                {letter.map(|letter| view! { <b class="panel-letter">{letter}</b> })}
            </section>
        }
    });
    let selectors = Vec::from_iter(left_out.iter().copied().map(selector)).join(",");
    rasterise(&holder.first_element_child().unwrap_or(holder), &selectors, width, height)
}
