//! The list of surfaces, and the settings of the chosen one.

use leptos::prelude::*;

use super::{appearance, figures, level, placing, saving, stages};
use crate::surface::Recipe;
use crate::ui::actions::pick;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, Fold, Icon, Item, Menu, MenuItem, Symbol};
use crate::ui::ui;
use crate::web::Session;
use crate::workspace::surfaces::{Change, Source, Surface};
use crate::workspace::{Command, Edit};

pub fn panel(bound: Bound) -> impl IntoView {
    let (session, series) = (bound.session, bound.now().id);
    let surfaces = move || session.with(|workspace| workspace.surfaces_of(series).cloned().collect::<Vec<_>>());
    let chosen = Memo::new(move |_| session.chosen_surface(series).map(|surface| surface.id));
    let item = move |first: Surface| {
        let (id, surface) = (first.id, binding(session, first));
        view! {
            <Item
                noun="surface"
                name=surface.part(|it| &mut it.name)
                color=surface.part(|it| &mut it.color)
                visible=surface.part(|it| &mut it.visible)
                selected=Signal::derive(move || chosen.get() == Some(id))
                on_select=move |()| session.select_surface(id)
                on_delete=move |()| session.send(Command::Surfaces(Change::Remove(id)))
            />
        }
    };
    let settings = move || {
        _ = chosen.get();
        untrack(|| match session.chosen_surface(series) {
            Some(surface) => settings(bound, binding(session, surface)).into_any(),
            None => invitation(bound).into_any(),
        })
    };
    view! {
        <div class="stack surfaces">
            <header><h2>"Surfaces"</h2>{adding(bound)}</header>
            <div class="surface-list"><For each=surfaces key=|surface| surface.id children=item /></div>
            {settings}
        </div>
    }
}

/// Until its component goes, it keeps the last that it knew. It does not bring a deleted surface back.
fn binding(session: Session, first: Surface) -> Binding<Surface> {
    let id = first.id;
    let now = move || session.with(|workspace| workspace.surface(id).cloned());
    let change = move |surface: Surface| {
        if untrack(now).is_some() {
            session.send(surface.into());
        }
    };
    Binding::new(move || now().unwrap_or_else(|| first.clone()), change)
}

fn add_level(bound: Bound) {
    let (session, subject) = (bound.session, bound.now());
    session.add_surface(session.level_surface(&subject, level::next(session, &subject)));
}

fn invitation(bound: Bound) -> impl IntoView {
    view! {
        <p class="explanation">"A surface wraps everything above a level, such as bone, in a closed mesh that you can save and print."</p>
        <button type="button" class="primary" on:click=move |_| add_level(bound)><Icon symbol=Symbol::PLUS />"Make a surface"</button>
    }
}

fn adding(bound: Bound) -> impl IntoView {
    let (session, series, ui) = (bound.session, bound.now().id, ui());
    let segments = move || {
        let item = |(id, name)| view! { <MenuItem label=name hint="Segment" on_click=move |_| session.surface_of_segment(series, id) /> };
        let segments: Vec<_> = session.with(|it| it.segments_of(series).map(|it| (it.id, it.name.clone())).collect());
        segments.into_iter().map(item).collect_view()
    };
    view! {
        <div class="ends-right">
            <Menu label="Add" symbol=Symbol::PLUS>
                <MenuItem label="From a level" on_click=move |_| add_level(bound) />
                {segments()}
                <MenuItem label="From a file…" hint="STL, OBJ, PLY" on_click=move |_| pick(ui.file_picker) />
            </Menu>
        </div>
    }
}

fn settings(bound: Bound, surface: Binding<Surface>) -> impl IntoView {
    let (session, first) = (bound.session, surface.get());
    let report = Memo::new(move |_| surface.with(|surface| session.surface_report(surface)));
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
            {printing(bound, shown)}
            {saving::controls(session, surface, report)}
            {figures::table(session, surface, report)}
            {bound.now().volume.info.unscaled.then(|| view! { <p class="figures fault">"The files give no scale: one pixel is taken as 1 mm."</p> })}
            {crate::ui::design::accuracy(first.series)}
            <div>
                <Fold title="Stages">{stages::controls(bound, shown)}</Fold>
                <Fold title="Appearance">{appearance::controls(bound, surface)}</Fold>
            </div>
            <Check label="Show the volume too" tip="The ray-cast volume, together with the surfaces" value=bound.look(|look| look.volume_visible, Edit::VolumeVisible) />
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
    view! {
        <p class="explanation">"This surface follows its segment as you edit it."</p>
        <Check label="Follow the image's edges" tip="Where the segment ends at an edge in the image, the surface is placed between the voxels by their values" value=is_guided />
    }
}

fn printing(bound: Bound, surface: Binding<Surface>) -> impl IntoView {
    let (recipe, volume) = (surface.part(|it| &mut it.recipe), bound.now().volume);
    let is_model = surface.with(|surface| matches!(surface.source, Source::File(_)));
    let plain = Recipe::plain_for(volume.grid());
    let ready = Memo::new(move |_| recipe.get().ready_to_print(bound.now().volume.grid()));
    let is_ready = move || recipe.get().in_effect() == ready.get().in_effect();
    (!is_model).then(|| view! {
        <button
            type="button"
            title="One solid piece, without the voxels' noise and steps, in a quarter of the triangles. Press again for the plain surface."
            aria-pressed=move || is_ready().to_string()
            on:click=move |_| recipe.set(if is_ready() { plain } else { ready.get() })
        >
            <Icon symbol=Symbol::DEMO />"Ready to print"
        </button>
    })
}
