//! A slice view's annotations.

use glam::{DVec2, DVec3};
use leptos::prelude::*;
use tomolens_app::library::OpenSeries;
use tomolens_app::views::magnifier_lens;
use tomolens_core::text::{capitalized, significant};
use tomolens_core::view::{Plane, Projection, Rect, SliceFrame, SliceView};
use tomolens_document::workspace::Edit;

use super::color_bar::color_bars;
use super::crosshair::Crosshair;
use super::layers::Surface;
use super::ruler::ruler;
use super::{ViewLayer, heading, markings};
use crate::ui::binding::Bound;

pub fn view(bound: Bound, index: usize, plane: Plane, size: Memo<DVec2>) -> impl IntoView {
    let view = Memo::new(move |_| {
        let view = bound.app.document.kind_of(index).slice_view();
        view.filter(|view| view.plane == plane).unwrap_or(SliceView::new(plane))
    });
    let frame = bound.memo(move |series| series.frame(&view.get(), size.get()));
    let projection = Memo::new(move |_| Projection::Slice(frame.get()));

    let (window, slab, phase) = (bound.memo(window_text), bound.memo(slab_text), bound.memo(phase_text));
    // In a run of slices, what all have in common shows once.
    let is_first = Memo::new(move |_| view.get().pages_ahead == 0);
    let lens = move || {
        let (Rect { corner, size }, _) = magnifier_lens(&bound.app.views.viewport(index)?)?;
        let place = format!("left: {}px; top: {}px; width: {2}px; height: {2}px", corner.x, corner.y, size.x);
        Some(view! { <span class="lens" style=place /> })
    };
    let letters = move |side: &'static str, direction: fn(&SliceFrame) -> DVec3| {
        let text = bound.memo(move |series| series.side_letters(direction(&frame.get())));
        move || text.get().map(|text| view! { <span class=format!("letters {side}")>{text}</span> })
    };
    view! {
        <Surface layer=ViewLayer {
            bound,
            index,
            projection,
        }>
            {markings::layer(bound, frame)} <Show when=move || is_first.get()>
                <Crosshair bound index plane frame />
            </Show>
        </Surface>
        {lens}
        {heading(bound, index, plane.name())}
        {letters("left", |frame| -frame.right)}
        {letters("right", |frame| frame.right)}
        {letters("top", |frame| -frame.down)}
        {letters("bottom", |frame| frame.down)}
        <span class="corner bottom-left">
            <span>{move || place_text(bound, plane, &frame.get())}</span>
            <Show when=move || is_first.get()>
                <span>{phase}</span>
                <span>{slab}</span>
                <span>{window}</span>
            </Show>
        </span>
        {ruler(bound, projection)}
        <Show when=move || is_first.get()>
            <Pager bound plane frame />
        </Show>
        {color_bars(bound, false)}
    }
}

pub fn window_text(series: &OpenSeries) -> String {
    let (window, scale) = (series.look.shown_window(&series.volume), series.scale());
    format!("W {}  L {}", scale.number(window.width, 4), scale.number(window.center, 4))
}

pub fn slab_text(series: &OpenSeries) -> Option<String> {
    let (slab, unit) = (series.look.slab, series.volume.info.length_unit());
    (slab.thickness_mm > 0.0).then(|| format!("{} {} {unit}", slab.mode.name(), significant(slab.thickness_mm, 3)))
}

pub fn phase_text(series: &OpenSeries) -> Option<String> {
    let (volume, phase) = (&series.volume, series.look.phase);
    let label = volume.info.phase_labels.get(phase).map(|label| format!("  {label}")).unwrap_or_default();
    (volume.phase_count() > 1)
        .then(|| format!("{} {} / {}{label}", capitalized(volume.phase_noun()), phase + 1, volume.phase_count()))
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
    format!("{count}  {} mm", info.stance().position_text(axis, frame.center[axis]))
}

#[component]
fn Pager(bound: Bound, plane: Plane, frame: Memo<SliceFrame>) -> impl IntoView {
    let count = Memo::new(move |_| frame.read().page_count);
    let on_input = move |event| {
        let page = event_target::<web_sys::HtmlInputElement>(&event).value_as_number() as usize;
        bound.edit(Edit::Crosshair(bound.now().pages(plane).onto(page.saturating_sub(1), bound.now().look.crosshair)));
    };
    view! {
        <input
            class="pager"
            data-command="next-slice"
            type="range"
            min="1"
            max=count
            hidden=move || count.get() < 2
            aria-label=format!("{} slice", plane.name())
            prop:value=move || frame.get().page + 1
            on:input=on_input
        />
    }
}
