//! The Layout menu: how the stage is divided, and what its views share.

use leptos::prelude::*;

use super::actions::RESET_VIEWS;
use super::binding::Binding;
use super::commands::ActionItem;
use super::controls::{Check, Menu, MenuItem, NumberField, Segmented, Symbol};
use super::session;
use crate::view::Layout;
use crate::web::Session;
use crate::workspace::Command;

pub fn arrange(session: Session, layout: Layout) {
    if session.with(|workspace| workspace.layout == layout) {
        session.send(Command::Maximize(None));
    } else {
        session.arrange(layout, &Vec::from_iter(session.focused_subject().map(|subject| subject.id)));
    }
}

pub fn has_two_series(session: Session) -> bool {
    session.subjects().len() > 1
}

#[component]
pub fn LayoutMenu() -> impl IntoView {
    let session = session();
    let arrange = move |layout| arrange(session, layout);
    let item = move |layout, label: &'static str, disabled| {
        let chosen = session.with(|workspace| workspace.layout == layout && workspace.maximized.is_none());
        view! { <MenuItem label chosen disabled on_click=move |_| arrange(layout) /> }
    };
    let links = Binding::new(move || session.with(|workspace| workspace.links), move |links| session.link(links));
    view! {
        <Menu label="Layout" symbol=Symbol::FOUR_UP has_fields=true>
            <div class="unboxed" role="menu" aria-label="Layouts">
                {item(Layout::FourUp, "Four views", false)}
                {item(Layout::OneLarge, "One large, three small", false)}
                <MenuItem
                    label="One view"
                    hint="M"
                    chosen=session.with(|workspace| workspace.maximized.is_some())
                    on_click=move |_| session.send(Command::Maximize(Some(session.focused_view())))
                />
                {item(Layout::BeforeAfter, "Before and after", !has_two_series(session))}
            </div>
            <hr />
            <GridPicker arrange=Callback::new(arrange) />
            <hr />
            <div class="menu-form links" role="group" aria-label="Link between views" on:click=|event| event.stop_propagation()>
                <h3>"Link between views"</h3>
                <Check label="Position" tip="All series on screen page and turn together" value=links.part(|links| &mut links.position) />
                <Check label="Zoom" tip="All slices zoom and pan together" value=links.part(|links| &mut links.zoom) />
                <Check label="Camera" tip="All 3D views turn together" value=links.part(|links| &mut links.camera) />
                <Check label="Window" tip="Series of the same unit share a window" value=links.part(|links| &mut links.window) />
            </div>
            <hr />
            <div class="unboxed" role="menu" aria-label="Views">
                <ActionItem action=RESET_VIEWS label="Reset the views" />
            </div>
        </Menu>
    }
}

#[component]
fn GridPicker(arrange: Callback<Layout>) -> impl IntoView {
    const SHOWN: [u8; 2] = [Layout::LONGEST_SIDE, 4];
    let session = session();
    let (of_series, sides) = match session.with(|workspace| workspace.layout) {
        Layout::Series(sides) => (true, sides),
        Layout::Pages(sides) => (false, sides),
        _ => (has_two_series(session), [0, 0]),
    };
    let (of_series, sides) = (RwSignal::new(of_series), RwSignal::new(sides));
    let choose = move |chosen: [u8; 2]| {
        sides.set(chosen);
        arrange.run(if of_series.get_untracked() { Layout::Series(chosen) } else { Layout::Pages(chosen) });
    };
    let cell = move |cell @ [column, row]: [u8; 2]| {
        view! {
            <button
                type="button"
                tabindex="-1"
                aria-label=format!("{column} × {row}")
                class:covered=move || sides.with(|sides| column <= sides[0] && row <= sides[1])
                on:pointerenter=move |_| sides.set(cell)
                on:click=move |_| choose(cell)
            />
        }
    };
    let field = move |label: &'static str, axis: usize| {
        let value = Binding::new(move || sides.get().map(|side| side.max(1)), choose)
            .map(move |sides| f64::from(sides[axis]), move |sides, side| sides[axis] = side as u8);
        view! { <NumberField label value limits=[1.0, Layout::LONGEST_SIDE.into()] /> }
    };
    view! {
        <div class="menu-form" on:click=|event| event.stop_propagation()>
            <h3>"A grid of"</h3>
            <Segmented label="A grid of" value=of_series.into() options=[(true, "Series"), (false, "Consecutive slices")] />
        </div>
        <div class="grid-picker" role="group" aria-label="Grid">
            {(1..=SHOWN[1]).flat_map(|row| (1..=SHOWN[0]).map(move |column| cell([column, row]))).collect_view()}
        </div>
        <div class="menu-form" on:click=|event| event.stop_propagation()>
            <span class="pair">{field("Columns", 0)}"×"{field("Rows", 1)}</span>
        </div>
    }
}
