//! Drawing measurements, and what a view shows of them.

use derive_new::new;
use glam::{DAffine3, DVec3};
use tomolens_analysis::measure::{Figures, Kind, Outline, Shape, segments};
use tomolens_core::transfer::Color;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::measurements::Measurement;

use super::marks::Draggable;
use super::{Draft, EntryList, GRIPS, LABEL_GRIP, Manner, Mark, Placing, Sight, Sketch, Tool, ToolId};
use crate::document::Document;
use crate::features::{Lesions, NOT_THERE, Reading, Readings};
use crate::interface::{Interface, Tab};
use crate::jobs::Messages;
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::views::{Drag, Input, Viewport, Views};

const ROOMY_PX: f64 = 230.0;
const REFUSED: &str = "Nothing was measured: a curved view keeps only lengths along the path and across it true. Measure \
                       anything else in a cross-section or a slice.";

#[derive(new)]
pub struct MeasureTool {
    document: &'static Document,
    library: &'static Library,
    interface: &'static Interface,
    views: &'static Views,
    messages: &'static Messages,
    readings: &'static Readings,
    lesions: &'static Lesions,
    pub list: EntryList<Measurement>,
    /// What is drawn while the tool is in hand. With none, a drag finds a lesion.
    #[new(value = "RwSignal::new(Some(Kind::Distance))")]
    kind: RwSignal<Option<Kind>>,
    /// By id, for the labels: each lesion's change since the study before.
    #[new(value = "Memo::new(move |_| lesions.changes())")]
    changes: Memo<Vec<(u32, String)>>,
    /// The measurement whose label is being dragged.
    #[new(default)]
    labelled: Local<Cell<Option<u32>>>,
    #[new(default)]
    pub sketch: Sketch,
    /// Where on the selected line the pointer over its profile is.
    #[new(default)]
    pub traced: RwSignal<Option<DVec3>>,
    /// Since the tool in hand was taken.
    #[new(default)]
    has_drawn: Local<Cell<bool>>,
}

fn is_on_label(drag: &Drag) -> bool {
    drag.layer == Some(MeasureTool::ID) && drag.handle.is_some_and(|handle| handle % GRIPS == LABEL_GRIP)
}

impl Tool for MeasureTool {
    fn id(&self) -> ToolId {
        Self::ID
    }

    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool {
        match input {
            Input::Press(drag) | Input::Drag(drag) | Input::Release(drag) | Input::DoubleClick(drag)
                if is_on_label(&drag) =>
            {
                self.drag_label(viewport, input);
                true
            }
            Input::Press(drag) | Input::Drag(drag) | Input::Release(drag) if drag.handle.is_some() => {
                // A lesion's axes stay with its segment, and move only by their ends.
                let is_whole =
                    drag.handle.is_some_and(|handle| handle % GRIPS == GRIPS - 1) && matches!(input, Input::Drag(_));
                let is_lesion = || {
                    self.list
                        .selected
                        .get()
                        .is_some_and(|id| self.document.with(|it| it.segment_of_lesion(id).is_some()))
                };
                (is_whole && is_lesion())
                    || self.list.drag_handle(viewport, input, || self.marks(&viewport.series, &viewport.into()))
            }
            _ if viewport.flat().is_some()
                && !matches!(self.kind.get(), Some(Kind::Distance | Kind::Probe | Kind::Arrow)) =>
            {
                if matches!(input, Input::Press(_)) {
                    self.messages.note(REFUSED);
                }
                true
            }
            _ => self.interface.has_in_hand(Self::ID) && self.sketch.hear(viewport, manner(self.kind.get()), input),
        }
    }

    /// The label of what has just been drawn can be moved at once. With a new tool, one can draw under it.
    fn keeps(&self, drag: &Drag) -> bool {
        is_on_label(drag) && self.has_drawn.get() && self.interface.has_in_hand(Self::ID)
    }

    fn suits_curved_views(&self) -> bool {
        true
    }

    fn placing(&self) -> Option<&dyn Placing> {
        Some(&self.sketch)
    }

