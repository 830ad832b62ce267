//! All that decides a surface's mesh, gathered from the workspace and the library.

use derive_new::new;
use tomolens_analysis::surface::extract::Settings;
use tomolens_analysis::surface::{Material, Recipe};
use tomolens_core::shared::Shared;
use tomolens_core::volume::Volume;
use tomolens_document::workspace::surfaces::{Source, Surface};

use crate::document::Document;
use crate::features::Couches;
use crate::library::Library;

#[derive(Clone, PartialEq)]
pub(super) struct Blueprint {
    /// `None` for a model.
    pub volume: Option<Shared<Volume>>,
    pub material: Material,
    pub recipe: Recipe,
}

impl Blueprint {
    /// Whether the GPU can make it alone.
    pub fn is_quick(&self) -> bool {
        self.recipe.is_plain() && !matches!(self.material, Material::Mask { .. })
    }

    pub fn plain(&self) -> Self {
        Self { recipe: Recipe::PLAIN, ..self.clone() }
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
}

impl Blueprints {
    /// `None` while its series is not decoded.
    pub(super) fn of(&self, surface: &Surface) -> Option<Blueprint> {
        let series = self.library.get(surface.series)?;
        let (mut volume, mut recipe, crop) = (Some(series.volume), surface.recipe, series.look.rendering.crop);
        recipe.parts.setting.drop_surroundings &= surface.source.has_surroundings();
        let material = match &surface.source {
            Source::Level(level) => {
                let (phase, settings) = self.extraction(surface)?;
                let left_out = level.is_trimmed.then(|| self.couches.mask(surface.series)).flatten();
                Material::Voxels { phase, settings, left_out }
            }
            &Source::Segment { segment, guiding_phase } => {
                let mask = self.document.with(|workspace| {
                    Some(workspace.segments_of(surface.series).find(|it| it.id == segment)?.mask.clone())
                });
                Material::Mask { mask: mask.unwrap_or_default(), guiding_phase, crop }
            }
            Source::File(model) => {
                let Recipe { parts, decimation, smoothing, .. } = recipe;
                (volume, recipe) = (None, Recipe { parts, decimation, smoothing, ..Recipe::PLAIN });
                Material::Mesh(model.mesh.clone())
            }
        };
        Some(Blueprint { volume, material, recipe: recipe.in_effect() })
    }

    /// The phase and the settings of plain marching cubes, for a surface that is made from a level.
    pub fn extraction(&self, surface: &Surface) -> Option<(usize, Settings)> {
        let level = surface.source.level()?;
        let crop = self.document.with(|workspace| workspace.looks.get(&surface.series)?.rendering.crop);
        let crop = crop.filter(|_| level.is_trimmed);
        Some((level.phase, Settings { inside: level.inside, crop, ..Settings::above(level.value) }))
    }
}
