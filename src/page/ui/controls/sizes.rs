//! An element's size, as it changes.

use glam::DVec2;
use js_sys::{Array, Reflect};
use leptos::html::Div;
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::{HtmlDivElement, ResizeObserver, ResizeObserverBoxOptions, ResizeObserverOptions};

use crate::browser::field;

const DEVICE_BOX: &str = "devicePixelContentBoxSize";

/// In CSS pixels.
pub fn size_of(node: NodeRef<Div>) -> ReadSignal<DVec2> {
    observed(node, ResizeObserverBoxOptions::ContentBox, |element, _| {
        DVec2::new(element.client_width().into(), element.client_height().into())
    })
}

/// In the screen's own pixels, to which the browser snaps each edge.
pub fn device_size_of(node: NodeRef<Div>) -> ReadSignal<[u32; 2]> {
    let entries = field(&field(&js_sys::global(), "ResizeObserverEntry"), "prototype");
    // Safari does not tell it, and refuses to observe it.
    let is_told = Reflect::has(&entries, &DEVICE_BOX.into()) == Ok(true);
    let kind =
        if is_told { ResizeObserverBoxOptions::DevicePixelContentBox } else { ResizeObserverBoxOptions::ContentBox };
    observed(node, kind, move |element, entry| {
        let size = field(&field(entry, DEVICE_BOX), "0");
        let told = field(&size, "inlineSize").as_f64().zip(field(&size, "blockSize").as_f64()).map(<[f64; 2]>::from);
        let (rect, density) = (element.get_bounding_client_rect(), window().device_pixel_ratio());
        let snapped = |start: f64, end: f64| (end * density).round() - (start * density).round();
        told.unwrap_or([snapped(rect.left(), rect.right()), snapped(rect.top(), rect.bottom())]).map(|side| side as u32)
    })
}

/// `measure` is given the element and the observer's entry for it.
fn observed<T: Default + Send + Sync + 'static>(
    node: NodeRef<Div>,
    kind: ResizeObserverBoxOptions,
    measure: impl Fn(&HtmlDivElement, &JsValue) -> T + 'static,
) -> ReadSignal<T> {
    struct Observer(ResizeObserver, #[expect(dead_code, reason = "kept alive")] Closure<dyn Fn(Array)>);
    impl Drop for Observer {
        fn drop(&mut self) {
            self.0.disconnect();
        }
    }
    let ((size, set_size), kept) = (signal(T::default()), StoredValue::new_local(None));
    node.on_load(move |element| {
        let target = element.clone();
        let heard =
            Closure::<dyn Fn(Array)>::new(move |entries: Array| set_size.set(measure(&target, &entries.get(0))));
        if let Ok(observer) = ResizeObserver::new(heard.as_ref().unchecked_ref()) {
            let options = ResizeObserverOptions::new();
            options.set_box(kind);
            observer.observe_with_options(&element, &options);
            kept.set_value(Some(Observer(observer, heard)));
        }
    });
    size
}
