//! Work on meshes.

use std::sync::Arc;

use glam::DAffine3;
use serde::{Deserialize, Serialize};
use tomolens_analysis::surface::mesh::{Contact, Deviation, Figures, Mesh};
use tomolens_analysis::surface::{Fidelity, Filling, Material, PipelineCache, Recipe, Shades};
use tomolens_core::shared::Shared;

use crate::protocol::{WorkKind, kind};
use crate::{Host, Lane, WithMesh, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[kind::<Build>(), kind::<Compare>(), kind::<Survey>(), kind::<Shade>()];

/// Takes a material through a recipe. Unless that is a mesh, its volume comes with it.
#[derive(Serialize, Deserialize)]
pub struct Build {
    pub material: Material,
    pub recipe: Recipe,
    /// As for printing. Only then does the result tell its fidelity.
    pub keeps_size: bool,
    pub filling: Option<Filling>,
}

impl Work for Build {
    type Output = WithMesh<Option<Fidelity>>;
    const LANE: Lane = Lane::Meshes;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        Vec::from_iter(self.material.mesh_mut())
    }

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let (Self { material, recipe, keeps_size, filling }, volume) = (self, cache.volume(0).ok());
        let outcome = cache.kept::<PipelineCache>().with(volume.as_ref(), material, |pipeline, input| {
            let mesh = pipeline.keeping_size(keeps_size).filling(filling).run(input, &recipe, &mut host.progress())?;
            Ok(WithMesh(keeps_size.then(|| pipeline.fidelity(input, &recipe)).transpose()?, Shared(mesh)))
        });
        outcome.map_err(WorkError::no_result)
    }
}

/// What the recipe has changed, in all and at each vertex of what [`Build`] gives.
#[derive(Serialize, Deserialize)]
pub struct Compare(pub Build);

impl Work for Compare {
    type Output = (Deviation, Shades);
    const LANE: Lane = Lane::Meshes;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        self.0.meshes()
    }

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let (Self(Build { material, recipe, keeps_size, filling }), volume) = (self, cache.volume(0).ok());
        let cached = cache.kept::<PipelineCache>();
        let outcome = cached.with(volume.as_ref(), material, |pipeline, input| {
            pipeline.keeping_size(keeps_size).filling(filling).deviation(input, &recipe, &mut host.progress())
        });
        outcome.map(|(deviation, distances)| (deviation, Shades::of_distances(distances))).map_err(WorkError::no_result)
    }
}

#[derive(Serialize, Deserialize)]
pub struct Survey {
    #[serde(skip)]
    pub mesh: Shared<Mesh>,
}

impl Work for Survey {
    type Output = Figures;
    const LANE: Lane = Lane::Meshes;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        vec![&mut self.mesh]
    }

    fn run(self, _: &mut WorkerCache, _: &dyn Host) -> Result<Figures, WorkError> {
        Ok(Figures::of(&self.mesh))
    }
}

#[derive(Serialize, Deserialize)]
pub enum Shade {
    Curvature(#[serde(skip)] Shared<Mesh>),
    Distance {
        #[serde(skip)]
        own: Shared<Mesh>,
        #[serde(skip)]
        other: Shared<Mesh>,
        other_from_own: DAffine3,
    },
}

impl Work for Shade {
    type Output = Shades;
    const LANE: Lane = Lane::Meshes;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        match self {
            Self::Curvature(mesh) => vec![mesh],
            Self::Distance { own, other, .. } => vec![own, other],
        }
    }

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Shades, WorkError> {
        Ok(match self {
            Self::Curvature(mesh) => Shades::of_curvatures(mesh.mean_curvatures()),
            Self::Distance { own, other, other_from_own } => {
                let own = Arc::unwrap_or_clone(own.0).moved(other_from_own);
                let (contact, distances) = Contact::between(&own, &other, &mut host.progress());
                Shades { contact: Some(contact), ..Shades::of_distances(distances) }
            }
        })
    }
}
