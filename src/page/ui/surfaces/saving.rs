//! Saving one surface or all, in the format that was last chosen.

use leptos::prelude::*;
use tomolens_formats::export::meshes::Format;

use crate::ui::binding::Bound;
use crate::ui::controls::{CommandButton, Menu, MenuItem, Symbol};

fn name(format: Format) -> String {
    format.extension().to_uppercase()
}

fn purpose(format: Format) -> &'static str {
    match format {
        Format::Stl => "Every printer and slicer",
        Format::Obj => "With names and normals",
        Format::Ply => "With colours",
        Format::Glb => "Web and AR, in metres",
        Format::ThreeMf => "Printing in colour",
    }
}

pub fn controls(bound: Bound) -> impl IntoView {
    let (format, has_several) =
        (bound.app.surface_files.format, bound.memo(move |it| bound.app.surfaces.visible(it.id).len() > 1));
    let item = move |own| view! { <MenuItem label=name(own) hint=purpose(own) on_click=move |_| format.set(own) /> };
    view! {
        <div class="saving ends-right">
            <CommandButton command="save-surface" primary=true symbol=Symbol::SAVE>
                "Save as "
                {move || name(format.get())}
            </CommandButton>
            <Menu label="File format" symbol=Symbol::DOWN compact=true>
                {Format::ALL.map(item)}
            </Menu>
            <Show when=move || has_several.get()>
                <CommandButton command="save-surfaces" tip="All visible surfaces in one file">
                    "Save all"
                </CommandButton>
            </Show>
        </div>
    }
}
