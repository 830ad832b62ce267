//! The values along a line.

use glam::DVec2;
use leptos::prelude::*;
use tomolens_analysis::measure::profile_csv;
use tomolens_app::features::Values;
use tomolens_app::views::Input;
use tomolens_document::workspace::Edit;

use crate::ui::binding::Bound;
use crate::ui::controls::{IconButton, Symbol, on_input, size_of};

/// Above the highest value and below the lowest.
const MARGIN_PX: f64 = 16.0;

/// By rising x. A point whose y is not a number is a gap in the curve.
type Curve = Vec<DVec2>;

pub fn along_line(bound: Bound, values: Memo<Option<Values>>) -> impl IntoView {
    let samples = Memo::new(move |_| values.get()?.profile());
    let curve = Memo::new(move |_| {
        samples.read().iter().flatten().map(|it| DVec2::new(it.distance_mm, it.value.unwrap_or(f64::NAN))).collect()
    });
    let point = move |index: usize| Some(samples.read_untracked().as_ref()?.get(index)?.point);
    let save = move |_| {
        if let Some((samples, values)) = samples.get().zip(values.get()) {
            let name = bound.app.library.file_name(values.series, "profile", "csv");
            bound.app.saving.csv(name, async move { profile_csv(&samples, &values.units) });
        }
    };
    on_cleanup(move || bound.app.measure_tool.traced.set(None));
    let x_text = move |mm| values.get().map(|values| values.units.length(mm)).unwrap_or_default();
    let on_trace = move |index: Option<usize>| bound.app.measure_tool.traced.set(index.and_then(point));
    let on_choose = move |index| point(index).into_iter().for_each(|point| bound.edit(Edit::Crosshair(point)));
    view! {
        <Show when=move || has_values(curve)>
            <header>
                <h2>"Profile"</h2>
                <IconButton symbol=Symbol::SAVE label="Save the profile as CSV" on_click=save />
            </header>
            <Plot curve values x_text on_trace on_choose />
        </Show>
    }
}

fn has_values(curve: Memo<Curve>) -> bool {
    curve.read().iter().filter(|point| point.y.is_finite()).count() > 1
}

#[component]
fn Plot(
    curve: Memo<Curve>,
    /// For their units.
    values: Memo<Option<Values>>,
    x_text: impl Fn(f64) -> String + Copy + Send + Sync + 'static,
    /// With the index of the point under the pointer.
    on_trace: impl Fn(Option<usize>) + 'static,
    on_choose: impl Fn(usize) + 'static,
) -> impl IntoView {
    let (node, traced) = (NodeRef::new(), RwSignal::new(None));
    let size = size_of(node);
    let extent = Memo::new(move |_| {
        let widen = |[low, high]: [DVec2; 2], it: &DVec2| {
            [DVec2::new(low.x.min(it.x), low.y.min(it.y)), DVec2::new(high.x.max(it.x), high.y.max(it.y))]
        };
        curve.read().iter().fold([DVec2::MAX, DVec2::MIN], widen)
    });
    let px = move |point: DVec2| {
        let ([low, high], size) = (extent.get(), size.get());
        let share = (point - low) / (high - low).max(DVec2::splat(f64::MIN_POSITIVE));
        DVec2::new(share.x * size.x, MARGIN_PX + (1.0 - share.y) * (size.y - 2.0 * MARGIN_PX))
    };
    let nearest = move |at: DVec2| {
        let away = |point: &DVec2| (px(*point).x - at.x).abs();
        let curve = curve.get();
        (0..curve.len())
            .filter(|&index| curve[index].y.is_finite())
            .min_by(|&a, &b| away(&curve[a]).total_cmp(&away(&curve[b])))
    };
    on_input(node, move |input| {
        let index = match input {
            Input::Hover(at) => at.and_then(nearest),
            Input::Press(drag) | Input::Drag(drag) => nearest(drag.at).inspect(|&index| on_choose(index)),
            _ => return,
        };
        traced.set(index);
        on_trace(index);
    });
    let path = move || {
        let run = |run: &[DVec2]| {
            run.iter()
                .map(|&point| px(point))
                .map(|px| format!("{:.1} {:.1}", px.x, px.y))
                .collect::<Vec<_>>()
                .join("L")
        };
        curve
            .read()
            .split(|point| !point.y.is_finite())
            .filter(|it| !it.is_empty())
            .map(|it| format!("M{}", run(it)))
            .collect::<String>()
    };
    let y_text = move |value| values.get().map(|values| values.units.value(value)).unwrap_or_default();
    let point =
        move || traced.get().and_then(|index: usize| curve.read().get(index).copied()).filter(|it| it.is_finite());
    view! {
        <div class="profile">
            <div node_ref=node role="img" aria-label="Profile" title="Click to go there">
                <svg aria-hidden="true">
                    <path
                        class="levels"
                        d=move || format!("M0 {MARGIN_PX}H{0}M0 {1}H{0}", size.get().x, size.get().y - MARGIN_PX)
                    />
                    <path d=path />
                    <text y="12">{move || y_text(extent.get()[1].y)}</text>
                    <text y=move || size.get().y - 3.0>{move || y_text(extent.get()[0].y)}</text>
                    {move || point().map(px).map(|px| view! { <circle r="3.5" cx=px.x cy=px.y /> })}
                </svg>
            </div>
            <p>
                <span>{move || x_text(extent.get()[0].x)}</span>
                <b>{move || point().map(|point| format!("{} · {}", x_text(point.x), y_text(point.y)))}</b>
                <span>{move || x_text(extent.get()[1].x)}</span>
            </p>
        </div>
    }
}
