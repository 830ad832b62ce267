//! Every series that was dropped, under its patient and study.

use leptos::prelude::*;
use tomolens_app::commands::{Offer, offers};
use tomolens_app::library::{ListedSeries, SeriesFacts};
use tomolens_core::ids::SeriesId;
use tomolens_core::text::{byte_size, counted, significant};
use tomolens_core::volume::Identity;
use tomolens_document::workspace::middle_slice;

use super::blinded::BlindedForm;
use super::controls::{Bitmap, CommandButton, Icon, IconButton, MiddleCut, Symbol};
use super::{app, interface, page, records};

const THUMBNAIL_PX: usize = 96;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Row {
    /// Name and id.
    Patient(String, String),
    /// Its order in time, description and UID.
    Study((String, String, usize), String, String),
    /// Its place in the order of arrival, and its key.
    Record(usize, String),
    Series(Option<i64>, SeriesId),
    /// Above the documents that name nobody.
    Documents,
}

/// A row with the headings above it, which make it unique and sort it.
fn path_to(row: Row, who: Identity) -> Vec<Row> {
    let order = who.study_order();
    vec![Row::Patient(who.patient_name, who.patient_id), Row::Study(order, who.study_description, who.study_uid), row]
}

#[component]
pub fn SeriesList() -> impl IntoView {
    let app = app();
    let rows = Memo::new(move |_| {
        let mut paths = Vec::new();
        let is_read = |series: &&ListedSeries| !app.document.with(|workspace| workspace.blinding.hides(series.id));
        for series in app.library.all.read().iter().filter(is_read) {
            let who = series.facts().map(|facts| app.redaction.shown_info(series.id, facts.info).identity);
            paths.extend(who.map(|who| path_to(Row::Series(who.series_number, series.id), who)));
        }
        for (place, record) in app.records.with_own_entry().into_iter().enumerate() {
            let row = Row::Record(place, record.key.clone());
            paths.push(match app.records.filed_under(&record) {
                Some(who) => path_to(row, who),
                None => vec![Row::Documents, row],
            });
        }
        let mut rows: Vec<_> =
            paths.iter().flat_map(|path| (1..=path.len()).map(|depth| path[..depth].to_vec())).collect();
        rows.sort();
        rows.dedup();
        rows
    });
    let row = move |mut path: Vec<Row>| match path.pop() {
        Some(Row::Patient(name, id)) => {
            let name = if name.is_empty() && id.is_empty() { "No patient name".into() } else { name };
            let own_id = (id != name).then_some(id.clone());
            view! { <h2 title=format!("{name} {id}")>{name.clone()}" "<span>{own_id}</span></h2> }.into_any()
        }
        Some(Row::Study((date, ..), description, _)) => {
            let text = [date, description].into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" · ");
            (!text.is_empty()).then(|| view! { <h3 title=text.clone()>{text.clone()}</h3> }).into_any()
        }
        Some(Row::Series(_, id)) => {
            let series = Memo::new(move |_| app.library.listed(id).zip(Some(app.library.title_of(id))));
            (move || series.get().and_then(|(series, title)| untrack(|| card(series, title)))).into_any()
        }
        Some(Row::Documents) => view! { <h2>"Documents"</h2> }.into_any(),
        Some(Row::Record(_, key)) => (move || {
            app.records
                .listed()
                .into_iter()
                .enumerate()
                .find(|it| it.1.key == key)
                .map(|(place, it)| records::card(it, place))
        })
        .into_any(),
        None => ().into_any(),
    };
    view! {
        <nav class="series-list" aria-label="Series">
            <div class="scroll">
                {hangings()} <For each=move || rows.get() key=Clone::clone children=row /> {in_archive}
                {super::bookmarks::list()}
            </div>
            <BlindedForm />
            <p class="memory" title="Series open by themselves up to the budget. Beyond it, they open when you ask.">
                "Memory "
                {move || byte_size(app.library.used_bytes())}
                " of "
                {byte_size(app.library.budget_bytes())}
            </p>
        </nav>
    }
}

/// The series and studies that have not been asked for.
fn in_archive() -> Option<impl IntoView> {
    let (all, mut last) = (offers(app()), None);
    let is_any = !all.is_empty();
    let button = |Offer { heading, label, detail, action }| {
        let is_new = last.replace(heading.clone()).is_none_or(|last| last != heading);
        let (id, tip) = (action.id.clone(), label.clone());
        let fetch = move |_| {
            interface().drawer.set(None);
            action.run(app());
        };
        view! {
            {is_new.then(|| view! { <h3 title=heading.clone()>{heading.clone()}</h3> })}
            <button type="button" data-command=id title=tip on:click=fetch>
                <b>{label}</b>
                <span>{detail}</span>
            </button>
        }
    };
    let buttons = all.into_iter().map(button).collect_view();
    is_any.then(|| {
        view! {
            <section class="in-archive" aria-label="In the archive">
                <h2>"In the archive"</h2>
                {buttons}
            </section>
        }
    })
}

