//! A view's own menu: what it shows, and pictures of it. Opening it has made its view the focused one.

use leptos::prelude::*;
use tomolens_app::commands::id_of;
use tomolens_core::view::Plane;
use tomolens_document::workspace::ViewKind;
use tomolens_document::workspace::paths::PathViewKind;

use crate::ui::binding::Bound;
use crate::ui::controls::{CommandItem, Menu, Symbol};

/// Each is offered only where it can act.
const SWITCHES: [[&str; 2]; 3] =
    [["view-apart", "Its own slab and tilt"], ["view-fused", "With the fused series"], ["turn", "Turn by itself"]];

pub fn menu(bound: Bound) -> impl IntoView {
    let kinds = move || {
        let layout = bound.app.document.with(|workspace| workspace.layout);
        let kinds = ViewKind::choices().filter(|kind| kind.fits(layout));
        let item = |kind: ViewKind| {
            let label = if kind.plane() == Some(Plane::Acquired) { "As acquired" } else { kind.name() };
            view! { <CommandItem command=id_of("view", kind.name()) label is_choice=true /> }
        };
        let on_path = PathViewKind::CHOICES.into_iter().filter(|_| bound.app.paths.current().is_some());
        let on_path_item = |kind: PathViewKind| view! { <CommandItem command=id_of("view", kind.name()) label=kind.name() hint="On the path" is_choice=true /> };
        bound.now().volume.is_stack().then(|| {
            view! {
                {kinds.map(item).collect_view()}
                {on_path.map(on_path_item).collect_view()}
                <hr />
            }
        })
    };
    let switch = move |[command, label]: [&'static str; 2]| {
        let (app, is_space) =
            (bound.app, bound.app.document.kind_of(bound.app.document.focused_view()).camera().is_some());
        let action =
            app.commands.get(app, command).filter(|it| it.is_enabled(app) && (command != "turn" || is_space))?;
        Some(view! { <CommandItem command label hint=if action.is_on(app)? { "On" } else { "Off" } is_switch=true /> })
    };
    view! {
        <Menu label="View menu" symbol=Symbol::MORE compact=true>
            {kinds()}
            {SWITCHES.map(switch)}
            <CommandItem command="copy-window" label="Copy the window to the other series" />
            <hr />
            <CommandItem command="add-view-to-report" label="Add to the report" />
            <CommandItem command="add-bookmark" label="Add a bookmark" />
            <CommandItem command="figure" label="Figure for a paper…" />
            <CommandItem command="save-view-picture" label="Save as a picture" hint="PNG" />
            <CommandItem command="save-view-into-study" label="Save into the study" hint="DICOM" />
        </Menu>
    }
}
