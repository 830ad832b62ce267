//! Adds finishing steps to a surface, each with the settings that most likely suit it.

use derive_new::new;
use glam::DVec3;
use tomolens_analysis::surface::mesh::{Figures, Keep, Printability};
use tomolens_analysis::surface::{Boolean, Label, Step};
use tomolens_core::geometry::ClipPlane;
use tomolens_core::ids::SeriesId;
use tomolens_core::text::counted;
use tomolens_document::workspace::surfaces::{Change, Finishing, Source, Surface, SurfaceId};
use tomolens_document::workspace::{Command, Gesture, Workspace};
use tomolens_work::printing::{Placed, Symmetry};

use crate::Error;
use crate::document::Document;
use crate::features::{Preferences, SurfaceMeshes, Surfaces};
use crate::graphics::Graphics;
use crate::jobs::{Jobs, Messages, Severity};
use crate::library::OpenSeries;
use crate::workers::ComputeWorkers;

/// Once parts are to be joined, those from this volume on stay.
const LEAST_PART_MM3: f64 = 100.0;

#[derive(new)]
pub struct Finisher {
    document: &'static Document,
    graphics: &'static Graphics,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
    surfaces: &'static Surfaces,
    meshes: &'static SurfaceMeshes,
    preferences: &'static Preferences,
}

impl Finisher {
    pub fn add(&self, surface: Surface, step: Step) {
        self.add_as(self.document.gesture(), surface, step);
    }

    fn add_as(&self, gesture: Gesture, mut surface: Surface, step: Step) {
        if surface.finishing.steps.len() >= Finishing::MOST_STEPS {
            return self.messages.report("The step was not added", &Error::TooMany(Finishing::MOST_STEPS));
        }
        let parts = &mut surface.recipe.parts.setting;
        if matches!(step, Step::Struts { .. }) && parts.keep == Keep::Largest(1) {
            (parts.keep, parts.least_mm3) = (Keep::All, parts.least_mm3.max(LEAST_PART_MM3));
        }
        // The other surface would lie in the way of the result.
        let other = step.other().and_then(|id| self.surfaces.get(SurfaceId(id)));
        // A label would be cut or mirrored with the rest, and a stand makes room for one.
        let comes_last = |step: &Step| matches!(step, Step::Label(_) | Step::Thicken { .. });
        let steps = &mut surface.finishing.steps;
        let goes_last = comes_last(&step) || matches!(step, Step::Scale { .. });
        steps.insert(steps.iter().rposition(|it| goes_last || !comes_last(it)).map_or(0, |place| place + 1), step);
        let changed = other.map(|other| Surface { visible: false, ..other }).into_iter();
        let changed = [Surface { visible: true, ..surface }].into_iter().chain(changed);
        self.document.send_as(gesture, Command::All("finishing step", changed.map(Command::from).collect()));
    }

    /// From the series towards the camera of its 3D view.
    pub fn facing(&self, series: SeriesId) -> DVec3 {
        let own = |workspace: &Workspace| {
            workspace.views.iter().filter(|it| it.series == Some(series)).find_map(|it| it.kind.camera())
        };
        self.document.with(own).map_or(DVec3::NEG_Y, |camera| camera.patient_from_view * DVec3::Z)
    }

    /// It waits for its text, and then goes on the side that is in view.
    pub fn label(&self, surface: Surface) {
        let facing = self.facing(surface.series);
        self.add(surface, Step::Label(Label { facing, ..Label::new(String::new()) }));
    }

    /// As the last step, so that it also mends what the others have left thin.
    pub fn thicken(&self, mut surface: Surface) {
        surface.finishing.steps.retain(|step| !matches!(step, Step::Thicken { .. }));
        self.add(surface, Step::Thicken { least_mm: self.preferences.printer().least_wall_mm });
    }

