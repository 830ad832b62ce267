//! Voxels by their values, and the values of a mask's voxels.

use tomolens_core::mask::{Bits, Mask, Voxel, WORD};
use tomolens_core::statistics::{Statistics, Summary};
use tomolens_core::volume::{Phase, Pixels, Rescale, Slice};

/// The voxels whose rescaled value lies in `range`, ends included.
pub fn threshold(phase: Phase, range: [f64; 2]) -> Mask {
    let mut bits = Bits::empty(phase.volume.grid().size());
    phase.slices.iter().enumerate().for_each(|(index, slice)| add_in_range(&mut bits, index, slice, range));
    Mask::from(&bits)
}

/// Adds to one slice of `bits` the pixels whose rescaled value lies in `range`.
pub(super) fn add_in_range(bits: &mut Bits, index: usize, slice: &Slice, range: [f64; 2]) {
    let [columns, rows, _] = bits.size();
    let sieve = Sieve { columns, slices: vec![Test::new(slice, range)] };
    for row in 0..rows {
        bits.row_mut(row, index).iter_mut().enumerate().for_each(|(place, word)| *word |= sieve.word(place, row, 0));
    }
}

pub fn value_at(phase: Phase, [column, row, slice]: Voxel) -> f64 {
    phase.slices[slice].value(row * phase.volume.grid().size()[0] + column)
}

/// Of the acquired values, less the padding. `None` for an empty mask.
pub fn statistics(mask: &Mask, phase: Phase) -> Option<Summary> {
    let mut statistics = Some(Statistics::default()).filter(|_| mask.size() == phase.volume.grid().size())?;
    for run in mask.all_runs() {
        let first = run.row * mask.size()[0];
        statistics.add_pixels(phase.slices.get(run.slice)?, first + run.columns.start..first + run.columns.end);
    }
    statistics.summary()
}

/// Tells which voxels lie in a range of rescaled values, a word of [`Bits`] at a time.
pub(super) struct Sieve<'a> {
    columns: usize,
    slices: Vec<Test<'a>>,
}

enum Test<'a> {
    /// Stored values, the first that passes, and how many do.
    Stored(&'a [u16], (u16, i32)),
    Rescaled(&'a Slice, [f64; 2]),
}

impl<'a> Test<'a> {
    fn new(slice: &'a Slice, range: [f64; 2]) -> Self {
        match (slice.pixels(), &slice.calibration().rescale) {
            (Pixels::I16(pixels), rescale @ &Rescale::Linear { slope, .. }) if slope > 0.0 => {
                Self::Stored(bytemuck::cast_slice(pixels), stored_span(rescale, i16::MIN.into(), range))
            }
            (Pixels::U16(pixels), rescale @ &Rescale::Linear { slope, .. }) if slope > 0.0 => {
                Self::Stored(pixels, stored_span(rescale, 0, range))
            }
            _ => Self::Rescaled(slice, range),
        }
    }
}

impl<'a> Sieve<'a> {
    pub fn new(phase: Phase<'a>, range: [f64; 2]) -> Self {
        let slices = phase.slices.iter().map(|slice| Test::new(slice, range)).collect();
        Self { columns: phase.volume.grid().size()[0], slices }
    }

    pub fn word(&self, index: usize, row: usize, slice: usize) -> u64 {
        // Multiplied by this, the lowest bits of eight bytes meet in the highest byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let start = row * self.columns;
        let (pixels, mut flags) = (start + index * WORD..start + self.columns.min((index + 1) * WORD), [0u8; WORD]);
        match self.slices[slice] {
            Test::Stored(_, (_, ..=0)) => {}
            Test::Stored(stored, (first, count)) => {
                let passes = |stored: u16| stored.wrapping_sub(first) <= (count - 1) as u16;
                flags.iter_mut().zip(&stored[pixels]).for_each(|(flag, &stored)| *flag = passes(stored).into());
            }
            Test::Rescaled(slice, [low, high]) => {
                flags
                    .iter_mut()
                    .zip(pixels)
                    .for_each(|(flag, at)| *flag = (low..=high).contains(&slice.value(at)).into());
            }
        }
        let eights = flags.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight).wrapping_mul(GATHER));
        eights.fold(0, |word, eight| word >> 8 | eight & 0xFF << 56)
    }
}

/// The first 16-bit stored value in a range of rescaled ones, and how many there are. Bisection with the rescale
/// itself, unlike its inverse, rounds as a probe does.
fn stored_span(rescale: &Rescale, least: i32, [low, high]: [f64; 2]) -> (u16, i32) {
    let count_while = |holds: &dyn Fn(f64) -> bool| {
        (0..=16).rev().fold(0, |count, bit| {
            let more = count + (1 << bit);
            if more <= 1 << 16 && holds(rescale.apply((least + more - 1).into())) { more } else { count }
        })
    };
    let (below, up_to_high) = (count_while(&|value| value < low), count_while(&|value| value <= high));
    ((least + below) as u16, up_to_high - below)
}
