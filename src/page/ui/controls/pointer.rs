//! Mouse, pen, touch and trackpad on one element, as drags, pinches and scrolls.

use std::cell::RefCell;
use std::rc::Rc;

use glam::DVec2;
use gloo::events::{EventListener, EventListenerOptions};
use leptos::html::Div;
use leptos::prelude::*;
use tomolens_app::views::{Button, Drag, Input};
use wasm_bindgen::prelude::*;
use web_sys::{Element, Event, MouseEvent, PointerEvent, WheelEvent};

use crate::ui::app;

#[derive(Default)]
struct State {
    /// Those that are down, by id.
    pointers: Vec<(i32, Drag)>,
    /// Whether the element has had a single click since the pointer came.
    was_clicked: bool,
    /// The first half of a double click may fall on a menu, which then closes.
    began_elsewhere: bool,
}

pub fn on_input(node: NodeRef<Div>, handler: impl Fn(Input) + 'static) {
    let (listeners, handler) = (StoredValue::new_local(Vec::new()), Rc::new(handler));
    node.on_load(move |element| {
        let state = Rc::new(RefCell::new(State::default()));
        let names = [
            "pointerdown",
            "pointermove",
            "pointerup",
            "pointercancel",
            "pointerleave",
            "click",
            "dblclick",
            "wheel",
            "contextmenu",
        ];
        listeners.set_value(Vec::from(names.map(|name| {
            let (target, state, handler) = (element.clone(), Rc::clone(&state), Rc::clone(&handler));
            EventListener::new_with_options(
                &element,
                name,
                EventListenerOptions::enable_prevent_default(),
                move |event| {
                    let input = translate(&target, event, &mut state.borrow_mut());
                    input.into_iter().for_each(&*handler);
                },
            )
        })));
    });
}

fn translate(element: &Element, event: &Event, state: &mut State) -> Option<Input> {
    let State { pointers, was_clicked, began_elsewhere } = state;
    let (mouse, bounds): (&MouseEvent, _) = (event.unchecked_ref(), element.get_bounding_client_rect());
    let coordinate = |name: &str| crate::browser::field(event, name).as_f64();
    // Read by name, as the typed getters drop a pointer's fractions.
    let at = DVec2::new(coordinate("clientX")? - bounds.left(), coordinate("clientY")? - bounds.top());
    let pointer_id = event.dyn_ref().map(PointerEvent::pointer_id);
    let known = pointers.iter().position(|(id, _)| Some(*id) == pointer_id);
    let around = |name: &str| event_target::<Element>(event).closest(&format!("[{name}]")).ok()??.get_attribute(name);
    let begun = || Drag {
        start: at,
        at,
        by: DVec2::ZERO,
        button: [Button::Left, Button::Middle].get(mouse.button() as usize).copied().unwrap_or(Button::Right),
        shift: mouse.shift_key(),
        control: mouse.ctrl_key() || mouse.meta_key(),
        handle: around("data-handle").and_then(|number| number.parse().ok()),
        layer: around("data-layer").and_then(|name| app().tools.named(&name)),
    };
    match (event.type_().as_str(), known) {
        ("pointerdown", _) => {
            _ = element.set_pointer_capture(pointer_id?);
            if mouse.button() == 1 {
                event.prevent_default();
            }
            pointers.retain(|(id, _)| Some(*id) != pointer_id);
            pointers.push((pointer_id?, begun()));
            (pointers.len() == 1).then(|| Input::Press(begun()))
        }
        ("pointermove", Some(index)) => {
            let drag = &mut pointers[index].1;
            (drag.by, drag.at) = (at - drag.at, at);
            let drag = *drag;
            let Some(&(_, other)) = pointers.iter().find(|(id, _)| Some(*id) != pointer_id) else {
                return Some(Input::Drag(drag));
            };
            let factor = at.distance(other.at).max(1.0) / (at - drag.by).distance(other.at).max(1.0);
            Some(Input::Pinch { at: at.midpoint(other.at), by: drag.by / 2.0, factor })
        }
        ("pointermove", None) => Some(Input::Hover(Some(at))),
        ("pointerup" | "pointercancel", Some(index)) => {
            let (_, drag) = pointers.remove(index);
            // The finger that is left after a pinch starts no drag.
            pointers.clear();
            Some(Input::Release(drag))
        }
        ("pointerleave", _) => {
            *was_clicked &= event.unchecked_ref::<PointerEvent>().pointer_type() != "mouse";
            Some(Input::Hover(None))
        }
        ("dblclick", _) => (!std::mem::take(began_elsewhere)).then(|| Input::DoubleClick(begun())),
        ("wheel", _) => {
            event.prevent_default();
            let wheel: &WheelEvent = event.unchecked_ref();
            let pixels = wheel.delta_y() * if wheel.delta_mode() == WheelEvent::DOM_DELTA_PIXEL { 1.0 } else { 40.0 };
            // Browsers report a trackpad's pinch as the wheel with Control. A notch is 40 to 120 pixels, by system.
            Some(if mouse.ctrl_key() {
                Input::Pinch { at, by: DVec2::ZERO, factor: (-pixels.clamp(-20.0, 20.0) / 100.0).exp() }
            } else {
                Input::Scroll {
                    at,
                    notches: (pixels / 40.0).clamp(-1.0, 1.0) * (pixels.abs() / 120.0).round().max(1.0),
                }
            })
        }
        ("click", _) => {
            *began_elsewhere = mouse.detail() == 2 && !*was_clicked;
            *was_clicked = mouse.detail() == 1;
            None
        }
        ("contextmenu", _) => {
            event.prevent_default();
            None
        }
        _ => None,
    }
}
