//! The one list of what a user can do. Menus, buttons, keys, the palette, the help sheet and scripts all draw on it.
//!
//! The user and scripts know its entries as commands. Here they are [`Action`]s, as a workspace's `Command` is the
//! smaller thing that one of them sends.

mod archive;
mod compare;
mod files;
mod images;
mod look;
mod marks;
mod paths;
mod plans;
mod reading;
mod records;
mod segments;
mod settings;
mod surfaces;
mod synthetic;
mod views;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use archive::{Offer, offers};
pub use settings::Setting;

use crate::library::OpenSeries;
use crate::reactive::*;
use crate::{App, Error, Result};

/// Where the help sheet lists an action's keys. A key goes to the first scope in which it can do something.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum KeyScope {
    /// While a tool is placing points.
    Gesture,
    Flight,
    Talk,
    /// Several of these can share a key, as each acts only where it is meant, such as with its tool in hand.
    Tool,
    General,
}

type Condition = Arc<dyn Fn(&'static App) -> bool + Send + Sync>;

#[derive(Clone)]
pub struct Action {
    /// Scripts name it by this, so it stays the same in later releases.
    pub id: String,
    pub title: String,
    /// Further words that find it in the palette.
    pub synonyms: &'static str,
    /// As `KeyboardEvent.key` names them, letters in upper case, after `Ctrl+` and `Shift+`.
    pub keys: &'static [&'static str],
    pub key_scope: KeyScope,
    is_enabled: Condition,
    is_on: Option<Condition>,
    run: Arc<dyn Fn(&'static App) + Send + Sync>,
}

/// One that can always be done.
fn action(
    id: impl Into<String>,
    title: impl Into<String>,
    run: impl Fn(&'static App) + Send + Sync + 'static,
) -> Action {
    Action::new(id.into(), title.into(), Arc::new(|_| true), Arc::new(run))
}

/// One that acts on what `target` finds, and can be done only while that finds something.
fn action_on<T>(
    target: impl Fn(&'static App) -> Option<T> + Copy + Send + Sync + 'static,
    id: impl Into<String>,
    title: impl Into<String>,
    run: impl Fn(&'static App, T) + Send + Sync + 'static,
) -> Action {
    let run = move |app| target(app).into_iter().for_each(|target| run(app, target));
    Action::new(id.into(), title.into(), Arc::new(move |app| target(app).is_some()), Arc::new(run))
}

fn focused(app: &App) -> Option<OpenSeries> {
    app.library.focused()
}

fn focused_stack(app: &App) -> Option<OpenSeries> {
    focused(app).filter(|series| series.volume.is_stack())
}

fn toggle(signal: RwSignal<bool>) {
    signal.update(|is_on| *is_on = !*is_on);
}

/// The id of one of a family of actions, such as `measure-distance` for "Distance".
pub fn id_of(family: &str, name: &str) -> String {
    let words = name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    std::iter::once(family).chain(words).collect::<Vec<_>>().join("-").to_lowercase()
}

/// In lower case, and with British and American spellings alike.
fn searched_form(text: &str) -> String {
    const SPELLINGS: [(&str, &str); 5] =
        [("olou", "olo"), ("umou", "umo"), ("grey", "gray"), ("centre", "center"), ("iz", "is")];
    SPELLINGS.iter().fold(text.to_lowercase(), |text, (one, other)| text.replace(one, other))
}

impl Action {
    fn new(id: String, title: String, is_enabled: Condition, run: Arc<dyn Fn(&'static App) + Send + Sync>) -> Self {
        Self { id, title, synonyms: "", keys: &[], key_scope: KeyScope::General, is_enabled, is_on: None, run }
    }

    fn also(self, synonyms: &'static str) -> Self {
        Self { synonyms, ..self }
    }

    fn keys(self, keys: &'static [&'static str]) -> Self {
        Self { keys, ..self }
    }

    fn tool_keys(self, keys: &'static [&'static str]) -> Self {
        Self { keys, key_scope: KeyScope::Tool, ..self }
    }

    /// Adds a condition.
    fn when(self, holds: impl Fn(&'static App) -> bool + Send + Sync + 'static) -> Self {
        let before = self.is_enabled;
        Self { is_enabled: Arc::new(move |app| before(app) && holds(app)), ..self }
    }

    fn with_series(self) -> Self {
        self.when(|app| focused(app).is_some())
    }

    /// For one that does not depend on the focused view, which may be empty.
    fn with_any_series(self) -> Self {
        self.when(|app| !app.library.open_series().is_empty())
    }

    /// For one that switches something on and off, or chooses among several.
    fn on_while(self, is_on: impl Fn(&'static App) -> bool + Send + Sync + 'static) -> Self {
        Self { is_on: Some(Arc::new(is_on)), ..self }
    }

    /// Whether it can act on what is open now. If not, menus and the palette grey it out.
    pub fn is_enabled(&self, app: &'static App) -> bool {
        (self.is_enabled)(app)
    }

    /// `None` for one that switches nothing.
    pub fn is_on(&self, app: &'static App) -> Option<bool> {
        self.is_on.as_ref().map(|is_on| is_on(app))
    }

    /// It does nothing unless it is enabled. All that it sends is one step, also where no click is behind it.
    pub fn run(&self, app: &'static App) {
        let run = || app.gestures.within(app.gestures.current(), || (self.run)(app));
        untrack(|| self.is_enabled(app).then(run));
    }

    /// Lower is better; `None` unless each word is in its title or begins one of its synonyms.
    fn rank(&self, words: &str) -> Option<usize> {
        let title = searched_form(&self.title);
        let ranks = words.split_whitespace().map(|word| {
            let begins_word = title.split(|letter: char| !letter.is_alphanumeric()).any(|own| own.starts_with(word));
            let begins_synonym = searched_form(self.synonyms).split(' ').any(|own| own.starts_with(word));
            [(begins_word, 0), (begins_synonym, 1), (title.contains(word), 3)]
                .into_iter()
                .find(|(found, _)| *found)
                .map(|(_, rank)| rank)
        });
        // A setting only leads to its control, so a command that does the job comes first.
        Some(
            ranks.collect::<Option<Vec<_>>>()?.into_iter().max().unwrap_or(0)
                + usize::from(self.id.starts_with("setting-")),
        )
    }
}

pub struct Commands {
    /// All but those that are named after the user's own things.
    pub fixed: Vec<Action>,
}

impl Default for Commands {
    fn default() -> Self {
        let lists = [
            files::actions,
            archive::actions,
            views::actions,
            images::actions,
            records::actions,
            look::actions,
            compare::actions,
            marks::actions,
            reading::actions,
            paths::actions,
            plans::actions,
            segments::actions,
            surfaces::actions,
            synthetic::actions,
            settings::actions,
        ];
        Self { fixed: lists.iter().flat_map(|list| list()).collect() }
    }
}

impl Commands {
    pub fn all(&self, app: &'static App) -> Vec<Action> {
        [
            self.fixed.clone(),
            look::own_presets(app),
            files::listed_series(app),
            records::listed(app),
            reading::own(app),
            archive::offered(app),
        ]
        .concat()
    }

    pub fn get(&self, app: &'static App, id: &str) -> Option<Action> {
        let fixed = self.fixed.iter().find(|action| action.id == id).cloned();
        fixed.or_else(|| self.all(app).into_iter().find(|action| action.id == id))
    }

    pub fn run(&self, app: &'static App, id: &str) -> Result<()> {
        let action = self.get(app, id).ok_or_else(|| Error::UnknownCommand(id.into()))?;
        if !action.is_enabled(app) {
            return Err(Error::Unavailable("this command cannot act on what is open now"));
        }
        action.run(app);
        Ok(())
    }

    /// What the palette searches: all, with those that can act now first.
    pub fn by_availability(&self, app: &'static App) -> Vec<Action> {
        let shown = self.all(app).into_iter().filter(|action| !app.interface.hides(&action.id));
        let (enabled, disabled): (Vec<_>, Vec<_>) = shown.partition(|action| action.is_enabled(app));
        [enabled, disabled].concat()
    }

    /// Those among `actions` that the words find, the likeliest first.
    pub fn search(actions: &[Action], words: &str) -> Vec<usize> {
        let words = searched_form(words);
        let ranked = actions.iter().enumerate().filter_map(|(index, action)| Some((action.rank(&words)?, index)));
        ranked.collect::<BTreeSet<_>>().into_iter().map(|(_, index)| index).collect()
    }

    /// Runs what the key stands for, and tells whether it stands for anything.
    pub fn press(&self, app: &'static App, key: &str) -> bool {
        let with_key =
            || self.fixed.iter().filter(|action| action.keys.contains(&key) && !app.interface.hides(&action.id));
        let enabled: Vec<_> = with_key().filter(|action| untrack(|| action.is_enabled(app))).collect();
        let first_scope = enabled.iter().map(|action| action.key_scope).min();
        enabled.iter().filter(|action| Some(action.key_scope) == first_scope).for_each(|action| action.run(app));
        first_scope.is_some() || with_key().any(|action| action.key_scope > KeyScope::Talk)
    }
}
