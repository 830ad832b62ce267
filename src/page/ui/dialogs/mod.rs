//! The modal dialogs.

mod anonymous;
mod diagnostics;
mod figure;
mod help;
mod palette;
mod question;
mod raw;
mod saving;
mod study_list;
mod tags;

use leptos::prelude::*;
use tomolens_app::interface::DialogKind;

use super::{app, interface};

#[component]
pub fn Dialogs() -> impl IntoView {
    let (app, shown) = (app(), interface().dialog);
    let close = Callback::new(move |()| shown.set(None));
    let open = move |shown| match shown {
        DialogKind::Help => help::dialog(close).into_any(),
        DialogKind::Diagnostics(text, is_copied) => diagnostics::dialog(text, is_copied, close).into_any(),
        DialogKind::Palette => palette::dialog(close).into_any(),
        DialogKind::WebPage => anonymous::web_page(close).into_any(),
        DialogKind::WhatLeaves(with_images) => anonymous::what_leaves(with_images, close).into_any(),
        DialogKind::StudyList => study_list::dialog(close).into_any(),
        DialogKind::Tags => tags::dialog(close).into_any(),
        DialogKind::Picture => saving::picture(close).into_any(),
        DialogKind::Video(motion) => saving::video(motion, close).into_any(),
        DialogKind::Report => super::report::dialog(close).into_any(),
        DialogKind::Figure => figure::dialog(close).into_any(),
        DialogKind::LayoutName => {
            let keep = move |name| app.preferences.keep_layout(app.hanging.layout_on_screen(name));
            saving::naming("Keep this layout", Callback::new(keep), close).into_any()
        }
        DialogKind::WindowName => {
            let keep =
                move |name| _ = app.interface.tuned_series().map(|series| app.preferences.keep_window(name, &series));
            saving::naming("Keep this window", Callback::new(keep), close).into_any()
        }
        DialogKind::Closing(series) => saving::closing(series, close).into_any(),
        DialogKind::Preset(preset, replaces) => saving::preset(*preset, replaces, close).into_any(),
    };
    view! {
        // Keyed, so that a dialog never takes over the elements and the typed text of the one before.
        <For each=move || shown.get() key=std::mem::discriminant children=move |shown| untrack(|| open(shown)) />
        {move || app.interface.question.get().map(|question| untrack(|| question::dialog(question)))}
        {move || app.opening.question.get().map(|candidate| untrack(|| raw::dialog(candidate)))}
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
            <button type="submit" class="primary" disabled=disabled>
                {action}
            </button>
        </form>
    }
}
