//! What the user is told.

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_formats::import::Problem;
use tomolens_formats::preset::StyledPreset;

use super::{Event, Events};
use crate::Error;
use crate::reactive::*;

const MOST_MESSAGES: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// Goes away by itself.
    Note,
    /// Stays until it is dismissed, though nothing needs to be done.
    Notice,
    /// Stays until it is dismissed.
    Fault,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    pub id: u32,
    pub severity: Severity,
    pub text: String,
    pub files: Vec<Problem>,
    pub remedy: Option<Remedy>,
}

/// What a message's button does.
#[derive(Debug, Clone, PartialEq)]
pub enum Remedy {
    Command {
        id: &'static str,
        label: &'static str,
    },
    /// For as long as the last step has this label.
    Undo(&'static str),
    RestorePreset(Box<StyledPreset>),
    /// Records that the lesion of this measurement is not in this series.
    NotThere(u32, SeriesId),
}

#[derive(new)]
pub struct Messages {
    events: &'static Events,
    #[new(default)]
    pub shown: RwSignal<Vec<Message>>,
    #[new(default)]
    last_id: Local<Cell<u32>>,
}

impl Messages {
    pub fn note(&self, text: impl Into<String>) {
        self.tell(Severity::Note, text.into(), Vec::new());
    }

    /// A note with a button.
    pub fn offer(&self, text: String, remedy: Remedy) {
        self.post(Message { id: 0, severity: Severity::Note, text, files: Vec::new(), remedy: Some(remedy) });
    }

    /// As "`failure`: `cause`."
    pub fn fault(&self, failure: &str, cause: &dyn std::fmt::Display) {
        self.tell(Severity::Fault, format!("{failure}: {}.", cause.to_string().trim_end_matches('.')), Vec::new());
    }

    /// The same, unless the user has cancelled the work.
    pub fn report(&self, failure: &str, error: &Error) {
        if *error != Error::Cancelled {
            self.fault(failure, error);
        }
    }

    pub fn tell(&self, severity: Severity, text: String, files: Vec<Problem>) {
        if severity == Severity::Fault {
            self.events.emit(Event::Problem { text: text.clone(), files: files.clone() });
        }
        self.post(Message { id: 0, severity, text, files, remedy: None });
    }

    /// Gives the message an id, and puts it in the place of one that says the same.
    pub(crate) fn post(&self, message: Message) {
        let id = self.last_id.replace(self.last_id.get() + 1);
        let mut messages = self.shown.write();
        messages.retain(|earlier| (&earlier.text, &earlier.files) != (&message.text, &message.files));
        messages.push(Message { id, ..message });
        let surplus = messages.len().saturating_sub(MOST_MESSAGES);
        messages.drain(..surplus);
    }

    /// Takes back the faults of this kind, once the same thing has succeeded.
    pub fn withdraw(&self, failure: &str) {
        self.shown.write().retain(|message| !message.text.starts_with(failure));
    }

    pub fn dismiss(&self, id: u32) {
        self.shown.write().retain(|message| message.id != id);
    }
}
