//! In a fused slice: the swipe's divider, and dragging the second series into place.

use glam::{DAffine3, DQuat};
use leptos::prelude::*;

use super::fusion;
use crate::ui::controls::{Drag, Input};
use crate::ui::views::Viewport;
use crate::view::{Pattern, SliceFrame};

pub fn overlay(viewport: Viewport) -> impl IntoView {
    let Viewport { bound, projection, .. } = viewport;
    let slices = fusion::part(bound, |fusion| &mut fusion.slices);
    viewport.on_input(move |input| {
        let Some(frame) = projection.get_untracked().slice() else { return false };
        match input {
            Input::Drag(drag) if drag.handle.is_some() => {
                slices.update(|slices| slices.divider = (drag.at.x / frame.size_px.x).clamp(0.0, 1.0) as f32)
            }
            Input::Drag(drag) => nudge(viewport, &frame, &drag),
            _ => {}
        }
        matches!(input, Input::Press(_) | Input::Drag(_))
    });
    let divider = Memo::new(move |_| {
        let (slices, size) = (slices.get(), projection.get().slice()?.size_px);
        (slices.pattern == Pattern::Swipe).then(|| format!("M{:.1} 0V{}", f64::from(slices.divider) * size.x, size.y))
    });
    view! { <path class="divider" d=divider /><path class="divider-grip" data-handle="0" d=divider /> }
}

fn nudge(Viewport { bound, .. }: Viewport, frame: &SliceFrame, drag: &Drag) {
    let fixed = bound.now();
    let Some((moving, fixed_from_moving)) = bound.session.overlay_of(&fixed) else { return };
    let (pivot, [from, to]) = (fixed.look.crosshair, [drag.at - drag.by, drag.at]);
    let change = if drag.control {
        let [from, to] = [from, to].map(|px| px - frame.px_from_patient(pivot));
        let radians = if from.length().min(to.length()) > 2.0 { from.angle_to(to) } else { 0.0 };
        DAffine3::from_rotation_translation(DQuat::from_axis_angle(frame.normal(), radians), pivot)
            * DAffine3::from_translation(-pivot)
    } else {
        DAffine3::from_translation(frame.patient_from_px(to) - frame.patient_from_px(from))
    };
    bound.session.align(fixed.id, moving.id, change * fixed_from_moving);
}
