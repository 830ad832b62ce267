//! What files draw over a slice: shutters, overlay planes, and the annotations of reports and presentation states.

use glam::DVec2;
use leptos::prelude::*;
use tomolens_core::view::SliceFrame;
use tomolens_core::volume::{Drawing, Marking};

use crate::ui::binding::Bound;

/// Half the width of the cross that stands for a point.
const CROSS_PX: f64 = 6.0;
/// A generous width for a label's letters.
const LETTER_PX: f64 = 8.0;
/// Labels that start within so many of the image's pixels are written below each other.
const NEAR_PIXELS: f64 = 16.0;

pub fn layer(bound: Bound, frame: Memo<SliceFrame>) -> impl IntoView {
    let app = bound.app;
    // Paging and windowing change none of them.
    let choices = bound.memo(|series| (series.look.hidden, series.look.presentation.clone()));
    let all = Memo::new(move |_| {
        choices.track();
        app.records.markings(&bound.now())
    });
    let shown = bound.memo(move |series| {
        let (frame, grid) = (frame.get(), series.volume.grid());
        let slice = grid.nearest_slice(frame.center);
        let is_flat = grid.is_parallel_to(frame.normal()) && frame.page < frame.page_count;
        Vec::from_iter(all.read().iter().filter(|it| is_flat && it.is_on(grid, slice, series.look.phase)).cloned())
    });
    let corners = bound.now().volume.grid().lattice().corners();
    move || {
        let mut written: Vec<DVec2> = Vec::new();
        let drawn = |marking: Marking| {
            let (corner, steps) = (marking.corner, marking.steps);
            let px = move |pixel: DVec2| frame.read().px_from_patient(corner + steps[0] * pixel.x + steps[1] * pixel.y);
            match marking.drawing {
                Drawing::Overlay(runs) => {
                    let path: String =
                        runs.iter().map(|[x, y, length]| format!("M{x} {y}h{length}v1h-{length}z")).collect();
                    let transform = move || {
                        let [origin, right, down] = [DVec2::ZERO, DVec2::X, DVec2::Y].map(px);
                        let [right, down] = [right - origin, down - origin];
                        format!("matrix({} {} {} {} {} {})", right.x, right.y, down.x, down.y, origin.x, origin.y)
                    };
                    view! { <path class="plane" d=path transform=transform /> }.into_any()
                }
                Drawing::Shutter { opening, shade } => {
                    let image = move || [0, 1, 3, 2].map(|index| frame.read().px_from_patient(corners[index]));
                    let path = move || format!("{}z{}z", polyline(image()), polyline(opening.iter().copied().map(px)));
                    let fill = format!("hsl(0 0% {}%)", 100.0 * shade);
                    // What of the opening lies beyond the image would be filled.
                    let clip = move || format!("path('{}z') view-box", polyline(image()));
                    view! { <path class="shutter" d=path fill=fill style:clip-path=clip /> }.into_any()
                }
                Drawing::Line { points, is_filled } => {
                    let path = move || match points[..] {
                        [only] => DVec2::AXES
                            .map(|axis| polyline([-1.0, 1.0].map(|side| px(only) + axis * side * CROSS_PX)))
                            .concat(),
                        _ => polyline(points.iter().copied().map(px)),
                    };
                    view! { <path class="annotation" class:filled=is_filled d=path /> }.into_any()
                }
                Drawing::Text { at, text } => {
                    let above = written.iter().filter(|it| it.distance(at) < NEAR_PIXELS).count();
                    written.extend(text.lines().map(|_| at));
                    // A figure that the view's edge cuts short would read as another.
                    let width_px = LETTER_PX * text.lines().map(|line| line.chars().count()).max().unwrap_or(0) as f64;
                    let left = move || {
                        let (start, edge) = (px(at).x + 4.0, frame.read().size_px.x);
                        if start < edge { start.min((edge - width_px - 16.0).max(0.0)) } else { start }
                    };
                    let line = |(index, line): (usize, &str)| {
                        let down = format!("{}em", if index == 0 { 1.0 + 1.2 * above as f64 } else { 1.2 });
                        view! {
                            <tspan x=left dy=down>
                                {line.to_owned()}
                            </tspan>
                        }
                    };
                    view! { <text y=move || px(at).y>{text.lines().enumerate().map(line).collect_view()}</text> }
                        .into_any()
                }
            }
        };
        view! { <g class="markings">{shown.get().into_iter().map(drawn).collect_view()}</g> }
    }
}

fn polyline(points: impl IntoIterator<Item = DVec2>) -> String {
    let step = |(index, px): (usize, DVec2)| format!("{}{:.1} {:.1}", if index == 0 { 'M' } else { 'L' }, px.x, px.y);
    points.into_iter().enumerate().map(step).collect()
}
