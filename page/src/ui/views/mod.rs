//! The stage: the one canvas, and over it each view's input surface and annotations.

mod color_bar;
mod crosshair;
mod cube;
mod cuts;
mod menu;
mod player;
mod slice;
mod space;
mod viewport;

use glam::DVec2;
use leptos::prelude::*;

use super::actions::toggle_maximized;
use super::binding::{Binding, Bound};
use super::controls::{IconButton, Segmented, Symbol, device_size_of, size_of};
use super::entrance::Part;
use super::{session, ui};
use crate::view::{Layout, Plane, Rect};
use crate::workspace::Command;
pub use color_bar::gradient_css;
pub use space::camera_of;
pub use viewport::Viewport;

/// Narrower than this, the stage shows one view at a time.
const COMPACT_PX: f64 = 440.0;

#[component]
pub fn Stage() -> impl IntoView {
    let (session, ui) = (session(), ui());
    let stage = NodeRef::<leptos::html::Div>::new();
    let (size, device_size, density) = (size_of(stage), device_size_of(stage), pixel_density());
    let is_compact = Memo::new(move |_| size.get().x < COMPACT_PX);
    let layout = Memo::new(move |_| {
        let (layout, maximized) = session.with(|workspace| (workspace.layout, workspace.maximized));
        layout.tiles(maximized.or(is_compact.get().then(|| session.focused_view())), size.get())
    });
    stage.on_load(move |stage| _ = stage.prepend_with_node_1(&ui.screen.read_value().canvas()));
    Effect::new(move || ui.screen.read_value().update(size.get(), (device_size.get(), density.get()), layout.get()));

    let focus = move |view| match untrack(|| session.with(|workspace| workspace.maximized)) {
        Some(_) => session.send(Command::Maximize(Some(view))),
        None => session.active_view.set(view),
    };
    let names = Memo::new(move |_| {
        session.with(|workspace| workspace.views.iter().map(|view| view.kind.name()).enumerate().collect::<Vec<_>>())
    });
    let has_stack = Memo::new(move |_| session.space_view().is_some());
    let is_of_one_study =
        Memo::new(move |_| session.with(|workspace| matches!(workspace.layout, Layout::FourUp | Layout::OneLarge)));
    let is_single = Memo::new(move |_| layout.read().iter().flatten().count() == 1);
    let placed =
        move || layout.with(|tiles| (0..tiles.len()).filter(|&view| tiles[view].is_some()).collect::<Vec<_>>());
    let focused = Binding::new(move || session.focused_view(), focus);
    view! {
        <div class="stage" node_ref=stage aria-busy=move || session.is_drawing.get().to_string()>
            <For each=placed key=|index| *index let:index>
                <Tile index rect=Memo::new(move |_| layout.read().get(index).copied().flatten().unwrap_or_default()) />
            </For>
            {move || (is_single.get() && has_stack.get() && is_of_one_study.get()).then(|| view! {
                <div class="view-switch"><Segmented label="View" value=focused options=names.get() /></div>
            })}
        </div>
        {Bound::each(move || session.focused_subject().filter(|subject| subject.volume.phase_count() > 1), player::phases)}
        {Bound::each(move || session.focused_subject().filter(|subject| ui.shows_cine.get() && subject.volume.is_stack()), player::cine)}
    }
}

/// Device pixels to a CSS pixel. Zooming the page, or moving it to another screen, resizes the window.
fn pixel_density() -> Memo<f64> {
    let resized = Trigger::new();
    window_event_listener(leptos::ev::resize, move |_| resized.notify());
    Memo::new(move |_| {
        resized.track();
        window().device_pixel_ratio()
    })
}

