//! All measurements as a table, for the report.

use leptos::prelude::*;
use tomolens_app::features::Values;
use tomolens_app::library::joined;
use tomolens_core::volume::Suv;

use crate::ui::app;

/// Grouped by series.
pub fn table() -> impl IntoView {
    let groups = move || {
        let rows = app().readings.rows();
        let groups = rows.chunk_by(|a, b| a.1.series == b.1.series).map(|group| {
            let lines = group.iter().map(|(name, values)| line(name, values)).collect_view();
            view! {
                <tbody>
                    <tr>
                        <th scope="rowgroup" colspan="6">
                            {heading(&group[0].1)}
                        </th>
                    </tr>
                    {lines}
                </tbody>
            }
        });
        groups.collect_view()
    };
    let names = ["Name", "Size", "Mean", "Deviation", "Minimum", "Maximum"];
    view! {
        <table class="measurements" aria-label="Measurements">
            <thead>
                <tr>{names.map(|name| view! { <th scope="col">{name}</th> })}</tr>
            </thead>
            {groups}
        </table>
    }
}

fn heading(Values { series, title, region, .. }: &Values) -> String {
    let name = app().library.names.of(*series);
    let no_suv = if let Suv::Unavailable(reason) = &region.volume.info.suv { &**reason } else { "" };
    joined([&*name.patient, &name.study, title, no_suv])
}

fn line(name: &str, Values { figures, units, .. }: &Values) -> impl IntoView + use<> {
    let extent = figures.extent(units);
    // A probe has one value, and no extent.
    let values = figures.values.map(|it| [it.mean, it.deviation, it.min, it.max]);
    let value = |at: usize| values.filter(|_| at == 0 || extent.is_some()).map(|values| units.value(values[at]));
    let cells = [extent.clone(), value(0), value(1), value(2), value(3)];
    view! {
        <tr>
            <th scope="row">{name.to_owned()}</th>
            {cells.map(|cell| view! { <td>{cell}</td> })}
        </tr>
    }
}
