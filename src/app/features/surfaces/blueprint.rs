//! All that decides a surface's mesh, gathered from the workspace and the library.

use derive_new::new;
use tomolens_analysis::surface::extract::{Inside, Settings};
use tomolens_analysis::surface::{Material, Recipe};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::volume::Volume;
use tomolens_document::workspace::surfaces::{Source, Surface};
use tomolens_work::surface::Build;

use crate::document::Document;
use crate::features::{Couches, Segments};
use crate::library::Library;

#[derive(Clone, PartialEq)]
pub(super) struct Blueprint {
    /// `None` for a model.
    pub volume: Option<Shared<Volume>>,
    pub material: Material,
    pub recipe: Recipe,
    pub keeps_size: bool,
}

impl Blueprint {
    /// Whether the GPU can make it alone.
    pub fn is_quick(&self) -> bool {
        self.recipe.is_plain() && !matches!(self.material, Material::Mask { .. } | Material::Air { .. })
    }

    pub fn plain(&self) -> Self {
        Self { recipe: Recipe::PLAIN, keeps_size: false, ..self.clone() }
    }

    pub fn work(&self) -> Build {
        Build { material: self.material.clone(), recipe: self.recipe, keeps_size: self.keeps_size }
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
        let series = self.library.get(surface.series)?;
        let keeps_size = surface.is_ready_to_print(series.volume.grid()) && !surface.recipe.is_plain();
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
        Some(Blueprint { volume, material, recipe: recipe.in_effect(), keeps_size })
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