#[component]
fn Tile(index: usize, rect: Memo<Rect>) -> impl IntoView {
    let (session, ui) = (session(), ui());
    let kind = Memo::new(move |_| session.with(|workspace| workspace.view(index).kind));
    let plane = Memo::new(move |_| kind.get().plane());
    let size = Memo::new(move |_| rect.get().size);
    let is_empty = Memo::new(move |_| session.subject_of_view(index).is_none());
    let is_maximized = Memo::new(move |_| session.with(|workspace| workspace.maximized.is_some()));
    let is_target = RwSignal::new(false);
    let on_drag_over = move |event: web_sys::DragEvent| {
        if ui.dragged.get_untracked().is_some() {
            event.prevent_default();
            is_target.set(true);
        }
    };
    let on_drop = move |_| {
        is_target.set(false);
        if let Some(series) = ui.dragged.get_untracked().and_then(|id| session.series(id)) {
            session.active_view.set(index);
            session.load_and_show(series.id, series.decoded_halved() == Some(true), Some(index));
        }
    };
    let px = move |length: fn(Rect) -> f64| move || format!("{}px", length(rect.get()));
    let subject = move || session.subject_of_view(index).filter(|_| ui.entrance.has_reached(Part::View(index)));
    let content = move |bound| {
        move || match plane.get() {
            Some(plane) => untrack(|| slice::view(bound, index, plane, size)).into_any(),
            None => untrack(|| space::view(bound, index, size)).into_any(),
        }
    };
    view! {
        <section
            class="view"
            class:active=move || session.focused_view() == index && !is_maximized.get()
            class:target=is_target
            class:small=move || size.get().x < 220.0 || size.get().y < 170.0
            data-view=index
            data-plane=move || plane.get().map(Plane::name)
            aria-label=move || format!("{} view", kind.get().name())
            style:left=px(|rect| rect.corner.x)
            style:top=px(|rect| rect.corner.y)
            style:width=px(|rect| rect.size.x)
            style:height=px(|rect| rect.size.y)
            on:pointerdown=move |_| session.active_view.set(index)
            on:wheel=move |_| session.active_view.set(index)
            on:focusin=move |_| session.active_view.set(index)
            on:dragover=on_drag_over
            on:dragleave=move |_| is_target.set(false)
            on:drop=on_drop
        >
            {Bound::each(subject, content)}
            <Show when=move || is_empty.get() && session.jobs.read().is_empty()><p class="absent">"Drag a series here from the list."</p></Show>
            <span class="corner top-right not-on-phone" hidden=is_empty>
                {Bound::each(subject, move |bound| menu::menu(bound, index))}
                <IconButton
                    symbol=Signal::derive(move || if is_maximized.get() { Symbol::SHRINK } else { Symbol::EXPAND })
                    label=Signal::derive(move || String::from(if is_maximized.get() { "Restore" } else { "Maximise" }))
                    on_click=move |_| toggle_maximized(session, index)
                />
            </span>
        </section>
    }
}

/// The view's name and its series', at the top left.
fn heading(bound: Bound, name: &'static str) -> impl IntoView {
    let (session, subject) = (bound.session, bound.now());
    let overlay = bound.memo(move |subject| {
        let (overlay, _) = session.overlay_of(subject)?;
        Some((session.title_of(overlay.id), session.known_alignment(subject, &overlay).is_some()))
    });
    let overlay = move || {
        let (title, is_aligned) = overlay.get()?;
        Some(
            view! { <span class="series-name">"+ "{title}</span>{(!is_aligned).then(|| view! { <span class="badge">"Not aligned"</span> })} },
        )
    };
    view! {
        <span class="corner top-left">
            <span><b class="view-name">{name}</b>{subject.volume.info.synthetic.then(|| view! { <span class="badge">"Synthetic"</span> })}</span>
            <span class="series-name">{move || session.title_of(subject.id)}</span>
            {overlay}
        </span>
    }
}

/// An SVG path of straight lines.
pub fn path_of(lines: impl IntoIterator<Item = [DVec2; 2]>) -> String {
    lines.into_iter().map(|[from, to]| format!("M{:.1} {:.1}L{:.1} {:.1}", from.x, from.y, to.x, to.y)).collect()
}
