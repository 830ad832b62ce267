//! A volume's segments as two textures that the ray caster filters.
//!
//! | Texture | Channel | Holds |
//! |---|---|---|
//! | marks | red | Whether a voxel is hidden or, if any segment shows alone, whether it is shown; smoothed |
//! | labels | red, green | The two bits of its class; smoothed |
//! | labels | blue | Its label: which transfer function it has. The class is 0 without one, and runs 1, 2, 3, 1, ... |
//!
//! Bits can be interpolated, and labels cannot. So borders are smooth between any two labels of different classes.

mod fitting;
mod painting;
mod roles;
mod texels;

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use wgpu::TextureFormat;

use super::resources::Texture;
use super::{Gpu, VolumeTexture};
use crate::segment::{Block, Region, SIDE};
use crate::volume::{BlockRanges, Grid, Lattice};
use painting::Painting;
pub use roles::Roles;

/// How many voxels far the smoothing reaches.
const RIM: usize = 2;
/// Up to so many labels, the class is the label.
pub const CLASS_COUNT: usize = 3;

/// What may be in one of the blocks by which rays skip.
#[derive(Clone, Copy)]
pub struct Presence {
    pub shown: bool,
    pub labelled: bool,
}

pub struct Masks {
    grid: Grid,
    lattice: Lattice,
    marks_shown: bool,
    marks: Option<Painting>,
    labels: Option<Painting>,
}

impl Masks {
    /// All views and pictures of a volume share its masks, which last while one of them holds on. The `earlier` ones
    /// pass from one phase to the next.
    pub fn shared(volume: &VolumeTexture, earlier: Option<Rc<RefCell<Self>>>) -> Rc<RefCell<Self>> {
        let (grid, lattice) = (&volume.grid, volume.plan.mask_lattice);
        let known = volume.masks.borrow().upgrade();
        known.unwrap_or_else(|| {
            let earlier = earlier.and_then(Rc::into_inner).map(RefCell::into_inner);
            let fitting = earlier.filter(|masks| masks.grid == *grid && masks.lattice == lattice);
            let fresh = || Self { grid: grid.clone(), lattice, marks_shown: false, marks: None, labels: None };
            let masks = Rc::new(RefCell::new(fitting.unwrap_or_else(fresh)));
            volume.masks.replace(Rc::downgrade(&masks));
            masks
        })
    }

    /// Does up to so many pieces of each texture, and tells how much is left.
    pub fn update(&mut self, gpu: &Gpu, volume: &VolumeTexture, roles: &Roles, most_pieces: usize) -> usize {
        let repaint = |slot: &mut Option<Painting>, format, painted: Vec<_>, erased| {
            // A texture only ever gains channels, so that a preview which comes and goes does not renew it.
            slot.take_if(|painting| painted.is_empty() || !painting.has_channels_of(format));
            if painted.is_empty() {
                return 0;
            }
            let painting = slot.get_or_insert_with(|| Painting::new(gpu, volume, format));
            painting.update(gpu, volume, (painted, erased), most_pieces)
        };
        let labelled = roles.labelled.iter().map(|(mask, label)| (mask, *label));
        // Either way round, the marks are zero in most of the volume, and those blocks need no upload.
        self.marks_shown = roles.show_alone();
        let (marked, unmarked): (Vec<_>, &[_]) = if self.marks_shown {
            (roles.alone.iter().chain(labelled.clone().map(|(mask, _)| mask)).collect(), &roles.hidden)
        } else {
            (roles.hidden.iter().collect(), &[])
        };
        let marked = marked.into_iter().map(|mask| (mask, u8::MAX)).collect();
        let left = repaint(&mut self.marks, TextureFormat::R8Unorm, marked, unmarked);
        let format =
            if roles.transfers.len() > CLASS_COUNT { TextureFormat::Rgba8Unorm } else { TextureFormat::Rg8Unorm };
        // Unless erased, a hidden segment would leave a shell wherever its smoothed border is the wider of the two.
        left + repaint(&mut self.labels, format, labelled.collect(), &roles.hidden)
    }

    /// The marks and the labels.
    pub fn textures(&self) -> [Option<&Texture>; 2] {
        [&self.marks, &self.labels].map(|painting| painting.as_ref().map(|painting| &painting.texture))
    }

    /// For each of the blocks by which rays skip, x fastest.
    pub fn presence(&self, blocks: &BlockRanges) -> Vec<Presence> {
        let places = Region::whole(self.lattice.size.map(|count| count.div_ceil(SIDE)));
        let mut coarse = vec![Presence { shown: !self.marks_shown, labelled: false }; places.voxel_count() as usize];
        for (place, block) in self.marks.iter().flat_map(Painting::blocks) {
            if self.marks_shown || *block == Block::Full {
                coarse[places.index_of(place)].shown = self.marks_shown;
            }
        }
        for (place, _) in self.labels.iter().flat_map(Painting::blocks) {
            coarse[places.index_of(place)].labelled = true;
        }
        let (mut presence, mut size) = (coarse, places.end);
        for axis in 0..3 {
            let texels_per_voxel = self.lattice.size[axis] as f64 / blocks.voxel_size()[axis] as f64;
            let texel = |block: usize| (block * blocks.side()) as f64 * texels_per_voxel;
            let touched = |block: usize| {
                let end = (texel(block + 1).ceil() as usize + RIM).div_ceil(SIDE).min(size[axis]);
                ((texel(block) as usize).saturating_sub(1 + RIM) / SIDE).min(end - 1)..end
            };
            presence = gathered(&presence, size, axis, (0..blocks.size()[axis]).map(touched).collect());
            size[axis] = blocks.size()[axis];
        }
        presence
    }
}

/// Along one axis, what is in any of the places of each range.
fn gathered(presence: &[Presence], size: [usize; 3], axis: usize, ranges: Vec<Range<usize>>) -> Vec<Presence> {
    let stride: usize = size[..axis].iter().product();
    let mut all = vec![Presence { shown: false, labelled: false }; presence.len() / size[axis] * ranges.len()];
    for (all, presence) in all.chunks_mut(stride * ranges.len()).zip(presence.chunks(stride * size[axis])) {
        for (all, range) in all.chunks_mut(stride).zip(&ranges) {
            for place in range.clone() {
                for (all, one) in all.iter_mut().zip(&presence[place * stride..]) {
                    *all = Presence { shown: all.shown | one.shown, labelled: all.labelled | one.labelled };
                }
            }
        }
    }
    all
}
