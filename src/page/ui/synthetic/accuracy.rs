//! How far the chosen surface of a phantom is from the true one.

use leptos::prelude::*;
use tomolens_analysis::synthetic::Accuracy;
use tomolens_core::ids::SeriesId;

use crate::ui::app;
use crate::ui::controls::Figures;

/// Nothing, for any other series.
pub fn table(series: SeriesId) -> impl IntoView {
    let app = app();
    let is_judged =
        Memo::new(move |_| app.synthetic.phantom(series).is_some() && app.surfaces.chosen(series).is_some());
    let rows = move || {
        let accuracy = app.synthetic.accuracy(series);
        let row = |name, text: fn(Accuracy) -> String| (name, accuracy.map_or("–".into(), text));
        vec![
            row("Mean error", |accuracy| format!("{:.3} mm", accuracy.mean_mm)),
            row("Largest error", |accuracy| format!("{:.3} mm", accuracy.largest_mm)),
            row("Triangles' normals", |accuracy| format!("{:.1}°", accuracy.facet_degrees)),
            row("Shading normals", |accuracy| format!("{:.1}°", accuracy.shading_degrees)),
        ]
    };
    view! {
        <Show when=move || is_judged.get()>
            <h2 title="From the triangles' centres to the phantom's formula. Normals are mean errors.">
                "Against the true surface"
            </h2>
            <Figures label="Error against the true surface" rows />
        </Show>
    }
}
