//! Turns a job's frames into slices: fetch the bytes, decompress, convert the samples, and cut out the view.

mod color;
mod samples;
mod stream;

use std::cell::Cell;
use std::io::Read;
use std::ops::Range;

use flate2::bufread::DeflateDecoder;
use tomolens_core::volume::{Calibration, Pixels, Slice};

use self::stream::Stream;
use super::error::{Error, Result};
use super::file::{Buffered, Cursor};
use super::layout::{Codec, Color, FrameSource, PixelFormat, Storage, View};
use super::{DecodeJob, Problem, Slot, Source, codec, dicom, tiff};

/// Hands each slice to `deliver` as it is ready, and returns what went wrong with the others.
pub fn decode(job: &DecodeJob, source: &dyn Source, deliver: &mut dyn FnMut(Slot, Slice)) -> Vec<Problem> {
    let errors = decode_while(job, source, &mut |slot, slice| {
        deliver(slot, slice);
        true
    });
    errors.into_iter().map(|error| Problem::new(&job.path, error)).collect()
}

/// Reads no further frame once `deliver` has returned `false`.
pub fn decode_while(job: &DecodeJob, source: &dyn Source, deliver: &mut dyn FnMut(Slot, Slice) -> bool) -> Vec<Error> {
    let (format, is_wanted) = (&job.format, Cell::new(true));
    let stored_frames = job.frames.chunk_by(|(_, a), (_, b)| a.bytes == b.bytes).map(|all| (&all[0].1.bytes, all));
    let mut stored_frames = stored_frames.take_while(|_| is_wanted.get());
    let mut emit = |mut stored: Pixels, slices: &[(Slot, FrameSource)]| {
        for (slot, frame) in slices {
            let pixels = match slices.len() == 1 && stored.len() == job.view.pixel_count() {
                true => std::mem::replace(&mut stored, Pixels::U8(Vec::new())),
                false => cut_out(&stored, job.view, frame.first_pixel)?,
            };
            is_wanted.set(deliver(*slot, Slice::new(pixels, calibration(format, frame))));
        }
        Ok(())
    };
    let mut file = Buffered::new(source);
    let mut errors: Vec<Error> = match format.storage {
        Storage::Plain => stored_frames
            .filter_map(|(bytes, slices)| {
                uncompressed(&mut file, bytes, format).and_then(|stored| emit(stored, slices)).err()
            })
            .collect(),
        Storage::Fragments(codec) => stored_frames
            .filter_map(|(bytes, slices)| {
                compressed(&mut file, bytes, codec, format).and_then(|it| emit(it, slices)).err()
            })
            .collect(),
        Storage::TiffPage => stored_frames
            .filter_map(|(bytes, slices)| tiff_page(source, bytes.start, format).and_then(|it| emit(it, slices)).err())
            .collect(),
        Storage::Stream { start, packing } => {
            let mut stream = Stream::new(source, start, packing, format.sample);
            let outcome = stored_frames.try_for_each(|(bytes, slices)| {
                emit(plain(stream.advance_to(bytes)?, bytes.end - bytes.start, format)?, slices)
            });
            Vec::from_iter(outcome.and_then(|()| Ok(stream.finish()?)).err())
        }
    };
    errors.dedup();
    errors
}

fn plain(reader: &mut dyn Read, byte_count: u64, format: &PixelFormat) -> Result<Pixels> {
    color::apply(samples::read(reader, byte_count as usize, format)?, &format.color, format)
}

fn uncompressed(file: &mut Buffered, bytes: &Range<u64>, format: &PixelFormat) -> Result<Pixels> {
    // Copying a frame this small costs less than a read of its own.
    const SMALL_FRAME_BYTES: u64 = 128 << 10;
    match bytes.end - bytes.start {
        length @ ..SMALL_FRAME_BYTES => plain(&mut file.at(bytes.start, length as usize)?, length, format),
        length => plain(&mut Cursor::new(file.source(), bytes.start), length, format),
    }
}

fn compressed(file: &mut Buffered, items: &Range<u64>, codec: Codec, format: &PixelFormat) -> Result<Pixels> {
    let byte_count = format.bits_per_frame().div_ceil(8);
    // No codec swells a frame by this much, so what lies further on is not part of it.
    let longest = (4 * byte_count + (1 << 20)).min(1 << 30);
    let stream = dicom::join_fragments(file.at(items.start, (items.end - items.start).min(longest) as usize)?)?;
    match codec {
        Codec::Uncompressed if byte_count > stream.len() as u64 => Err(Error::Cut),
        Codec::Uncompressed => plain(&mut stream.as_slice(), byte_count, format),
        Codec::Deflate => plain(&mut DeflateDecoder::new(stream.as_slice()), byte_count, format),
        Codec::Rle => plain(&mut codec::rle::decode(&stream, format)?.as_slice(), byte_count, format),
        Codec::Jpeg => of_raster(codec::decode_jpeg_family(&stream, format)?, format),
        Codec::JpegXl => of_raster(codec::jpeg_xl::decode(stream, format)?, format),
    }
}

fn tiff_page(source: &dyn Source, directory: u64, format: &PixelFormat) -> Result<Pixels> {
    plain(&mut tiff::pixels::read(source, directory)?.as_slice(), format.bits_per_frame() / 8, format)
}

fn of_raster(raster: codec::Raster, format: &PixelFormat) -> Result<Pixels> {
    let color = if format.color == Color::Ybr && !raster.is_ybr { &Color::Rgb } else { &format.color };
    color::apply(samples::of_raster(raster, format.sample)?, color, format)
}

fn calibration(format: &PixelFormat, frame: &FrameSource) -> Calibration {
    let common = format.calibration.clone();
    Calibration {
        rescale: frame.rescale.clone().unwrap_or(common.rescale),
        window: frame.window.or(common.window),
        ..common
    }
}

fn cut_out(stored: &Pixels, view: View, first_pixel: usize) -> Result<Pixels> {
    let pixel_bytes = stored.kind().byte_count();
    let mut pixels = Pixels::zeroed(stored.kind(), view.pixel_count());
    for (row, target) in pixels.as_bytes_mut().chunks_exact_mut(view.size[0] * pixel_bytes).enumerate() {
        let from_start =
            stored.as_bytes().get((first_pixel + row * view.strides[1]) * pixel_bytes..).ok_or(Error::Cut)?;
        let picked = from_start.chunks_exact(pixel_bytes).step_by(view.strides[0]);
        target.chunks_exact_mut(pixel_bytes).zip(picked).for_each(|(target, pixel)| target.copy_from_slice(pixel));
    }
    Ok(pixels)
}
