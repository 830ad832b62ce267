//! What follows the pointer while a segment tool is in hand: the line that is being drawn, the brush and the seed.

use glam::DVec2;
use leptos::prelude::*;
use tomolens_app::tools::SegmentMode;

use crate::ui::views::{ViewLayer, path_of};

pub fn overlay(layer: ViewLayer) -> impl IntoView {
    view! {
        <path class="segment-mark" d=move || line(layer) />
        <path class="segment-mark" d=move || brush(layer) />
        <path class="segment-mark seed" d=move || seed(layer) />
        <path class="segment-mark seed" d=move || clicks(layer) />
    }
}

fn circle(center: DVec2, radius: f64) -> String {
    let arc = |side: f64| format!("a{radius:.1} {radius:.1} 0 1 0 {:.1} 0", 2.0 * side * radius);
    format!("M{:.1} {:.1}{}{}", center.x - radius, center.y, arc(1.0), arc(-1.0))
}

fn mode(layer: ViewLayer) -> Option<SegmentMode> {
    layer.bound.app.segment_tool.state.in_hand().filter(|mode| mode.suits(&layer.bound.now().volume))
}

fn hovered_px(layer: ViewLayer) -> Option<DVec2> {
    layer.bound.app.segment_tool.hovered.get().filter(|&(view, _)| view == layer.index).map(|(_, px)| px)
}

fn line(layer: ViewLayer) -> Option<String> {
    let (_, corners) = layer.bound.app.segment_tool.line.get().filter(|(view, _)| *view == layer.index)?;
    let start = circle(*corners.first()?, 3.0);
    let next =
        hovered_px(layer).map(|at| layer.bound.app.segment_tool.way_to(layer.index, corners.last().copied(), at));
    let points = corners.into_iter().chain(next.into_iter().flatten()).map(|at| format!("{:.1} {:.1}", at.x, at.y));
    Some(format!("{start}M{}", points.collect::<Vec<_>>().join("L")))
}

fn brush(layer: ViewLayer) -> Option<String> {
    mode(layer).filter(|mode| mode.paints())?;
    let brush_mm = layer.bound.app.segment_tool.state.settings.read().brush_mm;
    Some(circle(hovered_px(layer)?, brush_mm / 2.0 / layer.projection.get().slice()?.mm_per_px))
}

/// With the ball to which the region keeps.
fn seed(layer: ViewLayer) -> Option<String> {
    mode(layer).filter(|&mode| mode == SegmentMode::Grow)?;
    let state = layer.bound.app.segment_tool.state;
    let (_, seed) = state.seed.get().filter(|&(series, _)| series == layer.bound.now().id)?;
    let (projection, settings) = (layer.projection.get(), state.settings.get());
    let (center, mm_per_px) = (projection.px(seed)?, projection.mm_per_px(seed));
    let off_mm = projection.slice().map_or(0.0, |frame| frame.normal().dot(seed - frame.center).abs());
    let dot = (off_mm < 2.0 * mm_per_px).then(|| circle(center, 2.5));
    let ball = (settings.keeps_to_radius && off_mm < settings.radius_mm)
        .then(|| circle(center, (settings.radius_mm.powi(2) - off_mm.powi(2)).sqrt() / mm_per_px));
    Some(dot.into_iter().chain(ball).collect())
}

/// A plus for each click that adds, and a minus for each that takes away.
fn clicks(layer: ViewLayer) -> Option<String> {
    mode(layer).filter(|mode| SegmentMode::CLICKS.contains(mode))?;
    let (projection, clicks) = (layer.projection.get(), layer.bound.app.segment_tool.state.clicks.get());
    let sign = |(series, point, adds)| {
        let off_mm = projection.slice().map_or(0.0, |frame| frame.normal().dot(point - frame.center).abs());
        let at = projection.px(point).filter(|_| series == layer.bound.now().id && off_mm < 5.0)?;
        let arms = [DVec2::X, DVec2::Y].into_iter().take(1 + usize::from(adds));
        Some(circle(at, 6.0) + &path_of(arms.map(|arm| [at - 3.5 * arm, at + 3.5 * arm])))
    };
    Some(clicks.into_iter().filter_map(sign).collect())
}
