//! From samples to pixels: palettes, planes and colour spaces (PS3.3 C.7.6.3.1.2).

use tomolens_core::volume::Pixels;

use crate::import::error::{Error, Result};
use crate::import::layout::{Color, PixelFormat};

pub fn apply(samples: Pixels, color: &Color, format: &PixelFormat) -> Result<Pixels> {
    if samples.len() < format.sample_count() {
        return Err(Error::Cut);
    }
    let count = format.pixel_count();
    let colors: Vec<[u8; 3]> = match color {
        Color::Grey => return Ok(samples),
        Color::Palette { first, colors } => {
            let entry = |index| (samples.stored(index) - f64::from(*first)).max(0.0) as usize;
            (0..samples.len())
                .map(|index| colors.get(entry(index)).or(colors.last()).copied().unwrap_or_default())
                .collect()
        }
        Color::Rgb => triples(&to_bytes(samples, format), count, format.planar),
        Color::Rgba => to_bytes(samples, format).as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect(),
        Color::Ybr => triples(&to_bytes(samples, format), count, format.planar).into_iter().map(rgb_from_ybr).collect(),
        Color::Ybr422 => {
            let bytes = to_bytes(samples, format);
            let pairs = bytes.as_chunks().0.iter();
            pairs.flat_map(|&[left, right, cb, cr]| [[left, cb, cr], [right, cb, cr]]).map(rgb_from_ybr).collect()
        }
    };
    if colors.len() < count { Err(Error::Cut) } else { Ok(Pixels::Rgb8(colors)) }
}

/// Scales deeper samples down to 8 bits.
fn to_bytes(samples: Pixels, format: &PixelFormat) -> Vec<u8> {
    let scale = 255.0 / (2_f64.powi(format.used_bits.len() as i32) - 1.0);
    match samples {
        Pixels::U8(bytes) if format.used_bits.len() == 8 => bytes,
        _ => (0..samples.len()).map(|index| (samples.stored(index) * scale).round() as u8).collect(),
    }
}

fn triples(bytes: &[u8], count: usize, planar: bool) -> Vec<[u8; 3]> {
    if !planar {
        return bytes.as_chunks().0.iter().take(count).copied().collect();
    }
    let plane = |index: usize| bytes.iter().skip(index * count).take(count);
    plane(0).zip(plane(1)).zip(plane(2)).map(|((&first, &second), &third)| [first, second, third]).collect()
}

fn rgb_from_ybr([luma, cb, cr]: [u8; 3]) -> [u8; 3] {
    let (luma, cb, cr) = (f32::from(luma), f32::from(cb) - 128.0, f32::from(cr) - 128.0);
    [luma + 1.402 * cr, luma - 0.344_136 * cb - 0.714_136 * cr, luma + 1.772 * cb].map(|value| (value + 0.5) as u8)
}
