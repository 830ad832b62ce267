//! The user's own layouts, windows and printer, in the browser's storage, which all tabs share.

use derive_new::new;
use serde::{Deserialize, Serialize};
use tomolens_core::view::Layout;
use tomolens_core::volume::Window;
use tomolens_document::workspace::{Links, ViewKind, ViewSettings};

use crate::document::Redaction;
use crate::jobs::Messages;
use crate::library::OpenSeries;
use crate::platform::Storage;
use crate::reactive::*;
use crate::{Error, Result};

const STORAGE_KEY: &str = "tomolens.preferences";
const VERSION: u32 = 1;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct SavedLayout {
    pub name: String,
    pub(super) layout: Layout,
    pub(super) views: Vec<SavedView>,
    /// Of the series that it showed.
    pub(super) modalities: Vec<String>,
    pub(super) links: Links,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct SavedView {
    /// Its place among the layout's series.
    pub series: Option<usize>,
    pub kind: ViewKind,
    pub settings: ViewSettings,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct SavedWindow {
    name: String,
    /// It is offered for series of this modality and unit, in which `window` is.
    modality: String,
    unit: String,
    window: Window,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Printer {
    /// Its build volume's width, depth and height.
    pub size_mm: [f64; 3],
    pub least_wall_mm: f64,
    /// Or else a model for print is saved in the patient's coordinates.
    pub saves_on_bed: bool,
}

impl Default for Printer {
    fn default() -> Self {
        Self { size_mm: [250.0, 210.0, 210.0], least_wall_mm: 1.0, saves_on_bed: true }
    }
}

impl Printer {
    pub const WALLS_MM: [f64; 2] = [0.1, 10.0];

    /// As it stands, or turned by a quarter on the bed.
    pub fn has_room_for(&self, [width, depth, height]: [f64; 3]) -> bool {
        let [across, back, up] = self.size_mm;
        height <= up && width.max(depth) <= across.max(back) && width.min(depth) <= across.min(back)
    }
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    version: u32,
    layouts: Vec<SavedLayout>,
    windows: Vec<SavedWindow>,
    printer: Printer,
}

#[derive(new)]
pub struct Preferences {
    storage: &'static dyn Storage,
    redaction: &'static Redaction,
    messages: &'static Messages,
    #[new(default)]
    stored: RwSignal<Stored>,
}

impl SavedWindow {
    fn suits(&self, series: &OpenSeries) -> bool {
        // Hounsfield units mean the same in a file that names no modality.
        self.unit == series.look.scale.unit && (self.unit == "HU" || self.modality == series.volume.info.modality)
    }
}

impl Preferences {
    pub(crate) fn load(&self) {
        // Blocked storage matters only once there is something to keep.
        match self.read() {
            Ok(stored) => self.stored.set(stored),
            Err(error) if self.storage.is_available() => {
                self.messages.fault("Your layouts and windows could not be read", &error)
            }
            Err(_) => {}
        }
    }

    fn read(&self) -> Result<Stored> {
        let Some(text) = self.storage.get(STORAGE_KEY)? else { return Ok(Stored::default()) };
        let value: serde_json::Value = serde_json::from_str(&text).map_err(Error::unreadable)?;
        if value["version"].as_u64().is_some_and(|version| version > VERSION.into()) {
            return Err(Error::Unavailable("a newer Tomolens has stored them; update this one"));
        }
        let stored: Stored = serde_json::from_str(&text).map_err(Error::unreadable)?;
        let is_sound = |SavedLayout { layout, views, .. }: &SavedLayout| {
            layout.is_sound()
                && views.len() == layout.count()
                && views.iter().all(|it| it.kind.is_sound() && it.settings.is_sound())
        };
        let is_sound = stored.layouts.iter().all(is_sound)
            && stored.windows.iter().all(|it| it.window.width > 0.0)
            && (Printer::WALLS_MM[0]..=Printer::WALLS_MM[1]).contains(&stored.printer.least_wall_mm);
        is_sound.then_some(stored).ok_or(Error::Unavailable("one of them is out of range"))
    }

    /// Starts from what is stored, so that another tab's changes stay, and never overwrites what it cannot read.
    fn change(&self, change: impl FnOnce(&mut Stored)) {
        let found = self.read();
        let mut stored = Stored { version: VERSION, ..found.clone().unwrap_or_else(|_| self.stored.get_untracked()) };
        change(&mut stored);
        let text = found.and_then(|_| serde_json::to_string(&stored).map_err(Error::unwritable));
        if let Err(error) = text.and_then(|text| Ok(self.storage.set(STORAGE_KEY, Some(&text))?)) {
            self.messages.fault("This will last only until the page closes", &error);
        }
        self.stored.set(stored);
    }

    pub fn printer(&self) -> Printer {
        self.stored.read().printer
    }

    pub fn set_printer(&self, printer: Printer) {
        self.change(|stored| stored.printer = printer);
    }

    /// Anonymous mode shows a number in place of what the user has typed.
    fn shown_name(&self, noun: &str, place: usize, name: &str) -> String {
        if self.redaction.is_on() { format!("{noun} {}", place + 1) } else { name.into() }
    }

    pub fn layouts(&self) -> Vec<SavedLayout> {
        let shown =
            |(place, it): (_, SavedLayout)| SavedLayout { name: self.shown_name("Layout", place, &it.name), ..it };
        self.stored.get().layouts.into_iter().enumerate().map(shown).collect()
    }

    /// In the place of any of its name.
    pub fn keep_layout(&self, layout: SavedLayout) {
        self.change(|stored| {
            stored.layouts.retain(|known| known.name != layout.name);
            stored.layouts.push(layout);
        });
    }

    /// By the name that is shown.
    pub fn forget_layout(&self, name: &str) {
        let place = self.layouts().iter().position(|shown| shown.name == name);
        let name = place.map(|place| self.stored.read().layouts[place].name.clone());
        self.change(|stored| stored.layouts.retain(|known| Some(&known.name) != name.as_ref()));
    }

    /// Those that suit a series, by name, in its own values.
    pub fn windows_for(&self, series: &OpenSeries) -> Vec<(String, Window)> {
        let own = |(place, it): (_, &SavedWindow)| {
            (self.shown_name("Window", place, &it.name), scaled(it.window, 1.0 / series.look.scale.factor))
        };
        self.stored.read().windows.iter().filter(|it| it.suits(series)).enumerate().map(own).collect()
    }

    /// The one that a series shows, in the place of any of this name that suits it.
    pub fn keep_window(&self, name: String, series: &OpenSeries) {
        let (modality, scale) = (series.volume.info.modality.clone(), &series.look.scale);
        let window = scaled(series.look.shown_window(&series.volume), scale.factor);
        self.change(|stored| {
            stored.windows.retain(|known| known.name != name || !known.suits(series));
            stored.windows.push(SavedWindow { name, modality, unit: scale.unit.clone(), window });
        });
    }

    /// By the name that is shown.
    pub fn forget_window(&self, name: &str, series: &OpenSeries) {
        let place = self.windows_for(series).iter().position(|(shown, _)| shown == name);
        let meant =
            place.and_then(|place| self.stored.get().windows.into_iter().filter(|it| it.suits(series)).nth(place));
        self.change(|stored| stored.windows.retain(|known| Some(known) != meant.as_ref()));
    }
}

fn scaled(Window { center, width }: Window, factor: f64) -> Window {
    Window { center: center * factor, width: width * factor }
}
