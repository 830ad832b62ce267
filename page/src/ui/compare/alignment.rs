//! Moving one series onto another, by hand or automatically.

use glam::DVec3;
use leptos::prelude::*;

use crate::compare::Pose;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Icon, Slider, Symbol};
use crate::ui::state::Tool;
use crate::ui::ui;
use crate::workspace::{Alignment, Command};

const SHIFTS: [&str; 3] = ["Left", "Posterior", "Superior"];
const TURNS: [(&str, &str); 3] = [
    ("Pitch", "About the left-right axis, as in nodding"),
    ("Roll", "About the front-back axis, as in leaning sideways"),
    ("Yaw", "About the head-foot axis, as in looking round"),
];

pub fn section(fixed: Bound, moving: Bound) -> impl IntoView {
    let (session, tool, pair) = (fixed.session, ui().tool, [fixed.now().id, moving.now().id]);
    let pivot = moving.now().look.body.center();
    let to_center = fixed.now().look.body.center() - pivot;
    let alignment = Memo::new(move |_| session.with(|workspace| workspace.alignment(pair[0], pair[1])));
    // Nobody can judge an alignment without seeing both.
    let fusing = move || fixed.now().look.fusion.is_none().then(|| session.fusing(&fixed.now(), &moving.now()));
    let show_both = move || fusing().into_iter().for_each(|command| session.send(command));
    let pose = Binding::new(
        move || Pose::of(alignment.get().unwrap_or_default(), pivot),
        move |pose| session.align(pair[0], pair[1], pose.fixed_from_moving(pivot)),
    );
    let number = move |field: fn(&mut Pose) -> &mut DVec3, axis: usize| {
        // Rounding hides what the way through a matrix adds to a zero.
        pose.part(field)
            .map(move |numbers| (numbers[axis] * 1e3).round() / 1e3, move |numbers, value| numbers[axis] = value)
    };
    let shift = move |axis: usize| {
        let range = [to_center[axis].min(0.0) - 100.0, to_center[axis].max(0.0) + 100.0];
        view! { <Slider label=SHIFTS[axis] value=number(|pose| &mut pose.shift_mm, axis) range limits=[-1e6, 1e6] step=0.5 unit="mm" reset=0.0 /> }
    };
    let turn = move |axis: usize| {
        let ((label, tip), most) = (TURNS[axis], if axis == 1 { 89.0 } else { 180.0 });
        view! { <Slider label tip value=number(|pose| &mut pose.turn_degrees, axis) range=[-45.0, 45.0] limits=[-most, most] step=0.5 unit="°" reset=0.0 /> }
    };
    let automatically = move |_| {
        session.align_automatically(fixed.now(), moving.now());
        show_both();
    };
    let match_centers = move |_| {
        let fixed_from_moving = Pose { shift_mm: to_center, ..untrack(|| pose.get()) }.fixed_from_moving(pivot);
        let align = Command::Align(Alignment { fixed: pair[0], moving: pair[1], fixed_from_moving });
        session.send(Command::All("alignment", fusing().into_iter().chain([align]).collect()));
    };
    let toggle_tool = move |_| {
        tool.update(|tool| *tool = if *tool == Tool::Align { Tool::Window } else { Tool::Align });
        show_both();
    };
    on_cleanup(move || _ = tool.try_update(|tool| *tool = if *tool == Tool::Align { Tool::Window } else { *tool }));
    view! {
        <button type="button" class="primary" title="Rigid registration by mutual information" on:click=automatically>"Align automatically"</button>
        <div class="pair">
            <button type="button" title="Puts the middle of one body onto that of the other" on:click=match_centers>"Centre"</button>
            <button
                type="button"
                title="Drag in a slice to shift the second series; with Ctrl, to turn it about the crosshair"
                aria-pressed=move || (tool.get() == Tool::Align).to_string()
                on:click=toggle_tool
            >
                <Icon symbol=Symbol::PAN />"Drag"
            </button>
            <button type="button" disabled=move || alignment.read().is_none() on:click=move |_| session.send(Command::Unalign(pair))>"Reset"</button>
        </div>
        {[0, 1, 2].map(shift)}
        {[0, 1, 2].map(turn)}
    }
}
