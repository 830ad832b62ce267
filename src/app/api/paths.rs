//! Paths, and volumes that are straightened along them.

use serde::Deserialize;
use serde_json::json;
use tomolens_analysis::path::Straightening;

use super::volumes::describe_volume;
use super::{Reply, number_in, point_of, require, series_of};
use crate::{App, Error, Result};

/// Of a path in which no lumen is measured.
const PLAIN_STEPS: usize = 200;

#[derive(Deserialize)]
pub struct CentrelineRequest {
    volume: String,
    from: [f64; 3],
    to: [f64; 3],
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct StraightenOptions {
    width_mm: f64,
    step_mm: f64,
}

pub async fn centreline(app: &'static App, request: CentrelineRequest) -> Result<Reply> {
    let (series, gesture) = (series_of(app, &request.volume)?, app.document.gesture());
    let ends = [point_of("from", request.from)?, point_of("to", request.to)?];
    let entry = app.jobs.run("Finding the path", async |progress| {
        let entry = app.paths.found((gesture, &series), ends, None, progress).await?;
        app.paths.complete().await;
        Ok(entry)
    });
    let entry = entry.await?;
    let figures = app.paths.figures(&entry).ok_or(Error::SeriesClosed)?;
    let diameters_mm = figures.lumen.map_or(vec![None; PLAIN_STEPS + 1], |lumen| {
        lumen.profile.sections.iter().map(|section| Some(section.as_ref()?.diameter_mm())).collect()
    });
    let length_mm = figures.curve.length_mm();
    Ok(Reply::Json(json!({
        "id": format!("path-{}", entry.id),
        "points": figures.curve.points([0.0, length_mm], diameters_mm.len() - 1),
        "diametersMm": diameters_mm,
        "lengthMm": length_mm,
    })))
}

pub async fn straighten(app: &'static App, path: String, options: StraightenOptions) -> Result<Reply> {
    let entry = number_in(&path, "path").and_then(|id| app.paths.list.get(id)).ok_or(Error::UnknownPath(path))?;
    let StraightenOptions { width_mm, step_mm } = options;
    require(
        step_mm >= 1e-4 && (step_mm..=1e4).contains(&width_mm),
        "stepMm must be above zero, and widthMm at least that",
    )?;
    let how = Straightening { width_mm, step_mm };
    let id =
        app.jobs.run("Straightening", async |progress| app.paths.straightened(&entry, how, progress).await).await?;
    Ok(Reply::Json(describe_volume(app, app.library.get(id).ok_or(Error::SeriesClosed)?)))
}
