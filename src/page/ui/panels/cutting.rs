//! The crop box and the clip plane, by number.

use glam::DVec3;
use leptos::prelude::*;
use tomolens_core::geometry::ClipPlane;
use tomolens_core::view::Side;

use crate::ui::binding::Bound;
use crate::ui::controls::{Check, CommandButton, NumberField, Slider, Symbol};
use crate::ui::interface;

pub fn section(bound: Bound) -> impl IntoView {
    let (app, interface, rendering, bounds) = (bound.app, interface(), bound.rendering(), bound.now().bounds());
    let unit = bound.now().volume.info.length_unit();
    let towards_camera = move || {
        untrack(|| app.library.space_view()).map_or(-DVec3::Y, |(.., camera)| camera.patient_from_view * DVec3::Z)
    };
    let crops = rendering.map(
        |rendering| rendering.crop.is_some(),
        move |rendering, is_on| rendering.crop = is_on.then(|| bound.now().look.switched_off.crop.unwrap_or(bounds)),
    );
    let clips = rendering.map(
        |rendering| rendering.clip.is_some(),
        move |rendering, is_on| {
            let look = bound.now().look;
            rendering.clip = is_on.then(|| {
                look.switched_off.clip.unwrap_or(ClipPlane { point: look.crosshair, normal: towards_camera() })
            })
        },
    );
    let crop =
        rendering.map(move |rendering| rendering.crop.unwrap_or(bounds), |rendering, crop| rendering.crop = Some(crop));
    let first_clip = ClipPlane { point: bounds.center(), normal: -DVec3::Y };
    let clip = rendering
        .map(move |rendering| rendering.clip.unwrap_or(first_clip), |rendering, clip| rendering.clip = Some(clip));

    let faces = move |axis: usize| {
        let names = [["Right", "Left"], ["Front", "Back"], ["Foot", "Head"]][axis];
        let field = move |is_upper: bool| {
            let value = crop.map(
                move |crop| crop.face_center(axis, is_upper)[axis],
                move |crop, position| *crop = crop.with_face(axis, is_upper, position, &bounds),
            );
            let label = format!("{} edge of the crop box", names[usize::from(is_upper)]);
            view! { <NumberField label value unit digits=4 /> }
        };
        view! {
            <div class="row" data-setting="Edges of the crop box">
                <span>{names.join(", ")}</span>
                <span class="pair">{field(false)}{field(true)}</span>
            </div>
        }
    };
    let position = clip.map(
        move |clip| -clip.height_of(bounds.center()),
        move |clip, position| clip.point += clip.normal * (position + clip.height_of(bounds.center())),
    );
    let reach = (bounds.diagonal_mm() / 2.0).ceil();
    let facing = move |name: &'static str, normal: fn(DVec3, DVec3) -> DVec3| {
        view! {
            <button
                type="button"
                on:click=move |_| clip.update(|clip| clip.normal = normal(clip.normal, towards_camera()))
            >
                {name}
            </button>
        }
    };
    view! {
        <Check label="Crop box" tip="Drag its handles in any view" value=crops />
        <Show when=move || {
            crops.get()
        }>
            {[0, 1, 2].map(faces)}<CommandButton command="reset-crop" symbol=Symbol::RESET>
                "Whole volume"
            </CommandButton>
        </Show>
        <Check label="Clip plane" tip="Drag its large handle to move it, and the small one to turn it" value=clips />
        <Show when=move || clips.get()>
            <div class="chips" role="group" aria-label="Direction of the clip plane">
                {facing("Axial", |_, _| Side::Superior.patient_from_view() * DVec3::Z)}
                {facing("Coronal", |_, _| Side::Anterior.patient_from_view() * DVec3::Z)}
                {facing("Sagittal", |_, _| Side::Left.patient_from_view() * DVec3::Z)}
                {facing("Face me", |_, towards_camera| towards_camera)}
                {facing("Flip", |normal, _| -normal)}
            </div>
            <Slider
                label="Position"
                tip="The plane's distance from the middle of the volume"
                value=position
                range=[-reach, reach]
                unit
                reset=0.0
            />
        </Show>
        <Show when=move || crops.get() || clips.get()>
            <Check
                label="Slice on the cut face"
                tip="The cut shows the windowed image"
                value=rendering.part(|rendering| &mut rendering.slice_on_cut)
            />
            <Check label="Outlines and handles" value=interface.shows_cut_handles />
        </Show>
    }
}
