//! What surfaces add to a view: the click that picks a part, the axes' letters, and legends.

use leptos::prelude::*;

use crate::mesh::Keep;
use crate::surface::guides;
use crate::text::significant;
use crate::ui::binding::Bound;
use crate::ui::controls::Input;
use crate::ui::state::Tool;
use crate::ui::ui;
use crate::ui::views::{Viewport, gradient_css};
use crate::volume::ValueRange;
use crate::web::surfaces::{AXIS_COLORS, Legend};
use crate::workspace::surfaces::{Paint, Surface};

/// A pointer that moves further has turned the view.
const CLICK_PX: f64 = 4.0;

pub fn overlay(viewport: Viewport) -> impl IntoView {
    let (Viewport { bound, projection, .. }, tool) = (viewport, ui().tool);
    let (session, series) = (bound.session, bound.now().id);
    viewport.on_input(move |input| {
        if let Input::Release(click) = input
            && click.at.distance(click.start) <= CLICK_PX
        {
            let gesture = session.gesture();
            wasm_bindgen_futures::spawn_local(async move {
                let Some(point) = viewport.point_at(click.at).await else { return };
                let Some(mut surface) = session.chosen_surface(series) else { return };
                let point = surface.patient_from_mesh().inverse().transform_point3(point);
                (surface.recipe.parts.on, surface.recipe.parts.setting.keep) = (true, Keep::At(point.as_vec3()));
                session.send_as(gesture, surface.into());
                tool.set(Tool::Window);
            });
        }
        // Only the 3D view has something of its own to do with a drag.
        projection.get_untracked().slice().is_some()
    });
    let axes = bound.memo(move |subject| {
        let is_shown = session.with(|it| it.surfaces_of(series).any(|it| it.visible && it.display.shows_axes));
        is_shown.then(|| guides::axes(subject.look.crosshair, subject.look.body))
    });
    let letters = if bound.now().volume.info.unoriented { ["x", "y", "z"] } else { ["L", "P", "S"] };
    move || {
        let (axes, projection) = (axes.get()?, projection.get());
        let letter = |axis: usize| {
            let [origin, end] = axes[axis];
            let at = projection.px(origin.lerp(end, 1.06))?;
            Some(view! { <text class="axis-letter" x=at.x y=at.y fill=AXIS_COLORS[axis].css()>{letters[axis]}</text> })
        };
        projection.slice().is_none().then(|| [0, 1, 2].map(letter))
    }
}

/// Of the visible surfaces that are coloured by a value.
pub fn legends(bound: Bound) -> impl IntoView {
    let (session, series) = (bound.session, bound.now().id);
    let legends = Memo::new(move |_| {
        let is_painted = |surface: &&Surface| surface.visible && surface.display.paint != Paint::Color;
        let surfaces: Vec<_> = session.with(|it| it.surfaces_of(series).filter(is_painted).cloned().collect());
        let legend = |surface: &Surface| {
            let quantity = match surface.display.paint {
                Paint::DistanceTo(id) => format!("mm to {}", session.with(|it| Some(it.surface(id)?.name.clone()))?),
                Paint::Deviation => "mm moved".into(),
                Paint::Color | Paint::Curvature => "mean curvature, 1/mm".into(),
            };
            Some((format!("{}: {quantity}", surface.name), session.surface_report(surface).legend?))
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
            <span class="labels"><span>{(low < 0.0).then_some("≤ ")}{first}</span><span>{middle}</span><span>"≥ "{last}</span></span>
        </div>
    }
}
