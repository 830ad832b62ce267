//! What the diagram shows beneath its handles: the histogram, the curves and the preview bars.

use glam::{DVec2, Vec2};
use leptos::prelude::*;
use tomolens_core::transfer::{Plot, Transfer};
use tomolens_core::volume::GradientHistogram;

use super::EditorState;
use super::axes::Axes;
use crate::ui::controls::Bitmap;
use crate::ui::views::gradient_css;

/// Curves are drawn through this many steps, in a box of 100 by 100.
const STEPS: u16 = 240;

fn shares() -> impl Iterator<Item = f32> {
    (0..=STEPS).map(|step| f32::from(step) / f32::from(STEPS))
}

fn line(points: impl IntoIterator<Item = DVec2>) -> String {
    let points: Vec<_> =
        points.into_iter().map(|share| format!("{:.2} {:.2}", share.x * 100.0, share.y * 100.0)).collect();
    format!("M{}", points.join("L"))
}

fn curve(axes: &Axes, height: impl Fn(f32) -> f32) -> impl Iterator<Item = DVec2> {
    shares().map(|share| axes.value(share)).map(move |value| axes.share(Vec2::new(value, height(value))))
}

#[component]
pub fn Layers(editor: EditorState, axes: Memo<Axes>) -> impl IntoView {
    let transfer = editor.transfer;
    let is = move |plot| move || axes.get().plot == plot;
    let has_colors = move || is(Plot::Opacity)() || is(Plot::Channels)();
    let gradient = move |opacity: fn(f32) -> f32| {
        let transfer = transfer.get();
        gradient_css("to right", axes.get().across, |value| {
            let matter = transfer.matter_at(value);
            (matter.color, opacity(matter.opacity()))
        })
    };
    let under_curve = move || {
        let (axes, transfer) = (axes.get(), transfer.get());
        let points = curve(&axes, |value| transfer.matter_at(value).opacity())
            .map(|share| format!("{:.2}% {:.2}%", share.x * 100.0, share.y * 100.0));
        format!("polygon(0 100%, {}, 100% 100%)", points.collect::<Vec<_>>().join(","))
    };
    let span = move |end: fn(DVec2) -> f64| {
        let (axes, span) = (axes.get(), transfer.with(Transfer::span));
        let ends = DVec2::from_array([span.min, span.max].map(|value| axes.share(Vec2::X * value).x.clamp(0.0, 1.0)));
        format!("{:.2}%", end(ends) * 100.0)
    };
    view! {
        <div class="area">
            <Show when=is(Plot::Regions)>
                <Density editor axes />
            </Show>
            <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
                <path class="histogram" d=move || histogram(editor, &axes.get()) />
            </svg>
            <Show when=is(Plot::Opacity)>
                <div class="fill" style:background-image=move || gradient(|_| 1.0) style:clip-path=under_curve />
            </Show>
            <svg viewBox="0 0 100 100" preserveAspectRatio="none" aria-hidden="true">
                {move || {
                    transfer
                        .with(|transfer| shapes(transfer, &axes.get()))
                        .into_iter()
                        .map(|(path, stroke, fill)| {
                            view! {
                                <path
                                    class="curve"
                                    d=path
                                    stroke=stroke.clone()
                                    fill=if fill { stroke } else { "none".into() }
                                />
                            }
                        })
                        .collect_view()
                }}
            </svg>
            <span class="axis-name">{move || axis_names(editor, axes.get().plot)}</span>
        </div>
        <Show when=is(Plot::Opacity)>
            <div class="span-bar">
                <span style:left=move || span(|ends| ends.x) style:right=move || span(|ends| 1.0 - ends.y) />
            </div>
        </Show>
        <Show when=has_colors>
            <div class="bar colors" title="Click to add a colour" style:background-image=move || gradient(|_| 1.0) />
            <div class="bar checkered">
                <div style:background-image=move || gradient(f32::sqrt) />
            </div>
        </Show>
    }
}

