//! Everything that changes the workspace is one of these values.

use std::sync::Arc;

use tomolens_core::ids::SeriesId;
use tomolens_core::view::Layout;

use super::{
    Alignment, Edit, Links, ViewKind, Workspace, blinding, designs, measurements, plans, report, segments, surfaces,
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
    /// Puts a saved workspace in place of this one. Series that it does not know keep their looks.
    Open(Box<Workspace>),
}

impl Command {
    /// What undoing it undoes.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Show { .. } | Self::ShowIn { .. } => "series",
            Self::Arrange(..) | Self::Maximize(_) => "layout",
            Self::SetView(..) | Self::ResetViews => "view",
            Self::Link(_) => "links",
            Self::Edit(_, edit) => edit.label(),
            Self::Align(_) | Self::Unalign(_) => "alignment",
            Self::Surfaces(change) => change.label(),
            Self::Segments(change) => change.label(),
            Self::Measurements(change) => change.label(),
            Self::Plans(change) => change.label(),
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
            Command::Segments(change) => change.apply(self),
            Command::Measurements(change) => change.apply(self),
            Command::Plans(change) => change.apply(self),
            Command::Designs(change) => change.apply(self),
            Command::Report(change) => self.report.apply(change, self.shown_series()),
            Command::Blinding(change) => self.blinding.apply(change),
            Command::All(_, commands) => commands.into_iter().for_each(|command| self.apply(command)),
            Command::Open(saved) => {
                let before = std::mem::replace(self, *saved);
                self.add_differences(&before.differences);
                for (series, look) in before.looks {
                    self.looks.entry(series).or_insert(look);
                }
            }
        }
    }

    pub(super) fn edit(&mut self, series: SeriesId, edit: Edit) {
        let is_fusable = |other| other != series && self.looks.contains_key(&other);
        if matches!(edit, Edit::Fusion(Some(fusion)) if !is_fusable(fusion.series)) {
            return;
        }
        if let Some(look) = self.looks.get_mut(&series) {
            Arc::make_mut(look).apply(edit);
        }
    }
}
