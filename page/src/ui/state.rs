//! The interface's own state, which is no part of the workspace: the tool in hand, what is open, what is hovered.

use glam::DVec3;
use leptos::html::Input;
use leptos::prelude::*;

use super::entrance::Entrance;
use crate::import::SeriesId;
use crate::preset::Preset;
use crate::web::{Photo, Screen, Session};

/// What the left button does. The last ones belong to a layer over the views, which knows the details.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Window,
    Pan,
    Zoom,
    Crosshair,
    Align,
    Surface,
    Teaching,
    Design,
    Segment,
    Plan,
    Measure,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tab {
    Slices,
    Volume,
    Surface,
    Segment,
    Measure,
    Plan,
    Compare,
    Design,
}

impl Tab {
    /// Those that every series has.
    pub const NAMED: [(Self, &str); 7] = [
        (Self::Slices, "Slices"),
        (Self::Volume, "Volume"),
        (Self::Surface, "Surface"),
        (Self::Segment, "Segment"),
        (Self::Measure, "Measure"),
        (Self::Plan, "Plan"),
        (Self::Compare, "Compare"),
    ];
}

/// On a phone, the side panels slide over the view.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Drawer {
    Series,
    Settings,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Sheet {
    Help,
    /// With whether they could be copied, once that is known.
    Diagnostics(String, ArcRwSignal<Option<bool>>),
    Palette,
    WebPage,
    Tags,
    Picture,
    Turntable,
    Report,
    /// Asks what is to become of unsaved work, before this series is closed, or all.
    Closing(Option<SeriesId>),
    /// The preset to keep, and whether it replaces the one of its name.
    Preset(Box<Preset>, bool),
}

#[derive(Clone, Copy)]
pub struct Ui {
    pub screen: StoredValue<Screen, LocalStorage>,
    pub entrance: Entrance,
    pub tool: RwSignal<Tool>,
    pub tab: RwSignal<Tab>,
    pub drawer: RwSignal<Option<Drawer>>,
    pub sheet: RwSignal<Option<Sheet>>,
    pub is_panel_wide: RwSignal<bool>,
    pub shows_cut_handles: RwSignal<bool>,
    /// The bar that plays through the slices.
    pub shows_cine: RwSignal<bool>,
    /// The panel with frame times and memory.
    pub shows_meter: RwSignal<bool>,
    /// In a fused view, the Slices and Volume tabs are about the second series.
    pub tunes_overlay: RwSignal<bool>,
    pub hovered: RwSignal<Option<(SeriesId, DVec3)>>,
    pub shows_stored_value: RwSignal<bool>,
    /// The series that is being dragged from the list.
    pub dragged: RwSignal<Option<SeriesId>>,
    /// For the eyedropper.
    pub photo: RwSignal<Option<Photo>>,
    pub kit: super::segments::Kit,
    pub file_picker: NodeRef<Input>,
    pub folder_picker: NodeRef<Input>,
}

impl Ui {
    pub fn new(session: Session, screen: Screen) -> Self {
        Self {
            screen: StoredValue::new_local(screen),
            entrance: Entrance::new(session),
            tool: RwSignal::new(Tool::Window),
            tab: RwSignal::new(Tab::Volume),
            drawer: RwSignal::default(),
            sheet: RwSignal::default(),
            is_panel_wide: RwSignal::default(),
            shows_cut_handles: RwSignal::new(true),
            shows_cine: RwSignal::default(),
            shows_meter: RwSignal::default(),
            tunes_overlay: RwSignal::default(),
            hovered: RwSignal::default(),
            shows_stored_value: RwSignal::default(),
            dragged: RwSignal::default(),
            photo: RwSignal::default(),
            kit: Default::default(),
            file_picker: NodeRef::new(),
            folder_picker: NodeRef::new(),
        }
    }
}
