//! The Layout menu: how the stage is divided, and what its views share.

use leptos::prelude::*;
use tomolens_app::commands::id_of;
use tomolens_app::features::SavedLayout;
use tomolens_core::view::Layout;

use super::app;
use super::binding::Binding;
use super::controls::{IconButton, Menu, NumberField, Segmented, Symbol};
use crate::ui::controls::{CommandCheck, CommandItem};

#[component]
pub fn LayoutMenu() -> impl IntoView {
    let link = |label, tip| view! { <CommandCheck command=id_of("link", label) label tip /> };

    view! {
        <Menu label="Layout" symbol=Symbol::FOUR_UP has_fields=true>
            <div class="unboxed" role="menu" aria-label="Layouts">
                <CommandItem command="layout-four-views" label="Four views" is_choice=true />
                <CommandItem command="layout-one-large-three-small" label="One large, three small" is_choice=true />
                <CommandItem command="layout-three-views" label="Three views" />
                <CommandItem command="layout-two-views" label="Two views" />
                <CommandItem command="layout-one-view" label="One view" hint="M" is_choice=true />
                <CommandItem command="layout-before-and-after" label="Before and after" is_choice=true />
                <CommandItem command="compare-with-earlier" label="Compare with the earlier study" />
            </div>
            {own_layouts()}
            <hr />
            <div class="unboxed" data-command="layout-a-grid-of-series">
                <GridPicker />
            </div>
            <hr />
            <div
                class="menu-form links"
                role="group"
                aria-label="Link between views"
                on:click=|event| event.stop_propagation()
            >
                <h3>"Link between views"</h3>
                {link("Position", "All series on screen page and turn together")}
                {link("Zoom", "All slices zoom and pan together")}
                {link("Camera", "All 3D views turn together")}
                {link("Window", "Series of the same unit share a window")}
            </div>
            <hr />
            <div class="unboxed" role="menu" aria-label="Views">
                <CommandItem command="keep-layout" label="Keep this layout…" />
                <CommandItem command="add-bookmark" label="Add a bookmark" />
                <CommandItem command="reset-views" label="Reset the views" />
            </div>
        </Menu>
    }
}

fn own_layouts() -> impl IntoView {
    let app = app();
    let row = move |(number, layout): (usize, SavedLayout)| {
        let (name, label) = (layout.name.clone(), format!("Forget {}", layout.name));
        view! {
            <div class="own" data-command=format!("own-layout-{number}")>
                <button type="button" on:click=move |_| app.hanging.hang_saved(&layout)>
                    {name.clone()}
                </button>
                <IconButton symbol=Symbol::CLOSE label on_click=move |_| app.preferences.forget_layout(&name) />
            </div>
        }
    };
    (1..).zip(app.preferences.layouts()).map(row).collect_view()
}

#[derive(Clone, Copy, PartialEq)]
enum GridOf {
    Views,
    Series,
    Slices,
}

#[component]
fn GridPicker() -> impl IntoView {
    const SHOWN: [u8; 2] = [Layout::LONGEST_SIDE, 4];
    let app = app();
    let (kind, sides) = match app.document.with(|workspace| (workspace.layout, workspace.repeats_series())) {
        (Layout::Series(sides), true) => (GridOf::Views, sides),
        (Layout::Series(sides), false) => (GridOf::Series, sides),
        (Layout::Pages(sides), _) => (GridOf::Slices, sides),
        _ => (if app.library.open_series().len() > 1 { GridOf::Series } else { GridOf::Slices }, [0, 0]),
    };
    let (kind, sides) = (RwSignal::new(kind), RwSignal::new(sides));
    let choose = move |chosen: [u8; 2]| {
        sides.set(chosen);
        match kind.get_untracked() {
            GridOf::Views => app.hanging.views_of_one(chosen),
            GridOf::Series => app.arranging.choose_layout(Layout::Series(chosen)),
            GridOf::Slices => app.arranging.choose_layout(Layout::Pages(chosen)),
        }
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
            <Segmented
                label="A grid of"
                value=kind.into()
                options=[(GridOf::Views, "Views"), (GridOf::Series, "Series"), (GridOf::Slices, "Consecutive slices")]
            />
        </div>
        <div class="grid-picker" role="group" aria-label="Grid">
            {(1..=SHOWN[1]).flat_map(|row| (1..=SHOWN[0]).map(move |column| cell([column, row]))).collect_view()}
        </div>
        <div class="menu-form" on:click=|event| event.stop_propagation()>
            <span class="pair">{field("Columns", 0)}"×"{field("Rows", 1)}</span>
        </div>
    }
}
