//! The smoothed texels of one region of a mask texture.

use std::array::from_fn;

use tomolens_core::mask::{Mask, Region, SIDE};

use super::{CLASS_COUNT, RIM};

/// `values` hold `around`, and are marks for a texture of one channel, else labels.
pub fn texels(values: Vec<u8>, around: Region, region: Region, channel_count: u8) -> Vec<u8> {
    let class_bit = |bit: u8| {
        let is_set = |&label: &u8| label > 0 && ((label - 1) % CLASS_COUNT as u8 + 1) & bit != 0;
        smoothed(values.iter().map(|label| u8::MAX * u8::from(is_set(label))).collect(), around.size())
    };
    match channel_count {
        1 => interleaved([&smoothed(values, around.size())], around, region),
        2 => interleaved([&class_bit(1), &class_bit(2)], around, region),
        _ => interleaved([&class_bit(1), &class_bit(2), &values, &values], around, region),
    }
}

/// Writes `value` to those of a region's voxels that are in the mask.
pub fn paint(mask: &Mask, region: Region, voxels: &mut [u8], value: u8) {
    let places =
        Region { start: region.start.map(|index| index / SIDE), end: region.end.map(|index| index.div_ceil(SIDE)) };
    for place in places.voxels().filter(|&place| !mask.block(place).is_empty()) {
        let part = Region {
            start: from_fn(|axis| region.start[axis].max(place[axis] * SIDE)),
            end: from_fn(|axis| region.end[axis].min((place[axis] + 1) * SIDE)),
        };
        let (words, width) = (mask.block(place).rows(), part.size()[0]);
        for (row, slice) in part.rows() {
            let word = words[slice % SIDE * SIDE + row % SIDE];
            let voxels = &mut voxels[region.index_of([part.start[0], row, slice])..][..width];
            match word {
                0 => {}
                u16::MAX => voxels.fill(value),
                _ => {
                    let inside = voxels.iter_mut().zip(part.start[0] % SIDE..).filter(|(_, bit)| word >> bit & 1 == 1);
                    inside.for_each(|(voxel, _)| *voxel = value);
                }
            }
        }
    }
}

/// The binomial filter of five voxels along each axis. Where that would take a voxel across one half, and so erase a
/// thin vessel or close a narrow gap, the result is mirrored back.
fn smoothed(sharp: Vec<u8>, [columns, rows, slices]: [usize; 3]) -> Vec<u8> {
    if sharp.iter().fold(0, |differing, voxel| differing | (voxel ^ sharp[0])) == 0 {
        return sharp;
    }
    let (mut from, mut to) = (sharp.clone(), vec![0; sharp.len()]);
    for (stride, count) in [(1, columns), (columns, rows), (columns * rows, slices)].repeat(RIM) {
        for (from, to) in from.chunks_exact(stride * count).zip(to.chunks_exact_mut(stride * count)) {
            // The outer voxels continue beyond the region.
            let last = stride * (count - 1);
            blur(&mut to[..stride], [from, from, &from[stride.min(last)..]]);
            blur(&mut to[last..], [&from[last.saturating_sub(stride)..], &from[last..], &from[last..]]);
            if count > 2 {
                blur(&mut to[stride..last], [from, &from[stride..], &from[2 * stride..]]);
            }
        }
        (from, to) = (to, from);
    }
    from.iter().zip(sharp).map(|(&soft, sharp)| if sharp > 0 { soft.max(!soft) } else { soft.min(!soft) }).collect()
}

fn blur(to: &mut [u8], [before, here, after]: [&[u8]; 3]) {
    for (((to, &before), &here), &after) in to.iter_mut().zip(before).zip(here).zip(after) {
        *to = ((u16::from(before) + 2 * u16::from(here) + u16::from(after) + 2) / 4) as u8;
    }
}

/// The part `region` of channels that each hold `around`.
fn interleaved<const N: usize>(channels: [&[u8]; N], around: Region, region: Region) -> Vec<u8> {
    let mut texels = vec![0; region.voxel_count() as usize * N];
    let width = region.size()[0];
    for (texels, (row, slice)) in texels.as_chunks_mut::<N>().0.chunks_exact_mut(width).zip(region.rows()) {
        let rows = channels.map(|channel| &channel[around.index_of([region.start[0], row, slice])..][..width]);
        texels.iter_mut().enumerate().for_each(|(column, texel)| *texel = rows.map(|row| row[column]));
    }
    texels
}