    fn start(&'static self) {
        let track = || _ = (self.interface.tool.get(), self.kind.get(), self.library.all.read());
        self.sketch.start(track, |draft| {
            self.has_drawn.set(true);
            self.keep(&draft)
        });
        let drafted = Memo::new(|_| {
            let draft = self.sketch.draft.get()?;
            // Until it has enough points, it shows as a line.
            let points = draft.points();
            if let Some(length) = self.curved_length(&draft) {
                return Some((draft.series, length?));
            }
            let whole = self.kind.get().and_then(|kind| Shape::through(kind, &points, draft.axes)).map(Shape::squared);
            Some((
                draft.series,
                whole.or_else(|| Shape::through(Kind::Distance, &points[..points.len().min(2)], draft.axes))?,
            ))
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

fn manner(kind: Option<Kind>) -> Manner {
    let Some(kind) = kind else { return Manner::Lines(1) };
    match kind {
        Kind::Probe => Manner::Points(1),
        Kind::Distance | Kind::Arrow | Kind::Sphere => Manner::Points(2),
        Kind::Circle => Manner::Lines(1),
        Kind::Axes | Kind::Cobb => Manner::Lines(2),
        Kind::Angle => Manner::Points(3),
        Kind::Polyline => Manner::Path,
        Kind::Ellipse | Kind::Rectangle | Kind::Box => Manner::Corners,
        Kind::Freehand => Manner::Stroke,
    }
}

impl MeasureTool {
    pub const ID: ToolId = ToolId("Measure");

    pub fn in_hand(&self) -> Option<Kind> {
        self.kind.get().filter(|_| self.interface.has_in_hand(Self::ID))
    }

    pub fn finds_lesions(&self) -> bool {
        self.interface.has_in_hand(Self::ID) && self.kind.get().is_none()
    }

    /// With no kind, for finding lesions.
    pub fn take(&self, kind: Option<Kind>) {
        self.has_drawn.set(false);
        self.kind.set(kind);
        self.interface.tool.set(Self::ID);
        self.interface.open_tab(Tab::Measure);
    }

    /// Gives up what is being drawn, or else puts the tool down.
    pub fn escape(&self) {
        if self.interface.has_in_hand(Self::ID) && !self.sketch.abandon() {
            self.interface.put_down(Self::ID);
        }
    }

    fn keep(&self, draft: &Draft) {
        let shown = self.views.viewport(draft.view).map(|it| it.series).filter(|it| it.id == draft.series);
        let Some(series) = shown.or_else(|| self.library.get(draft.series)) else { return };
        let Some(kind) = self.kind.get_untracked() else { return self.find_lesion(series, draft) };
        // A straight stroke encloses nothing.
        let is_flat = |shape: &Shape| {
            let Figures { area_mm2, perimeter_mm, .. } = shape.sizes();
            kind == Kind::Freehand
                && area_mm2.zip(perimeter_mm).is_some_and(|(area, around)| area < 1e-3 * around * around)
        };
        let shape = match self.curved_length(draft) {
            Some(None) => return self.messages.note(REFUSED),
            Some(length) => length,
            None => Shape::through(kind, &draft.points(), draft.axes).filter(|shape| !is_flat(shape)),
        };
        if let Some(shape) = shape {
            self.messages.withdraw(REFUSED);
            let measurement = Measurement { shape: shape.squared(), turns: series.look.turns };
            let id = self.list.add_by(series.id, measurement, |entry| self.lesions.adding(entry));
            self.list.to_be_named.set(id.filter(|_| kind == Kind::Arrow).map(|id| (id, String::new())));
            if kind == Kind::Arrow {
                self.interface.reveal(Tab::Measure);
            }
        }
    }

    /// For a distance that is drawn in one curved view: the line in the patient that is as long, if there is one.
    fn curved_length(&self, draft: &Draft) -> Option<Option<Shape>> {
        let is_distance = self.kind.get_untracked() == Some(Kind::Distance) && draft.is_in_one_view();
        let on_path = untrack(|| self.views.viewport(draft.view))?.on_path.filter(|_| is_distance)?;
        let line = on_path.flat?.ribbon.true_line(&on_path.curve, draft.points().try_into().ok()?);
        Some(line.map(|points| points[..].try_into().map_or(Shape::Polyline(points), Shape::Distance)))
    }

    /// In the view's flat space. The line that is being drawn shows also while it has no true length.
    pub fn curved_marks(&self, viewport: &Viewport) -> Vec<Mark> {
        let Some(flat) = viewport.flat() else { return Vec::new() };
        let marks = self.marks(&viewport.series, &Sight { projection: viewport.projection, band: None, page: None });
        let draft =
            self.sketch.draft.get().filter(|it| it.view == viewport.index && self.curved_length(it) == Some(None));
        let untrue = draft.map(|draft| {
            let ends = Vec::from_iter(draft.points().into_iter().map(|point| flat.ribbon.flat_from_patient(point)));
            let outline = Outline { faint_lines: segments(&ends).collect(), ..Outline::default() };
            Mark { outline, label: vec!["No true length".into()], anchors: ends, ..Mark::new(None, Color::WHITE) }
        });
        marks
            .into_iter()
            .filter_map(|mark| flat.carried(mark, viewport.series.look.slab.thickness_mm))
            .chain(untrue)
            .collect()
    }

    /// In a fused view it is the tracer's uptake that the user sees and means.
    fn find_lesion(&self, shown: OpenSeries, draft: &Draft) {
        let uptake = self.library.overlay_of(&shown).filter(|(overlay, _)| overlay.volume.info.is_functional());
        let (series, motion) =
            uptake.map_or((shown, DAffine3::IDENTITY), |(overlay, motion)| (overlay, motion.inverse()));
        if let [from, to] = draft.points()[..] {
            let normal = motion.transform_vector3(draft.axes[0].cross(draft.axes[1]));
            self.lesions.find(series, [from, to].map(|end| motion.transform_point3(end)), normal);
        }
    }

    /// The label's middle follows the pointer. A double-click gives it back to the automatic placing.
    fn drag_label(&self, viewport: &Viewport, input: Input) {
        match (input, self.labelled.get().and_then(|id| self.list.get(id))) {
            (Input::Press(drag), _) => {
                let marks = self.marks(&viewport.series, &viewport.into());
                self.labelled
                    .set(drag.handle.and_then(|grip| marks.get(grip / GRIPS)?.id).inspect(|&id| self.list.select(id)));
            }
            (Input::Drag(drag), Some(entry)) if !drag.is_click() => {
                let (projection, focus) = (viewport.projection, entry.content.shape.focus());
                let ([right, down], by_px) = (projection.axes(), drag.at - projection.px(focus).unwrap_or(drag.at));
                self.document.send(Command::PlaceLabel(
                    entry.id,
                    Some((right * by_px.x + down * by_px.y) * projection.mm_per_px(focus)),
                ));
            }
            (Input::DoubleClick(_), Some(entry)) => self.document.send(Command::PlaceLabel(entry.id, None)),
            _ => {}
        }
    }

    /// Of the series' measurements, and of those of the series that lies over it.
    pub fn marks(&self, series: &OpenSeries, sight: &Sight) -> Vec<Mark> {
        let readings = self.readings.all.read();
        let layers = std::iter::once((series.clone(), DAffine3::IDENTITY)).chain(self.library.overlay_of(series));
        let of_layer = |(OpenSeries { id, look, .. }, motion)| {
            let shown = readings.iter().filter(move |it| {
                it.entry.series == id && it.entry.visible && it.frame.is_none_or(|it| it == look.phase)
            });
            shown.filter_map(move |reading| self.mark(sight, reading, motion))
        };
        layers.flat_map(of_layer).collect()
    }

    /// `motion` leads from the patient space of its series to that of the view.
    fn mark(&self, sight: &Sight, reading: &Reading, motion: DAffine3) -> Option<Mark> {
        let (entry, shape) = (&reading.entry, &reading.entry.content.shape.clone().transformed(motion));
        let (mut outline, mut label) = (sight.outline(shape)?, reading.label());
        // Its first point alone would read as a lesion that has gone.
        label.retain(|line| !(reading.is_draft && line == NOT_THERE));
        let is_in_focus = self.list.stressed() == Some(entry.id) || reading.is_draft;
        let is_crossing = sight.band.is_some() && !outline.faint_lines.is_empty();
        // Only the slices that show it flat tell all, and small ones only of one: the images would drown in text.
        if sight.band.is_none() || is_crossing || (!is_in_focus && sight.projection.size_px().min_element() < ROOMY_PX)
        {
            label.truncate(1);
        } else {
            label.extend(self.changes.read().iter().find(|(id, _)| *id == entry.id).map(|(_, change)| change.clone()));
        }
        if entry.has_own_name() || matches!(shape, Shape::Arrow(_)) {
            label.insert(0, entry.name.clone());
        }
        if is_crossing && !is_in_focus {
            (label, outline.faint_lines) = (Vec::new(), Vec::new());
            outline.handles.retain(|handle| !handle.is_off_plane);
        }
        let [right, down] = sight.projection.axes();
        let anchors = match shape {
            Shape::Arrow([_, point]) | Shape::Angle([_, point, _]) => vec![*point],
            // Seen from the side, axes are much smaller than their lesion.
            Shape::Axes([from, to, ..]) if is_crossing || sight.band.is_none() => {
                let around = [right, down, -right, -down, right + down, right - down, down - right, -right - down];
                around.map(|side| shape.focus() + side.normalize() * from.distance(*to) / 2.0).into()
            }
            _ => Vec::new(),
        };
        // A place for the label holds in the views that it lies flat in.
        let offset =
            self.document.with(|it| it.label_offsets.get(&entry.id).map(|&offset| motion.transform_vector3(offset)));
        let label_at =
            offset.filter(|it| it.dot(right.cross(down)).abs() <= 0.3 * it.length()).map(|it| shape.focus() + it);
        // A drag would move it in the wrong space.
        let is_draggable = !reading.is_draft && motion == DAffine3::IDENTITY;
        outline.handles.retain(|_| is_draggable || reading.is_draft);
        Some(Mark {
            outline,
            label,
            anchors,
            label_at,
            is_measurement: true,
            ..Mark::new(is_draggable.then_some(entry.id), entry.color)
        })
    }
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
