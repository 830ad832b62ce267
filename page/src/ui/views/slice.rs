//! A slice view's gestures and annotations.

use glam::{DVec2, DVec3};
use leptos::prelude::*;

use super::color_bar::color_bars;
use super::crosshair::{self, CENTER_HANDLE, Crosshair};
use super::{Viewport, cuts, heading};
use crate::text::significant;
use crate::ui::actions::{page, set_window, toggle_maximized};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Button, Drag, Input, on_input};
use crate::ui::state::Tool;
use crate::ui::ui;
use crate::view::{Plane, Projection, SliceFrame, SliceView, direction_letters, position_text, round_length};
use crate::volume::Window;
use crate::workspace::{Command, Edit, ViewKind};

pub fn view(bound: Bound, index: usize, plane: Plane, size: Memo<DVec2>) -> impl IntoView {
    let (session, ui) = (bound.session, ui());
    let view = Binding::new(
        move || match session.with(|workspace| workspace.view(index).kind) {
            ViewKind::Slice(view) if view.plane == plane => view,
            _ => SliceView::new(plane),
        },
        move |view| session.send(Command::SetView(index, ViewKind::Slice(view))),
    );
    let frame = bound.memo(move |subject| subject.frame(&view.get(), size.get()));
    let projection = Memo::new(move |_| Projection::Slice(frame.get()));
    let surface = NodeRef::new();
    let viewport = Viewport::new(bound, index, projection);
    listen(surface, viewport, view, frame);

    let window = bound.memo(|subject| {
        let (window, scale) = (subject.look.shown_window(&subject.volume), subject.scale());
        format!("W {}  L {}", scale.number(window.width, 4), scale.number(window.center, 4))
    });
    let slab = bound.memo(|subject| {
        let (slab, unit) = (subject.look.slab, subject.volume.info.length_unit());
        (slab.thickness_mm > 0.0).then(|| format!("{} {} {unit}", slab.mode.name(), significant(slab.thickness_mm, 3)))
    });
    // In a run of slices, what all have in common shows once.
    let is_first = Memo::new(move |_| view.get().pages_ahead == 0);
    let is_oriented = !bound.now().volume.info.unoriented;
    let letters = move |side: &'static str, direction: fn(&SliceFrame) -> DVec3| {
        is_oriented.then(|| view! { <span class=format!("letters {side}")>{move || direction_letters(direction(&frame.get()))}</span> })
    };
    view! {
        <div class="surface" node_ref=surface data-tool=move || format!("{:?}", ui.tool.get())>
            <svg class="overlay" aria-hidden="true">
                <Show when=move || is_first.get()><Crosshair bound plane frame /></Show>
                {cuts::overlay(bound, projection)}
                {viewport.layers()}
            </svg>
        </div>
        {heading(bound, plane.name())}
        {letters("left", |frame| -frame.right)}
        {letters("right", |frame| frame.right)}
        {letters("top", |frame| -frame.down)}
        {letters("bottom", |frame| frame.down)}
        <span class="corner bottom-left">
            <span>{move || place_text(bound, plane, &frame.get())}</span>
            <Show when=move || is_first.get()><span>{slab}</span><span>{window}</span></Show>
        </span>
        <Ruler frame unit=bound.now().volume.info.length_unit() />
        <Show when=move || is_first.get()><Pager bound plane frame /></Show>
        {color_bars(bound, false)}
    }
}

fn place_text(bound: Bound, plane: Plane, frame: &SliceFrame) -> String {
    let (axis, info) = (frame.normal().abs().max_position(), &bound.now().volume.info);
    let count = if frame.page_count > 1 { format!("{} / {}", frame.page + 1, frame.page_count) } else { String::new() };
    let tilt_degrees = frame.normal().angle_between(plane.forward(bound.now().volume.grid())).to_degrees();
    let tilt_degrees = tilt_degrees.min(180.0 - tilt_degrees);
    if frame.page >= frame.page_count {
        return String::new();
    } else if plane != Plane::Acquired && tilt_degrees > 0.05 {
        return format!("{count}  Oblique {tilt_degrees:.1}°");
    } else if plane == Plane::Acquired || info.unoriented || info.unscaled {
        return count;
    }
    format!("{count}  {} mm", position_text(axis, frame.center[axis]))
}

