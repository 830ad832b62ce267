//! What measurements, paths and plans share: a list with a selected entry, marks over the views, and dragging their handles.

use derive_new::new;
use glam::DVec3;
use tomolens_analysis::measure::{Band, Handle, MOST_POINTS, Outline, Shape};
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::Color;
use tomolens_core::view::Projection;
use tomolens_document::workspace::entries::{Change, Content, Entry, MOST_ENTRIES};
use tomolens_document::workspace::{Command, Gesture, ViewKind};

use crate::document::Document;
use crate::interface::{Interface, Tab};
use crate::jobs::Messages;
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::views::{Drag, Input, Viewport};
use crate::{Error, Result};

/// A handle's number counts so many for each earlier mark: its points, its label, and last its lines.
pub const GRIPS: usize = MOST_POINTS + 2;
pub const LABEL_GRIP: usize = GRIPS - 2;
const ORNAMENT_PX: f64 = 11.0;
/// Of an image that has no neighbour.
const LONE_THICKNESS_MM: f64 = 1.0;

/// What one view sees of a shape.
#[derive(Clone, Copy, PartialEq)]
pub struct Sight {
    pub projection: Projection,
    /// Reaches half way to the next pages, so that every point shows on one of them; or as far as a slab does.
    /// `None` in 3D.
    pub band: Option<Band>,
    /// The same plane, as thin as its nearer neighbour allows, whatever slab is shown.
    pub page: Option<Band>,
}

impl Sight {
    pub fn of(series: &OpenSeries, kind: ViewKind, projection: Projection) -> Self {
        let bands = projection.slice().zip(kind.plane()).map(|(frame, plane)| {
            let pages = series.pages(plane);
            let neighbours = [frame.page.wrapping_sub(1), frame.page + 1].into_iter().filter(|&it| it < pages.count());
            let gaps_mm = neighbours.map(|page| pages.onto(page, frame.center).distance(frame.center));
            let [widest, narrowest] =
                [f64::max, f64::min].map(|it| gaps_mm.clone().reduce(it).unwrap_or(LONE_THICKNESS_MM));
            let band = |thickness_mm| Band { point: frame.center, axes: [frame.right, frame.down], thickness_mm };
            (band(widest.max(series.look.slab.thickness_mm)), band(narrowest))
        });
        let (band, page) = bands.unzip();
        Self { projection, band, page }
    }

    pub fn outline(&self, shape: &Shape) -> Option<Outline> {
        let axes = self.projection.axes();
        let mut outline = self.band.map_or_else(|| Some(shape.outline(axes)), |band| shape.section(&band))?;
        if outline.faint_lines.is_empty() {
            outline.lines.extend(shape.ornaments(axes, ORNAMENT_PX * self.projection.mm_per_px(shape.focus())));
        }
        Some(outline)
    }
}

impl From<&Viewport> for Sight {
    fn from(viewport: &Viewport) -> Self {
        Self::of(&viewport.series, viewport.kind, viewport.projection)
    }
}

/// What one view shows of an entry.
#[derive(Clone, PartialEq)]
pub struct Mark {
    /// `None` for what is still being drawn.
    pub id: Option<u32>,
    pub color: Color,
    pub outline: Outline,
    /// The corners of what is tinted.
    pub area: Vec<DVec3>,
    pub label: Vec<String>,
    /// The label stands beside one of these; without any, beside the outline.
    pub anchors: Vec<DVec3>,
    /// The middle of its label, where the user has put that.
    pub label_at: Option<DVec3>,
    /// Its label can be dragged, and keeps clear of what its outline encloses. Its handles show only near the pointer.
    pub is_measurement: bool,
}

impl Mark {
    /// With nothing to show yet.
    pub fn new(id: Option<u32>, color: Color) -> Self {
        let (outline, area, label, anchors) = Default::default();
        Self { id, color, outline, area, label, anchors, label_at: None, is_measurement: false }
    }
}

pub trait Draggable: Content {
    /// Whether in 3D this handle sticks to the visible surface. Others move across the screen.
    fn sticks(&self, handle: usize) -> bool;

    /// With one of its handles at another place.
    fn dragged(self, handle: usize, to: DVec3) -> Self;

    /// After its line has been dragged in a slice.
    fn moved(self, by: DVec3) -> Self;
}

/// An entry as it was at the press.
#[derive(Clone)]
struct Held<T> {
    gesture: Gesture,
    entry: Entry<T>,
    handle: Option<Handle>,
}

#[derive(new)]
pub struct EntryList<T: 'static> {
    document: &'static Document,
    interface: &'static Interface,
    messages: &'static Messages,
    /// The one that lists the entries.
    tab: Tab,
    /// Whether the views also show the entries of a series that is fused with theirs.
    #[new(default)]
    includes_fused: bool,
    #[new(default)]
    pub selected: RwSignal<Option<u32>>,
    /// The entry whose name field is to get the keyboard, and what has been typed for it meanwhile.
    #[new(default)]
    pub to_be_named: RwSignal<Option<(u32, String)>>,
    #[new(default)]
    held: Local<RefCell<Option<Held<T>>>>,
}

impl<T: Content> EntryList<T> {
    pub fn with_fused(self) -> Self {
        Self { includes_fused: true, ..self }
    }

