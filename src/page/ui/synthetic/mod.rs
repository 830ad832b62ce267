//! The designer of synthetic volumes.

mod accuracy;
mod balls;
mod handles;

pub use accuracy::table as accuracy;
pub use handles::overlay;
use leptos::prelude::*;
use tomolens_analysis::synthetic::{Ball, Design, Phantom, SIDE_MM, Shape};
use tomolens_app::App;
use tomolens_core::ids::SeriesId;
use tomolens_core::text::significant;

use super::app;
use super::binding::Binding;
use super::controls::{Fold, NumberField, Slider};

/// Unlike the other panels, it outlives a change of its series' grid, which one of its sliders makes.
pub fn panel() -> impl IntoView {
    let app = app();
    let series = Memo::new(move |_| app.library.focused().map(|open| open.id));
    view! {
        <For
            each=move || series.get()
            key=|series| *series
            children=move |series| untrack(|| Some(form(series, binding(app, series)?)))
        />
    }
}

fn binding(app: &'static App, series: SeriesId) -> Option<Binding<Design>> {
    let read = move || app.synthetic.design(series);
    let first = untrack(read)?;
    Some(Binding::new(
        move || read().unwrap_or_else(|| first.clone()),
        move |design| app.synthetic.set_design(series, design),
    ))
}

fn balls_of(design: Binding<Design>) -> Binding<Vec<Ball>> {
    design.map(|design| design.balls().to_vec(), |design, balls| design.shape = Shape::Metaballs(balls))
}

fn form(series: SeriesId, design: Binding<Design>) -> impl IntoView {
    let app = app();
    let is_fixed = Memo::new(move |_| !app.document.with(|workspace| workspace.may_resize(series)));
    let limits = Design::SIZES.map(|count| count as f64);
    let side = design.map(|design| design.size[0] as f64, |design, side| design.size = [side.round() as usize; 3]);
    let count = move |axis: usize, label: &'static str| {
        let value = design.map(
            move |design| design.size[axis] as f64,
            move |design, count| design.size[axis] = count.round() as usize,
        );
        view! { <NumberField label value limits /> }
    };
    let spacing = move || {
        let [x, y, z] = design.with(|design| design.size).map(|count| significant(SIDE_MM / count as f64, 2));
        let reason = if is_fixed.get() { ". The grid stays while segments lie on it." } else { "" };
        format!("Voxels of {x} × {y} × {z} mm{reason}")
    };
    let content = match design.get().shape {
        Shape::Metaballs(_) => balls::list(series, balls_of(design)).into_any(),
        Shape::Phantom { kind, .. } => phantom(kind, design).into_any(),
    };
    let is_metaballs = design.get().phantom_kind().is_none();
    view! {
        <div class="stack">
            {content} <h2>"Sampling"</h2> <fieldset class="design-grid" disabled=is_fixed>
                <Slider
                    label="Grid size"
                    tip="Voxels along each side of the cube, which keeps its size"
                    value=side
                    range=[4.0, 128.0]
                    step=1.0
                    limits
                    reset=64.0
                />
            </fieldset> <p class="figures">{spacing}</p> {accuracy(series)}
        </div>
        {is_metaballs.then(|| view! { <Fold title="At random">{balls::scatter(series)}</Fold> })}
        <Fold title="Advanced">
            <div
                class="row design-row"
                data-setting="Voxels"
                title="Fewer slices than rows imitate a scan with thick slices"
            >
                <span>"Voxels"</span>
                <fieldset class="design-grid pair" disabled=is_fixed>
                    {count(0, "Columns")}
                    {count(1, "Rows")}
                    {count(2, "Slices")}
                </fieldset>
            </div>
            <Slider
                label="Noise"
                tip="The standard deviation of random noise, as a share of the surface's level"
                value=design.part(|design| &mut design.noise).percent()
                range=[0.0, 50.0]
                step=1.0
                limits=[0.0, 100.0 * Design::MOST_NOISE]
                unit="%"
                reset=0.0
            />
        </Fold>
    }
}

fn phantom(kind: Phantom, design: Binding<Design>) -> impl IntoView {
    let edge = design.map(
        |design| if let Shape::Phantom { edge_mm, .. } = design.shape { edge_mm } else { 0.0 },
        move |design, edge_mm| design.shape = Shape::Phantom { kind, edge_mm },
    );
    view! {
        <p class="explanation">{kind.description()}</p>
        {kind
            .has_edge()
            .then(|| {
                view! {
                    <Slider
                        label="Edge width"
                        tip="How much the scanner blurs the edge. At zero each voxel is in or out, as in a segment."
                        value=edge
                        range=[0.0, Design::WIDEST_EDGE_MM]
                        step=0.1
                        unit="mm"
                        reset=Design::EDGE_MM
                    />
                }
            })}
    }
}
