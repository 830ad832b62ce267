//! Work that finishes a model, and checks it.

use std::sync::Arc;

use glam::DAffine3;
use serde::{Deserialize, Serialize};
use tomolens_analysis::surface::mesh::{Mesh, Printability};
use tomolens_analysis::surface::{Step, finished};
use tomolens_core::geometry::ClipPlane;
use tomolens_core::shared::Shared;

use crate::protocol::{WorkKind, kind};
use crate::{Host, Lane, WithMesh, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[kind::<Finish>(), kind::<Check>(), kind::<Symmetry>()];

#[derive(Serialize, Deserialize)]
pub struct Placed {
    #[serde(skip)]
    pub mesh: Shared<Mesh>,
    pub patient_from_mesh: DAffine3,
}

impl Placed {
    fn in_patient(self) -> Mesh {
        Arc::unwrap_or_clone(self.mesh.0).moved(self.patient_from_mesh)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Finish {
    pub own: Placed,
    pub steps: Vec<Step>,
    /// One for each step that combines.
    pub others: Vec<Placed>,
}

impl Work for Finish {
    type Output = WithMesh<()>;
    const LANE: Lane = Lane::Meshes;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        self.others.iter_mut().chain([&mut self.own]).map(|placed| &mut placed.mesh).collect()
    }

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let others = Vec::from_iter(self.others.into_iter().map(Placed::in_patient));
        let mesh = finished(&self.own.in_patient(), &self.steps, &Vec::from_iter(&others), &mut host.progress());
        Ok(WithMesh((), Shared::new(mesh.map_err(WorkError::no_result)?)))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Check {
    #[serde(skip)]
    pub mesh: Shared<Mesh>,
    pub least_wall_mm: f64,
}

impl Work for Check {
    /// With 1 at each vertex where there is a fault.
    type Output = (Printability, Shared<Vec<f32>>);
    const LANE: Lane = Lane::Meshes;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        vec![&mut self.mesh]
    }

    fn run(self, _: &mut WorkerCache, _: &dyn Host) -> Result<Self::Output, WorkError> {
        let (printability, faults) = Printability::of(&self.mesh, self.least_wall_mm);
        Ok((printability, Shared::new(faults)))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Symmetry(pub Placed);

impl Work for Symmetry {
    type Output = Option<ClipPlane>;
    const LANE: Lane = Lane::Meshes;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        vec![&mut self.0.mesh]
    }

    fn run(self, _: &mut WorkerCache, _: &dyn Host) -> Result<Self::Output, WorkError> {
        Ok(self.0.in_patient().symmetry_plane())
    }
}
