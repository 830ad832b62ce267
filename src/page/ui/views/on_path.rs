//! The annotations of a view that follows a path.

use glam::{DVec2, DVec3};
use leptos::prelude::*;
use tomolens_app::features::NoLumen;
use tomolens_app::tools::{MeasureTool, PathTool};
use tomolens_app::views::{Flat, OnPath, Viewport};
use tomolens_core::text::significant;
use tomolens_core::view::{Projection, round_length};
use tomolens_document::workspace::paths::PathViewKind;

use super::color_bar::color_bars;
use super::layers::{BareSurface, Surface};
use super::ruler::ruler;
use super::slice::{phase_text, slab_text, window_text};
use super::{ViewLayer, heading, path_of};
use crate::ui::binding::Bound;
use crate::ui::{measure, path};

/// A line across the path leaves so much clear on either side of it.
const GAP_PX: f64 = 14.0;

pub fn view(bound: Bound, index: usize, size: Memo<DVec2>) -> Option<impl IntoView> {
    let app = bound.app;
    let first = app.views.viewport_at(index, size.get())?;
    let (kind, first_on_path) = (first.on_path.as_ref()?.settings.kind, first.on_path.clone()?);
    // Until the component goes, it keeps its last view.
    let now = Memo::new(move |last: Option<&(Viewport, OnPath)>| {
        let now = app.views.viewport_at(index, size.get()).and_then(|it| Some((it.on_path.clone()?, it)));
        let now = now.filter(|(on_path, it)| on_path.settings.kind == kind && it.series.id == first.series.id);
        now.map(|(on_path, it)| (it, on_path))
            .or(last.cloned())
            .unwrap_or_else(|| (first.clone(), first_on_path.clone()))
    });
    let on_path = Memo::new(move |_| now.read().1.clone());
    let own = Bound { app, series: Memo::new(move |_| now.read().0.series.clone()) };
    let projection =
        Memo::new(move |_| now.with(|(it, _)| it.flat().map_or(it.projection, |flat| Projection::Slice(flat.frame))));
    let layer = ViewLayer { bound: own, index, projection };
    let (entry, is_inside) = (Memo::new(move |_| on_path.read().entry.clone()), kind == PathViewKind::Inside);
    let figures = Memo::new(move |_| app.paths.figures(&entry.read()));

    let lines = move || {
        let (on_path, series) = (on_path.get(), bound.series.get());
        let (place_mm, length_mm) = (on_path.section_mm(), on_path.curve.length_mm());
        let mut lines = vec![format!("{place_mm:.1} of {length_mm:.1} mm")];
        match kind {
            PathViewKind::CrossSection if (0.0..=length_mm).contains(&place_mm) => {
                let is_own_phase = series.look.phase == on_path.entry.content.phase;
                lines.extend(figures.read().iter().flat_map(|it| it.lines_at(place_mm)));
                lines.extend(
                    (!is_own_phase && lines.len() > 1)
                        .then(|| format!("Outline of phase {}", on_path.entry.content.phase + 1)),
                );
            }
            PathViewKind::Straightened | PathViewKind::Stretched => {
                lines[0] = format!("{}  {}  Turned {:.0}°", on_path.entry.name, lines[0], on_path.settings.turn_degrees)
            }
            PathViewKind::Inside => lines[0] = format!("{}  {}", on_path.entry.name, lines[0]),
            PathViewKind::CrossSection | PathViewKind::Panorama => {}
        }
        lines.extend([phase_text(&series), slab_text(&series)].into_iter().flatten().filter(|_| !is_inside));
        lines.extend(on_path.flat.is_some().then(|| window_text(&series)));
        lines.into_iter().map(|line| view! { <span>{line}</span> }).collect_view()
    };
    let letters = move |side: &'static str, axis: usize, sign: f64| {
        let text =
            own.memo(move |series| series.side_letters(now.with(|(it, on_path)| axes_of(it, on_path))[axis]? * sign));
        move || text.get().map(|text| view! { <span class=format!("letters {side}")>{text}</span> })
    };
    let no_walls = move || {
        let reason = app.paths.geometry.contrast(&entry.read()).err().filter(|&it| it != NoLumen::Pending);
        reason.map(
            |_| view! { <p class="absent">"There is no wall to see, as this path lies in no vessel or airway."</p> },
        )
    };
    let surface = match kind {
        PathViewKind::CrossSection => {
            view! { <Surface layer>{move || cut_line(bound, &on_path.get(), projection.get())}</Surface> }.into_any()
        }
        PathViewKind::Inside => view! {
            <BareSurface layer orbits=true>
                <g />
            </BareSurface>
            {no_walls}
        }
        .into_any(),
        _ => view! {
            <BareSurface layer>
                {move || guides(bound, &on_path.get())} <g data-layer=PathTool::ID.0>{path::overlay(layer)}</g>
                <g data-layer=MeasureTool::ID
                    .0>{measure::curved_overlay(layer, Memo::new(move |_| now.read().0.clone()))}</g>
            </BareSurface>
        }
        .into_any(),
    };
    Some(view! {
        {surface}
        {heading(bound, index, kind.name())}
        {letters("left", 0, -1.0)}
        {letters("right", 0, 1.0)}
        {letters("top", 1, -1.0)}
        {letters("bottom", 1, 1.0)}
        <span class="corner bottom-left">{lines}</span>
        {(!is_inside).then(|| (ruler(bound, projection), color_bars(bound, false)))}
    })
}

