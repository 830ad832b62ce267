//! Filling a layout with series.

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_core::view::Layout;
use tomolens_document::workspace::{Command, Edit, Links, Workspace};

use super::partners::{is_other_study, match_rank};
use super::{Comparing, Patients};
use crate::document::Document;
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::sources::Opening;

#[derive(new)]
pub struct Arranging {
    document: &'static Document,
    library: &'static Library,
    opening: &'static Opening,
    comparing: &'static Comparing,
    patients: &'static Patients,
}

impl Arranging {
    /// Around the focused series. The layout that is there already only ends a maximised view.
    pub fn choose_layout(&'static self, layout: Layout) {
        let Some(own) = self.library.in_hand() else {
            return;
        };
        // Tomosynthesis opens in one view, and leaves the others empty.
        let is_reformat_wanted = own.volume.is_stack() && !own.is_reformatted() && layout == Layout::FourUp;
        match layout {
            _ if self.document.with(|it| it.is_plainly(layout)) && !is_reformat_wanted => {
                self.document.send(Command::Maximize(None))
            }
            Layout::BeforeAfter => {
                let partner = self.same_in_other_study(&own).or_else(|| self.comparing.partner_of(&own));
                partner.into_iter().for_each(|partner| self.side_by_side([own.clone(), partner]));
            }
            Layout::Series(_) => self.arrange(layout, self.grid_around(&own, layout.count()), Vec::new()),
            Layout::FourUp | Layout::OneLarge | Layout::Pages(_) => self.arrange(layout, vec![own], Vec::new()),
        }
    }

    /// One that is on screen already goes first.
    fn same_in_other_study(&self, own: &OpenSeries) -> Option<OpenSeries> {
        let others = self.library.open_series().into_iter().filter(|other| is_other_study(own, other));
        others.min_by_key(|other| (!self.document.with(|it| it.shows(other.id)), match_rank(own, other)))
    }

    /// In the order of their dates. Other patients fill it only if this one has no other series.
    fn grid_around(&self, own: &OpenSeries, count: usize) -> Vec<OpenSeries> {
        let (shown, mut open) = (self.document.with(Workspace::shown_series), self.library.open_series());
        let is_theirs = |series: &OpenSeries| shown.contains(&series.id) || !self.patients.differ(own.id, series.id);
        if open.iter().filter(|series| is_theirs(series)).count() > 1 {
            open.retain(is_theirs);
        }
        open.sort_by_key(|series| (series.id != own.id, !shown.contains(&series.id)));
        open.truncate(count);
        open.sort_by_key(|series| self.library.names.of(series.id).place);
        open
    }

    /// The earlier study is on the left, and each series keeps its own window.
    pub fn side_by_side(&'static self, mut pair: [OpenSeries; 2]) {
        let is_fused =
            |base: &OpenSeries, overlay: &OpenSeries| base.look.fusion.is_some_and(|it| it.series == overlay.id);
        let fused = [[0, 1], [1, 0]].into_iter().filter(|&[base, overlay]| is_fused(&pair[base], &pair[overlay]));
        let mut then: Vec<_> = fused.map(|[base, _]| Command::Edit(pair[base].id, Edit::Fusion(None))).collect();
        then.push(Command::Link(Links { position: true, zoom: true, camera: true, window: false }));
        super::put_earliest_first(&mut pair);
        let has_stack = pair.iter().any(OpenSeries::is_reformatted);
        self.arrange(if has_stack { Layout::BeforeAfter } else { Layout::Series([2, 1]) }, pair.into(), then);
    }

    fn arrange(&'static self, layout: Layout, series: Vec<OpenSeries>, then: Vec<Command>) {
        let is_reformat = matches!(layout, Layout::FourUp | Layout::OneLarge);
        let places: Vec<_> = series
            .iter()
            .map(|it| (it.id, if is_reformat { it.volume.is_stack() } else { it.is_reformatted() }))
            .collect();
        let command = Command::All("layout", [vec![Command::Arrange(layout, places)], then].concat());
        self.patients.bring_together(series.iter().map(|series| series.id).collect(), move || {
            self.document.active_view.set(0);
            self.document.send_without_undo(command.clone());
        });
    }

    /// Puts a listed series into one view, beside what the others show.
    pub fn show_in(&'static self, view: usize, series: SeriesId) {
        let beside = self.document.with(|workspace| {
            let others = workspace.views.iter().enumerate().filter(|&(other, _)| !workspace.layout.joins(view, other));
            others.filter_map(|(_, other)| other.series).chain([series]).collect()
        });
        self.patients.bring_together(beside, move || {
            let is_halved = self.library.listed(series).and_then(|series| series.decoded_halved()) == Some(true);
            self.document.active_view.set(view);
            self.opening.show_listed(series, is_halved, Some(view));
        });
    }
}
