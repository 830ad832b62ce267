//! The report's pictures, with their captions.

use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::report::{Change, Figure, Report};
use web_sys::{Blob, Url};

use super::field;
use crate::ui::app;
use crate::ui::controls::{IconButton, Symbol};

/// It holds for as long as the component lives.
pub fn address_of(png: &[u8]) -> String {
    let blob = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(png)));
    let address = blob.and_then(|blob| Url::create_object_url_with_blob(&blob)).unwrap_or_default();
    let revoked = address.clone();
    on_cleanup(move || _ = Url::revoke_object_url(&revoked));
    address
}

pub fn figure(shown: Figure, is_editable: bool) -> impl IntoView {
    let (app, id) = (app(), shown.id);
    let (address, is_withheld) = (address_of(&shown.png), shown.png.is_empty());
    let caption = move |report: &Report| {
        report.figures.iter().find(|it| it.id == id).map(|it| it.caption.clone()).unwrap_or_default()
    };
    let source = Memo::new(move |_| app.pictures.source_of(&shown));
    let alt =
        move || Some(app.document.with(|it| caption(&it.report))).filter(|it| !it.is_empty()).unwrap_or(source.get());
    let is_outdated = move || app.document.with(|it| it.report.views.get(&id).is_some_and(|view| view.is_outdated));
    let picture = match is_withheld {
        true => {
            view! { <p class="withheld">"Left out in anonymous mode, as its labels may hold names."</p> }.into_any()
        }
        false => view! { <img src=address alt=alt /> }.into_any(),
    };
    view! {
        <figure>
            {picture} <figcaption>
                <p class="source">{source}</p>
                <Show when=is_outdated>
                    <p class="warning">"The work on these images has changed since this picture was drawn."</p>
                </Show>
                {field(("Caption", "Caption"), caption, move |caption| Change::Caption(id, caption), is_editable)}
            </figcaption> {is_editable.then(|| figure_tools(id))}
        </figure>
    }
}

fn figure_tools(id: u32) -> impl IntoView {
    let app = app();
    let send = move |change: fn(u32) -> Change| move |_| app.document.send(Command::Report(change(id)));
    let has_no_view = Signal::derive(move || app.document.with(|it| !it.report.views.contains_key(&id)));
    view! {
        <span class="figure-tools">
            <IconButton
                command="redraw-report-pictures"
                symbol=Symbol::RESET
                label="Draw the picture anew"
                disabled=has_no_view
                on_click=move |_| app.pictures.redraw_figures(vec![id])
            />
            <IconButton symbol=Symbol::EARLIER label="Move the picture forward" on_click=send(Change::Advance) />
            <IconButton symbol=Symbol::TRASH label="Remove the picture" on_click=send(Change::Remove) />
        </span>
    }
}
