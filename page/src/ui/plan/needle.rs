//! A needle's card: its zone, its figures, what it crosses, and the view along it.

use glam::DQuat;
use leptos::prelude::*;

use super::figures::{crossings, rows};
use super::panel::segment_choice;
use crate::plan::{Applicator, Needle};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Figures, Fold, Slider};
use crate::ui::marks::reveal;
use crate::view::{Camera, Eye, Lens, Navigation, Side, Turns};
use crate::workspace::entries::Entry;
use crate::workspace::plans::{Plan, Puncture};
use crate::workspace::{Command, ViewKind};

/// Half way from air to soft tissue.
const SKIN_HU: f64 = -500.0;

pub fn card(bound: Bound, entry: Binding<Entry<Plan>>, first: Puncture) -> impl IntoView {
    let session = bound.session;
    let puncture = entry.map(
        move |entry| entry.content.puncture().copied().unwrap_or(first),
        |entry, puncture| entry.content = Plan::Puncture(puncture),
    );
    let needle = puncture.part(|puncture| &mut puncture.needle);
    let size = move |label, tip, range, limits, field: fn(&mut Applicator) -> &mut f64| {
        let (value, reset) =
            (needle.part(|needle| &mut needle.applicator).part(field), *field(&mut Applicator::default()));
        view! { <Slider label tip value range limits step=0.5 unit="mm" reset /> }
    };
    let (sizes, most) = (Applicator::SIZES_MM, Applicator::SIZES_MM[1]);
    let inputs = Memo::new(move |_| (entry.get(), session.structures(bound.now().id)));
    // Paging and windowing must not work the figures out again.
    let figures = move || inputs.with(|(entry, _)| untrack(|| rows(session, entry)));
    let crossed = move || inputs.with(|_| untrack(|| crossings(session, &bound.now(), &needle.get())));
    view! {
        {size("Zone length", "Of the treated ellipsoid, along the needle", [1.0, 80.0], sizes, |it| &mut it.zone_length_mm)}
        {size("Zone width", "Of the treated ellipsoid, across the needle", [1.0, 80.0], sizes, |it| &mut it.zone_width_mm)}
        {segment_choice(bound, ("Lesion", "The segment that the zone is to cover"), true, puncture.part(|it| &mut it.lesion))}
        <Figures label="Figures" rows=figures />
        {crossed}
        <div class="pair">
            <button type="button" title="Look down the needle in 3D, and turn the slices onto it. Space turns them back" on:click=move |_| look_along(bound, needle.get())>"View along it"</button>
            <button type="button" title="Move the entry along the needle to where that leaves the body" on:click=move |_| enter_at_skin(bound, needle)>"Entry to skin"</button>
        </div>
        <Fold title="Advanced">
            {size("Zone setback", "From the tip back to the zone's centre", [-20.0, 40.0], [-most, most], |it| &mut it.zone_setback_mm)}
            {size("Needle diameter", "What the shaft touches counts as crossed", [0.5, 6.0], sizes, |it| &mut it.diameter_mm)}
        </Fold>
    }
}

/// One slice lies across the needle and two along it, all through the target, and the 3D view looks down the shaft.
fn look_along(bound: Bound, needle: Needle) {
    let (session, subject, outward) = (bound.session, bound.now(), needle.outward());
    let (gesture, label) = (session.gesture(), "view along the needle");
    let nearest_axis = glam::DVec3::AXES[outward.abs().max_position()];
    let turn = DQuat::from_rotation_arc_colinear(nearest_axis, outward);
    reveal(session, (gesture, label), subject.id, needle.target, Turns::alike(turn));

    let up = if nearest_axis.z == 0.0 { Side::Anterior } else { Side::Superior }.patient_from_view() * glam::DVec3::Y;
    let Some(eye) = Eye::looking_at(needle.target + outward, needle.target, up, Lens::Parallel { height_mm: 1.0 })
    else {
        return;
    };
    let views = session.with(|workspace| workspace.views.clone());
    let cameras =
        views.into_iter().enumerate().filter(|(_, it)| it.series == Some(subject.id)).filter_map(|(index, view)| {
            let ViewKind::Space(Camera { zoom, .. }) = view.kind else { return None };
            let pivot_mm = needle.target - subject.look.body.center();
            let camera =
                Camera { patient_from_view: eye.patient_from_view, pivot_mm, zoom, navigation: Navigation::Parallel };
            Some(Command::SetView(index, ViewKind::Space(camera)))
        });
    session.send_as(gesture, Command::All(label, cameras.collect()));
}

fn enter_at_skin(bound: Bound, needle: Binding<Needle>) {
    let subject = bound.now();
    let (volume, histogram) = (&subject.volume, &subject.histogram);
    let level = if volume.info.is_hounsfield() { SKIN_HU } else { histogram.otsu(histogram.percentile(0.999)) / 2.0 };
    let table = bound.session.table_mask(subject.id);
    match needle.get().skin_point(volume.nearest_phase(subject.look.phase), level, table.as_ref()) {
        Some(entry) => needle.update(|needle| needle.entry = entry),
        None => bound.session.fault("The entry stays where it was", "the needle's line meets no skin within the scan"),
    }
}
