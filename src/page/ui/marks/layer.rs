//! Marks over one view, as SVG.

use glam::DVec2;
use leptos::prelude::*;
use tomolens_analysis::measure::{Area, Handle, Outline};
use tomolens_app::tools::{EntryList, GRIPS, LABEL_GRIP, Mark, SegmentTool};
use tomolens_core::view::Projection;
use tomolens_document::workspace::entries::Content;

use super::labels::{GLYPH_PX, lines_px, placed};
use crate::ui::views::{ViewLayer, path_of};

/// While `is_drawing`, the pointer passes through them to the view.
pub fn marks<T: Content>(
    layer: ViewLayer,
    list: &'static EntryList<T>,
    marks: Memo<Vec<Mark>>,
    is_drawing: impl Fn() -> bool + Send + Sync + 'static,
) -> impl IntoView {
    let is_inert = move || is_drawing() || layer.bound.app.interface.has_in_hand(SegmentTool::ID);
    let has_color_bar = layer.bound.memo(move |series| {
        series.look.color_bar || layer.bound.app.library.overlay_of(series).is_some_and(|(it, _)| it.look.color_bar)
    });
    let shapes = move || {
        let (projection, selected) = (layer.projection.get(), list.stressed());
        let marks = marks.read();
        let labels = placed(&projection, &marks, has_color_bar.get());
        let shapes = marks.iter().zip(labels).enumerate().map(|(place, (mark, label))| {
            shape(&projection, mark, place * GRIPS, label, mark.id.is_none() || mark.id == selected)
        });
        shapes.collect_view()
    };
    view! {
        <g class="marks" class:inert=is_inert>
            {shapes}
        </g>
    }
}

fn shape(
    projection: &Projection,
    mark: &Mark,
    first_grip: usize,
    label: Option<(Area, Option<[DVec2; 2]>)>,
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
                <circle class="reach" r="10" />
                <circle r="3" />
            </g>
        })
    });
    let label = label.map(|([low, high], leader)| {
        let lines = (1..).zip(&mark.label).map(move |(row, line)| {
            view! {
                <text x=low.x.round() y=(low.y + GLYPH_PX.y * f64::from(row) - 4.0).round()>
                    {line.clone()}
                </text>
            }
        });
        view! {
            <path class="leader" d=path_of(leader) />
            <g class="label" data-handle=first_grip + LABEL_GRIP>
                <rect x=low.x y=low.y width=high.x - low.x height=high.y - low.y />
                {lines.collect_view()}
            </g>
        }
    });
    let corners = mark.area.iter().filter_map(|&point| projection.px(point));
    let area: String = corners.map(|px| format!("{:.1},{:.1} ", px.x, px.y)).collect();
    let handles = handles.collect_view();
    view! {
        <g
            class="mark"
            class:selected=is_selected
            class:measurement=mark.is_measurement
            class:drawn=mark.id.is_some()
            color=mark.color.css()
            data-handle=first_grip + GRIPS - 1
        >
            <polygon points=area />
            <path class="faint" d=faint_lines />
            <path class="halo" d=lines.clone() />
            <path class="line" d=lines.clone() />
            <path class="reach" d=lines />
            {label}
            {handles}
        </g>
    }
}
