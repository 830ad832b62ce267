//! What a change to one view does to the others.

use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::view::{Layout, SliceView};

use super::{Edit, ViewKind, Workspace};

/// Views of one series always share its position and window.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Links {
    /// The crosshairs of all series on screen move by the same amount, and their planes turn alike.
    pub position: bool,
    /// All slice views zoom alike, and those of one plane pan alike.
    pub zoom: bool,
    pub camera: bool,
    /// Series on screen that have the same unit share a window.
    pub window: bool,
}

impl Workspace {
    pub(super) fn edit_linked(&mut self, series: SeriesId, edit: Edit) {
        let Some(look) = self.looks.get(&series).cloned() else { return };
        let followers = if self.shows(series) { self.shown_series() } else { Vec::new() };
        for other in followers.into_iter().filter(|&other| other != series) {
            let Some(theirs) = self.looks.get(&other) else { continue };
            let other_from_series = self.alignment(other, series).unwrap_or_default();
            let echo = match edit {
                Edit::Crosshair(point) if self.links.position => Some(Edit::Crosshair(
                    theirs.crosshair + other_from_series.transform_vector3(point - look.crosshair),
                )),
                Edit::Turns(turns) if self.links.position => Some(Edit::Turns(turns.carried(other_from_series))),
                Edit::Window(_, window) | Edit::ResetWindows(window) if self.links.window => {
                    theirs.window_like(&look, window).map(|window| Edit::Window(None, window))
                }
                _ => None,
            };
            echo.into_iter().for_each(|echo| self.edit(other, echo));
        }
        self.edit(series, edit);
    }

    pub(super) fn set_linked_view(&mut self, index: usize, kind: ViewKind) {
        let (links, is_run) = (self.links, matches!(self.layout, Layout::Pages(_)));
        if index >= self.views.len() {
            return;
        }
        for (place, view) in self.views.iter_mut().enumerate() {
            view.kind = match (view.kind, kind) {
                (_, ViewKind::Slice(set)) if is_run => ViewKind::Slice(SliceView { pages_ahead: place, ..set }),
                _ if place == index => kind,
                (ViewKind::Space(_), ViewKind::Space(_)) if links.camera => kind,
                (ViewKind::Slice(own), ViewKind::Slice(set)) if links.zoom => {
                    let pan_mm = if own.plane == set.plane { set.pan_mm } else { own.pan_mm };
                    ViewKind::Slice(SliceView { zoom: set.zoom, pan_mm, ..own })
                }
                (own, _) => own,
            };
        }
    }
}
