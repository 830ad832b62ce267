//! The archive's studies.

use leptos::prelude::*;
use tomolens_app::archive::{ArchiveError, Detail};
use tomolens_app::library::joined;
use tomolens_app::sources::Wanted;
use tomolens_core::text::{capitalized, counted};
use tomolens_formats::dicomweb::{Query, Series, Study};

use crate::ui::controls::{CommandButton, Dialog, IconButton, Symbol};
use crate::ui::{app, interface};

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let app = app();
    on_cleanup(|| app.study_list.close());
    let content = move || match app.redaction.is_on() {
        true => view! {
            <p>"This list names patients, and anonymous mode is on."</p>
            <div class="actions">
                <CommandButton command="anonymous">"Switch it off"</CommandButton>
            </div>
        }
        .into_any(),
        false => untrack(list).into_any(),
    };
    view! {
        <Dialog title="Studies in the archive" wide=true on_close=close>
            {content}
        </Dialog>
    }
}

fn list() -> impl IntoView {
    let list = app().study_list;
    let typed = RwSignal::new(list.query.get());
    list.search(typed.get());
    let field = move |label: &'static str, kind: &'static str, part: fn(&mut Query) -> &mut String| {
        view! {
            <label>
                {label}
                <input
                    type=kind
                    autocomplete="off"
                    maxlength="64"
                    placeholder=(label == "Name").then_some("Family name first")
                    prop:value=move || part(&mut typed.get_untracked()).clone()
                    on:input=move |event| *part(&mut typed.write()) = event_target_value(&event)
                />
            </label>
        }
    };
    let search = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        list.search(typed.get());
    };
    let rows = move || {
        fetched(list.page.get(), |page| match page.studies.is_empty() {
            true if list.next_offset().is_some() => note("No study on this page matches. There are more pages.".into()),
            true => note("No study matches.".into()),
            false => view! { <ul>{page.studies.into_iter().map(study).collect_view()}</ul> }.into_any(),
        })
    };
    view! {
        <form class="study-search" role="search" on:submit=search>
            {field("Name", "text", |query| &mut query.name)}
            {field("Patient ID", "text", |query| &mut query.patient_id)}
            {field("Accession number", "text", |query| &mut query.accession_number)}
            {field("Modality", "text", |query| &mut query.modality)}
            {field("From", "date", |query| &mut query.dates[0])}
            {field("To", "date", |query| &mut query.dates[1])}
            <button type="submit" class="primary">
                "Search"
            </button>
        </form>
        <div
            class="studies scroll"
            role="region"
            aria-label="Studies"
            aria-busy=move || list.page.read().is_none().to_string()
        >
            {rows}
        </div>
        <footer class="pages">
            <span class="hint">{app().archives.named.get().map(|archive| archive.name)}</span>
            <IconButton
                symbol=Symbol::EARLIER
                label="Previous page"
                disabled=Signal::derive(move || list.page_number() < 2)
                on_click=move |_| list.go_back()
            />
            <span role="status">"Page " {move || list.page_number()}</span>
            <IconButton
                symbol=Symbol::LATER
                label="Next page"
                disabled=Signal::derive(move || list.next_offset().is_none())
                on_click=move |_| list.go_on()
            />
        </footer>
    }
}

fn note(text: String) -> AnyView {
    view! { <p class="explanation">{text}</p> }.into_any()
}

fn fetched<T>(outcome: Option<Result<T, ArchiveError>>, show: impl FnOnce(T) -> AnyView) -> AnyView {
    match outcome {
        None => note("Asking the archive…".into()),
        Some(Ok(value)) => show(value),
        Some(Err(error)) => view! {
            <p class="explanation fault" role="alert">
                {capitalized(&error.to_string())}
                "."
            </p>
        }
        .into_any(),
    }
}

fn open_button(study: &Study, wanted: Wanted, name: String) -> impl IntoView + use<> {
    let origin = app().study_list.origin_of(study);
    let open = move |_| {
        origin.clone().into_iter().for_each(|origin| app().opening.start_study(origin, wanted.clone(), || ()));
        interface().dialog.set(None);
    };
    view! {
        <button type="button" aria-label=format!("Open {name}") on:click=open>
            "Open"
        </button>
    }
}

fn contents(study: &Study) -> String {
    joined([
        &*study.modalities.join(", "),
        &study.instance_count.map(|count| counted(count, "file")).unwrap_or_default(),
    ])
}

fn study(study: Study) -> impl IntoView {
    let (list, own) = (app().study_list, StoredValue::new(study.clone()));
    let detail = Memo::new(move |_| list.detail.get().filter(|(uid, _)| *uid == own.read_value().uid).map(|it| it.1));
    let name = joined([&*study.patient_name, &study.date, &study.description]);
    view! {
        <li aria-label=name.clone()>
            <div class="line">
                <button
                    type="button"
                    class="study"
                    title="Shows its series, and the patient's other studies"
                    aria-expanded=move || detail.read().is_some().to_string()
                    on:click=move |_| list.toggle(own.get_value())
                >
                    <b>{if study.patient_name.is_empty() { "No name".into() } else { study.patient_name.clone() }}</b>
                    <span>{study.date.clone()}</span>
                    <span>{study.description.clone()}</span>
                    <small>{study.patient_id.clone()}</small>
                    <small>{study.accession_number.clone()}</small>
                    <small>{contents(&study)}</small>
                </button>
                {open_button(&study, Wanted::MostUseful, name.clone())}
            </div>
            {move || detail.get().map(|outcome| fetched(outcome, |detail| details(&own.get_value(), detail)))}
        </li>
    }
}

fn details(study: &Study, Detail { series, others }: Detail) -> AnyView {
    let line = |study: &Study, wanted, name: String, facts: String| {
        view! {
            <div class="line">
                <span>{name.clone()}</span>
                <small>{facts}</small>
                {open_button(study, wanted, name)}
            </div>
        }
    };
    let of_series = |Series { uid, number, modality, description, instance_count }| {
        let name = joined([&*number.map(|it| format!("No. {it}")).unwrap_or_default(), &modality, &description]);
        line(study, Wanted::Uid(uid), name, instance_count.map(|count| counted(count, "file")).unwrap_or_default())
    };
    let of_study =
        |other: &Study| line(other, Wanted::MostUseful, joined([&*other.date, &other.description]), contents(other));
    view! {
        <div class="detail">
            <h3>"Series"</h3>
            {series.into_iter().map(of_series).collect_view()}
            <h3>
                {if others.is_empty() { "No other study of this patient" } else { "Other studies of this patient" }}
            </h3>
            {others.iter().map(of_study).collect_view()}
        </div>
    }
    .into_any()
}