    pub fn get(&self, id: u32) -> Option<Entry<T>> {
        self.document.with(|workspace| T::entries(workspace).get(id).map(|entry| Entry::clone(entry)))
    }

    /// The selected entry, if it is this series'.
    pub fn selected_of(&self, series: SeriesId) -> Option<Entry<T>> {
        self.get(self.selected.get()?).filter(|entry| entry.series == series)
    }

    /// The selected entry, while its panel is open. Only then do the views stress it, and keys act on it.
    pub fn current(&self) -> Option<Entry<T>> {
        let series = self.interface.tuned_series().filter(|_| self.interface.tab.get() == self.tab)?;
        self.selected_of(series.id)
            .or_else(|| self.selected_of(series.look.fusion.filter(|_| self.includes_fused)?.series))
    }

    /// The id of the entry that the views stress.
    pub fn stressed(&self) -> Option<u32> {
        self.selected.get().filter(|_| self.interface.tab.get() == self.tab)
    }

    pub fn select(&self, id: u32) {
        self.selected.set(Some(id));
        self.interface.open_tab(self.tab);
    }

    /// One that is not yet in the workspace.
    pub fn new_entry(&self, series: SeriesId, content: T) -> Result<Entry<T>> {
        // Its id must also be free among the entries that a blinded reading hides.
        self.document.with_original(|workspace| match T::entries(workspace) {
            entries if entries.iter().count() >= MOST_ENTRIES => Err(Error::TooMany(MOST_ENTRIES)),
            entries => Ok(entries.new_entry(series, content)),
        })
    }

    /// Adds an entry and selects it, or tells the user why not.
    pub fn add(&self, series: SeriesId, content: T) -> Option<u32> {
        self.add_by(series, content, |entry| T::command(Change::Add(entry)))
    }

    /// The same, by a command that may do more.
    pub fn add_by(&self, series: SeriesId, content: T, adding: impl FnOnce(Entry<T>) -> Command) -> Option<u32> {
        let entry = self.new_entry(series, content);
        let entry =
            entry.inspect_err(|error| self.messages.fault(&format!("The {} could not be added", T::NOUN), error));
        let entry @ Entry { id, .. } = entry.ok()?;
        self.document.send(adding(entry));
        self.select(id);
        Some(id)
    }

    pub fn set(&self, entry: Entry<T>) {
        self.document.send(T::command(Change::Set(entry)));
    }

    /// Adds a letter to the name that waits for its field, if one does. Any other key ends the wait.
    pub fn type_ahead(&self, letter: Option<String>) -> bool {
        let named = self.to_be_named.get_untracked().zip(letter).map(|((id, typed), letter)| (id, typed + &letter));
        set_if_changed(self.to_be_named, named.clone());
        let entry = named.and_then(|(id, name)| Some(Entry { name, ..self.get(id)? }));
        entry.map(|entry| self.set(entry)).is_some()
    }

    pub fn remove(&self, id: u32) {
        self.document.send(T::command(Change::Remove(id)));
    }

    /// For input that began on a handle among `marks`. Tells whether it takes that.
    pub(super) fn drag_handle(&self, viewport: &Viewport, input: Input, marks: impl Fn() -> Vec<Mark>) -> bool
    where
        T: Draggable,
    {
        match input {
            Input::Press(drag) => {
                let held = drag.handle.and_then(|grip| self.take_hold(&marks(), grip));
                self.held.replace(held);
                self.held.borrow().is_some()
            }
            Input::Drag(drag) => {
                let held = self.held.borrow().clone();
                held.is_some_and(|held| pull(self.document, viewport, held, drag))
            }
            _ => false,
        }
    }

    fn take_hold(&self, marks: &[Mark], grip: usize) -> Option<Held<T>> {
        let mark = marks.get(grip / GRIPS)?;
        let entry = self.get(mark.id?)?;
        self.select(entry.id);
        let handle = mark.outline.handles.iter().find(|handle| handle.index == grip % GRIPS).copied();
        Some(Held { gesture: self.document.gesture(), entry, handle })
    }
}

/// Whether it takes the drag.
fn pull<T: Draggable>(document: &'static Document, viewport: &Viewport, held: Held<T>, drag: Drag) -> bool {
    let (Held { gesture, entry, handle }, projection) = (held, viewport.projection);
    let ([right, down], by_px, content) = (projection.axes(), drag.at - drag.start, entry.content.clone());
    let across = |point| (right * by_px.x + down * by_px.y) * projection.mm_per_px(point);
    let set = move |content| document.send_as(gesture, T::command(Change::Set(Entry { content, ..entry })));
    match (handle, projection.slice()) {
        (Some(Handle { index, point, .. }), None) if content.sticks(index) => {
            let px = projection.px(point).map_or(drag.at, |px| px + by_px);
            viewport.follow(px, move |point| _ = point.map(|to| set(content.dragged(index, to))));
        }
        (Some(Handle { index, point, .. }), _) => set(content.dragged(index, point + across(point))),
        (None, Some(frame)) => set(content.moved(across(frame.center))),
        // In 3D, a line in the way must not stop the view from turning.
        (None, None) => return false,
    }
    true
}
