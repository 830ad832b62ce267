//! Work on segments.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::work::{Bench, Kind, Lane, Work, kind};
use crate::import::Slot;
use crate::measure::Summary;
use crate::segment::table_input;
use crate::segment::{Mask, Operation, Progress, Search, statistics, table};
use crate::volume::{Grid, Slice};

pub const KINDS: &[Kind] = &[kind::<Find>(), kind::<FindTable>(), kind::<Operate>(), kind::<Summarize>()];

/// In the volume that comes with it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Find {
    pub search: Search,
    pub phase: usize,
}

/// In the first phase of the CT that comes with it.
#[derive(Serialize, Deserialize)]
pub struct FindTable;

#[derive(Serialize, Deserialize)]
pub struct Operate {
    pub operation: Operation,
    pub mask: Mask,
    pub grid: Grid,
}

/// The values under a mask, in the volume that comes with it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Summarize {
    pub mask: Mask,
    pub phase: usize,
}

impl Work for Find {
    type Output = Vec<Mask>;

    fn run(self, bench: &mut Bench, progress: Progress) -> Result<Vec<Mask>, String> {
        self.search.run(bench.volume(0)?.nearest_phase(self.phase), progress)
    }
}

impl Work for FindTable {
    type Output = Option<Mask>;
    const LANE: Lane = Lane::Background;

    fn needed_of(slot: Slot, slice: &Slice) -> Option<Cow<'_, Slice>> {
        (slot.phase == 0).then(|| Cow::Owned(table_input(slice)))
    }

    fn run(self, bench: &mut Bench, progress: Progress) -> Result<Option<Mask>, String> {
        Ok(table(bench.volume(0)?.nearest_phase(0), progress))
    }
}

impl Work for Operate {
    type Output = Vec<Mask>;

    fn run(self, _: &mut Bench, progress: Progress) -> Result<Vec<Mask>, String> {
        self.operation.apply(&self.mask, &self.grid, progress)
    }
}

impl Work for Summarize {
    type Output = Option<Summary>;

    fn run(self, bench: &mut Bench, _: Progress) -> Result<Option<Summary>, String> {
        Ok(statistics(&self.mask, bench.volume(0)?.nearest_phase(self.phase)))
    }
}
