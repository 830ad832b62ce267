//! Marching cubes in compute shaders, slab by slab, on the acquired voxels.

mod blocks;
mod kernels;
mod left_out;
mod slab;

use std::cell::OnceCell;
use std::ops::Range;

use kernels::Kernels;
use slab::{Job, Values, slices_for};
use tomolens_analysis::surface::extract;
use tomolens_analysis::surface::extract::{Coarse, Frame, Settings};
use tomolens_core::mask::Mask;
use tomolens_core::volume::{BLOCK_SIDE, BlockRanges, Phase};
use wgpu::BufferUsages;

use super::{Gpu, GpuError, GpuMesh, VolumeTexture};

/// This many take a gigabyte of buffers, and 2.5 GB as an STL file.
const MOST_TRIANGLES: u64 = 50_000_000;
/// Keeps a slab's working buffers near 100 MB, and its submission short.
const SLAB_BLOCKS: usize = 32 << 10;
/// The size of the slices that are uploaded for one slab, on a device with memory to spare.
const SENT_BYTES: u64 = 256 << 20;
const TOO_MANY: ExtractError = ExtractError::Refused(extract::ExtractError::TooManyTriangles);

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum ExtractError {
    /// A failure that the serial extractors have too.
    #[error(transparent)]
    Refused(#[from] extract::ExtractError),
    #[error("a surface can be made from slices of up to {0} pixels a side: open a half-resolution copy")]
    TooWide(usize),
    #[error(transparent)]
    Gpu(#[from] GpuError),
}

/// Where the shaders get a phase's values.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// One that [serves extraction](VolumeTexture::serves_extraction).
    Texture(&'a VolumeTexture),
    /// The acquired voxels, sent slab by slab; with their block ranges.
    Voxels(&'a BlockRanges),
}

pub struct Extractor {
    gpu: Gpu,
    /// Indexed by whether there is a crop box, then by whether there is a mask.
    kernels: [[OnceCell<Kernels>; 2]; 2],
}

impl Extractor {
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), kernels: Default::default() }
    }

    /// The surface that [`extract::extract`] makes with marching cubes, whichever extractor the settings name.
    /// The voxels that are `left_out` count as below the level.
    pub async fn extract(
        &self,
        phase: Phase<'_>,
        source: Source<'_>,
        settings: &Settings,
        left_out: Option<&Mask>,
    ) -> Result<GpuMesh, ExtractError> {
        let (gpu, grid) = (&self.gpu, phase.volume.grid());
        let [columns, rows, slices] = grid.size();
        let limits = gpu.device.limits();
        let longest = limits.max_texture_dimension_3d as usize;
        if columns.max(rows) > longest {
            return Err(ExtractError::TooWide(longest));
        }
        let frame = Frame::new(grid, settings)?;
        let left_out = left_out.filter(|mask| mask.size() == grid.size() && !mask.is_empty());
        let (resident, ranges) = match source {
            Source::Texture(texture) => (Some(texture), texture.extraction_blocks()),
            Source::Voxels(ranges) => (None, ranges),
        };
        let sent_bytes =
            limits.max_storage_buffer_binding_size.min(SENT_BYTES).min(gpu.policy.volume_texture_bytes / 2) as usize;
        let sent_slices = (sent_bytes / (columns * rows * 4)).min(longest);
        let most_layers =
            if resident.is_some() { usize::MAX } else { (sent_slices / BLOCK_SIDE).saturating_sub(2).max(1) };
        let (is_cropped, is_masked) = (frame.crop.is_some(), left_out.is_some());
        let spans = frame.crop.as_ref().map_or(&[[0; 2]][..], |crop| &crop.spans);
        let crossed: Vec<_> =
            (0..ranges.size()[2]).map(|layer| blocks::crossed(ranges, layer, &frame, left_out)).collect();
        let mut slabs = slabs(&crossed, most_layers);
        let most_slices = slabs.iter().map(|layers| slices_for(layers, slices).len()).max().unwrap_or(1);
        let values = match resident {
            Some(texture) => Values::resident(gpu, texture, left_out),
            None => Values::sent(gpu, [columns, rows, most_slices], left_out).await?,
        };
        let kernels = &self.kernels[usize::from(is_cropped)][usize::from(is_masked)];
        let job = Job {
            gpu,
            kernels: kernels.get_or_init(|| Kernels::new(gpu, is_cropped, is_masked)),
            phase,
            values,
            frame: &frame,
            origins: gpu.buffer_with(&frame.origins, BufferUsages::STORAGE),
            spans: gpu.checked(|| gpu.buffer_with(spans, BufferUsages::STORAGE)).await?,
            crossed,
            blocks_across: ranges.size(),
        };

        let visited_cells =
            job.crossed.iter().map(|blocks| blocks.len() as u64).sum::<u64>() * BLOCK_SIDE.pow(3) as u64;
        let mut mesh = GpuMesh { visited_cells, ..GpuMesh::default() };
        slabs.reverse();
        while let Some(layers) = slabs.pop() {
            if job.crossed[layers.clone()].iter().all(Vec::is_empty) {
                continue;
            }
            match job.extract_slab(layers.clone()).await {
                Err(error) if error == TOO_MANY && layers.len() > 1 => {
                    let middle = layers.start.midpoint(layers.end);
                    slabs.extend([middle..layers.end, layers.start..middle]);
                }
                piece => mesh.pieces.extend(piece?),
            }
            if mesh.triangle_count() > MOST_TRIANGLES {
                return Err(TOO_MANY);
            }
        }
        gpu.finished().await;
        if mesh.pieces.is_empty() { Err(settings.empty().into()) } else { Ok(mesh) }
    }

    pub async fn extract_coarse(&self, coarse: &Coarse, settings: &Settings) -> Result<GpuMesh, ExtractError> {
        self.extract(coarse.phase(), Source::Voxels(&coarse.blocks), settings, coarse.left_out.as_ref()).await
    }
}

/// Runs of block layers, each as long as the bounds on layers and blocks allow.
fn slabs(crossed: &[Vec<[usize; 3]>], most_layers: usize) -> Vec<Range<usize>> {
    let (mut slabs, mut blocks) = (Vec::<Range<usize>>::new(), 0);
    for (layer, count) in crossed.iter().map(Vec::len).enumerate() {
        blocks += count;
        match slabs.last_mut() {
            Some(slab) if slab.len() < most_layers && blocks <= SLAB_BLOCKS => slab.end += 1,
            _ => {
                slabs.push(layer..layer + 1);
                blocks = count;
            }
        }
    }
    slabs
}
