//! The pipeline's stages, in the order in which they run.

use leptos::prelude::*;
use tomolens_analysis::surface::extract::Extractor;
use tomolens_analysis::surface::mesh::{Decimation, Keep, Parts, Ring, Smoother, Smoothing};
use tomolens_analysis::surface::{Recipe, Stage};
use tomolens_app::tools::{PartTool, ToolId};
use tomolens_document::workspace::surfaces::{Source, Surface};

use crate::ui::binding::{Binding, Bound, Value};
use crate::ui::controls::{Check, Icon, NumberField, Segmented, Select, Slider, Symbol};
use crate::ui::interface;

pub fn controls(bound: Bound, surface: Binding<Surface>) -> impl IntoView {
    let recipe = surface.part(|it| &mut it.recipe);
    let is_model = surface.with(|surface| matches!(surface.source, Source::File(_)));
    let has_surroundings = Memo::new(move |_| surface.with(|surface| surface.source.has_surroundings()));
    view! {
        {(!is_model).then(|| on_voxels(bound, recipe))}
        {stage(
            "Choose parts",
            "Drops loose pieces, and fills hollows",
            recipe.part(|it| &mut it.parts),
            move |setting| parts(setting, has_surroundings),
        )}
        {stage(
            "Fewer triangles",
            "Quadric decimation: flat regions go first, and the surface stays closed",
            recipe.part(|it| &mut it.decimation),
            decimation,
        )}
        {stage(
            "Smooth",
            "Takes out the steps between slices, and noise",
            recipe.part(|it| &mut it.smoothing),
            smoothing,
        )}
    }
}

/// A switch, and while that is on its settings.
fn stage<T: Value + Copy, V: IntoView + 'static>(
    label: &'static str,
    tip: &'static str,
    stage: Binding<Stage<T>>,
    settings: impl Fn(Binding<T>) -> V + Send + Sync + 'static,
) -> impl IntoView {
    let is_on = stage.part(|it| &mut it.on);
    let settings = move || is_on.get().then(|| untrack(|| settings(stage.part(|it| &mut it.setting))));
    view! {
        <div class="stage-of-surface" role="group" aria-label=label>
            <Check label tip value=is_on />
            {settings}
        </div>
    }
}

