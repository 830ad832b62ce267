//! Runs a recipe, beginning with the first stage that differs from the last run.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tomolens_core::geometry::Bounds;

use super::kept::{KeptMesh, KeptSlices};
use super::solid::{Solid, affordable_cell_mm, fine_cell_mm};
use super::{Fidelity, FinishError, Recipe};
use crate::surface::extract::{ExtractError, Field, Filtered, Settings, extract};
use crate::surface::mesh::{Decimation, Deviation, Keep, Mesh, Parts, Smoothing};

/// While the size is kept, a share of the triangles is no fewer than this, or a small part would lose its shape.
const LEAST_TRIANGLES: u32 = 600;
const LEAST_SOLID_TRIANGLES: u32 = 20_000;
/// Of a voxel, how far a solid's vertices may stray. Its triangles cut a little further across curves.
const STRAY_VOXELS: f64 = 0.3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum SurfaceError {
    #[error(transparent)]
    Extraction(#[from] ExtractError),
    #[error("{0} is out of range")]
    Setting(&'static str),
    #[error("no part is left: drop fewer under Stages")]
    NoPartLeft,
    #[error(
        "its segment is empty, is removed in 3D, lies outside the crop box, or is too thin for this blur and cell size"
    )]
    EmptySegment,
    #[error("its series is closed")]
    NoVolume,
    #[error(transparent)]
    Finishing(#[from] FinishError),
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

/// How the chosen parts are made solid, before the stages that follow.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Filling {
    /// The widest opening that is closed.
    pub size_mm: f64,
    /// The surface stays within half of this.
    pub voxel_mm: f64,
}

impl Filling {
    fn margin_mm(self) -> f32 {
        (self.size_mm / 2.0 + self.voxel_mm) as f32
    }

    /// A large model gets larger cells than it should have.
    fn cell_mm(self, mesh: &Mesh) -> f32 {
        let [low, high] = mesh.bounds_mm().unwrap_or_default();
        let wanted_mm = (self.voxel_mm as f32 / 2.0).min(fine_cell_mm([low, high]));
        affordable_cell_mm(wanted_mm, high - low + 2.0 * self.margin_mm())
    }

    fn applied_to(self, mesh: &Mesh, progress: &mut dyn FnMut(f32)) -> Result<Mesh, ExtractError> {
        let mut solid = Solid::of(mesh, self.cell_mm(mesh), self.margin_mm())?;
        solid.fill(self.size_mm as f32, progress)?;
        // What hung on less than a cell has come loose.
        Ok(solid.mesh()?.with_parts(&Parts::largest(mesh.part_count() as u32)))
    }
}

fn is_filtered(recipe: &Recipe) -> bool {
    recipe.blur_mm.on || recipe.cell_mm.on || recipe.extractor != Recipe::PLAIN.extractor
}

/// Blur, cell size, and the rest of what an extraction depends on.
type Extraction = (Option<f64>, Option<f64>, Settings);

#[derive(Default)]
pub struct Pipeline {
    blurred: KeptSlices<f64>,
    resampled: KeptSlices<(Option<f64>, f64)>,
    extracted: Option<(Extraction, Arc<Mesh>)>,
    parts: KeptMesh<Parts>,
    filling: Option<Filling>,
    filled: KeptMesh<Filling>,
    decimated: KeptMesh<Decimation>,
    smoothed: KeptMesh<Smoothing>,
    keeps_size: bool,
    fitted: KeptMesh<()>,
    confined: KeptMesh<Bounds>,
    /// For a reference whose extraction is not the result's own.
    unfiltered: Option<Box<Pipeline>>,
}

impl Pipeline {
    /// Whether results are from now on [fitted](Mesh::fitted_to) to their [reference](Recipe::reference).
    pub fn keeping_size(&mut self, keeps_size: bool) -> &mut Self {
        self.keeps_size = keeps_size;
        self
    }

    /// Whether results are from now on made solid. Their reference is then the solid too.
    pub fn filling(&mut self, filling: Option<Filling>) -> &mut Self {
        self.filling = filling;
        self
    }

    pub fn run(
        &mut self,
        input: Input,
        recipe: &Recipe,
        progress: &mut dyn FnMut(f32),
    ) -> Result<Arc<Mesh>, SurfaceError> {
        recipe.validate().map_err(|error| SurfaceError::Setting(error.setting()))?;
        // Roughly how the time is shared.
        let weights = [
            if matches!(input, Input::Field(..)) { 3.0 } else { 0.0 } + if self.filling.is_some() { 6.0 } else { 0.0 },
            if recipe.decimation.on { 4.0 } else { 0.0 },
            recipe.smoothing.active().map_or(0.0, |smoothing| 0.05 * smoothing.iterations as f32),
            if self.keeps_size { 3.0 } else { 0.0 },
        ];
        let total = weights.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let mut report = |stage: usize, share: f32| {
            progress((weights[..stage].iter().sum::<f32>() + weights[stage] * share) / total);
        };
        let chosen_count = self.up_to_parts(input, recipe, &mut |share| report(0, share / 3.0))?.triangles.len();
        let mesh = self.up_to_filling(input, recipe, &mut |share| report(0, (1.0 + 2.0 * share) / 3.0))?;
        let decimate = |mesh: &Mesh, goal| mesh.decimated(goal, &mut |share| report(1, share));
        let least = if self.filling.is_some() { LEAST_SOLID_TRIANGLES } else { LEAST_TRIANGLES };
        let goal = recipe.decimation.active().map(|goal| match goal {
            // A solid has finer cells, so the share is of what it was made from.
            Decimation::Share(share) if self.keeps_size => {
                Decimation::Triangles(((share * chosen_count as f64).round() as u32).max(least))
            }
            _ => goal,
        });
        let mesh = self.decimated.after(mesh, goal, decimate);
        let smooth = |mesh: &Mesh, smoothing| mesh.smoothed(&smoothing, &mut |share| report(2, share));
        let mut mesh = self.smoothed.after(mesh, recipe.smoothing.active(), smooth);
        // Where there is no reference, as in too much noise, `fidelity` tells.
        if self.keeps_size
            && let Ok(reference) = self.reference(input, recipe, &mut |share| report(3, share / 2.0))
            && !Arc::ptr_eq(&reference, &mesh)
        {
            // What a filter has wiped out cannot be pulled back, and `fidelity` must see that it is gone.
            let filling = self.filling.filter(|_| !is_filtered(recipe));
            let reach_mm = filling.map(|filling| (STRAY_VOXELS * filling.voxel_mm) as f32);
            let fit = |mesh: &Mesh, ()| {
                let fitted = mesh.fitted_to(&reference, &mut |share| report(3, 0.5 + share / 2.0));
                reach_mm.into_iter().fold(fitted, |mesh, reach_mm| mesh.tethered_to(&reference, reach_mm))
            };
            mesh = self.fitted.after(mesh, Some(()), fit);
            report(3, 1.0);
        }
        let has_moved = recipe.decimation.on || recipe.smoothing.on || self.keeps_size;
        let crop = if let Input::Field(_, settings) = input { settings.crop } else { None };
        Ok(self.confined.after(mesh, crop.filter(|_| has_moved), Mesh::confined_to))
    }

    /// Of the recipe's result.
    pub fn fidelity(&mut self, input: Input, recipe: &Recipe) -> Result<Fidelity, SurfaceError> {
        let result = self.run(input, recipe, &mut |_| ())?;
        let cells = self.filling.map(|filling| (filling.cell_mm(&result), filling.voxel_mm as f32));
        let coarse_cell_mm = cells.filter(|(cell_mm, voxel_mm)| cell_mm > voxel_mm).map(|(cell_mm, _)| cell_mm);
        let Ok(reference) = self.reference(input, recipe, &mut |_| ()) else {
            return Ok(Fidelity { volume_kept: None, volume_dropped: 0.0, coarse_cell_mm });
        };
        let chosen_mm3 = self.of_reference(recipe).up_to_parts(input, &recipe.reference(), &mut |_| ())?.volume_mm3();
        let mut whole_mm3 = chosen_mm3;
        if let Some(parts @ Parts { keep: Keep::Largest(_), .. }) = recipe.parts.active() {
            let plain = self.of_reference(recipe).before_parts(input, &Recipe::PLAIN, &mut |_| ())?;
            whole_mm3 = plain.with_parts(&Parts { keep: Keep::All, ..parts }).volume_mm3();
        }
        Ok(Fidelity {
            volume_kept: Some(result.volume_mm3() / reference.volume_mm3().max(chosen_mm3))
                .filter(|share| share.is_finite()),
            volume_dropped: 1.0 - chosen_mm3 / whole_mm3,
            coarse_cell_mm,
        })
    }

    /// Of the recipe's result from its [reference](Recipe::reference), and the distance at each of its vertices.
    pub fn deviation(
        &mut self,
        input: Input,
        recipe: &Recipe,
        progress: &mut dyn FnMut(f32),
    ) -> Result<(Deviation, Vec<f32>), SurfaceError> {
        let result = self.run(input, recipe, &mut |_| ())?;
        let reference = self.reference(input, recipe, &mut |share| progress(share / 4.0))?;
        if Arc::ptr_eq(&reference, &result) {
            return Ok((Deviation::NONE, vec![0.0; result.vertices.len()]));
        }
        Ok(Deviation::between(&reference, &result, &mut |share| progress(0.25 + 0.75 * share)))
    }

    fn reference(
        &mut self,
        input: Input,
        recipe: &Recipe,
        progress: &mut dyn FnMut(f32),
    ) -> Result<Arc<Mesh>, SurfaceError> {
        let filling = self.filling;
        self.of_reference(recipe).filling(filling).up_to_filling(input, &recipe.reference(), progress)
    }

    fn up_to_filling(
        &mut self,
        input: Input,
        recipe: &Recipe,
        progress: &mut dyn FnMut(f32),
    ) -> Result<Arc<Mesh>, SurfaceError> {
        let mesh = self.up_to_parts(input, recipe, progress)?;
        Ok(self.filled.try_after(mesh, self.filling, |mesh, filling| filling.applied_to(mesh, progress))?)
    }

    /// The pipeline that keeps the recipe's reference.
    fn of_reference(&mut self, recipe: &Recipe) -> &mut Self {
        if is_filtered(recipe) { self.unfiltered.get_or_insert_default() } else { self }
    }

    fn up_to_parts(
        &mut self,
        input: Input,
        recipe: &Recipe,
        progress: &mut dyn FnMut(f32),
    ) -> Result<Arc<Mesh>, SurfaceError> {
        let mesh = self.before_parts(input, recipe, progress)?;
        let mesh = self.parts.after(mesh, recipe.parts.active(), |mesh, parts| mesh.with_parts(&parts));
        if mesh.triangles.is_empty() { Err(SurfaceError::NoPartLeft) } else { Ok(mesh) }
    }

    fn before_parts(
        &mut self,
        input: Input,
        recipe: &Recipe,
        progress: &mut dyn FnMut(f32),
    ) -> Result<Arc<Mesh>, ExtractError> {
        match input {
            Input::Mesh(mesh) => Ok(Arc::clone(mesh)),
            Input::Field(field, settings) => {
                let settings = Settings { extractor: recipe.extractor, ..settings };
                self.extracted(field, (recipe.blur_mm.active(), recipe.cell_mm.active(), settings), progress)
            }
        }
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
        (self.extracted, self.parts, self.filled, self.decimated, self.smoothed, self.fitted, self.confined) =
            Default::default();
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
