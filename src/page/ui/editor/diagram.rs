//! The diagram's handles, and what pointer and keys do to them.

use glam::{DVec2, Vec2};
use leptos::prelude::*;
use tomolens_app::views::{Button, CLICK_PX, Input};
use tomolens_core::transfer::{Handle, Plot};
use tomolens_core::volume::ValueRange;

use super::EditorState;
use super::axes::{Axes, zoomed};
use super::layers::Layers;
use crate::ui::controls::{on_input, size_of};

#[component]
pub fn Diagram(editor: EditorState) -> impl IntoView {
    let EditorState { transfer, plot, values, gradients, selected, .. } = editor;
    let node = NodeRef::new();
    let size = size_of(node);
    let axes = Memo::new(move |_| {
        let (across, top) = match plot.get() {
            Plot::Opacity | Plot::Channels => (values.get(), 1.0),
            Plot::Regions => (values.get(), gradients.read().steepest),
            Plot::Gradient => (ValueRange { min: 0.0, max: gradients.read().steepest }, 1.0),
        };
        Axes { plot: plot.get(), size_px: size.get(), across, top }
    });
    let handles = Memo::new(move |_| transfer.with(|transfer| transfer.handles(plot.get())));
    listen(node, editor, axes, handles);

    // Enter adds a point in the middle, from where the arrow keys take it.
    let on_key = move |event: web_sys::KeyboardEvent| {
        if event.key() == "Enter" && event.target() == event.current_target() {
            let axes = axes.get_untracked();
            let middle = axes.place(axes.corner_px() + axes.area_px() / 2.0);
            transfer.update(|transfer| {
                let added = transfer.add_at(if event.shift_key() { Plot::Channels } else { axes.plot }, middle);
                added.filter(|_| axes.plot == Plot::Regions).inspect(|&corner| {
                    transfer.move_handle(corner, axes.place(axes.px(middle) + DVec2::new(30.0, -20.0)))
                });
                selected.set(added);
            });
        }
    };
    let ticks = move || {
        let (axes, scale) = (axes.get(), editor.bound.now().scale());
        let label = |value: f64| {
            let left = format!("{:.1}px", axes.px(Vec2::X * value as f32).x);
            view! { <span style:left=left>{scale.number(value, 5)}</span> }
        };
        axes.ticks(scale.factor).map(label).collect_view()
    };
    view! {
        <div
            class="diagram"
            node_ref=node
            tabindex="0"
            role="group"
            aria-label="Transfer function diagram"
            on:keydown=on_key
        >
            <Layers editor axes />
            <div class="ticks" aria-hidden="true">
                {ticks}
            </div>
            <For
                each=move || handles.get()
                key=|handle| *handle
                children=move |handle| grip(editor, axes, handles, handle)
            />
        </div>
    }
}

