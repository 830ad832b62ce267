//! Work that makes synthetic volumes, measures the errors of their surfaces, and prepares lessons in marching cubes.

use serde::{Deserialize, Serialize};
use tomolens_analysis::surface::extract::{Lesson, Settings, Without};
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_analysis::synthetic::{Accuracy, Design, Phantom};
use tomolens_core::geometry::Bounds;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;

use crate::protocol::{WorkKind, kind};
use crate::{Host, Voxels, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[kind::<Design>(), kind::<MeasureAccuracy>(), kind::<Teach>()];

impl Work for Design {
    type Output = Voxels;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Voxels, WorkError> {
        Ok(Voxels::deliver(&self.volume(&mut host.progress()).map_err(WorkError::no_result)?, host))
    }
}

/// A lesson on the one volume that comes with it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Teach {
    pub phase: usize,
    pub settings: Settings,
    pub left_out: Option<Mask>,
    pub cells_across: usize,
    pub body: Bounds,
}

impl Work for Teach {
    type Output = Lesson;

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Lesson, WorkError> {
        let volume = cache.volume(0)?;
        let left_out = self.left_out.unwrap_or_default();
        let field = Without::new(volume.nearest_phase(self.phase), &left_out, &self.settings);
        Lesson::coarse(field, &self.settings, (self.cells_across, self.body), &mut host.progress())
            .map_err(WorkError::no_result)
    }
}

#[derive(Serialize, Deserialize)]
pub struct MeasureAccuracy(#[serde(skip)] pub Shared<Mesh>, pub Phantom);

impl Work for MeasureAccuracy {
    type Output = Option<Accuracy>;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        vec![&mut self.0]
    }

    fn run(self, _: &mut WorkerCache, _: &dyn Host) -> Result<Option<Accuracy>, WorkError> {
        Ok(Accuracy::of(&self.0, self.1))
    }
}
