//! Keeping bookmarks, returning to them, and stepping through them as a talk.

use derive_new::new;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::bookmarks::{Change, MOST_BOOKMARKS};

use crate::Error;
use crate::document::Document;
use crate::interface::Interface;
use crate::jobs::Messages;
use crate::reactive::*;

#[derive(new)]
pub struct Bookmarks {
    document: &'static Document,
    interface: &'static Interface,
    messages: &'static Messages,
    /// The one that was last kept or shown.
    #[new(default)]
    current: RwSignal<Option<u32>>,
    #[new(default)]
    is_talking: RwSignal<bool>,
}

impl Bookmarks {
    /// Each one's id and name.
    pub fn listed(&self) -> Vec<(u32, String)> {
        self.document.with(|workspace| workspace.bookmarks.iter().map(|it| (it.id, it.name.clone())).collect())
    }

    /// Of the current one.
    pub fn place(&self) -> Option<usize> {
        self.listed().iter().position(|(id, _)| Some(*id) == self.current.get())
    }

    pub fn change(&self, change: Change) {
        self.document.send(Command::Bookmarks(change));
    }

    pub fn add(&self) {
        if self.listed().len() >= MOST_BOOKMARKS {
            return self.messages.fault("No bookmark was added", &Error::TooMany(MOST_BOOKMARKS));
        }
        self.interface.apply_held_back();
        let id = self.document.new_id();
        self.change(Change::Keep(id));
        self.current.set(Some(id));
        self.listed().last().inspect(|(_, name)| self.messages.note(format!("Added {name}, under the series list.")));
    }

    /// It is a step of undo only if it changes work, such as a transfer function.
    pub fn recall(&self, id: u32) {
        let command = Command::Bookmarks(Change::Recall(id));
        match self.document.with_original(|workspace| command.clone().changes_work_in(workspace)) {
            true => self.document.send(command),
            false => self.document.send_without_undo(command),
        }
        self.current.set(Some(id));
    }

    /// The one that lies so many places from the current one.
    pub fn neighbour(&self, by: isize) -> Option<u32> {
        let place = self.place().map_or(Some(0), |place| place.checked_add_signed(by))?;
        self.listed().get(place).map(|(id, _)| *id)
    }

    pub fn is_talking(&self) -> bool {
        self.is_talking.get() && !self.listed().is_empty()
    }

    /// A talk begins at the first.
    pub fn set_talking(&self, is_talking: bool) {
        self.is_talking.set(is_talking);
        self.interface.drawer.set(None);
        self.listed().first().filter(|_| is_talking).inspect(|(id, _)| self.recall(*id));
    }
}
