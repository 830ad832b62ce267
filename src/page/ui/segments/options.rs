//! The options of the tool in hand.

use leptos::prelude::*;
use tomolens_analysis::segment::{Structure, hides_joints};
use tomolens_app::tools::{BRUSH_LIMITS_MM, SegmentMode, SegmentSettings, SegmentToolState, ToolRange};

use super::{modes, previews, refine};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, CommandButton, Segmented, Slider};
use crate::ui::panels::value_slider;

/// It lies under the tools that work from clicks, or under the others.
pub fn card(bound: Bound, is_for_clicks: bool) -> impl IntoView {
    let state = bound.app.segment_tool.state;
    let mode = Memo::new(move |_| state.in_hand().filter(|mode| SegmentMode::CLICKS.contains(mode) == is_for_clicks));
    let settings = Binding::from(state.settings);
    let hides_joints = bound.memo(|series| hides_joints(series.volume.grid()));
    let options = move |mode: SegmentMode| {
        match mode {
        SegmentMode::Grow => view! {
            {range(bound)}
            {suggestion(bound)}
            {radius(settings)}
            {previews::of_one_mask(bound)}
        }
        .into_any(),
        SegmentMode::Threshold => view! {
            {range(bound)}
            {previews::of_one_mask(bound)}
        }
        .into_any(),
        SegmentMode::Seeds => view! {
            {brush(settings)}
            {previews::of_seeds()}
        }
        .into_any(),
        SegmentMode::Bone => view! {
            <Check
                label="All other bones too"
                tip="Large calcifications and stents go with them"
                value=settings.part(|settings| &mut settings.removes_all_bones)
            />
        }
        .into_any(),
        SegmentMode::Brush => view! {
            {brush(settings)}
            {within_range(bound, settings)}
            {refine::interpolate()}
        }
        .into_any(),
        SegmentMode::Eraser => view! {
            {brush(settings)}
            {within_range(bound, settings)}
        }
        .into_any(),
        SegmentMode::Outline => view! {
            <Segmented
                label="What the outline does"
                value=settings.part(|settings| &mut settings.outline_adds)
                options=[(true, "Add"), (false, "Erase")]
            />
            <Check
                label="Cling to edges"
                tip="Between your clicks, the line follows the strongest edge that the window shows"
                value=settings.part(|settings| &mut settings.clings_to_edges)
            />
            {within_range(bound, settings)}
            {refine::interpolate()}
        }
        .into_any(),
        SegmentMode::Click(structure) => view! {
            <Show when=move || structure == Structure::Bone && hides_joints.get()>
                <p class="figures">
                    "Voxels as large as these hide a narrow joint. If two bones come together, click the one that you do not want."
                </p>
            </Show>
            {previews::of_one_mask(bound)}
            <CommandButton command="make-model" tip="Makes the segment, and of that a surface that is ready to print">
                "Make a model to print"
            </CommandButton>
        }
        .into_any(),
        SegmentMode::Scissors => scissors(bound, settings).into_any(),
    }
    };
    move || {
        let mode = mode.get()?;
        Some(untrack(|| {
            view! {
                <section class="card stack" data-setting="Tool options" aria-label=format!("{} options", mode.name())>
                    <p class="figures">{modes::instruction(mode)}</p>
                    {options(mode)}
                </section>
            }
        }))
    }
}

fn range(bound: Bound) -> impl IntoView {
    let (state, first) = (bound.app.segment_tool.state, SegmentToolState::first_range(&bound.now()).values);
    let range = Binding::new(
        move || state.range(&bound.now()).values,
        move |values| state.set_range(bound.now().id, ToolRange { values, is_guess: false }),
    );
    let low = range.map(|range| range[0], |range, low| *range = [low, range[1].max(low)]);
    let high = range.map(|range| range[1], |range, high| *range = [range[0].min(high), high]);
    view! {
        {value_slider(bound, "From", "The lowest value that is taken", low, first[0])}
        {value_slider(bound, "To", "The highest value that is taken", high, first[1])}
    }
}

/// The way back from a range that the user has set.
fn suggestion(bound: Bound) -> impl IntoView {
    let is_set = Memo::new(move |_| !bound.app.segment_tool.state.range(&bound.now()).is_guess);
    view! {
        <Show when=move || is_set.get()>
            <CommandButton command="suggest-range" tip="Drops your range, and takes the values around the click">
                "Suggest a range"
            </CommandButton>
        </Show>
    }
}

fn within_range(bound: Bound, settings: Binding<SegmentSettings>) -> impl IntoView {
    let is_on = settings.part(|settings| &mut settings.keeps_to_range);
    view! {
        <Check
            label="Only within a range of values"
            tip="Leaves other tissue alone, so that the hand need not be exact"
            value=is_on
        />
        <Show when=move || is_on.get()>{untrack(|| range(bound))}</Show>
    }
}

fn radius(settings: Binding<SegmentSettings>) -> impl IntoView {
    let is_on = settings.part(|settings| &mut settings.keeps_to_radius);
    let value = settings.part(|settings| &mut settings.radius_mm);
    view! {
        <Check
            label="Only near the click"
            tip="Stops the region from leaking into what touches it further away"
            value=is_on
        />
        <Show when=move || is_on.get()>
            <Slider
                label="Radius"
                value
                range=[1.0, 200.0]
                step=1.0
                limits=[0.01, 2000.0]
                unit="mm"
                reset=SegmentSettings::default().radius_mm
            />
        </Show>
    }
}

fn brush(settings: Binding<SegmentSettings>) -> impl IntoView {
    view! {
        <Slider
            label="Size"
            tip="The brush's diameter. [ and ] change it too."
            value=settings.part(|settings| &mut settings.brush_mm)
            range=[0.5, 60.0]
            step=0.5
            limits=BRUSH_LIMITS_MM
            unit="mm"
            reset=SegmentSettings::default().brush_mm
        />
        <Segmented
            label="Shape of the brush"
            tip="A round brush paints the slice that you see; a spherical one reaches into its neighbours"
            value=settings.part(|settings| &mut settings.is_spherical)
            options=[(false, "Round"), (true, "Spherical")]
        />
    }
}

fn scissors(bound: Bound, settings: Binding<SegmentSettings>) -> impl IntoView {
    let has_segment = Memo::new(move |_| bound.app.segments.cuttable(bound.now().id).is_some());
    let cuts_segment = settings.part(|settings| &mut settings.cuts_segment);
    view! {
        <Segmented
            label="What goes"
            value=settings.part(|settings| &mut settings.cuts_inside)
            options=[(true, "Remove inside"), (false, "Keep inside")]
        />
        <Show when=move || has_segment.get()>
            <Segmented
                label="What is cut"
                tip="What is cut from the volume is listed as Cut away. Delete that to bring it back."
                value=cuts_segment
                options=[(true, "The segment"), (false, "The volume")]
            />
        </Show>
    }
}
