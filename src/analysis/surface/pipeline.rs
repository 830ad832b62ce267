//! Runs a recipe, beginning with the first stage that differs from the last run.

use std::sync::Arc;

use super::Recipe;
use super::kept::{KeptMesh, KeptSlices};
use crate::surface::extract::{ExtractError, Field, Filtered, Settings, extract};
use crate::surface::mesh::{Decimation, Deviation, Mesh, Parts, Smoothing};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum SurfaceError {
    #[error(transparent)]
    Extraction(#[from] ExtractError),
    #[error("{0} is out of range")]
    Setting(&'static str),
    #[error("no part is left: drop fewer under Stages")]
    NoPartLeft,
    #[error("its segment is empty, lies outside the crop box, or is too thin for this blur and cell size")]
    EmptySegment,
    #[error("its series is closed")]
    NoVolume,
}

impl SurfaceError {
    /// A segment has no level that the user could change.
    pub(super) fn of_segment(self) -> Self {
        if matches!(self, Self::Extraction(ExtractError::Empty { .. })) { Self::EmptySegment } else { self }
    }
}

#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// Makes the field, which is always the same for one [`Pipeline`]; none if nothing is inside.
    /// The recipe chooses the extractor.
    Field(&'a dyn Fn() -> Option<Box<dyn Field + 'a>>, Settings),
    /// It enters after the extraction.
    Mesh(&'a Arc<Mesh>),
}

/// Blur, cell size, and the rest of what an extraction depends on.
type Extraction = (Option<f64>, Option<f64>, Settings);

#[derive(Default)]
pub struct Pipeline {
    blurred: KeptSlices<f64>,
    resampled: KeptSlices<(Option<f64>, f64)>,
    extracted: Option<(Extraction, Arc<Mesh>)>,
    parts: KeptMesh<Parts>,
    decimated: KeptMesh<Decimation>,
    smoothed: KeptMesh<Smoothing>,
    /// For a reference whose extraction is not the result's own.
    unfiltered: Option<Box<Pipeline>>,
}

impl Pipeline {
    pub fn run(
        &mut self,
        input: Input,
        recipe: &Recipe,
        progress: &mut dyn FnMut(f32),
    ) -> Result<Arc<Mesh>, SurfaceError> {
        recipe.validate().map_err(|error| SurfaceError::Setting(error.setting()))?;
        // Roughly how the time is shared.
        let weights = [
            if matches!(input, Input::Field(..)) { 3.0 } else { 0.0 },
            if recipe.decimation.on { 4.0 } else { 0.0 },
            recipe.smoothing.active().map_or(0.0, |smoothing| 0.05 * smoothing.iterations as f32),
        ];
        let total = weights.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let mut report = |stage: usize, share: f32| {
            progress((weights[..stage].iter().sum::<f32>() + weights[stage] * share) / total);
        };
        let mesh = self.up_to_parts(input, recipe, &mut |share| report(0, share))?;
        let decimate = |mesh: &Mesh, goal| mesh.decimated(goal, &mut |share| report(1, share));
        let mesh = self.decimated.after(mesh, recipe.decimation.active(), decimate);
        let smooth = |mesh: &Mesh, smoothing| mesh.smoothed(&smoothing, &mut |share| report(2, share));
        Ok(self.smoothed.after(mesh, recipe.smoothing.active(), smooth))
    }

    /// Of the recipe's result from its [reference](Recipe::reference), and the distance at each of its vertices.
    pub fn deviation(
        &mut self,
        input: Input,
        recipe: &Recipe,
        progress: &mut dyn FnMut(f32),
    ) -> Result<(Deviation, Vec<f32>), SurfaceError> {
        let (result, plain) = (self.run(input, recipe, &mut |_| ())?, recipe.reference());
        let is_filtered = recipe.blur_mm.on || recipe.cell_mm.on || recipe.extractor != plain.extractor;
        let pipeline = if is_filtered { self.unfiltered.get_or_insert_default() } else { self };
        let reference = pipeline.up_to_parts(input, &plain, &mut |share| progress(share / 4.0))?;
        if Arc::ptr_eq(&reference, &result) {
            return Ok((Deviation::NONE, vec![0.0; result.vertices.len()]));
        }
        Ok(Deviation::between(&reference, &result, &mut |share| progress(0.25 + 0.75 * share)))
    }

    fn up_to_parts(
        &mut self,
        input: Input,
        recipe: &Recipe,
        progress: &mut dyn FnMut(f32),
    ) -> Result<Arc<Mesh>, SurfaceError> {
        let mesh = match input {
            Input::Mesh(mesh) => Arc::clone(mesh),
            Input::Field(field, settings) => {
                let settings = Settings { extractor: recipe.extractor, ..settings };
                self.extracted(field, (recipe.blur_mm.active(), recipe.cell_mm.active(), settings), progress)?
            }
        };
        let mesh = self.parts.after(mesh, recipe.parts.active(), |mesh, parts| mesh.with_parts(&parts));
        if mesh.triangles.is_empty() { Err(SurfaceError::NoPartLeft) } else { Ok(mesh) }
    }

    fn extracted<'a>(
        &mut self,
        field: &dyn Fn() -> Option<Box<dyn Field + 'a>>,
        extraction @ (blur_mm, cell_mm, settings): Extraction,
        progress: &mut dyn FnMut(f32),
    ) -> Result<Arc<Mesh>, ExtractError> {
        if let Some((_, mesh)) = self.extracted.as_ref().filter(|(last, _)| *last == extraction) {
            return Ok(Arc::clone(mesh));
        }
        // The old meshes make room for the new.
        (self.extracted, self.parts, self.decimated, self.smoothed) = Default::default();
        let mut field: Box<dyn Field + '_> = field().ok_or(settings.empty())?;
        if let Some(blur_mm) = blur_mm {
            field = Box::new(self.blurred.of(blur_mm, Filtered::gaussian(field, blur_mm)?));
        }
        if let Some(cell_mm) = cell_mm {
            field = Box::new(self.resampled.of((blur_mm, cell_mm), Filtered::resampled(field, cell_mm)?));
        }
        let mesh = Arc::new(extract(field, &settings, progress)?);
        self.extracted = Some((extraction, Arc::clone(&mesh)));
        Ok(mesh)
    }
}
