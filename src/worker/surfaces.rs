//! Work on meshes.

use std::sync::Arc;

use glam::DAffine3;
use serde::{Deserialize, Serialize};

use super::work::{Kind, kind};
use super::{Bench, Lane, Work};
use crate::mesh::{Contact, Deviation, Figures, Mesh};
use crate::shared::Shared;
use crate::surface::{Material, Recipe, Shades, Workbench};

pub const KINDS: &[Kind] = &[kind::<Build>(), kind::<Compare>(), kind::<Survey>(), kind::<Shade>()];

/// Takes a material through a recipe. Unless that is a mesh, its volume comes with it.
#[derive(Serialize, Deserialize)]
pub struct Build(pub Material, pub Recipe);

impl Work for Build {
    type Output = Shared<Mesh>;
    const LANE: Lane = Lane::Meshes;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        Vec::from_iter(self.0.mesh_mut())
    }

    fn run(self, bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Self::Output, String> {
        let (Self(material, recipe), volume) = (self, bench.volume(0).ok());
        let workbench = bench.kept::<Workbench>();
        let mesh = workbench.with(volume.as_ref(), material, |pipeline, input| pipeline.run(input, &recipe, progress));
        mesh.map(Shared).map_err(|error| error.to_string())
    }
}

/// What the recipe has changed, in all and at each vertex of what [`Build`] gives.
#[derive(Serialize, Deserialize)]
pub struct Compare(pub Material, pub Recipe);

impl Work for Compare {
    type Output = (Deviation, Shades);
    const LANE: Lane = Lane::Meshes;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        Vec::from_iter(self.0.mesh_mut())
    }

    fn run(self, bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Self::Output, String> {
        let (Self(material, recipe), volume) = (self, bench.volume(0).ok());
        let workbench = bench.kept::<Workbench>();
        let outcome =
            workbench.with(volume.as_ref(), material, |pipeline, input| pipeline.deviation(input, &recipe, progress));
        outcome
            .map(|(deviation, distances)| (deviation, Shades::of_distances(distances)))
            .map_err(|error| error.to_string())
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

    fn run(self, _: &mut Bench, _: &mut dyn FnMut(f32)) -> Result<Figures, String> {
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

    fn run(self, _: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Shades, String> {
        Ok(match self {
            Self::Curvature(mesh) => Shades::of_curvatures(mesh.mean_curvatures()),
            Self::Distance { own, other, other_from_own } => {
                let own = Arc::unwrap_or_clone(own.0).moved(other_from_own);
                let (contact, distances) = Contact::between(&own, &other, progress);
                Shades { contact: Some(contact), ..Shades::of_distances(distances) }
            }
        })
    }
}
