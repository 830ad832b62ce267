//! Placing needles and drawing cuts, and what a view shows of them.

use derive_new::new;
use glam::DVec3;
use tomolens_analysis::measure::{Outline, Shape, Units, segments};
use tomolens_analysis::plan::{Cut, Margin, Needle, likely_lesion};
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::Color;
use tomolens_core::view::Projection;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::plans::{Plan, Puncture, Resection};

use super::marks::Draggable;
use super::{Draft, EntryList, Manner, Mark, Placing, Sight, Sketch, Tool, ToolId};
use crate::document::Document;
use crate::features::Plans;
use crate::interface::{Interface, Tab};
use crate::jobs::Messages;
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::views::{Input, Viewport};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Pen {
    /// Places a new needle.
    #[default]
    Needle,
    /// Adds strokes to the selected resection.
    Cut,
}

#[derive(new)]
pub struct PlanTool {
    document: &'static Document,
    library: &'static Library,
    interface: &'static Interface,
    messages: &'static Messages,
    plans: &'static Plans,
    pub list: EntryList<Plan>,
    #[new(default)]
    pen: RwSignal<Pen>,
    #[new(default)]
    pub sketch: Sketch,
}

impl Tool for PlanTool {
    fn id(&self) -> ToolId {
        Self::ID
    }

    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool {
        let manner = |pen| if pen == Pen::Needle { Manner::Points(2) } else { Manner::Stroke };
        match input {
            Input::Press(drag) | Input::Drag(drag) | Input::Release(drag) if drag.handle.is_some() => {
                self.list.drag_handle(viewport, input, || self.marks(&viewport.series, &viewport.into()))
            }
            _ => self.in_hand().is_some_and(|pen| self.sketch.hear(viewport, manner(pen), input)),
        }
    }

    fn placing(&self) -> Option<&dyn Placing> {
        Some(&self.sketch)
    }

    fn start(&'static self) {
        let track = || _ = (self.interface.tool.get(), self.pen.get(), self.library.all.read());
        self.sketch.start(track, |draft| match self.pen.get_untracked() {
            Pen::Needle => self.keep_needle(&draft),
            Pen::Cut => self.keep_stroke(&draft),
        });
        // Else one Backspace more than there are points would delete the plan before.
        Effect::new(move || {
            if self.sketch.is_begun() && self.pen.get() == Pen::Needle {
                set_if_changed(self.list.selected, None);
            }
        });
        Effect::new(move || {
            let selected = || self.list.get(self.list.selected.get()?);
            if self.in_hand() == Some(Pen::Cut) && selected().is_none_or(|it| it.content.resection().is_none()) {
                self.interface.put_down(Self::ID);
            }
        });
    }
}

impl PlanTool {
    pub const ID: ToolId = ToolId("Plan");

    pub fn in_hand(&self) -> Option<Pen> {
        self.interface.has_in_hand(Self::ID).then(|| self.pen.get())
    }

    pub fn take(&self, pen: Pen) {
        self.pen.set(pen);
        self.interface.tool.set(Self::ID);
        self.interface.open_tab(Tab::Plan);
    }

    pub fn toggle(&self, pen: Pen) {
        if self.in_hand() == Some(pen) { self.interface.put_down(Self::ID) } else { self.take(pen) }
    }

    /// Gives up what is being drawn, or else puts the tool down.
    pub fn escape(&self) {
        if self.in_hand().is_some() && !self.sketch.abandon() {
            self.interface.put_down(Self::ID);
        }
    }

    /// Through the series' largest segment.
    pub fn begin_resection(&self, series: SeriesId) {
        let organ = self.document.with(|it| it.anatomy_of(series).max_by_key(|it| it.mask.count()).map(|it| it.id));
        if self.list.add(series, Plan::Resection(Resection { organ, ..Resection::default() })).is_some() {
            self.take(Pen::Cut);
        }
    }

    /// With the applicator of the series' last needle.
    fn needle_through(&self, series: SeriesId, points: &[DVec3]) -> Option<Needle> {
        let last = self.document.with(|it| it.plans.of(series).filter_map(|it| it.content.puncture()).last().copied());
        let applicator = last.map(|last| last.needle.applicator).unwrap_or_default();
        Some(Needle { target: *points.first()?, entry: *points.get(1)?, applicator })
    }

    fn keep_needle(&self, draft: &Draft) {
        let Some(needle) = self.needle_through(draft.series, &draft.points()) else { return };
        let structures = self.plans.structures(draft.series);
        let masks: Vec<_> = structures.iter().map(|it| (&it.segment.mask, &*it.grid)).collect();
        let lesion = likely_lesion(needle.target, &masks).map(|index| structures[index].segment.id);
        self.list.add(draft.series, Plan::Puncture(Puncture { needle, lesion }));
        self.interface.put_down(Self::ID);
    }

