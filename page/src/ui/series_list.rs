//! Every series that was dropped, under its patient and study, with what it needs in memory.

use leptos::prelude::*;

use super::blinded::BlindedForm;
use super::controls::{Bitmap, Icon, IconButton, Symbol};
use super::{session, ui};
use crate::import::SeriesId;
use crate::text::{byte_size, counted};
use crate::web::Series;
use crate::workspace::middle_slice;

const THUMBNAIL_PX: usize = 96;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Row {
    /// Name and id.
    Patient(String, String),
    /// Date, description and UID.
    Study(String, String, String),
    Series(Option<i64>, SeriesId),
}

#[component]
pub fn SeriesList() -> impl IntoView {
    let session = session();
    // Each row with the headings above it, which make it unique and sort it.
    let rows = Memo::new(move |_| {
        let mut rows = Vec::new();
        let is_read = |series: &&Series| !session.with(|workspace| workspace.blinding.hides(series.id));
        for series in session.library.read().iter().filter(is_read) {
            let Some(who) = series.facts().map(|(info, ..)| session.shown_info(series.id, info).identity) else {
                continue;
            };
            let path = [
                Row::Patient(who.patient_name, who.patient_id),
                Row::Study(who.study_date, who.study_description, who.study_uid),
                Row::Series(who.series_number, series.id),
            ];
            rows.extend((1..=3).map(|depth| path[..depth].to_vec()));
        }
        rows.sort();
        rows.dedup();
        rows
    });
    let row = move |mut path: Vec<Row>| match path.pop() {
        Some(Row::Patient(name, id)) => {
            let name = if name.is_empty() && id.is_empty() { "No patient name".into() } else { name };
            view! { <h2 title=format!("{name} {id}")>{name.clone()}" "<span>{(id != name).then_some(id.clone())}</span></h2> }.into_any()
        }
        Some(Row::Study(date, description, _)) => {
            let text = [date, description].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · ");
            (!text.is_empty()).then(|| view! { <h3 title=text.clone()>{text.clone()}</h3> }).into_any()
        }
        Some(Row::Series(_, id)) => {
            let series = Memo::new(move |_| session.series(id).zip(Some(session.title_of(id))));
            (move || series.get().and_then(|(series, title)| untrack(|| card(series, title)))).into_any()
        }
        None => ().into_any(),
    };
    view! {
        <nav class="series-list" aria-label="Series">
            <div class="scroll"><For each=move || rows.get() key=Clone::clone children=row /></div>
            <BlindedForm />
            <p class="memory" title="Series open by themselves up to the budget. Beyond it, they open when you ask.">
                "Memory "{move || byte_size(session.used_bytes())}" of "{byte_size(session.budget_bytes())}
            </p>
        </nav>
    }
}

fn card(series: Series, title: String) -> Option<impl IntoView + use<>> {
    let (session, ui, id) = (session(), ui(), series.id);
    let (info, grid, phases, byte_count) = series.facts()?;
    let [columns, rows, slices] = grid.size();
    let size = if slices > 1 { format!("{columns} × {rows} × {slices}") } else { format!("{columns} × {rows}") };
    let phases = (phases > 1).then(|| counted(phases, if slices > 1 { "phase" } else { "frame" }));
    let gpu_bytes = (slices > 1).then(|| format!(" · GPU {}", byte_size(session.texture_plan(grid).byte_count())));
    let is_halved = series.decoded_halved();
    let offer = |halve: bool, label: &str| {
        let plan = series.plan.as_ref().filter(|_| is_halved.is_none_or(|is_halved| is_halved && !halve))?;
        let byte_count = if halve { plan.halved().byte_count } else { plan.byte_count };
        let text = format!("{label} ({})", byte_size(byte_count));
        Some(
            view! { <button type="button" class="offer" on:click=move |_| session.load_and_show(id, halve, None)>{text}</button> },
        )
    };
    let offers = view! { {offer(false, "Open in full")}{offer(true, "Half resolution")} };
    let is_past_budget = move || is_halved == Some(true) || session.jobs.read().is_empty();
    let notices = session.notices(info, grid);
    let show = move || {
        ui.drawer.set(None);
        session.load_and_show(id, is_halved.unwrap_or(false), None);
    };
    let on_drag = move |event: web_sys::DragEvent| {
        // Firefox starts no drag without data.
        _ = event.data_transfer().map(|transfer| transfer.set_data("application/x-tomolens-series", ""));
        ui.dragged.set(Some(id));
    };
    let pixels =
        series.loaded.as_ref().map(|it| middle_slice(&it.volume, &it.histogram, it.volume.is_stack(), THUMBNAIL_PX));
    Some(view! {
        <article class="series" aria-label=title.clone() class:shown=move || session.with(|workspace| workspace.shows(id) || workspace.shows_fused(id))>
            <div
                class="summary"
                role="button"
                tabindex="0"
                draggable="true"
                title="Click to show it, or drag it onto one view"
                on:click=move |_| show()
                on:keydown=move |event| if event.key() == "Enter" { show() }
                on:dragstart=on_drag
                on:dragend=move |_| ui.dragged.set(None)
            >
                <span class="thumbnail">
                    <Bitmap size=[THUMBNAIL_PX; 2] rgba=move || pixels.clone() />
                    <span class="modality">{info.modality.clone()}</span>
                </span>
                <span class="facts">
                    <b title=title.clone()>{title.clone()}</b>
                    <span>{size}</span>
                    <span>{phases}</span>
                    <span>{byte_size(byte_count)}{gpu_bytes}</span>
                </span>
            </div>
            <IconButton symbol=Symbol::CLOSE label=format!("Close {title}") on_click=move |_| super::actions::close(session, ui, Some(id)) />
            {(!notices.is_empty()).then(|| view! {
                <details class="series-notices">
                    <summary><Icon symbol=Symbol::NOTICE />{counted(notices.len(), "notice")}</summary>
                    {notices.iter().map(|notice| view! { <p>{notice.clone()}</p> }).collect_view()}
                </details>
            })}
            <div class="offers" hidden=move || !is_past_budget()>{offers}</div>
        </article>
    })
}
