//! Opening, reading, saving and closing.

use serde::Deserialize;
use serde_json::json;
use tomolens_formats::import::Problem;

use super::{Reply, phase_of, point_of, series_of, volume_id};
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::sources::{DroppedFiles, NOT_FETCHED, OpeningReport, Wanted};
use crate::{App, Error, Result};

#[derive(Default, Deserialize)]
pub struct OpenOptions {
    show: Option<bool>,
}

#[derive(Default, Deserialize)]
pub struct SaveOptions {
    images: Option<bool>,
}

pub async fn open(app: &'static App, files: DroppedFiles, options: Option<OpenOptions>) -> Result<Reply> {
    let show = options.unwrap_or_default().show.unwrap_or(true);
    reply_for(app, app.opening.open(files, show).await?, show)
}

#[derive(Deserialize)]
pub struct StudyRequest {
    archive: Option<String>,
    study: String,
    series: Option<String>,
    show: Option<bool>,
}

pub async fn open_study(app: &'static App, request: StudyRequest) -> Result<Reply> {
    let archive = request.archive.or_else(|| Some(app.archives.named.get()?.path));
    let archive =
        archive.ok_or_else(|| Error::InvalidRequest("no archive is named, here or in settings.json".into()))?;
    let origin = app.archives.origin(&archive, &request.study, request.series.as_deref())?;
    let (wanted, show) = (request.series.map(Wanted::Uid).unwrap_or_default(), request.show.unwrap_or(true));
    let outcome = app.opening.open_study(origin, wanted, show).await;
    let tell = |error: &_| _ = show.then(|| app.messages.report(NOT_FETCHED, error));
    reply_for(app, outcome.inspect_err(tell)?, show)
}

pub async fn set_archive_token(app: &'static App, token: Option<String>) -> Result<Reply> {
    app.archives.set_token(token).map(|()| Reply::Nothing)
}

fn reply_for(app: &App, report: OpeningReport, show: bool) -> Result<Reply> {
    let description = describe_opening(app, &report, Problem::clone);
    if show {
        app.opening.tell(report);
    }
    Ok(Reply::Json(description))
}

pub fn describe_volume(app: &App, OpenSeries { id, volume, .. }: OpenSeries) -> serde_json::Value {
    json!({
        "id": volume_id(id),
        "modality": volume.info.modality,
        "description": app.redaction.shown_info(id, &volume.info).description,
        "size": volume.grid().size(),
        "phases": volume.phase_count(),
        "unit": volume.info.unit,
        "notices": app.library.notices(&volume.info, volume.grid()),
    })
}

/// A script is told the names of the files that it has handed over itself, but not those that the user hides.
pub fn describe_opening(app: &App, report: &OpeningReport, shown: impl Fn(&Problem) -> Problem) -> serde_json::Value {
    let volumes: Vec<_> =
        report.series.iter().filter_map(|&id| app.library.get(id)).map(|it| describe_volume(app, it)).collect();
    let unopened =
        report.incomplete.iter().chain(&report.skipped).chain(&report.records).filter(|_| volumes.is_empty());
    let problems: Vec<_> = report
        .problems
        .iter()
        .chain(&report.partial)
        .chain(&report.postponed)
        .chain(&report.past_limits)
        .chain(&report.waiting_workspace)
        .chain(unopened)
        .map(shown)
        .collect();
    json!({ "volumes": volumes, "problems": problems })
}

pub async fn close(app: &'static App) -> Result<Reply> {
    app.close(None);
    // The cancelled jobs let go of what they hold.
    app.platform.clock.pause().await;
    Ok(Reply::Nothing)
}

pub async fn voxels(app: &'static App, volume: String, phase: Option<usize>) -> Result<Reply> {
    let series = series_of(app, &volume)?;
    Ok(Reply::Voxels(series.volume.clone(), phase_of(&series, phase)?))
}

pub async fn value_at(app: &'static App, volume: String, point: [f64; 3], phase: Option<usize>) -> Result<Reply> {
    let series = series_of(app, &volume)?;
    let probe = series.volume.nearest_phase(phase_of(&series, phase)?).probe(point_of("point", point)?);
    Ok(Reply::Number(probe.map(|probe| probe.value)))
}

pub async fn save_workspace(app: &'static App, options: Option<SaveOptions>) -> Result<Reply> {
    app.workspace_files.file_for_script(options.unwrap_or_default().images.unwrap_or(false)).await.map(Reply::File)
}
