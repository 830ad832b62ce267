//! Shows the diagnostics that were copied.

use leptos::prelude::*;

use crate::ui::controls::Dialog;

pub fn dialog(text: String, is_copied: ArcRwSignal<Option<bool>>, close: Callback<()>) -> impl IntoView {
    let outcome = move || match is_copied.get() {
        None => "Copying…",
        Some(true) => "Copied. Paste it into your bug report.",
        Some(false) => "This browser has not allowed copying. Click the text to select it, then copy it.",
    };
    view! {
        <Dialog title="Diagnostics" on_close=close>
            <p role="status">{outcome}" It holds nothing about your files or patients."</p>
            <pre class="diagnostics scroll" tabindex="0" role="region" aria-label="Text of the diagnostics">
                {text}
            </pre>
        </Dialog>
    }
}
