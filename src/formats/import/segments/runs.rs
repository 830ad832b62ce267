//! Gathers the voxels of many segments at once, in little memory.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::{DAffine3, DVec2};
use tomolens_core::mask::{Bits, Mask};
use tomolens_core::volume::Grid;

use super::sheet::{Sheet, Stretch};
use crate::import::decode::decode_while;
use crate::import::error::{Error, Result, within};
use crate::import::{DecodeJob, Slot, Source, limits};

pub struct Runs<'a, K> {
    grid: &'a Grid,
    /// The first column, the one after the last, the row and the slice.
    by_segment: BTreeMap<K, Vec<[u32; 4]>>,
    count: u64,
}

impl<'a, K: Ord + Copy> Runs<'a, K> {
    pub fn new(grid: &'a Grid) -> Self {
        Self { grid, by_segment: BTreeMap::new(), count: 0 }
    }

    pub fn add(&mut self, segment: K, columns: Range<usize>, of: &Stretch) -> Result<()> {
        let run = [columns.start, columns.end, of.row, of.slice].map(|index| index as u32);
        self.by_segment.entry(segment).or_default().push(run);
        self.count += 1;
        within(limits::SEGMENTS, "segments in one file", [self.by_segment.len() as u64])?;
        within(limits::SEGMENT_RUNS, "stretches of voxels in one segmentation", [self.count]).map(drop)
    }

    /// `segment` says which one a value other than zero stands for.
    pub fn add_picture(
        &mut self,
        Picture { values, columns }: Picture,
        patient_from_pixel: DAffine3,
        segment: impl Fn(f32) -> Option<K>,
    ) -> Result<()> {
        let Some(drawn) = drawn_pixels(values, columns) else { return Ok(()) };
        let mut found = Vec::new();
        for stretch in Sheet::of_pixels(patient_from_pixel, drawn).stretches(self.grid) {
            found.clear();
            found.extend(stretch.columns.clone().map(|column| {
                let pixel = (stretch.start + stretch.step * column as f64).max(drawn[0]).min(drawn[1]);
                let value = values[pixel.y as usize * columns + pixel.x as usize];
                if value == 0.0 { None } else { segment(value) }
            }));
            let mut end = stretch.columns.start;
            for run in found.chunk_by(|a, b| a == b) {
                end += run.len();
                run[0].map_or(Ok(()), |segment| self.add(segment, end - run.len()..end, &stretch))?;
            }
        }
        Ok(())
    }

    pub fn segments(&self) -> Vec<K> {
        self.by_segment.keys().copied().collect()
    }

    pub fn take(&mut self, segment: K) -> Mask {
        let Some(runs) = self.by_segment.remove(&segment) else { return Mask::empty(self.grid.size()) };
        let mut bits = Bits::empty(self.grid.size());
        for [start, end, row, slice] in runs.into_iter().map(|run| run.map(|index| index as usize)) {
            bits.fill(start..end, row, slice, true);
        }
        Mask::from(&bits)
    }
}

#[derive(Clone, Copy)]
pub struct Picture<'a> {
    pub values: &'a [f32],
    pub columns: usize,
}

/// Decodes one picture after another, until `take` fails.
pub fn each_picture<E: From<Error>>(
    job: &DecodeJob,
    source: &dyn Source,
    mut take: impl FnMut(Slot, Picture) -> Result<(), E>,
) -> Result<(), E> {
    let (mut values, mut outcome) = (Vec::new(), Ok(()));
    let faults = decode_while(job, source, &mut |slot, slice| {
        if outcome.is_ok() {
            values.resize(slice.pixels().len(), 0.0);
            slice.write_values(&mut values);
            outcome = take(slot, Picture { values: &values, columns: job.view.size[0] });
        }
        outcome.is_ok()
    });
    outcome.and(faults.into_iter().next().map_or(Ok(()), |fault| Err(fault.into())))
}

/// The least and the greatest column and row that are not zero.
fn drawn_pixels(values: &[f32], columns: usize) -> Option<[DVec2; 2]> {
    let of_row = |(row, values): (usize, &[f32])| {
        let is_drawn = |&value: &f32| value != 0.0;
        let ends = [values.iter().position(is_drawn)?, values.iter().rposition(is_drawn)?];
        Some(ends.map(|column| DVec2::new(column as f64, row as f64)))
    };
    values.chunks_exact(columns).enumerate().filter_map(of_row).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}
