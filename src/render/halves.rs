//! Values as 16-bit floats, after division by a scale that brings them within ±32,768.

use tomolens_core::volume::{BlockRanges, ValueRange};

/// The greatest half float.
pub const GREATEST: f32 = 65504.0;

/// Multiplying by this moves the exponent to where a half float has it, also for subnormals.
const REBIAS: f32 = f32::from_bits(15 << 23);

/// Rounds to nearest, ties to even. Without the infinities it needs no branch, and is ten times as fast as `half`'s.
fn bits_of(value: f32, value_scale: f32) -> u16 {
    let bits = (value / value_scale * REBIAS).to_bits();
    let magnitude = ((bits & 0x7fff_ffff) + 0xfff + (bits >> 13 & 1)) >> 13;
    (bits >> 16 & 0x8000 | magnitude) as u16
}

fn value_of(bits: u16, value_scale: f32) -> f32 {
    let bits = u32::from(bits);
    f32::from_bits((bits & 0x8000) << 16 | (bits & 0x7fff) << 13) / REBIAS * value_scale
}

/// Never inlined, as an async caller is compiled with the page, for size.
#[inline(never)]
pub fn write(values: &[f32], value_scale: f32, halves: &mut [u16]) {
    halves.iter_mut().zip(values).for_each(|(half, &value)| *half = bits_of(value, value_scale));
}

/// Converts without scaling. Values that are too large become the greatest half float.
#[inline(never)]
pub fn saturating(values: &[f32]) -> Vec<u16> {
    values.iter().map(|value| bits_of(value.clamp(-GREATEST, GREATEST), 1.0)).collect()
}

pub fn rounded(range: ValueRange, value_scale: f32) -> ValueRange {
    let round = |end| value_of(bits_of(end, value_scale), value_scale);
    ValueRange { min: round(range.min), max: round(range.max) }
}

#[inline(never)]
pub fn rounded_blocks(blocks: &BlockRanges, value_scale: f32) -> BlockRanges {
    blocks.with_ranges(|range| rounded(range, value_scale))
}

#[cfg(test)]
mod tests {
    use half::f16;

    use super::*;

    #[test]
    fn the_quick_rounding_is_the_standard_one() {
        let whole = (-32768..=32768).map(|number| number as f32);
        for value in whole.flat_map(|number| [number, number / 7.0, number / 1024.0, number / 16_777_216.0]) {
            let half = f16::from_f32(value);
            assert_eq!(bits_of(value * 8.0, 8.0), half.to_bits(), "{value}");
            assert_eq!(value_of(half.to_bits(), 8.0), half.to_f32() * 8.0, "{value}");
        }
    }
}