/// The patient's directions of right and down. In a curved view only that across the path has one, at the crosshair;
/// and a panorama runs from one side to the other.
fn axes_of(viewport: &Viewport, on_path: &OnPath) -> [Option<DVec3>; 2] {
    let Some(Flat { ribbon, .. }) = &on_path.flat else { return viewport.projection.axes().map(Some) };
    let across = Some(ribbon.rung_at(ribbon.trace_at(on_path.place_mm / on_path.curve.length_mm())).across);
    let along = (ribbon.rungs[ribbon.rungs.len() - 1].middle - ribbon.rungs[0].middle).try_normalize();
    let along = along.filter(|_| on_path.settings.kind == PathViewKind::Panorama);
    if ribbon.is_upright { [across, along] } else { [along, across] }
}

/// In a cross-section: where the curved view cuts it.
fn cut_line(
    bound: Bound,
    OnPath { entry, curve, place_mm, .. }: &OnPath,
    projection: Projection,
) -> Option<impl IntoView + use<>> {
    let (index, _) = bound.app.paths.main_view(entry.id).filter(|(_, it)| it.kind != PathViewKind::Panorama)?;
    let ribbon = bound.app.views.viewport_at(index, DVec2::ONE)?.flat()?.ribbon.clone();
    let (across, [right, down]) =
        (ribbon.rung_at(ribbon.trace_at(place_mm / curve.length_mm())).across, projection.axes());
    let (middle, way) =
        (projection.px(curve.at(*place_mm).point)?, DVec2::new(across.dot(right), across.dot(down)).try_normalize()?);
    let reach = projection.size_px().min_element();
    let d = path_of([1.0, -1.0].map(|side| [0.34, 2.0].map(|share| middle + way * side * share * reach)));
    bound
        .series
        .read()
        .look
        .crosshair_in_slices
        .then(|| view! { <path class="crosshair" d=d stroke=entry.color.css() /> })
}

