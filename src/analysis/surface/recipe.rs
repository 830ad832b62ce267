//! Which stages a surface goes through.

use serde::{Deserialize, Serialize};
use tomolens_core::volume::Grid;

use crate::surface::extract::Extractor;
use crate::surface::mesh::{Decimation, Keep, Parts, Ring, Smoothing};

/// A stage that is off remembers its setting.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stage<T> {
    pub on: bool,
    pub setting: T,
}

impl<T: Copy> Stage<T> {
    pub const fn on(setting: T) -> Self {
        Self { on: true, setting }
    }

    pub const fn off(setting: T) -> Self {
        Self { on: false, setting }
    }

    pub fn active(&self) -> Option<T> {
        self.on.then_some(self.setting)
    }

    fn or_if_off(self, other: Self) -> Self {
        if self.on { self } else { other }
    }
}

/// In the order in which they run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Recipe {
    /// The Gaussian's standard deviation.
    pub blur_mm: Stage<f64>,
    pub cell_mm: Stage<f64>,
    pub extractor: Extractor,
    pub parts: Stage<Parts>,
    pub decimation: Stage<Decimation>,
    pub smoothing: Stage<Smoothing>,
}

/// The setting that is out of range. Its message is the setting's name, for use within a sentence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.setting())]
pub enum RecipeError {
    Blur,
    CellSize,
    Parts,
    Decimation,
    SmoothingFactor,
    Iterations,
}

impl RecipeError {
    pub fn setting(self) -> &'static str {
        match self {
            Self::Blur => "the blur",
            Self::CellSize => "the cell size",
            Self::Parts => "the choice of parts",
            Self::Decimation => "the decimation",
            Self::SmoothingFactor => "the smoothing factor",
            Self::Iterations => "the number of iterations",
        }
    }
}

impl Recipe {
    /// Marching cubes on the voxels as they are.
    pub const PLAIN: Self = Self {
        blur_mm: Stage::off(0.5),
        cell_mm: Stage::off(1.0),
        extractor: Extractor::MarchingCubes,
        parts: Stage::off(Parts { keep: Keep::Largest(1), ..Parts::ALL }),
        decimation: Stage::off(Decimation::Share(0.25)),
        smoothing: Stage::off(Smoothing::taubin(Ring::First, 0.5, 10)),
    };

    /// Plain, with lengths that suit the grid once their stages are on.
    pub fn plain_for(grid: &Grid) -> Self {
        let voxel_mm = Self::voxel_mm(grid);
        Self { blur_mm: Stage::off(rounded(voxel_mm / 2.0)), cell_mm: Stage::off(rounded(voxel_mm)), ..Self::PLAIN }
    }

    /// One solid piece, without the voxels' noise and steps, in a file that a slicer opens quickly. A part that was
    /// picked and a blur that was set stay, as they decide which piece that is.
    pub fn ready_to_print(self, grid: &Grid) -> Self {
        let (plain, spacing_mm) = (Self::plain_for(grid), grid.lattice().spacing_mm());
        let has_thick_slices = spacing_mm.max_element() > 2.0 * spacing_mm.min_element();
        let picked = self.parts.active().map(|parts| parts.keep).filter(|keep| matches!(keep, Keep::At(_)));
        let drop_surroundings = self.parts.active().is_some_and(|parts| parts.drop_surroundings);
        Self {
            blur_mm: self.blur_mm.or_if_off(Stage::on(plain.blur_mm.setting)),
            cell_mm: Stage { on: has_thick_slices, ..plain.cell_mm },
            extractor: Extractor::MarchingCubes,
            parts: Stage::on(Parts {
                keep: picked.unwrap_or(Keep::Largest(1)),
                drop_surroundings,
                ..Parts::largest(1)
            }),
            decimation: Stage::on(Decimation::Share(0.25)),
            smoothing: Stage::on(Smoothing::taubin(Ring::First, 0.5, if has_thick_slices { 20 } else { 10 })),
        }
    }

    /// [`Self::ready_to_print`] for a surface that is made solid, which a blur would first have opened.
    pub fn ready_to_fill(self, grid: &Grid) -> Self {
        let ready = self.ready_to_print(grid);
        Self { blur_mm: self.blur_mm, cell_mm: Stage { on: false, ..ready.cell_mm }, ..ready }
    }

    /// Without the blur, noise joins the bronchi to the lungs; and the air around the patient would hide them.
    pub fn for_airways(self, grid: &Grid) -> Self {
        let parts = self.parts.active().unwrap_or(Parts::largest(1));
        Self {
            blur_mm: Stage::on(rounded(Self::voxel_mm(grid))),
            parts: Stage::on(Parts { drop_surroundings: true, ..parts }),
            ..self
        }
    }

    /// The side of a cube as large as a voxel.
    pub fn voxel_mm(grid: &Grid) -> f64 {
        grid.lattice().spacing_mm().element_product().cbrt()
    }

    /// Equal for two recipes that differ only in stages that are off.
    pub fn in_effect(self) -> Self {
        Self {
            blur_mm: self.blur_mm.or_if_off(Self::PLAIN.blur_mm),
            cell_mm: self.cell_mm.or_if_off(Self::PLAIN.cell_mm),
            extractor: self.extractor,
            parts: self.parts.or_if_off(Self::PLAIN.parts),
            decimation: self.decimation.or_if_off(Self::PLAIN.decimation),
            smoothing: self.smoothing.or_if_off(Self::PLAIN.smoothing),
        }
    }

    pub fn is_plain(self) -> bool {
        self.in_effect() == Self::PLAIN
    }

    /// What the result is measured against: the same parts of the plain surface.
    pub fn reference(self) -> Self {
        Self { parts: self.parts, ..Self::PLAIN }.in_effect()
    }

    /// Checks every setting, also those of stages that are off.
    pub fn validate(&self) -> Result<(), RecipeError> {
        let is_length = |length_mm: f64| length_mm > 0.0 && length_mm.is_finite();
        let (Parts { keep, least_mm3, .. }, smoothing) = (self.parts.setting, self.smoothing.setting);
        let keeps_some = match keep {
            Keep::All => true,
            Keep::Largest(count) => count > 0,
            Keep::At(point) => point.is_finite(),
        };
        let leaves_some = match self.decimation.setting {
            Decimation::Share(share) => (0.0..=1.0).contains(&share),
            Decimation::Triangles(_) => true,
            Decimation::ErrorMm(reach_mm) => is_length(reach_mm),
        };
        let rules = [
            (is_length(self.blur_mm.setting), RecipeError::Blur),
            (is_length(self.cell_mm.setting), RecipeError::CellSize),
            (keeps_some && least_mm3 >= 0.0 && least_mm3.is_finite(), RecipeError::Parts),
            (leaves_some, RecipeError::Decimation),
            ((0.0..=1.0).contains(&smoothing.factor), RecipeError::SmoothingFactor),
            (smoothing.iterations <= Smoothing::MOST_ITERATIONS, RecipeError::Iterations),
        ];
        rules.into_iter().find(|(holds, _)| !holds).map_or(Ok(()), |(_, error)| Err(error))
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<(), &'static str> {
        self.validate().map_err(RecipeError::setting)
    }
}

/// To two digits, as a person would type it.
fn rounded(length_mm: f64) -> f64 {
    format!("{length_mm:.1e}").parse().unwrap_or(length_mm)
}
