//! From voxels to a finished surface: the stages in their order, and what is kept between runs.

pub mod extract;
mod fidelity;
pub mod guides;
mod kept;
mod level;
mod material;
pub mod mesh;
mod pipeline;
mod recipe;
mod shades;
mod solid;

pub use fidelity::Fidelity;
pub use level::{Bars, LevelPreset, otsu_level};
#[doc(hidden)]
pub use material::PipelineCache as Workbench;
pub use material::{Material, PipelineCache};
pub use pipeline::{Filling, Input, Pipeline, SurfaceError};
pub use recipe::{Recipe, RecipeError, Stage};
pub use shades::Shades;
pub use solid::{Boolean, FinishError, Label, Step, finished, on_bed};
