//! From a scalar field to the closed surface around its inside, one slice at a time.
//!
//! Every extractor gives an outward 2-manifold with no two vertices in one place and no triangle without area.
//! `docs/extraction.md` explains how.

mod coarse;
mod cubes;
mod dual;
mod field;
mod filter;
mod frame;
mod lesson;
mod masks;
mod sweep;
mod taps;
mod tetrahedra;
mod window;

pub use coarse::Coarse;
pub use field::Field;
pub use filter::{Filtered, resampled_grid};
pub use frame::{Crop, Frame};
pub use lesson::{Lesson, Step, Stride};
pub use masks::{Occupancy, Plugged, Without, just_below};
use serde::{Deserialize, Serialize};
use sweep::sweep;
use tomolens_core::geometry::Bounds;
use window::Placement;

use crate::surface::mesh::Mesh;

/// The stages that follow need about a hundred bytes a triangle, and wasm has four gigabytes in all.
pub const MOST_TRIANGLES: usize = 20_000_000;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Extractor {
    #[default]
    MarchingCubes,
    /// Marching cubes with every vertex in the middle of its edge.
    Midpoint,
    Tetrahedra,
    Dual,
    /// The faces of the inside voxels.
    Cuberille,
}

impl Extractor {
    pub const ALL: [Self; 5] = [Self::MarchingCubes, Self::Midpoint, Self::Tetrahedra, Self::Dual, Self::Cuberille];

    pub fn label(self) -> &'static str {
        match self {
            Self::MarchingCubes => "Marching cubes",
            Self::Midpoint => "Midpoint cubes",
            Self::Tetrahedra => "Marching tetrahedra",
            Self::Dual => "Dual marching cubes",
            Self::Cuberille => "Cuberille",
        }
    }
}

/// On which side of the level the inside lies. A value equal to the level is outside in both cases.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Inside {
    #[default]
    Above,
    Below,
}

impl Inside {
    pub fn word(self) -> &'static str {
        match self {
            Self::Above => "above",
            Self::Below => "below",
        }
    }

    /// Multiplied by this, the inside's values are the greater ones.
    pub fn sign(self) -> f32 {
        if self == Self::Above { 1.0 } else { -1.0 }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Settings {
    pub extractor: Extractor,
    pub level: f64,
    pub inside: Inside,
    /// The surface is closed on this box's faces.
    pub crop: Option<Bounds>,
}

impl Settings {
    /// Marching cubes around all values above `level`.
    pub fn above(level: f64) -> Self {
        Self { level, ..Self::default() }
    }

    /// Rounded towards the outside, the level parts single-precision values as it did before.
    fn single_level(&self) -> f32 {
        let sign = self.inside.sign();
        let level = self.level * f64::from(sign);
        let rounded = if f64::from(level as f32) > level { (level as f32).next_down() } else { level as f32 };
        rounded.max(f32::MIN / 4.0) * sign
    }

    /// What to report when nothing is inside.
    pub fn empty(&self) -> ExtractError {
        ExtractError::Empty { inside: self.inside, is_cropped: self.crop.is_some() }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum ExtractError {
    #[error(
        "no voxel {}lies {} this level, so there is no surface: choose a {} one",
        if *is_cropped { "in the crop box " } else { "" },
        inside.word(),
        if *inside == Inside::Above { "lower" } else { "higher" }
    )]
    Empty { inside: Inside, is_cropped: bool },
    #[error(
        "this gives more triangles than a surface may have: choose a level outside the noise, crop the volume, \
         blur it or use larger cells"
    )]
    TooManyTriangles,
    #[error("this grid has too many cells: use larger ones")]
    TooManyCells,
    #[error("the cells are too small for a mesh this far from the patient's origin: use larger ones")]
    TooFine,
    #[error("the {0} must be a positive number of millimetres")]
    NotALength(&'static str),
    #[error("there is not enough memory for this surface: crop the volume, or use larger cells or less blur")]
    OutOfMemory,
}

/// The closed surface around the field's inside, with normals from the field's gradient.
pub fn extract(
    mut field: impl Field,
    settings: &Settings,
    progress: &mut dyn FnMut(f32),
) -> Result<Mesh, ExtractError> {
    extract_dynamic(&mut field, settings, progress)
}

/// Compiled once, whatever the field's type.
fn extract_dynamic(
    field: &mut dyn Field,
    settings: &Settings,
    progress: &mut dyn FnMut(f32),
) -> Result<Mesh, ExtractError> {
    let frame = Frame::new(field.grid(), settings)?;
    let mut mesher: Box<dyn sweep::Mesher> = match settings.extractor {
        Extractor::MarchingCubes => Box::new(cubes::Cubes::new(&frame, Placement::Interpolated)?),
        Extractor::Midpoint => Box::new(cubes::Cubes::new(&frame, Placement::Midpoint)?),
        Extractor::Tetrahedra => Box::new(tetrahedra::Tetrahedra::new(&frame)?),
        Extractor::Dual => Box::new(dual::Dual::new(Placement::Interpolated)),
        Extractor::Cuberille => Box::new(dual::Dual::new(Placement::Midpoint)),
    };
    let mesh = sweep(field, &frame, &mut *mesher, MOST_TRIANGLES, progress)?;
    if mesh.triangles.is_empty() { Err(settings.empty()) } else { Ok(mesh) }
}

/// A refusal instead of an abort when memory runs out.
fn filled<T: Clone>(value: T, count: usize) -> Result<Vec<T>, ExtractError> {
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| ExtractError::OutOfMemory)?;
    values.resize(count, value);
    Ok(values)
}
