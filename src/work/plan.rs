//! Cutting an organ in two.

use serde::{Deserialize, Serialize};
use tomolens_analysis::plan::{Cut, Parts, resect};
use tomolens_core::mask::Mask;
use tomolens_core::volume::Grid;

use crate::protocol::{WorkKind, kind};
use crate::{Host, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[kind::<Resect>()];

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Resect {
    pub cut: Cut,
    pub organ: Mask,
    pub grid: Grid,
    pub watched: Option<(Mask, Grid)>,
}

impl Work for Resect {
    type Output = Parts;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Parts, WorkError> {
        let watched = self.watched.as_ref().map(|(mask, grid)| (mask, grid));
        Ok(resect(&self.cut, (&self.organ, &self.grid), watched, &mut host.progress()))
    }
}
