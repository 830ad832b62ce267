//! A volume's segments as two textures that the ray caster filters.
//!
//! | Texture | Channel | Holds |
//! |---|---|---|
//! | marks | red | Whether a voxel is hidden or, if any segment shows alone, whether it is shown; smoothed |
//! | labels | red, green | The two bits of its class; smoothed |
//! | labels | blue | Its label: which transfer function it has. The class is 0 without one, and runs 1, 2, 3, 1, ... |
//!
//! Bits can be interpolated, and labels cannot. So borders are smooth between any two labels of different classes.

mod coarse;
mod mask_texture;
mod resampling;
mod roles;
mod texels;

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use coarse::CoarseMarks;
use glam::Vec3;
use mask_texture::MaskTexture;
pub use roles::Roles;
use tomolens_core::mask::{Block, Region, SIDE};
use tomolens_core::volume::{BlockRanges, Grid};
use wgpu::TextureFormat;

use super::resources::Texture;
use super::{Gpu, TexturePlan, VolumeTexture};

/// How many voxels far the smoothing reaches.
const RIM: usize = 2;
/// With up to this many labels, each has a class of its own.
pub const CLASS_COUNT: usize = 3;

/// What an empty-space-skipping block may contain.
#[derive(Clone, Copy)]
pub struct BlockContents {
    pub shown: bool,
    pub labelled: bool,
}

pub struct Masks {
    grid: Grid,
    plan: TexturePlan,
    marks_shown: bool,
    /// In place of `marks`, while the couch is all that is hidden.
    coarse_marks: Option<CoarseMarks>,
    marks: Option<MaskTexture>,
    labels: Option<MaskTexture>,
}

impl Masks {
    /// All views and pictures of a volume share its masks, which live as long as one of them holds a reference. The
    /// `earlier` masks are reused from one phase to the next. Pictures that hide only the couch, as thumbnails do, get
    /// separate masks, or they would overwrite the view's segments.
    pub fn shared(volume: &VolumeTexture, roles: &Roles, earlier: Option<Rc<RefCell<Self>>>) -> Rc<RefCell<Self>> {
        let (grid, plan) = (&volume.grid, volume.plan);
        let slot = &volume.masks[usize::from(roles.coarse_marks().is_some() && roles.transfers.is_empty())];
        let known = slot.borrow().upgrade();
        known.unwrap_or_else(|| {
            let earlier = earlier.and_then(Rc::into_inner).map(RefCell::into_inner);
            let fitting = earlier.filter(|masks| masks.grid == *grid && masks.plan == plan);
            let fresh =
                || Self { grid: grid.clone(), plan, marks_shown: false, coarse_marks: None, marks: None, labels: None };
            let masks = Rc::new(RefCell::new(fitting.unwrap_or_else(fresh)));
            slot.replace(Rc::downgrade(&masks));
            masks
        })
    }

    /// Does up to `most_pieces` pieces of each texture, and returns how much work is left.
    pub fn update(&mut self, gpu: &Gpu, volume: &VolumeTexture, roles: &Roles, most_pieces: usize) -> usize {
        let repaint = |slot: &mut Option<MaskTexture>, format, painted: Vec<_>, erased| {
            // A texture only ever gains channels, so that a preview which comes and goes does not renew it.
            slot.take_if(|mask_texture| painted.is_empty() || !mask_texture.has_channels_of(format));
            if painted.is_empty() {
                return 0;
            }
            let mask_texture = slot.get_or_insert_with(|| MaskTexture::new(gpu, volume, format));
            mask_texture.update(gpu, volume, (painted, erased), most_pieces)
        };
        let labelled = roles.labelled.iter().map(|(mask, label)| (mask, *label));
        // Either way round, the marks are zero in most of the volume, and those blocks need no upload.
        self.marks_shown = roles.show_alone();
        let coarse = roles.coarse_marks().filter(|_| CoarseMarks::suit(volume));
        self.coarse_marks.take_if(|marks| Some(&marks.mask) != coarse);
        let coarse_marks =
            coarse.map(|mask| self.coarse_marks.get_or_insert_with(|| CoarseMarks::new(gpu, volume, mask.clone())));
        let coarse_left = coarse_marks.map_or(0, |marks| marks.update(gpu, volume, most_pieces));
        let hidden = if coarse.is_some() { &[] } else { &roles.hidden[..] };
        let (marked, unmarked): (Vec<_>, &[_]) = if self.marks_shown {
            (roles.alone.iter().chain(labelled.clone().map(|(mask, _)| mask)).collect(), hidden)
        } else {
            (hidden.iter().collect(), &[])
        };
        let marked = marked.into_iter().map(|mask| (mask, u8::MAX)).collect();
        let left = coarse_left + repaint(&mut self.marks, TextureFormat::R8Unorm, marked, unmarked);
        let format =
            if roles.transfers.len() > CLASS_COUNT { TextureFormat::Rgba8Unorm } else { TextureFormat::Rg8Unorm };
        // Unless erased, a hidden segment would leave a shell wherever its smoothed border is the wider of the two.
        left + repaint(&mut self.labels, format, labelled.collect(), hidden)
    }

