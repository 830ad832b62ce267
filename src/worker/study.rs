//! Work on whole series: aligning and subtracting them.

use glam::DAffine3;
use serde::{Deserialize, Serialize};

use super::work::{Kind, kind};
use super::{Bench, Work};
use crate::compare::{difference, register};
use crate::volume::Volume;
use crate::workspace::Terms;

pub const KINDS: &[Kind] = &[kind::<Register>(), kind::<Subtract>()];

/// Of the second volume to the first.
#[derive(Serialize, Deserialize)]
pub struct Register {
    pub phases: [usize; 2],
    pub start: DAffine3,
}

impl Work for Register {
    type Output = DAffine3;

    fn run(self, bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<DAffine3, String> {
        let (fixed, moving) = (bench.volume(0)?, bench.volume(1)?);
        register(fixed.nearest_phase(self.phases[0]), moving.nearest_phase(self.phases[1]), self.start, progress)
            .map_err(|error| error.to_string())
    }
}

#[derive(Serialize, Deserialize)]
pub struct Subtract(pub Terms);

impl Work for Subtract {
    type Output = Volume;

    fn run(self, bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Volume, String> {
        let (Terms { series, phases, first_from_second }, first, second) = (self.0, bench.volume(0)?, bench.volume(1)?);
        let volume =
            difference(first.nearest_phase(phases[0]), second.nearest_phase(phases[1]), first_from_second, progress);
        let mut volume = volume.map_err(|error| error.to_string())?;
        if series[0] == series[1] {
            let [first_phase, second_phase] = phases.map(|phase| phase + 1);
            volume.info.description =
                format!("Phase {first_phase} − {second_phase} {}", first.info.description).trim().into();
        }
        Ok(volume)
    }
}
