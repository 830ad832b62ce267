//! How one opening went, and what the user is told of it.

use leptos::prelude::*;

use super::{Message, RawCandidate, Session, Severity};
use crate::import::{Problem, SeriesId};
use crate::text::counted;

const NOT_OPEN_YET: &str = "Not open yet:";

#[derive(Clone, Default)]
pub struct Opened {
    /// Those that are decoded, the most useful first.
    pub series: Vec<SeriesId>,
    pub problems: Vec<Problem>,
    /// Series past the memory budget.
    pub postponed: Vec<Problem>,
    /// Headers that wait for their data file, and segmentations and meshes that wait for images.
    pub incomplete: Vec<Problem>,
    pub skipped: Vec<Problem>,
    pub preset_count: usize,
    /// The paths of its segmentations and meshes.
    pub guests: Vec<String>,
    pub segment_count: usize,
    pub surface_count: usize,
    /// On those segments and surfaces.
    pub notices: Vec<Problem>,
    /// The paths of those that added nothing new.
    pub repeated: Vec<String>,
    pub raw_candidate: Option<RawCandidate>,
    pub has_workspace: bool,
    /// The series on which a workspace has just put back the user's work.
    pub restored: Vec<SeriesId>,
    /// Segmentations and meshes that were not added to those.
    pub passed_over: Vec<Problem>,
    /// That workspace, if its series are missing.
    pub waiting_workspace: Option<Problem>,
}

impl Opened {
    /// What a worker has read of a file, unless that or the worker failed.
    pub(super) fn accept<T>(&mut self, path: &str, read: Result<Result<T, Problem>, String>) -> Option<T> {
        let read = read.unwrap_or_else(|message| Err(Problem { file: path.into(), message }));
        read.map_err(|problem| self.problems.push(problem)).ok()
    }

    pub(super) fn pass_over(&mut self, path: &str) {
        self.passed_over.push(Problem { file: path.into(), message: "Drop it again to add it.".into() });
    }

    pub(super) fn note(&mut self, path: &str, notices: Vec<String>) {
        self.notices.extend(notices.into_iter().map(|message| Problem { file: path.into(), message }));
    }
}

impl Session {
    pub(super) fn tell_outcome(self, outcome: Option<Result<Opened, String>>) {
        match outcome {
            Some(Ok(opened)) => self.tell_opened(opened),
            Some(Err(cause)) => self.fault("Nothing could be opened", &cause),
            None => {}
        }
    }

    pub(super) fn tell_opened(self, opened: Opened) {
        let waiting = [opened.postponed, opened.incomplete].concat();
        let has_extras = opened.preset_count > 0 || !opened.guests.is_empty() || opened.has_workspace;
        let is_fruitless = opened.series.is_empty() && !has_extras && waiting.is_empty();
        if is_fruitless && opened.problems.is_empty() && self.raw_candidate.read_untracked().is_none() {
            return self.tell(Severity::Fault, "No images were found in these files.".into(), opened.skipped);
        }
        if !opened.skipped.is_empty() && self.raw_candidate.read_untracked().is_none() {
            self.tell(
                Severity::Note,
                format!("Skipped {} without images.", counted(opened.skipped.len(), "file")),
                opened.skipped,
            );
        }
        if opened.preset_count > 0 {
            self.tell(
                Severity::Note,
                format!("Added {} to the gallery.", counted(opened.preset_count, "preset")),
                Vec::new(),
            );
        }
        let counts = [(opened.segment_count, "segment"), (opened.surface_count, "surface")];
        let added: Vec<_> = counts.iter().filter(|it| it.0 > 0).map(|&(count, noun)| counted(count, noun)).collect();
        if !added.is_empty() {
            // A notice may say that they lie on the wrong images, so it stays until it is dismissed.
            let severity = if opened.notices.is_empty() { Severity::Note } else { Severity::Fault };
            self.tell(severity, format!("Added {}.", added.join(" and ")), opened.notices);
        }
        if !opened.repeated.is_empty() {
            let paths: Vec<_> = opened.repeated.iter().map(|path| self.shown_path(path)).collect();
            self.tell(Severity::Note, format!("Already open: {}.", paths.join(", ")), Vec::new());
        }
        if !opened.passed_over.is_empty() {
            let text = "The workspace has its own segments and surfaces, so those beside its images were not added.";
            self.tell(Severity::Note, text.into(), opened.passed_over);
        }
        if !waiting.is_empty() {
            self.tell(Severity::Fault, NOT_OPEN_YET.into(), waiting);
        }
        if !opened.problems.is_empty() {
            self.tell(
                Severity::Fault,
                format!("{} could not be opened.", counted(opened.problems.len(), "file")),
                opened.problems,
            );
        }
    }

    /// Takes back the word that a file waits.
    pub(super) fn end_wait(self, path: &str) {
        let messages = self.messages.get_untracked();
        for Message { id, text, mut files, .. } in messages.into_iter().filter(|message| message.text == NOT_OPEN_YET) {
            if files.extract_if(.., |problem| problem.file == path).count() > 0 {
                self.dismiss(id);
                if !files.is_empty() {
                    self.tell(Severity::Fault, text, files);
                }
            }
        }
    }
}
