//! Anatomy, and the finishing of models.

use serde::Deserialize;
use serde_json::json;
use tomolens_analysis::segment::{Clicks, Structure};
use tomolens_analysis::surface::{Boolean, Label, Step};
use tomolens_core::geometry::ClipPlane;
use tomolens_core::mask::Mask;
use tomolens_document::workspace::segments::SegmentId;
use tomolens_document::workspace::surfaces::{Finishing, Surface, SurfaceId};

use super::models::{add_surface, describe, surface_of};
use super::{Reply, number_in, point_of, require, series_of};
use crate::{App, Error, Result};

type Point = [f64; 3];

#[derive(Deserialize)]
pub struct AnatomyRequest {
    volume: String,
    structure: Structure,
    side: Option<Side>,
    include: Option<Vec<Point>>,
    exclude: Option<Vec<Point>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Side {
    Right,
    Left,
}

pub async fn find_anatomy(app: &'static App, request: AnatomyRequest) -> Result<Reply> {
    let AnatomyRequest { volume, structure, side, include, exclude } = request;
    let points = |name, points: Option<Vec<Point>>| {
        points.into_iter().flatten().map(|it| point_of(name, it)).collect::<Result<_>>()
    };
    let clicks = Clicks { include: points("include", include)?, exclude: points("exclude", exclude)? };
    require(!structure.needs_click() || !clicks.include.is_empty(), "include must hold a point of the structure")?;
    require(side.is_none() || structure == Structure::Lungs, "only the lungs have a side")?;
    let series = series_of(app, &volume)?;
    let mut masks = app
        .jobs
        .run("Finding anatomy", async |progress| app.anatomy.masks(&series, structure, clicks, progress).await)
        .await?;
    let (name, mask) = match side {
        Some(side) => (Structure::LUNGS[side as usize], masks.swap_remove(side as usize)),
        None => {
            (structure.name(), masks.iter().fold(Mask::empty(series.volume.grid().size()), |all, it| all.union(it)))
        }
    };
    if mask.is_empty() {
        return Err(tomolens_work::WorkError::NoResult("nothing of it is found".into()).into());
    }
    let added = app.anatomy.add(app.document.gesture(), &series, structure, vec![(name, mask)])?;
    let shown = app.document.with(|workspace| describe(app, workspace.segment(added.first()?.id)?));
    shown.map(Reply::Json).ok_or(Error::SeriesClosed)
}

pub async fn in_segment(app: &'static App, id: String, points: Vec<Point>) -> Result<Reply> {
    let segment = number_in(&id, "segment")
        .and_then(|number| app.document.with(|workspace| workspace.segment(SegmentId(number)).cloned()));
    let segment = segment.ok_or(Error::UnknownSegment(id))?;
    let series = app.library.get(segment.series).ok_or(Error::SeriesClosed)?;
    let holds = |point| {
        Ok(series.volume.grid().nearest_voxel(point_of("points", point)?).is_some_and(|it| segment.mask.get(it)))
    };
    Ok(Reply::Json(json!(points.into_iter().map(holds).collect::<Result<Vec<_>>>()?)))
}

#[derive(Deserialize)]
pub struct Plane {
    point: Point,
    normal: Point,
}

/// It names one step.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Edit {
    mirror: Option<Plane>,
    cut: Option<Plane>,
    hollow_mm: Option<f64>,
    drain_mm: Option<f64>,
    solid_mm: Option<f64>,
    thicken_mm: Option<f64>,
    struts_mm: Option<f64>,
    stand_mm: Option<f64>,
    label: Option<String>,
    relief_mm: Option<f64>,
    scale: Option<f64>,
    on_bed: Option<bool>,
    union: Option<String>,
    difference: Option<String>,
    intersection: Option<String>,
}

impl Edit {
    fn step(self, app: &App) -> Result<Step> {
        // The normal of a clip plane points to what goes.
        let plane = |Plane { point, normal }| {
            let normal = -point_of("normal", normal)?.normalize_or_zero();
            require(normal.is_normalized(), "normal must have a direction")?;
            Ok::<_, Error>(ClipPlane { point: point_of("point", point)?, normal })
        };
        let combined =
            |boolean, id: Option<String>| id.map(|id| Ok(Step::Combine { boolean, other: surface_of(app, id)?.id.0 }));
        let label = |text| Label { relief_mm: self.relief_mm.unwrap_or(1.0), ..Label::new(text) };
        let plain = [
            self.hollow_mm
                .map(|wall_mm| Step::Hollow { wall_mm, drain_mm: self.drain_mm.unwrap_or(Step::USUAL_DRAIN_MM) }),
            self.solid_mm.map(|size_mm| Step::Fill { size_mm }),
            self.thicken_mm.map(|least_mm| Step::Thicken { least_mm }),
            self.struts_mm.map(|width_mm| Step::Struts { width_mm }),
            self.stand_mm.map(|post_mm| Step::Stand { post_mm }),
            self.label.map(label).map(Step::Label),
            self.scale.map(|factor| Step::Scale { factor }),
            (self.on_bed == Some(true)).then_some(Step::OnBed),
        ];
        let checked = [
            self.mirror.map(|it| Ok(Step::Mirror { plane: plane(it)?, keeps_original: false })),
            self.cut.map(|it| plane(it).map(Step::Cut)),
            combined(Boolean::Union, self.union),
            combined(Boolean::Difference, self.difference),
            combined(Boolean::Intersection, self.intersection),
        ];
        let mut steps =
            checked.into_iter().flatten().chain(plain.into_iter().flatten().map(Ok)).collect::<Result<Vec<_>>>()?;
        require(steps.len() == 1, "edit must name exactly one step")?;
        require(
            steps[0].is_sound(),
            "a length must be from 0.05 to 100 mm (thickenMm to 10), a scale from 0.01 to 100, and a label short",
        )?;
        Ok(steps.remove(0))
    }
}

pub async fn edit_surface(app: &'static App, id: String, edit: Edit) -> Result<Reply> {
    let (shown, step) = (surface_of(app, id)?, edit.step(app)?);
    require(shown.finishing.steps.len() < Finishing::MOST_STEPS, "the surface has too many steps already")?;
    let name = format!("{}, {}", shown.name, step.name().to_lowercase());
    // On the bed it lies far from the patient.
    let mut surface =
        Surface { id: SurfaceId(app.document.new_id()), name, visible: shown.visible && step != Step::OnBed, ..shown };
    surface.finishing.steps.push(step);
    add_surface(app, surface).await
}