    fn keep_stroke(&self, draft: &Draft) {
        const FAILURE: &str = "The stroke was left out";
        let Some((mut entry, band)) = self.list.selected_of(draft.series).zip(draft.page) else { return };
        // A click is no stroke, and no mistake either.
        let (Plan::Resection(resection), 2..) = (&mut entry.content, draft.placed_count()) else { return };
        match resection.cut.clone().with_stroke(&band, &draft.points()) {
            Ok(cut) => {
                let organ = self.plans.structure(entry.series, resection.organ);
                resection.cut = match organ.filter(|_| resection.cut.strokes.is_empty()) {
                    Some(organ) => Cut { is_swapped: false, ..cut }.sparing_most_of(&organ.segment.mask, &organ.grid),
                    None => cut,
                };
                self.list.set(Entry { visible: true, ..entry });
                self.messages.withdraw(FAILURE);
            }
            Err(error) => self.messages.fault(FAILURE, &error),
        }
    }

    pub fn marks(&self, series: &OpenSeries, sight: &Sight) -> Vec<Mark> {
        let (plans, units) = (self.document.with(|workspace| workspace.plans.clone()), Units::of(&series.volume.info));
        let kept = plans.of(series.id).filter(|entry| entry.visible).flat_map(|it| self.marks_of(sight, &units, it));
        kept.chain(self.draft_mark(sight, &units, series.id)).collect()
    }

    fn marks_of(&self, sight: &Sight, units: &Units, entry: &Entry<Plan>) -> Vec<Mark> {
        let (is_selected, blank) = (self.list.stressed() == Some(entry.id), Mark::new(Some(entry.id), entry.color));
        match &entry.content {
            Plan::Puncture(puncture) => {
                let label = vec![format!("{}  {}", entry.name, units.length(puncture.needle.length_mm()))];
                Vec::from_iter(needle_mark(sight, &puncture.needle, is_selected, Mark { label, ..blank }))
            }
            Plan::Resection(resection) => {
                let margin = self.plans.resected(entry).and_then(|parts| parts.ok()?.margin);
                let margin = margin.and_then(|margin| margin_mark(sight, units, &margin, entry.id));
                let strokes = is_selected.then(|| Mark { outline: strokes(sight, &resection.cut), ..blank });
                strokes.into_iter().chain(margin).collect()
            }
        }
    }

    fn draft_mark(&self, sight: &Sight, units: &Units, series: SeriesId) -> Option<Mark> {
        let points = self.sketch.draft.get().filter(|draft| draft.series == series)?.points();
        let blank = Mark::new(None, Color::WHITE);
        let outline = match (self.pen.get(), self.needle_through(series, &points)) {
            (Pen::Cut, _) => Outline { handles: Vec::new(), ..sight.outline(&Shape::Polyline(points))? },
            (Pen::Needle, None) => sight.outline(&Shape::Probe(*points.first()?))?,
            (Pen::Needle, Some(needle)) => {
                let label = vec![units.length(needle.length_mm())];
                return needle_mark(sight, &needle, true, Mark { label, ..blank });
            }
        };
        Some(Mark { outline, ..blank })
    }
}

/// In 3D the meshes show it, and faint lines what the body hides of them.
fn needle_mark(sight: &Sight, needle: &Needle, is_selected: bool, mark: Mark) -> Option<Mark> {
    let shaft = Shape::Distance([needle.target, needle.entry]);
    let mark = Mark { anchors: vec![needle.entry], ..mark };
    let Some(band) = sight.band else {
        let Projection::Space(eye, _) = sight.projection else { return None };
        let mut outline = sight.outline(&shaft)?;
        outline.faint_lines = outline.lines.drain(..).chain(segments(&needle.zone_silhouette(eye.forward()))).collect();
        return Some(Mark { outline, ..mark });
    };
    let area = needle.zone_section(&band);
    // On slices that miss the shaft, its shadow leads the way to it.
    let shadow = || (is_selected || !area.is_empty()).then(|| shaft.shadow(&band));
    let section = sight.outline(&shaft);
    let label = if section.is_some() { mark.label } else { Vec::new() };
    let mut outline = section.or_else(shadow)?;
    outline.lines.extend(segments(&area));
    Some(Mark { outline, area, label, ..mark })
}

fn strokes(sight: &Sight, cut: &Cut) -> Outline {
    let seen = cut.strokes.iter().filter_map(|stroke| sight.outline(&cut.shape_of(stroke)));
    let mut all = Outline::default();
    for outline in seen {
        all.lines.extend(outline.lines);
        all.faint_lines.extend(outline.faint_lines);
    }
    all
}

fn margin_mark(sight: &Sight, units: &Units, margin: &Margin, id: u32) -> Option<Mark> {
    let (shape, text) = match margin.shown_mm() {
        0.0 => (Shape::Probe(margin.ends[0]), "No margin".into()),
        mm => (Shape::Distance(margin.ends), format!("Margin {}", units.length(mm))),
    };
    let outline = Outline { handles: Vec::new(), ..sight.outline(&shape)? };
    Some(Mark { outline, label: vec![text], ..Mark::new(Some(id), Color::WHITE) })
}

impl Draggable for Plan {
    fn sticks(&self, _handle: usize) -> bool {
        true
    }

    fn dragged(mut self, handle: usize, to: DVec3) -> Self {
        if let Self::Puncture(puncture) = &mut self {
            *(if handle == 0 { &mut puncture.needle.target } else { &mut puncture.needle.entry }) = to;
        }
        self
    }

    /// A plan changes only by its handles: a slip of the hand must not move a target.
    fn moved(self, _by: DVec3) -> Self {
        self
    }
}
