//! Work on whole series: aligning and subtracting them.

use glam::DAffine3;
use serde::{Deserialize, Serialize};
use tomolens_analysis::compare::{difference, register};
use tomolens_document::workspace::Terms;

use crate::protocol::{WorkKind, kind};
use crate::{Host, Voxels, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[kind::<Register>(), kind::<Subtract>()];

/// Of the second volume to the first.
#[derive(Serialize, Deserialize)]
pub struct Register {
    pub phases: [usize; 2],
    pub start: DAffine3,
}

impl Work for Register {
    type Output = DAffine3;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<DAffine3, WorkError> {
        let (fixed, moving) = (cache.volume(0)?, cache.volume(1)?);
        register(
            fixed.nearest_phase(self.phases[0]),
            moving.nearest_phase(self.phases[1]),
            self.start,
            &mut host.progress(),
        )
        .map_err(WorkError::no_result)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Subtract(pub Terms);

impl Work for Subtract {
    type Output = Voxels;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Voxels, WorkError> {
        let (Terms { series, phases, first_from_second }, first, second) = (self.0, cache.volume(0)?, cache.volume(1)?);
        let volume = difference(
            first.nearest_phase(phases[0]),
            second.nearest_phase(phases[1]),
            first_from_second,
            &mut host.progress(),
        );
        let mut volume = volume.map_err(WorkError::no_result)?;
        if series[0] == series[1] {
            let [first_phase, second_phase] = phases.map(|phase| phase + 1);
            volume.info.description =
                format!("Phase {first_phase} − {second_phase} {}", first.info.description).trim().into();
        }
        Ok(Voxels::deliver(&volume, host))
    }
}
