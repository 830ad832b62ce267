//! Surfaces and segments.

use serde::Deserialize;
use serde_json::json;
use tomolens_analysis::segment::{Allowed, Search};
use tomolens_analysis::surface::mesh::{Decimation, Parts, Ring, Smoother, Smoothing};
use tomolens_analysis::surface::{Recipe, Stage};
use tomolens_core::volume::Grid;
use tomolens_document::workspace::segments::{Change, Segment};
use tomolens_document::workspace::surfaces::{Finishing, Level, Printing, Source, Surface, SurfaceId};
use tomolens_formats::export::meshes::Format;
use tomolens_work::segment::Find;

use super::{Reply, number_in, phase_of, point_of, require, series_of, volume_id};
use crate::{App, Error, Result};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SurfaceRequest {
    volume: String,
    phase: Option<usize>,
    level: f64,
    largest: Option<u32>,
    smoothing: Option<SmoothingRequest>,
    keep: Option<f64>,
    ready_to_print: Option<bool>,
    solid: Option<bool>,
    trim: Option<bool>,
    show: Option<bool>,
}

#[derive(Clone, Copy, Deserialize)]
struct SmoothingRequest {
    method: Smoother,
    iterations: u32,
    factor: f64,
    rings: Option<u32>,
}

impl SurfaceRequest {
    fn recipe(&self, grid: &Grid, is_solid: bool) -> Result<Recipe> {
        let mut recipe = Recipe::plain_for(grid);
        if self.ready_to_print == Some(true) {
            recipe = if is_solid { recipe.ready_to_fill(grid) } else { recipe.ready_to_print(grid) };
        }
        if let Some(count) = self.largest {
            require(count > 0, "largest must be 1 or more")?;
            recipe.parts = Stage::on(Parts::largest(count));
        }
        if let Some(share) = self.keep {
            require((0.0..=1.0).contains(&share), "keep must be from 0 to 1")?;
            recipe.decimation = Stage { on: share < 1.0, setting: Decimation::Share(share) };
        }
        if let Some(SmoothingRequest { method, iterations, factor, rings }) = self.smoothing {
            let most = Smoothing::MOST_ITERATIONS;
            require(iterations <= most, &format!("smoothing.iterations must be at most {most}"))?;
            require((0.0..=1.0).contains(&factor), "smoothing.factor must be from 0 to 1")?;
            require(matches!(rings, None | Some(1 | 2)), "smoothing.rings must be 1 or 2")?;
            let ring = if rings == Some(2) { Ring::Second } else { Ring::First };
            recipe.smoothing = Stage { on: iterations > 0, setting: Smoothing { method, factor, iterations, ring } };
        }
        Ok(recipe)
    }
}

pub async fn extract_surface(app: &'static App, request: SurfaceRequest) -> Result<Reply> {
    require(request.level.is_finite(), "level must be a finite number")?;
    let series = series_of(app, &request.volume)?;
    let level = Level::above(request.level, phase_of(&series, request.phase)?);
    let mut finishing = Finishing::default();
    finishing.solid_mm.on = request.ready_to_print == Some(true) && request.solid == Some(true);
    let (recipe, when_off) =
        (request.recipe(series.volume.grid(), finishing.solid_mm.on)?, Recipe::plain_for(series.volume.grid()));
    let surface = Surface {
        source: Source::Level(Level { is_trimmed: request.trim == Some(true), ..level }),
        recipe,
        finishing,
        printing: (request.ready_to_print == Some(true)).then_some(Printing { is_on: true, when_off, when_on: recipe }),
        visible: request.show.unwrap_or(true),
        ..app.surfaces.at_level(&series, request.level)
    };
    add_surface(app, surface).await
}

/// Once its mesh has been made.
pub(super) async fn add_surface(app: &'static App, surface: Surface) -> Result<Reply> {
    let make = async |progress: Option<&_>| {
        app.graphics.on_tested_device(async || app.meshes.finished(&surface, progress).await).await
    };
    let mesh = match surface.recipe.is_plain() && !surface.finishing.is_in_effect() {
        true => make(None).await?,
        false => app.jobs.run("Making the surface", async |progress| make(Some(progress)).await).await?,
    };
    // It may have been closed meanwhile.
    let series = series_of(app, &volume_id(surface.series))?;
    if surface.visible && !app.document.with(|workspace| workspace.shows(series.id)) {
        app.library.show(series.id, None);
    }
    let id = format!("surface-{}", surface.id.0);
    app.document.send(surface.into());
    Ok(Reply::Json(json!({ "id": id, "triangles": mesh.triangle_count(), "vertices": mesh.vertex_count() })))
}

pub async fn export_surface(app: &'static App, id: String, format: Format) -> Result<Reply> {
    app.surface_files.file(&[surface_of(app, id)?], format, None).await.map(Reply::File)
}

pub(super) fn surface_of(app: &App, id: String) -> Result<Surface> {
    number_in(&id, "surface").and_then(|number| app.surfaces.get(SurfaceId(number))).ok_or(Error::UnknownSurface(id))
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RegionRequest {
    volume: String,
    seed: [f64; 3],
    range: [f64; 2],
    phase: Option<usize>,
    radius_mm: Option<f64>,
}

pub async fn grow_region(app: &'static App, request: RegionRequest) -> Result<Reply> {
    let RegionRequest { volume, seed, range, phase, radius_mm } = request;
    let series = series_of(app, &volume)?;
    let (phase, seed) = (phase_of(&series, phase)?, point_of("seed", seed)?);
    require(range[0] <= range[1], "range must hold two numbers, the lower one first")?;
    require(radius_mm.is_none_or(|mm| mm > 0.0 && mm < 1e9), "radiusMm must be a positive number")?;
    let find = Find { search: Search::Region { seed, allowed: Allowed { range, left_out: None }, radius_mm }, phase };
    let mask = app.segments.find(&series, find, None).await?;
    let segment = Segment { phase, ..app.segments.new_segment(series.id, "Region", mask) };
    let description = describe(app, &segment).ok_or(Error::SeriesClosed)?;
    app.segments.change_as(app.document.gesture(), "region growing", [Change::Add(segment)])?;
    Ok(Reply::Json(description))
}

pub async fn segments(app: &'static App) -> Result<Reply> {
    Ok(Reply::Json(app.document.with(|workspace| {
        workspace.segments.all.iter().filter(|it| !it.is_cut).filter_map(|it| describe(app, it)).collect()
    })))
}

pub(super) fn describe(app: &App, Segment { id, name, series, mask, .. }: &Segment) -> Option<serde_json::Value> {
    let volume_ml =
        app.library.listed(*series)?.facts().map(|it| (!it.info.unscaled).then(|| mask.volume_ml(it.grid)))?;
    let id = format!("segment-{}", id.0);
    Some(json!({ "id": id, "name": name, "volume": volume_id(*series), "voxels": mask.count(), "volumeMl": volume_ml }))
}
