//! The ray caster's settings for experts: light, sampling, gradients and the two qualities.

use leptos::prelude::*;
use tomolens_core::text::byte_size;
use tomolens_core::view::{Classification, Lighting, Quality, Rendering, Sampling};
use tomolens_document::workspace::Edit;

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, Select, Slider};

type Field = fn(&mut Rendering) -> &mut f32;

/// A slider that resets to the field's default.
fn slider(
    bound: Bound,
    (label, tip): (&'static str, &'static str),
    field: Field,
    range: [f64; 2],
    step: f64,
    unit: &'static str,
) -> impl IntoView {
    let (value, reset) = (bound.rendering().number(field), f64::from(*field(&mut Rendering::default())));
    let (value, reset) = if unit == "%" { (value.percent(), reset * 100.0) } else { (value, reset) };
    view! { <Slider label tip value range step unit reset /> }
}

pub fn light(bound: Bound) -> impl IntoView {
    let share = |text, field| slider(bound, text, field, [0.0, 100.0], 1.0, "%");
    view! {
        {slider(
            bound,
            ("Direction", "Moves the lamp to the left or right of the camera"),
            |it| &mut it.light.right_degrees,
            [-90.0, 90.0],
            1.0,
            "°",
        )}
        {slider(
            bound,
            ("Height", "Moves the lamp below or above the camera"),
            |it| &mut it.light.up_degrees,
            [-90.0, 90.0],
            1.0,
            "°",
        )}
        {share(("Ambient", "Light that reaches everywhere, also the shadows"), |it| &mut it.material.ambient)}
        {share(
            ("Diffuse", "Light that shows shape: brightest where a surface faces the lamp"),
            |it| &mut it.material.diffuse,
        )}
        {share(("Gloss", "Highlights, as on wet tissue"), |it| &mut it.material.specular)}
        {slider(
            bound,
            ("Shininess", "How small and sharp the highlights are"),
            |it| &mut it.material.shininess,
            [1.0, 200.0],
            1.0,
            "",
        )}
        {share(("Depth cue", "Darkens what is further away"), |it| &mut it.depth_cue)}
    }
}

pub fn sampling(bound: Bound) -> impl IntoView {
    let (rendering, [low, high]) = (bound.rendering(), bound.now().usual_values());
    let gradients = rendering.part(|it| &mut it.gradients);
    let is_smoothed = rendering.part(|it| &mut it.smoothed);
    let order = [(false, "Before the window"), (true, "After the window")];
    view! {
        <h2>"Sampling"</h2>
        {slider(bound, ("Opacity", "Makes all tissue denser or clearer"), |it| &mut it.density, [0.0, 300.0], 1.0, "%")}
        {slider(
            bound,
            ("Stop at", "A ray stops once it is this opaque. Lower is faster, and a little darker."),
            |it| &mut it.termination,
            [50.0, 100.0],
            0.5,
            "%",
        )}
        <Select
            label="Interpolation"
            tip="Nearest shows the voxels as blocks. Tricubic is smoothest, and slowest."
            value=rendering.part(|it| &mut it.sampling)
            options=[
                (Sampling::Nearest, "Nearest"),
                (Sampling::Trilinear, "Trilinear"),
                (Sampling::Tricubic, "Tricubic"),
            ]
        />
        <Select
            label="Classification"
            tip="When values become colours. Pre-integration finds thin layers that lie between two samples."
            value=rendering.part(|it| &mut it.classification)
            options=[
                (Classification::Pre, "Before interpolation"),
                (Classification::Post, "After interpolation"),
                (Classification::Preintegrated, "Pre-integrated"),
            ]
        />
        <Check
            label="Smooth the volume"
            tip="A 3 × 3 × 3 Gaussian against noise. The slices are not changed."
            value=is_smoothed
        />
        <Show when=move || is_smoothed.get()>
            <Select
                label="Smooth values"
                tip="After the window, very dense things do not spread into their surroundings"
                value=rendering.part(|it| &mut it.smooth_windowed)
                options=order
            />
        </Show>
        <Check
            label="Window drives the transfer function"
            tip="Windowing a slice, or dragging in 3D with Ctrl, shifts and stretches the 3D colours too"
            value=bound.look(|look| look.window_drives_transfer, Edit::WindowDrivesTransfer)
        />
        <Check
            label="Use each slice's own window"
            tip="Evens out MR slices that differ in brightness, by the windows that they carry"
            value=rendering.part(|it| &mut it.slice_windows)
        />
        <h2>"Gradients"</h2>
        <Select
            label="Neighbours"
            tip="26 neighbours light noisy scans more smoothly"
            value=gradients.part(|it| &mut it.wide)
            options=[(false, "6"), (true, "26")]
        />
        <Select
            label="Computed"
            tip="Computing them once is faster, and takes graphics memory"
            value=gradients.part(|it| &mut it.precomputed)
            options=[(false, "On the fly"), (true, "Once, and stored")]
        />
        <Select
            label="Of values"
            tip="After the window, only borders within it are lit"
            value=gradients.part(|it| &mut it.windowed)
            options=order
        />
        <Slider
            label="Shade above"
            tip="Places where the value changes less than this in a millimetre are not shaded, which calms noise"
            value=gradients.number(|it| &mut it.least_magnitude)
            range=[0.0, (high - low) / 20.0]
            limits=[0.0, 1e15]
            unit="/mm"
            reset=0.0
        />
    }
}

pub fn quality(bound: Bound) -> impl IntoView {
    let (rendering, first) = (bound.rendering(), Rendering::default());
    let plan = bound.app.graphics.texture_plan(bound.now().volume.grid());
    let memory = move || {
        let parts = plan.byte_counts(&rendering.get());
        let listed: Vec<_> =
            parts.iter().map(|(name, byte_count)| format!("{name} {}", byte_size(*byte_count))).collect();
        format!(
            "Graphics memory {}: {}.",
            byte_size(parts.iter().map(|(_, byte_count)| byte_count).sum()),
            listed.join(", ")
        )
    };
    view! {
        {one_quality("In motion", rendering.part(|it| &mut it.moving), first.moving, false)}
        {one_quality("At rest", rendering.part(|it| &mut it.resting), first.resting, true)}
        <p class="figures" role="status">
            {memory}
        </p>
    }
}

fn one_quality(title: &'static str, quality: Binding<Quality>, first: Quality, is_resting: bool) -> impl IntoView {
    let mut resolutions = vec![(None, "Adaptive"), (Some(0.25), "25%"), (Some(0.5), "50%"), (Some(1.0), "100%")];
    let mut lightings = vec![(Lighting::Off, "Off"), (Lighting::Direct, "Direct")];
    if is_resting {
        resolutions[0].1 = "Supersampled, as time allows";
        resolutions.extend([(Some(2.0), "200%"), (Some(4.0), "400%")]);
        lightings.push((Lighting::Cinematic, "Cinematic"));
    }
    view! {
        <div class="stack" role="group" aria-label=title>
            <h2>{title}</h2>
            <Select
                label="Resolution"
                tip="How many rays are cast for the pixels of the view"
                value=quality.part(|it| &mut it.resolution)
                options=resolutions
            />
            <Slider
                label="Step"
                tip="The distance between samples along a ray. Shorter is finer, and slower."
                value=quality.number(|it| &mut it.step_voxels)
                range=[0.1, 4.0]
                step=0.05
                unit="voxels"
                reset=first.step_voxels.into()
            />
            <Select label="Lighting" value=quality.part(|it| &mut it.lighting) options=lightings />
        </div>
    }
}
