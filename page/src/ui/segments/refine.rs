//! What changes the chosen segment as a whole.

use leptos::prelude::*;

use super::kit::Settings;
use super::panel::Held;
use crate::segment::{Mask, Operation, Reach};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, NumberField, Select, Slider};
use crate::ui::ui;
use crate::view::{Plane, Role, SliceView};
use crate::workspace::segments::{Change, Segment};

/// `label` says what undo undoes.
fn button(
    bound: Bound,
    [name, label, tip]: [&'static str; 3],
    operation: impl Fn(Settings) -> Operation + 'static,
) -> impl IntoView {
    let (session, kit) = (bound.session, ui().kit);
    let chosen = Memo::new(move |_| {
        session.chosen_segment(bound.now().id).filter(|segment| !segment.mask.is_empty()).map(|segment| segment.id)
    });
    let run = move |_| {
        if let Some(id) = chosen.get_untracked() {
            session.operate(bound.now(), id, operation(kit.settings.get_untracked()), label);
        }
    };
    view! { <button type="button" title=tip disabled=move || chosen.read().is_none() on:click=run>{name}</button> }
}

pub fn interpolate(bound: Bound) -> impl IntoView {
    let texts =
        ["Fill between slices", "interpolation", "Draw on a few slices; this shapes the empty ones between them"];
    button(bound, texts, move |_| {
        let normal = |plane| bound.now().frame(&SliceView::new(plane), glam::DVec2::ONE).normal();
        Operation::Interpolate(Plane::ANATOMICAL.map(normal).into())
    })
}

pub fn section(bound: Bound) -> impl IntoView {
    let settings = Binding::from(ui().kit.settings);
    let by_margin =
        move |texts, operation: fn(f64) -> Operation| button(bound, texts, move |set| operation(set.margin_mm));
    view! {
        <Slider
            label="Margin"
            tip="How far the five tools below reach. For Smooth it is the Gaussian's standard deviation."
            value=settings.part(|settings| &mut settings.margin_mm)
            range=[0.5, 15.0]
            step=0.5
            limits=[0.01, 50.0]
            unit="mm"
            reset=Settings::default().margin_mm
        />
        <div class="buttons">
            {by_margin(["Grow", "growing", "Adds the margin all round"], Operation::Grow)}
            {by_margin(["Shrink", "shrinking", "Takes the margin off all round"], Operation::Shrink)}
            {by_margin(["Open", "opening", "Takes off spurs and bridges that are thinner than twice the margin"], Operation::Open)}
            {by_margin(["Close", "closing", "Fills cracks and pits that are narrower than twice the margin"], Operation::Close)}
            {by_margin(["Smooth", "smoothing", "Rounds the border off. Thin parts shrink."], Operation::Smooth)}
        </div>
        <h2>"Islands"</h2>
        <div class="pair">
            {button(bound, ["Keep largest", "keeping the largest island", "Removes all but the largest connected part"], |_| Operation::KeepLargest)}
            {button(bound, ["Split", "splitting", "Makes a segment of each of the 19 largest parts, and one of the rest"], |_| Operation::Split)}
        </div>
        <div class="pair">
            {button(bound, ["Remove small", "removing small islands", "Removes the parts below this volume"], |set| Operation::RemoveSmall(set.least_island_ml))}
            <NumberField label="Least volume of an island" value=settings.part(|settings| &mut settings.least_island_ml) unit="ml" limits=[0.0, 1e6] />
        </div>
        <h2>"Gaps"</h2>
        <div class="pair">
            {button(bound, ["Fill holes", "filling holes", "Fills the cavities that the segment encloses"], |set| {
                Operation::FillHoles(if set.fills_by_slice { Reach::Slice } else { Reach::Volume })
            })}
            <Check label="Slice by slice" tip="Also fills what is open only at its ends, such as the marrow of a cut bone" value=settings.part(|settings| &mut settings.fills_by_slice) />
        </div>
        {interpolate(bound)}
    }
}

pub fn combining(Held { bound, id, segment }: Held) -> impl IntoView {
    let (session, series) = (bound.session, bound.now().id);
    let others = Memo::new(move |_| {
        session.with(|workspace| {
            let others = workspace.segments_of(series).filter(|other| other.id != id);
            others.map(|other| (other.id, other.name.clone())).collect::<Vec<_>>()
        })
    });
    let wanted = RwSignal::new(id);
    let other = Binding::new(
        move || {
            let others = others.read();
            others.iter().find(|(other, _)| *other == wanted.get()).or(others.first()).map_or(id, |(other, _)| *other)
        },
        move |other| wanted.set(other),
    );
    let button = move |[name, label, tip]: [&'static str; 3], combine: fn(&Mask, &Mask) -> Mask| {
        let run = move |_| {
            let mask =
                session.with(|workspace| Some(combine(&segment.read().mask, &workspace.segment(other.get())?.mask)));
            session.change_segments(label, mask.map(|mask| Change::Voxels(id, mask)));
        };
        view! { <button type="button" title=tip on:click=run>{name}</button> }
    };
    move || {
        match others.get() {
        options if options.is_empty() => view! { <p class="explanation">"Combining needs a second segment."</p> }.into_any(),
        options => view! {
            <Select label="With" tip="The other segment, which stays as it is" value=other options />
            <div class="buttons">
                {button(["Union", "union", "Adds the other segment to the chosen one"], Mask::union)}
                {button(["Intersection", "intersection", "Keeps only what lies in both"], Mask::intersection)}
                {button(["Difference", "difference", "Takes the other segment out of the chosen one"], Mask::difference)}
            </div>
        }
        .into_any(),
    }
    }
}

/// The chosen segment, if it stands out in 3D: the scissors must not cut what cannot be seen.
pub fn cuttable(bound: Bound) -> Option<Segment> {
    let chosen = bound.session.chosen_segment(bound.now().id);
    chosen.filter(|segment| matches!(segment.role(), Some(Role::Own(_) | Role::Only)) && !segment.mask.is_empty())
}
