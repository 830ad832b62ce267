//! Cinematic light's own settings.

use leptos::prelude::*;
use tomolens_core::view::{Photography, Surroundings};

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, CommandButton, NumberField, Select, Slider};

fn binding(bound: Bound) -> Binding<Photography> {
    bound.rendering().part(|it| &mut it.photography)
}

pub fn settings(bound: Bound) -> impl IntoView {
    let (photography, has_panorama) = (binding(bound), bound.memo(|series| series.look.panorama.is_some()));
    let surroundings = move || {
        let offered = Surroundings::GENERATED.into_iter().chain(has_panorama.get().then_some(Surroundings::Panorama));
        let options = Vec::from_iter(offered.map(|it| (it, it.name())));
        // A preset may ask for a panorama where none is open.
        let value = photography.map(
            move |it| {
                if it.surroundings == Surroundings::Panorama && !has_panorama.get() {
                    Surroundings::Studio
                } else {
                    it.surroundings
                }
            },
            |it, chosen| it.surroundings = chosen,
        );
        view! {
            <Select
                label="Surroundings"
                tip="The lamps around the scene. To use a place's own light, open its Radiance picture (.hdr)"
                value
                options
            />
        }
    };
    let (stops, widest) = (f64::from(Photography::MOST_STOPS), Photography::WIDEST_APERTURE);
    let blur = photography
        .map(move |it| f64::from(it.aperture / widest), move |it, share| it.aperture = share as f32 * widest);
    view! {
        {surroundings}
        <Slider
            label="Exposure"
            tip="Each stop doubles the light"
            value=photography.number(|it| &mut it.exposure_stops)
            range=[-stops, stops]
            step=0.1
            unit="stops"
            reset=0.0
        />
        <Slider
            label="Depth of field"
            tip="Blurs what is nearer or further than the crosshair, with the Perspective camera. Shift and a double click in 3D focus on a place"
            value=blur.percent()
            range=[0.0, 100.0]
            step=1.0
            unit="%"
            reset=0.0
        />
    }
}

pub fn quality(bound: Bound) -> impl IntoView {
    let photography = binding(bound);
    let samples = photography.map(|it| f64::from(it.samples), |it, count: f64| it.samples = count.round() as u32);
    view! {
        <h2>"Cinematic light"</h2>
        <div class="row">
            <span>"Samples"</span>
            <NumberField label="Samples" value=samples limits=[1.0, Photography::MOST_SAMPLES.into()] />
        </div>
        <Check
            label="Denoise"
            tip="Smooths the light's grain, and keeps edges"
            value=photography.part(|it| &mut it.is_denoised)
        />
    }
}

/// Over a view that is path traced.
pub fn progress(bound: Bound, index: usize) -> impl IntoView {
    let samples = Memo::new(move |_| bound.app.frames.samples.read().get(index).copied().flatten());
    let text = move || match samples.get()? {
        [done, wanted] if done < wanted => Some(format!("Light: {done} of {wanted} samples")),
        [done, _] => Some(format!("Light: {done} samples")),
    };
    view! {
        <Show when=move || samples.read().is_some()>
            <span class="refining">
                {text} <Show when=move || samples.get().is_some_and(|[done, wanted]| done >= wanted)>
                    <CommandButton command="refine-light" tip="To four times the samples">
                        "Go on"
                    </CommandButton>
                </Show>
            </span>
        </Show>
    }
}
