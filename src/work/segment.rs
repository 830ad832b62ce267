//! Work on segments.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use tomolens_analysis::segment::{CouchSearch, Operation, Search};
use tomolens_core::mask::Mask;
use tomolens_core::volume::Grid;

use crate::protocol::{WorkKind, kind};
use crate::{Host, WithSlices, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[
    kind::<Find>(),
    kind::<BeginCouch>(),
    kind::<WithSlices<AddCouchSlices>>(),
    kind::<FindCouch>(),
    kind::<Operate>(),
];

/// In the volume that comes with it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Find {
    pub search: Search,
    pub phase: usize,
}

/// The same worker is then given the slices of one phase, and [`FindCouch`].
#[derive(Serialize, Deserialize)]
pub struct BeginCouch(pub Grid);

#[derive(Serialize, Deserialize)]
pub struct AddCouchSlices;

#[derive(Serialize, Deserialize)]
pub struct FindCouch;

#[derive(Serialize, Deserialize)]
pub struct Operate {
    pub operation: Operation,
    pub mask: Mask,
    pub grid: Grid,
}

impl Work for Find {
    type Output = Vec<Mask>;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Vec<Mask>, WorkError> {
        self.search
            .find_masks(cache.volume(0)?.nearest_phase(self.phase), &mut host.progress())
            .map_err(WorkError::no_result)
    }
}

impl Work for BeginCouch {
    type Output = ();

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<(), WorkError> {
        *cache.kept() = Some(CouchSearch::new(self.0));
        Ok(())
    }
}

impl Work for WithSlices<AddCouchSlices> {
    type Output = ();

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<(), WorkError> {
        let search = cache.kept::<Option<CouchSearch>>().as_mut().ok_or(WorkError::NotBegun)?;
        self.1.into_iter().for_each(|(slot, slice)| search.add(slot.slice, &slice));
        Ok(())
    }
}

impl Work for FindCouch {
    /// A mask's bytes, as a large one takes the page long to read.
    type Output = Option<ByteBuf>;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let search = cache.kept::<Option<CouchSearch>>().take().ok_or(WorkError::NotBegun)?;
        Ok(search.finish(&mut host.progress()).map(|mask| mask.to_bytes().into()))
    }
}

impl Work for Operate {
    type Output = Vec<Mask>;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Vec<Mask>, WorkError> {
        self.operation.apply_to(&self.mask, &self.grid, &mut host.progress()).map_err(WorkError::no_result)
    }
}
