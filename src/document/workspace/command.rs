//! Everything that changes the workspace is one of these values, which [`Workspace::apply`] carries out.

use std::collections::btree_map::Entry;
use std::sync::Arc;

use glam::DVec3;
use tomolens_core::ids::SeriesId;
use tomolens_core::view::Layout;

use super::segments::SegmentId;
use super::surfaces::{Paint, Source, Surface, SurfaceId};
use super::{
    Alignment, Difference, Edit, Links, ViewKind, ViewSettings, Workspace, blinding, bookmarks, designs, lesions,
    measurements, paths, plans, report, segments, surfaces,
};

#[derive(Debug, Clone, PartialEq)]
pub enum Command {
    /// Fills the screen with a series: all views for a stack, one for a single image.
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
    /// With the series to fill it, the first being the one in hand; and for each whether it is a stack.
    Arrange(Layout, Vec<(SeriesId, bool)>),
    Maximize(Option<usize>),
    SetView(usize, ViewKind),
    ResetViews,
    Link(Links),
    Edit(SeriesId, Edit),
    /// Adds the alignment, or replaces the one between its two series.
    Align(Alignment),
    Unalign([SeriesId; 2]),
    Surfaces(surfaces::Change),
    Segments(segments::Change),
    Measurements(measurements::Change),
    Plans(plans::Change),
    Designs(designs::Change),
    Report(report::Change),
    Blinding(blinding::Change),
    /// Several as one step, under this label.
    All(&'static str, Vec<Command>),
    /// Puts a saved workspace in place of this one. Series that it does not know keep their looks and recipes.
    Open(Box<Workspace>),
    SetViewSettings(usize, ViewSettings),
    /// Of a measurement: see [`Workspace::label_offsets`]. With none, it is placed automatically.
    PlaceLabel(u32, Option<DVec3>),
    Lesions(lesions::Change),
    Bookmarks(bookmarks::Change),
    Paths(paths::Change),
}

impl Command {
    /// What undoing it undoes.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Show { .. } | Self::ShowIn { .. } => "series",
            Self::Arrange(..) | Self::Maximize(_) => "layout",
            Self::SetView(..) | Self::SetViewSettings(..) | Self::ResetViews => "view",
            Self::PlaceLabel(..) => "label",
            Self::Lesions(_) => "lesion",
            Self::Bookmarks(_) => "bookmark",
            Self::Link(_) => "links",
            Self::Edit(_, edit) => edit.label(),
            Self::Align(_) | Self::Unalign(_) => "alignment",
            Self::Surfaces(change) => change.label(),
            Self::Segments(change) => change.label(),
            Self::Measurements(change) => change.label(),
            Self::Plans(change) => change.label(),
            Self::Paths(change) => change.label(),
            Self::Designs(change) => change.label(),
            Self::Report(_) => "report",
            Self::Blinding(change) => change.label(),
            Self::All(label, _) => label,
            Self::Open(_) => "opening the workspace",
        }
    }
}

impl Workspace {
    /// A command on something that is gone does nothing.
    pub fn apply(&mut self, command: Command) {
        match command {
            Command::Show { series, is_stack } => self.show(series, is_stack),
            Command::ShowIn { view, series, is_stack } => self.show_in(view, series, is_stack),
            Command::Arrange(layout, series) => self.arrange(layout, &series),
            Command::Maximize(view) => self.maximized = view.filter(|&view| view < self.views.len()),
            Command::SetView(index, kind) => self.set_linked_view(index, kind),
            Command::ResetViews => self.reset_views(),
            Command::Link(links) => self.links = links,
            Command::Edit(series, edit) => self.edit_linked(series, edit),
            Command::Align(alignment) => self.align(alignment),
            Command::Unalign(pair) => self.alignments.retain(|alignment| !alignment.joins(pair)),
            Command::Surfaces(change) => change.apply(self),
            Command::Segments(change) => self.change_segments(change),
            Command::SetViewSettings(view, settings) => self.set_view_settings(view, settings),
            Command::PlaceLabel(id, offset) => measurements::place_label(self, id, offset),
            Command::Lesions(change) => {
                self.lesions.apply(change);
                self.lesions.prune(&self.measurements, &self.segments);
            }
            Command::Bookmarks(change) => change.apply(self),
            Command::Measurements(change) => measurements::apply(self, change),
            Command::Plans(change) => change.apply(self),
            Command::Paths(change) => paths::apply(self, change),
            Command::Designs(change) => change.apply(self),
            Command::Report(change) => self.report.apply(change, self.shown_series()),
            Command::Blinding(change) => self.blinding.apply(change),
            Command::All(_, commands) => commands.into_iter().for_each(|command| self.apply(command)),
            Command::Open(saved) => {
                let before = std::mem::replace(self, *saved);
                self.add_differences(&before.differences);
                for (series, look) in before.looks {
                    if let Entry::Vacant(unknown) = self.looks.entry(series) {
                        unknown.insert(look);
                        self.designs.extend(before.designs.get(&series).map(|design| (series, design.clone())));
                    }
                }
            }
        }
    }

    /// For when the series' voxels have changed.
    pub fn detach_differences(&mut self, series: SeriesId) {
        self.differences.iter_mut().for_each(|made| _ = made.terms.take_if(|terms| terms.series.contains(&series)));
    }

    /// Adds those of series that it does not know as differences.
    pub fn add_differences(&mut self, differences: &[Difference]) {
        for &difference in differences {
            if self.difference(difference.series).is_none() {
                self.differences.push(difference);
            }
        }
    }

    pub fn drop_surfaces_of(&mut self, segment: SegmentId) {
        while let Some(surface) = self.surface_of_segment(segment) {
            self.remove_surface(surface.id);
        }
    }

    pub(super) fn set_surface(&mut self, surface: Surface) {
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

    pub(super) fn remove_surface(&mut self, id: SurfaceId) {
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

    fn change_segments(&mut self, change: segments::Change) {
        // A lesion's segment goes with its axes.
        if let segments::Change::Remove(id) = change
            && let Some(axes) = self.lesions.measurement_of(id)
        {
            return measurements::apply(self, measurements::Change::Remove(axes));
        }
        change.apply(self);
        self.lesions.prune(&self.measurements, &self.segments);
    }

    fn align(&mut self, alignment: Alignment) {
        let pair = [alignment.fixed, alignment.moving];
        if pair.iter().all(|series| self.looks.contains_key(series)) {
            self.alignments.retain(|known| !known.joins(pair));
            self.alignments.push(alignment);
        }
    }

    fn edit_linked(&mut self, series: SeriesId, edit: Edit) {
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

    pub(super) fn edit(&mut self, series: SeriesId, edit: Edit) {
        let is_fusable = |other| other != series && self.looks.contains_key(&other);
        if matches!(edit, Edit::Fusion(Some(fusion)) if !is_fusable(fusion.series)) {
            return;
        }
        if let Edit::Fusion(Some(fusion)) = edit {
            measurements::measure_also_in(self, series, fusion.series);
        }
        if let Some(look) = self.looks.get_mut(&series) {
            Arc::make_mut(look).apply(edit);
        }
    }
}
