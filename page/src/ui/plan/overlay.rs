//! Needles, the strokes of cuts and their margins in one view.

use glam::DVec3;
use leptos::prelude::*;

use super::{Pen, Planning, planning};
use crate::measure::{Outline, Shape, Units, segments};
use crate::plan::{Cut, Margin, Needle};
use crate::transfer::Color;
use crate::ui::controls::Input;
use crate::ui::marks::{Grippable, Mark, Picker, Sight, layer};
use crate::ui::views::Viewport;
use crate::view::Projection;
use crate::web::Subject;
use crate::workspace::entries::Entry;
use crate::workspace::plans::Plan;

impl Grippable for Plan {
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

pub fn overlay(viewport: Viewport) -> impl IntoView {
    let (planning, picker, bound) = (planning(), Picker::new(viewport), viewport.bound);
    viewport.on_input(move |input| match input {
        Input::Press(drag) | Input::Drag(drag) | Input::Release(drag) if drag.handle.is_some() => false,
        _ => planning.in_hand().is_some_and(|pen| planning.sketch.hear(picker, pen.manner(), input)),
    });
    let marks = bound.memo(move |subject| {
        let plans = bound.session.with(|workspace| workspace.plans.clone());
        let (sight, units) = (picker.sight.get(), Units::of(&subject.volume.info));
        let kept =
            plans.of(subject.id).filter(|entry| entry.visible).flat_map(|it| marks(planning, &sight, &units, it));
        kept.chain(draft_mark(planning, &sight, subject)).collect()
    });
    layer(picker, planning.list, marks, move || planning.in_hand().is_some())
}

fn marks(planning: Planning, sight: &Sight, units: &Units, entry: &Entry<Plan>) -> Vec<Mark> {
    let is_selected = planning.list.stressed() == Some(entry.id);
    let blank = Mark::new(Some(entry.id), entry.color);
    match &entry.content {
        Plan::Puncture(puncture) => {
            let label = vec![format!("{}  {}", entry.name, units.length(puncture.needle.length_mm()))];
            Vec::from_iter(needle_mark(sight, &puncture.needle, is_selected, Mark { label, ..blank }))
        }
        Plan::Resection(resection) => {
            let margin = planning.list.session.resected(entry).and_then(|parts| parts.ok()?.margin);
            let margin = margin.and_then(|margin| margin_mark(sight, units, &margin, entry.id));
            let strokes = is_selected.then(|| Mark { outline: strokes(sight, &resection.cut), ..blank });
            strokes.into_iter().chain(margin).collect()
        }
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
    let (shape, text) = match margin.length_mm() {
        0.0 => (Shape::Probe(margin.ends[0]), "No margin".into()),
        mm => (Shape::Distance(margin.ends), format!("Margin {}", units.length(mm))),
    };
    let outline = Outline { handles: Vec::new(), ..sight.outline(&shape)? };
    Some(Mark { outline, label: vec![text], ..Mark::new(Some(id), Color::WHITE) })
}

fn draft_mark(planning: Planning, sight: &Sight, subject: &Subject) -> Option<Mark> {
    let points = planning.sketch.draft.get().filter(|draft| draft.series == subject.id)?.points();
    let blank = Mark::new(None, Color::WHITE);
    match (planning.pen.get(), planning.needle_through(subject.id, &points)) {
        (Pen::Cut, _) => {
            Some(Mark { outline: Outline { handles: Vec::new(), ..sight.outline(&Shape::Polyline(points))? }, ..blank })
        }
        (Pen::Needle, Some(needle)) => {
            let label = vec![Units::of(&subject.volume.info).length(needle.length_mm())];
            needle_mark(sight, &needle, true, Mark { label, ..blank })
        }
        (Pen::Needle, None) => Some(Mark { outline: sight.outline(&Shape::Probe(*points.first()?))?, ..blank }),
    }
}
