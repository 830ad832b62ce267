//! For the projection of an extreme, a few rays go ahead. Where they find theirs, the rays around them look first.

use glam::UVec2;
use tomolens_core::view::{Mode, Rendering};

use crate::film::Exposure;
use crate::resources::{BITS_FORMAT, Texture};
use crate::{Gpu, Style};

const PIXELS_APART: u32 = 8;

pub struct Scouts {
    /// A small picture of the exposure's tile.
    pub finds: Texture,
    /// The part of it that is asked.
    pub scissor: [u32; 4],
}

impl Scouts {
    pub fn are_of_use(rendering: &Rendering, style: Style) -> bool {
        matches!(rendering.mode, Mode::Mip | Mode::Minip) && style.skipping
    }

    /// For a rectangle of the tile.
    pub fn around(gpu: &Gpu, exposure: Exposure, [left, top, width, height]: [u32; 4]) -> Self {
        let (tile, corner) = (exposure.tile_px.as_uvec2(), UVec2::new(left, top));
        let size = tile.map(|side| side.div_ceil(PIXELS_APART));
        let start = (corner * size / tile).saturating_sub(UVec2::ONE);
        let extent = ((corner + UVec2::new(width, height)) * size / tile + 2).min(size) - start;
        Self { finds: gpu.target(size.into(), BITS_FORMAT), scissor: [start.x, start.y, extent.x, extent.y] }
    }
}
