//! Surfaces: their panel, and their marks in the views.

mod appearance;
mod figures;
mod finishing;
mod level;
mod marks;
mod panel;
mod placing;
mod printing;
mod saving;
mod stages;

pub use marks::{legends, overlay};
pub use panel::panel;
