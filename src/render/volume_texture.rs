//! One phase of a volume on the GPU, on an even lattice.

use std::cell::{OnceCell, RefCell};
use std::rc::{Rc, Weak};

use bytemuck::cast_slice;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{
    BLOCK_SIDE, BlockRanges, BlockSurvey, Grid, Phase, PixelKind, Sheet, Slice, ValueRange, Window,
};

use super::bricks::Bricks;
use super::masks::Masks;
use super::resources::{Cached, Texture};
use super::staging::Staging;
use super::throttle::UploadThrottle;
use super::{Gpu, GpuError, TexturePlan, halves};

const LEAST_BUDGET_BYTES: u64 = 16 << 20;

/// A volume's texture before all its voxels are written.
pub struct BlankTexture {
    plan: TexturePlan,
    bricks: Bricks,
    /// Of the first slices, which were written while the others were still decoded.
    early: Option<LayerWriter>,
}

/// Writes a texture's layers in their order.
struct LayerWriter {
    staging: Staging,
    survey: BlockSurvey,
    value_scale: f32,
    written: usize,
    /// The next layer's.
    values: Vec<f32>,
    halves: Vec<u16>,
}

impl LayerWriter {
    fn new(gpu: &Gpu, plan: &TexturePlan, value_scale: f32) -> Self {
        let size @ [columns, rows, _] = plan.lattice.size;
        Self {
            staging: Staging::new(gpu),
            survey: BlockSurvey::new(size, plan.block_side(gpu)),
            value_scale,
            written: 0,
            values: vec![0.0; columns * rows],
            halves: vec![0; if plan.half_precision { columns * rows } else { 0 }],
        }
    }

    async fn write(&mut self, bricks: &Bricks) -> Result<(), GpuError> {
        self.survey.add_slice(&self.values);
        halves::write(&self.values, self.value_scale, &mut self.halves);
        let texels = if self.halves.is_empty() { cast_slice(&self.values) } else { cast_slice(&self.halves) };
        self.written += 1;
        bricks.write(&mut self.staging, self.written - 1, texels).await
    }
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
        Ok(Self { plan, bricks, early: None })
    }

    /// Writes the next slice of a regular stack, before its volume is made. It is written again if that shows that its
    /// texels are not simply its values.
    pub async fn write_next(&mut self, gpu: &Gpu, index: usize, slice: &Slice) -> Result<(), GpuError> {
        let writer = self.early.get_or_insert_with(|| LayerWriter::new(gpu, &self.plan, 1.0));
        let is_plain = matches!(slice.pixels().kind(), PixelKind::U8 | PixelKind::I16 | PixelKind::U16);
        if is_plain && index == writer.written && !self.plan.reduced && slice.pixels().len() == writer.values.len() {
            slice.write_values(&mut writer.values);
            writer.write(&self.bricks).await?;
        }
        Ok(())
    }

    /// For other slices than those that it was given.
    pub fn emptied(self) -> Self {
        Self { early: None, ..self }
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
        let (BlankTexture { plan, bricks, early }, grid, range) =
            (blank, phase.volume.grid().clone(), phase.volume.range());
        let largest = range.min.abs().max(range.max.abs()).max(1e-30);
        let is_scaled = plan.half_precision && !(256.0..=32768.0).contains(&largest);
        let value_scale = if is_scaled { (largest / 32768.0).log2().ceil().exp2() } else { 1.0 };

        let early = early.filter(|_| is_acquired && !is_scaled && !phase.volume.has_fills());
        let mut writer = early.unwrap_or_else(|| LayerWriter::new(gpu, &plan, value_scale));
        let mut throttle = UploadThrottle::new(gpu).await;
        for layer in writer.written..plan.lattice.size[2] {
            if is_acquired {
                phase.write_finite_values(layer, &mut writer.values);
            } else {
                phase.resample(&Sheet::layer(&plan.lattice, layer), &mut writer.values);
            }
            writer.write(&bricks).await?;
            throttle.after(grid.size()[0] * grid.size()[1] * size_of::<f32>()).await;
        }
        writer.staging.finish().await;
        let blocks = writer.survey.finish();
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
