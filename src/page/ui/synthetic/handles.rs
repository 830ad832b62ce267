//! The metaballs in the views, with their handles.

use glam::DVec2;
use leptos::prelude::*;
use tomolens_analysis::synthetic::Ball;
use tomolens_app::interface::Tab;
use tomolens_core::view::Projection;

use super::balls::ball_at;
use super::{balls_of, binding};
use crate::ui::binding::Binding;
use crate::ui::interface;
use crate::ui::views::ViewLayer;

pub fn overlay(layer: ViewLayer) -> impl IntoView {
    let (app, series, tab) = (layer.bound.app, layer.bound.now().id, interface().tab);
    let design = binding(app, series).filter(|design| design.get().phantom_kind().is_none())?;
    let balls = balls_of(design);

    let shown = Memo::new(move |_| if tab.get() == Tab::Design { balls.with(Vec::len) } else { 0 });
    Some(view! {
        <For
            each=move || 0..shown.get()
            key=|index| *index
            children=move |index| handle(layer, index, ball_at(balls, index))
        />
    })
}

/// Where a ball's centre shows, and in a slice the radius of its cut if it were alone.
fn marks(projection: &Projection, ball: Ball) -> Option<(DVec2, Option<f64>)> {
    let cut_px = projection.slice().map(|frame| {
        let off_mm = (ball.center_mm - frame.center).dot(frame.normal());
        (ball.radius_mm().powi(2) - off_mm.powi(2)).max(0.0).sqrt() / frame.mm_per_px
    });
    Some((projection.px(ball.center_mm)?, cut_px))
}

fn handle(layer: ViewLayer, index: usize, ball: Binding<Ball>) -> impl IntoView {
    let (series, selected) = (layer.bound.now().id, layer.bound.app.synthetic.selected);
    let marks = Memo::new(move |_| marks(&layer.projection.get(), ball.get()));
    let cut_px = move || marks.get().and_then(|(_, cut_px)| cut_px);
    view! {
        <g
            class="ball"
            class:negative=move || { ball.get().intensity < 0.0 }
            class:selected=move || selected.get() == Some((series, index))
            class:away=move || cut_px() == Some(0.0)
            display=move || marks.read().is_none().then_some("none")
            transform=move || marks.get().map(|(at, _)| format!("translate({:.1} {:.1})", at.x, at.y))
        >
            <circle class="reach" r=move || cut_px().unwrap_or(0.0) />
            <circle class="knob" r="8" data-handle=index />
            <text>{index + 1}</text>
        </g>
    }
}
