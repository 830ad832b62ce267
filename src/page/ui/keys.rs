//! Hands the keys that no control uses to the list of commands.

use leptos::prelude::*;
use tomolens_app::App;
use wasm_bindgen::JsCast;
use web_sys::KeyboardEvent;

/// It names the controls that take no text, so that a new kind of field keeps its keys.
const TAKES_TEXT: &str =
    "textarea, [contenteditable], input:not([type=range], [type=checkbox], [type=radio], [type=color], [type=file])";

pub fn on_key(app: &'static App, event: &KeyboardEvent) {
    let name = match event.key() {
        key if key == " " => "Space".into(),
        key if key.chars().count() == 1 => key.to_uppercase(),
        key => key,
    };
    // Many keyboards have brackets only with AltGr or Option, which Windows reports as Ctrl+Alt.
    let is_third_level = event.alt_key() && name.len() == 1 && !name.starts_with(char::is_alphanumeric);
    let control = (event.ctrl_key() || event.meta_key()) && !is_third_level;
    let modifiers = [(control, "Ctrl+"), (control && event.shift_key(), "Shift+")];
    let key: String =
        modifiers.into_iter().filter(|(is_held, _)| *is_held).map(|(_, name)| name).chain([&*name]).collect();

    let is_on = |selector: &str| {
        event.target().and_then(|target| target.dyn_into::<web_sys::Element>().ok()?.matches(selector).ok())
            == Some(true)
    };
    let is_in_dialog = matches!(document().query_selector("dialog[open]"), Ok(Some(_)));
    let is_kept = match name.as_str() {
        // Else the browser would offer to save the page.
        _ if key == "Ctrl+S" => false,
        _ if is_in_dialog => true,
        "Escape" => false,
        // A number has been applied once it is entered, so undo is the application's there.
        "Z" | "Y" if control => is_on(TAKES_TEXT) && !is_on("[type=number]"),
        "K" | "O" if control => false,
        "Space" => is_on("textarea, input, select, summary, button:focus-visible"),
        "Enter" => is_on(TAKES_TEXT) || is_on("select, summary, button:focus-visible"),
        // The slice slider would take a tenth of the stack for a page.
        "PageUp" | "PageDown" if is_on(".pager") => false,
        _ if name.starts_with("Arrow") || name.starts_with("Page") => is_on("textarea, input, select"),
        _ => is_on(TAKES_TEXT) || is_on("select"),
    };
    if is_kept || event.default_prevented() || event.is_composing() || (event.alt_key() && !is_third_level) {
        return;
    }
    // An arrow's text may be typed before its field is on screen.
    let letter = Some(event.key()).filter(|key| !control && key.chars().count() == 1);
    if name != "Shift" && app.measure_tool.list.type_ahead(letter) {
        return event.prevent_default();
    }
    if name == "Escape" && is_on(TAKES_TEXT) {
        _ = event_target::<web_sys::HtmlElement>(event).blur();
    }
    if app.commands.press(app, &key) && name != "Enter" {
        event.prevent_default();
    }
}
