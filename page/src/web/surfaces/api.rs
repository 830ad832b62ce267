//! The script API's `extractSurface` and `exportSurface`.

use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use web_sys::Blob;

use crate::export::meshes::Format;
use crate::mesh::{Decimation, Parts, Ring, Smoother, Smoothing};
use crate::surface::{Recipe, Stage};
use crate::volume::Grid;
use crate::web::api::{Api, argument, require, result};
use crate::workspace::surfaces::{Level, Source, Surface, SurfaceId};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SurfaceRequest {
    volume: String,
    phase: Option<usize>,
    level: f64,
    largest: Option<u32>,
    smoothing: Option<SmoothingRequest>,
    keep: Option<f64>,
    ready_to_print: Option<bool>,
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

#[derive(Serialize)]
struct SurfaceFacts {
    id: String,
    triangles: u64,
    vertices: u64,
}

impl SurfaceRequest {
    fn recipe(&self, grid: &Grid) -> Result<Recipe, String> {
        let mut recipe = Recipe::plain_for(grid);
        if self.ready_to_print == Some(true) {
            recipe = recipe.ready_to_print(grid);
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

#[wasm_bindgen]
impl Api {
    #[wasm_bindgen(js_name = extractSurface)]
    pub async fn extract_surface(&self, request: JsValue) -> Result<JsValue, String> {
        let (session, request): (_, SurfaceRequest) = (self.0, argument("request", request)?);
        require(request.level.is_finite(), "level must be a finite number")?;
        let (subject, phase) = self.subject(&request.volume, request.phase)?;
        let surface = Surface {
            source: Source::Level(Level {
                is_trimmed: request.trim == Some(true),
                ..Level::above(request.level, phase)
            }),
            recipe: request.recipe(subject.volume.grid())?,
            visible: request.show.unwrap_or(true),
            ..session.level_surface(&subject, request.level)
        };
        let make = async |progress: Option<&_>| {
            session.on_tested_device(async || session.finished_mesh(&surface, progress).await).await
        };
        let mesh = match surface.recipe.is_plain() {
            true => make(None).await?,
            false => {
                let making = session.job("Making the surface", async |progress| make(Some(progress)).await);
                making.await.ok_or("making the surface was cancelled")??
            }
        };
        self.subject(&request.volume, None)?;
        if surface.visible && !session.with(|workspace| workspace.shows(subject.id)) {
            session.show(subject.id, None);
        }
        let id = format!("surface-{}", surface.id.0);
        session.send(surface.into());
        result(&SurfaceFacts { id, triangles: mesh.triangle_count(), vertices: mesh.vertex_count() })
    }

    #[wasm_bindgen(js_name = exportSurface)]
    pub async fn export_surface(&self, surface: JsValue, format: JsValue) -> Result<Blob, String> {
        let id: String = argument("surface", surface)?;
        let number = id.strip_prefix("surface-").and_then(|number| number.parse().ok());
        let surface = number.and_then(|number| self.0.with(|workspace| workspace.surface(SurfaceId(number)).cloned()));
        let surface = surface.ok_or(format!("there is no surface \"{id}\""))?;
        self.0.surface_file(&[surface], argument::<Format>("format", format)?, None).await
    }
}
