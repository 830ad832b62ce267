//! The surfaces: what each is made from, and how it looks. Meshes are made again from this whenever they are needed.

mod source;

use glam::DAffine3;
use serde::{Deserialize, Serialize};
pub use source::{Level, Model, Source};
use tomolens_analysis::surface::Recipe;
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::Color;
use tomolens_core::view::MeshStyle;

use super::part::{NewId, NewText, Part, Saved, follow, require};
use super::segments::SegmentId;
use super::{Command, Edit, Workspace};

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
        Self { id, series, name, color, opacity: 1.0, visible: true, source, recipe, display }
    }

    /// Only a model can be moved.
    pub fn patient_from_mesh(&self) -> DAffine3 {
        match &self.source {
            Source::File(model) => model.patient_from_mesh(),
            Source::Level(_) | Source::Segment { .. } => DAffine3::IDENTITY,
        }
    }

    fn attachment_name(&self) -> String {
        format!("surface-{}", self.id.0)
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        saved.grid(self.series)?;
        self.recipe.check().or_else(|setting| require(false, setting))?;
        let are_shares = self.color.with_alpha(self.opacity).iter().all(|share| (0.0..=1.0).contains(share));
        require(are_shares, "a surface's colour")?;
        require((0.0..=1e3).contains(&self.display.style.normals_mm), "the length of a surface's normals")?;
        let name = self.attachment_name();
        if let Source::File(model) = &mut self.source {
            let mesh = Mesh::from_bytes(saved.attachment(&name)?).filter(|mesh| !mesh.triangles.is_empty());
            model.mesh = Shared::new(mesh.ok_or_else(|| format!("its part \"{name}\" is damaged"))?);
        }
        require(self.source.is_sound(), "a surface's level or place")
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
            Self::Set(surface) => workspace.set_surface(*surface),
            Self::Remove(id) => workspace.remove_surface(id),
        }
    }
}

impl Workspace {
    pub fn surface(&self, id: SurfaceId) -> Option<&Surface> {
        self.surfaces.iter().find(|surface| surface.id == id)
    }

    pub fn surfaces_of(&self, series: SeriesId) -> impl DoubleEndedIterator<Item = &Surface> {
        self.surfaces.iter().filter(move |surface| surface.series == series)
    }

    pub fn surface_of_segment(&self, id: SegmentId) -> Option<&Surface> {
        self.surfaces.iter().find(|surface| matches!(surface.source, Source::Segment { segment, .. } if segment == id))
    }

    pub fn drop_surfaces_of(&mut self, segment: SegmentId) {
        while let Some(surface) = self.surface_of_segment(segment) {
            self.remove_surface(surface.id);
        }
    }

    fn set_surface(&mut self, surface: Surface) {
        if let Some(known) = self.surfaces.iter_mut().find(|known| known.id == surface.id) {
            *known = surface;
        } else if self.looks.contains_key(&surface.series) {
            // The ray-cast volume would hide a first surface. A model, though, is there to be compared with it.
            let is_first = !self.surfaces_of(surface.series).any(|other| other.visible);
            if surface.visible && is_first && !matches!(surface.source, Source::File(_)) {
                self.apply(Command::Edit(surface.series, Edit::VolumeVisible(false)));
            }
            self.surfaces.push(surface);
        }
    }

    fn remove_surface(&mut self, id: SurfaceId) {
        let Some(&Surface { series, visible, .. }) = self.surface(id) else { return };
        self.surfaces.retain(|surface| surface.id != id);
        for other in self.surfaces.iter_mut().filter(|other| other.display.paint == Paint::DistanceTo(id)) {
            other.display.paint = Paint::Color;
        }
        // The 3D view is not left empty.
        if visible && !self.surfaces_of(series).any(|surface| surface.visible) {
            self.apply(Command::Edit(series, Edit::VolumeVisible(true)));
        }
    }
}

impl Part for Surfaces {
    fn follow(&mut self, new_id: NewId) {
        self.retain_mut(|surface| follow(&mut surface.series, new_id));
    }

    fn rewrite_texts(&mut self, new_text: NewText) {
        self.iter_mut().for_each(|surface| surface.name = new_text(&surface.name));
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
            return Err("two of its surfaces have the same number".into());
        }
        self.iter_mut().try_for_each(|surface| surface.restore(saved))
    }
}