    /// The marks and the labels.
    pub fn textures(&self) -> [Option<&Texture>; 2] {
        let [marks, labels] =
            [&self.marks, &self.labels].map(|it| it.as_ref().map(|mask_texture| &mask_texture.texture));
        [marks.or(self.coarse_marks.as_ref().map(|marks| &marks.texture)), labels]
    }

    pub fn hold_only_coarse_marks(&self) -> bool {
        self.marks.is_none() && self.labels.is_none()
    }

    /// See [`CoarseMarks::layout`].
    pub fn coarse_layout(&self) -> Option<[Vec3; 2]> {
        self.coarse_marks.as_ref().map(CoarseMarks::layout)
    }

    /// The contents of each empty-space-skipping block, with x changing fastest.
    pub fn contents(&self, blocks: &BlockRanges) -> Vec<BlockContents> {
        let Some(marks) = &self.coarse_marks else { return self.painted_contents(blocks) };
        let shown = marks.shown_blocks().into_iter();
        match self.labels {
            Some(_) => shown
                .zip(self.painted_contents(blocks))
                .map(|(shown, painted)| BlockContents { shown, ..painted })
                .collect(),
            None => shown.map(|shown| BlockContents { shown, labelled: false }).collect(),
        }
    }

    fn painted_contents(&self, blocks: &BlockRanges) -> Vec<BlockContents> {
        let size = self.plan.mask_lattice.size;
        let places = Region::whole(size.map(|count| count.div_ceil(SIDE)));
        let mut coarse =
            vec![BlockContents { shown: !self.marks_shown, labelled: false }; places.voxel_count() as usize];
        for (place, block) in self.marks.iter().flat_map(MaskTexture::blocks) {
            if self.marks_shown || *block == Block::Full {
                coarse[places.index_of(place)].shown = self.marks_shown;
            }
        }
        for (place, _) in self.labels.iter().flat_map(MaskTexture::blocks) {
            coarse[places.index_of(place)].labelled = true;
        }
        let (texels, mut contents, mut size) = (size, coarse, places.end);
        for axis in 0..3 {
            let texels_per_voxel = texels[axis] as f64 / blocks.voxel_size()[axis] as f64;
            let texel = |block: usize| (block * blocks.side()) as f64 * texels_per_voxel;
            let touched = |block: usize| {
                let end = (texel(block + 1).ceil() as usize + RIM).div_ceil(SIDE).min(size[axis]);
                ((texel(block) as usize).saturating_sub(1 + RIM) / SIDE).min(end - 1)..end
            };
            contents = gathered(&contents, size, axis, (0..blocks.size()[axis]).map(touched).collect());
            size[axis] = blocks.size()[axis];
        }
        contents
    }
}

/// Merges the contents of the blocks in each range along one axis.
fn gathered(
    contents: &[BlockContents],
    size: [usize; 3],
    axis: usize,
    ranges: Vec<Range<usize>>,
) -> Vec<BlockContents> {
    let stride: usize = size[..axis].iter().product();
    let mut all = vec![BlockContents { shown: false, labelled: false }; contents.len() / size[axis] * ranges.len()];
    for (all, contents) in all.chunks_mut(stride * ranges.len()).zip(contents.chunks(stride * size[axis])) {
        for (all, range) in all.chunks_mut(stride).zip(&ranges) {
            for place in range.clone() {
                for (all, one) in all.iter_mut().zip(&contents[place * stride..]) {
                    *all = BlockContents { shown: all.shown | one.shown, labelled: all.labelled | one.labelled };
                }
            }
        }
    }
    all
}
