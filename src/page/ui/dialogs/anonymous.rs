//! The list of what an anonymous file would hold, and the dialogs that show it.

use leptos::prelude::*;
use tomolens_app::document::WHAT_REMAINS;
use tomolens_core::text::{byte_size, counted};
use tomolens_document::anonymous::Personal;

use super::Form;
use crate::ui::app;
use crate::ui::controls::{Check, CommandButton, Dialog};
use crate::ui::report::address_of;

/// From the Privacy menu; or before the workspace is saved, with or without its images.
pub fn what_leaves(with_images: Option<bool>, close: Callback<()>) -> impl IntoView {
    let done = move || {
        with_images.inspect(|&with_images| app().workspace_files.save(with_images, || ()));
        close.run(());
    };
    view! {
        <Dialog title="What an anonymous file holds" on_close=close>
            <Form action=if with_images.is_some() { "Save the anonymous workspace" } else { "Done" } on_submit=done>
                {contents()}
            </Form>
        </Dialog>
    }
}

pub fn web_page(close: Callback<()>) -> impl IntoView {
    let (app, is_anonymous) = (app(), RwSignal::new(true));
    let save = move || {
        app.workspace_files.save_web_page(is_anonymous.get_untracked());
        close.run(());
    };
    let holds = format!(
        "One HTML file holds Tomolens, your work and all open images ({} before packing). It opens by double-click, \
         with no network.",
        byte_size(app.library.used_bytes())
    );
    let choice = (!app.redaction.is_on()).then(|| view! { <Check label="Make it anonymous" value=is_anonymous /> });
    view! {
        <Dialog title="Save as web page" on_close=close>
            <Form action="Save" on_submit=save>
                <p>{holds}</p>
                {choice}
                <Show
                    when=move || is_anonymous.get()
                    fallback=|| view! { <p class="explanation">"The file names the patient."</p> }
                >
                    {contents()}
                </Show>
            </Form>
        </Dialog>
    }
}

fn contents() -> impl IntoView {
    let app = app();
    let items = Memo::new(move |_| app.redaction.personal_items());
    let has_withheld = move || app.redaction.withheld_count() > 0;
    let findings = move || {
        let cases = app.document.with(|workspace| workspace.blinding.cases.clone());
        let count = cases.iter().filter(|case| !case.answer.finding.is_empty()).count();
        (count > 0).then(
            || view! { <p>{format!("It holds the blinded reading, with {} as typed.", counted(count, "finding"))}</p> },
        )
    };
    view! {
        <p class="explanation">"It has codes in place of the patients, and no IDs or dates. "{WHAT_REMAINS}</p>
        <Show when=move || !items.read().is_empty()>
            <p>"Only what you tick stays as it is:"</p>
            <div class="leaving scroll" role="group" aria-label="Names, texts and pictures">
                <For each=move || items.get() key=Clone::clone children=row />
            </div>
        </Show>
        <Show when=move || app.redaction.is_blinded() && has_withheld()>
            <p>"While the reading runs, it also lacks all other names, texts and pictures of yours."</p>
        </Show>
        {findings}
        <Show when=move || app.blinded.has_unsaved_key()>
            <div class="pair">
                <p class="figures fault" role="alert">
                    "The file cannot tell whose the cases are. Save the reading's key first."
                </p>
                <CommandButton command="save-reading-key">"Save the key"</CommandButton>
            </div>
        </Show>
    }
}

fn row(item: Personal) -> impl IntoView {
    let (app, redaction) = (app(), app().redaction);
    let (content, otherwise) = match &item {
        Personal::Name(name) => {
            (name.clone().into_any(), format!("Becomes {}", redaction.stand_in(name).unwrap_or_default()))
        }
        Personal::Text(text) => (text.clone().into_any(), "Left out".into()),
        Personal::Picture(id) => {
            let figure =
                app.document.with_original(|it| it.report.figures.iter().find(|figure| figure.id == *id).cloned());
            let address = figure.map(|figure| address_of(&figure.png));
            (view! { <img src=address alt="A picture of the report" /> }.into_any(), "Left out".into())
        }
    };
    let item = StoredValue::new(item);
    let is_allowed = move || redaction.allows(&item.read_value());
    view! {
        <label class="check">
            <input
                type="checkbox"
                prop:checked=is_allowed
                on:change=move |event| redaction.allow(item.get_value(), event_target_checked(&event))
            />
            <span class="content">{content}</span>
            <span class="hint">{move || if is_allowed() { "Stays".into() } else { otherwise.clone() }}</span>
        </label>
    }
}
