//! Hands the keys that no control uses to the list of commands.

use leptos::prelude::*;
use tomolens_app::App;
use wasm_bindgen::JsCast;
use web_sys::KeyboardEvent;

pub fn on_key(app: &'static App, event: &KeyboardEvent) {
    let control = event.ctrl_key() || event.meta_key();
    let name = match event.key() {
        key if key == " " => "Space".into(),
        key if key.chars().count() == 1 => key.to_uppercase(),
        key => key,
    };
    // A control keeps the keys that it uses itself.
    let keeps = match name.as_str() {
        "Space" => "input, select, summary, button:focus-visible",
        "Enter" => "input:not([type=range], [type=checkbox]), select, summary, button:focus-visible",
        _ if name.starts_with("Arrow") || name.starts_with("Page") => "input, select",
        _ if control => "input[type=text], input[type=search]",
        _ => "select, input[type=text], input[type=number], input[type=search]",
    };
    let is_kept = event.target().and_then(|target| target.dyn_into::<web_sys::Element>().ok()?.matches(keeps).ok());
    let is_in_dialog = matches!(document().query_selector("dialog[open]"), Ok(Some(_)));
    if is_in_dialog || is_kept == Some(true) || event.default_prevented() || event.alt_key() {
        return;
    }

    let modifiers = [(control, "Ctrl+"), (control && event.shift_key(), "Shift+")];
    let key: String =
        modifiers.into_iter().filter(|(is_held, _)| *is_held).map(|(_, name)| name).chain([&*name]).collect();
    if app.commands.press(app, &key) && name != "Enter" {
        event.prevent_default();
    }
}
