//! Moving one series onto another, by hand or automatically.

use glam::DVec3;
use leptos::prelude::*;
use tomolens_analysis::compare::Pose;
use tomolens_app::tools::AlignTool;

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{CommandButton, Slider, Symbol};

const SHIFTS: [&str; 3] = ["Left", "Posterior", "Superior"];
const TURNS: [(&str, &str); 3] = [
    ("Pitch", "About the left-right axis, as in nodding"),
    ("Roll", "About the front-back axis, as in leaning sideways"),
    ("Yaw", "About the head-foot axis, as in looking round"),
];

pub fn section(fixed: Bound, moving: Bound) -> impl IntoView {
    let (app, pair) = (fixed.app, [fixed.now().id, moving.now().id]);
    let pivot = moving.now().look.body.center();
    let to_center = fixed.now().look.body.center() - pivot;
    let alignment = fixed.memo(move |fixed| app.library.alignment(fixed, &moving.now()));

    // A drag must not move a series while no button shows that it will.
    on_cleanup(move || app.interface.put_down(AlignTool::ID));

    let pose = Binding::new(
        move || Pose::of(alignment.get().unwrap_or_default(), pivot),
        move |pose| app.comparing.align(pair[0], pair[1], pose.fixed_from_moving(pivot)),
    );
    let number = move |field: fn(&mut Pose) -> &mut DVec3, axis: usize| {
        // Rounding hides what the way through a matrix adds to a zero.
        pose.part(field)
            .map(move |numbers| (numbers[axis] * 1e3).round() / 1e3, move |numbers, value| numbers[axis] = value)
    };
    let shift = move |axis: usize| {
        let range = [to_center[axis].min(0.0) - 100.0, to_center[axis].max(0.0) + 100.0];
        view! {
            <Slider
                label=SHIFTS[axis]
                value=number(|pose| &mut pose.shift_mm, axis)
                range
                limits=[-1e6, 1e6]
                step=0.5
                unit="mm"
                reset=0.0
            />
        }
    };
    let turn = move |axis: usize| {
        let ((label, tip), most) = (TURNS[axis], if axis == 1 { 89.0 } else { 180.0 });
        view! {
            <Slider
                label
                tip
                value=number(|pose| &mut pose.turn_degrees, axis)
                range=[-45.0, 45.0]
                limits=[-most, most]
                step=0.5
                unit="°"
                reset=0.0
            />
        }
    };
    view! {
        <CommandButton command="align-automatically" primary=true tip="Rigid registration by mutual information">
            "Align automatically"
        </CommandButton>
        <div class="pair">
            <CommandButton command="align-centres" tip="Puts the middle of one body onto that of the other">
                "Centre"
            </CommandButton>
            <CommandButton
                command="align-by-dragging"
                symbol=Symbol::PAN
                tip="Drag in a slice to shift the second series; with Ctrl, to turn it about the crosshair"
            >
                "Drag"
            </CommandButton>
            <CommandButton command="reset-alignment">"Reset"</CommandButton>
        </div>
        {[0, 1, 2].map(shift)}
        {[0, 1, 2].map(turn)}
    }
}
