//! Marks over one view, as SVG, and the dragging of their handles.

use glam::{DVec2, DVec3};
use leptos::prelude::*;

use super::{List, Picker};
use crate::measure::{Handle, Label, MOST_POINTS, Outline, place_labels};
use crate::transfer::Color;
use crate::ui::controls::{Drag, Input};
use crate::ui::state::Tool;
use crate::ui::views::path_of;
use crate::view::Projection;
use crate::workspace::Gesture;
use crate::workspace::entries::{Change, Content, Entry};

/// A `data-handle` counts so many for each earlier mark: its handles, and last its lines and label.
const GRIPS: usize = MOST_POINTS + 1;

/// Of a label's average character, and of its line.
const GLYPH_PX: DVec2 = DVec2::new(6.5, 15.0);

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
    /// Its handles show only under the pointer, or while it is selected.
    pub is_plain: bool,
}

impl Mark {
    /// With nothing to show yet.
    pub fn new(id: Option<u32>, color: Color) -> Self {
        let (outline, area, label, anchors) = Default::default();
        Self { id, color, outline, area, label, anchors, is_plain: false }
    }
}

pub trait Grippable: Content {
    /// Whether in 3D this handle sticks to the visible surface. Others move across the screen.
    fn sticks(&self, handle: usize) -> bool;

    /// With one of its handles at another place.
    fn dragged(self, handle: usize, to: DVec3) -> Self;

    /// After its line has been dragged in a slice.
    fn moved(self, by: DVec3) -> Self;
}

/// As it was at the press.
#[derive(Clone)]
struct Hold<T> {
    gesture: Gesture,
    entry: Entry<T>,
    handle: Option<Handle>,
}

/// `is_drawing` lets the pointer through to the view.
pub fn layer<T: Grippable>(
    picker: Picker,
    list: List<T>,
    marks: Memo<Vec<Mark>>,
    is_drawing: impl Fn() -> bool + Send + Sync + 'static,
) -> impl IntoView {
    let hold = StoredValue::new(None);
    picker.viewport.on_input(move |input| match input {
        Input::Press(drag) => {
            hold.set_value(drag.handle.and_then(|grip| take_hold(list, &marks.read_untracked(), grip)));
            hold.read_value().is_some()
        }
        Input::Drag(drag) => {
            hold.get_value().filter(|_| drag.handle.is_some()).is_some_and(|it| pull(picker, list, it, drag))
        }
        _ => false,
    });
    let is_inert = move || is_drawing() || list.ui.tool.get() == Tool::Segment;
    let shapes = move || {
        let (projection, selected) = (picker.sight.read().projection, list.stressed());
        let marks = marks.read();
        let lines: Vec<_> = marks.iter().flat_map(|mark| lines_px(&projection, &mark.outline.lines)).collect();
        let labels: Vec<_> = marks.iter().map(|mark| label(&projection, mark)).collect();
        let placed = marks.iter().zip(place_labels(&labels, &lines, projection.size_px())).enumerate();
        let shapes = placed.map(|(place, (mark, corner))| {
            shape(&projection, mark, place * GRIPS, corner, mark.id.is_none() || mark.id == selected)
        });
        shapes.collect_view()
    };
    view! { <g class="marks" class:inert=is_inert>{shapes}</g> }
}

fn take_hold<T: Grippable>(list: List<T>, marks: &[Mark], grip: usize) -> Option<Hold<T>> {
    let mark = marks.get(grip / GRIPS)?;
    let entry = untrack(|| list.get(mark.id?))?;
    list.select(entry.id);
    let handle = mark.outline.handles.iter().find(|handle| handle.index == grip % GRIPS).copied();
    Some(Hold { gesture: list.session.gesture(), entry, handle })
}

/// Whether it takes the drag.
fn pull<T: Grippable>(picker: Picker, list: List<T>, Hold { gesture, entry, handle }: Hold<T>, drag: Drag) -> bool {
    let projection = picker.sight.read_untracked().projection;
    let ([right, down], by_px, content) = (projection.axes(), drag.at - drag.start, entry.content.clone());
    let across = |point| (right * by_px.x + down * by_px.y) * projection.mm_per_px(point);
    let set = move |content| list.session.send_as(gesture, T::command(Change::Set(Entry { content, ..entry })));
    match (handle, projection.slice()) {
        (Some(Handle { index, point, .. }), None) if content.sticks(index) => {
            let px = projection.px(point).map_or(drag.at, |px| px + by_px);
            picker.follow(px, move |point| _ = point.map(|to| set(content.dragged(index, to))));
        }
        (Some(Handle { index, point, .. }), _) => set(content.dragged(index, point + across(point))),
        (None, Some(frame)) => set(content.moved(across(frame.center))),
        // In 3D, a line in the way must not stop the view from turning.
        (None, None) => return false,
    }
    true
}

fn lines_px(projection: &Projection, lines: &[[DVec3; 2]]) -> Vec<[DVec2; 2]> {
    lines.iter().filter_map(|&[from, to]| Some([projection.px(from)?, projection.px(to)?])).collect()
}

fn label(projection: &Projection, Mark { outline, label, anchors, .. }: &Mark) -> Label {
    let widest = label.iter().map(|line| line.chars().count()).max();
    let anchors = if anchors.is_empty() { outline.lines.as_flattened() } else { anchors };
    Label {
        anchors_px: anchors.iter().filter(|_| widest.is_some()).filter_map(|&point| projection.px(point)).collect(),
        size_px: GLYPH_PX * DVec2::new(widest.unwrap_or(0) as f64, label.len() as f64),
    }
}

fn shape(
    projection: &Projection,
    mark: &Mark,
    first_grip: usize,
    label_corner: Option<DVec2>,
    is_selected: bool,
) -> impl IntoView + use<> {
    let Outline { lines, faint_lines, handles } = &mark.outline;
    let [lines, faint_lines] = [lines, faint_lines].map(|lines| path_of(lines_px(projection, lines)));
    let handles = handles.iter().filter_map(|&Handle { index, point, is_off_plane }| {
        let px = projection.px(point)?;
        Some(view! {
            <g class="pin" class:off-plane=is_off_plane data-handle=first_grip + index transform=format!("translate({:.2} {:.2})", px.x, px.y)>
                <circle class="reach" r="9" />
                <circle r="3" />
            </g>
        })
    });
    let texts = label_corner.into_iter().flat_map(|corner| {
        (1..).zip(&mark.label).map(move |(row, line)| {
            view! { <text x=corner.x.round() y=(corner.y + GLYPH_PX.y * f64::from(row) - 4.0).round()>{line.clone()}</text> }
        })
    });
    let corners = mark.area.iter().filter_map(|&point| projection.px(point));
    let area: String = corners.map(|px| format!("{:.1},{:.1} ", px.x, px.y)).collect();
    let (handles, texts) = (handles.collect_view(), texts.collect_view());
    view! {
        <g class="mark" class:selected=is_selected class:plain=mark.is_plain color=mark.color.css() data-handle=first_grip + GRIPS - 1>
            <polygon points=area />
            <path class="faint" d=faint_lines />
            <path class="halo" d=lines.clone() />
            <path class="line" d=lines.clone() />
            <path class="reach" d=lines />
            {texts}
            {handles}
        </g>
    }
}
