//! What has been made of each surface so far, and what the panel is told of it.

use glam::DAffine3;
use leptos::prelude::*;

use super::State;
use super::blueprint::Blueprint;
use super::extraction::Outcome;
use crate::gpu::{GpuMesh, Shared};
use crate::mesh::{Contact, Deviation, Figures};
use crate::surface::Shades;
use crate::transfer::ColorMap;
use crate::web::{Progress, Session};
use crate::workspace::surfaces::{Paint, Surface, SurfaceId};

#[derive(Clone)]
pub struct Made {
    pub blueprint: Blueprint,
    pub mesh: Option<Shared<GpuMesh>>,
    /// The mesh only stands in for the blueprint's.
    pub is_draft: bool,
    /// Nothing more is done for this blueprint.
    pub halt: Option<Halt>,
    pub figures: Option<Figures>,
    pub deviation: Option<(Deviation, Shades)>,
    pub shades: Option<(Basis, Shades)>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Halt {
    Cancelled,
    Failed(String),
}

/// What the shades of a mesh depend on, besides that mesh.
#[derive(Clone, PartialEq)]
pub enum Basis {
    Curvature,
    Distance { other: Shared<GpuMesh>, other_from_own: DAffine3 },
}

/// Of a surface as it is now set; what is not known yet is `None`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Report {
    pub triangles: Option<u64>,
    pub halt: Option<Halt>,
    pub figures: Option<Figures>,
    pub deviation: Option<Deviation>,
    pub legend: Option<Legend>,
    /// With the surface by whose distance it is coloured.
    pub contact: Option<Contact>,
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
    pub fn new(blueprint: Blueprint, outcome: Outcome) -> Self {
        let (mesh, halt) = (outcome.clone().ok(), outcome.err().map(Halt::Failed));
        Self { blueprint, mesh, is_draft: false, halt, figures: None, deviation: None, shades: None }
    }

    pub fn draft(blueprint: Blueprint, mesh: Option<Shared<GpuMesh>>, halt: Option<Halt>) -> Self {
        Self { blueprint, mesh, is_draft: true, halt, figures: None, deviation: None, shades: None }
    }

    pub fn finished_mesh(&self) -> Option<&Shared<GpuMesh>> {
        self.mesh.as_ref().filter(|_| !self.is_draft)
    }
}

impl State {
    pub(super) fn made(&self, id: SurfaceId) -> Option<Made> {
        self.made_changed.track();
        self.made.borrow().get(&id).cloned()
    }

    pub(super) fn keep(&self, id: SurfaceId, made: Made) {
        self.made.borrow_mut().insert(id, made);
        self.made_changed.notify();
    }
}

impl Session {
    /// Unless the surface has changed since.
    pub(super) fn made_as_set(self, surface: &Surface) -> Option<Made> {
        let (made, blueprint) = (self.surfaces.read_value().made(surface.id)?, self.blueprint(surface)?);
        (made.blueprint == blueprint).then_some(made)
    }

    /// `None` if its paint needs none, or the surface that it is compared with is not ready.
    pub(super) fn basis(self, surface: &Surface) -> Option<Basis> {
        match surface.display.paint {
            Paint::Color | Paint::Deviation => None,
            Paint::Curvature => Some(Basis::Curvature),
            Paint::DistanceTo(id) => {
                let other = self.with(|workspace| workspace.surface(id).cloned())?;
                let other_from_own = other.patient_from_mesh().inverse() * surface.patient_from_mesh();
                Some(Basis::Distance { other: self.made_as_set(&other)?.finished_mesh()?.clone(), other_from_own })
            }
        }
    }

    pub(super) fn shades(self, surface: &Surface, made: &Made) -> Option<Shades> {
        match surface.display.paint {
            Paint::Deviation => made.deviation.clone().map(|(_, shades)| shades),
            _ => made.shades.clone().filter(|(basis, _)| Some(basis) == self.basis(surface).as_ref()).map(|it| it.1),
        }
    }

    pub fn surface_report(self, surface: &Surface) -> Report {
        let Some(made) = self.made_as_set(surface) else { return Report::default() };
        let (paint, shades) = (surface.display.paint, self.shades(surface, &made));
        Report {
            triangles: made.finished_mesh().map(|mesh| mesh.triangle_count()),
            halt: made.halt,
            figures: made.figures,
            deviation: made.deviation.map(|(deviation, _)| deviation),
            legend: shades.as_ref().map(|shades| Legend::of(paint, shades)),
            contact: shades.and_then(|shades| shades.contact),
        }
    }

    /// Takes up what was cancelled.
    pub fn resume_surface(self, id: SurfaceId) {
        let state = self.surfaces.get_value();
        state.made(id).into_iter().for_each(|made| state.keep(id, Made { halt: None, ..made }));
        self.redraw();
    }

    /// The surface's mesh as it is now set, if that has been made.
    pub(in crate::web) fn ready_mesh(self, surface: &Surface) -> Option<Shared<GpuMesh>> {
        self.made_as_set(surface)?.finished_mesh().cloned()
    }

    /// The surface's mesh, made now unless it is on the GPU already.
    pub(in crate::web) async fn finished_mesh(self, surface: &Surface, progress: Option<&Progress>) -> Outcome {
        if surface.source.level().is_some_and(|level| level.is_trimmed) {
            self.found_table(surface.series).await;
        }
        if let Some(mesh) = self.made_as_set(surface).as_ref().and_then(Made::finished_mesh) {
            return Ok(mesh.clone());
        }
        let blueprint = self.blueprint(surface).ok_or("its series is closed")?;
        self.drop_hidden_meshes();
        let outcome = self.build_mesh(&blueprint, progress).await;
        let now = self.with(|workspace| workspace.surface(surface.id).cloned());
        if self.blueprint(now.as_ref().unwrap_or(surface)).as_ref() == Some(&blueprint) {
            self.surfaces.read_value().keep(surface.id, Made::new(blueprint, outcome.clone()));
            self.redraw();
        }
        outcome
    }

    /// Those that are quickly made again make room.
    pub(super) fn drop_hidden_meshes(self) {
        let wanted = self.wanted_surfaces();
        let stays =
            |id: &SurfaceId, made: &mut Made| !made.blueprint.is_quick() || wanted.iter().any(|it| it.id == *id);
        self.surfaces.read_value().made.borrow_mut().retain(stays);
    }
}
