//! Marks over one view, as SVG.

use glam::{DVec2, DVec3};
use leptos::prelude::*;
use tomolens_analysis::measure::{Handle, Label, Outline, place_labels};
use tomolens_app::tools::{EntryList, GRIPS, Mark, SegmentTool};
use tomolens_core::view::Projection;
use tomolens_document::workspace::entries::Content;

use crate::ui::views::{ViewLayer, path_of};

/// Of a label's average character, and of its line.
const GLYPH_PX: DVec2 = DVec2::new(6.5, 15.0);

/// While `is_drawing`, the pointer passes through them to the view.
pub fn marks<T: Content>(
    layer: ViewLayer,
    list: &'static EntryList<T>,
    marks: Memo<Vec<Mark>>,
    is_drawing: impl Fn() -> bool + Send + Sync + 'static,
) -> impl IntoView {
    let is_inert = move || is_drawing() || layer.bound.app.interface.has_in_hand(SegmentTool::ID);
    let shapes = move || {
        let (projection, selected) = (layer.projection.get(), list.stressed());
        let marks = marks.read();
        let lines: Vec<_> = marks.iter().flat_map(|mark| lines_px(&projection, &mark.outline.lines)).collect();
        let labels: Vec<_> = marks.iter().map(|mark| label(&projection, mark)).collect();
        let placed = marks.iter().zip(place_labels(&labels, &lines, projection.size_px())).enumerate();
        let shapes = placed.map(|(place, (mark, corner))| {
            shape(&projection, mark, place * GRIPS, corner, mark.id.is_none() || mark.id == selected)
        });
        shapes.collect_view()
    };
    view! {
        <g class="marks" class:inert=is_inert>
            {shapes}
        </g>
    }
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
            <g
                class="pin"
                class:off-plane=is_off_plane
                data-handle=first_grip + index
                transform=format!("translate({:.2} {:.2})", px.x, px.y)
            >
                <circle class="reach" r="9" />
                <circle r="3" />
            </g>
        })
    });
    let texts = label_corner.into_iter().flat_map(|corner| {
        (1..).zip(&mark.label).map(move |(row, line)| {
            view! {
                <text x=corner.x.round() y=(corner.y + GLYPH_PX.y * f64::from(row) - 4.0).round()>
                    {line.clone()}
                </text>
            }
        })
    });
    let corners = mark.area.iter().filter_map(|&point| projection.px(point));
    let area: String = corners.map(|px| format!("{:.1},{:.1} ", px.x, px.y)).collect();
    let (handles, texts) = (handles.collect_view(), texts.collect_view());
    view! {
        <g
            class="mark"
            class:selected=is_selected
            class:plain=mark.is_plain
            color=mark.color.css()
            data-handle=first_grip + GRIPS - 1
        >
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
