//! What changes the chosen segment as a whole.

use leptos::prelude::*;
use tomolens_app::commands::id_of;
use tomolens_app::tools::SegmentSettings;

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, CommandButton, NumberField, Select, Slider};

fn refine(name: &'static str, tip: &'static str) -> impl IntoView {
    view! {
        <CommandButton command=id_of("refine", name) tip>
            {name}
        </CommandButton>
    }
}

pub fn interpolate() -> impl IntoView {
    refine("Fill between slices", "Draw on a few slices; this shapes the empty ones between them")
}

pub fn section(bound: Bound) -> impl IntoView {
    let settings = Binding::from(bound.app.segment_tool.state.settings);
    view! {
        <Slider
            label="Margin"
            tip="How far the five tools below reach. For Smooth it is the Gaussian's standard deviation."
            value=settings.part(|settings| &mut settings.margin_mm)
            range=[0.5, 15.0]
            step=0.5
            limits=[0.01, 50.0]
            unit="mm"
            reset=SegmentSettings::default().margin_mm
        />
        <div class="buttons">
            {refine("Grow", "Adds the margin all round")} {refine("Shrink", "Takes the margin off all round")}
            {refine("Smooth", "Rounds the border off. Thin parts shrink.")}
        </div>
        <div class="pair">
            <CommandButton
                command="refine-open"
                tip="Takes off spurs and bridges that are thinner than twice the margin"
            >
                "Remove spurs"
            </CommandButton>
            <CommandButton command="refine-close" tip="Fills cracks and pits that are narrower than twice the margin">
                "Fill cracks"
            </CommandButton>
        </div>
        <h2>"Islands"</h2>
        <div class="pair">
            {refine("Keep largest", "Removes all but the largest connected part")}
            {refine(
                "Split",
                "Takes it apart at joints and narrow necks: a segment for each of the 19 largest parts, and one for the rest",
            )}
        </div>
        <div class="pair">
            {refine("Remove small", "Removes the parts below this volume")}
            <NumberField
                label="Least volume of an island"
                value=settings.part(|settings| &mut settings.least_island_ml)
                unit="ml"
                limits=[0.0, 1e6]
            />
        </div>
        <h2>"Gaps"</h2>
        <div class="pair">
            {refine("Fill holes", "Fills the cavities that the segment encloses")}
            <Check
                label="Slice by slice"
                tip="Also fills what is open only at its ends, such as the marrow of a cut bone"
                value=settings.part(|settings| &mut settings.fills_by_slice)
            />
        </div>
        {interpolate()}
    }
}

pub fn combining(bound: Bound) -> impl IntoView {
    let (segments, series) = (bound.app.segments, bound.now().id);
    let others = Memo::new(move |_| {
        let chosen = segments.chosen(series).map(|segment| segment.id);
        let named = segments.anatomy(series).into_iter().map(|segment| (Some(segment.id), segment.name));
        named.filter(|(id, _)| *id != chosen).collect::<Vec<_>>()
    });
    let other = Binding::new(
        move || segments.other(series).map(|other| other.id),
        move |other| segments.picked_other.set(other),
    );
    let button = |name: &'static str, tip: &'static str| {
        view! {
            <CommandButton command=id_of("combine", name) tip>
                {name}
            </CommandButton>
        }
    };
    move || match others.get() {
        options if options.is_empty() => {
            view! { <p class="explanation">"Combining needs a second segment."</p> }.into_any()
        }
        options => view! {
            <Select label="With" tip="The other segment, which stays as it is" value=other options />
            <div class="buttons">
                {button("Union", "Adds the other segment to the chosen one")}
                {button("Intersection", "Keeps only what lies in both")}
                {button("Difference", "Takes the other segment out of the chosen one")}
            </div>
        }
        .into_any(),
    }
}