/// Those that suit what is open.
fn hangings() -> impl IntoView {
    let hanging = app().hanging;
    let offered = Memo::new(move |_| {
        let with_pet = hanging.pet_and_anatomy().map(|[it, _]| format!("Read as PET/{}", it.volume.info.modality));
        [
            hanging.with_other_study().map(|_| ("compare-with-earlier", "Compare with the earlier study".into())),
            hanging.sequences().map(|_| ("hang-sequences", "Sequences side by side".into())),
            with_pet.map(|label| ("hang-pet", label)),
        ]
    });
    let button = |(command, label): (&'static str, String)| view! { <CommandButton command>{label}</CommandButton> };
    view! {
        <div class="hangings" on:click=|_| interface().drawer.set(None)>
            {move || offered.get().map(|offer| offer.map(button))}
        </div>
    }
}

fn card(series: ListedSeries, title: String) -> Option<impl IntoView + use<>> {
    let (app, interface, id) = (app(), interface(), series.id);
    let SeriesFacts { info, grid, phase_count, .. } = series.facts()?;
    let [columns, rows, slices] = grid.size();
    let number = app.redaction.shown_info(id, info).identity.series_number.map(|number| format!("No. {number}"));
    let gap_mm = grid.gaps_mm().reduce(f64::min).filter(|_| !info.unscaled);
    let thickness = info.thickness_mm.or(gap_mm).map(|mm| format!("{} mm", significant(mm, 3)));
    let size = if slices > 1 { format!("{columns} × {rows} × {slices}") } else { format!("{columns} × {rows}") };
    let counts = match (slices, phase_count) {
        (1, 1) => vec![counted(1, "image")],
        (1, count) => vec![counted(count, if info.stills { "image" } else { "frame" })],
        (_, 1) => vec![counted(slices, "slice")],
        (_, count) => vec![counted(slices, "slice"), counted(count, "phase")],
    };
    let lines = [Vec::from_iter(number.into_iter().chain(thickness)), counts, vec![size]];
    let lines = lines.map(|parts| view! { <span>{parts.join(" · ")}</span> });
    let is_halved = series.decoded_halved();
    let offer = |halve: bool, label: &str| {
        let plan = series.plan.as_ref().filter(|_| is_halved.is_none_or(|is_halved| is_halved && !halve))?;
        let byte_count = if halve { plan.halved().byte_count } else { plan.byte_count };
        let text = format!("{label} ({})", byte_size(byte_count));
        Some(view! {
            <button
                type="button"
                class="offer"
                data-command=format!("show-volume-{}", id.0)
                on:click=move |_| app.opening.show_listed(id, halve, None)
            >
                {text}
            </button>
        })
    };
    let sizes = view! {
        {offer(false, "Open in full")}
        {offer(true, "Half resolution")}
    };
    let is_past_budget = move || is_halved == Some(true) || app.jobs.running.read().is_empty();
    let notices = app.library.notices(info, grid);
    let show = move || {
        interface.drawer.set(None);
        app.opening.show_listed(id, is_halved.unwrap_or(false), None);
    };
    let on_drag = move |event: web_sys::DragEvent| {
        // Firefox starts no drag without data.
        _ = event.data_transfer().map(|transfer| transfer.set_data("application/x-tomolens-series", ""));
        page().dragged.set(Some(id));
    };
    let pixels = series.loaded.as_ref().map(|it| {
        middle_slice(&it.volume, &it.histogram, it.volume.is_stack() && !info.is_read_as_acquired(), THUMBNAIL_PX)
    });
    Some(view! {
        <article
            class="series"
            aria-label=title.clone()
            class:shown=move || app.document.with(|workspace| workspace.shows(id) || workspace.shows_fused(id))
        >
            <div
                class="summary"
                data-command=format!("show-volume-{}", id.0)
                role="button"
                tabindex="0"
                draggable="true"
                title="Click to show it, or drag it onto one view"
                on:click=move |_| show()
                on:keydown=move |event| {
                    if event.key() == "Enter" {
                        show()
                    }
                }
                on:dragstart=on_drag
                on:dragend=move |_| page().dragged.set(None)
            >
                <span class="thumbnail">
                    <Bitmap size=[THUMBNAIL_PX; 2] rgba=move || pixels.clone() />
                    <span class="modality">{info.modality.clone()}</span>
                </span>
                <span class="facts">
                    <b>
                        <MiddleCut text=title.clone() />
                    </b>
                    {lines}
                </span>
            </div>
            <IconButton
                command="close-series"
                symbol=Symbol::CLOSE
                label=format!("Close {title}")
                on_click=move |_| app.closing.ask_to_close(id)
            />
            {(!notices.is_empty())
                .then(|| {
                    view! {
                        <details class="series-notices">
                            <summary>
                                <Icon symbol=Symbol::NOTICE />
                                {counted(notices.len(), "notice")}
                            </summary>
                            {notices.iter().map(|notice| view! { <p>{notice.clone()}</p> }).collect_view()}
                        </details>
                    }
                })}
            <div class="offers" hidden=move || !is_past_budget()>
                {sizes}
            </div>
            {records::offers(id)}
        </article>
    })
}
