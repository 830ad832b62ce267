//! The texture by which rays skip. It outlasts the edits that leave the same values visible, and any change of window.

use futures::future::OptionFuture;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{BlockRanges, ValueRange};
use wgpu::{TextureFormat, TextureUsages};

use super::prepare::Filter;
use super::skipping::{Matter, clearances, peaks};
use crate::masks::{Masks, Presence, Roles};
use crate::resources::{Cached, Texture};
use crate::stepwise::{Stepwise, end_step};
use crate::{Gpu, VolumeTexture, halves};

/// The map of so many takes up to 20 ms.
const BLOCKS_AT_ONCE: usize = 1 << 18;

/// The values at which a ray must not skip.
#[derive(Clone, PartialEq)]
pub struct Sought {
    pub anywhere: Vec<ValueRange>,
    /// Those of them at which it must not take long steps either; `None` if that is all.
    pub dense: Option<Vec<ValueRange>>,
    /// In segments with their own transfer functions.
    pub labelled: Option<ValueRange>,
}

#[derive(Clone, PartialEq)]
pub struct Guide {
    pub sought: Option<Sought>,
    /// 1 for a projection of the maximum, and -1 for one of the minimum.
    pub sense: Option<f32>,
    /// Where the volume's texels are half floats, the peaks are too, and have this scale of theirs.
    pub half_scale: Option<f32>,
    pub roles: Roles,
}

/// A texture, what is done to its values, and whether sampling reaches beyond a cell.
type Source = (Shared<VolumeTexture>, Option<Filter>, bool);

#[derive(Default)]
pub struct BlockMap {
    /// The ranges of what rays sample, and of the whole volume.
    ranges: Cached<Source, (Shared<BlockRanges>, ValueRange)>,
    texture: Cached<(Shared<BlockRanges>, Guide), Stepwise<Option<Texture>>>,
}

impl BlockMap {
    /// Gives the range of the filtered values.
    pub fn follow(
        &mut self,
        texture: &Shared<VolumeTexture>,
        filter: &Option<Filter>,
        is_tricubic: bool,
    ) -> ValueRange {
        let derive = |_: &Source| {
            let filtered = filter.as_ref().map(|filter| Shared::new(filter.block_ranges(&texture.blocks)));
            let values = filtered.iter().flat_map(|it| it.ranges()).copied().fold(texture.range, ValueRange::union);
            let ranges = filtered.unwrap_or_else(|| texture.blocks.clone());
            (if is_tricubic { Shared::new(ranges.dilated()) } else { ranges }, values)
        };
        self.ranges.get((texture.clone(), filter.clone(), is_tricubic), derive).1
    }

    pub fn update(&mut self, gpu: &Gpu, guide: Guide, masks: Option<&Masks>) {
        let Some((ranges, _)) = self.ranges.value() else { return };
        self.texture.get((ranges.clone(), guide), |(ranges, guide)| {
            let everywhere = || vec![Presence { shown: true, labelled: false }; ranges.ranges().len()];
            let presence = masks.map_or_else(everywhere, |masks| masks.presence(ranges));
            let (gpu, blocks, guide) = (gpu.clone(), ranges.clone(), guide.clone());
            Stepwise::new(async move {
                let pause = async || {
                    if presence.len() > BLOCKS_AT_ONCE {
                        end_step().await;
                    }
                };
                let texture = texture(&gpu, &blocks, &guide, &presence, pause).await;
                pause().await;
                texture
            })
        });
    }

    /// Does a step towards the texture, and tells whether another is left.
    pub fn advance(&mut self) -> bool {
        self.texture.value_mut().is_some_and(Stepwise::advance)
    }

    pub fn texture(&mut self) -> Option<&Texture> {
        self.texture.value_mut()?.finished().as_ref()
    }
}

async fn texture(
    gpu: &Gpu,
    blocks: &BlockRanges,
    guide: &Guide,
    presence: &[Presence],
    pause: impl AsyncFn(),
) -> Option<Texture> {
    let (ranges, size) = (blocks.ranges(), blocks.size());
    let kinds = guide.sought.as_ref().map(|sought| sought.matter_in(ranges, presence));
    pause().await;
    let clearances = OptionFuture::from(kinds.as_ref().map(|kinds| clearances(kinds, size, &pause))).await;
    let new_texture = |format| gpu.texture_3d(size, format, TextureUsages::COPY_DST);
    let Some(sense) = guide.sense else {
        let (clearances, texture) = (clearances?, new_texture(TextureFormat::R8Unorm));
        texture.write(gpu, [0, 0], &clearances);
        return Some(texture);
    };
    // A peak that is too high costs samples, and one that is too low would hide a voxel.
    let stored = |value: f32| guide.half_scale.map_or(value, |scale| halves::raised(value / scale));
    let extreme = |(range, presence): (&ValueRange, &Presence)| match presence.shown {
        true if sense > 0.0 => stored(range.max),
        true => stored(-range.min),
        false => f32::MIN,
    };
    let mut peaks = peaks(ranges.iter().zip(presence).map(extreme).collect(), size, &pause).await;
    peaks.iter_mut().zip(clearances.unwrap_or_default()).for_each(|(peak, clearance)| peak.w = clearance.into());
    let texture = new_texture(guide.half_scale.map_or(TextureFormat::Rgba32Float, |_| TextureFormat::Rgba16Float));
    texture.write_floats(gpu, [0, 0], bytemuck::cast_slice(&peaks));
    Some(texture)
}

impl Sought {
    fn matter_in(&self, ranges: &[ValueRange], presence: &[Presence]) -> Vec<Matter> {
        let mut found = vec![Matter::Clear; ranges.len()];
        let mut mark = |spans: &[ValueRange], is_anywhere: bool, kind: Matter| {
            for span in spans {
                for (found, (range, presence)) in found.iter_mut().zip(ranges.iter().zip(presence)) {
                    let is_there = presence.shown & (is_anywhere | presence.labelled);
                    *found = if is_there & (range.max >= span.min) & (range.min <= span.max) { kind } else { *found };
                }
            }
        };
        if self.dense.is_some() {
            mark(&self.anywhere, true, Matter::Faint);
        }
        mark(self.dense.as_ref().unwrap_or(&self.anywhere), true, Matter::Dense);
        mark(self.labelled.as_slice(), false, Matter::Dense);
        found
    }
}
