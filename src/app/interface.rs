//! The state of the controls, which is no part of the workspace: the tool in hand, the tab, the open dialog.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_formats::preset::StyledPreset;

use crate::commands::{Setting, id_of};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::tools::ToolId;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tab {
    Slices,
    #[default]
    Volume,
    Surface,
    Segment,
    Measure,
    Path,
    Plan,
    Compare,
    /// Only a synthetic volume has it.
    Design,
}

impl Tab {
    pub const ALL: [Self; 9] = [
        Self::Slices,
        Self::Volume,
        Self::Surface,
        Self::Segment,
        Self::Measure,
        Self::Path,
        Self::Plan,
        Self::Compare,
        Self::Design,
    ];

    pub fn name(self) -> &'static str {
        ["Slices", "Volume", "Surface", "Segment", "Measure", "Path", "Plan", "Compare", "Design"][self as usize]
    }
}

/// The side panels. On a phone they slide over the view, and elsewhere they fold away.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Drawer {
    Series,
    Settings,
}

/// The parts of the page that a host page can hide, besides commands.
pub const AREAS: [&str; 4] = ["toolbar", "series-list", "settings", "status-bar"];

/// Whether `name` is this command's id, or its first words.
pub fn is_named_by(id: &str, name: &str) -> bool {
    id.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}

#[derive(Debug, Clone, PartialEq)]
pub enum DialogKind {
    Help,
    StudyList,
    /// With whether they could be copied, once that is known.
    Diagnostics(String, ArcRwSignal<Option<bool>>),
    Palette,
    WebPage,
    Tags,
    Picture,
    Video(crate::features::Motion),
    Report,
    Figure,
    /// Asks for a name for the layout on screen, and for the window.
    LayoutName,
    WindowName,
    /// Asks what is to become of unsaved work, before this series is closed, or all.
    Closing(Option<SeriesId>),
    /// What an anonymous file holds; before saving the workspace, with whether that is with its images.
    WhatLeaves(Option<bool>),
    /// The preset to keep, and whether it replaces the one of its name.
    Preset(Box<StyledPreset>, bool),
}

type Applying = Rc<dyn Fn()>;

/// Something that is done only on a clear yes.
#[derive(Clone)]
pub struct Question {
    pub title: &'static str,
    pub text: String,
    /// The label of the button that does it.
    pub yes: &'static str,
    then: Arc<dyn Fn() + Send + Sync>,
}

#[derive(new)]
pub struct Interface {
    library: &'static Library,
    /// What the left button does.
    #[new(default)]
    pub tool: RwSignal<ToolId>,
    #[new(default)]
    pub tab: RwSignal<Tab>,
    #[new(default)]
    pub drawer: RwSignal<Option<Drawer>>,
    /// For each [`Drawer`].
    #[new(default)]
    pub is_folded: RwSignal<[bool; 2]>,
    /// The 3D view that turns by itself.
    #[new(default)]
    pub turning_view: RwSignal<Option<usize>>,
    #[new(default)]
    pub dialog: RwSignal<Option<DialogKind>>,
    #[new(default)]
    pub question: RwSignal<Option<Question>>,
    /// Whether a section is open, by its tab and title, once the user has opened or closed it.
    #[new(default)]
    pub folds: RwSignal<BTreeMap<(Tab, &'static str), bool>>,
    /// Applies what an editor is holding back, such as a curve while changes are not applied at once.
    #[new(default)]
    pub apply_held_back: Local<RefCell<Option<Applying>>>,
    /// A control that the panel is to unfold and focus.
    #[new(default)]
    pub sought: RwSignal<Option<Setting>>,
    #[new(default)]
    pub is_panel_wide: RwSignal<bool>,
    #[new(value = "RwSignal::new(true)")]
    pub shows_cut_handles: RwSignal<bool>,
    /// The bar that plays through the slices.
    #[new(default)]
    pub shows_cine: RwSignal<bool>,
    /// The panel with frame times and memory.
    #[new(default)]
    pub shows_meter: RwSignal<bool>,
    #[new(default)]
    pub shows_stored_value: RwSignal<bool>,
    /// In a fused view, the Slices and Volume tabs are about the second series.
    #[new(default)]
    pub tunes_overlay: RwSignal<bool>,
    /// What a host page keeps from the user: [`AREAS`], and the [names](is_named_by) of commands.
    #[new(default)]
    pub hidden: RwSignal<Vec<String>>,
}

impl Interface {
    pub fn open_tab(&self, tab: Tab) {
        if !untrack(|| self.hides_tab(tab)) {
            set_if_changed(self.tab, tab);
        }
    }

    pub fn hide(&self, names: Vec<String>) {
        self.hidden.set(names);
        if self.hides_tab(self.tab.get()) {
            Tab::ALL.into_iter().rev().filter(|&tab| tab != Tab::Design).for_each(|tab| self.open_tab(tab));
        }
    }

    pub fn hides(&self, id: &str) -> bool {
        self.hidden.read().iter().any(|name| is_named_by(id, name))
    }

    fn hides_tab(&self, tab: Tab) -> bool {
        self.hides(&id_of("panel", tab.name()))
    }

    /// Opens the tab, and unfolds its panel.
    pub fn reveal(&self, tab: Tab) {
        self.open_tab(tab);
        self.drawer.set(Some(Drawer::Settings));
        self.is_folded.write()[Drawer::Settings as usize] = false;
    }

    pub fn open_dialog(&self, dialog: DialogKind) {
        self.dialog.set(Some(dialog));
    }

    pub fn ask(&self, title: &'static str, text: String, yes: &'static str, then: impl Fn() + Send + Sync + 'static) {
        self.question.set(Some(Question { title, text, yes, then: Arc::new(then) }));
    }

    pub fn answer(&self, is_yes: bool) {
        let question = self.question.write().take();
        question.filter(|_| is_yes).inspect(|question| (question.then)());
    }

    /// Before the work is saved in any form.
    pub fn apply_held_back(&self) {
        self.apply_held_back.take().inspect(|apply| apply());
    }

    pub fn has_in_hand(&self, tool: ToolId) -> bool {
        self.tool.get() == tool
    }

    /// Goes back to the first tool, if this one is in hand.
    pub fn put_down(&self, tool: ToolId) {
        if self.tool.get_untracked() == tool {
            self.tool.set(ToolId::default());
        }
    }

    /// Where the tab can be about either of two fused series: both.
    pub fn fused_pair(&self) -> Option<[OpenSeries; 2]> {
        let base = self.library.focused().filter(|_| matches!(self.tab.get(), Tab::Slices | Tab::Volume))?;
        self.library.overlay_of(&base).map(|(overlay, _)| [base, overlay])
    }

    /// The series that the panel is about.
    pub fn tuned_series(&self) -> Option<OpenSeries> {
        let overlay = self.fused_pair().filter(|_| self.tunes_overlay.get()).map(|[_, overlay]| overlay);
        overlay.or_else(|| self.library.focused())
    }
}
