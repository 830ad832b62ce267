//! A blinded reading: the open series as cases in a random order, with nothing to tell whose they are.

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_core::text::counted;
use tomolens_core::volume::Info;
use tomolens_document::anonymous::{answers_csv, key_csv};
use tomolens_document::workspace::Command;
use tomolens_document::workspace::blinding::{Answer, Case, Change, shuffled_cases};

use super::Saving;
use crate::document::{Document, Redaction};
use crate::interface::Interface;
use crate::jobs::{Messages, Severity};
use crate::library::Library;
use crate::platform::System;
use crate::reactive::*;

#[derive(new)]
pub struct BlindedReading {
    system: &'static dyn System,
    document: &'static Document,
    redaction: &'static Redaction,
    library: &'static Library,
    saving: &'static Saving,
    interface: &'static Interface,
    messages: &'static Messages,
    /// The code of the case at which the reading was ended.
    #[new(default)]
    left_at: RwSignal<Option<String>>,
    /// The first code of the reading whose key was saved last.
    #[new(default)]
    saved_key: RwSignal<Option<String>>,
}

impl BlindedReading {
    pub fn has_cases(&self) -> bool {
        self.document.with(|workspace| !workspace.blinding.cases.is_empty())
    }

    fn cases(&self) -> Vec<Case> {
        self.document.with(|workspace| workspace.blinding.cases.clone())
    }

    pub fn ask_to_begin(&'static self) {
        match self.cases().iter().filter(|case| case.answer != Answer::default()).count() {
            0 => self.begin(),
            count => {
                let text = format!(
                    "A new reading replaces the present one, with its key and its answers on {}. Save those first, \
                     from the Privacy menu.",
                    counted(count, "case")
                );
                self.interface.ask("Begin a new reading?", text, "Replace the reading", || self.begin());
            }
        }
    }

    /// Of all series that are decoded.
    fn begin(&self) {
        let open = self.library.open_series();
        let series: Vec<_> = open.iter().map(|series| (series.id, &series.volume.info.identity)).collect();
        let cases = shuffled_cases(&series, || (self.system.stamp().random >> 96) as f64 / 2f64.powi(32));
        let first = cases.first().map(|case| case.series.clone());
        // They may tell of the cases, and in the order in which those were opened.
        self.messages.shown.set(Vec::new());
        self.redaction.forget_choices();
        self.change_case(first, Change::Begin(cases));
        if open.len() < self.library.all.read().len() {
            let text = "Series that were past the memory budget take no part in the reading.";
            self.messages.tell(Severity::Notice, text.into(), Vec::new());
        }
    }

    /// Where it was ended; or else, as in a file from elsewhere, at the first case that has no answer.
    pub fn resume(&self) {
        let (cases, left_at) = (self.cases(), self.left_at.get_untracked());
        self.redaction.forget_choices();
        let unanswered = || cases.iter().position(|case| case.answer == Answer::default());
        self.go_to(cases.iter().position(|case| Some(&case.code) == left_at.as_ref()).or_else(unanswered).or(Some(0)));
    }

    /// The case that lies so many places from the present one, if there is one.
    pub fn neighbour(&self, by: isize) -> Option<usize> {
        self.document
            .with(|it| it.blinding.current?.checked_add_signed(by).filter(|&index| index < it.blinding.cases.len()))
    }

    /// `None` ends the reading.
    pub fn go_to(&self, index: Option<usize>) {
        self.left_at.set(self.document.with(|it| Some(it.blinding.cases.get(it.blinding.current?)?.code.clone())));
        let series = self.document.with(|workspace| Some(workspace.blinding.cases.get(index?)?.series.clone()));
        self.change_case(series, Change::Go(index));
    }

    /// Fills the screen with the largest of the case's series, in the same step.
    fn change_case(&self, series: Option<Vec<SeriesId>>, change: Change) {
        let open =
            self.library.decoded().into_iter().filter(|it| series.as_ref().is_some_and(|ids| ids.contains(&it.id)));
        let largest = open.max_by_key(|series| series.volume.byte_count());
        let show = largest.map(|it| Command::Show { series: it.id, is_stack: it.volume.is_stack() });
        self.document
            .send(Command::All("blinded reading", show.into_iter().chain([Command::Blinding(change)]).collect()));
    }

    pub fn save_answers(&self) {
        let csv = self.document.with(|workspace| answers_csv(&workspace.blinding.cases));
        self.saving.csv("Blinded reading answers.csv".into(), async { csv });
    }

    fn info_of(&self, series: SeriesId) -> Option<Info> {
        Some(self.library.listed(series)?.facts()?.info.clone())
    }

    /// Whether the cases still have the names that an anonymous file would lose.
    fn knows_names(&self) -> bool {
        let mut series = self.cases().into_iter().flat_map(|case| case.series);
        series.all(|id| self.info_of(id).is_some_and(|info| !info.identity.is_anonymous))
    }

    /// Whether an anonymous file with images could leave the user without a key.
    pub fn has_unsaved_key(&self) -> bool {
        self.cases().first().is_some_and(|first| self.saved_key.get().as_ref() != Some(&first.code))
            && self.knows_names()
    }

    /// The one file that names the patients in any mode.
    pub fn ask_to_save_key(&'static self) {
        if self.knows_names() {
            return self.save_key();
        }
        let text = "These images come from an anonymous file, so the key would have codes in place of names. Drop the \
                    original images as well, and it names the patients.";
        self.interface.ask("The key has no names", text.into(), "Save it without names", || self.save_key());
    }

    fn save_key(&self) {
        let cases = self.cases();
        let csv = key_csv(&cases, |id| self.info_of(id));
        self.saved_key.set(cases.first().map(|first| first.code.clone()));
        self.saving.csv("Blinded reading key.csv".into(), async { csv });
    }
}
