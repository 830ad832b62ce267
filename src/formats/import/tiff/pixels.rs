//! Unpacks a page of a TIFF file: its strips or tiles, their compression and their predictor.

use std::io::Read;

use flate2::bufread::ZlibDecoder;
use openreadout_codecs::packbits_decode;
use weezl::decode::Decoder;
use weezl::{BitOrder, LzwStatus};

use super::directory::Tiff;
use super::page::{Compression, Page, Predictor};
use crate::import::Source;
use crate::import::error::{Error, Result};

/// The little-endian samples of the page whose directory lies at `offset`, pixel by pixel.
pub fn read(source: &dyn Source, offset: u64) -> Result<Vec<u8>> {
    let mut tiff = Tiff::open(source)?;
    let directory = tiff.directory(offset)?;
    let page = Page::read(&mut tiff, &directory)?;
    let (picture, [chunk_columns, chunk_rows]) = (page.picture, page.chunk_size);
    let ([columns, rows], word) = (picture.size, picture.sample.byte_count());
    let chunk_samples = if page.is_planar { 1 } else { picture.sample_count };
    let (pixel_bytes, chunk_pixel_bytes) = (picture.sample_count * word, chunk_samples * word);
    let row_bytes = ((chunk_columns * chunk_samples) as u64 * picture.bits as u64).div_ceil(8);
    let [across, down] = [columns.div_ceil(chunk_columns), rows.div_ceil(chunk_rows)];

    let (mut pixels, mut chunk) = (vec![0; columns * rows * pixel_bytes], Vec::new());
    for (index, bytes) in page.chunks.iter().enumerate() {
        // A sparse file leaves out the chunks that are all zeros.
        if *bytes == (0..0) {
            continue;
        }
        let (left, top, plane) =
            (index % across * chunk_columns, index / across % down * chunk_rows, index / (across * down));
        let chunk_bytes = row_bytes * chunk_rows.min(rows - top) as u64;
        // No codec swells a chunk by this much. A plain one's length is wrong in some files, and not needed.
        let length = match page.compression {
            Compression::None => chunk_bytes,
            _ => bytes.end.saturating_sub(bytes.start).min(2 * chunk_bytes + 1024),
        };
        let mut packed = tiff.file.at(bytes.start, length.min(1 << 30) as usize)?.to_vec();
        if page.has_reversed_bits {
            packed.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        if chunk_bytes > (packed.len() as u64 * page.compression.best_ratio()).min(1 << 30) {
            return Err(Error::Cut);
        }
        chunk.resize(chunk_bytes as usize, 0);
        page.compression.unpack(&packed, &mut chunk)?;
        for (row, stored) in chunk.chunks_exact(row_bytes as usize).enumerate() {
            let samples = samples_of(stored, &page, chunk_samples, tiff.big_endian);
            let start = ((top + row) * columns + left) * pixel_bytes;
            let target = &mut pixels[start..start + chunk_columns.min(columns - left) * pixel_bytes];
            if page.is_planar {
                let pairs = target.chunks_exact_mut(pixel_bytes).zip(samples.chunks_exact(chunk_pixel_bytes));
                pairs.for_each(|(pixel, sample)| pixel[plane * word..][..word].copy_from_slice(sample));
            } else {
                target.copy_from_slice(&samples[..target.len()]);
            }
        }
    }
    Ok(pixels)
}

impl Compression {
    /// The most bytes that one packed byte can give.
    pub fn best_ratio(self) -> u64 {
        match self {
            Self::None => 1,
            Self::PackBits => 64,
            Self::Deflate => 1032,
            Self::Lzw => 2731,
        }
    }

    /// Fills all of `chunk`.
    fn unpack(self, mut packed: &[u8], chunk: &mut [u8]) -> Result<()> {
        match self {
            Self::None => Ok(packed.read_exact(chunk)?),
            Self::Deflate => Ok(ZlibDecoder::new(packed).read_exact(chunk)?),
            Self::PackBits => {
                let unpacked = packbits_decode(packed, chunk.len());
                Ok(unpacked
                    .map_err(|_| Error::damaged("its PackBits data cannot be decoded"))?
                    .as_slice()
                    .read_exact(chunk)?)
            }
            Self::Lzw => lzw(packed, chunk),
        }
    }
}

fn lzw(mut packed: &[u8], mut chunk: &mut [u8]) -> Result<()> {
    // Before TIFF 6.0, codes were written from the low bit. The first one, which clears the table, tells.
    let mut decoder = match packed {
        [0, second, ..] if second & 1 == 1 => Decoder::new(BitOrder::Lsb, 8),
        _ => Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    loop {
        let step = decoder.decode_bytes(packed, chunk);
        (packed, chunk) = (&packed[step.consumed_in..], &mut chunk[step.consumed_out..]);
        match step.status {
            _ if chunk.is_empty() => return Ok(()),
            Ok(LzwStatus::Ok) => {}
            Ok(LzwStatus::Done | LzwStatus::NoProgress) => return Err(Error::Cut),
            Err(_) => return Err(Error::damaged("its LZW data cannot be decoded")),
        }
    }
}

/// One row of a chunk as little-endian words. A sample's neighbour lies `stride` samples before it.
fn samples_of(stored: &[u8], page: &Page, stride: usize, big_endian: bool) -> Vec<u8> {
    let word = page.picture.sample.byte_count();
    if !page.picture.has_whole_words() {
        return widened(stored, page.picture.bits, word);
    }
    let mut row = stored.to_vec();
    if page.predictor == Predictor::FloatingPoint {
        // The row holds all the highest bytes first, and each byte as a difference (Adobe's Technical Note 3).
        accumulate::<1>(&mut row, stride);
        let count = row.len() / word;
        return (0..row.len()).map(|at| row[(word - 1 - at % word) * count + at / word]).collect();
    }
    if big_endian {
        row.chunks_exact_mut(word).for_each(<[u8]>::reverse);
    }
    if page.predictor == Predictor::Horizontal {
        match word {
            1 => accumulate::<1>(&mut row, stride),
            2 => accumulate::<2>(&mut row, stride),
            4 => accumulate::<4>(&mut row, stride),
            _ => accumulate::<8>(&mut row, stride),
        }
    }
    row
}

/// Adds to each word of `BYTES` the one that lies `stride` words before it.
fn accumulate<const BYTES: usize>(row: &mut [u8], stride: usize) {
    let number = |word: [u8; BYTES]| word.iter().rfold(0, |number: u64, &byte| number << 8 | u64::from(byte));
    let words = row.as_chunks_mut::<BYTES>().0;
    for at in stride..words.len() {
        let sum = number(words[at]).wrapping_add(number(words[at - stride]));
        words[at].copy_from_slice(&sum.to_le_bytes()[..BYTES]);
    }
}

/// Samples of up to 15 bits, which are packed from the high bit on, as words of their own.
fn widened(stored: &[u8], bits: usize, word: usize) -> Vec<u8> {
    let (mut words, mut held, mut held_bits) = (Vec::new(), 0_u32, 0);
    for &byte in stored {
        (held, held_bits) = (held << 8 | u32::from(byte), held_bits + 8);
        while held_bits >= bits {
            held_bits -= bits;
            words.extend(&(held >> held_bits & ((1 << bits) - 1)).to_le_bytes()[..word]);
        }
    }
    words
}
