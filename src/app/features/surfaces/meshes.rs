//! What has been made of each surface so far, and what the panel is told of it.

use std::collections::BTreeMap;

use derive_new::new;
use glam::DAffine3;
use tomolens_analysis::surface::mesh::{Contact, Deviation, Figures, Printability};
use tomolens_analysis::surface::{Fidelity, Shades};
use tomolens_core::shared::Shared;
use tomolens_core::transfer::ColorMap;
use tomolens_document::workspace::surfaces::{Paint, Surface, SurfaceId};
use tomolens_render::GpuMesh;

use super::blueprint::{Blueprint, Finish};
use crate::document::Document;
use crate::features::{Blueprints, Couches, Extraction, Preferences, Surfaces};
use crate::graphics::{Frames, Graphics};
use crate::jobs::{Jobs, Progress};
use crate::library::Library;
use crate::platform::Clock;
use crate::reactive::*;
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

#[derive(Clone)]
pub(super) struct Made {
    pub blueprint: Blueprint,
    pub mesh: Option<Shared<GpuMesh>>,
    /// How the mesh itself was finished, which in a draft may be an earlier blueprint's way.
    pub finish: Option<Finish>,
    /// The mesh only stands in for the blueprint's.
    pub is_draft: bool,
    /// Nothing more is done for this blueprint.
    pub halt: Option<Halt>,
    pub fidelity: Option<Fidelity>,
    pub figures: Option<Figures>,
    pub deviation: Option<(Deviation, Shades)>,
    pub shades: Option<(Basis, Shades)>,
    /// The least wall that it was checked for, and where the faults are.
    pub check: Option<(f64, Printability, Shared<Vec<f32>>)>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Halt {
    Cancelled,
    Failed(Error),
}

/// What the shades of a mesh depend on, besides that mesh.
#[derive(Clone, PartialEq)]
pub(super) enum Basis {
    Curvature,
    Distance { other: Shared<GpuMesh>, other_from_own: DAffine3 },
}

/// Of a surface as it is now set; what is not known yet is `None`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SurfaceReport {
    pub triangles: Option<u64>,
    pub halt: Option<Halt>,
    /// Why it should not be printed as it is.
    pub warning: Option<String>,
    pub figures: Option<Figures>,
    pub deviation: Option<Deviation>,
    pub legend: Option<Legend>,
    /// With the surface by whose distance it is coloured.
    pub contact: Option<Contact>,
    /// Of one that is for print.
    pub printability: Option<Printability>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Legend {
    pub map: ColorMap,
    pub range: [f32; 2],
}

impl Legend {
    pub(super) fn of(paint: Paint, shades: &Shades) -> Self {
        match paint {
            Paint::Curvature => Self { map: ColorMap::CoolWarm, range: [-shades.reach, shades.reach] },
            _ => Self { map: ColorMap::Viridis, range: [0.0, shades.reach] },
        }
    }
}

impl Made {
    pub fn new(blueprint: Blueprint, outcome: Result<Shared<GpuMesh>>) -> Self {
        let (mesh, halt) = (outcome.clone().ok(), outcome.err().map(Halt::Failed));
        Self { is_draft: false, ..Self::draft(blueprint, mesh, halt) }
    }

    pub fn draft(blueprint: Blueprint, mesh: Option<Shared<GpuMesh>>, halt: Option<Halt>) -> Self {
        Self {
            finish: blueprint.finish.clone(),
            blueprint,
            mesh,
            is_draft: true,
            halt,
            fidelity: None,
            figures: None,
            deviation: None,
            shades: None,
            check: None,
        }
    }

    /// Its mesh stays on screen for a blueprint that gets none.
    pub fn standing_in(self, blueprint: Blueprint, halt: Halt) -> Self {
        Self { finish: self.finish, ..Self::draft(blueprint, self.mesh, Some(halt)) }
    }

    pub fn finished_mesh(&self) -> Option<&Shared<GpuMesh>> {
        self.mesh.as_ref().filter(|_| !self.is_draft)
    }
}

#[derive(new)]
pub struct SurfaceMeshes {
    pub(super) clock: &'static dyn Clock,
    pub(super) document: &'static Document,
    pub(super) library: &'static Library,
    pub(super) graphics: &'static Graphics,
    pub(super) frames: &'static Frames,
    pub(super) compute: &'static ComputeWorkers,
    pub(super) jobs: &'static Jobs,
    couches: &'static Couches,
    pub(super) surfaces: &'static Surfaces,
    pub(super) blueprints: &'static Blueprints,
    pub(super) extraction: &'static Extraction,
    pub(super) preferences: &'static Preferences,
    #[new(default)]
    pub(super) made: Local<RefCell<BTreeMap<SurfaceId, Made>>>,
    #[new(default)]
    pub(super) made_changed: Trigger,
    /// Whether a step runs on the GPU, and whether one runs in the worker.
    #[new(default)]
    pub(super) is_extracting: Local<Cell<bool>>,
    #[new(default)]
    pub(super) is_working: Local<Cell<bool>>,
}

impl SurfaceMeshes {
    pub(super) fn made(&self, id: SurfaceId) -> Option<Made> {
        self.made_changed.track();
        self.made.borrow().get(&id).cloned()
    }

