//! The stage: the one canvas, and over it each view's input surface and annotations.

mod color_bar;
mod crosshair;
mod cube;
mod cuts;
mod image_bar;
mod layers;
mod markings;
mod menu;
mod on_path;
mod picture;
mod player;
mod ruler;
mod slice;
mod space;

pub use color_bar::gradient_css;
use glam::DVec2;
pub use layers::ViewLayer;
use leptos::prelude::*;
pub use picture::annotations_of;
pub use space::camera_of;
use tomolens_app::features::NOT_ALIGNED;
use tomolens_app::graphics;
use tomolens_core::view::{Layout, Plane, Rect};
use tomolens_document::workspace::ViewKind;

use super::binding::{Binding, Bound};
use super::controls::{IconButton, MiddleCut, Segmented, Symbol, device_size_of, size_of};
use super::deferred::deferred;
use super::staged_start::Part;
use super::{app, interface, page};
use crate::browser::shown_canvas;

#[component]
pub fn Stage() -> impl IntoView {
    let (app, interface) = (app(), interface());
    let stage = NodeRef::<leptos::html::Div>::new();
    let (size, device_size, density) = (size_of(stage), device_size_of(stage), pixel_density());
    let layout = app.views.places;
    stage.on_load(move |stage| _ = shown_canvas().map(|canvas| stage.prepend_with_node_1(&canvas)));
    Effect::new(move || {
        app.views.stage.set(graphics::Stage {
            size_px: size.get(),
            device_size: device_size.get(),
            density: density.get(),
        })
    });
    // What the switch offers while some views are not on screen.
    let names = Memo::new(move |_| {
        let (layout, views) = app.document.with(|workspace| (workspace.layout, workspace.views.clone()));
        // Of a row of cross-sections, the middle one will do.
        let is_beside =
            |index| app.document.with(|it| it.path_view(index).is_some_and(|(view, _)| view.offset_mm != 0.0));
        let filled = views.into_iter().enumerate().filter(|(index, view)| view.series.is_some() && !is_beside(*index));
        let name_of = |(index, _)| (index, app.document.with(|workspace| workspace.view_name(index)).into());
        let names: Vec<(usize, String)> = match layout {
            Layout::FourUp | Layout::OneLarge => filled.map(name_of).collect(),
            Layout::Series(_) if app.document.with(|it| it.shown_series().len() == 1) => filled.map(name_of).collect(),
            Layout::BeforeAfter => filled.filter(|(index, _)| *index < 4).map(name_of).collect(),
            Layout::Series(_) => filled.map(|(index, _)| (index, (index + 1).to_string())).collect(),
            Layout::Pages(_) => Vec::new(),
        };
        let is_comparison = layout.is_for_several_series()
            && app.document.with(|it| it.maximized.is_some() && it.shown_series().len() > 1);
        let is_needed = names.iter().any(|&(index, _)| app.views.places.read().get(index).is_some_and(Option::is_none));
        (names.len() > 1 && is_needed && !is_comparison).then_some(names)
    });
    // By all views and not the focused one, as a bar that comes with a click would move the image under the pointer.
    let is_acquired = Memo::new(move |_| {
        app.document
            .with(|it| it.views.iter().any(|view| view.series.is_some() && view.kind.plane() == Some(Plane::Acquired)))
    });
    let placed =
        move || layout.with(|tiles| (0..tiles.len()).filter(|&view| tiles[view].is_some()).collect::<Vec<_>>());
    let rect = move |index: usize| Memo::new(move |_| layout.read().get(index).copied().flatten().unwrap_or_default());
    let tiles = move || {
        view! {
            <For each=placed key=|index| *index let:index>
                <Tile index rect=rect(index) />
            </For>
        }
    };
    let is_comparison = move || app.document.with(|workspace| workspace.layout == Layout::BeforeAfter);
    let focused = Binding::new(
        move || app.document.focused_view() % if is_comparison() { 4 } else { usize::MAX },
        move |view| app.views.focus(view),
    );
    view! {
        <div class="stage" node_ref=stage aria-busy=move || app.frames.is_drawing.get().to_string()>
            {deferred(tiles)}
        </div>
        {move || {
            names
                .get()
                .map(|options| {
                    view! {
                        <div class="view-switch">
                            <Segmented label="View" value=focused options />
                        </div>
                    }
                })
        }}
        {super::bookmarks::talk_bar()}
        {Bound::each(move || app.library.focused().filter(|_| is_acquired.get()), image_bar::bar)}
        {Bound::each(move || app.library.focused().filter(|open| open.volume.phase_count() > 1), player::phases)}
        {Bound::each(
            move || app.library.focused().filter(|open| interface.shows_cine.get() && open.volume.is_stack()),
            player::cine,
        )}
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
    let app = app();
    let kind = Memo::new(move |_| app.document.with(|workspace| workspace.view(index).kind));
    let name = Memo::new(move |_| app.document.with(|workspace| workspace.view_name(index)));
    let size = Memo::new(move |_| rect.get().size);
    let is_empty = Memo::new(move |_| app.library.in_view(index).is_none());
    let is_maximized = Memo::new(move |_| app.document.with(|workspace| workspace.maximized.is_some()));
    let is_target = RwSignal::new(false);
    let on_drag_over = move |event: web_sys::DragEvent| {
        if page().dragged.get_untracked().is_some() {
            event.prevent_default();
            is_target.set(true);
        }
    };
    let on_drop = move |_| {
        is_target.set(false);
        page().dragged.get_untracked().inspect(|&series| app.arranging.show_in(index, series));
    };
    let px = move |length: fn(Rect) -> f64| move || format!("{}px", length(rect.get()));
    let open = move || app.library.in_view(index).filter(|_| page().staged_start.has_reached(Part::View(index)));
    view! {
        <section
            class="view"
            class:active=move || app.document.focused_view() == index && !is_maximized.get()
            class:target=is_target
            class:small=move || size.get().x < 220.0 || size.get().y < 170.0
            data-view=index
            data-plane=move || kind.get().plane().map(|_| name.get())
            aria-label=move || format!("{} view", name.get())
            style:left=px(|rect| rect.corner.x)
            style:top=px(|rect| rect.corner.y)
            style:width=px(|rect| rect.size.x)
            style:height=px(|rect| rect.size.y)
            on:pointerdown=move |_| app.document.active_view.set(index)
            on:wheel=move |_| app.document.active_view.set(index)
            on:focusin=move |_| app.document.active_view.set(index)
            on:dragover=on_drag_over
            on:dragleave=move |_| is_target.set(false)
            on:drop=on_drop
        >
            {Bound::each(open, move |bound| content(bound, index, size))}
            <Show when=move || is_empty.get() && app.jobs.running.read().is_empty()>
                <p class="absent">"Drag a series here from the list."</p>
            </Show>
            <span class="corner top-right" hidden=is_empty>
                {Bound::each(open, menu::menu)}
                <IconButton
                    command="maximise"
                    symbol=Signal::derive(move || if is_maximized.get() { Symbol::SHRINK } else { Symbol::EXPAND })
                    label=Signal::derive(move || String::from(if is_maximized.get() { "Restore" } else { "Maximise" }))
                    on_click=move |_| app.views.toggle_maximized(index)
                />
            </span>
        </section>
    }
}

/// A view's input surface and annotations, at a size.
fn content(bound: Bound, index: usize, size: Memo<DVec2>) -> impl IntoView {
    let kind = move || bound.app.document.kind_of(index);
    let name = Memo::new(move |_| bound.app.document.with(|workspace| workspace.view_name(index)));
    move || {
        // Only another kind or plane needs other elements.
        _ = name.get();
        untrack(|| match kind() {
            _ if bound.app.document.with(|it| it.path_view(index).is_some()) => {
                on_path::view(bound, index, size).into_any()
            }
            ViewKind::Slice(view) => slice::view(bound, index, view.plane, size).into_any(),
            ViewKind::Space(_) => space::view(bound, index, size).into_any(),
        })
    }
}

/// The view's name, whose images it shows, and any reason to doubt them; at the top left.
fn heading(bound: Bound, index: usize, name: &'static str) -> impl IntoView {
    let (app, open) = (bound.app, bound.now());
    let own = Memo::new(move |_| app.library.names.of(open.id));
    let overlay =
        bound.memo(move |open| Some(app.library.names.of(app.library.overlay_of(open)?.0.id).beside(&own.get())));
    let warnings = bound.memo(move |open| {
        let is_apart = app.library.overlay_of(open).is_some_and(|(it, _)| app.library.alignment(open, &it).is_none());
        // Before and after has little room in its lower views, and the large ones above them say the same.
        let is_minor =
            index % 4 > 1 && app.document.with(|it| it.layout == Layout::BeforeAfter && it.maximized.is_none());
        let unlinked = app.views.viewport(index).and_then(|viewport| app.linking.warning(&viewport));
        let unlinked = unlinked.filter(|warning| !(is_minor && warning == NOT_ALIGNED));
        let mixed = app.patients.view_warning(open.id).map(String::from);
        mixed.into_iter().chain(unlinked.or_else(|| is_apart.then(|| NOT_ALIGNED.into()))).collect::<Vec<String>>()
    });
    let is_mirrored = bound.memo(move |open| open.look.image_turn.is_mirrored && name == Plane::Acquired.name());
    let line = |text: String| {
        view! {
            <span class="series-name">
                <MiddleCut text />
            </span>
        }
    };
    view! {
        <span class="corner top-left">
            <span>
                <b class="view-name">{name}</b>
                <span class="study">{move || own.get().study}</span>
                {open.volume.info.synthetic.then(|| view! { <span class="badge">"Synthetic"</span> })}
            </span>
            <span class="series-name patient">{move || own.get().patient}</span>
            {move || line(own.get().title)}
            {move || overlay.get().map(|title| line(format!("+ {title}")))}
            {open
                .volume
                .info
                .straightened
                .then(|| view! { <span class="badge">{open.volume.info.space_warning()}</span> })}
            {move || is_mirrored.get().then(|| view! { <span class="badge">"Mirrored"</span> })}
            {move || warnings.get().into_iter().map(|text| view! { <span class="badge">{text}</span> }).collect_view()}
        </span>
    }
}

/// An SVG path of straight lines.
pub fn path_of(lines: impl IntoIterator<Item = [DVec2; 2]>) -> String {
    lines.into_iter().map(|[from, to]| format!("M{:.1} {:.1}L{:.1} {:.1}", from.x, from.y, to.x, to.y)).collect()
}
