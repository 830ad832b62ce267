//! The surfaces: what each is made from, and how it looks. Meshes are made again from this whenever they are needed.

mod printing;
mod source;

use glam::DAffine3;
pub use printing::{Finishing, Printing};
use serde::{Deserialize, Serialize};
pub use source::{DeletedSegment, Level, Model, Source};
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_analysis::surface::{Recipe, Step};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::Color;
use tomolens_core::view::MeshStyle;

use super::part::{NewId, NewText, Part, RestoreError, Saved, check_range, follow};
use super::segments::restore_fine_mask;
use super::{Command, Workspace};

pub type Surfaces = Vec<Surface>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SurfaceId(pub u32);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Surface {
    pub id: SurfaceId,
    pub series: SeriesId,
    pub name: String,
    pub color: Color,
    pub opacity: f32,
    pub visible: bool,
    pub source: Source,
    pub recipe: Recipe,
    pub display: Display,
    /// `None` until Ready to print is first switched.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub printing: Option<Printing>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deleted_segment: Option<DeletedSegment>,
    #[serde(default, skip_serializing_if = "Finishing::is_default")]
    pub finishing: Finishing,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Display {
    pub style: MeshStyle,
    pub paint: Paint,
    /// In the slices.
    pub outlined: bool,
    pub shows_axes: bool,
    pub shows_cells: bool,
}

impl Default for Display {
    fn default() -> Self {
        Self { style: MeshStyle::default(), paint: Paint::Color, outlined: true, shows_axes: false, shows_cells: false }
    }
}

/// What a surface is coloured by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Paint {
    Color,
    Curvature,
    /// How far the stages have moved it.
    Deviation,
    DistanceTo(SurfaceId),
}

impl Surface {
    /// Visible, opaque, and with no stage on.
    pub fn new(id: SurfaceId, series: SeriesId, name: String, color: Color, source: Source) -> Self {
        let (recipe, display) = (Recipe::PLAIN, Display::default());
        Self {
            id,
            series,
            name,
            color,
            opacity: 1.0,
            visible: true,
            source,
            recipe,
            display,
            printing: None,
            deleted_segment: None,
            finishing: Finishing::default(),
        }
    }

    /// Finishing steps work in the patient's space, and leave the mesh there.
    pub fn patient_from_mesh(&self) -> DAffine3 {
        if self.finishing.is_in_effect() { DAffine3::IDENTITY } else { self.patient_from_source() }
    }

    /// Only a model can be moved.
    pub fn patient_from_source(&self) -> DAffine3 {
        match &self.source {
            Source::File(model) => model.patient_from_mesh(),
            Source::Level(_) | Source::Segment { .. } => DAffine3::IDENTITY,
        }
    }

    fn attachment_name(&self) -> String {
        format!("surface-{}", self.id.0)
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), RestoreError> {
        saved.grid_of(self.series)?;
        for recipe in self.printing.iter().flat_map(|it| [it.when_off, it.when_on]).chain([self.recipe]) {
            recipe.validate().or_else(|error| check_range(false, error.setting()))?;
        }
        self.deleted_segment.iter_mut().try_for_each(|kept| restore_fine_mask(&mut kept.fine_mask))?;
        check_range(self.finishing.is_sound(), "a surface's finishing")?;
        let are_shares = self.color.with_alpha(self.opacity).iter().all(|share| (0.0..=1.0).contains(share));
        check_range(are_shares, "a surface's colour")?;
        check_range((0.0..=1e3).contains(&self.display.style.normals_mm), "the length of a surface's normals")?;
        let name = self.attachment_name();
        if let Source::File(model) = &mut self.source {
            let mesh = Mesh::from_bytes(saved.attachment_named(&name)?).filter(|mesh| !mesh.triangles.is_empty());
            model.mesh = Shared::new(mesh.ok_or(RestoreError::DamagedAttachment(name))?);
        }
        check_range(self.source.is_sound(), "a surface's level or place")
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Change {
    /// Adds the surface, or replaces the one with its id.
    Set(Box<Surface>),
    Remove(SurfaceId),
}

impl From<Surface> for Command {
    fn from(surface: Surface) -> Self {
        Self::Surfaces(Change::Set(surface.into()))
    }
}

impl Change {
    pub fn label(&self) -> &'static str {
        "surface"
    }

    pub(super) fn apply(self, workspace: &mut Workspace) {
        match self {
            Self::Set(surface) if surface.finishing.is_sound() => workspace.set_surface(*surface),
            // What a file could not hold is not taken.
            Self::Set(_) => {}
            Self::Remove(id) => workspace.remove_surface(id),
        }
    }
}

impl Part for Surfaces {
    fn follow(&mut self, new_id: NewId) {
        self.retain_mut(|surface| follow(&mut surface.series, new_id));
    }

    fn rewrite_texts(&mut self, new_text: NewText) {
        for surface in self {
            surface.name = new_text(&surface.name);
            for step in &mut surface.finishing.steps {
                match step {
                    Step::Label(label) if !label.text.is_empty() => label.text = new_text(&label.text),
                    _ => {}
                }
            }
        }
    }

    fn models(&self) -> Vec<(String, Shared<Mesh>)> {
        let attachment = |surface: &Surface| match &surface.source {
            Source::File(model) => Some((surface.attachment_name(), model.mesh.clone())),
            Source::Level(_) | Source::Segment { .. } => None,
        };
        self.iter().filter_map(attachment).collect()
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        let ids: std::collections::BTreeSet<_> = self.iter().map(|surface| surface.id).collect();
        if ids.len() < self.len() {
            return Err(RestoreError::DuplicateSurface.into());
        }
        Ok(self.iter_mut().try_for_each(|surface| surface.restore(saved))?)
    }
}
