//! The means of a series' regions and segments from phase to phase, overlaid on one scale.

use glam::DVec2;
use leptos::prelude::*;
use tomolens_app::features::{Curve, Curves};
use tomolens_core::text::significant;
use tomolens_core::view::round_length;
use tomolens_document::workspace::Edit;

use crate::ui::app;
use crate::ui::binding::Bound;
use crate::ui::controls::{CommandCheck, Figures};

/// The plot's bottom left and top right corners lie so far within the chart's.
const MARGINS: [DVec2; 2] = [DVec2::new(38.0, -32.0), DVec2::new(-16.0, 26.0)];
/// Beyond so many, the markers' values would cover each other. They then show under the pointer.
const MOST_WRITTEN: usize = 18;

pub fn section(bound: Bound) -> impl IntoView {
    let app = bound.app;
    let curves = bound.memo(move |series| app.readings.curves(series));
    let phase = bound.memo(|series| series.look.phase);
    let legend = |curves: &Curves, curve: &Curve| {
        let rows = ["Wash-in", "Wash-out"]
            .into_iter()
            .zip(curves.wash_in_and_out(curve).into_iter().flatten())
            .collect::<Vec<_>>();
        view! {
            <p class="legend">
                <span class="swatch" style:background=curve.color.css() />
                {curve.name.clone()}
            </p>
            <Figures label=format!("Curve of {}", curve.name) rows=move || rows.clone() />
        }
    };
    let content = move || {
        let curves = curves.get()?;
        let notes = curves.notes.iter().map(|note| view! { <p class="figures">{note.clone()}</p> }).collect_view();
        let hint = curves.all.is_empty().then_some("Draw a region or make a segment, and its mean is plotted here.");
        Some(view! {
            {(!curves.all.is_empty()).then(|| chart(&curves, DVec2::new(272.0, 200.0), Some(phase)))}
            {curves.all.iter().map(|curve| legend(&curves, curve)).collect_view()}
            <p class="explanation" hidden=hint.is_none()>
                {hint}
            </p>
            {notes}
        })
    };
    let is_relative_offered = move || curves.read().as_ref().is_some_and(|it| it.has_true_zero && !it.all.is_empty());
    view! {
        <Show when=move || curves.read().is_some()>
            <section class="card stack curves" aria-label="Curves over time">
                <h2>"Curves over time"</h2>
                <Show when=is_relative_offered>
                    <CommandCheck
                        command="relative-curves"
                        label="In per cent of baseline"
                        tip="The first phase is 100%"
                    />
                </Show>
                {content}
            </section>
        </Show>
    }
}

/// Round values from the least to the greatest, or a little beyond them.
fn ticks(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let [low, high] = values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
    let [low, high] =
        if low < high { [low, high] } else { [low.min(high).max(-1e15) - 1.0, low.min(high).max(-1e15) + 1.0] };
    let step = round_length((high - low) / 2.5);
    let first = (low / step + 1e-9).floor();
    (0..=((high / step - 1e-9).ceil() - first).min(20.0) as u32).map(|tick| (first + f64::from(tick)) * step).collect()
}

