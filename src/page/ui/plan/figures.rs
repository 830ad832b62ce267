//! A plan's figures, for its card and for the report.

use leptos::prelude::*;
use tomolens_analysis::measure::Units;
use tomolens_analysis::plan::Needle;
use tomolens_app::features::{self, Crossing};
use tomolens_app::library::OpenSeries;

use crate::ui::app;
use crate::ui::controls::Figures;

/// The segments on a needle's way, each with its colour and the depths at which it is crossed.
pub fn crossings(series: &OpenSeries, needle: &Needle) -> impl IntoView + use<> {
    let (unit, crossed) =
        (Units::of(&series.volume.info).length_unit(), features::crossings(app().plans, series.id, needle));
    let heading =
        if crossed.is_empty() { "It crosses no segment." } else { "It crosses, at these depths from the entry:" };
    let items = crossed.into_iter().map(|crossing| {
        let (depths, Crossing { name, color, .. }) = (crossing.depths(unit), crossing);
        view! {
            <li>
                <span class="swatch" style:background=color.css() />
                <span>{name}</span>
                <span>{depths}</span>
            </li>
        }
    });
    view! {
        <ul class="crossings" aria-label="Segments on the way">
            <li class="hint">{heading}</li>
            {items.collect_view()}
        </ul>
    }
}

/// Every plan with its figures, for the report.
pub fn summary() -> impl IntoView {
    let app = app();
    move || {
        let plans = app.document.with(|workspace| workspace.plans.clone());
        let sections = plans.iter().filter_map(|entry| {
            let (rows, series) = (features::plan_report(app.plans, entry), app.library.get(entry.series)?);
            let crossings = entry.content.puncture().map(|puncture| crossings(&series, &puncture.needle));
            (!rows.is_empty()).then(|| {
                view! {
                    <section class="plan-summary">
                        <h3>{entry.name.clone()}</h3>
                        <Figures label=entry.name.clone() rows=move || rows.clone() />
                        {crossings}
                    </section>
                }
            })
        });
        sections.collect_view()
    }
}
