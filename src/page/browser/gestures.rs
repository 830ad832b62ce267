//! Passes the window's raw input on, before any control hears it.

use gloo::events::{EventListener, EventListenerOptions};
use tomolens_app::document::{Gestures, RawInput};
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlInputElement, HtmlSelectElement, KeyboardEvent, PointerEvent};

pub fn follow_gestures(gestures: &'static Gestures) {
    for name in
        ["pointerdown", "pointermove", "pointerup", "pointercancel", "keydown", "keyup", "wheel", "input", "blur"]
    {
        let hear = move |event: &Event| raw_input(name, event).into_iter().for_each(|input| gestures.hear(input));
        EventListener::new_with_options(
            &gloo::utils::window(),
            name,
            EventListenerOptions::run_in_capture_phase(),
            hear,
        )
        .forget();
    }
}

fn raw_input(name: &str, event: &Event) -> Option<RawInput> {
    let pointer = || event.dyn_ref::<PointerEvent>();
    match name {
        "pointerdown" => Some(RawInput::PointerDown {
            is_primary: pointer()?.is_primary(),
            drags: !event.target()?.has_type::<HtmlSelectElement>(),
        }),
        "pointermove" => Some(RawInput::PointerMove { is_pressed: pointer()?.buttons() != 0 }),
        "keydown" => Some(RawInput::KeyDown { is_repeat: event.dyn_ref().is_some_and(KeyboardEvent::repeat) }),
        "keyup" => Some(RawInput::KeyUp),
        "wheel" => Some(RawInput::Streamed),
        // The browser's colour picker shows the page no pointer, only a stream of values.
        "input" => (event.target()?.dyn_ref::<HtmlInputElement>()?.type_() == "color").then_some(RawInput::Streamed),
        // Focus that moves within the page, as at the start of a drag, ends nothing.
        "blur" => (event.target() == event.current_target()).then_some(RawInput::End),
        _ => Some(RawInput::End),
    }
}