fn listen(surface: NodeRef<leptos::html::Div>, viewport: Viewport, view: Binding<SliceView>, frame: Memo<SliceFrame>) {
    let Viewport { bound, index, .. } = viewport;
    let (session, ui) = (bound.session, ui());
    let (notches_left, hovered_px) = (StoredValue::new(0.0), RwSignal::new(None));
    // The probe follows the image when that pages or moves under a resting pointer.
    Effect::new(move || {
        if let Some(px) = hovered_px.get() {
            ui.hovered.set(Some((bound.now().id, frame.get().patient_from_px(px))));
        }
    });
    on_cleanup(move || ui.hovered.set(None));
    let tool_of = move |drag: &Drag| match drag.button {
        Button::Middle => Tool::Pan,
        Button::Right => Tool::Zoom,
        Button::Left if drag.shift || (drag.handle, drag.layer) == (Some(CENTER_HANDLE), None) => Tool::Crosshair,
        Button::Left => ui.tool.get_untracked(),
    };
    on_input(surface, move |input| {
        let (subject, frame) = (bound.now(), frame.get_untracked());
        match input {
            // Past the end of a run of slices there is nothing to point at.
            Input::Press(_) | Input::Drag(_) | Input::Hover(Some(_)) if frame.page >= frame.page_count => {}
            _ if viewport.offer(input) => {}
            Input::Drag(drag) if crosshair::turn(bound, untrack(|| view.get()).plane, &frame, &drag) => {}
            Input::Drag(drag) if cuts::drag(bound, &Projection::Slice(frame), &drag) => {}
            Input::Press(drag) | Input::Drag(drag)
                if tool_of(&drag) == Tool::Crosshair && drag.handle.is_none_or(|handle| handle == CENTER_HANDLE) =>
            {
                let bounds = subject.bounds();
                hovered_px.set(Some(drag.at));
                let (mut point, view) = (frame.patient_from_px(drag.at), untrack(|| view.get()));
                if view.pages_ahead > 0 {
                    // The run starts at the crosshair, and would move on with it.
                    point = subject.pages(view.plane).onto(frame.page - view.pages_ahead, point);
                }
                bound.edit(Edit::Crosshair(point.clamp(bounds.min, bounds.max)));
            }
            Input::Drag(drag) => match tool_of(&drag) {
                Tool::Pan => view.update(|view| *view = view.panned(&frame, drag.by)),
                Tool::Zoom => view.update(|view| *view = view.zoomed(&frame, (-drag.by.y / 150.0).exp(), drag.start)),
                Tool::Window if drag.handle.is_none() => drag_window(bound, drag.by),
                _ => {}
            },
            Input::Pinch { at, by, factor } => {
                view.update(|view| *view = view.panned(&frame, by).zoomed(&frame, factor, at))
            }
            Input::Scroll { notches, .. } => {
                // A trackpad's small steps add up; a change of direction starts afresh.
                let total: f64 =
                    notches + Some(notches_left.get_value()).filter(|left| left * notches > 0.0).unwrap_or(0.0);
                notches_left.set_value(total.fract());
                if total.abs() >= 1.0 {
                    page(session, &subject, untrack(|| view.get()).plane, total as isize);
                }
            }
            Input::DoubleClick(drag) if !drag.shift => toggle_maximized(session, index),
            Input::Hover(at) => {
                hovered_px.set(at);
                if at.is_none() {
                    ui.hovered.set(None);
                }
            }
            _ => {}
        }
    });
}

/// Across for the width, down for the level. Both move in proportion to the width, so that a narrow window is tuned finely.
pub fn drag_window(bound: Bound, by_px: DVec2) {
    let subject = bound.now();
    let Window { center, width } = subject.look.shown_window(&subject.volume);
    let [low, high] = subject.usual_values();
    let step = width.clamp((high - low) / 200.0, high - low) / 250.0;
    let width = (width + by_px.x * step).max((high - low) / 4000.0);
    set_window(bound.session, &subject, Window { center: center + by_px.y * step, width });
}

#[component]
fn Ruler(frame: Memo<SliceFrame>, unit: &'static str) -> impl IntoView {
    let length =
        Memo::new(move |_| frame.with(|frame| round_length((frame.size_px.x * 0.25).min(160.0) * frame.mm_per_px)));
    view! {
        <span class="corner bottom-right ruler" style:width=move || format!("{:.1}px", length.get() / frame.get().mm_per_px)>
            {move || format!("{} {unit}", significant(length.get(), 2))}
        </span>
    }
}

#[component]
fn Pager(bound: Bound, plane: Plane, frame: Memo<SliceFrame>) -> impl IntoView {
    let count = Memo::new(move |_| frame.read().page_count);
    let on_input = move |event| {
        let page = event_target::<web_sys::HtmlInputElement>(&event).value_as_number() as usize;
        bound.edit(Edit::Crosshair(bound.now().pages(plane).onto(page.saturating_sub(1), bound.now().look.crosshair)));
    };
    view! {
        <input class="pager" type="range" min="1" max=count hidden=move || count.get() < 2 aria-label=format!("{} slice", plane.name()) prop:value=move || frame.get().page + 1 on:input=on_input />
    }
}
