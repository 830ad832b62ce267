//! The modal dialogs.

mod diagnostics;
mod help;
mod palette;
mod raw;
mod saving;
mod tags;

use leptos::prelude::*;

use super::state::Sheet;
use super::{session, ui};
pub use diagnostics::copy_diagnostics;

#[component]
pub fn Dialogs() -> impl IntoView {
    let (session, sheet) = (session(), ui().sheet);
    let close = Callback::new(move |()| sheet.set(None));
    let open = move |sheet| match sheet {
        Sheet::Help => help::dialog(close).into_any(),
        Sheet::Diagnostics(text, is_copied) => diagnostics::dialog(text, is_copied, close).into_any(),
        Sheet::Palette => palette::dialog(close).into_any(),
        Sheet::WebPage => saving::web_page(close).into_any(),
        Sheet::Tags => tags::dialog(close).into_any(),
        Sheet::Picture => saving::picture(close).into_any(),
        Sheet::Turntable => saving::turntable(close).into_any(),
        Sheet::Report => super::report::dialog(close).into_any(),
        Sheet::Closing(series) => saving::closing(series, close).into_any(),
        Sheet::Preset(preset, replaces) => saving::preset(*preset, replaces, close).into_any(),
    };
    view! {
        // Keyed, so that a dialog never takes over the elements and the typed text of the one before.
        <For each=move || sheet.get() key=std::mem::discriminant children=move |sheet| untrack(|| open(sheet)) />
        {move || session.raw_candidate.get().map(|candidate| untrack(|| raw::dialog(candidate)))}
    }
}

/// A dialog's fields and its button, which Enter presses too.
#[component]
fn Form(
    action: &'static str,
    #[prop(into, optional)] disabled: Signal<bool>,
    on_submit: impl Fn() + 'static,
    children: Children,
) -> impl IntoView {
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        on_submit();
    };
    view! {
        <form class="stack" on:submit=submit>
            {children()}
            <button type="submit" class="primary" disabled=disabled>{action}</button>
        </form>
    }
}
