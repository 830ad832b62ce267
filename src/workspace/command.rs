//! Everything that changes the workspace is one of these values.

use std::sync::Arc;

use super::{Edit, Surface, SurfaceId, View, ViewKind, Workspace};
use crate::import::SeriesId;
use crate::view::{Plane, SliceView};

#[derive(Debug, Clone, PartialEq)]
pub enum Command {
    /// Fills the screen with a series: four views of a stack, or one of a single image.
    Show {
        series: SeriesId,
        is_stack: bool,
    },
    /// Puts a series into one view.
    ShowIn {
        view: usize,
        series: SeriesId,
        is_stack: bool,
    },
    Maximize(Option<usize>),
    SetView(usize, ViewKind),
    ResetViews,
    Edit(SeriesId, Edit),
    /// Adds the surface, or replaces the one with its id.
    SetSurface(Surface),
    RemoveSurface(SurfaceId),
}

impl Command {
    /// What undoing it undoes.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Show { .. } | Self::ShowIn { .. } => "series",
            Self::Maximize(_) => "layout",
            Self::SetView(..) | Self::ResetViews => "view",
            Self::Edit(_, edit) => edit.label(),
            Self::SetSurface(_) | Self::RemoveSurface(_) => "surface",
        }
    }
}

impl Workspace {
    /// A command on something that is gone does nothing.
    pub fn apply(&mut self, command: Command) {
        match command {
            Command::Show { series, is_stack } => {
                let was_flat = matches!(self.views[0].kind, ViewKind::Slice(SliceView { plane: Plane::Acquired, .. }));
                for index in 0..self.views.len() {
                    self.views[index].kind = ViewKind::first(index);
                    self.apply(Command::ShowIn { view: index, series, is_stack });
                }
                self.maximized = if is_stack { self.maximized.filter(|_| !was_flat) } else { Some(0) };
            }
            Command::ShowIn { view: index, series, is_stack } => {
                let Some(view) = self.views.get_mut(index) else { return };
                let kind = match view.kind {
                    ViewKind::Slice(_) if !is_stack => ViewKind::Slice(SliceView::new(Plane::Acquired)),
                    ViewKind::Slice(SliceView { plane: Plane::Acquired, .. }) => ViewKind::first(index),
                    kind => kind.reset(),
                };
                *view = View { series: Some(series), kind };
            }
            Command::Maximize(view) => self.maximized = view,
            Command::SetView(index, kind) => self.views.get_mut(index).into_iter().for_each(|view| view.kind = kind),
            Command::ResetViews => self.views.iter_mut().for_each(|view| view.kind = view.kind.reset()),
            Command::Edit(series, edit) => {
                if let Some(look) = self.looks.get_mut(&series) {
                    Arc::make_mut(look).apply(edit);
                }
            }
            Command::SetSurface(surface) => self.set_surface(surface),
            Command::RemoveSurface(id) => {
                let Some(&Surface { series, visible, .. }) = self.surface(id) else { return };
                self.surfaces.retain(|surface| surface.id != id);
                // The 3D view is not left empty.
                if visible && !self.surfaces.iter().any(|surface| surface.series == series && surface.visible) {
                    self.apply(Command::Edit(series, Edit::VolumeVisible(true)));
                }
            }
        }
    }

    fn set_surface(&mut self, surface: Surface) {
        if let Some(known) = self.surfaces.iter_mut().find(|known| known.id == surface.id) {
            *known = surface;
        } else if self.looks.contains_key(&surface.series) {
            self.surfaces.push(surface);
            // The ray-cast volume would hide a new surface.
            if surface.visible {
                self.apply(Command::Edit(surface.series, Edit::VolumeVisible(false)));
            }
        }
    }
}
