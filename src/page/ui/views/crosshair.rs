//! The crosshair in a slice: the traces of the other two planes, with handles that move and turn them.
//! Beside other series whose images cross it, their reference lines take the place of its arms.

use glam::{DVec2, DVec3};
use leptos::prelude::*;
use tomolens_app::views::{CENTER_HANDLE, PLANE_COLORS, TURN_HANDLE};
use tomolens_core::view::{Plane, SliceFrame, round_length};

use super::path_of;
use crate::ui::binding::Bound;

/// It leaves its centre clear, so that it never covers what it points at.
const GAP_PX: f64 = 14.0;
#[component]
pub fn Crosshair(bound: Bound, index: usize, plane: Plane, frame: Memo<SliceFrame>) -> impl IntoView {
    let references = bound.memo(move |series| match series.look.crosshair_in_slices {
        true => bound.app.linking.reference_lines(series, &frame.get()),
        false => Vec::new(),
    });
    let reference = move |(ends, plane, is_focused): ([DVec3; 2], Plane, bool)| {
        let path = path_of([ends.map(|end| frame.get().px_from_patient(end))]);
        let color = PLANE_COLORS[2 - plane as usize].css();
        view! { <path class="reference" class:focused=is_focused d=path stroke=color /> }
    };
    let is_apart = Memo::new(move |_| bound.app.document.with(|workspace| workspace.settings_of(index).is_apart));
    let center = bound.memo(move |series| {
        series.look.crosshair_in_slices.then(|| frame.get().px_from_patient(series.look.crosshair).floor() + 0.5)
    });
    let arm = move |which: usize| {
        // The normal of the plane that the arm stands for, and the patient axis that gives that plane its colour.
        let across = bound.memo(move |series| match plane {
            Plane::Acquired => {
                let normal = frame.with(|frame| [frame.right, frame.down][which]);
                (normal, normal.abs().max_position())
            }
            _ => {
                let axis = (3 - plane as usize + which) % 3;
                (series.look.turns.normals().col(axis), axis)
            }
        });
        let along = Memo::new(move |_| direction_px(&frame.get(), across.get().0).perp());
        let color = move || PLANE_COLORS[across.get().1].css();
        // The other planes have the series' slab, whatever this view has.
        let slab_mm =
            bound.memo(move |series| bound.app.library.get(series.id).map_or(0.0, |it| it.look.slab.thickness_mm));
        let slab = move || {
            let (center, frame, along) = (center.get()?, frame.get(), along.get());
            let (half, reach) =
                (along.perp() * slab_mm.get() / 2.0 / frame.mm_per_px, along * reach_px(&frame, center));
            (slab_mm.get() > 0.0)
                .then(|| path_of([half, -half].map(|side| [center + side - reach, center + side + reach])))
        };
        let dot = move |side: f64| {
            let at = move || Some(center.get()? + along.get() * side * 0.36 * frame.get().size_px.min_element());
            let shows = move || plane != Plane::Acquired && !is_apart.get() && center.read().is_some();
            view! {
                <Show when=shows>
                    <circle
                        class="turner"
                        r="3.5"
                        fill=color
                        data-handle=TURN_HANDLE
                        cx=move || at().map(|at| at.x)
                        cy=move || at().map(|at| at.y)
                    />
                </Show>
            }
        };
        view! {
            <path class="crosshair" d=move || Some(ticked_arm(&frame.get(), center.get()?, along.get())) stroke=color />
            <path class="slab" d=slab stroke=color />
            {[1.0, -1.0].map(dot)}
        }
    };
    view! {
        <Show when=move || references.read().is_empty()>{[0, 1].map(arm)}</Show>
        {move || references.get().into_iter().map(reference).collect_view()}
        <Show when=move || center.read().is_some()>
            <circle
                class="grip"
                class:bare=move || !references.read().is_empty()
                r="9"
                data-handle=CENTER_HANDLE
                cx=move || center.get().map(|at| at.x)
                cy=move || center.get().map(|at| at.y)
            />
        </Show>
    }
}

fn direction_px(frame: &SliceFrame, direction: DVec3) -> DVec2 {
    DVec2::new(direction.dot(frame.right), direction.dot(frame.down)).normalize_or(DVec2::X)
}

/// To the furthest corner.
fn reach_px(frame: &SliceFrame, from: DVec2) -> f64 {
    from.abs().max((frame.size_px - from).abs()).length()
}

fn ticked_arm(frame: &SliceFrame, center: DVec2, along: DVec2) -> String {
    let (reach, tick_px) = (reach_px(frame, center), round_length(30.0 * frame.mm_per_px) / frame.mm_per_px);
    let ticks =
        (1..=(reach / tick_px).min(400.0) as u32).map(|tick| f64::from(tick) * tick_px).filter(|&px| px > GAP_PX);
    let half = ticks
        .map(|px| [along * px - along.perp() * 2.0, along * px + along.perp() * 2.0])
        .chain([[along * GAP_PX, along * reach]]);
    path_of(half.flat_map(|line| [1.0, -1.0].map(|side| line.map(|offset| center + offset * side))))
}