    pub(super) fn keep(&self, id: SurfaceId, made: Made) {
        self.made.borrow_mut().insert(id, made);
        self.made_changed.notify();
    }

    /// Unless the surface has changed since.
    pub(super) fn made_as_set(&self, surface: &Surface) -> Option<Made> {
        let (made, blueprint) = (self.made(surface.id)?, self.blueprints.of(surface)?);
        (made.blueprint == blueprint).then_some(made)
    }

    /// `None` if its paint needs none, or the surface that it is compared with is not ready.
    pub(super) fn basis(&self, surface: &Surface) -> Option<Basis> {
        match surface.display.paint {
            Paint::Color | Paint::Deviation => None,
            Paint::Curvature => Some(Basis::Curvature),
            Paint::DistanceTo(id) => {
                let other = self.surfaces.get(id)?;
                let other_from_own = other.patient_from_mesh().inverse() * surface.patient_from_mesh();
                Some(Basis::Distance { other: self.made_as_set(&other)?.finished_mesh()?.clone(), other_from_own })
            }
        }
    }

    pub(super) fn shades(&self, surface: &Surface, made: &Made) -> Option<Shades> {
        match surface.display.paint {
            Paint::Deviation => made.deviation.clone().map(|(_, shades)| shades),
            _ => made.shades.clone().filter(|(basis, _)| Some(basis) == self.basis(surface).as_ref()).map(|it| it.1),
        }
    }

    /// For the printer as it is now set.
    pub(super) fn check(&self, surface: &Surface, made: &Made) -> Option<(Printability, Shared<Vec<f32>>)> {
        let (least_wall_mm, printability, faults) =
            made.check.clone().filter(|_| self.surfaces.is_for_print(surface))?;
        (least_wall_mm == self.preferences.printer().least_wall_mm).then_some((printability, faults))
    }

    pub fn report(&self, surface: &Surface) -> SurfaceReport {
        let Some(made) = self.made_as_set(surface) else { return SurfaceReport::default() };
        let (paint, shades) = (surface.display.paint, self.shades(surface, &made));
        SurfaceReport {
            printability: self.check(surface, &made).map(|(printability, _)| printability),
            triangles: made.finished_mesh().map(|mesh| mesh.triangle_count()),
            halt: made.halt,
            warning: made.fidelity.and_then(Fidelity::warning),
            figures: made.figures,
            deviation: made.deviation.map(|(deviation, _)| deviation),
            legend: shades.as_ref().map(|shades| Legend::of(paint, shades)),
            contact: shades.and_then(|shades| shades.contact),
        }
    }

    /// Takes up what was cancelled.
    pub fn resume(&self, id: SurfaceId) {
        self.made(id).into_iter().for_each(|made| self.keep(id, Made { halt: None, ..made }));
        self.frames.redraw();
    }

    /// The surface's mesh as it is now set, if that has been made.
    pub(crate) fn ready(&self, surface: &Surface) -> Option<Shared<GpuMesh>> {
        self.made_as_set(surface)?.finished_mesh().cloned()
    }

    /// The surface's mesh, made now unless it is on the GPU already.
    pub(crate) async fn finished(&self, surface: &Surface, progress: Option<&Progress>) -> Result<Shared<GpuMesh>> {
        if surface.source.level().is_some_and(|level| level.is_trimmed) {
            self.couches.found(surface.series).await;
        }
        if let Some(mesh) = self.made_as_set(surface).as_ref().and_then(Made::finished_mesh) {
            return Ok(mesh.clone());
        }
        let blueprint = self.blueprints.of(surface).ok_or(Error::SeriesClosed)?;
        self.drop_hidden_meshes();
        let built = self.extraction.build(&blueprint, progress).await;
        let (fidelity, outcome) = (built.as_ref().ok().and_then(|built| built.1), built.map(|(mesh, _)| mesh));
        let now = self.surfaces.get(surface.id);
        if self.blueprints.of(now.as_ref().unwrap_or(surface)).as_ref() == Some(&blueprint) {
            // After a finishing step that is refused, the model stays in view as it was.
            let made = match (&outcome, self.made(surface.id).filter(|_| blueprint.finish.is_some())) {
                (Err(error), Some(earlier)) => earlier.standing_in(blueprint, Halt::Failed(error.clone())),
                _ => Made { fidelity, ..Made::new(blueprint, outcome.clone()) },
            };
            self.keep(surface.id, made);
            self.frames.redraw();
        }
        outcome
    }

    /// Those that are quickly made again make room.
    pub(super) fn drop_hidden_meshes(&self) {
        let wanted = self.wanted_surfaces();
        let stays =
            |id: &SurfaceId, made: &mut Made| !made.blueprint.is_quick() || wanted.iter().any(|it| it.id == *id);
        self.made.borrow_mut().retain(stays);
    }
}
