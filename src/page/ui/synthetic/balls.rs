//! The metaballs in the panel: their list, the selected one's numbers, and random ones.

use leptos::prelude::*;
use tomolens_analysis::synthetic::{Ball, Design, SIDE_MM};
use tomolens_app::tools::BallTool;
use tomolens_core::ids::SeriesId;
use tomolens_core::text::significant;

use crate::ui::binding::Binding;
use crate::ui::controls::{CommandButton, IconButton, NumberField, Slider, Symbol};
use crate::ui::{app, interface};

pub fn list(series: SeriesId, balls: Binding<Vec<Ball>>) -> impl IntoView {
    let (interface, selected) = (interface(), app().synthetic.selected);
    let count = Memo::new(move |_| balls.with(Vec::len));
    let chosen = Memo::new(move |_| {
        selected.get().filter(|&(own, index)| own == series && index < count.get()).map(|(_, index)| index)
    });
    let hint = move || match interface.tool.get() {
        _ if count.get() == Design::MOST_BALLS => "The list is full. Delete a ball to add another.",
        BallTool::ID => "Click in a slice to place the ball there. Escape ends this.",
        _ => {
            "Each ball adds intensity / r² to the field, and the surface lies where the sum is 1. Drag them in the \
             views."
        }
    };
    view! {
        <p class="explanation design-hint">{hint}</p>
        <div class="pair">
            <CommandButton command="add-ball" symbol=Symbol::PLUS tip="Click in a slice to add a ball">
                "Add ball"
            </CommandButton>
            <CommandButton
                command="add-hollow"
                symbol=Symbol::MINUS
                tip="Click in a slice to add a negative ball, which carves"
            >
                "Add hollow"
            </CommandButton>
        </div>
        <div class="ball-list" role="group" aria-label="Balls">
            <For
                each=move || 0..count.get()
                key=|index| *index
                children=move |index| row(series, index, ball_at(balls, index), chosen)
            />
        </div>
        <For
            each=move || chosen.get()
            key=|index| *index
            children=move |index| untrack(|| numbers(ball_at(balls, index)))
        />
    }
}

/// A row outlives its ball by a moment.
pub fn ball_at(balls: Binding<Vec<Ball>>, index: usize) -> Binding<Ball> {
    balls.map(
        move |balls| balls.get(index).copied().unwrap_or_default(),
        move |balls, ball| balls.get_mut(index).into_iter().for_each(|known| *known = ball),
    )
}

fn row(series: SeriesId, index: usize, ball: Binding<Ball>, chosen: Memo<Option<usize>>) -> impl IntoView {
    let (app, name) = (app(), format!("Ball {}", index + 1));
    let selected = app.synthetic.selected;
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
        <div
            class="item"
            node_ref=row
            class:selected=move || chosen.get() == Some(index)
            class:negative=move || { ball.get().intensity < 0.0 }
        >
            <button
                type="button"
                class="ball-name"
                aria-label=name.clone()
                on:click=move |_| selected.set(Some((series, index)))
            >
                <span class="swatch" />
                {name.clone()}
                <span class="hint">
                    {move || format!("{} mm²", significant(ball.get().intensity, 3).replace('-', "−"))}
                </span>
            </button>
            <IconButton
                symbol=Symbol::TRASH
                label=format!("Delete ball {}", index + 1)
                on_click=move |_| app.synthetic.delete_ball(series, index)
            />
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
        <div class="row design-row" data-setting="Centre" title="Millimetres to the left, to the back and to the head">
            <span>"Centre"</span>
            <div class="pair">
                {coordinate(0, "Centre, left", "L")}{coordinate(1, "Centre, posterior", "P")}
                {coordinate(2, "Centre, superior", "S")}
            </div>
        </div>
    }
}

pub fn scatter(series: SeriesId) -> impl IntoView {
    let synthetic = app().synthetic;
    let change = move |scattering| {
        synthetic.scattering.set(scattering);
        synthetic.scatter(series);
    };
    let scattering = Binding::new(move || synthetic.scattering.get(), change);
    let seed = scattering.map(|it| it.0.into(), |it, seed: f64| it.0 = seed.round() as u32);
    let count = scattering.map(|it| it.1 as f64, |it, count: f64| it.1 = count.round() as usize);
    view! {
        <Slider
            label="Balls"
            tip="Every fourth is negative"
            value=count
            range=[1.0, Design::MOST_BALLS as f64]
            step=1.0
            reset=10.0
        />
        <div class="row design-row" title="The same seed always gives the same balls">
            <span>"Seed"</span>
            <div class="pair">
                <NumberField label="Seed" value=seed limits=[0.0, f64::from(u32::MAX)] />
                <CommandButton command="scatter-balls" tip="Replaces all balls. Press again for the next seed.">
                    "Scatter"
                </CommandButton>
            </div>
        </div>
    }
}