    /// The plane of the slices across this axis of the patient: through the crosshair if that meets the model, and else
    /// through the model's middle.
    pub fn slice_plane(&self, series: &OpenSeries, surface: &Surface, axis: usize) -> ClipPlane {
        let (normal, crosshair) = (series.look.turns.normals().col(axis), series.look.crosshair);
        let middle = self.meshes.report(surface).figures.and_then(|Figures { center_mm, size_mm, .. }| {
            let center = surface.patient_from_mesh().transform_point3(center_mm.as_dvec3());
            (normal.dot(crosshair - center).abs() > 0.45 * normal.abs().dot(size_mm.as_dvec3())).then_some(center)
        });
        ClipPlane { point: middle.unwrap_or(crosshair), normal }
    }

    /// It keeps what lies towards the head, so that the cut face rests on the bed.
    pub fn cut(&self, series: &OpenSeries, surface: Surface) {
        let plane = self.slice_plane(series, &surface, 2);
        self.add(
            surface,
            Step::Cut(ClipPlane { normal: plane.normal * -plane.normal.dot(DVec3::Z).signum(), ..plane }),
        );
    }

    /// About the plane of its own symmetry, as it was before any cut.
    pub fn mirror(&'static self, surface: Surface) {
        let (gesture, id) = (self.document.gesture(), surface.id);
        let whole = Surface { finishing: Finishing { steps: Vec::new(), ..surface.finishing }, ..surface };
        self.jobs.start("Finding the symmetry", "The model was not mirrored", async move |progress| {
            let read = async || self.graphics.read_mesh(&self.meshes.finished(&whole, Some(progress)).await?).await;
            let placed = Placed {
                mesh: self.graphics.on_tested_device(read).await?,
                patient_from_mesh: whole.patient_from_mesh(),
            };
            let plane = self.compute.run(Symmetry(placed), &[], Some(progress)).await?;
            if let Some((now, plane)) = self.surfaces.get(id).zip(plane) {
                let keeps_original = now.finishing.steps.iter().any(|step| matches!(step, Step::Cut(_)));
                self.add_as(gesture, now, Step::Mirror { plane, keeps_original });
            }
            Ok(())
        });
    }

    /// With the newest model from a file, or else the newest other surface.
    pub fn combination(&self, surface: &Surface) -> Option<Step> {
        let is_free = |other: &Surface| other.id != surface.id && !Self::uses(other, surface.id);
        let other = self
            .surfaces
            .of(surface.series)
            .into_iter()
            .filter(is_free)
            .max_by_key(|it| matches!(it.source, Source::File(_)))?;
        Some(Step::Combine { boolean: Boolean::Union, other: other.id.0 })
    }

    fn uses(surface: &Surface, other: SurfaceId) -> bool {
        surface.finishing.steps.iter().any(|step| step.other() == Some(other.0))
    }

    /// Tells of a surface that is combined with it.
    pub fn delete(&self, id: SurfaceId) {
        if let Some(user) =
            self.document.with(|it| Some(it.surfaces.iter().find(|it| Self::uses(it, id))?.name.clone()))
        {
            let text = format!(
                "{user} is combined with the deleted surface, and cannot be made without it. Undo brings it back."
            );
            self.messages.tell(Severity::Notice, text, Vec::new());
        }
        self.document.send(Command::Surfaces(Change::Remove(id)));
    }
}

/// What the check has found, as a sentence; `None` if that is nothing.
pub fn faults_text(check: &Printability, least_wall_mm: f64) -> Option<String> {
    let faults = [
        (!check.is_closed).then(|| "holes in its surface".into()),
        (check.crossings > 0).then(|| "walls that pass through each other".into()),
        (check.loose_parts > 0).then(|| counted(check.loose_parts, "loose part")),
        check.thinnest_mm.map(|_| format!("walls under {least_wall_mm} mm")),
    ];
    faults
        .into_iter()
        .flatten()
        .reduce(|all, fault| format!("{all}, and {fault}"))
        .map(|faults| format!("It has {faults}."))
}
