//! What the mouse and the keys do.

use leptos::prelude::*;

use crate::ui::actions::{Action, FLIGHT, GENERAL, OF_TOOLS};
use crate::ui::controls::Dialog;

const IN_SLICES: &[(&str, &str)] = &[
    ("Window, or the chosen tool", "Left drag"),
    ("Pan", "Middle drag"),
    ("Zoom", "Right drag or pinch"),
    ("Turn pages", "Wheel"),
    ("Move the crosshair", "Shift+click"),
    ("Turn the planes", "Drag an arm's dot"),
    ("Maximise", "Double-click"),
];

const IN_3D: &[(&str, &str)] = &[
    ("Turn", "Left drag"),
    ("Pan", "Middle drag"),
    ("Zoom", "Right drag or wheel"),
    ("Window", "Ctrl+drag"),
    ("Move the crosshair there", "Shift+double-click"),
];

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let row = |label: &'static str, key: &str| view! { <div><dt>{label}</dt><dd><kbd>{key.replace("Arrow", "")}</kbd></dd></div> };
    let mouse =
        move |rows: &[(&'static str, &'static str)]| rows.iter().map(|(label, key)| row(label, key)).collect_view();
    let keys = move |actions: &[Action]| actions.iter().map(|action| row(action.label, action.keys[0])).collect_view();
    view! {
        <Dialog title="Mouse and keys" wide=true on_close=close>
            <div class="help scroll" tabindex="0">
                <section>
                    <h3>"In a slice"</h3><dl>{mouse(IN_SLICES)}</dl>
                    <h3>"In 3D"</h3><dl>{mouse(IN_3D)}</dl>
                    <h3>"In flight"</h3><dl>{keys(FLIGHT)}</dl>
                    <h3>"With a tool"</h3><dl>{OF_TOOLS.map(keys)}</dl>
                </section>
                <section><h3>"Keys"</h3><dl>{keys(GENERAL)}</dl></section>
            </div>
        </Dialog>
    }
}
