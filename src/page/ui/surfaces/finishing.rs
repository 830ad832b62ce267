//! The steps that finish a model: adding them, and the settings of each.

use std::mem::discriminant;

use leptos::prelude::*;
use tomolens_analysis::surface::{Boolean, Label, Step};
use tomolens_app::commands::id_of;
use tomolens_core::geometry::ClipPlane;
use tomolens_document::workspace::surfaces::Surface;
use web_sys::{ScrollIntoViewOptions, ScrollLogicalPosition};

use crate::ui::binding::{Binding, Bound, Value};
use crate::ui::controls::{Check, CommandButton, IconButton, NumberField, Segmented, Select, Symbol};

const OFFERED: [(&str, &str); 8] = [
    ("Label", "Raised or sunk letters, on the flattest place that has room"),
    ("Cut", "By a plane through the crosshair, with a cap"),
    ("Mirror", "About the plane of its own symmetry"),
    ("Hollow", "With a drain hole"),
    ("Combine", "Union, difference or intersection with another surface, or with a model from a file"),
    ("Struts", "Joins the loose parts"),
    ("Stand", "A plate with three posts"),
    ("Scale", "Larger or smaller than life"),
];

pub fn controls(bound: Bound, surface: Binding<Surface>) -> impl IntoView {
    let steps = surface.part(|it| &mut it.finishing.steps);
    let is_adding = StoredValue::new(false);
    let row = move |(place, first)| {
        let node = NodeRef::<leptos::html::Div>::new();
        node.on_load(move |row| {
            if is_adding.try_update_value(std::mem::take) == Some(true) {
                let options = ScrollIntoViewOptions::new();
                options.set_block(ScrollLogicalPosition::Nearest);
                row.scroll_into_view_with_scroll_into_view_options(&options);
            }
        });
        view! { <div node_ref=node>{untrack(|| row(bound, surface, place, first))}</div> }
    };
    let button = |(name, tip): (&'static str, &'static str)| {
        view! {
            <CommandButton command=id_of("finish", name) tip>
                {name}
            </CommandButton>
        }
    };
    view! {
        <div class="finishing-offers" on:click=move |_| is_adding.set_value(true)>
            {OFFERED.map(button)}
        </div>
        <div class="stack finishing-steps" data-setting="Finishing steps">
            <For
                each=move || steps.get().into_iter().enumerate()
                key=|(place, step)| (*place, discriminant(step))
                children=row
            />
        </div>
    }
}

/// One field of a step of one kind. Until its component goes, it keeps what it first was.
macro_rules! field {
    ($step:expr, $kind:pat => $field:ident) => {
        field_of($step, |step| if let $kind = step { Some($field) } else { None })
    };
}

fn field_of<T: Value>(step: Binding<Step>, field: fn(&mut Step) -> Option<&mut T>) -> Option<Binding<T>> {
    let first = field(&mut step.get())?.clone();
    let read = move |step: &Step| field(&mut step.clone()).map_or_else(|| first.clone(), |value| value.clone());
    Some(step.map(read, move |step, value| field(step).into_iter().for_each(|own| own.clone_from(&value))))
}

fn row(bound: Bound, surface: Binding<Surface>, place: usize, first: Step) -> impl IntoView {
    let (steps, name) = (surface.part(|it| &mut it.finishing.steps), first.name());
    let step = steps.map(
        move |steps| steps.get(place).unwrap_or(&first).clone(),
        move |steps, step| steps.get_mut(place).into_iter().for_each(|own| own.clone_from(&step)),
    );
    let length = |label, value: Option<Binding<f64>>| value.map(|value| number(label, value, "mm", Step::LENGTHS_MM));
    let advance = move |_| steps.update(|steps| steps.swap(place - 1, place));
    view! {
        <div class="stack step" role="group" aria-label=name>
            <header>
                <h3>{name}</h3>
                {(place > 0).then(|| view! { <IconButton symbol=Symbol::UP label="Do it earlier" on_click=advance /> })}
                <IconButton
                    symbol=Symbol::TRASH
                    label="Delete the step"
                    on_click=move |_| steps.update(|steps| _ = steps.remove(place))
                />
            </header>
            {field!(step, Step::Cut(plane) | Step::Mirror { plane, .. } => plane)
                .map(|it| plane(bound, surface, it, name == "Cut"))}
            {field!(step, Step::Mirror { keeps_original, .. } => keeps_original)
                .map(|value| view! { <Check label="Keep the original too" value /> })}
            {field!(step, Step::Combine { other, .. } => other).map(|other| others(bound, surface, other))}
            {field!(step, Step::Combine { boolean, .. } => boolean)
                .map(|value| {
                    let options = [
                        (Boolean::Union, "Union"),
                        (Boolean::Difference, "Difference"),
                        (Boolean::Intersection, "Intersection"),
                    ];
                    view! { <Segmented label="How to combine" value options /> }
                })}
            {length("Wall", field!(step, Step::Hollow { wall_mm, .. } => wall_mm))}
            {field!(step, Step::Thicken { least_mm } => least_mm)
                .map(|value| number("Wall", value, "mm", [Step::LENGTHS_MM[0], Step::MOST_THICKENING_MM]))}
            {field!(step, Step::Hollow { drain_mm, .. } => drain_mm)
                .map(|value| number("Drain", value, "mm", [0.0, 50.0]))}
            {length("Openings", field!(step, Step::Fill { size_mm } => size_mm))}
            {length("Width", field!(step, Step::Struts { width_mm } => width_mm))}
            {length("Posts", field!(step, Step::Stand { post_mm } => post_mm))}
            {field!(step, Step::Scale { factor } => factor)
                .map(|it| number("Size", it.percent(), "%", Step::FACTORS.map(|it| 100.0 * it)))}
            {field!(step, Step::Label(own) => own).map(|own| label(bound, own))}
        </div>
    }
}

