//! How one import went, and what the user is told of it.

use tomolens_core::ids::SeriesId;
use tomolens_core::text::counted;
use tomolens_formats::import::Problem;

use super::{Missing, OpeningQuestion, RawCandidate, UnscaledSeries};
use crate::Result;
use crate::document::Redaction;
use crate::jobs::{Messages, Severity};
use crate::reactive::*;

const NOT_OPEN_YET: &str = "Not open yet:";

#[derive(Clone, Default)]
pub struct OpeningReport {
    /// Those that are decoded, the most useful first.
    pub series: Vec<SeriesId>,
    pub problems: Vec<Problem>,
    /// Series of which an archive has sent only some files.
    pub partial: Vec<Problem>,
    /// Series past the memory budget.
    pub postponed: Vec<Problem>,
    /// Headers that wait for their data file, and segmentations and meshes that wait for images.
    pub incomplete: Vec<Problem>,
    pub skipped: Vec<Problem>,
    /// Files that a DICOMDIR lists, and that did not come with it.
    pub missing: Vec<Problem>,
    pub preset_count: usize,
    pub has_panorama: bool,
    /// Reports and the like, for a script that expected images.
    pub records: Vec<Problem>,
    /// The paths of its segmentations and meshes.
    pub overlays: Vec<String>,
    pub segment_count: usize,
    pub surface_count: usize,
    /// On those segments and surfaces.
    pub notices: Vec<Problem>,
    /// The paths of those that added nothing new.
    pub repeated: Vec<String>,
    pub raw_candidate: Option<RawCandidate>,
    pub unscaled: Option<UnscaledSeries>,
    /// Files that opened otherwise than they would within the limits.
    pub past_limits: Vec<Problem>,
    pub has_workspace: bool,
    /// The series on which a workspace has just put back the user's work.
    pub restored: Vec<SeriesId>,
    /// Segmentations and meshes that were not added to those.
    pub passed_over: Vec<Problem>,
    /// That workspace, if its series are missing.
    pub waiting_workspace: Option<Problem>,
}

impl OpeningReport {
    /// What was read of a file. A failure is kept as that file's problem.
    pub(crate) fn accept<T>(&mut self, path: &str, read: Result<T>) -> Option<T> {
        read.map_err(|error| self.problems.push(Problem { file: path.into(), message: error.to_string() })).ok()
    }

    pub(super) fn pass_over(&mut self, path: &str) {
        self.passed_over.push(Problem { file: path.into(), message: "Drop it again to add it.".into() });
    }

    pub(super) fn note(&mut self, path: &str, notices: Vec<String>) {
        self.notices.extend(notices.into_iter().map(|message| Problem { file: path.into(), message }));
    }

    /// No images, records, segments or meshes, whether opened or waiting.
    fn holds_nothing_known(&self) -> bool {
        self.series.is_empty()
            && self.postponed.is_empty()
            && self.incomplete.is_empty()
            && self.overlays.is_empty()
            && self.records.is_empty()
    }

    /// A new voxel size makes a new series, so it is not asked for where work lies on the present one.
    pub(super) fn question(&self, is_listed: impl Fn(SeriesId) -> bool) -> Option<OpeningQuestion> {
        if let Some(raw) = self.raw_candidate.clone().filter(|_| self.holds_nothing_known()) {
            return Some(OpeningQuestion { path: raw.path.clone(), missing: Missing::Layout(raw) });
        }
        let has_work = !self.restored.is_empty() || self.segment_count + self.surface_count > 0;
        let unscaled = self.unscaled.clone().filter(|it| !has_work && is_listed(it.first.series))?;
        Some(OpeningQuestion { path: unscaled.first.path.clone(), missing: Missing::VoxelSize(unscaled) })
    }

    /// While the user is asked for a raw file's layout, nothing is said of skipped files.
    pub(super) fn tell(self, messages: &Messages, redaction: &Redaction, asks_for_layout: bool) {
        let is_fruitless =
            self.holds_nothing_known() && self.preset_count == 0 && !self.has_panorama && !self.has_workspace;
        let missing = (!self.missing.is_empty())
            .then(|| format!("The DICOMDIR lists {} that did not come with it.", counted(self.missing.len(), "file")));
        if is_fruitless && self.problems.is_empty() && !asks_for_layout {
            let text = format!("No images were found in these files. {}", missing.unwrap_or_default());
            return messages.tell(Severity::Fault, text.trim_end().into(), [self.missing, self.skipped].concat());
        }
        if let Some(text) = missing {
            messages.tell(Severity::Note, text, self.missing);
        }
        if !self.skipped.is_empty() && !asks_for_layout {
            let text = format!("Skipped {} without images.", counted(self.skipped.len(), "file"));
            messages.tell(Severity::Note, text, self.skipped);
        }
        if self.has_panorama {
            messages.note("The panorama now lights the 3D view. Direction, under Light, turns it.");
        }
        if self.preset_count > 0 {
            messages.note(format!("Added {} to the gallery.", counted(self.preset_count, "preset")));
        }
        let counts = [(self.segment_count, "segment"), (self.surface_count, "surface")];
        let added: Vec<_> = counts.iter().filter(|it| it.0 > 0).map(|&(count, noun)| counted(count, noun)).collect();
        if !added.is_empty() {
            // A notice may say that they lie on the wrong images, so it stays until it is dismissed.
            let severity = if self.notices.is_empty() { Severity::Note } else { Severity::Fault };
            messages.tell(severity, format!("Added {}.", added.join(" and ")), self.notices);
        }
        if !self.repeated.is_empty() {
            let paths: Vec<_> = self.repeated.iter().map(|path| redaction.shown_path(path)).collect();
            messages.note(format!("Already open: {}.", paths.join(", ")));
        }
        if !self.passed_over.is_empty() {
            let text = "The workspace has its own segments and surfaces, so those beside its images were not added.";
            messages.tell(Severity::Note, text.into(), self.passed_over);
        }
        if !self.past_limits.is_empty() {
            let text = format!("A limit changed how {} opened.", counted(self.past_limits.len(), "file"));
            messages.tell(Severity::Notice, text, self.past_limits);
        }
        for Problem { file, message } in self.partial {
            messages.tell(Severity::Fault, format!("{file} is incomplete. {message}"), Vec::new());
        }
        let waiting = [self.postponed, self.incomplete].concat();
        if !waiting.is_empty() {
            messages.tell(Severity::Fault, NOT_OPEN_YET.into(), waiting);
        }
        if !self.problems.is_empty() {
            let text = format!("{} could not be opened.", counted(self.problems.len(), "file"));
            messages.tell(Severity::Fault, text, self.problems);
        }
    }
}

/// Takes a file out of the messages that say that it waits.
pub(super) fn end_wait(messages: &Messages, path: &str) {
    for mut message in messages.shown.get_untracked().into_iter().filter(|message| message.text == NOT_OPEN_YET) {
        if message.files.extract_if(.., |problem| problem.file == path).count() > 0 {
            messages.dismiss(message.id);
            if !message.files.is_empty() {
                messages.post(message);
            }
        }
    }
}
