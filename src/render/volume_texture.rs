//! One phase of a volume on the GPU, on an even lattice.

use std::cell::{OnceCell, RefCell};
use std::rc::{Rc, Weak};

use bytemuck::cast_slice;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{BLOCK_SIDE, BlockRanges, BlockSurvey, Grid, Phase, Sheet, ValueRange, Window};

use super::bricks::Bricks;
use super::masks::Masks;
use super::resources::{Cached, Texture};
use super::staging::Staging;
use super::throttle::UploadThrottle;
use super::{Gpu, GpuError, TexturePlan, halves};

const LEAST_BUDGET_BYTES: u64 = 16 << 20;

/// A volume's texture before its voxels are written.
pub struct BlankTexture {
    plan: TexturePlan,
    bricks: Bricks,
}

impl BlankTexture {
    pub async fn allocate(gpu: &Gpu, grid: &Grid) -> Result<Self, GpuError> {
        let mut plan = TexturePlan::new(gpu, grid);
        loop {
            match Self::as_planned(gpu, plan).await {
                Err(_) if plan.byte_count() > LEAST_BUDGET_BYTES => {
                    plan = TexturePlan::within(gpu, grid, plan.byte_count() / 2);
                }
                outcome => return outcome.inspect_err(|error| gpu.report(error)),
            }
        }
    }

    async fn as_planned(gpu: &Gpu, plan: TexturePlan) -> Result<Self, GpuError> {
        // A new texture must be zeroed. The GPU does that itself only for one that it may draw to.
        let usage = wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::RENDER_ATTACHMENT;
        // Otherwise a closed volume would still hold its memory while this one is allocated.
        gpu.reclaimed().await;
        let bricks = gpu.allocated(|| Bricks::new(gpu, plan.bricks, plan.format(), usage)).await?;
        bricks.textures.iter().for_each(|texture| texture.begin_zeroing(gpu));
        Ok(Self { plan, bricks })
    }
}

pub struct VolumeTexture {
    pub plan: TexturePlan,
    pub range: ValueRange,
    /// Whether there is exactly one texel for each acquired voxel.
    is_acquired: bool,
    pub(super) bricks: Bricks,
    /// What a texel is multiplied by to give a value: a power of two, which costs half floats no precision.
    pub(super) value_scale: f32,
    pub(super) blocks: Shared<BlockRanges>,
    coarser_blocks: OnceCell<BlockRanges>,
    pub(super) grid: Grid,
    /// See [`Masks::shared`].
    pub(super) masks: [RefCell<Weak<RefCell<Masks>>>; 2],
    /// The bits of the mask that the last surface has left out.
    pub(super) left_out: RefCell<Cached<Mask, Rc<Texture>>>,
}

impl VolumeTexture {
    /// Whether a slice in this window looks the same from it as from the acquired voxels.
    pub(super) fn serves_slices(&self, window: Window) -> bool {
        let rounding =
            if self.plan.half_precision { window.low().abs().max(window.high().abs()) / 2048.0 } else { 0.0 };
        self.is_acquired && rounding <= window.width / 512.0
    }

    /// Whether marching cubes can read it: exact, and in one piece.
    pub fn serves_extraction(&self) -> bool {
        self.is_acquired && !self.plan.half_precision && self.plan.bricks.count() == 1
    }

    pub(super) fn extraction_blocks(&self) -> &BlockRanges {
        if self.blocks.side() < BLOCK_SIDE {
            self.coarser_blocks.get_or_init(|| self.blocks.coarser())
        } else {
            &self.blocks
        }
    }

    /// Uses `blank` if it suits the phase's grid.
    pub async fn upload(gpu: &Gpu, phase: Phase<'_>, blank: Option<BlankTexture>) -> Result<Self, GpuError> {
        let (grid, wanted) = (phase.volume.grid(), TexturePlan::new(gpu, phase.volume.grid()));
        let blank = match blank.filter(|blank| blank.plan.has_textures_of(&wanted)) {
            Some(blank) => BlankTexture { plan: wanted, ..blank },
            None => BlankTexture::allocate(gpu, grid).await?,
        };
        let is_acquired = grid.is_regular() && !blank.plan.reduced;
        Self::fill(gpu, phase, blank, is_acquired).await
    }

    /// Uploads a texture that only [serves extraction](Self::serves_extraction). `None` if there is no room for it.
    pub async fn upload_exact(gpu: &Gpu, phase: Phase<'_>) -> Result<Option<Self>, GpuError> {
        let Some(plan) = TexturePlan::exact(gpu, phase.volume.grid()) else { return Ok(None) };
        let Ok(blank) = BlankTexture::as_planned(gpu, plan).await else { return Ok(None) };
        Self::fill(gpu, phase, blank, true).await.map(Some)
    }

    async fn fill(gpu: &Gpu, phase: Phase<'_>, blank: BlankTexture, is_acquired: bool) -> Result<Self, GpuError> {
        let (BlankTexture { plan, bricks }, grid, range) = (blank, phase.volume.grid().clone(), phase.volume.range());
        let size @ [columns, rows, layers] = plan.lattice.size;
        let largest = range.min.abs().max(range.max.abs()).max(1e-30);
        let value_scale = if plan.half_precision { (largest / 32768.0).log2().ceil().exp2() } else { 1.0 };

        let mut survey = BlockSurvey::new(size, plan.block_side(gpu));
        let mut values = vec![0.0; columns * rows];
        let mut halves = vec![0; if plan.half_precision { values.len() } else { 0 }];
        let (mut throttle, mut staging) = (UploadThrottle::new(gpu).await, Staging::new(gpu));
        for layer in 0..layers {
            if is_acquired {
                phase.write_finite_values(layer, &mut values);
            } else {
                phase.resample(&Sheet::layer(&plan.lattice, layer), &mut values);
            }
            survey.add_slice(&values);
            halves::write(&values, value_scale, &mut halves);
            let texels = if plan.half_precision { cast_slice(&halves) } else { cast_slice(&values) };
            bricks.write(&mut staging, layer, texels).await?;
            throttle.after(grid.size()[0] * grid.size()[1] * size_of::<f32>()).await;
        }
        staging.finish().await;
        let blocks = survey.finish();
        let (blocks, range) = match plan.half_precision {
            true => (halves::rounded_blocks(&blocks, value_scale), range.union(halves::rounded(range, value_scale))),
            false => (blocks, range),
        };
        Ok(Self {
            plan,
            range,
            is_acquired,
            bricks,
            value_scale,
            blocks: Shared::new(blocks),
            coarser_blocks: OnceCell::new(),
            grid,
            masks: Default::default(),
            left_out: RefCell::default(),
        })
    }
}
