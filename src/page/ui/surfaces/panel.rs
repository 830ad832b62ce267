//! The list of surfaces, and the settings of the chosen one.

use leptos::prelude::*;
use tomolens_app::App;
use tomolens_document::workspace::Edit;
use tomolens_document::workspace::surfaces::{Source, Surface};

use super::{appearance, figures, finishing, level, placing, printing, saving, stages};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, CommandButton, CommandItem, Fold, Item, Menu, MenuItem, Symbol};

const EDGES_TIP: &str = "Where the segment ends at an edge in the image, the surface is placed between the voxels by \
     their values";

const PRINT_TIP: &str = "One solid piece, true to size and without the voxels' noise and steps, checked for what would \
     fail in print. Press again for your own stages.";

/// Further segments get their surfaces in the Segment tab.
const MOST_SEGMENT_ITEMS: usize = 200;

pub fn panel(bound: Bound) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);
    let surfaces = move || app.document.with(|workspace| workspace.surfaces_of(series).cloned().collect::<Vec<_>>());
    let chosen = Memo::new(move |_| app.surfaces.chosen(series).map(|surface| surface.id));
    let item = move |first: Surface| {
        let (id, surface) = (first.id, binding(app, first));
        view! {
            <Item
                noun="surface"
                name=surface.part(|it| &mut it.name)
                color=surface.part(|it| &mut it.color)
                visible=surface.part(|it| &mut it.visible)
                selected=Signal::derive(move || chosen.get() == Some(id))
                on_select=move |()| app.surfaces.choose(id)
                on_delete=move |()| app.finisher.delete(id)
            />
        }
    };
    let settings = move || {
        _ = chosen.get();
        untrack(|| match app.surfaces.chosen(series) {
            Some(surface) => settings(bound, binding(app, surface)).into_any(),
            None => invitation().into_any(),
        })
    };
    view! {
        <div class="stack surfaces">
            <header>
                <h2>"Surfaces"</h2>
                {adding(bound)}
            </header>
            <div class="surface-list" data-setting="Surfaces">
                <For each=surfaces key=|surface| surface.id children=item />
            </div>
            {settings}
        </div>
    }
}

/// Until its component goes, it keeps the last that it knew. It does not bring a deleted surface back.
fn binding(app: &'static App, first: Surface) -> Binding<Surface> {
    let id = first.id;
    let now = move || app.document.with(|workspace| workspace.surface(id).cloned());
    let change = move |surface: Surface| {
        if untrack(now).is_some() {
            app.document.send(surface.into());
        }
    };
    Binding::new(move || now().unwrap_or_else(|| first.clone()), change)
}

fn invitation() -> impl IntoView {
    view! {
        <p class="explanation">
            "A surface wraps everything above a level, such as bone, in a closed mesh that you can save and print."
        </p>
        <CommandButton command="make-surface" primary=true symbol=Symbol::PLUS>
            "Make a surface"
        </CommandButton>
    }
}

fn adding(bound: Bound) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);
    let segments = move || {
        let item = |(id, name)| {
            view! {
                <MenuItem
                    command="surface-of-segment"
                    label=name
                    hint="Segment"
                    on_click=move |_| app.surfaces.add_of_segment(id)
                />
            }
        };
        let segments: Vec<_> = app
            .document
            .with(|it| it.anatomy_of(series).take(MOST_SEGMENT_ITEMS).map(|it| (it.id, it.name.clone())).collect());
        segments.into_iter().map(item).collect_view()
    };
    view! {
        <div class="ends-right">
            <Menu label="Add" symbol=Symbol::PLUS>
                <CommandItem command="make-surface" label="From a level" />
                {segments()}
                <CommandItem command="open-files" label="From a file…" hint="STL, OBJ, PLY, GLB, 3MF" />
            </Menu>
        </div>
    }
}

fn settings(bound: Bound, surface: Binding<Surface>) -> impl IntoView {
    let (app, first) = (bound.app, surface.get());
    let report = Memo::new(move |_| surface.with(|surface| app.meshes.report(surface)));
    // Whoever changes how a surface is made wants to see it.
    let shown = Binding::new(move || surface.get(), move |changed| surface.set(Surface { visible: true, ..changed }));
    let source = match first.source {
        Source::Level(first) => level::controls(bound, shown, first).into_any(),
        Source::Segment { .. } => segment_controls(bound, shown).into_any(),
        Source::File(_) => placing::controls(bound, shown).into_any(),
    };
    view! {
        <section class="stack" aria-label="Surface">
            {source}
            {(!matches!(first.source, Source::File(_)))
                .then(|| {
                    view! {
                        <CommandButton command="ready-to-print" symbol=Symbol::DEMO tip=PRINT_TIP>
                            "Ready to print"
                        </CommandButton>
                    }
                })}
            {figures::warning(report)}
            {printing::card(bound, shown, report)}
            {saving::controls(bound)}
            {figures::halt(report)}
            <Fold title="Finishing" open=true>
                {finishing::controls(bound, shown)}
            </Fold>
            {figures::table(surface, report)}
            {bound
                .now()
                .volume
                .info
                .unscaled
                .then(|| view! { <p class="figures fault">"The files give no scale: one pixel is taken as 1 mm."</p> })}
            {crate::ui::synthetic::accuracy(first.series)}
            <div>
                <Fold title="Stages">{stages::controls(bound, shown)}</Fold>
                <Fold title="Printer">{printing::printer(bound)}</Fold>
                <Fold title="Appearance">{appearance::controls(bound, surface)}</Fold>
            </div>
            <Check
                label="Show the volume too"
                tip="The ray-cast volume, together with the surfaces"
                value=bound.look(|look| look.volume_visible, Edit::VolumeVisible)
            />
        </section>
    }
}

fn segment_controls(bound: Bound, surface: Binding<Surface>) -> impl IntoView {
    let is_guided = surface.map(
        |surface| matches!(surface.source, Source::Segment { guiding_phase: Some(_), .. }),
        move |surface, is_guided| {
            if let Source::Segment { guiding_phase, .. } = &mut surface.source {
                *guiding_phase = is_guided.then(|| bound.now().look.phase);
            }
        },
    );
    let explanation = move || match surface.with(|surface| surface.deleted_segment.is_some()) {
        true => "Its segment was deleted. It keeps that shape, less what is removed in 3D.",
        false => "This surface follows its segment as you edit it, less what is removed in 3D.",
    };
    view! {
        <p class="explanation">{explanation}</p>
        <Check label="Follow the image's edges" tip=EDGES_TIP value=is_guided />
    }
}
