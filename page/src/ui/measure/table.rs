//! All measurements as a table: in the report, and as a CSV file.

use leptos::prelude::*;

use super::readings::Values;
use super::{Measuring, Reading, measuring};
use crate::export::file_name;
use crate::measure::{Row, table_csv};
use crate::ui::controls::MenuItem;
use crate::web::{Session, files, waits};

/// A measurement has a row for its own series, and one for that which is fused with it.
fn rows(readings: &[Reading]) -> impl Iterator<Item = (&Reading, &Values)> {
    let kept = readings.iter().filter(|reading| !reading.is_draft);
    kept.flat_map(|reading| reading.values().map(move |values| (reading, values)))
}

/// Grouped by series.
pub fn table() -> impl IntoView {
    let readings = measuring().readings;
    let groups = move || {
        let readings = readings.read();
        let mut rows: Vec<_> = rows(&readings).collect();
        rows.sort_by_key(|(_, values)| values.series);
        let groups = rows.chunk_by(|a, b| a.1.series == b.1.series).map(|group| {
            let lines = group.iter().map(|(reading, values)| line(&reading.entry.name, values)).collect_view();
            view! { <tbody><tr><th scope="rowgroup" colspan="6">{group[0].1.title.clone()}</th></tr>{lines}</tbody> }
        });
        groups.collect_view()
    };
    let names = ["Name", "Size", "Mean", "Deviation", "Minimum", "Maximum"];
    view! {
        <table class="measurements" aria-label="Measurements">
            <thead><tr>{names.map(|name| view! { <th scope="col">{name}</th> })}</tr></thead>
            {groups}
        </table>
    }
}

fn line(name: &str, Values { figures, units, .. }: &Values) -> impl IntoView + use<> {
    let extent = figures.extent(units);
    // A probe has one value, and no extent.
    let values = figures.values.map(|it| [it.mean, it.deviation, it.min, it.max]);
    let value = |at: usize| values.filter(|_| at == 0 || extent.is_some()).map(|values| units.value(values[at]));
    let cells = [extent.clone(), value(0), value(1), value(2), value(3)];
    view! { <tr><th scope="row">{name.to_owned()}</th>{cells.map(|cell| view! { <td>{cell}</td> })}</tr> }
}

pub fn save_items() -> impl IntoView {
    let measuring = measuring();
    let disabled = rows(&measuring.readings.read()).next().is_none();
    view! { <MenuItem label="Measurements" hint="CSV" disabled on_click=move |_| save(measuring) /> }
}

pub(super) fn save(Measuring { list, readings, .. }: Measuring) {
    download(list.session, file_name::safe("Measurements", "csv"), async move {
        while rows(&readings.read_untracked()).any(|(_, values)| values.is_pending) {
            waits::rest(50).await;
        }
        table_csv(rows(&readings.read_untracked()).map(|(reading, values)| Row {
            name: &reading.entry.name,
            series: &values.title,
            shape: &values.source.shape,
            figures: values.figures.clone(),
            units: values.units.clone(),
        }))
    });
}

pub fn download(session: Session, name: String, csv: impl Future<Output = String> + 'static) {
    session.start("Saving the table", "The table could not be saved", async move |_| {
        files::download(&files::blob_of([csv.await.into_bytes()], "text/csv").await, &name)
    });
}
