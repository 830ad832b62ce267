//! Making a path, and the list of a series' paths.

use leptos::prelude::*;
use tomolens_app::features::Paths;
use tomolens_app::tools::{PathPen, PathTool};

use super::card::card;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{CommandButton, Select, Symbol};
use crate::ui::marks;

pub fn panel(bound: Bound) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);
    if !Paths::suits(&bound.now()) {
        return view! { <p class="explanation">"A path needs a stack of grey slices with a known scale."</p> }
            .into_any();
    }
    let (list, tool) = (&app.paths.list, app.path_tool);
    let length = Callback::new(move |id| {
        let curve = list.get(id).and_then(|entry| app.paths.geometry.curve(&entry));
        curve.map(|curve| format!("{:.1} mm", curve.length_mm())).unwrap_or_default()
    });
    let segments = Memo::new(move |_| {
        app.document
            .with(|it| Vec::from_iter(it.anatomy_of(series).map(|segment| (Some(segment.id), segment.name.clone()))))
    });
    let is_listed = move |id: &Option<_>| segments.read().iter().any(|(listed, _)| listed == id);
    let value = Binding::from(tool.segment).map(move |id| id.filter(|_| is_listed(id)), |id, chosen| *id = chosen);
    let within = move || {
        let options = [vec![(None, String::from("A vessel or an airway"))], segments.get()].concat();
        let tip = "What the next path is found in";
        (options.len() > 1).then(|| view! { <Select label="Within" tip value options /> })
    };
    let current = Memo::new(move |_| app.paths.current().map(|entry| (entry.id, entry.content.course)));
    let card = move || current.get().and_then(|(id, _)| untrack(|| Some(card(bound, list.get(id)?))));
    view! {
        <div class="stack">
            <CommandButton command="find-path" symbol=Symbol::PATH primary=true takes_tool=true>
                "Follow a vessel or an airway"
            </CommandButton>
            <div class="pair">
                <CommandButton command="draw-path" takes_tool=true tip="A smooth curve through your clicks">
                    "Draw a path"
                </CommandButton>
                <CommandButton command="dental-panorama" tip="Finds the dental arch in a CT of the jaws">
                    "Dental panorama"
                </CommandButton>
            </div>
            {within}
            <p class="explanation instruction" role="status">
                {move || instruction(tool, current.read().is_some())}
            </p>
            {marks::rows(list, series, length)}
            {card}
        </div>
    }
    .into_any()
}

fn instruction(tool: &PathTool, has_path: bool) -> &'static str {
    let is_begun = tool.sketch.draft.read().is_some();
    match tool.in_hand() {
        Some(PathPen::Find) if is_begun => "Now click where it is to end: on any slice, or in 3D.",
        Some(PathPen::Find) => "Click inside the vessel or airway, where the path is to start.",
        Some(PathPen::Draw) => "Click point after point, in any view. A double-click or Enter ends the path.",
        None if has_path => "The wheel moves along the path. Drag its points to move them, or its line to add one.",
        None => "Two clicks find the middle of a vessel with contrast, an airway or a segment, and lay it out flat.",
    }
}
