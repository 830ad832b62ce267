//! Work on segments.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::WithSlices;
use super::work::{Bench, Kind, NOT_BEGUN, Work, kind};
use crate::measure::Summary;
use crate::segment::{Mask, Operation, Progress, Search, TableSearch, statistics};
use crate::volume::Grid;

pub const KINDS: &[Kind] = &[
    kind::<Find>(),
    kind::<BeginTable>(),
    kind::<WithSlices<SiftTable>>(),
    kind::<FindTable>(),
    kind::<Operate>(),
    kind::<Summarize>(),
];

/// In the volume that comes with it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Find {
    pub search: Search,
    pub phase: usize,
}

/// The same worker is then given the slices of one phase, and [`FindTable`].
#[derive(Serialize, Deserialize)]
pub struct BeginTable(pub Grid);

#[derive(Serialize, Deserialize)]
pub struct SiftTable;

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

impl Work for BeginTable {
    type Output = ();

    fn run(self, bench: &mut Bench, _: Progress) -> Result<(), String> {
        *bench.kept() = Some(TableSearch::new(self.0));
        Ok(())
    }
}

impl Work for WithSlices<SiftTable> {
    type Output = ();

    fn run(self, bench: &mut Bench, _: Progress) -> Result<(), String> {
        let search = bench.kept::<Option<TableSearch>>().as_mut().ok_or(NOT_BEGUN)?;
        self.slices().for_each(|(slot, slice)| search.add(slot.slice, &slice));
        Ok(())
    }
}

impl Work for FindTable {
    /// A mask's bytes, as a large one takes the page long to read.
    type Output = Option<ByteBuf>;

    fn run(self, bench: &mut Bench, progress: Progress) -> Result<Self::Output, String> {
        let search = bench.kept::<Option<TableSearch>>().take().ok_or(NOT_BEGUN)?;
        Ok(search.finish(progress).map(|mask| mask.to_bytes().into()))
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
