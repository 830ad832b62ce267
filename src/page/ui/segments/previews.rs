//! The buttons that make a segment of what a tool shows.

use leptos::prelude::*;

use crate::ui::app;
use crate::ui::binding::Bound;
use crate::ui::controls::CommandButton;

fn fault() -> Option<impl IntoView> {
    let error = app().segment_tool.previews.outcome()?.err()?;
    Some(view! {
        <p class="figures fault" role="status">
            "Nothing to show: "
            {error.to_string()}
            "."
        </p>
    })
}

/// For a threshold, a region, an organ or a bone.
pub fn of_one_mask(bound: Bound) -> impl IntoView {
    let previews = bound.app.segment_tool.previews;
    let volume_text = move || Some(bound.now().size_text(previews.outcome()?.ok()?.first()?, bound.now().look.phase));
    let chosen_name = Memo::new(move |_| previews.combinable().map(|segment| segment.name));
    let tip =
        move |words: &'static str| Signal::derive(move || chosen_name.get().map(|name| format!("{words} {name}")));
    view! {
        {fault}
        <CommandButton command="accept-segment" primary=true tip="Enter">
            "Make the segment"
            <span class="amount" aria-hidden="true">
                {volume_text}
            </span>
        </CommandButton>
        <Show when=move || chosen_name.read().is_some()>
            <div class="pair">
                <CommandButton command="add-preview" tip=tip("Adds the preview to")>
                    "Add to chosen"
                </CommandButton>
                <CommandButton command="take-preview" tip=tip("Takes the preview out of")>
                    "Take from chosen"
                </CommandButton>
            </div>
        </Show>
    }
}

pub fn of_seeds() -> impl IntoView {
    view! {
        {fault}
        <div class="pair">
            <CommandButton
                command="add-segment"
                tip="Adds a segment for the next strokes. Every segment that is shown takes part."
            >
                "Next segment"
            </CommandButton>
            <CommandButton command="accept-segment" primary=true tip="Enter">
                "Accept"
            </CommandButton>
        </div>
    }
}
