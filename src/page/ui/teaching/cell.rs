//! The current cell with its corners and triangles: in the views, and enlarged in the panel.

use glam::{DVec2, DVec3};
use leptos::prelude::*;
use tomolens_analysis::surface::extract::{Lesson, Step};
use tomolens_app::App;
use tomolens_app::views::Input;
use tomolens_core::geometry::Bounds;
use tomolens_core::shared::Shared;
use tomolens_core::text::{counted, significant};
use tomolens_core::view::Camera;

use crate::ui::controls::{Figures, on_input};
use crate::ui::views::{ViewLayer, path_of};

const CELL: Bounds = Bounds { min: DVec3::ZERO, max: DVec3::ONE };
/// In the close-up's own units, of which it is 200 high.
const CLOSE_UP_EDGE: f64 = 106.0;
const RADIANS_PER_PX: f64 = 0.01;

/// `px` places a point of the unit cell.
fn drawing(lesson: &Lesson, step: &Step, dot_px: f64, px: impl Fn(DVec3) -> DVec2) -> AnyView {
    let triangle = |corners: [DVec3; 3]| {
        let points = corners.map(&px).map(|at| format!("{:.1},{:.1}", at.x, at.y)).join(" ");
        view! { <polygon points=points /> }
    };
    let dot = |(corner, at): (usize, DVec2)| {
        let is_inside = step.inside >> corner & 1 == 1;
        view! { <circle class:inside=is_inside cx=at.x cy=at.y r=dot_px /> }
    };
    view! {
        <path d=path_of(CELL.edges().map(|ends| ends.map(&px))) />
        {lesson.triangles_in_cell(step).map(triangle).collect_view()}
        {CELL.corners().map(&px).into_iter().enumerate().map(dot).collect_view()}
    }
    .into_any()
}

/// On top of the picture, so that the surface never hides the cell.
pub fn overlay(layer: ViewLayer) -> impl IntoView {
    let (app, series) = (layer.bound.app, layer.bound.now().id);
    move || {
        let state = app.teaching;
        let (lesson, done, projection) = (state.lesson_of(series)?, state.done.get(), layer.projection.get());
        let step = lesson.current(done)?;
        let corners = step.corners_mm.map(|corner| corner.as_dvec3());
        let width_px = corners.iter().try_fold(0f64, |widest, &corner| {
            Some(widest.max(projection.px(corner)?.distance(projection.px(corners[0])?)))
        })?;
        let is_away = projection.slice().is_some_and(|frame| {
            let sides = corners.map(|corner| (corner - frame.center).dot(frame.normal()) > 0.0);
            sides == [sides[0]; 8]
        });
        let px = |in_cell: DVec3| {
            projection.px(lesson.grid.patient_from_voxel(step.voxel.as_dvec3() + in_cell)).unwrap_or_default()
        };
        Some(view! {
            <g class="cell" class:away=is_away>
                {drawing(&lesson, step, (width_px / 11.0).clamp(1.5, 5.0), px)}
            </g>
        })
    }
}

pub fn close_up(app: &'static App, lesson: Memo<Option<Shared<Lesson>>>) -> impl IntoView {
    let (done, camera, frame) =
        (app.teaching.done, RwSignal::new(Camera::default().raised(CELL, CELL)), NodeRef::new());
    on_input(frame, move |input| {
        if let Input::Drag(drag) = input {
            camera
                .update(|camera| *camera = camera.turned(drag.by.x * RADIANS_PER_PX, drag.by.y * RADIANS_PER_PX, 0.0));
        }
    });
    let picture = move || {
        let (lesson, view_from_cell) = (lesson.get()?, camera.get().patient_from_view.inverse());
        let step = lesson.current(done.get())?;
        let px = |in_cell: DVec3| (view_from_cell * (in_cell - 0.5)).truncate() * DVec2::new(1.0, -1.0) * CLOSE_UP_EDGE;
        let labels = |(corner, at): (usize, DVec2)| {
            let value =
                step.values[corner].map_or("beyond".into(), |value| significant(value.into(), 3).replace('-', "−"));
            let (side, anchor) = if at.x < 0.0 { (-12.0, "end") } else { (12.0, "start") };
            let is_inside = step.inside >> corner & 1 == 1;
            view! {
                <text class="corner-number" class:inside=is_inside x=at.x y=at.y>
                    {corner}
                </text>
                <text x=at.x + side y=at.y text-anchor=anchor>
                    {value}
                </text>
            }
        };
        let labels = CELL.corners().map(px).into_iter().enumerate().map(labels).collect_view();
        Some(view! {
            {drawing(&lesson, step, 8.0, px)}
            {labels}
        })
    };
    let rows = move || lesson.get().map_or(Vec::new(), |lesson| figures(&lesson, lesson.current(done.get())));
    view! {
        <div class="close-up" node_ref=frame title="Filled corners lie inside. Drag to turn the cell.">
            <svg class="cell" viewBox="-140 -100 280 200" role="img" aria-label="The current cell">
                {picture}
            </svg>
        </div>
        <Figures label="The cell's case" rows />
    }
}

fn figures(lesson: &Lesson, step: Option<&Step>) -> Vec<(&'static str, String)> {
    let values = step.map_or([(); 3].map(|()| "–".into()), |step| {
        let (ambiguous, joined) = (step.case().ambiguous_faces.count_ones(), step.joined.count_ones());
        let faces = if ambiguous == 0 { "none".into() } else { format!("{ambiguous}, of which {joined} joined") };
        let (triangles, sheets) =
            (counted(step.triangles.len(), "triangle"), counted(step.case().contours.len(), "shown"));
        [format!("{0} = {0:08b}", step.inside), format!("{triangles} in {sheets}"), faces]
    });
    let level = format!("{} {}", lesson.settings.inside.word(), significant(lesson.settings.level, 5));
    ["Case", "Gives", "Ambiguous faces"].into_iter().zip(values).chain([("Inside is", level)]).collect()
}
