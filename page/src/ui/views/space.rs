//! The 3D view's gestures and annotations.

use glam::{DVec2, DVec3};
use leptos::prelude::*;

use super::color_bar::color_bars;
use super::cube::Cube;
use super::slice::drag_window;
use super::{Viewport, cuts, heading};
use crate::ui::actions::{fly, toggle_maximized};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Button, Input, on_input};
use crate::ui::state::Tool;
use crate::ui::ui;
use crate::view::{Camera, Navigation, Projection};
use crate::web::{Health, NO_3D, Session};
use crate::workspace::{Command, Edit, ViewKind};

const RADIANS_PER_PX: f64 = 0.008;

pub fn camera_of(session: Session, view: impl Fn() -> usize + Copy + Send + Sync + 'static) -> Binding<Camera> {
    Binding::new(
        move || match session.with(|workspace| workspace.view(view()).kind) {
            ViewKind::Space(camera) => camera,
            ViewKind::Slice(_) => Camera::default(),
        },
        move |camera| session.send(Command::SetView(view(), ViewKind::Space(camera))),
    )
}

pub fn view(bound: Bound, index: usize, size: Memo<DVec2>) -> impl IntoView {
    let volume = bound.now().volume;
    if !volume.is_stack() {
        return view! { {heading(bound, "3D")}<p class="absent">{crate::ui::panels::why_no_3d(&volume)}</p> }
            .into_any();
    }
    let camera = camera_of(bound.session, move || index);
    let projection = bound.memo(move |subject| Projection::Space(subject.eye(&camera.get(), size.get()), size.get()));
    let surface = NodeRef::new();
    let viewport = Viewport::new(bound, index, projection);
    listen(surface, viewport, camera);
    let tool = ui().tool;
    let preset = bound.memo(|subject| subject.look.volume_visible.then(|| subject.look.preset.clone()).flatten());
    let hint = move || (camera.get().navigation == Navigation::Fly).then_some("W A S D move · Q E roll · drag to look");
    view! {
        <div class="surface" node_ref=surface data-tool=move || format!("{:?}", tool.get()) data-orbits>
            <svg class="overlay" aria-hidden="true">{cuts::overlay(bound, projection)}{viewport.layers()}</svg>
        </div>
        <Show when=move || bound.session.health.get() == Health::Unknown><p class="absent"><span>"Testing the graphics card…"</span></p></Show>
        <Show when=move || bound.session.health.get() == Health::Without3d><p class="absent" role="alert">{NO_3D}"."</p></Show>
        {heading(bound, "3D")}
        <span class="corner bottom-left"><span>{preset}</span>{crate::ui::segments::labels(bound)}<span>{hint}</span></span>
        <Cube camera is_labelled=!volume.info.unoriented />
        {crate::ui::surfaces::legends(bound)}
        {color_bars(bound, true)}
    }
    .into_any()
}

fn listen(surface: NodeRef<leptos::html::Div>, viewport: Viewport, camera: Binding<Camera>) {
    let Viewport { bound, index, projection, .. } = viewport;
    let (session, ui) = (bound.session, ui());
    on_input(surface, move |input| {
        let (subject, projection, now) = (bound.now(), projection.get_untracked(), untrack(|| camera.get()));
        let (Projection::Space(_, size_px), is_flying) = (projection, now.navigation == Navigation::Fly) else {
            return;
        };
        let pan = |by: DVec2| match is_flying {
            true => fly(session, DVec3::new(-by.x, by.y, 0.0) / 20.0),
            false => camera.update(|camera| *camera = camera.panned(subject.look.body, size_px, by)),
        };
        let zoom = |factor: f64| match is_flying {
            true => fly(session, -DVec3::Z * factor.ln() * 12.0),
            false => camera.update(|camera| *camera = camera.zoomed(factor)),
        };
        match input {
            _ if viewport.offer(input) => {}
            Input::Drag(drag) if cuts::drag(bound, &projection, &drag) => {}
            Input::Drag(drag) => match (drag.button, ui.tool.get_untracked()) {
                (Button::Left, _) if drag.control => drag_window(bound, drag.by),
                (Button::Middle, _) | (Button::Left, Tool::Pan) => pan(drag.by),
                (Button::Right, _) | (Button::Left, Tool::Zoom) => zoom((-drag.by.y / 150.0).exp()),
                (Button::Left, _) => {
                    let turn = drag.by * RADIANS_PER_PX * if is_flying { 0.5 } else { 1.0 };
                    camera.set(now.turned(turn.x, turn.y, 0.0));
                }
            },
            Input::Pinch { by, factor, .. } => {
                pan(by);
                zoom(factor);
            }
            Input::Scroll { notches, .. } => zoom((-notches * 0.12).exp()),
            Input::DoubleClick(click) if click.shift => wasm_bindgen_futures::spawn_local(async move {
                if let Some(point) = session.pick(&subject, &now, size_px, click.at).await {
                    // In flight the crosshair is the camera, which stops short of the wall.
                    let point = if is_flying { subject.look.crosshair.lerp(point, 0.7) } else { point };
                    session.edit(subject.id, Edit::Crosshair(point));
                }
            }),
            Input::DoubleClick(_) => toggle_maximized(session, index),
            _ => {}
        }
    });
}