fn listen(
    node: NodeRef<leptos::html::Div>,
    EditorState { transfer, selected, values, .. }: EditorState,
    axes: Memo<Axes>,
    handles: Memo<Vec<Handle>>,
) {
    // The handle in hand, and how far its centre is from the pointer.
    let held = StoredValue::new(None::<(Handle, DVec2)>);
    let pan = move |axes: &Axes, by_px: f64| {
        let shift = axes.across.span() * (by_px / axes.area_px().x) as f32;
        if axes.plot != Plot::Gradient {
            values.update(|values| *values = ValueRange { min: values.min - shift, max: values.max - shift });
        }
    };
    let zoom = move |axes: &Axes, factor: f64, at: DVec2| {
        if axes.plot != Plot::Gradient {
            values.update(|values| *values = zoomed(*values, factor as f32, axes.place(at).x));
        }
    };
    on_input(node, move |input| {
        let axes = axes.get_untracked();
        match input {
            Input::Press(press) => {
                let handle = press.handle.and_then(|index| handles.read_untracked().get(index).copied());
                let place = handle.and_then(|handle| untrack(|| transfer.with(|transfer| transfer.place_of(handle))));
                held.set_value(handle.zip(place).map(|(handle, place)| (handle, axes.px(place) - press.at)));
                selected.set(handle);
                if let Some(handle) = handle.filter(|_| press.button == Button::Right) {
                    transfer.update(|transfer| transfer.remove(handle));
                    held.set_value(None);
                    selected.set(None);
                }
            }
            Input::Drag(drag) => match held.get_value() {
                Some((handle, offset)) => {
                    transfer.update(|transfer| transfer.move_handle(handle, axes.place(drag.at + offset)))
                }
                None if drag.at.distance(drag.start) < CLICK_PX => {}
                None if axes.plot == Plot::Regions && drag.button == Button::Left => transfer.update(|transfer| {
                    let toward = drag.at - drag.start;
                    // The corner that is drawn out is the one on the side to which the pointer goes.
                    let corner = transfer.add_at(Plot::Regions, axes.place(drag.start)).map(|handle| match handle {
                        Handle::RegionCorner(region, _) => {
                            Handle::RegionCorner(region, usize::from(toward.x > 0.0) + 2 * usize::from(toward.y < 0.0))
                        }
                        other => other,
                    });
                    held.set_value(corner.map(|corner| (corner, DVec2::ZERO)));
                    selected.set(corner);
                }),
                None => pan(&axes, drag.by.x),
            },
            Input::Release(click)
                if click.handle.is_none()
                    && click.button == Button::Left
                    && click.at.distance(click.start) < CLICK_PX =>
            {
                let plot = if axes.is_on_colors(click.at) { Plot::Channels } else { axes.plot };
                if plot != Plot::Regions && click.at.y > axes.corner_px().y - CLICK_PX {
                    transfer.update(|transfer| selected.set(transfer.add_at(plot, axes.place(click.at))));
                }
            }
            Input::Pinch { at, by, factor } => {
                pan(&axes, by.x);
                zoom(&axes, factor, at);
            }
            Input::Scroll { at, notches } => zoom(&axes, (-notches * 0.2).exp(), at),
            _ => {}
        }
    });
}

fn grip(
    EditorState { transfer, selected, .. }: EditorState,
    axes: Memo<Axes>,
    handles: Memo<Vec<Handle>>,
    handle: Handle,
) -> impl IntoView {
    let place = Memo::new(move |_| transfer.with(|transfer| transfer.place_of(handle)).unwrap_or_default());
    let px = Memo::new(move |_| axes.get().handle_px(handle, place.get()));
    let on_key = move |event: web_sys::KeyboardEvent| {
        let by_px = match event.key().as_str() {
            "ArrowLeft" => -DVec2::X,
            "ArrowRight" => DVec2::X,
            "ArrowUp" => -DVec2::Y,
            "ArrowDown" => DVec2::Y,
            "Delete" | "Backspace" => {
                selected.set(None);
                return transfer.update(|transfer| transfer.remove(handle));
            }
            _ => return,
        } * if event.shift_key() { 10.0 } else { 1.0 };
        event.prevent_default();
        let (axes, from) = (axes.get_untracked(), place.get_untracked());
        let to = Vec2::select(by_px.cmpne(DVec2::ZERO), axes.place(axes.px(from) + by_px), from);
        transfer.update(|transfer| transfer.move_handle(handle, to));
    };
    let node = NodeRef::<leptos::html::Button>::new();
    Effect::new(move |_| node.get().filter(|_| selected.get() == Some(handle)).map(|button| button.focus()));
    let kind = match handle {
        Handle::Color(_) => "color",
        Handle::Channel(_, channel) => ["red", "green", "blue"][channel],
        Handle::Shift => "shift",
        Handle::Stretch(_) => "stretch",
        Handle::TissueCorner(..) | Handle::RegionCorner(..) => "corner-grip",
        _ => "point",
    };
    view! {
        <button
            type="button"
            node_ref=node
            class=format!("grip {kind}")
            aria-label=handle.name()
            title=handle.name()
            aria-pressed=move || (selected.get() == Some(handle)).to_string()
            data-handle=move || handles.read().iter().position(|known| *known == handle)
            hidden=move || !(0.0..=axes.get().size_px.x).contains(&px.get().x)
            style:left=move || format!("{:.1}px", px.get().x)
            style:top=move || format!("{:.1}px", px.get().y)
            style=("--color", move || transfer.get().color_mut(handle).map(|color| color.css()))
            on:focus=move |_| {
                if selected.get_untracked() != Some(handle) {
                    selected.set(Some(handle))
                }
            }
            on:keydown=on_key
        />
    }
}
