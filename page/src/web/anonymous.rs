//! Anonymous mode and blinded reading in the page. Whatever shows or saves a series' name asks here.

use leptos::prelude::*;

use super::{Series, Session, Severity, Subject};
use crate::anonymous::Veil;
use crate::import::SeriesId;
use crate::volume::Info;
use crate::workspace::blinding::{Blinding, Change, shuffled_cases};
use crate::workspace::{Command, History, Workspace};

pub const WHAT_REMAINS: &str = "Text that is burned into images stays, and a face can be recognised in 3D.";

/// Both are `None` while nothing is hidden.
#[derive(Clone, Copy)]
pub struct Veiling {
    veil: Memo<Option<Veil>>,
    pub(super) workspace: Memo<Option<Workspace>>,
}

impl Veiling {
    pub fn new(history: RwSignal<History>, library: RwSignal<Vec<Series>>, is_anonymous: RwSignal<bool>) -> Self {
        let blinding = Memo::new(move |_| history.read().present().blinding.clone());
        let veil = Memo::new(move |_| {
            (is_anonymous.get() || blinding.read().current.is_some())
                .then(|| veil_of(&library.read(), &blinding.read()))
        });
        let workspace = Memo::new(move |_| veil.read().as_ref().map(|veil| veil.workspace(history.read().present())));
        Self { veil, workspace }
    }
}

fn veil_of(library: &[Series], blinding: &Blinding) -> Veil {
    Veil::new(&Vec::from_iter(library.iter().filter_map(|series| Some((series.id, series.facts()?.0)))), blinding)
}

impl Session {
    pub fn is_veiled(self) -> bool {
        self.veiling.veil.read().is_some()
    }

    pub fn veil(self) -> Option<Veil> {
        self.veiling.veil.get()
    }

    /// For one file, whatever the mode.
    pub(super) fn new_veil(self) -> Veil {
        self.with(|workspace| veil_of(&self.library.read(), &workspace.blinding))
    }

    /// As it may be shown and saved.
    pub fn shown_info(self, id: SeriesId, info: &Info) -> Info {
        self.veiling.veil.read().as_ref().map_or_else(|| info.clone(), |veil| veil.info(id, info))
    }

    /// The same, for a sentence of the program's.
    pub fn shown_text(self, text: &str) -> String {
        self.veiling.veil.read().as_ref().map_or_else(|| text.into(), |veil| veil.message(text))
    }

    /// Folders and files are often named after the patient.
    pub fn shown_path(self, path: &str) -> String {
        if self.is_veiled() { "A file" } else { path }.into()
    }

    pub fn set_anonymous(self, is_anonymous: bool) {
        self.is_anonymous.set(is_anonymous);
        if is_anonymous {
            let text =
                format!("Names, IDs, dates and institution are hidden, and left out of saved files. {WHAT_REMAINS}");
            self.tell(Severity::Note, text, Vec::new());
        }
    }

    /// Of all series that are decoded.
    pub fn begin_blinded_reading(self) {
        let subjects = self.subjects();
        let series: Vec<_> = subjects.iter().map(|subject| (subject.id, &subject.volume.info.identity)).collect();
        let cases = shuffled_cases(&series, js_sys::Math::random);
        let first = cases.first().map(|case| case.series.clone());
        self.change_case(first, Change::Begin(cases));
    }

    /// `None` ends the reading.
    pub fn go_to_case(self, index: Option<usize>) {
        let series = self.with(|workspace| Some(workspace.blinding.cases.get(index?)?.series.clone()));
        self.change_case(series, Change::Go(index));
    }

    /// Fills the screen with the largest of the case's series, in the same step.
    fn change_case(self, series: Option<Vec<SeriesId>>, change: Change) {
        let subjects = series.into_iter().flatten().filter_map(|id| self.subject(id));
        let largest = subjects.max_by_key(|subject| subject.volume.byte_count());
        let show = largest.map(|Subject { id, volume, .. }| Command::Show { series: id, is_stack: volume.is_stack() });
        self.send(Command::All("blinded reading", show.into_iter().chain([Command::Blinding(change)]).collect()));
    }
}
