//! Work on segments.

use std::rc::{Rc, Weak};

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use tomolens_analysis::segment::{
    AnatomyCache, Clicks, CouchSearch, Dissected, Operation, Scan, Search, Structure, dissect, split_at_necks,
};
use tomolens_core::mask::Mask;
use tomolens_core::view::Dissection;
use tomolens_core::volume::{Grid, Volume};

use crate::protocol::{WorkKind, kind};
use crate::{Host, WithSlices, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[
    kind::<Find>(),
    kind::<FindAnatomy>(),
    kind::<Dissect>(),
    kind::<Split>(),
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

/// In the volume that comes with it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct FindAnatomy {
    pub structure: Structure,
    pub clicks: Clicks,
    pub phase: usize,
    pub couch: Option<Mask>,
}

/// In the volume that comes with it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Dissect {
    pub dissection: Dissection,
    pub phase: usize,
    pub couch: Option<Mask>,
}

/// A segment of the volume that comes with it.
#[derive(Serialize, Deserialize)]
pub struct Split {
    pub mask: Mask,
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

/// With the volume, the phase and the table that it is for.
#[derive(Default)]
struct KeptAnatomy(AnatomyCache, Weak<Volume>, (usize, Option<Mask>));

impl Work for FindAnatomy {
    type Output = Vec<Mask>;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Vec<Mask>, WorkError> {
        let (volume, subject) = (cache.volume(0)?, (self.phase, self.couch.clone()));
        let kept = cache.kept::<KeptAnatomy>();
        if !kept.1.ptr_eq(&Rc::downgrade(&volume)) || kept.2 != subject {
            *kept = KeptAnatomy(AnatomyCache::default(), Rc::downgrade(&volume), subject);
        }
        let scan = Scan { phase: volume.nearest_phase(self.phase), couch: self.couch.as_ref() };
        kept.0.find(scan, self.structure, &self.clicks, &mut host.progress()).map_err(WorkError::no_result)
    }
}

impl Work for Dissect {
    type Output = Dissected;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Dissected, WorkError> {
        let volume = cache.volume(0)?;
        let scan = Scan { phase: volume.nearest_phase(self.phase), couch: self.couch.as_ref() };
        dissect(scan, self.dissection, &mut host.progress()).map_err(WorkError::no_result)
    }
}

impl Work for Split {
    type Output = Vec<Mask>;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Vec<Mask>, WorkError> {
        split_at_necks(&self.mask, cache.volume(0)?.nearest_phase(self.phase), &mut host.progress())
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
