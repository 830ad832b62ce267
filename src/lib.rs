//! Tomolens, a medical volume viewer. `docs/architecture.md` explains the layers.

pub mod export;
pub mod import;
pub mod volume;
