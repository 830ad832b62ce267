//! Finding a path, measuring its lumen, and straightening a volume along it.

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_analysis::path::{
    Centreline, Contrast, Field, Lumen, PathError, Straightening, centreline, dental_arch, straighten,
};
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::view::Curve;
use tomolens_core::volume::Volume;

use crate::measure::Measuring;
use crate::protocol::{WorkKind, kind};
use crate::{Host, Voxels, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] =
    &[kind::<FindPath>(), kind::<FindArch>(), kind::<MeasureLumen>(), kind::<Straighten>()];

#[derive(Serialize, Deserialize)]
pub struct FindPath {
    pub ends: [DVec3; 2],
    pub phase: usize,
    pub segment: Option<Mask>,
}

impl Work for FindPath {
    type Output = Centreline;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Centreline, WorkError> {
        let volume = cache.volume(0)?;
        let field = Field::new(volume.nearest_phase(self.phase), self.segment.as_ref());
        centreline(&field, self.ends, &mut host.progress()).map_err(WorkError::no_result)
    }
}

#[derive(Serialize, Deserialize)]
pub struct FindArch {
    pub phase: usize,
}

impl Work for FindArch {
    type Output = Vec<DVec3>;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Vec<DVec3>, WorkError> {
        dental_arch(cache.volume(0)?.nearest_phase(self.phase), &mut host.progress()).map_err(WorkError::no_result)
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct MeasureLumen {
    pub points: Vec<DVec3>,
    pub phase: usize,
    pub segment: Option<Mask>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct MeasuredLumen {
    pub lumen: Option<Shared<Lumen>>,
    /// In the phase's values, also where the lumen is a segment's.
    pub contrast: Option<Contrast>,
}

impl Measuring for MeasureLumen {
    fn is_quick(&self, _: &Volume) -> bool {
        false
    }

    fn of(&self, volume: &Volume) -> MeasuredLumen {
        let Some(curve) = Curve::through(&self.points) else { return MeasuredLumen::default() };
        let field = |segment| Field::new(volume.nearest_phase(self.phase), segment);
        let lumen = Lumen::along(&field(self.segment.as_ref()), &curve).map(Shared::new);
        let contrast = match self.segment {
            Some(_) => Contrast::along(&field(None), &curve),
            None => lumen.as_ref().map(|lumen| lumen.contrast),
        };
        MeasuredLumen { lumen, contrast }
    }
}

impl Work for MeasureLumen {
    type Output = MeasuredLumen;

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<MeasuredLumen, WorkError> {
        Ok(self.of(&*cache.volume(0)?))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Straighten(pub Vec<DVec3>, pub Straightening);

impl Work for Straighten {
    type Output = Voxels;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Voxels, WorkError> {
        let (source, curve) = (cache.volume(0)?, Curve::through(&self.0).ok_or(PathError::TooShort));
        let volume = curve.and_then(|curve| straighten(&source, &curve, self.1, &mut host.progress()));
        Ok(Voxels::deliver(&volume.map_err(WorkError::no_result)?, host))
    }
}
