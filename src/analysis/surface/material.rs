//! What a pipeline starts from, and the pipeline that is kept for as long as that stays the same.

use std::rc::{Rc, Weak};

use serde::{Deserialize, Serialize};
use tomolens_core::geometry::Bounds;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{Phase, Volume};

use super::{Input, Pipeline, SurfaceError};
use crate::segment::SurfaceField;
use crate::surface::extract::{Field, Plugged, Settings, Without};
use crate::surface::mesh::Mesh;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Material {
    Voxels {
        phase: usize,
        settings: Settings,
        left_out: Option<Mask>,
    },
    Mask {
        mask: Mask,
        guiding_phase: Option<usize>,
        crop: Option<Bounds>,
    },
    Mesh(#[serde(skip)] Shared<Mesh>),
    /// Voxels for a surface around air, in which `left_out` counts as air and `plugged` as matter.
    Air {
        phase: usize,
        settings: Settings,
        left_out: Option<Mask>,
        plugged: Mask,
    },
}

impl Material {
    pub fn mesh_mut(&mut self) -> Option<&mut Shared<Mesh>> {
        if let Self::Mesh(mesh) = self { Some(mesh) } else { None }
    }

    /// Whether what was filtered for the one serves the other.
    fn has_field_of(&self, other: &Self) -> bool {
        match (self, other) {
            (
                Self::Voxels { phase, settings, left_out },
                Self::Voxels { phase: at, settings: with, left_out: less },
            ) => {
                // What is left out is mirrored at the level.
                let is_mirrored_alike = settings.level == with.level;
                (phase, left_out) == (at, less) && (left_out.is_none() || is_mirrored_alike)
            }
            (Self::Mask { mask, guiding_phase, .. }, Self::Mask { mask: other, guiding_phase: by, .. }) => {
                (mask, guiding_phase) == (other, by)
            }
            // A mesh comes to a worker as a new copy each time.
            (Self::Mesh(mesh), Self::Mesh(other)) => **mesh == **other,
            (Self::Air { .. }, Self::Air { .. }) => self == other,
            _ => false,
        }
    }
}

/// Keeps the stages of the surface that was last worked on.
#[derive(Default)]
pub struct PipelineCache {
    last: Option<(Weak<Volume>, Material)>,
    pipeline: Pipeline,
}

impl PipelineCache {
    /// A mesh needs no volume.
    pub fn with<T>(
        &mut self,
        volume: Option<&Rc<Volume>>,
        material: Material,
        work: impl FnOnce(&mut Pipeline, Input) -> Result<T, SurfaceError>,
    ) -> Result<T, SurfaceError> {
        let known = volume.map(Rc::downgrade).unwrap_or_default();
        let material = match self.last.take().filter(|(of, last)| of.ptr_eq(&known) && last.has_field_of(&material)) {
            Some((_, same @ Material::Mesh(_))) => same,
            Some(_) => material,
            None => {
                self.pipeline = Pipeline::default();
                material
            }
        };
        let (volume, pipeline) = (volume.ok_or(SurfaceError::NoVolume), &mut self.pipeline);
        match &self.last.insert((known, material)).1 {
            Material::Mesh(mesh) => work(pipeline, Input::Mesh(&mesh.0)),
            Material::Voxels { phase, settings, left_out } => {
                let phase = volume?.nearest_phase(*phase);
                work(pipeline, Input::Field(&|| Some(without(phase, left_out.as_ref(), settings)), *settings))
            }
            Material::Air { phase, settings, left_out, plugged } => {
                let phase = volume?.nearest_phase(*phase);
                let field = || -> Option<Box<dyn Field>> {
                    Some(Box::new(Plugged::new(without(phase, left_out.as_ref(), settings), plugged, settings)))
                };
                work(pipeline, Input::Field(&field, *settings))
            }
            Material::Mask { mask, guiding_phase, crop } => {
                let phase = volume?.nearest_phase(guiding_phase.unwrap_or(0));
                let field = || -> Option<Box<dyn Field>> {
                    Some(Box::new(SurfaceField::new(mask, phase, guiding_phase.is_some())?))
                };
                let settings = Settings { crop: *crop, ..Settings::above(SurfaceField::LEVEL) };
                work(pipeline, Input::Field(&field, settings)).map_err(SurfaceError::of_segment)
            }
        }
    }
}

fn without<'a>(phase: Phase<'a>, left_out: Option<&'a Mask>, settings: &Settings) -> Box<dyn Field + 'a> {
    match left_out {
        Some(mask) => Box::new(Without::new(phase, mask, settings)),
        None => Box::new(phase),
    }
}
