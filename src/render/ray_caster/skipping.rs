//! The two block maps for empty-space skipping: clearances (Chebyshev distances) for compositing, and peaks (local
//! maxima) for MIP and MinIP.

use tomolens_core::volume::{ValueRange, spread};

/// What a block may hold. Each has a bit of its own.
#[derive(Debug, Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Matter {
    Clear = 1,
    Faint = 2,
    Dense = 4,
}

/// For each block, how many blocks away the nearest of another kind is: added to 128 for a clear block, taken from 128
/// for a dense one, and from 64 for a faint one.
pub async fn clearances(kinds: &[Matter], size: [usize; 3], pause: impl AsyncFn()) -> Vec<u8> {
    let bits: Vec<_> = kinds.iter().map(|&kind| kind as u8).collect();
    let around = [[1, 0], [0, 1]].into_iter().fold(bits.clone(), |bits, taps| spread(bits, size, taps, |a, b| a | b));
    let is_border: Vec<_> = bits.iter().zip(around).map(|(&own, around)| own != around).collect();
    pause().await;
    let to_border = distances(&is_border, size);
    pause().await;
    let code = |(kind, to_border): (&Matter, u8)| match kind {
        Matter::Clear => 129 + to_border.min(126),
        Matter::Dense => 127 - to_border.min(62),
        Matter::Faint => 63 - to_border.min(62),
    };
    kinds.iter().zip(to_border).map(code).collect()
}

/// An extreme in one byte, which keeps the map in the caches: from 1 to 255, rising with `sign` times the value. The
/// root gives more levels to low values, where most of a PET lies. It rounds up, as a peak that is too high costs
/// samples, and one that is too low would hide a voxel. `level_of` in `fast/maximum.wgsl` is its twin.
pub fn peak_level(value: f32, sign: f32, values: ValueRange) -> u8 {
    let root = ((value - values.min) / values.span().max(f32::MIN_POSITIVE)).sqrt();
    (128.0 + sign * (254.0 * root - 127.0)).ceil() as u8
}

/// For each block's lowest corner, the greatest of the `levels` within 1, 2, 4 and 8 blocks of it.
pub async fn peaks(mut levels: Vec<u8>, size: [usize; 3], pause: impl AsyncFn()) -> Vec<[u8; 4]> {
    let mut peaks = vec![[0; 4]; levels.len()];
    for (channel, taps) in [[1, 0], [1, 1], [2, 2], [4, 4]].into_iter().enumerate() {
        levels = spread(levels, size, taps, u8::max);
        peaks.iter_mut().zip(&levels).for_each(|(peak, &level)| peak[channel] = level);
        pause().await;
    }
    peaks
}

/// The Chebyshev distance from each block to the nearest target block.
fn distances(is_target: &[bool], [width, height, depth]: [usize; 3]) -> Vec<u8> {
    // A margin all round saves the bounds tests.
    let (row, layer) = (width + 2, (width + 2) * (height + 2));
    let starts: Vec<_> = (1..=depth).flat_map(|z| (1..=height).map(move |y| z * layer + y * row + 1)).collect();
    let mut padded = vec![u8::MAX; layer * (depth + 2)];
    for (&start, row) in starts.iter().zip(is_target.chunks(width)) {
        padded[start..].iter_mut().zip(row).for_each(|(far, &is_target)| *far = u8::from(!is_target) * u8::MAX);
    }
    // Rosenfeld and Pfaltz's two sweeps. The margins are symmetric, so the second is the first on the reversed grid.
    let mut nearest = vec![0; width];
    for _ in 0..2 {
        for &start in &starts {
            nearest.fill(u8::MAX);
            for back in [row, layer - row, layer, layer + row] {
                let [left, middle, right] = [1, 0, -1].map(|x| &padded[(start - back).wrapping_sub_signed(x)..]);
                for (nearest, ((&left, &middle), &right)) in nearest.iter_mut().zip(left.iter().zip(middle).zip(right))
                {
                    *nearest = left.min(middle).min(right).min(*nearest);
                }
            }
            let here = &mut padded[start..][..width];
            here.iter_mut().zip(&nearest).for_each(|(far, nearest)| *far = nearest.saturating_add(1).min(*far));
            here.iter_mut().fold(u32::from(u8::MAX), |left, far| {
                let least = (left + 1).min((*far).into());
                *far = least as u8;
                least
            });
        }
        padded.reverse();
    }
    let mut distances = Vec::with_capacity(is_target.len());
    starts.iter().for_each(|&start| distances.extend_from_slice(&padded[start..][..width]));
    distances
}

#[cfg(test)]
mod tests {
    use tomolens_core::mask::Region;
    use tomolens_core::pause::at_once;

    use super::*;

    const SIZE: [usize; 3] = [21, 6, 11];

    fn places() -> Vec<[usize; 3]> {
        Region::whole(SIZE).voxels().collect()
    }

    #[test]
    fn a_clearance_is_the_distance_to_the_nearest_block_of_another_kind() {
        let places = places();
        let kind_at = |place: &[usize; 3]| match *place {
            [0..6, _, 4..11] | [17, 1, 2] => Matter::Dense,
            [0..11, _, 2..11] => Matter::Faint,
            _ => Matter::Clear,
        };
        let kinds: Vec<_> = places.iter().map(kind_at).collect();
        for (index, code) in at_once(clearances(&kinds, SIZE, async || ())).into_iter().enumerate() {
            let others = places.iter().zip(&kinds).filter(|(_, kind)| **kind != kinds[index]);
            let apart = |other: &[usize; 3]| (0..3).map(|axis| other[axis].abs_diff(places[index][axis])).max();
            let nearest = others.filter_map(|(other, _)| apart(other)).min().unwrap() as i32;
            let expected = match kinds[index] {
                Matter::Clear => 128 + nearest,
                Matter::Dense => 128 - nearest,
                Matter::Faint => 64 - nearest,
            };
            assert_eq!(i32::from(code), expected);
        }
    }

    #[test]
    fn a_peak_is_the_greatest_value_around_a_corner() {
        let places = places();
        let values: Vec<_> = (0..places.len()).map(|index| (index * 7919 % 251) as u8).collect();
        for (corner, peak) in places.iter().zip(at_once(peaks(values.clone(), SIZE, async || ()))) {
            let within = |reach: usize| {
                let is_near = |at: &[usize; 3]| {
                    (0..3).all(|axis| (1..=2 * reach).contains(&(corner[axis] + reach).saturating_sub(at[axis])))
                };
                places.iter().zip(&values).filter(|(at, _)| is_near(at)).map(|(_, &value)| value).fold(0, u8::max)
            };
            assert_eq!(peak, [1, 2, 4, 8].map(within), "{corner:?}");
        }
    }
}
