//! What the mouse and the keys do.

use leptos::prelude::*;
use tomolens_app::commands::KeyScope;

use crate::ui::app;
use crate::ui::controls::Dialog;

const IN_SLICES: &[(&str, &str)] = &[
    ("Window, or the chosen tool", "Left drag"),
    ("Pan", "Middle drag"),
    ("Zoom", "Right drag or pinch"),
    ("Next or previous slice", "Wheel"),
    ("Move the crosshair", "Shift+click"),
    ("Turn the planes", "Drag an arm's dot"),
    ("Maximise", "Double-click"),
    ("Move a handle, with a tool in hand", "Shift+drag"),
];

const IN_3D: &[(&str, &str)] = &[
    ("Turn", "Left drag"),
    ("Pan", "Middle drag"),
    ("Zoom", "Right drag or wheel"),
    ("Window", "Ctrl+drag"),
    ("Move the crosshair there", "Shift+double-click"),
];

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let row = |label: &str, key: &str| {
        view! {
            <div>
                <dt>{label.to_owned()}</dt>
                <dd>
                    <kbd>{key.replace("Arrow", "")}</kbd>
                </dd>
            </div>
        }
    };
    let mouse =
        move |rows: &[(&'static str, &'static str)]| rows.iter().map(|(label, key)| row(label, key)).collect_view();
    let keys = move |scope| {
        let actions = app().commands.fixed.iter().filter(|action| action.key_scope == scope);
        actions.filter_map(|action| Some(row(&action.title, action.keys.first()?))).collect_view()
    };
    view! {
        <Dialog title="Mouse and keys" wide=true on_close=close>
            <div class="help scroll" tabindex="0">
                <section>
                    <h3>"In a slice"</h3>
                    <dl>{mouse(IN_SLICES)}</dl>
                    <h3>"In 3D"</h3>
                    <dl>{mouse(IN_3D)}</dl>
                    <h3>"In flight"</h3>
                    <dl>{keys(KeyScope::Flight)}</dl>
                    <h3>"In a talk"</h3>
                    <dl>{keys(KeyScope::Talk)}</dl>
                    <h3>"With a tool"</h3>
                    <dl>{keys(KeyScope::Gesture)}{keys(KeyScope::Tool)}</dl>
                </section>
                <section>
                    <h3>"Keys"</h3>
                    <dl>{keys(KeyScope::General)}</dl>
                </section>
            </div>
        </Dialog>
    }
}