/// With the phase on screen, that is marked, and a click on a marker goes to its phase.
pub fn chart(curves: &Curves, size: DVec2, shown_phase: Option<Memo<usize>>) -> impl IntoView + use<> {
    let (series, places) = (curves.series, curves.places.clone());
    let shown: Vec<_> = curves.all.iter().map(|curve| curves.shown(curve)).collect();
    // From zero, so that a curve that hardly changes looks flat.
    let down = ticks(shown.iter().flatten().flatten().copied().chain(curves.has_true_zero.then_some(0.0)));
    let mut across = ticks(places.iter().copied());
    across.retain(|&tick| {
        (places[0]..=places[places.len() - 1]).contains(&tick) && (curves.is_timed || tick.fract() == 0.0)
    });
    let [low, high] = [DVec2::new(places[0], down[0]), DVec2::new(places[places.len() - 1], down[down.len() - 1])];
    let [start, end] = [MARGINS[0] + size.with_x(0.0), MARGINS[1] + size.with_y(0.0)];
    let inset = DVec2::new(12.0, 0.0);
    let px = move |x: f64, y: f64| {
        start + inset + (DVec2::new(x, y) - low) / (high - low).max(DVec2::splat(1e-300)) * (end - start - inset)
    };
    let text = |class: &'static str, at: DVec2, text: String| {
        view! {
            <text class=class x=at.x y=at.y>
                {text}
            </text>
        }
    };

    let is_written = shown.len() * places.len() <= MOST_WRITTEN;
    // Where the baseline of a value would lie that covers a marker.
    let covering = shown
        .iter()
        .flat_map(|values| places.iter().zip(values).filter_map(|(&place, value)| Some(px(place, (*value)?))));
    let covering = Vec::from_iter(covering.map(|at| at + DVec2::Y * 3.5));
    let mut written: Vec<DVec2> = Vec::new();
    let mut line = |(curve, values): (&Curve, &Vec<Option<f64>>)| {
        let points: Vec<_> =
            places.iter().zip(values).map(|(&place, value)| value.map(|value| (px(place, value), value))).collect();
        let run = |run: &[Option<(DVec2, f64)>]| {
            Vec::from_iter(run.iter().flatten().map(|(at, _)| format!("{:.1} {:.1}", at.x, at.y))).join("L")
        };
        let path: String =
            points.split(Option::is_none).filter(|it| !it.is_empty()).map(|it| format!("M{}", run(it))).collect();
        let markers = points.iter().enumerate().filter_map(|(phase, point)| {
            let (at, value) = (*point)?;
            let is_clear = |place: &DVec2, others: &[DVec2], room: DVec2| {
                others.iter().all(|other| (other - place).abs().cmpge(room).any())
            };
            let is_free = |place: &DVec2| {
                is_clear(place, &written, DVec2::new(26.0, 11.0)) && is_clear(place, &covering, DVec2::new(14.0, 7.0))
            };
            let place = [-7.0, 14.0].map(|by| at + DVec2::Y * by).into_iter().find(is_free).filter(|_| is_written);
            written.extend(place);
            let (number, tip) = (significant(value, 3), format!("{}, {}: ", curve.name, curves.place_text(phase)));
            let radius = if places.len() > 30 { 1.5 } else { 3.0 };
            let go = move |_| _ = shown_phase.map(|_| app().document.edit(series, Edit::Phase(phase)));
            Some(view! {
                <circle cx=at.x cy=at.y r=radius on:click=go>
                    <title>{tip + &number}</title>
                </circle>
                {place.map(|place| text("value", place, number.clone()))}
            })
        });
        let markers = markers.collect_view();
        view! { <g class="curve" style:--curve=curve.color.css()><path d=path />{markers}</g> }
    };
    let lines = curves.all.iter().zip(&shown).map(&mut line).collect_view();
    let grid: String = down.iter().map(|&tick| format!("M{} {:.1}H{}", start.x, px(0.0, tick).y, end.x)).collect();
    let numbers = (down
        .iter()
        .map(|&tick| text("down", DVec2::new(start.x - 5.0, px(0.0, tick).y + 3.5), significant(tick, 3))))
    .chain(
        across.iter().map(|&tick| text("across", DVec2::new(px(tick, 0.0).x, start.y + 14.0), significant(tick, 3))),
    );
    let titles = [
        text("unit", DVec2::new(0.0, 10.0), curves.unit().into()),
        text(
            "across",
            DVec2::new(start.x.midpoint(end.x), size.y - 3.0),
            if curves.is_timed { "Seconds" } else { "Phase" }.into(),
        ),
    ];
    let now = move || Some(format!("M{:.1} {}V{}", px(*places.get(shown_phase?.get())?, 0.0).x, start.y, end.y));
    view! {
        <svg class="chart" role="img" aria-label="Curves" viewBox=format!("0 0 {} {}", size.x, size.y)>
            <path class="grid" d=grid />
            <path class="now" d=now />
            {numbers.collect_view()}
            {titles}
            {lines}
        </svg>
    }
}
