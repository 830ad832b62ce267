//! All that decides a surface's mesh, gathered from the workspace and the library.

use derive_new::new;
use glam::DAffine3;
use tomolens_analysis::surface::extract::{Inside, Settings};
use tomolens_analysis::surface::{Filling, FinishError, Material, Recipe, Step};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::volume::Volume;
use tomolens_document::workspace::Workspace;
use tomolens_document::workspace::surfaces::{Source, Surface, SurfaceId};
use tomolens_work::surface::Build;

use crate::document::Document;
use crate::features::{Couches, Segments};
use crate::library::{Library, OpenSeries};

/// How deep surfaces may be combined from combined ones.
const MOST_NESTED: usize = 8;

#[derive(Clone, PartialEq)]
pub(super) struct Blueprint {
    /// `None` for a model.
    pub volume: Option<Shared<Volume>>,
    pub material: Material,
    pub recipe: Recipe,
    pub keeps_size: bool,
    pub filling: Option<Filling>,
    pub finish: Option<Finish>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Finish {
    pub steps: Vec<Step>,
    pub patient_from_mesh: DAffine3,
    /// For each step that combines: the other surface, and the way from its mesh to this one's patient.
    pub others: Result<Vec<(Blueprint, DAffine3)>, FinishError>,
}

impl Finish {
    /// Its own texts, and those of the surfaces that it is combined with.
    pub fn labels(&self) -> Vec<&str> {
        let own =
            self.steps.iter().filter_map(|step| if let Step::Label(label) = step { Some(&*label.text) } else { None });
        let others = self.others.iter().flatten().filter_map(|(other, _)| other.finish.as_ref());
        own.chain(others.flat_map(Self::labels)).collect()
    }
}

impl Blueprint {
    /// Whether the GPU can make it alone.
    pub fn is_quick(&self) -> bool {
        self.is_plain() && !matches!(self.material, Material::Mask { .. } | Material::Air { .. })
    }

    pub fn is_plain(&self) -> bool {
        self.recipe.is_plain() && self.filling.is_none() && self.finish.is_none()
    }

    pub fn plain(&self) -> Self {
        Self { recipe: Recipe::PLAIN, keeps_size: false, filling: None, finish: None, ..self.clone() }
    }

    pub fn work(&self) -> Build {
        Build {
            material: self.material.clone(),
            recipe: self.recipe,
            keeps_size: self.keeps_size,
            filling: self.filling,
        }
    }

    pub fn volumes(&self) -> Vec<&Shared<Volume>> {
        self.volume.iter().collect()
    }
}

#[derive(new)]
pub struct Blueprints {
    document: &'static Document,
    library: &'static Library,
    couches: &'static Couches,
    segments: &'static Segments,
}

impl Blueprints {
    /// `None` while its series is not decoded.
    pub(super) fn of(&self, surface: &Surface) -> Option<Blueprint> {
        self.within(surface, &[])
    }

    /// `users` are the surfaces that are being made from this one.
    fn within(&self, surface: &Surface, users: &[SurfaceId]) -> Option<Blueprint> {
        let series = self.library.get(surface.series)?;
        let (is_ready, voxel_mm) =
            (surface.is_ready_to_print(series.volume.grid()), Recipe::voxel_mm(series.volume.grid()));
        let keeps_size = is_ready && !surface.recipe.is_plain();
        let filling =
            surface.finishing.solid_mm.active().filter(|_| is_ready).map(|size_mm| Filling { size_mm, voxel_mm });
        let finish = surface.finishing.is_in_effect().then(|| self.finish(surface, &series, users));
        let (mut volume, mut recipe, crop) = (Some(series.volume), surface.recipe, series.look.rendering.crop);
        recipe.parts.setting.drop_surroundings &= surface.source.has_surroundings();
        let material = match &surface.source {
            Source::Level(level) => {
                let (phase, settings) = self.extraction(surface)?;
                let left_out = level.is_trimmed.then(|| self.left_out(series.id, level.inside)).flatten();
                match (level.is_trimmed && level.inside == Inside::Below).then(|| self.segments.unseen(series.id)) {
                    Some(Some(plugged)) => Material::Air { phase, settings, left_out, plugged },
                    _ => Material::Voxels { phase, settings, left_out },
                }
            }
            &Source::Segment { segment, guiding_phase } => {
                let mask = self.document.with(|workspace| {
                    let own = workspace.segments_of(series.id).find(|it| it.id == segment).map(|it| &it.mask);
                    own.or(surface.deleted_segment.as_ref().map(|kept| &kept.mask)).cloned()
                });
                let mask = self.segments.rest_of(series.id, segment, mask.unwrap_or_default());
                Material::Mask { mask, guiding_phase, crop }
            }
            Source::File(model) => {
                let Recipe { parts, decimation, smoothing, .. } = recipe;
                (volume, recipe) = (None, Recipe { parts, decimation, smoothing, ..Recipe::PLAIN });
                Material::Mesh(model.mesh.clone())
            }
        };
        Some(Blueprint { volume, material, recipe: recipe.in_effect(), keeps_size, filling, finish })
    }

    fn finish(&self, surface: &Surface, series: &OpenSeries, users: &[SurfaceId]) -> Finish {
        // A label whose text anonymous mode has replaced is left off.
        let is_withheld = |step: &Step| {
            let is_own = |it: &Workspace| it.surfaces.iter().any(|it| it.finishing.steps.contains(step));
            matches!(step, Step::Label(_)) && self.document.is_redacted() && !self.document.with_original(is_own)
        };
        let steps = Vec::from_iter(surface.finishing.steps_in_effect().filter(|step| !is_withheld(step)).cloned());
        let users = [users, &[surface.id]].concat();
        let other = |id: SurfaceId| {
            if users.contains(&id) || users.len() > MOST_NESTED {
                return Err(FinishError::Circular);
            }
            let other = self.document.with(|workspace| workspace.surface(id).cloned()).ok_or(FinishError::NoOther)?;
            let (theirs, blueprint) =
                self.library.get(other.series).zip(self.within(&other, &users)).ok_or(FinishError::NoOther)?;
            Ok((blueprint, self.library.alignment(series, &theirs).unwrap_or_default() * other.patient_from_mesh()))
        };
        let others = steps.iter().filter_map(Step::other).map(SurfaceId).map(other).collect();
        Finish { steps, patient_from_mesh: surface.patient_from_source(), others }
    }

    /// What counts as air for a surface from a level. One around air would wrap the removed segments, if they did.
    pub fn left_out(&self, series: SeriesId, inside: Inside) -> Option<Mask> {
        match inside {
            Inside::Above => self.segments.left_out_of_levels(series),
            Inside::Below => self.couches.mask(series),
        }
    }

    /// The phase and the settings of plain marching cubes, for a surface that is made from a level.
    pub fn extraction(&self, surface: &Surface) -> Option<(usize, Settings)> {
        let level = surface.source.level()?;
        let crop = self.document.with(|workspace| workspace.looks.get(&surface.series)?.rendering.crop);
        let crop = crop.filter(|_| level.is_trimmed);
        Some((level.phase, Settings { inside: level.inside, crop, ..Settings::above(level.value) }))
    }
}
