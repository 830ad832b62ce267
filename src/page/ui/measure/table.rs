//! All measurements as a table, for the report.

use leptos::prelude::*;
use tomolens_app::features::Values;
use tomolens_app::library::joined;
use tomolens_core::volume::Suv;

use crate::ui::app;

const COLUMNS: [&str; 5] = ["Size", "Mean", "Deviation", "Minimum", "Maximum"];

/// Grouped by series, and without the columns that no measurement fills.
pub fn table() -> impl IntoView {
    move || {
        let rows = Vec::from_iter(app().readings.rows().into_iter().map(|(name, values)| Line::new(name, values)));
        let is_filled = |&column: &usize| rows.iter().any(|line| line.cells[column].is_some());
        let columns: Vec<_> = (0..COLUMNS.len()).filter(is_filled).collect();
        let line = |Line { name, cells, .. }: &Line| {
            view! {
                <tr>
                    <th scope="row">{name.clone()}</th>
                    {columns
                        .iter()
                        .map(|&column| view! { <td data-column=COLUMNS[column]>{cells[column].clone()}</td> })
                        .collect_view()}
                </tr>
            }
        };
        let groups = rows
            .chunk_by(|a, b| (a.values.series, &a.values.title) == (b.values.series, &b.values.title))
            .map(|group| {
                let lines = group.iter().map(line).collect_view();
                view! {
                    <tbody>
                        <tr>
                            <th scope="rowgroup" colspan={columns.len() + 1}>
                                {heading(&group[0].values)}
                            </th>
                        </tr>
                        {lines}
                    </tbody>
                }
            });
        let names = std::iter::once("Name").chain(columns.iter().map(|&column| COLUMNS[column]));
        view! {
            <table class="measurements" aria-label="Measurements">
                <thead>
                    <tr>{names.map(|name| view! { <th scope="col">{name}</th> }).collect_view()}</tr>
                </thead>
                {groups.collect_view()}
            </table>
        }
    }
}

fn heading(Values { series, title, region, scale, .. }: &Values) -> String {
    let name = app().library.names.of(*series);
    let no_suv = if let Suv::Unavailable(reason) = &region.volume.info.suv { &**reason } else { "" };
    let calibration = if scale.is_calibrated() { scale.description() } else { String::new() };
    joined([&*name.patient, &name.study, title, no_suv, &calibration])
}

struct Line {
    name: String,
    values: Values,
    cells: [Option<String>; COLUMNS.len()],
}

impl Line {
    fn new(name: String, values: Values) -> Self {
        let Values { figures, units, .. } = &values;
        let extent = values.extent();
        // A probe has one value, and no extent.
        let numbers = figures.values.map(|it| [it.mean, it.deviation, it.min, it.max]);
        let value = |at: usize| numbers.filter(|_| at == 0 || extent.is_some()).map(|numbers| units.value(numbers[at]));
        let cells = [extent.clone(), value(0), value(1), value(2), value(3)];
        Self { name, values, cells }
    }
}
