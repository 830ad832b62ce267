//! The statistics of regions that are too large for the page to sum between two frames.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tomolens_analysis::measure::Shape;
use tomolens_core::statistics::Summary;
use tomolens_core::volume::Volume;

use crate::protocol::{WorkKind, kind};
use crate::{Host, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[kind::<Summarize>()];

/// A few milliseconds' work.
const MOST_VOXELS_AT_ONCE: f64 = 1.5e6;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Summarize {
    pub shape: Shape,
    pub phases: Range<usize>,
}

impl Summarize {
    /// Whether the page can do it itself.
    pub fn is_quick(&self, volume: &Volume) -> bool {
        self.shape.voxel_count(volume.grid()) * self.phases.len() as f64 <= MOST_VOXELS_AT_ONCE
    }

    pub fn of(&self, volume: &Volume) -> Vec<Option<Summary>> {
        self.phases.clone().map(|phase| self.shape.figures(volume.nearest_phase(phase)).values).collect()
    }
}

impl Work for Summarize {
    type Output = Vec<Option<Summary>>;

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<Self::Output, WorkError> {
        Ok(self.of(&*cache.volume(0)?))
    }
}
