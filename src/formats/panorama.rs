//! Reads a Radiance picture (`.hdr`) of all directions as the light for a scene (Ward, Real Pixels, 1991).
//!
//! It is read row by row into the panorama's few texels. The crates for it hold the whole picture as floats, which for
//! one of 8,192 pixels across is 400 MB.

use std::f32::consts::PI;
use std::io::{self, BufRead, Read};

use glam::Vec3;
use tomolens_core::view::Panorama;

const MOST_HEADER_BYTES: u64 = 64 << 10;
const WIDEST: usize = 32_767;
/// Files differ by many stops. Each is scaled to this mean radiance, which is about that of our studios.
const MEAN_RADIANCE: f32 = 0.42;

#[derive(Debug, thiserror::Error)]
pub enum PanoramaError {
    #[error("it is no Radiance picture")]
    NotRadiance,
    #[error("its colours are not RGBE; save it as an RGB Radiance picture")]
    NotRgb,
    #[error("its header gives no size that runs from the top left, such as \"-Y 512 +X 1024\"")]
    NoSize,
    #[error("it has {0} x {1} pixels, and a panorama of all directions is twice as wide as it is high")]
    NotAllAround(usize, usize),
    #[error("it is damaged or cut short in row {0}")]
    Damaged(usize),
    #[error("it is all black")]
    Black,
    #[error("it could not be read: {0}")]
    Unreadable(#[from] io::Error),
}

/// By a file's first bytes. An Analyze header has the same extension.
pub fn is_radiance(start: &[u8]) -> bool {
    start.starts_with(b"#?")
}

pub fn read(mut input: impl BufRead) -> Result<Panorama, PanoramaError> {
    let [width, height] = size_in_header(&mut input)?;
    let [columns, rows] = Panorama::SIZE;
    let (mut sums, mut pixels) = (vec![Vec3::ZERO; Panorama::TEXEL_COUNT], vec![[0; 4]; width]);
    for row in 0..height {
        read_row(&mut input, &mut pixels).map_err(|_| PanoramaError::Damaged(row + 1))?;
        // The file's rows are equal in angle, and the panorama's in height.
        let [top, bottom] =
            [row, row + 1].map(|edge| (1.0 - (PI * edge as f32 / height as f32).cos()) / 2.0 * rows as f32);
        for (own_row, sums) in
            sums.chunks_exact_mut(columns).enumerate().take(bottom.ceil() as usize).skip(top as usize)
        {
            let share = bottom.min(own_row as f32 + 1.0) - top.max(own_row as f32);
            for (column, sum) in sums.iter_mut().enumerate() {
                // Seen from inside, a picture runs the other way round. Its middle lies behind the scene.
                let [first, end] =
                    [0, 1].map(|next| ((columns + columns / 2 - 1 - column) % columns + next) * width / columns);
                let covered = &pixels[first..end.max(first + 1)];
                *sum += covered.iter().copied().map(radiance_of).sum::<Vec3>() / covered.len() as f32 * share;
            }
        }
    }
    let mean = sums.iter().map(|sum| sum.element_sum() / 3.0 / sums.len() as f32).sum::<f32>();
    let gain = Some(MEAN_RADIANCE / mean).filter(|gain| gain.is_normal()).ok_or(PanoramaError::Black)?;
    Ok(Panorama::from_fn(|texel| sums[texel] * gain))
}

fn size_in_header(input: &mut impl BufRead) -> Result<[usize; 2], PanoramaError> {
    let mut lines = input.take(MOST_HEADER_BYTES).split(b'\n');
    let mut next = || Ok::<_, PanoramaError>(lines.next().ok_or(PanoramaError::NoSize)??.trim_ascii().to_vec());
    if !next().is_ok_and(|first| is_radiance(&first)) {
        return Err(PanoramaError::NotRadiance);
    }
    while let line @ [_, ..] = &next()?[..] {
        if line.starts_with(b"FORMAT=") && !line.ends_with(b"32-bit_rle_rgbe") {
            return Err(PanoramaError::NotRgb);
        }
    }
    let line = String::from_utf8_lossy(&next()?).into_owned();
    let ["-Y", height, "+X", width] = Vec::from_iter(line.split_whitespace())[..] else {
        return Err(PanoramaError::NoSize);
    };
    let side = |text: &str| text.parse().ok().filter(|side| (1..=WIDEST).contains(side)).ok_or(PanoramaError::NoSize);
    let (width, height): (usize, usize) = (side(width)?, side(height)?);
    if width.abs_diff(2 * height) > height / 10 {
        Err(PanoramaError::NotAllAround(width, height))
    } else {
        Ok([width, height])
    }
}

fn read_row(input: &mut impl Read, pixels: &mut [[u8; 4]]) -> io::Result<()> {
    let first = bytes(input)?;
    if first[..2] != [2, 2] || usize::from(u16::from_be_bytes([first[2], first[3]])) != pixels.len() || pixels.len() < 8
    {
        pixels[0] = first;
        return input.read_exact(pixels[1..].as_flattened_mut());
    }
    // Each channel by itself, in runs.
    for channel in 0..4 {
        let mut left = &mut *pixels;
        while !left.is_empty() {
            let ([code], mut values) = (bytes(input)?, [0; 128]);
            let count = usize::from(if code > 128 { code - 128 } else { code });
            let (run, rest) =
                left.split_at_mut_checked(count).filter(|_| count > 0).ok_or(io::ErrorKind::InvalidData)?;
            if code > 128 {
                values.fill(bytes::<1>(input)?[0])
            } else {
                input.read_exact(&mut values[..count])?
            }
            run.iter_mut().zip(values).for_each(|(pixel, value)| pixel[channel] = value);
            left = rest;
        }
    }
    Ok(())
}

fn bytes<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map(|()| bytes)
}

/// The exponent is cut short where no sum over a picture could overflow.
fn radiance_of([red, green, blue, exponent]: [u8; 4]) -> Vec3 {
    Vec3::from([red, green, blue].map(f32::from)) * f32::from_bits(u32::from(exponent.min(200).saturating_sub(9)) << 23)
}
