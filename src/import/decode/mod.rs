//! Turns a job's frames into slices: fetch the bytes, decompress, convert the samples, and cut out the view.

mod color;
mod samples;

use std::io::Read;
use std::ops::Range;

use super::error::{Error, Result};
use super::file::Cursor;
use super::layout::{FrameSource, PixelFormat, Storage, View};
use super::{DecodeJob, Problem, Slot, Source};
use crate::volume::{Calibration, Pixels, Slice};

/// Hands each slice to `deliver` as it is ready, and returns what went wrong with the others.
pub fn decode(job: &DecodeJob, source: &dyn Source, deliver: &mut dyn FnMut(Slot, Slice)) -> Vec<Problem> {
    let format = &job.format;
    let mut errors = Vec::new();
    for sharing in job.frames.chunk_by(|(_, a), (_, b)| a.bytes == b.bytes) {
        let Some((_, first)) = sharing.first() else { continue };
        let mut emit = |(slot, frame): &(Slot, FrameSource), pixels| {
            deliver(*slot, Slice::new(pixels, calibration(format, frame)));
        };
        let outcome = stored_frame(source, format, &first.bytes).and_then(|stored| match sharing {
            [only] if stored.len() == job.view.pixel_count() => Ok(emit(only, stored)),
            _ => sharing.iter().try_for_each(|each| Ok(emit(each, cut_out(&stored, job.view, each.1.first_pixel)?))),
        });
        errors.extend(outcome.err());
    }
    errors.dedup();
    errors.into_iter().map(|error| Problem::new(&job.path, error)).collect()
}

fn stored_frame(source: &dyn Source, format: &PixelFormat, bytes: &Range<u64>) -> Result<Pixels> {
    match format.storage {
        Storage::Plain => {
            let mut reader = Cursor::new(source, bytes.start).take(bytes.end - bytes.start);
            color::apply(samples::read(&mut reader, (bytes.end - bytes.start) as usize, format)?, format)
        }
        _ => Err(Error::unsupported("compressed images")),
    }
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
