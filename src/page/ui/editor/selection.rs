//! The selected handle by number, and the list of tissues.

use glam::Vec2;
use leptos::prelude::*;
use tomolens_core::transfer::{Color, Handle, Plot};

use super::EditorState;
use super::color_picker::ColorPicker;
use crate::ui::controls::{IconButton, NumberField, Symbol};

#[component]
pub fn Selection(editor: EditorState) -> impl IntoView {
    let selected = Memo::new(move |_| {
        editor.selected.get().filter(|&handle| editor.transfer.with(|transfer| transfer.place_of(handle).is_some()))
    });
    let hint = move || match editor.plot.get() {
        Plot::Opacity => "Click to add a point, or on the bar to add a colour. Drag to pan, scroll to zoom.",
        Plot::Channels => "Each colour point has a red, a green and a blue handle. Click to add one.",
        Plot::Gradient => {
            "Lower the left end to fade the inside of tissues and keep their borders. Click to add a point."
        }
        Plot::Regions => "Each arch is the border between two tissues. Drag a box around one to show it.",
    };
    move || match selected.get() {
        Some(handle) => untrack(|| fields(editor, handle)).into_any(),
        None => view! { <p class="figures">{hint}</p> }.into_any(),
    }
}

fn fields(EditorState { bound, transfer, selected, .. }: EditorState, handle: Handle) -> impl IntoView {
    let place = transfer.map(
        move |transfer| transfer.place_of(handle).unwrap_or_default(),
        move |transfer, to: Vec2| transfer.move_handle(handle, to),
    );
    let (x, y) = (place.number(|place| &mut place.x), place.number(|place| &mut place.y));
    let percent =
        |label: &'static str, value| view! { <NumberField label value unit="%" limits=[0.0, 100.0] digits=3 /> };
    let gradient = |value| {
        let value = bound.scaled(value);
        view! { <NumberField label="Point gradient" value unit="/mm" limits=[0.0, 1e15] digits=4 /> }
    };
    let value = || view! { <NumberField label="Point value" value=bound.scaled(x) unit=bound.unit() digits=4 /> };
    let numbers = match handle {
        Handle::Gradient(_) => (gradient(x), percent("Point factor", y.percent())).into_any(),
        Handle::Channel(..) => (value(), percent("Point intensity", y.percent())).into_any(),
        Handle::Region(region) | Handle::RegionCorner(region, _) => {
            let opacity = transfer.map(
                move |transfer| transfer.regions.get(region).map_or(0.0, |region| region.opacity.into()),
                move |transfer, opacity: f64| {
                    transfer.regions.get_mut(region).into_iter().for_each(|region| region.opacity = opacity as f32)
                },
            );
            (value(), gradient(y), percent("Region opacity", opacity.percent())).into_any()
        }
        _ => (value(), handle.has_height().then(|| percent("Point opacity", y.percent()))).into_any(),
    };
    let color = transfer.get().color_mut(handle).is_some().then(|| {
        transfer.map(
            move |transfer| transfer.clone().color_mut(handle).map_or(Color::WHITE, |color| *color),
            move |transfer, new| transfer.color_mut(handle).into_iter().for_each(|color| *color = new),
        )
    });
    let remove = move |_| {
        transfer.update(|transfer| transfer.remove(handle));
        selected.set(None);
    };
    view! {
        <div class="card stack" role="group" aria-label="Selected point">
            <header>
                <h2>{handle.name()}</h2>
                {(!matches!(handle, Handle::Shift | Handle::Stretch(_)))
                    .then(|| view! { <IconButton symbol=Symbol::TRASH label="Delete the point" on_click=remove /> })}
            </header>
            <div class="pair">{numbers}</div>
            {color.map(|color| view! { <ColorPicker color /> })}
        </div>
    }
}

#[component]
pub fn Tissues(editor: EditorState) -> impl IntoView {
    let transfer = editor.transfer;
    let row = move |index: usize| {
        let tissue = Memo::new(move |_| transfer.with(|transfer| transfer.tissues.get(index).cloned()));
        let name = move || tissue.get().map(|tissue| tissue.name).unwrap_or_default();
        let is_hidden = move || tissue.get().is_some_and(|tissue| tissue.hidden);
        let select = move |_| {
            editor.plot.set(Plot::Opacity);
            editor.selected.set(Some(Handle::Tissue(index)));
        };
        let toggle = move |_| {
            transfer.update(|transfer| {
                transfer.tissues.get_mut(index).into_iter().for_each(|tissue| tissue.hidden = !tissue.hidden)
            })
        };
        view! {
            <li>
                <button type="button" class="quiet" on:click=select>
                    <span class="swatch" style:background=move || tissue.get().map(|tissue| tissue.color.css()) />
                    {name}
                </button>
                <IconButton
                    symbol=Signal::derive(move || if is_hidden() { Symbol::HIDDEN } else { Symbol::EYE })
                    label=Signal::derive(move || format!("{} {}", if is_hidden() { "Show" } else { "Hide" }, name()))
                    on_click=toggle
                />
            </li>
        }
    };
    view! {
        <ul class="tissues" aria-label="Tissues">
            <For each=move || 0..transfer.with(|transfer| transfer.tissues.len()) key=|index| *index children=row />
        </ul>
    }
}
