//! The metaballs in the panel: their list, the selected one's numbers, and random ones.

use leptos::prelude::*;

use super::{NextIntensity, delete, put_tool_away};
use crate::import::SeriesId;
use crate::synthetic::{Ball, Design, SIDE_MM};
use crate::text::significant;
use crate::ui::binding::Binding;
use crate::ui::controls::{Icon, IconButton, NumberField, Slider, Symbol};
use crate::ui::state::Tool;
use crate::ui::{session, ui};

pub fn list(series: SeriesId, balls: Binding<Vec<Ball>>) -> impl IntoView {
    let (ui, selected) = (ui(), session().designs.read_value().selected);
    on_cleanup(move || put_tool_away(ui));
    let count = Memo::new(move |_| balls.with(Vec::len));
    let chosen = Memo::new(move |_| {
        selected.get().filter(|&(own, index)| own == series && index < count.get()).map(|(_, index)| index)
    });
    let hint = move || match ui.tool.get() {
        _ if count.get() == Design::MOST_BALLS => "The list is full. Delete a ball to add another.",
        Tool::Design => "Click in a slice to place the ball there. Escape ends this.",
        _ => {
            "Each ball adds intensity / r² to the field, and the surface lies where the sum is 1. Drag them in the views."
        }
    };
    view! {
        <p class="explanation design-hint">{hint}</p>
        <div class="pair">
            {placer("Add ball", "Click in a slice to add a ball", Symbol::PLUS, Ball::USUAL_INTENSITY)}
            {placer("Add hollow", "Click in a slice to add a negative ball, which carves", Symbol::MINUS, -Ball::USUAL_INTENSITY / 2.0)}
        </div>
        <div class="ball-list" role="group" aria-label="Balls">
            <For each=move || 0..count.get() key=|index| *index children=move |index| row(series, index, ball_at(balls, index), chosen) />
        </div>
        <For each=move || chosen.get() key=|index| *index children=move |index| untrack(|| numbers(ball_at(balls, index))) />
    }
}

/// A row outlives its ball by a moment.
pub fn ball_at(balls: Binding<Vec<Ball>>, index: usize) -> Binding<Ball> {
    balls.map(
        move |balls| balls.get(index).copied().unwrap_or_default(),
        move |balls, ball| balls.get_mut(index).into_iter().for_each(|known| *known = ball),
    )
}

fn placer(label: &'static str, tip: &'static str, symbol: Symbol, intensity: f64) -> impl IntoView {
    let (tool, NextIntensity(next)) = (ui().tool, expect_context());
    let is_in_hand = move || tool.get() == Tool::Design && next.get() == intensity;
    let toggle = move |_| {
        tool.set(if is_in_hand() { Tool::Window } else { Tool::Design });
        next.set(intensity);
    };
    view! { <button type="button" title=tip aria-pressed=move || is_in_hand().to_string() on:click=toggle><Icon symbol />{label}</button> }
}

fn row(series: SeriesId, index: usize, ball: Binding<Ball>, chosen: Memo<Option<usize>>) -> impl IntoView {
    let (session, name) = (session(), format!("Ball {}", index + 1));
    let selected = session.designs.read_value().selected;
    let row = NodeRef::<leptos::html::Div>::new();
    // A ball that is picked in a view may lie beyond the list's end.
    Effect::new(move || {
        if let Some(row) = row.get().filter(|_| chosen.get() == Some(index))
            && let Some(list) = row.parent_element()
        {
            let (top, room) = (row.offset_top(), (list.client_height() - row.offset_height()).max(0));
            list.set_scroll_top(list.scroll_top().clamp(top - room, top));
        }
    });
    view! {
        <div class="item" node_ref=row class:selected=move || chosen.get() == Some(index) class:negative=move || { ball.get().intensity < 0.0 }>
            <button type="button" class="ball-name" aria-label=name.clone() on:click=move |_| selected.set(Some((series, index)))>
                <span class="swatch" />
                {name.clone()}
                <span class="hint">{move || format!("{} mm²", significant(ball.get().intensity, 3).replace('-', "−"))}</span>
            </button>
            <IconButton symbol=Symbol::TRASH label=format!("Delete ball {}", index + 1) on_click=move |_| delete(session, series, index) />
        </div>
    }
}

fn numbers(ball: Binding<Ball>) -> impl IntoView {
    let coordinate = move |axis: usize, label: &'static str, unit: &'static str| {
        let value = ball.map(move |ball| ball.center_mm[axis], move |ball, mm| ball.center_mm[axis] = mm);
        view! { <NumberField label value unit limits=[-SIDE_MM / 2.0, SIDE_MM / 2.0] digits=3 /> }
    };
    view! {
        <Slider
            label="Intensity"
            tip="Alone, the ball has the square root of this as its radius. Below zero it carves."
            value=ball.part(|ball| &mut ball.intensity)
            range=[-50.0, 50.0]
            step=0.5
            limits=[-Ball::MOST_INTENSITY, Ball::MOST_INTENSITY]
            unit="mm²"
            reset=Ball::USUAL_INTENSITY
        />
        <div class="row design-row" title="Millimetres to the left, to the back and to the head">
            <span>"Centre"</span>
            <div class="pair">{coordinate(0, "Centre, left", "L")}{coordinate(1, "Centre, posterior", "P")}{coordinate(2, "Centre, superior", "S")}</div>
        </div>
    }
}

pub fn scatter(balls: Binding<Vec<Ball>>) -> impl IntoView {
    let (seed, count) = (RwSignal::new(1.0), RwSignal::new(10.0));
    let scattered = move || Ball::scattered(seed.get_untracked() as u32, count.get_untracked() as usize);
    let whole = move |number: RwSignal<f64>| {
        let change = move |typed: f64| {
            number.set(typed.round());
            balls.set(scattered());
        };
        Binding::new(move || number.get(), change)
    };
    let shuffle = move |_| {
        if balls.current() == Some(scattered()) {
            seed.update(|seed| *seed = (*seed + 1.0) % f64::from(u32::MAX));
        }
        balls.set(scattered());
    };
    view! {
        <Slider label="Balls" tip="Every fourth is negative" value=whole(count) range=[1.0, Design::MOST_BALLS as f64] step=1.0 reset=10.0 />
        <div class="row design-row" title="The same seed always gives the same balls">
            <span>"Seed"</span>
            <div class="pair">
                <NumberField label="Seed" value=whole(seed) limits=[0.0, f64::from(u32::MAX)] />
                <button type="button" title="Replaces all balls. Press again for the next seed." on:click=shuffle>"Scatter"</button>
            </div>
        </div>
    }
}
