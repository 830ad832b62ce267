//! The designer of synthetic volumes.

mod accuracy;
mod balls;
mod handles;

use leptos::prelude::*;

use super::actions::{Action, action};
use super::binding::Binding;
use super::controls::{Fold, MenuItem, NumberField, Slider};
use super::state::{Tab, Tool, Ui};
use super::{session, ui};
use crate::import::SeriesId;
use crate::synthetic::{Ball, Design, Phantom, SIDE_MM, Shape};
use crate::text::significant;
use crate::web::Session;
use crate::workspace::designs::Change;
use crate::workspace::{Command, Workspace};
pub use accuracy::table as accuracy;
pub use handles::overlay;

pub const ACTIONS: &[Action] = &[
    action("Delete the selected metaball", &["Delete", "Backspace"], delete_selected),
    action("Stop placing metaballs", &["Escape"], |_, ui| put_tool_away(ui)),
];

/// The intensity of the balls that the tool places.
#[derive(Clone, Copy)]
struct NextIntensity(RwSignal<f64>);

/// Runs once, above every component: for contexts and effects.
pub fn start() {
    provide_context(NextIntensity(RwSignal::new(Ball::USUAL_INTENSITY)));
}

/// Whether the series has a recipe to edit.
pub fn is_designed(workspace: &Workspace, series: SeriesId) -> bool {
    workspace.designs.contains_key(&series)
}

pub fn open_items() -> impl IntoView {
    let (session, ui) = (session(), ui());
    let item = move |design: Design| {
        let label = design.name();
        let open = move |_| session.open_design(design.clone(), move || ui.tab.set(Tab::Design));
        view! { <MenuItem label hint="Synthetic" on_click=open /> }
    };
    view! {
        <hr />
        {item(Design::metaballs(Ball::example()))}
        {Phantom::ALL.map(|phantom| item(Design::phantom(phantom)))}
    }
}

/// Unlike the other panels, it outlives a change of its series' grid, which one of its sliders makes.
pub fn panel() -> impl IntoView {
    let session = session();
    let series = Memo::new(move |_| session.focused_subject().map(|subject| subject.id));
    view! { <For each=move || series.get() key=|series| *series children=move |series| untrack(|| Some(form(series, binding(session, series)?))) /> }
}

fn binding(session: Session, series: SeriesId) -> Option<Binding<Design>> {
    let read = move || session.with(|workspace| workspace.designs.get(&series).cloned());
    let first = untrack(read)?;
    Some(Binding::new(
        move || read().unwrap_or_else(|| first.clone()),
        move |design| session.send(Command::Designs(Change(series, design))),
    ))
}

fn balls_of(design: Binding<Design>) -> Binding<Vec<Ball>> {
    design.map(|design| design.balls().to_vec(), |design, balls| design.shape = Shape::Metaballs(balls))
}

fn form(series: SeriesId, design: Binding<Design>) -> impl IntoView {
    let session = session();
    let is_fixed = Memo::new(move |_| !session.with(|workspace| workspace.may_resize(series)));
    let limits = Design::SIZES.map(|count| count as f64);
    let side = design.map(|design| design.size[0] as f64, |design, side| design.size = [side.round() as usize; 3]);
    let count = move |axis: usize, label: &'static str| {
        let value = design.map(
            move |design| design.size[axis] as f64,
            move |design, count| design.size[axis] = count.round() as usize,
        );
        view! { <NumberField label value limits /> }
    };
    let spacing = move || {
        let [x, y, z] = design.with(|design| design.size).map(|count| significant(SIDE_MM / count as f64, 2));
        let reason = if is_fixed.get() { ". The grid stays while segments lie on it." } else { "" };
        format!("Voxels of {x} × {y} × {z} mm{reason}")
    };
    let content = match design.get().shape {
        Shape::Metaballs(_) => balls::list(series, balls_of(design)).into_any(),
        Shape::Phantom { kind, .. } => phantom(kind, design).into_any(),
    };
    let is_metaballs = design.get().phantom_kind().is_none();
    view! {
        <div class="stack">
            {content}
            <h2>"Sampling"</h2>
            <fieldset class="design-grid" disabled=is_fixed>
                <Slider label="Grid size" tip="Voxels along each side of the cube, which keeps its size" value=side range=[4.0, 128.0] step=1.0 limits reset=64.0 />
            </fieldset>
            <p class="figures">{spacing}</p>
            {accuracy(series)}
        </div>
        {is_metaballs.then(|| view! { <Fold title="At random">{balls::scatter(balls_of(design))}</Fold> })}
        <Fold title="Advanced">
            <div class="row design-row" title="Fewer slices than rows imitate a scan with thick slices">
                <span>"Voxels"</span>
                <fieldset class="design-grid pair" disabled=is_fixed>{count(0, "Columns")}{count(1, "Rows")}{count(2, "Slices")}</fieldset>
            </div>
            <Slider
                label="Noise"
                tip="The standard deviation of random noise, as a share of the surface's level"
                value=design.part(|design| &mut design.noise).percent()
                range=[0.0, 50.0]
                step=1.0
                limits=[0.0, 100.0 * Design::MOST_NOISE]
                unit="%"
                reset=0.0
            />
        </Fold>
    }
}

fn phantom(kind: Phantom, design: Binding<Design>) -> impl IntoView {
    let edge = design.map(
        |design| if let Shape::Phantom { edge_mm, .. } = design.shape { edge_mm } else { 0.0 },
        move |design, edge_mm| design.shape = Shape::Phantom { kind, edge_mm },
    );
    view! {
        <p class="explanation">{kind.description()}</p>
        {kind.has_edge().then(|| view! {
            <Slider
                label="Edge width"
                tip="How much the scanner blurs the edge. At zero each voxel is in or out, as in a segment."
                value=edge
                range=[0.0, Design::WIDEST_EDGE_MM]
                step=0.1
                unit="mm"
                reset=Design::EDGE_MM
            />
        })}
    }
}

fn put_tool_away(ui: Ui) {
    if ui.tool.try_get_untracked() == Some(Tool::Design) {
        ui.tool.set(Tool::Window);
    }
}

fn delete_selected(session: Session, ui: Ui) {
    let selected = session.designs.read_value().selected.get_untracked();
    let is_meant = |(series, _): &(SeriesId, usize)| {
        ui.tab.get_untracked() == Tab::Design && session.focused_subject().is_some_and(|subject| subject.id == *series)
    };
    if let Some((series, index)) = selected.filter(is_meant) {
        delete(session, series, index);
    }
}

fn delete(session: Session, series: SeriesId, index: usize) {
    let Some(mut design) = session.with(|workspace| workspace.designs.get(&series).cloned()) else { return };
    if let Shape::Metaballs(balls) = &mut design.shape
        && index < balls.len()
    {
        balls.remove(index);
        session.designs.read_value().selected.set(None);
        session.send(Command::Designs(Change(series, design)));
    }
}