fn axis_names(editor: EditorState, plot: Plot) -> String {
    let unit = Some(editor.bound.unit()).filter(|unit| !unit.is_empty()).unwrap_or("value".into());
    match plot {
        Plot::Opacity => format!("Opacity by {unit}"),
        Plot::Channels => format!("Colour by {unit}"),
        Plot::Gradient => format!("Opacity factor by {unit}/mm"),
        Plot::Regions => format!("Gradient by {unit}"),
    }
}

/// Each as a path, its colour, and whether it is filled.
fn shapes(transfer: &Transfer, axes: &Axes) -> Vec<(String, String, bool)> {
    match axes.plot {
        Plot::Opacity => {
            let own = (line(curve(axes, |value| transfer.opacity_at(value))), "#fff".into(), false);
            let tissues = transfer
                .tissues
                .iter()
                .map(|tissue| (line(curve(axes, |value| tissue.opacity_at(value))), tissue.color.css(), false));
            tissues.chain((!transfer.opacity.is_empty()).then_some(own)).collect()
        }
        Plot::Channels => (["#ff6b6b", "#51cf66", "#5c9dff"].into_iter().enumerate())
            .map(|(channel, color)| {
                (line(curve(axes, |value| transfer.color_at(value).0[channel])), color.into(), false)
            })
            .collect(),
        Plot::Gradient => {
            vec![(line(curve(axes, |magnitude| transfer.gradient_factor_at(magnitude))), "#fff".into(), false)]
        }
        Plot::Regions => (transfer.regions.iter())
            .map(|region| {
                let corners = [0, 1, 3, 2, 0]
                    .map(|corner| axes.share(Vec2::new(region.values[corner % 2], region.gradients[corner / 2])));
                (line(corners), region.color.css(), true)
            })
            .collect(),
    }
}

fn histogram(editor: EditorState, axes: &Axes) -> String {
    let counts: Vec<f64> = match axes.plot {
        Plot::Regions => return String::new(),
        Plot::Gradient => editor
            .gradients
            .read()
            .counts
            .chunks(GradientHistogram::SIZE[0])
            .map(|row| row.iter().sum::<u32>().into())
            .collect(),
        _ => {
            let (histogram, edges) =
                (editor.histogram.get(), shares().map(|share| axes.value(share).into()).collect::<Vec<_>>());
            edges.windows(2).map(|edge| histogram.mean_count(edge[0], edge[1])).collect()
        }
    };
    let is_logarithmic = editor.is_logarithmic.get();
    let heights: Vec<_> =
        counts.iter().map(|count| if is_logarithmic { (4.0 * count).ln_1p() } else { *count }).collect();
    // On a linear scale the background's peak would flatten all others, so the tallest few columns are cut.
    let mut sorted = heights.clone();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let top =
        Some(sorted[if is_logarithmic { 0 } else { 4 }] * 1.1).filter(|&top| top > 0.0).unwrap_or(sorted[0].max(1e-9));
    let tops = heights
        .iter()
        .enumerate()
        .map(|(step, height)| DVec2::new((step as f64 + 0.5) / heights.len() as f64, 1.0 - height / top));
    line([DVec2::Y].into_iter().chain(tops).chain([DVec2::ONE]))
}

/// The histogram of value and gradient, as shades.
#[component]
fn Density(editor: EditorState, axes: Memo<Axes>) -> impl IntoView {
    let rgba = move || {
        let histogram = editor.gradients.get();
        let top = f64::from(*histogram.counts.iter().max()?).ln_1p().max(1.0);
        let rows = histogram.counts.chunks(GradientHistogram::SIZE[0]).rev();
        Some(
            rows.flatten()
                .flat_map(|&count| [200, 210, 224, (255.0 * (f64::from(count).ln_1p() / top).powf(0.6)) as u8])
                .collect(),
        )
    };
    let edge = move |value: f32| axes.get().share(Vec2::X * value).x * 100.0;
    view! {
        <div
            class="density"
            style:left=move || format!("{:.2}%", edge(editor.gradients.read().values.min))
            style:right=move || format!("{:.2}%", 100.0 - edge(editor.gradients.read().values.max))
        >
            <Bitmap size=GradientHistogram::SIZE rgba />
        </div>
    }
}
