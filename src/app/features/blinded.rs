//! A blinded reading: the open series as cases in a random order, with nothing to tell whose they are.

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_document::anonymous::{answers_csv, key_csv};
use tomolens_document::workspace::Command;
use tomolens_document::workspace::blinding::{Change, shuffled_cases};

use super::Saving;
use crate::document::Document;
use crate::library::Library;
use crate::platform::System;

#[derive(new)]
pub struct BlindedReading {
    system: &'static dyn System,
    document: &'static Document,
    library: &'static Library,
    saving: &'static Saving,
}

impl BlindedReading {
    pub fn is_under_way(&self) -> bool {
        self.document.with(|workspace| workspace.blinding.current.is_some())
    }

    pub fn has_cases(&self) -> bool {
        self.document.with(|workspace| !workspace.blinding.cases.is_empty())
    }

    /// Of all series that are decoded.
    pub fn begin(&self) {
        let open = self.library.open_series();
        let series: Vec<_> = open.iter().map(|series| (series.id, &series.volume.info.identity)).collect();
        let cases = shuffled_cases(&series, || (self.system.stamp().random >> 96) as f64 / 2f64.powi(32));
        let first = cases.first().map(|case| case.series.clone());
        self.change_case(first, Change::Begin(cases));
    }

    /// The case that lies so many places from the present one, if there is one.
    pub fn neighbour(&self, by: isize) -> Option<usize> {
        self.document
            .with(|it| it.blinding.current?.checked_add_signed(by).filter(|&index| index < it.blinding.cases.len()))
    }

    /// `None` ends the reading.
    pub fn go_to(&self, index: Option<usize>) {
        let series = self.document.with(|workspace| Some(workspace.blinding.cases.get(index?)?.series.clone()));
        self.change_case(series, Change::Go(index));
    }

    /// Fills the screen with the largest of the case's series, in the same step.
    fn change_case(&self, series: Option<Vec<SeriesId>>, change: Change) {
        let open = series.into_iter().flatten().filter_map(|id| self.library.get(id));
        let largest = open.max_by_key(|series| series.volume.byte_count());
        let show = largest.map(|it| Command::Show { series: it.id, is_stack: it.volume.is_stack() });
        self.document
            .send(Command::All("blinded reading", show.into_iter().chain([Command::Blinding(change)]).collect()));
    }

    pub fn save_answers(&self) {
        let csv = self.document.with(|workspace| answers_csv(&workspace.blinding.cases));
        self.saving.csv("Blinded reading answers.csv".into(), async { csv });
    }

    /// The one file that names the patients in any mode.
    pub fn save_key(&self) {
        let info_of = |id| Some(self.library.listed(id)?.facts()?.info.clone());
        let csv = self.document.with(|workspace| key_csv(&workspace.blinding.cases, info_of));
        self.saving.csv("Blinded reading key.csv".into(), async { csv });
    }
}
