//! Driving the viewer: its views, its commands and its measurements.

use std::collections::BTreeMap;

use glam::DVec3;
use serde::Deserialize;
use serde_json::json;
use tomolens_analysis::measure::{Kind, Shape};
use tomolens_core::volume::Window;
use tomolens_document::workspace::measurements::Measurement;
use tomolens_document::workspace::{Command, Look, Workspace};

use super::{Reply, point_of, require, series_of, volume_id};
use crate::commands::Action;
use crate::features::{Presets, Reading};
use crate::interface::{AREAS, is_named_by};
use crate::reactive::*;
use crate::{App, Error, Result};

/// No scan reaches so far, and its square is still safe in single precision.
const LARGEST_WINDOW_VALUE: f64 = 1e15;

#[derive(Deserialize)]
pub struct ViewChange {
    volume: Option<String>,
    crosshair: Option<[f64; 3]>,
    window: Option<WindowRequest>,
    preset: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
struct WindowRequest {
    width: f64,
    level: f64,
}

#[derive(Deserialize)]
pub struct MeasureRequest {
    volume: String,
    kind: MeasureKind,
    points: Vec<[f64; 3]>,
    name: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum MeasureKind {
    Distance,
    Angle,
    Cobb,
    Axes,
}

/// The indices of the views on screen: left to right, then top to bottom.
fn in_reading_order(app: &App) -> Vec<usize> {
    let places = app.views.places.get();
    let mut placed: Vec<_> =
        places.iter().enumerate().filter_map(|(index, place)| Some((place.as_ref()?.corner, index))).collect();
    placed.sort_by(|(a, _), (b, _)| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
    placed.into_iter().map(|(_, index)| index).collect()
}

pub async fn views(app: &'static App) -> Result<Reply> {
    let describe = |index| {
        let series = app.library.in_view(index);
        let window = series.as_ref().map(|series| series.look.shown_window(&series.volume));
        json!({
            "kind": app.document.with(|workspace| workspace.view_name(index)).to_lowercase(),
            "volume": series.as_ref().map(|series| volume_id(series.id)),
            "crosshair": series.map(|series| series.look.crosshair.to_array()),
            "window": window.map(|window| json!({ "width": window.width, "level": window.center })),
        })
    };
    Ok(Reply::Json(in_reading_order(app).into_iter().map(describe).collect()))
}

/// All of it is checked before any of it is done.
pub async fn set_view(app: &'static App, view: usize, change: ViewChange) -> Result<Reply> {
    let index = *in_reading_order(app).get(view).ok_or(Error::UnknownView(view))?;
    let shown = app.library.in_view(index);
    let mut series = match &change.volume {
        Some(id) => series_of(app, id)?,
        None => shown.clone().ok_or(Error::Unavailable("the view shows no volume"))?,
    };
    let mut commands = Vec::new();
    if shown.is_none_or(|shown| shown.id != series.id) {
        commands.push(Command::ShowIn { view: index, series: series.id, is_stack: series.volume.is_stack() });
    }
    if let Some(name) = change.preset {
        commands.push(Presets::applying(&app.presets.named(&name).ok_or(Error::UnknownPreset(name))?, &series));
    }
    if let Some(point) = change.crosshair {
        let (point, bounds) = (point_of("crosshair", point)?, series.bounds());
        commands.push(series.set_crosshair(point));
        // A window may be for the slice at the crosshair alone.
        series = series.with_look(Look { crosshair: point.clamp(bounds.min, bounds.max), ..(*series.look).clone() });
    }
    if let Some(WindowRequest { width, level }) = change.window {
        let is_sound = width > 0.0 && width <= LARGEST_WINDOW_VALUE && level.abs() <= LARGEST_WINDOW_VALUE;
        require(is_sound, "window needs a width above zero, and a width and a level of at most 1e15")?;
        commands.push(series.set_window(Window { center: level, width }));
    }
    if app.document.with(Workspace::is_blank) {
        app.library.show(series.id, None);
    }
    app.document.send(Command::All("view", commands));
    Ok(Reply::Nothing)
}

pub async fn commands(app: &'static App) -> Result<Reply> {
    let describe = |action: &Action| json!({ "id": action.id, "title": action.title, "enabled": action.is_enabled(app), "on": action.is_on(app) });
    Ok(Reply::Json(app.commands.all(app).iter().map(describe).collect()))
}

/// It resolves when the jobs that the command has started are over.
pub async fn run(app: &'static App, command: String) -> Result<Reply> {
    finished(app, || app.commands.run(app, &command)).await
}

async fn finished(app: &App, start: impl FnOnce() -> Result<()>) -> Result<Reply> {
    let ids = || app.jobs.running.read_untracked().iter().map(|job| job.id).collect::<Vec<_>>();
    let earlier = ids();
    start()?;
    app.platform.clock.pause().await;
    let started: Vec<_> = ids().into_iter().filter(|id| !earlier.contains(id)).collect();
    while ids().iter().any(|id| started.contains(id)) {
        app.platform.clock.sleep(10).await;
    }
    Ok(Reply::Nothing)
}

pub async fn undo(app: &'static App) -> Result<Reply> {
    finished(app, || {
        app.closing.undo();
        Ok(())
    })
    .await
}

pub async fn redo(app: &'static App) -> Result<Reply> {
    app.closing.redo();
    Ok(Reply::Nothing)
}

pub async fn measure(app: &'static App, request: MeasureRequest) -> Result<Reply> {
    let series = series_of(app, &request.volume)?;
    let (kind, count) = match request.kind {
        MeasureKind::Distance => (Kind::Distance, 2),
        MeasureKind::Angle => (Kind::Angle, 3),
        MeasureKind::Cobb => (Kind::Cobb, 4),
        MeasureKind::Axes => (Kind::Axes, 4),
    };
    require(request.points.len() == count, &format!("points must hold {count} points for this kind"))?;
    let points = request.points.into_iter().map(|point| point_of("each point", point)).collect::<Result<Vec<_>>>()?;
    let invalid = |cause: &str| Error::InvalidRequest(cause.into());
    let shape =
        Shape::through(kind, &points, [DVec3::X, DVec3::Y]).ok_or_else(|| invalid("the points lie too far out"))?;
    let mut lines = points.windows(2).step_by(if count == 4 { 2 } else { 1 });
    require(lines.all(|ends| ends[0] != ends[1]), "neighbouring points must differ")?;
    let mut entry = app.measure_tool.list.new_entry(series.id, Measurement { shape, turns: series.look.turns })?;
    entry.name = request.name.filter(|name| !name.trim().is_empty()).unwrap_or(entry.name);
    let id = entry.id;
    app.document.send(app.lesions.adding(entry));
    Ok(Reply::Json(describe(&app.readings.get(id).ok_or_else(|| invalid("name is too long"))?)))
}

pub async fn measurements(app: &'static App) -> Result<Reply> {
    app.readings.complete().await;
    Ok(Reply::Json(app.readings.all.read().iter().filter(|reading| !reading.is_draft).map(describe).collect()))
}

fn describe(Reading { entry, own, .. }: &Reading) -> serde_json::Value {
    let (shape, figures) = (&entry.content.shape, &own.figures);
    let named = [
        ("lengthMm", figures.length_mm.filter(|_| figures.axes_mm().is_none())),
        ("longMm", figures.axes_mm().map(|[long, _]| long)),
        ("shortMm", figures.axes_mm().map(|[_, short]| short)),
        ("degrees", figures.angle_degrees),
        ("areaMm2", figures.area_mm2),
        ("perimeterMm", figures.perimeter_mm),
        ("volumeMm3", figures.volume_mm3),
        ("mean", figures.values.map(|values| values.mean)),
        ("deviation", figures.values.map(|values| values.deviation)),
        ("min", figures.values.map(|values| values.min)),
        ("max", figures.values.map(|values| values.max)),
        ("peak", own.peak),
        ("glycolysisG", own.glycolysis_g()),
    ];
    let figures = named.into_iter().filter_map(|(name, figure)| Some((name, figure.filter(|it| it.is_finite())?)));
    json!({
        "id": format!("measurement-{}", entry.id),
        "volume": volume_id(entry.series),
        "kind": shape.kind().name().to_lowercase(),
        "name": entry.name,
        "points": shape.points().iter().map(|point| point.to_array()).collect::<Vec<_>>(),
        "figures": figures.collect::<BTreeMap<_, _>>(),
    })
}

pub async fn hide_controls(app: &'static App, names: Vec<String>) -> Result<Reply> {
    let is_known = |name: &String| {
        AREAS.contains(&&**name) || app.commands.fixed.iter().any(|action| is_named_by(&action.id, name))
    };
    // One slip of the pen must not bring back all that a host page means to hide.
    let (known, unknown): (Vec<_>, Vec<_>) = names.into_iter().partition(is_known);
    app.interface.hide(known);
    unknown.into_iter().next().map_or(Ok(Reply::Nothing), |name| Err(Error::UnknownCommand(name)))
}

pub async fn set_anonymous(app: &'static App, is_on: bool) -> Result<Reply> {
    if app.redaction.is_anonymous.get_untracked() != is_on {
        app.redaction.set_anonymous(is_on);
    }
    Ok(Reply::Nothing)
}
