//! A low-resolution prepass for MIP and MinIP. Each full-resolution ray first samples where a nearby prepass ray found
//! its extreme, and can then skip most of its length.

use glam::UVec2;
use tomolens_core::view::{Mode, Rendering};

use crate::camera::TilePass;
use crate::resources::{BITS_FORMAT, Texture};
use crate::{Gpu, Style};

const PIXELS_APART: u32 = 8;

pub struct MipPrepass {
    /// For each prepass ray of the tile, the distance to its extreme in the fourth channel.
    pub hits: Texture,
    /// The part of `hits` that the main pass reads.
    pub scissor: [u32; 4],
}

impl MipPrepass {
    pub fn is_useful(rendering: &Rendering, style: Style) -> bool {
        matches!(rendering.mode, Mode::Mip | Mode::Minip) && style.skipping
    }

    /// The prepass for a rectangle of the tile.
    pub fn around(gpu: &Gpu, tile_pass: TilePass, [left, top, width, height]: [u32; 4]) -> Self {
        let (tile, corner) = (tile_pass.tile_px.as_uvec2(), UVec2::new(left, top));
        let size = tile.map(|side| side.div_ceil(PIXELS_APART));
        let start = (corner * size / tile).saturating_sub(UVec2::ONE);
        let extent = ((corner + UVec2::new(width, height)) * size / tile + 2).min(size) - start;
        Self { hits: gpu.target(size.into(), BITS_FORMAT), scissor: [start.x, start.y, extent.x, extent.y] }
    }
}