fn number(label: &'static str, value: Binding<f64>, unit: &'static str, limits: [f64; 2]) -> impl IntoView {
    view! {
        <div class="row">
            <span>{label}</span>
            <NumberField label value unit limits digits=4 />
        </div>
    }
}

fn plane(bound: Bound, surface: Binding<Surface>, plane: Binding<ClipPlane>, has_sides: bool) -> impl IntoView {
    let slice_plane = move |axis| bound.app.finisher.slice_plane(&bound.now(), &surface.get(), axis);
    let parallel = bound.memo(move |series| {
        (0..3).find(|&axis| series.look.turns.normals().col(axis).cross(plane.get().normal).length() < 1e-6)
    });
    let choice = move |(axis, name): (usize, &'static str)| {
        view! {
            <button
                type="button"
                title="The plane of that slice as it is now"
                aria-pressed=move || (parallel.get() == Some(axis)).to_string()
                on:click=move |_| plane.set(slice_plane(axis))
            >
                {name}
            </button>
        }
    };
    // The patient's coordinate that the plane lies most across, as the status bar shows it.
    let axis = |plane: &ClipPlane| plane.normal.abs().max_position();
    let position = plane.map(
        move |it| it.point[axis(it)],
        move |it, mm| {
            let axis = axis(it);
            it.point[axis] = mm;
        },
    );
    let flip = move |_| plane.update(|plane| plane.normal = -plane.normal);
    view! {
        <p class="figures" hidden=move || has_sides || parallel.get().is_some()>
            "About its plane of symmetry, or:"
        </p>
        <div class="buttons">
            {[(2, "Axial"), (1, "Coronal"), (0, "Sagittal")].map(choice)}
            {has_sides
                .then(|| {
                    view! {
                        <button type="button" title="Keeps the other side" on:click=flip>
                            "Flip"
                        </button>
                    }
                })}
        </div>
        {number("Position", position, "mm", [-1e7, 1e7])}
    }
}

fn others(bound: Bound, surface: Binding<Surface>, value: Binding<u32>) -> impl IntoView {
    let options = bound.memo(move |series| {
        let others = bound.app.surfaces.of(series.id).into_iter().filter(|other| other.id != surface.with(|it| it.id));
        Vec::from_iter(others.map(|other| (other.id.0, other.name)))
    });
    move || view! { <Select label="With" value options=options.get() /> }
}

fn label(bound: Bound, label: Binding<Label>) -> impl IntoView {
    let (text, node) = (label.part(|it| &mut it.text), NodeRef::<leptos::html::Input>::new());
    node.on_load(move |input| _ = text.current().filter(String::is_empty).map(|_| input.focus()));
    let on_change = move |event| {
        let typed = event_target_value(&event);
        text.set(typed.trim().into());
        bound.app.redaction.explain_name(typed.trim());
    };
    let is_raised = label.map(
        |it| it.relief_mm > 0.0,
        |it, raised| it.relief_mm = it.relief_mm.copysign(if raised { 1.0 } else { -1.0 }),
    );
    let relief = label.map(|it| it.relief_mm.abs(), |it, mm: f64| it.relief_mm = mm.copysign(it.relief_mm));
    let to_view = move |_| label.update(|it| (it.near, it.facing) = (None, bound.app.finisher.facing(bound.now().id)));
    let to_crosshair = move |_| label.update(|it| it.near = Some(bound.now().look.crosshair));
    view! {
        <input
            type="text"
            node_ref=node
            aria-label="Text of the label"
            placeholder="Type the text, then Enter"
            maxlength=Label::MOST_LETTERS
            prop:value=move || text.get()
            on:change=on_change
        />
        <Segmented label="Relief" value=is_raised options=[(true, "Raised"), (false, "Sunk")] />
        <div class="pair">
            {number("Letters", label.part(|it| &mut it.height_mm), "mm", [2.0, 50.0])}
            {number("Depth", relief, "mm", [0.2, 5.0])}
        </div>
        <div class="buttons">
            <button type="button" title="Moves it to the side that the 3D view shows" on:click=to_view>
                "To this side"
            </button>
            <button type="button" title="Moves it as near as there is room" on:click=to_crosshair>
                "To the crosshair"
            </button>
        </div>
    }
}
