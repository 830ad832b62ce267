//! Tells which commands belong to one gesture, from the raw input alone: no control needs to know about undo.

use std::cell::Cell;
use std::rc::Rc;

use gloo::events::{EventListener, EventListenerOptions};
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlInputElement, KeyboardEvent, PointerEvent};

use super::now_ms;
use crate::workspace::Gesture;

/// Turns of the wheel this close together are one gesture.
const WHEEL_GAP_MS: f64 = 500.0;

#[derive(Default)]
pub struct Gestures {
    count: Cell<u64>,
    /// Until then, commands continue the current gesture.
    open_until_ms: Cell<f64>,
    is_dragging: Cell<bool>,
}

impl Gestures {
    pub fn listening() -> Rc<Self> {
        let gestures = Rc::new(Self::default());
        for name in
            ["pointerdown", "pointermove", "pointerup", "pointercancel", "keydown", "keyup", "wheel", "input", "blur"]
        {
            let (gestures, early) = (Rc::clone(&gestures), EventListenerOptions::run_in_capture_phase());
            EventListener::new_with_options(&gloo::utils::window(), name, early, move |event| gestures.hear(event))
                .forget();
        }
        gestures
    }

    pub fn current(&self) -> Gesture {
        self.begin_if_over();
        Gesture(self.count.get())
    }

    pub fn is_dragging(&self) -> bool {
        self.is_dragging.get()
    }

    fn begin_if_over(&self) {
        if now_ms() > self.open_until_ms.get() {
            self.count.update(|count| count + 1);
        }
    }

    fn hear(&self, event: &Event) {
        let kind = event.type_();
        let is_color = || {
            event
                .target()
                .and_then(|target| target.dyn_into::<HtmlInputElement>().ok())
                .is_some_and(|input| input.type_() == "color")
        };
        let is_pressed = || event.dyn_ref::<PointerEvent>().is_some_and(|it| it.buttons() != 0);
        let (begins, open_until_ms) = match kind.as_str() {
            "keydown" | "keyup" | "wheel" | "input" if self.is_dragging.get() => return,
            // The browser's colour picker shows the page no pointer, only a stream of values.
            "input" if !is_color() => return,
            "pointerdown" => (event.dyn_ref().is_some_and(PointerEvent::is_primary), f64::MAX),
            "keydown" => (!event.dyn_ref().is_some_and(KeyboardEvent::repeat), f64::MAX),
            "wheel" | "input" => (now_ms() > self.open_until_ms.get(), now_ms() + WHEEL_GAP_MS),
            // A release can go unheard, as under a context menu.
            "pointermove" if !self.is_dragging.get() || is_pressed() => return,
            // Focus that moves within the page, as at the start of a drag, ends nothing.
            "blur" if event.target() != event.current_target() => return,
            _ => (false, 0.0),
        };
        // A list's own window swallows the end of the press that opens it.
        let opens_menu = || event.target().is_some_and(|target| target.has_type::<web_sys::HtmlSelectElement>());
        self.is_dragging.set(kind == "pointerdown" && !opens_menu());
        self.count.update(|count| count + u64::from(begins));
        self.open_until_ms.set(open_until_ms);
    }
}
