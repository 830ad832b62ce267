//! The texture for empty-space skipping. It is kept across window changes, and edits that leave the same values
//! visible.

use futures::future::OptionFuture;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{BlockRanges, ValueRange};
use wgpu::{TextureFormat, TextureUsages};

use super::prepare::Filter;
use super::skipping::{Matter, clearances, peak_level, peaks};
use crate::masks::{BlockContents, Masks, Roles};
use crate::resources::{Cached, Texture};
use crate::stepwise::{Stepwise, end_step};
use crate::{Gpu, VolumeTexture};

/// A map of this many blocks takes up to 20 ms, and is made in one step.
const BLOCKS_AT_ONCE: usize = 1 << 18;

/// The values at which a ray must not skip.
#[derive(Clone, PartialEq)]
pub struct VisibleRanges {
    pub anywhere: Vec<ValueRange>,
    /// The subset at which it must not take long steps either; `None` if that is all of them.
    pub dense: Option<Vec<ValueRange>>,
    /// The visible values in segments that have their own transfer functions.
    pub labelled: Option<ValueRange>,
}

#[derive(Clone, PartialEq)]
pub struct BlockMapKey {
    pub visible: Option<VisibleRanges>,
    /// 1 for a projection of the maximum, and -1 for one of the minimum.
    pub sign: Option<f32>,
    /// Of all that rays sample.
    pub values: ValueRange,
    pub roles: Roles,
}

/// A texture, what is done to its values, and whether sampling reaches beyond a cell.
type Source = (Shared<VolumeTexture>, Option<Filter>, bool);

#[derive(Default)]
pub struct BlockMap {
    /// The ranges of what rays sample, and of the whole volume.
    ranges: Cached<Source, (Shared<BlockRanges>, ValueRange)>,
    texture: Cached<(Shared<BlockRanges>, BlockMapKey), Stepwise<Option<Texture>>>,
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

    pub fn update(&mut self, gpu: &Gpu, key: BlockMapKey, masks: Option<&Masks>) {
        let Some((ranges, _)) = self.ranges.value() else { return };
        self.texture.get((ranges.clone(), key), |(ranges, key)| {
            let everywhere = || vec![BlockContents { shown: true, labelled: false }; ranges.ranges().len()];
            let contents = masks.map_or_else(everywhere, |masks| masks.contents(ranges));
            let (gpu, blocks, key) = (gpu.clone(), ranges.clone(), key.clone());
            Stepwise::new(async move {
                let pause = async || {
                    if contents.len() > BLOCKS_AT_ONCE {
                        end_step().await;
                    }
                };
                let texture = texture(&gpu, &blocks, &key, &contents, pause).await;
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
    key: &BlockMapKey,
    contents: &[BlockContents],
    pause: impl AsyncFn(),
) -> Option<Texture> {
    let (ranges, size) = (blocks.ranges(), blocks.size());
    let kinds = key.visible.as_ref().map(|visible| visible.matter_in(ranges, contents));
    pause().await;
    let clearances = OptionFuture::from(kinds.as_ref().map(|kinds| clearances(kinds, size, &pause))).await;
    let new_texture = |format| gpu.texture_3d(size, format, TextureUsages::COPY_DST);
    let Some(sign) = key.sign else {
        let (clearances, texture) = (clearances?, new_texture(TextureFormat::R8Unorm));
        texture.write(gpu, [0, 0], &clearances);
        return Some(texture);
    };
    let level = |(range, contents): (&ValueRange, &BlockContents)| match contents.shown {
        true => peak_level(if sign > 0.0 { range.max } else { range.min }, sign, key.values),
        false => 0,
    };
    let mut peaks = peaks(ranges.iter().zip(contents).map(level).collect(), size, &pause).await;
    peaks.iter_mut().zip(clearances.unwrap_or_default()).for_each(|(peak, clearance)| peak[3] = clearance);
    let texture = new_texture(TextureFormat::Rgba8Unorm);
    texture.write(gpu, [0, 0], peaks.as_flattened());
    Some(texture)
}

impl VisibleRanges {
    fn matter_in(&self, ranges: &[ValueRange], contents: &[BlockContents]) -> Vec<Matter> {
        let mut found = vec![Matter::Clear; ranges.len()];
        let mut mark = |spans: &[ValueRange], is_anywhere: bool, kind: Matter| {
            for span in spans {
                for (found, (range, contents)) in found.iter_mut().zip(ranges.iter().zip(contents)) {
                    let is_there = contents.shown & (is_anywhere | contents.labelled);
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