fn on_voxels(bound: Bound, recipe: Binding<Recipe>) -> impl IntoView {
    let plain = Recipe::plain_for(bound.now().volume.grid());
    let voxel_mm = plain.cell_mm.setting;
    let limits = [voxel_mm / 20.0, voxel_mm * 50.0];
    let blur = move |value| {
        view! {
            <Slider
                label="Width"
                tip="The Gaussian's standard deviation"
                value
                range=[voxel_mm / 5.0, voxel_mm * 4.0]
                limits
                unit="mm"
                reset=plain.blur_mm.setting
            />
        }
    };
    let cells = move |value| {
        view! {
            <Slider
                label="Cell size"
                tip="Smaller cells give more triangles, and slower"
                value
                range=[voxel_mm / 2.0, voxel_mm * 6.0]
                limits
                unit="mm"
                reset=voxel_mm
            />
        }
    };
    view! {
        {stage(
            "Blur the volume",
            "Calms noise before the surface is extracted. Thin walls may open.",
            recipe.part(|it| &mut it.blur_mm),
            blur,
        )}
        {stage(
            "Resample",
            "Extracts from cubic cells of any size, in place of the voxels",
            recipe.part(|it| &mut it.cell_mm),
            cells,
        )}
        <Select
            label="Extractor"
            tip="Marching cubes is the most accurate. The others are for comparison."
            value=recipe.part(|it| &mut it.extractor)
            options=Extractor::ALL.map(|extractor| (extractor, extractor.label()))
        />
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kept {
    All,
    Largest,
    Clicked,
}

fn parts(parts: Binding<Parts>, has_surroundings: Memo<bool>) -> impl IntoView {
    let (keep, tool) = (parts.part(|it| &mut it.keep), interface().tool);
    let is_picking = move || tool.get() == PartTool::ID;
    let kept = Binding::new(
        move || match keep.get() {
            _ if is_picking() => Kept::Clicked,
            Keep::All => Kept::All,
            Keep::Largest(_) => Kept::Largest,
            Keep::At(_) => Kept::Clicked,
        },
        move |kept| {
            // Every part is shown while one is to be clicked.
            keep.set(if kept == Kept::Largest { Keep::Largest(1) } else { Keep::All });
            if kept == Kept::Clicked || is_picking() {
                tool.set(if kept == Kept::Clicked { PartTool::ID } else { ToolId::default() });
            }
        },
    );
    let count = keep.map(
        |keep| if let Keep::Largest(count) = *keep { count.into() } else { 1.0 },
        |keep, count: f64| *keep = Keep::Largest(count.round() as u32),
    );
    let least_ml = parts.map(|parts| parts.least_mm3 / 1000.0, |parts, least_ml| parts.least_mm3 = 1000.0 * least_ml);
    view! {
        <Segmented
            label="Keep"
            value=kept
            options=[(Kept::All, "All"), (Kept::Largest, "Largest"), (Kept::Clicked, "Clicked")]
        />
        {move || {
            is_picking()
                .then(|| {
                    view! {
                        <p class="figures prompt">
                            <Icon symbol=Symbol::CROSSHAIR />
                            "Click the part to keep, in any view."
                        </p>
                    }
                })
        }}
        {move || {
            (kept.get() == Kept::Largest)
                .then(|| {
                    view! {
                        <Slider
                            label="Number"
                            tip="How many of the largest parts stay"
                            value=count
                            range=[1.0, 10.0]
                            step=1.0
                            limits=[1.0, 1e6]
                            reset=1.0
                        />
                    }
                })
        }}
        <Slider
            label="Drop under"
            tip="Smaller parts are dropped, and smaller cavities filled"
            value=least_ml
            range=[0.0, 5.0]
            limits=[0.0, 1e6]
            unit="ml"
            reset=0.0
        />
        <Check
            label="Fill closed cavities"
            tip="A closed hollow traps resin or powder, and adds triangles that nobody sees"
            value=parts.part(|it| &mut it.fill_cavities)
        />
        <Show when=move || has_surroundings.get()>
            <Check
                label="Drop the air around the patient"
                tip="Leaves out the parts that reach the scan's sides"
                value=parts.part(|it| &mut it.drop_surroundings)
            />
        </Show>
    }
}

fn decimation(goal: Binding<Decimation>) -> impl IntoView {
    const USUAL: [Decimation; 3] = [Decimation::Share(0.25), Decimation::Triangles(200_000), Decimation::ErrorMm(0.1)];
    let place = |goal: &Decimation| match goal {
        Decimation::Share(_) => 0,
        Decimation::Triangles(_) => 1,
        Decimation::ErrorMm(_) => 2,
    };
    let kind = goal.map(place, move |goal, kind| *goal = if place(goal) == kind { *goal } else { USUAL[kind] });
    let value = goal.map(
        |goal| match *goal {
            Decimation::Share(share) => 100.0 * share,
            Decimation::Triangles(count) => count.into(),
            Decimation::ErrorMm(reach_mm) => reach_mm,
        },
        |goal, value: f64| match goal {
            Decimation::Share(share) => *share = value / 100.0,
            Decimation::Triangles(count) => *count = value.round() as u32,
            Decimation::ErrorMm(reach_mm) => *reach_mm = value,
        },
    );
    let amount = move || match kind.get() {
        0 => view! {
            <Slider
                label="Keep"
                tip="The share of the triangles that stays"
                value
                range=[1.0, 100.0]
                step=1.0
                limits=[0.01, 100.0]
                unit="%"
                reset=25.0
            />
        }
        .into_any(),
        1 => view! {
            <div class="row">
                <span>"Triangles"</span>
                <NumberField label="Triangles" value limits=[4.0, 1e9] />
            </div>
        }
        .into_any(),
        _ => view! {
            <Slider
                label="Error"
                tip="No vertex of either surface ends further from the other"
                value
                range=[0.01, 1.0]
                step=0.01
                limits=[0.001, 100.0]
                unit="mm"
                reset=0.1
            />
        }
        .into_any(),
    };
    view! {
        <Segmented label="Reduce to" value=kind options=[(0, "Share"), (1, "Count"), (2, "Largest error")] />
        {amount}
    }
}

fn smoothing(smoothing: Binding<Smoothing>) -> impl IntoView {
    let chip = move |(name, preset): (&'static str, Smoothing)| {
        view! {
            <button
                type="button"
                aria-pressed=move || (smoothing.get() == preset).to_string()
                on:click=move |_| smoothing.set(preset)
            >
                {name}
            </button>
        }
    };
    let iterations = smoothing.map(|it| it.iterations.into(), |it, count: f64| it.iterations = count.round() as u32);
    view! {
        <div class="chips" role="group" aria-label="Smoothing presets">
            {Smoothing::PRESETS.map(chip)}
        </div>
        <Select
            label="Method"
            tip="Taubin's low-pass keeps the volume; Laplace and curvature flow shrink it; the median keeps creases"
            value=smoothing.part(|it| &mut it.method)
            options=Smoother::ALL.map(|method| (method, method.name()))
        />
        <Slider
            label="Factor"
            tip="How far a vertex moves in one step"
            value=smoothing.part(|it| &mut it.factor)
            range=[0.0, 1.0]
            step=0.01
            reset=0.5
        />
        <Slider
            label="Iterations"
            value=iterations
            range=[1.0, 100.0]
            step=1.0
            limits=[1.0, Smoothing::MOST_ITERATIONS.into()]
            reset=10.0
        />
        <Segmented
            label="Neighbours"
            tip="How far each vertex looks: one edge, or two"
            value=smoothing.part(|it| &mut it.ring)
            options=[(Ring::First, "First ring"), (Ring::Second, "Second ring")]
        />
    }
}
