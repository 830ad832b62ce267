//! Images of two patients come together only on a clear yes.

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::Identity;

use crate::document::Document;
use crate::interface::Interface;
use crate::library::Library;
use crate::reactive::*;

/// The notice by which a difference tells of its terms, also once those are closed.
pub(super) const MIXED_DIFFERENCE: &str = "It is the difference between the images of two patients.";

#[derive(new)]
pub struct Patients {
    document: &'static Document,
    library: &'static Library,
    interface: &'static Interface,
    /// Each set of series whose patients the user has agreed to mix.
    #[new(default)]
    agreed: RwSignal<Vec<Vec<SeriesId>>>,
}

impl Patients {
    fn identity_of(&self, series: SeriesId) -> Option<Identity> {
        Some(self.library.listed(series)?.facts()?.info.identity.clone())
    }

    pub fn differ(&self, one: SeriesId, other: SeriesId) -> bool {
        self.identity_of(one).zip(self.identity_of(other)).is_some_and(|(one, other)| one.is_of_other_patient(&other))
    }

    pub(crate) fn is_mixed_difference(&self, series: SeriesId) -> bool {
        self.library.get(series).is_some_and(|it| it.volume.info.notices.iter().any(|it| it == MIXED_DIFFERENCE))
    }

    /// Whether only one of the two names a patient. A synthetic volume is nobody's.
    fn may_differ(&self, one: SeriesId, other: SeriesId) -> bool {
        let scanned = |id| self.library.get(id).map(|it| it.volume).filter(|it| !it.info.synthetic);
        let pair = scanned(one).zip(scanned(other));
        pair.is_some_and(|(one, other)| one.info.identity.may_be_of_other_patient(&other.info.identity))
    }

    /// The series on screen, with those that lie over them.
    fn shown(&self) -> Vec<SeriesId> {
        self.document.with(|workspace| {
            let fused = |id| workspace.looks.get(&id)?.fusion.map(|fusion| fusion.series);
            workspace.shown_series().into_iter().flat_map(|id| [Some(id), fused(id)]).flatten().collect()
        })
    }

    /// Whether the screen shows another patient's images beside, over or in this series.
    pub fn is_mixed(&self, series: SeriesId) -> bool {
        self.is_mixed_difference(series) || self.shown().into_iter().any(|other| self.differ(series, other))
    }

    /// For a view of the series.
    pub fn view_warning(&self, series: SeriesId) -> Option<&'static str> {
        let is_unsure = || self.shown().into_iter().any(|other| self.may_differ(series, other));
        self.is_mixed(series).then_some("Different patients").or_else(|| is_unsure().then_some("Same patient?"))
    }

    pub(crate) fn is_report_mixed(&self) -> bool {
        let used = self.document.with(|workspace| workspace.used_series());
        used.iter().any(|&one| self.is_mixed_difference(one) || used.iter().any(|&other| self.differ(one, other)))
    }

    /// Why the report's text or figures could be taken for another patient's.
    pub fn report_warnings(&self) -> Vec<&'static str> {
        let mixed = self.is_report_mixed().then_some("This report is of different patients.");
        mixed.into_iter().chain(self.report_doubts()).collect()
    }

    /// Those of the warnings that can hold for the report of one patient.
    pub(crate) fn report_doubts(&self) -> Vec<&'static str> {
        let (used, is_about_closed) = self.document.with(|it| (it.used_series(), it.report.is_about_closed));
        let is_unsure = used.iter().any(|&one| used.iter().any(|&other| self.may_differ(one, other)));
        let doubts = [
            (is_unsure, "Some of its images name no patient, and may be another patient's."),
            (is_about_closed, "Some of its text was written about other images, which are now closed."),
        ];
        doubts.into_iter().filter_map(|(holds, text)| holds.then_some(text)).collect()
    }

    /// A yes holds for this one print, and is no yes to mixing their images.
    pub fn ask_to_print(&self, print: impl Fn() + Send + Sync + 'static) {
        if !self.is_report_mixed() {
            return print();
        }
        let text = "This report is of different patients. For a report of one, close the other's series first.";
        self.interface.ask("Different patients", text.into(), "Print it all the same", print);
    }

    /// Does `then` at once if the series are one patient's, or if the user has agreed to mix these patients before.
    pub fn bring_together(&'static self, series: Vec<SeriesId>, then: impl Fn() + Send + Sync + 'static) {
        let is_agreed = |pair: [SeriesId; 2]| {
            let has =
                |set: &[SeriesId], id| set.iter().any(|&it| self.identity_of(it).is_some() && !self.differ(it, id));
            self.agreed.read_untracked().iter().any(|set| pair.iter().all(|&id| has(set, id)))
        };
        let mut pairs = series.iter().flat_map(|&one| series.iter().map(move |&other| [one, other]));
        let Some(pair) = pairs.find(|&[one, other]| self.differ(one, other) && !is_agreed([one, other])) else {
            return then();
        };
        let [one, other] = pair.map(|id| self.library.names.of(id).full());
        let text = format!("“{one}” and “{other}” are of different patients. Bring them together all the same?");
        self.interface.ask("Different patients", text, "Mix the patients", move || {
            // A series that names nobody would stand for anybody.
            let is_named = |&id: &SeriesId| series.iter().any(|&other| self.differ(id, other));
            self.agreed.write().push(series.iter().copied().filter(is_named).collect());
            then();
        });
    }
}
