//! A list of named, coloured things that the user has drawn on series: what measurements, plans and paths have in common.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::Color;

use super::part::{NewId, NewText, Part, Saved, check_range, follow};
use super::{Command, Workspace};

/// In one list.
pub const MOST_ENTRIES: usize = 1000;
const MOST_NAME_BYTES: usize = 1024;

pub trait Content: Clone + PartialEq + Send + Sync + 'static {
    /// In lower case.
    const NOUN: &'static str;
    /// New entries take these in turn.
    const COLORS: &'static [u32];

    fn entries(workspace: &Workspace) -> &Entries<Self>;
    fn entries_mut(workspace: &mut Workspace) -> &mut Entries<Self>;
    fn command(change: Change<Self>) -> Command;

    /// What an entry is called, with a number, until the user names it.
    fn kind_name(&self) -> &'static str;

    /// Whether it is one that could have been drawn.
    fn is_valid(&self) -> bool;
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry<T> {
    /// Unique within its list.
    pub id: u32,
    pub series: SeriesId,
    pub name: String,
    pub color: Color,
    pub visible: bool,
    #[serde(flatten)]
    pub content: T,
}

impl<T: Content> Entry<T> {
    pub fn has_own_name(&self) -> bool {
        self.name.strip_prefix(self.content.kind_name()).is_none_or(|rest| rest.trim().parse::<u32>().is_err())
    }

    fn is_valid(&self) -> bool {
        self.name.len() <= MOST_NAME_BYTES
            && self.color.0.iter().all(|part| (0.0..=1.0).contains(part))
            && self.content.is_valid()
    }
}

/// The entries are shared between the steps of the history that do not change them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entries<T>(Vec<Arc<Entry<T>>>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Content> Entries<T> {
    pub fn iter(&self) -> impl Iterator<Item = &Arc<Entry<T>>> {
        self.0.iter()
    }

    pub fn of(&self, series: SeriesId) -> impl Iterator<Item = &Arc<Entry<T>>> {
        self.iter().filter(move |entry| entry.series == series)
    }

    pub fn get(&self, id: u32) -> Option<&Arc<Entry<T>>> {
        self.iter().find(|entry| entry.id == id)
    }

    /// Whether the content of any of the series' earlier entries is different or gone.
    pub(super) fn has_changed_since(&self, before: &Self, series: SeriesId) -> bool {
        let mut now = self.of(series).map(|entry| &entry.content);
        before.of(series).any(|entry| now.next() != Some(&entry.content))
    }

    /// One that is not yet in the list, with an id and a name that no other has.
    pub fn new_entry(&self, series: SeriesId, content: T) -> Entry<T> {
        let ids: BTreeSet<_> = self.iter().map(|entry| entry.id).collect();
        let names: BTreeSet<_> = self.iter().map(|entry| &entry.name).collect();
        let mut numbered = (1..).map(|number| format!("{} {number}", content.kind_name()));
        let id = (0..).find(|id| !ids.contains(id)).unwrap_or_default();
        let name = numbered.find(|name| !names.contains(name)).unwrap_or_default();
        Entry { id, series, name, color: Color::hex(T::COLORS[id as usize % T::COLORS.len()]), visible: true, content }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Change<T> {
    Add(Entry<T>),
    /// In place of the one with its id.
    Set(Entry<T>),
    Remove(u32),
}

impl<T: Content> Change<T> {
    pub fn label(&self) -> &'static str {
        T::NOUN
    }

    /// What a file could not hold is not taken.
    pub(super) fn apply(self, workspace: &mut Workspace) {
        if let Self::Add(entry) | Self::Set(entry) = &self
            && !(entry.is_valid() && workspace.looks.contains_key(&entry.series))
        {
            return;
        }
        let Entries(entries) = T::entries_mut(workspace);
        match self {
            Self::Add(entry) if entries.len() < MOST_ENTRIES && entries.iter().all(|other| other.id != entry.id) => {
                entries.push(Arc::new(entry));
            }
            Self::Add(_) => {}
            Self::Set(entry) => _ = entries.iter_mut().find(|old| old.id == entry.id).map(|old| *old = Arc::new(entry)),
            Self::Remove(id) => entries.retain(|entry| entry.id != id),
        }
    }
}

impl<T: Content> Part for Entries<T> {
    fn follow(&mut self, new_id: NewId) {
        self.0.retain_mut(|entry| {
            new_id(entry.series) == Some(entry.series) || follow(&mut Arc::make_mut(entry).series, new_id)
        });
    }

    fn rewrite_texts(&mut self, new_text: NewText) {
        for entry in self.0.iter_mut().filter(|entry| new_text(&entry.name) != entry.name) {
            Arc::make_mut(entry).name = new_text(&entry.name);
        }
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        check_range(self.0.len() <= MOST_ENTRIES, &format!("the number of {}s", T::NOUN))?;
        let mut ids = BTreeSet::new();
        for entry in self.iter() {
            saved.grid_of(entry.series)?;
            check_range(entry.is_valid() && ids.insert(entry.id), &format!("a {}", T::NOUN))?;
        }
        Ok(())
    }
}
