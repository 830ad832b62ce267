//! Measurements in one view.

use glam::DVec3;
use leptos::prelude::*;

use super::{Reading, kinds, measuring};
use crate::measure::Shape;
use crate::ui::controls::Input;
use crate::ui::marks::{Grippable, Mark, Picker, Sight, layer};
use crate::ui::views::Viewport;
use crate::workspace::measurements::Measurement;

const ROOMY_PX: f64 = 420.0;

impl Grippable for Measurement {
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

pub fn overlay(viewport: Viewport) -> impl IntoView {
    let (measuring, picker, series) = (measuring(), Picker::new(viewport), viewport.bound.now().id);
    viewport.on_input(move |input| match input {
        Input::Press(drag) | Input::Drag(drag) | Input::Release(drag) if drag.handle.is_some() => false,
        _ => measuring.in_hand().is_some_and(|kind| measuring.sketch.hear(picker, kinds::manner(kind), input)),
    });
    let marks = Memo::new(move |_| {
        let (sight, selected, readings) = (picker.sight.get(), measuring.list.stressed(), measuring.readings.read());
        let shown = readings.iter().filter(|reading| reading.entry.series == series && reading.entry.visible);
        shown.filter_map(|reading| mark(&sight, reading, selected == Some(reading.entry.id))).collect()
    });
    let traced = move || {
        let (point, sight) = (measuring.traced.get()?, picker.sight.get());
        let is_seen =
            measuring.list.selected_of(series).is_some() && sight.band.is_none_or(|band| band.contains(point));
        let px = sight.projection.px(point).filter(|_| is_seen)?;
        Some(view! { <circle class="traced" r="5" cx=px.x cy=px.y /> })
    };
    view! {
        {layer(picker, measuring.list, marks, move || measuring.sketch.draft.read().is_some())}
        {traced}
    }
}

fn mark(sight: &Sight, reading: &Reading, is_selected: bool) -> Option<Mark> {
    let (entry, shape) = (&reading.entry, &reading.entry.content.shape);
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
    Some(Mark { outline, label, anchors, is_plain, ..Mark::new((!reading.is_draft).then_some(entry.id), entry.color) })
}
