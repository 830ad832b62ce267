//! The ray-cast volume: presets, the mode and the transfer function.

use leptos::prelude::*;
use tomolens_app::features::Dissections;
use tomolens_core::view::{Dissection, Illustration, Lighting, Mode, Navigation};
use tomolens_document::workspace::{Edit, Look};

use super::gallery::Gallery;
use super::{advanced, cutting, is_overlay, photography, value_slider};
use crate::ui::binding::Bound;
use crate::ui::controls::{Check, CommandCheck, Fold, Segmented, Select, Slider};
use crate::ui::editor::Editor;
use crate::ui::page;
use crate::ui::staged_start::Part;
use crate::ui::views::camera_of;

const CAMERA_TIP: &str = "Parallel keeps sizes true at every depth. Fly puts the camera at the crosshair, as in \
     virtual endoscopy.";

const MODES: [(Mode, &str); 6] = [
    (Mode::Composite, "Composite"),
    (Mode::Mip, "Maximum (MIP)"),
    (Mode::Minip, "Minimum (MinIP)"),
    (Mode::Average, "Average (X-ray)"),
    (Mode::ClosestVessel, "Closest vessel"),
    (Mode::Surface, "First surface"),
];

const ILLUSTRATIONS: [(Illustration, &str); 3] = [
    (Illustration::None, "None"),
    (Illustration::Silhouettes, "Silhouettes"),
    (Illustration::PenAndInk, "Pen and ink"),
];

pub fn panel(bound: Bound) -> impl IntoView {
    let is_overlay = is_overlay(bound);
    move || {
        if is_overlay.get() { untrack(|| of_overlay(bound)).into_any() } else { untrack(|| of_scene(bound)).into_any() }
    }
}

fn of_overlay(bound: Bound) -> impl IntoView {
    view! {
        <div class="stack">
            <Check label="Show the volume" value=bound.look(|look| look.volume_visible, Edit::VolumeVisible) />
            <Gallery bound />
            {dissection(bound)}
        </div>
        <Fold title="Transfer function" open=true>
            <Editor bound />
        </Fold>
        <Fold title="Light">{advanced::light(bound)}</Fold>
    }
}

fn of_scene(bound: Bound) -> impl IntoView {
    let (app, rendering, staged_start) = (bound.app, bound.rendering(), page().staged_start);
    let is_visible = bound.look(|look| look.volume_visible, Edit::VolumeVisible);
    let mode = rendering.part(|rendering| &mut rendering.mode);
    let space_view = move || app.library.space_view().map_or(1, |(view, ..)| view);
    let navigation = camera_of(app, space_view).map(
        |camera| camera.navigation,
        move |camera, navigation| {
            camera.navigation = navigation;
            // The keys for flying go to the focused view.
            app.document.active_view.set(space_view());
        },
    );
    view! {
        <div class="stack">
            <Show when=move || !is_visible.get()>
                <Check label="Show the volume" value=is_visible />
            </Show>
            <Gallery bound />
            {crate::ui::segments::table_check(bound)}
            {dissection(bound)}
            <Select
                label="Mode"
                tip="How the values along each line of sight become a pixel"
                value=mode
                options=MODES
            />
            {move || {
                let mode = mode.get();
                untrack(|| mode_options(bound, mode))
            }}
        </div>
        <Fold title="Transfer function" open=true>
            <Show when=move || staged_start.has_reached(Part::Editor)>
                <Editor bound />
            </Show>
        </Fold>
        <Fold title="Cut">{cutting::section(bound)}</Fold>
        <Fold title="Camera">
            <Segmented
                label="Camera"
                tip=CAMERA_TIP
                value=navigation
                options=[
                    (Navigation::Perspective, "Perspective"),
                    (Navigation::Parallel, "Parallel"),
                    (Navigation::Fly, "Fly"),
                ]
            />
            <Check label="Crosshair in 3D" value=bound.look(|look| look.crosshair_in_3d, Edit::CrosshairIn3d) />
            <Check
                label="Slice planes in 3D"
                tip="The three slices through the crosshair, at their true depth"
                value=rendering.part(|rendering| &mut rendering.slice_planes)
            />
        </Fold>
        <Fold title="Light">{advanced::light(bound)}</Fold>
        <Fold title="How the picture is made">{crate::ui::teaching::ray::section(bound)}</Fold>
        <Fold title="Advanced">{advanced::sampling(bound)}{advanced::quality(bound)}{photography::quality(bound)}</Fold>
    }
}

/// It shows only while a preset has laid something bare, or the user has just taken that back.
fn dissection(bound: Bound) -> impl IntoView {
    let value = bound.rendering().part(|it| &mut it.dissection);
    let last = Memo::new(move |last: Option<&Option<Dissection>>| value.get().or(last.copied().flatten()));
    move || {
        let options = [(last.get(), Dissections::name(last.get()?)), (None, "Nothing")];
        Some(view! { <Select label="Lay bare" tip="Takes away what covers it, in the 3D view alone" value options /> })
    }
}

fn mode_options(bound: Bound, mode: Mode) -> impl IntoView {
    let (rendering, series) = (bound.rendering(), bound.now());
    let threshold = rendering.number(|rendering| &mut rendering.threshold);
    let first_threshold = || Look::first(&series.volume, &series.histogram).rendering.threshold.into();
    let is_cinematic = Memo::new(move |_| rendering.get().resting.lighting == Lighting::Cinematic);
    let blends_mip = Memo::new(move |_| rendering.get().blends_mip());
    view! {
        {mode
            .has_threshold()
            .then(|| value_slider(
                bound,
                "Threshold",
                "Values below this are passed through",
                threshold,
                first_threshold(),
            ))}
        {(mode == Mode::ClosestVessel)
            .then(|| {
                view! {
                    <Select
                        label="Take"
                        tip="The first maximum shows each vessel's bright core; the first value shows its edge"
                        value=rendering.part(|rendering| &mut rendering.vessel_first_maximum)
                        options=[(true, "The first maximum"), (false, "The first value above")]
                    />
                }
            })}
        {(mode == Mode::Surface)
            .then(|| {
                view! {
                    <Select
                        label="Shading"
                        value=rendering.part(|rendering| &mut rendering.surface_by_distance)
                        options=[(false, "Lit"), (true, "By distance")]
                    />
                }
            })}
        {(mode == Mode::Composite)
            .then(|| {
                view! {
                    <Slider
                        label="Add MIP"
                        tip="Blends in the maximum projection, so that dense things show through what covers them"
                        value=rendering.number(|rendering| &mut rendering.mip_share).percent()
                        range=[0.0, 100.0]
                        step=1.0
                        unit="%"
                        reset=0.0
                    />
                }
            })}
        <Show when=move || mode.is_projection() || blends_mip.get()>
            <Select
                label="Colours from"
                value=rendering.part(|rendering| &mut rendering.project_through_transfer)
                options=[(false, "The slices' window"), (true, "The transfer function")]
            />
        </Show>
        {(!mode.is_projection())
            .then(|| {
                view! {
                    <CommandCheck
                        command="cinematic-light"
                        label="Cinematic light"
                        tip="Traces the light's paths, for soft shadows and glowing tissue. It settles while the camera rests"
                    />
                    <Show when=move || is_cinematic.get()>{untrack(|| photography::settings(bound))}</Show>
                }
            })}
        <Select
            label="Lines"
            tip="For a figure. They suit solid surfaces"
            value=rendering.part(|it| &mut it.illustration)
            options=ILLUSTRATIONS
        />
    }
}
