//! Anonymous mode. Text reaches the screen and files through a [`Redactor`], which this makes for the open series.

use tomolens_core::ids::SeriesId;
use tomolens_core::volume::Info;
use tomolens_document::anonymous::{Allowed, Personal, Redactor, StandIns, personal_items};
use tomolens_document::workspace::blinding::Blinding;
use tomolens_document::workspace::{History, Workspace};

use crate::jobs::{Messages, Remedy, Severity};
use crate::library::ListedSeries;
use crate::reactive::*;

pub const WHAT_REMAINS: &str = "Text that is burned into images stays, and a face can be recognised in 3D.";

pub struct Redaction {
    messages: &'static Messages,
    history: RwSignal<History>,
    series: RwSignal<Vec<ListedSeries>>,
    blinding: Memo<Blinding>,
    /// As the user has set it. A blinded reading hides the same.
    pub is_anonymous: RwSignal<bool>,
    /// The names, texts and pictures that the user lets through.
    allowed: RwSignal<Allowed>,
    /// This and the next are `None` while nothing is hidden.
    redactor: Memo<Option<Redactor>>,
    pub(super) workspace: Memo<Option<Workspace>>,
}

fn redactor_of(series: &[ListedSeries], blinding: &Blinding, allowed: Allowed) -> Redactor {
    let facts: Vec<_> = series.iter().filter_map(|it| Some((it.id, it.facts()?.info))).collect();
    Redactor::new(&facts, blinding).allowing(allowed)
}

/// To all that reads this, the series of other cases do not exist. So nothing can bring one on screen.
fn without_other_cases(mut workspace: Workspace) -> Workspace {
    let blinding = workspace.blinding.clone();
    workspace.follow(&|series| (!blinding.hides(series)).then_some(series));
    Workspace { blinding, ..workspace }
}

impl Redaction {
    pub fn new(history: RwSignal<History>, series: RwSignal<Vec<ListedSeries>>, messages: &'static Messages) -> Self {
        let (is_anonymous, allowed) = (RwSignal::new(false), RwSignal::<Allowed>::default());
        let blinding = Memo::new(move |_| history.read().present().blinding.clone());
        let redactor = Memo::new(move |_| {
            (is_anonymous.get() || blinding.read().current.is_some())
                .then(|| redactor_of(&series.read(), &blinding.read(), allowed.get()))
        });
        let workspace = Memo::new(move |_| {
            redactor.read().as_ref().map(|it| without_other_cases(it.shown_workspace(history.read().present())))
        });
        Self { messages, history, series, blinding, is_anonymous, allowed, redactor, workspace }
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
        redactor_of(&self.series.read(), &self.blinding.read(), self.allowed.get())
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

    /// All that an anonymous file withholds unless the user allows it. A blinded reader is offered none of it, as it
    /// may tell whose the cases are.
    pub fn personal_items(&self) -> Vec<Personal> {
        if self.is_blinded() { Vec::new() } else { personal_items(self.history.read().present()) }
    }

    pub fn is_blinded(&self) -> bool {
        self.blinding.read().current.is_some()
    }

    pub fn withheld_count(&self) -> usize {
        personal_items(self.history.read().present()).iter().filter(|item| !self.allows(item)).count()
    }

    pub fn allows(&self, item: &Personal) -> bool {
        self.allowed.read().0.contains(item)
    }

    pub fn allow(&self, item: Personal, is_allowed: bool) {
        self.allowed.update(|Allowed(items)| _ = if is_allowed { items.insert(item) } else { items.remove(&item) });
    }

    /// Whether a picture of a view would now hold no name that a user or a file gave.
    pub fn shows_no_names(&self) -> bool {
        self.is_on() && !self.allowed.read().0.iter().any(|item| matches!(item, Personal::Name(_)))
    }

    /// What an anonymous file has for this name, if the user does not allow it.
    pub fn stand_in(&self, name: &str) -> Option<String> {
        StandIns::of(self.history.read().present()).get(name).map(String::from)
    }

    /// After the user has typed a name, which would else seem to be lost.
    pub fn explain_name(&self, name: &str) {
        if self.is_on() && !self.allows(&Personal::Name(name.into())) && self.stand_in(name).is_some() {
            let text = "That is its name now, but anonymous mode shows a number in its place.";
            match self.is_blinded() {
                true => self.messages.note(text),
                false => {
                    self.messages.offer(text.into(), Remedy::Command { id: "choose-what-leaves", label: "Allow it…" })
                }
            }
        }
    }

    pub fn set_anonymous(&self, is_anonymous: bool) {
        self.is_anonymous.set(is_anonymous);
        // They may quote names that the user gave, or say that names are hidden.
        self.messages.shown.write().retain(|message| message.severity != Severity::Note);
        if is_anonymous {
            self.messages.note(format!(
                "Names, IDs, dates and your own texts are hidden, and left out of saved files. {WHAT_REMAINS}"
            ));
        }
    }

    pub(crate) fn forget_choices(&self) {
        self.allowed.set(Allowed::default());
    }
}
