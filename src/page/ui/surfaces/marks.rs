//! What surfaces add to a view:  the axes' letters and legends.

use leptos::prelude::*;
use tomolens_analysis::surface::guides;
use tomolens_app::features::Legend;
use tomolens_app::views::PLANE_COLORS;
use tomolens_core::text::significant;
use tomolens_core::volume::ValueRange;
use tomolens_document::workspace::surfaces::{Paint, Surface};

use crate::ui::binding::Bound;
use crate::ui::views::{ViewLayer, gradient_css};

pub fn overlay(ViewLayer { bound, projection, .. }: ViewLayer) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);

    let axes = bound.memo(move |open| {
        let is_shown = app.document.with(|it| it.surfaces_of(series).any(|it| it.visible && it.display.shows_axes));
        is_shown.then(|| guides::axes(open.look.crosshair, open.look.body))
    });
    let letters = if bound.now().volume.info.unoriented { ["x", "y", "z"] } else { ["L", "P", "S"] };
    move || {
        let (axes, projection) = (axes.get()?, projection.get());
        let letter = |axis: usize| {
            let [origin, end] = axes[axis];
            let at = projection.px(origin.lerp(end, 1.06))?;
            Some(view! {
                <text class="axis-letter" x=at.x y=at.y fill=PLANE_COLORS[axis].css()>
                    {letters[axis]}
                </text>
            })
        };
        projection.slice().is_none().then(|| [0, 1, 2].map(letter))
    }
}

/// Of the visible surfaces that are coloured by a value.
pub fn legends(bound: Bound) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);
    let legends = Memo::new(move |_| {
        let is_painted = |surface: &&Surface| surface.visible && surface.display.paint != Paint::Color;
        let surfaces: Vec<_> = app.document.with(|it| it.surfaces_of(series).filter(is_painted).cloned().collect());
        let legend = |surface: &Surface| {
            let quantity = match surface.display.paint {
                Paint::DistanceTo(id) => {
                    format!("mm to {}", app.document.with(|it| Some(it.surface(id)?.name.clone()))?)
                }
                Paint::Deviation => "mm moved".into(),
                Paint::Color | Paint::Curvature => "mean curvature, 1/mm".into(),
            };
            Some((format!("{}: {quantity}", surface.name), app.meshes.report(surface).legend?))
        };
        surfaces.iter().filter_map(legend).collect::<Vec<_>>()
    });
    view! { <div class="surface-legends">{move || legends.get().into_iter().map(legend).collect_view()}</div> }
}

fn legend((title, Legend { map, range: [low, high] }): (String, Legend)) -> impl IntoView {
    let gradient = gradient_css("to right", ValueRange { min: 0.0, max: 1.0 }, |shade| (map.color(shade), 1.0));
    let [first, middle, last] = [low, low.midpoint(high), high].map(|value| significant(value.into(), 2));
    let label = format!("Legend of {title}, from {first} to {last}");
    view! {
        <div role="img" aria-label=label>
            <span>{title}</span>
            <span class="ramp" style:background-image=gradient />
            <span class="labels">
                <span>{(low < 0.0).then_some("≤ ")}{first}</span>
                <span>{middle}</span>
                <span>"≥ "{last}</span>
            </span>
        </div>
    }
}
