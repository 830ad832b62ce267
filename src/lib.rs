//! Tomolens, a medical volume viewer. `docs/architecture.md` explains the layers.
//!
//! Each layer is a crate of its own. This one offers them to other programs, under paths that stay as they are when
//! an item moves.

pub use tomolens_analysis::surface::{self, extract, mesh};
pub use tomolens_analysis::{compare, path, plan, synthetic};
pub use tomolens_core::{csv, shared, text, transfer, uid, volume};
pub use tomolens_document::{anonymous, workspace};
pub use tomolens_formats::{export, preset};

/// Draws slices, volumes and meshes, and extracts surfaces, with wgpu.
#[cfg(feature = "viewer")]
pub mod gpu {
    pub use tomolens_core::shared::Shared;
    pub use tomolens_render::*;
}

/// Bytes to volumes, segments and meshes.
pub mod import {
    pub use tomolens_core::ids::SeriesId;
    pub use tomolens_formats::import::*;
}

/// Lengths, angles and the values in a region.
pub mod measure {
    pub use tomolens_analysis::measure::*;
    pub use tomolens_core::statistics::{Statistics, Summary};
}

/// Masks, and the tools that make them.
pub mod segment {
    pub use tomolens_analysis::segment::*;
    pub use tomolens_core::mask::*;
}

/// Slice planes, layouts, cameras, cuts and the renderers' options.
pub mod view {
    pub use tomolens_core::geometry::{Bounds, ClipPlane};
    pub use tomolens_core::view::*;
}
