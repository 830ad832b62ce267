//! Copy diagnostics, which also shows what it has copied.

use leptos::prelude::*;

use crate::ui::controls::Dialog;
use crate::ui::state::{Sheet, Ui};
use crate::web::{Session, copy_text};

pub fn copy_diagnostics(session: Session, ui: Ui) {
    let (text, is_copied) = (untrack(|| session.diagnostics(&ui.screen.read_value())), ArcRwSignal::new(None));
    let copying = copy_text(&text);
    ui.sheet.set(Some(Sheet::Diagnostics(text, is_copied.clone())));
    wasm_bindgen_futures::spawn_local(async move { is_copied.set(Some(copying.await)) });
}

pub fn dialog(text: String, is_copied: ArcRwSignal<Option<bool>>, close: Callback<()>) -> impl IntoView {
    let outcome = move || match is_copied.get() {
        None => "Copying…",
        Some(true) => "Copied. Paste it into your bug report.",
        Some(false) => "This browser has not allowed copying. Click the text to select it, then copy it.",
    };
    view! {
        <Dialog title="Diagnostics" on_close=close>
            <p role="status">{outcome}" It holds nothing about your files or patients."</p>
            <pre class="diagnostics scroll" tabindex="0" role="region" aria-label="Text of the diagnostics">{text}</pre>
        </Dialog>
    }
}
