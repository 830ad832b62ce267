//! The metaballs in the views, where they are placed and dragged.

use glam::DVec2;
use leptos::prelude::*;

use super::balls::ball_at;
use super::{NextIntensity, balls_of, binding};
use crate::synthetic::{Ball, Design};
use crate::ui::binding::Binding;
use crate::ui::controls::Input;
use crate::ui::state::Tab;
use crate::ui::ui;
use crate::ui::views::Viewport;
use crate::view::Projection;

pub fn overlay(viewport: Viewport) -> impl IntoView {
    let (session, series, tab) = (viewport.bound.session, viewport.bound.now().id, ui().tab);
    let design = binding(session, series).filter(|design| design.get().phantom_kind().is_none())?;
    let balls = balls_of(design);
    listen(viewport, balls);
    let shown = Memo::new(move |_| if tab.get() == Tab::Design { balls.with(Vec::len) } else { 0 });
    Some(
        view! { <For each=move || 0..shown.get() key=|index| *index children=move |index| handle(viewport, index, ball_at(balls, index)) /> },
    )
}

fn listen(viewport: Viewport, balls: Binding<Vec<Ball>>) {
    let (series, selected) = (viewport.bound.now().id, viewport.bound.session.designs.read_value().selected);
    let NextIntensity(intensity) = expect_context();
    // The ball in hand, as it was at the press.
    let held = StoredValue::new(None);
    viewport.on_input(move |input| {
        let (projection, mut all) = (viewport.projection.get_untracked(), balls.current().unwrap_or_default());
        match input {
            Input::Press(drag) => {
                let index = drag.handle.unwrap_or(all.len());
                if let Some(frame) = projection.slice().filter(|_| drag.handle.is_none() && index < Design::MOST_BALLS)
                {
                    all.push(Ball::at(frame.patient_from_px(drag.at), intensity.get_untracked()));
                    balls.set(all.clone());
                }
                held.set_value(all.get(index).map(|&ball| (index, ball)));
                if index < all.len() {
                    selected.set(Some((series, index)));
                }
            }
            Input::Drag(drag) => {
                if let Some((index, ball)) = held.get_value().filter(|&(index, _)| index < all.len()) {
                    let by_mm = (drag.at - drag.start) * projection.mm_per_px(ball.center_mm);
                    let [right, down] = projection.axes();
                    all[index] = Ball::at(ball.center_mm + right * by_mm.x + down * by_mm.y, ball.intensity);
                    balls.set(all);
                }
            }
            _ => {}
        }
        held.get_value().is_some()
    });
}

/// Where a ball's centre shows, and in a slice the radius of its cut if it were alone.
fn marks(projection: &Projection, ball: Ball) -> Option<(DVec2, Option<f64>)> {
    let cut_px = projection.slice().map(|frame| {
        let off_mm = (ball.center_mm - frame.center).dot(frame.normal());
        (ball.radius_mm().powi(2) - off_mm.powi(2)).max(0.0).sqrt() / frame.mm_per_px
    });
    Some((projection.px(ball.center_mm)?, cut_px))
}

fn handle(viewport: Viewport, index: usize, ball: Binding<Ball>) -> impl IntoView {
    let (series, selected) = (viewport.bound.now().id, viewport.bound.session.designs.read_value().selected);
    let marks = Memo::new(move |_| marks(&viewport.projection.get(), ball.get()));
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
