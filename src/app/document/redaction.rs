//! Anonymous mode. Text reaches the screen and files through a [`Redactor`], which this makes for the open series.

use tomolens_core::ids::SeriesId;
use tomolens_core::volume::Info;
use tomolens_document::anonymous::Redactor;
use tomolens_document::workspace::blinding::Blinding;
use tomolens_document::workspace::{History, Workspace};

use crate::jobs::Messages;
use crate::library::ListedSeries;
use crate::reactive::*;

pub const WHAT_REMAINS: &str = "Text that is burned into images stays, and a face can be recognised in 3D.";

pub struct Redaction {
    messages: &'static Messages,
    series: RwSignal<Vec<ListedSeries>>,
    blinding: Memo<Blinding>,
    /// As the user has set it. A blinded reading hides the same.
    pub is_anonymous: RwSignal<bool>,
    /// This and the next are `None` while nothing is hidden.
    redactor: Memo<Option<Redactor>>,
    pub(super) workspace: Memo<Option<Workspace>>,
}

fn redactor_of(series: &[ListedSeries], blinding: &Blinding) -> Redactor {
    Redactor::new(&Vec::from_iter(series.iter().filter_map(|it| Some((it.id, it.facts()?.info)))), blinding)
}

impl Redaction {
    pub fn new(history: RwSignal<History>, series: RwSignal<Vec<ListedSeries>>, messages: &'static Messages) -> Self {
        let is_anonymous = RwSignal::new(false);
        let blinding = Memo::new(move |_| history.read().present().blinding.clone());
        let redactor = Memo::new(move |_| {
            (is_anonymous.get() || blinding.read().current.is_some())
                .then(|| redactor_of(&series.read(), &blinding.read()))
        });
        let workspace = Memo::new(move |_| redactor.read().as_ref().map(|it| it.workspace(history.read().present())));
        Self { messages, series, blinding, is_anonymous, redactor, workspace }
    }

    pub fn is_on(&self) -> bool {
        self.redactor.read().is_some()
    }

    /// `None` while nothing is hidden.
    pub fn redactor(&self) -> Option<Redactor> {
        self.redactor.get()
    }

    /// For one anonymous file, whatever the mode.
    pub fn new_redactor(&self) -> Redactor {
        redactor_of(&self.series.read(), &self.blinding.read())
    }

    /// As it may be shown and saved.
    pub fn shown_info(&self, id: SeriesId, info: &Info) -> Info {
        self.redactor.read().as_ref().map_or_else(|| info.clone(), |redactor| redactor.info(id, info))
    }

    /// The same, for a sentence of the program's.
    pub fn shown_text(&self, text: &str) -> String {
        self.redactor.read().as_ref().map_or_else(|| text.into(), |redactor| redactor.message(text))
    }

    /// Folders and files are often named after the patient.
    pub fn shown_path(&self, path: &str) -> String {
        if self.is_on() { "A file" } else { path }.into()
    }

    pub fn set_anonymous(&self, is_anonymous: bool) {
        self.is_anonymous.set(is_anonymous);
        if is_anonymous {
            self.messages.note(format!(
                "Names, IDs, dates and institution are hidden, and left out of saved files. {WHAT_REMAINS}"
            ));
        }
    }
}
