//! Opaque pictures as PNG.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use png::{ColorType, Compression, Encoder};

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
pub fn chunks([width, height]: [u32; 2], rgba: &[u8]) -> Result<impl Iterator<Item = Vec<u8>>, PngError> {
    let (pixels, rest) = rgba.as_chunks::<4>();
    if pixels.len() as u64 != u64::from(width) * u64::from(height) || !rest.is_empty() {
        return Err(PngError::WrongSize { width, height, bytes: rgba.len() });
    }
    let output = Output::default();
    let mut encoder = Encoder::new(output.clone(), width, height);
    encoder.set_color(ColorType::Rgb);
    encoder.set_compression(Compression::Fast);
    let mut stream = Some(encoder.write_header()?.into_stream_writer_with_size(IDAT_BYTES)?);

    let mut runs = pixels.chunks(PIXELS_PER_CHUNK);
    Ok(std::iter::from_fn(move || {
        let written = match runs.next() {
            Some(run) => stream.as_mut()?.write_all(without_alpha(run).as_flattened()),
            None => stream.take()?.finish().map_err(io::Error::from),
        };
        written.expect("the pixels are counted, and memory takes every write");
        Some(output.0.take())
    }))
}

fn without_alpha(pixels: &[[u8; 4]]) -> Vec<[u8; 3]> {
    pixels.iter().map(|&[red, green, blue, _]| [red, green, blue]).collect()
}

/// The encoder owns its writer, so what it has written is taken through a second handle.
#[derive(Clone, Default)]
struct Output(Rc<RefCell<Vec<u8>>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