/// In a curved view: the millimetres along the path, the cross-sections, the crosshair and the places of note.
fn guides(bound: Bound, on_path @ OnPath { entry, curve, .. }: &OnPath) -> Option<impl IntoView + use<>> {
    let (app, flat @ Flat { ribbon, frame }, look) = (bound.app, on_path.flat.as_ref()?, bound.series.get().look);
    let px = |point: DVec2| frame.px_from_patient(point.extend(0.0));
    let (across, trace_at) = (ribbon.oriented(DVec2::Y), |mm: f64| ribbon.trace_at(mm / curve.length_mm()));
    let edge =
        |mm: f64, side: f64| px(trace_at(mm).reject_from_normalized(across) + across * side * ribbon.width_mm / 2.0);
    let text = |at: DVec2, anchor: &'static str, text: String| {
        let (anchor, drop_px) =
            if ribbon.is_upright { (anchor, 4.0) } else { ("middle", if anchor == "end" { 0.0 } else { 9.0 }) };
        view! {
            <text x=at.x y=at.y + drop_px text-anchor=anchor>
                {text}
            </text>
        }
    };
    // Where the path runs across a stretched view, its millimetres would crowd.
    let (step_mm, mut last) = (round_length(80.0 * frame.mm_per_px), DVec2::MAX);
    let ticks = (0..=(curve.length_mm() / step_mm).min(500.0) as u32).map(|tick| f64::from(tick) * step_mm);
    let ticks = Vec::from_iter(ticks.filter(|&mm| {
        edge(mm, 1.0).distance(last) > 16.0 && {
            last = edge(mm, 1.0);
            true
        }
    }));
    let numbers =
        ticks.iter().map(|&mm| text(edge(mm, 1.0) + across * 8.0, "start", significant(mm, 4))).collect_view();
    let ticks = path_of(ticks.iter().map(|&mm| [edge(mm, 1.0), edge(mm, 1.0) + across * 5.0]));

    let lumen = app.paths.figures(entry).and_then(|figures| figures.lumen.ok()).filter(|_| entry.visible);
    let named = Vec::from_iter(
        lumen.iter().flat_map(|it| [("Narrowest", it.narrowest.place_mm), ("Reference", it.reference.place_mm)]),
    );
    let is_crowded = named.len() == 2
        && edge(named[0].1, -1.0).distance(edge(named[1].1, -1.0)) < if ribbon.is_upright { 14.0 } else { 64.0 };
    let names = named
        .iter()
        .take(if is_crowded { 1 } else { 2 })
        .map(|&(name, mm)| text(edge(mm, -1.0) - across * 10.0, "end", name.into()));
    let pointers = path_of(named.iter().map(|&(_, mm)| [edge(mm, -1.0) - across * 7.0, edge(mm, -1.0) + across * 7.0]));

    let offsets = app.document.with(|it| it.views_on(entry.id)).into_iter().map(|(_, view)| view.offset_mm);
    let places = offsets
        .filter(|&mm| mm != 0.0)
        .map(|mm| on_path.place_mm + mm)
        .filter(|mm| (0.0..=curve.length_mm()).contains(mm));
    let others = path_of(places.flat_map(|mm| [-1.0, 1.0].map(|side| [edge(mm, side), edge(mm, 0.8 * side)])));
    let middle = px(trace_at(on_path.place_mm));
    let own = path_of([-1.0, 1.0].map(|side| [middle + across * side * GAP_PX, edge(on_path.place_mm, side)]));
    let point = Some(frame.px_from_patient(ribbon.flat_from_patient(look.crosshair)))
        .filter(|at| at.distance(middle) > 3.0 && flat.shows(look.crosshair, look.slab.thickness_mm));
    let ways = [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y];
    let cross = path_of(point.into_iter().flat_map(|at| ways.map(|way| [at + way * 3.0, at + way * 9.0])));
    Some(view! {
        <g class="path-scale">
            <path d=ticks />
            {numbers}
        </g>
        <g class="path-places" color=entry.color.css() data-layer=PathTool::ID.0>
            <path d=pointers />
            {names.collect_view()}
        </g>
        <path class="crosshair" d=look.crosshair_in_slices.then(|| own + &others + &cross) stroke=entry.color.css() />
    })
}
