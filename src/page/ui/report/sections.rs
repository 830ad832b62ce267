//! The parts of the report that follow from the work.

use glam::DVec2;
use leptos::prelude::*;
use tomolens_app::features::{Section, Table};

use crate::ui::measure::chart;
use crate::ui::path;

pub fn section(Section { title, heading, sentences, curves, lumen, table, notes }: Section) -> impl IntoView {
    let paragraphs = |class, texts: Vec<String>| {
        texts
            .into_iter()
            .filter(|text| !text.is_empty())
            .map(move |text| view! { <p class=class>{text}</p> })
            .collect_view()
    };
    let colors = curves.iter().flat_map(|curves| &curves.all).map(|curve| curve.color.css()).collect();
    view! {
        <section class:whole=curves.is_some() || lumen.is_some()>
            <h3>{title}</h3>
            {paragraphs("whose", vec![heading])}
            {paragraphs("sentence", sentences)}
            {curves.as_ref().map(|curves| chart(curves, DVec2::new(560.0, 220.0), None))}
            {lumen.as_ref().map(|lumen| path::chart(lumen, DVec2::new(560.0, 170.0)))}
            {(!table.columns.is_empty()).then(|| tabulated(title, table, colors))}
            {paragraphs("source", notes)}
        </section>
    }
}

/// The first rows have swatches of these colours.
fn tabulated(label: &'static str, Table { columns, groups }: Table, colors: Vec<String>) -> impl IntoView {
    let row = |(place, mut cells): (usize, Vec<String>)| {
        let swatch = colors.get(place).map(|color| view! { <span class="swatch" style:--curve=color.clone() /> });
        let name = cells.remove(0);
        let cells = columns[1..].iter().zip(cells).map(
            |(column, cell)| view! { <td data-column=column.clone()>{Some(cell).filter(|it| !it.is_empty())}</td> },
        );
        view! {
            <tr>
                <th scope="row">{swatch} {name}</th>
                {cells.collect_view()}
            </tr>
        }
    };
    let group = |(heading, rows): (String, Vec<Vec<String>>)| {
        let heading = (!heading.is_empty()).then(|| {
            view! {
                <tr>
                    <th scope="rowgroup" colspan=columns.len()>
                        {heading}
                    </th>
                </tr>
            }
        });
        view! { <tbody>{heading} {rows.into_iter().enumerate().map(row).collect_view()}</tbody> }
    };
    let groups = groups.into_iter().map(group).collect_view();
    view! {
        <table class="measurements" aria-label=label>
            <thead>
                <tr>{columns.into_iter().map(|name| view! { <th scope="col">{name}</th> }).collect_view()}</tr>
            </thead>
            {groups}
        </table>
    }
}
