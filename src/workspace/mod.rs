//! What the user has set and made, as plain data. It names series, and holds none of their voxels.

mod command;
mod history;
mod look;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::import::SeriesId;
use crate::transfer::Color;
use crate::view::{Camera, Plane, SliceView};
pub use command::Command;
pub use history::{Gesture, History};
pub use look::{Edit, Look, WINDOW_PRESETS, WindowScope};

#[derive(Debug, Clone, PartialEq)]
pub struct Workspace {
    /// Shared between the steps of the history that do not change them.
    pub looks: BTreeMap<SeriesId, Arc<Look>>,
    pub views: Vec<View>,
    pub maximized: Option<usize>,
    pub surfaces: Vec<Surface>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct View {
    pub series: Option<SeriesId>,
    pub kind: ViewKind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ViewKind {
    Slice(SliceView),
    Space(Camera),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SurfaceId(pub u32);

/// The recipe of a surface; its mesh is made again from this whenever it is needed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Surface {
    pub id: SurfaceId,
    pub series: SeriesId,
    pub phase: usize,
    pub level: f64,
    pub color: Color,
    pub visible: bool,
}

pub const VIEW_COUNT: usize = 4;

impl Default for Workspace {
    fn default() -> Self {
        let views = (0..VIEW_COUNT).map(|index| View { series: None, kind: ViewKind::first(index) }).collect();
        Self { looks: BTreeMap::new(), views, maximized: None, surfaces: Vec::new() }
    }
}

impl Workspace {
    pub fn shows(&self, series: SeriesId) -> bool {
        self.views.iter().any(|view| view.series == Some(series))
    }

    pub fn is_blank(&self) -> bool {
        self.views.iter().all(|view| view.series.is_none())
    }

    pub fn is_visible(&self, view: usize) -> bool {
        self.maximized.is_none_or(|maximized| maximized == view)
    }

    pub fn surface(&self, id: SurfaceId) -> Option<&Surface> {
        self.surfaces.iter().find(|surface| surface.id == id)
    }

    /// Removes every trace of a series.
    pub fn forget(&mut self, series: SeriesId) {
        self.looks.remove(&series);
        self.surfaces.retain(|surface| surface.series != series);
        self.views.iter_mut().filter(|view| view.series == Some(series)).for_each(|view| view.series = None);
    }
}

impl ViewKind {
    /// What the view at this place of the four shows at first.
    fn first(index: usize) -> Self {
        match index {
            0 => Self::Slice(SliceView::new(Plane::Axial)),
            1 => Self::Space(Camera::default()),
            2 => Self::Slice(SliceView::new(Plane::Coronal)),
            _ => Self::Slice(SliceView::new(Plane::Sagittal)),
        }
    }

    /// With pan, zoom and direction undone.
    pub fn reset(self) -> Self {
        match self {
            Self::Slice(view) => Self::Slice(SliceView::new(view.plane)),
            Self::Space(camera) => Self::Space(camera.reset()),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Slice(view) => view.plane.name(),
            Self::Space(_) => "3D",
        }
    }
}
