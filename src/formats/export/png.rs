//! Pictures as PNG.

use png::{ColorType, Compression, Encoder, PixelDimensions, Unit};

use super::output::Output;

const PIXELS_PER_CHUNK: usize = 1 << 19;
const IDAT_BYTES: usize = 1 << 16;

#[derive(Debug, thiserror::Error)]
pub enum PngError {
    #[error("{bytes} bytes are not a picture of {width} x {height} pixels")]
    WrongSize { width: u32, height: u32, bytes: usize },
    #[error("the picture could not be encoded: {0}")]
    Encoding(#[from] png::EncodingError),
}

/// The file in pieces, so that the caller can let other work run between them.
/// `rgba` holds the rows from the top, with no padding. Alpha is dropped.
pub fn chunks(size: [u32; 2], rgba: &[u8]) -> Result<impl Iterator<Item = Vec<u8>>, PngError> {
    chunks_with(size, rgba, Options::default())
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub has_alpha: bool,
    /// From which other programs take its size in print.
    pub dots_per_inch: Option<f64>,
}

pub fn chunks_with(
    [width, height]: [u32; 2],
    rgba: &[u8],
    options: Options,
) -> Result<impl Iterator<Item = Vec<u8>>, PngError> {
    let (pixels, rest) = rgba.as_chunks::<4>();
    if pixels.len() as u64 != u64::from(width) * u64::from(height) || !rest.is_empty() {
        return Err(PngError::WrongSize { width, height, bytes: rgba.len() });
    }
    let output = Output::default();
    let mut encoder = Encoder::new(output.clone(), width, height);
    encoder.set_color(if options.has_alpha { ColorType::Rgba } else { ColorType::Rgb });
    encoder.set_compression(Compression::Fast);
    let per_metre = options.dots_per_inch.map(|dots| (dots / 0.0254).round() as u32);
    encoder.set_pixel_dims(per_metre.map(|dots| PixelDimensions { xppu: dots, yppu: dots, unit: Unit::Meter }));
    let stream = encoder.write_header()?.into_stream_writer_with_size(IDAT_BYTES)?;
    let parts: super::Chunks = match options.has_alpha {
        true => Box::new(rgba.chunks(4 * PIXELS_PER_CHUNK).map(<[u8]>::to_vec)),
        false => Box::new(without_alpha(pixels)),
    };
    Ok(output.encoded(stream, parts, |stream| Ok(stream.finish()?)))
}

/// Red, green and blue, a part of the picture at a time.
pub(super) fn without_alpha(pixels: &[[u8; 4]]) -> impl Iterator<Item = Vec<u8>> {
    let opaque = |run: &[[u8; 4]]| run.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect::<Vec<_>>();
    pixels.chunks(PIXELS_PER_CHUNK).map(opaque).map(Vec::into_flattened)
}
