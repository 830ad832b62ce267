//! A view's own menu: what it shows, and pictures of it.

use leptos::prelude::*;

use crate::ui::binding::Bound;
use crate::ui::controls::{Menu, MenuItem, Symbol};
use crate::ui::ui;
use crate::view::{Camera, Layout, Plane};
use crate::web::{Destination, Subject};
use crate::workspace::{Command, Edit, ViewKind};

pub fn menu(bound: Bound, index: usize) -> impl IntoView {
    let (session, screen) = (bound.session, ui().screen);
    let capture = move |destination| session.capture(screen.get_value(), index, destination);
    let kinds = move || {
        let (now, layout) = session.with(|workspace| (workspace.view(index).kind, workspace.layout));
        let slices = Plane::ANATOMICAL.map(|plane| (plane.name(), ViewKind::slice(plane)));
        let space = (!matches!(layout, Layout::Pages(_))).then_some(("3D", ViewKind::Space(Camera::default())));
        let item = move |(label, kind): (&'static str, ViewKind)| {
            view! { <MenuItem label chosen=kind.plane() == now.plane() on_click=move |_| session.send(Command::SetView(index, kind)) /> }
        };
        let kinds = slices.into_iter().chain([("As acquired", ViewKind::slice(Plane::Acquired))]).chain(space);
        bound.now().volume.is_stack().then(|| view! { {kinds.map(item).collect_view()}<hr /> })
    };
    let window_copies = move || {
        let (own, shown) = (bound.now(), session.with(|workspace| workspace.shown_series()));
        let copy = |other: Subject| {
            let window = other.look.window_like(&own.look, own.look.shown_window(&own.volume))?;
            Some(Command::Edit(other.id, Edit::Window(other.look.windowed_slice(&other.volume), window)))
        };
        shown.into_iter().filter(|&id| id != own.id).filter_map(|id| copy(session.subject(id)?)).collect::<Vec<_>>()
    };
    let copy_window = move |_| session.send(Command::All("window", window_copies()));
    view! {
        <Menu label="View menu" symbol=Symbol::MORE compact=true>
            {kinds()}
            <MenuItem label="Copy the window to the other series" disabled=window_copies().is_empty() on_click=copy_window />
            <hr />
            <MenuItem label="Add to the report" on_click=move |_| capture(Destination::Report) />
            <MenuItem label="Save as a picture" hint="PNG" on_click=move |_| capture(Destination::Png) />
            <MenuItem label="Save into the study" hint="DICOM" on_click=move |_| capture(Destination::SecondaryCapture) />
        </Menu>
    }
}
