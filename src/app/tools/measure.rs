//! Drawing measurements, and what a view shows of them.

use derive_new::new;
use glam::{DAffine3, DVec3};
use tomolens_analysis::measure::{Figures, Kind, Shape};
use tomolens_core::ids::SeriesId;
use tomolens_document::workspace::measurements::Measurement;

use super::marks::Draggable;
use super::{Draft, EntryList, Manner, Mark, Placing, Sight, Sketch, Tool, ToolId};
use crate::features::{Reading, Readings};
use crate::interface::{Interface, Tab};
use crate::library::Library;
use crate::reactive::*;
use crate::views::{Input, Viewport};

const ROOMY_PX: f64 = 420.0;

#[derive(new)]
pub struct MeasureTool {
    library: &'static Library,
    interface: &'static Interface,
    readings: &'static Readings,
    pub list: EntryList<Measurement>,
    /// What is drawn while the tool is in hand.
    #[new(value = "RwSignal::new(Kind::Distance)")]
    kind: RwSignal<Kind>,
    #[new(default)]
    pub sketch: Sketch,
    /// Where on the selected line the pointer over its profile is.
    #[new(default)]
    pub traced: RwSignal<Option<DVec3>>,
}

impl Tool for MeasureTool {
    fn id(&self) -> ToolId {
        Self::ID
    }

    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool {
        match input {
            Input::Press(drag) | Input::Drag(drag) | Input::Release(drag) if drag.handle.is_some() => {
                self.list.drag_handle(viewport, input, || self.marks(viewport.series.id, &viewport.into()))
            }
            _ => self.in_hand().is_some_and(|kind| self.sketch.hear(viewport, manner(kind), input)),
        }
    }

    fn placing(&self) -> Option<&dyn Placing> {
        Some(&self.sketch)
    }

    fn start(&'static self) {
        let track = || _ = (self.interface.tool.get(), self.kind.get(), self.library.all.read());
        self.sketch.start(track, |draft| self.keep(&draft));
        let drafted = Memo::new(|_| {
            let draft = self.sketch.draft.get()?;
            // Until it has enough points, it shows as a line.
            let (points, kinds) = (draft.points(), [self.kind.get(), Kind::Distance]);
            Some((draft.series, kinds.into_iter().find_map(|kind| Shape::through(kind, &points, draft.axes))?))
        });
        Effect::new(move || self.readings.draft.set(drafted.get()));
        // Else one Backspace more than there are points would delete the measurement before.
        Effect::new(move || {
            if self.sketch.is_begun() {
                set_if_changed(self.list.selected, None);
            }
        });
    }
}

fn manner(kind: Kind) -> Manner {
    match kind {
        Kind::Probe => Manner::Points(1),
        Kind::Distance | Kind::Arrow | Kind::Sphere => Manner::Points(2),
        Kind::Angle => Manner::Points(3),
        Kind::Polyline => Manner::Path,
        Kind::Ellipse | Kind::Rectangle | Kind::Box => Manner::Corners,
        Kind::Freehand => Manner::Stroke,
    }
}

impl MeasureTool {
    pub const ID: ToolId = ToolId("Measure");

    pub fn in_hand(&self) -> Option<Kind> {
        self.interface.has_in_hand(Self::ID).then(|| self.kind.get())
    }

    pub fn take(&self, kind: Kind) {
        self.kind.set(kind);
        self.interface.tool.set(Self::ID);
        self.interface.open_tab(Tab::Measure);
    }

    /// Gives up what is being drawn, or else puts the tool down.
    pub fn escape(&self) {
        if self.in_hand().is_some() && !self.sketch.abandon() {
            self.interface.put_down(Self::ID);
        }
    }

    fn keep(&self, draft: &Draft) {
        let kind = self.kind.get_untracked();
        // A straight stroke encloses nothing.
        let is_flat = |shape: &Shape| {
            let Figures { area_mm2, perimeter_mm, .. } = shape.sizes();
            kind == Kind::Freehand
                && area_mm2.zip(perimeter_mm).is_some_and(|(area, around)| area < 1e-3 * around * around)
        };
        let shape = Shape::through(kind, &draft.points(), draft.axes).filter(|shape| !is_flat(shape));
        if let Some((shape, series)) = shape.zip(self.library.get(draft.series)) {
            let id = self.list.add(series.id, Measurement { shape, turns: series.look.turns });
            self.list.to_be_named.set(id.filter(|_| kind == Kind::Arrow));
        }
    }

    /// Of the series' measurements, and of those of the series that lies over it.
    pub fn marks(&self, series: SeriesId, sight: &Sight) -> Vec<Mark> {
        let (selected, readings) = (self.list.stressed(), self.readings.all.read());
        let overlay = self.library.get(series).and_then(|series| self.library.overlay_of(&series));
        let layers = std::iter::once((series, DAffine3::IDENTITY)).chain(overlay.map(|(it, motion)| (it.id, motion)));
        let of_layer = |(series, motion)| {
            let phase = self.library.get(series).map(|series| series.look.phase);
            let shown = readings.iter().filter(move |it| {
                it.entry.series == series && it.entry.visible && (it.frame.is_none() || it.frame == phase)
            });
            shown.filter_map(move |reading| mark(sight, reading, motion, selected == Some(reading.entry.id)))
        };
        layers.flat_map(of_layer).collect()
    }
}

/// `motion` leads from the patient space of its series to that of the view.
fn mark(sight: &Sight, reading: &Reading, motion: DAffine3, is_selected: bool) -> Option<Mark> {
    let (entry, shape) = (&reading.entry, &reading.entry.content.shape.clone().transformed(motion));
    let (mut outline, mut label) = (sight.outline(shape)?, reading.label());
    let is_in_focus = is_selected || reading.is_draft;
    let is_crossing = sight.band.is_some() && !outline.faint_lines.is_empty();
    // Only the slices that show it flat tell all, and small ones only of one: the images would drown in text.
    if sight.band.is_none() || is_crossing || (!is_in_focus && sight.projection.size_px().min_element() < ROOMY_PX) {
        label.truncate(1);
    }
    if entry.has_own_name() || matches!(shape, Shape::Arrow(_)) {
        label.insert(0, entry.name.clone());
    }
    if is_crossing && !is_in_focus {
        (label, outline.faint_lines) = (Vec::new(), Vec::new());
        outline.handles.retain(|handle| !handle.is_off_plane);
    }
    let anchors = match shape {
        Shape::Arrow([_, point]) | Shape::Angle([_, point, _]) => vec![*point],
        _ => Vec::new(),
    };
    let is_plain = !matches!(shape, Shape::Distance(_) | Shape::Polyline(_) | Shape::Angle(_));
    // A drag would move it in the wrong space.
    let is_draggable = !reading.is_draft && motion == DAffine3::IDENTITY;
    outline.handles.retain(|_| is_draggable || reading.is_draft);
    Some(Mark { outline, label, anchors, is_plain, ..Mark::new(is_draggable.then_some(entry.id), entry.color) })
}

impl Draggable for Measurement {
    fn sticks(&self, handle: usize) -> bool {
        match self.shape {
            Shape::Arrow(_) | Shape::Sphere { .. } => handle == 0,
            _ => !self.shape.points().is_empty(),
        }
    }

    fn dragged(self, handle: usize, to: DVec3) -> Self {
        Self { shape: self.shape.dragged(handle, to), ..self }
    }

    fn moved(self, by: DVec3) -> Self {
        Self { shape: self.shape.moved(by), ..self }
    }
}
