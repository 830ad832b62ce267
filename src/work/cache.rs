//! What a worker keeps from one work to the next, and the works that put a volume there.

use std::any::Any;
use std::collections::BTreeMap;
use std::rc::Rc;

use serde::{Deserialize, Serialize};
use tomolens_core::volume::{Grid, Info, Slice, Volume};
use tomolens_formats::import::Slot;

use crate::protocol::{WorkKind, kind};
use crate::{Host, Voxels, WithSlices, Work, WorkError};

pub(crate) const KINDS: &[WorkKind] = &[kind::<WithSlices<HoldSlices>>(), kind::<AssembleVolume>()];

/// It is lost when work is cancelled, and after a long rest.
#[derive(Default)]
pub struct WorkerCache {
    /// By the application's keys.
    volumes: BTreeMap<u32, Rc<Volume>>,
    arriving: Vec<(Slot, Slice)>,
    /// The keys that the running work has named.
    selected: Vec<u32>,
    values: Vec<Box<dyn Any>>,
}

impl WorkerCache {
    /// The one at this place among those that the work is on. It is the same `Rc` for as long as it is held.
    pub fn volume(&self, place: usize) -> Result<Rc<Volume>, WorkError> {
        self.selected.get(place).and_then(|key| self.volumes.get(key)).cloned().ok_or(WorkError::VolumeMissing)
    }

    /// The cache's one value of this type.
    pub fn kept<T: Any + Default>(&mut self) -> &mut T {
        if !self.values.iter().any(|kept| kept.is::<T>()) {
            self.values.push(Box::<T>::default());
        }
        self.values.iter_mut().find_map(|kept| kept.downcast_mut()).expect("it was just added")
    }

    /// Work that names volumes frees all others.
    pub(crate) fn select(&mut self, keys: Vec<u32>) {
        if !keys.is_empty() {
            self.volumes.retain(|key, _| keys.contains(key));
        }
        self.selected = keys;
    }
}

/// Some of the slices of a volume that is on its way.
#[derive(Serialize, Deserialize)]
pub struct HoldSlices {
    /// The keys of the volumes that are to stay. The others make room.
    pub kept: Vec<u32>,
}

impl Work for WithSlices<HoldSlices> {
    type Output = ();

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<(), WorkError> {
        cache.volumes.retain(|key, _| self.0.kept.contains(key));
        cache.arriving.extend(self.1);
        Ok(())
    }
}

/// Makes a volume of the slices that have come, and holds it under `key`.
#[derive(Serialize, Deserialize)]
pub struct AssembleVolume {
    pub key: u32,
    pub info: Info,
    pub grid: Grid,
}

impl Work for AssembleVolume {
    type Output = ();

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<(), WorkError> {
        let voxels = Voxels(WithSlices((self.info, self.grid), std::mem::take(&mut cache.arriving)));
        cache.volumes.insert(self.key, Rc::new(voxels.into_volume()?));
        Ok(())
    }
}
