//! How a picture is made: other techniques beside ray casting, and one ray's samples.

use glam::DVec3;
use leptos::prelude::*;
use tomolens_analysis::measure::Units;
use tomolens_app::features::RaySample;
use tomolens_app::reactive::Task;
use tomolens_app::views::Input;
use tomolens_core::view::Technique;
use tomolens_document::workspace::Edit;

use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Figures, IconButton, Select, Slider, Symbol, on_input, size_of};

const TECHNIQUES: [(Technique, &str, &str); 4] = [
    (
        Technique::RayCasting,
        "Ray casting",
        "Each pixel's ray takes samples at its own, jittered places, and sums them from the front.",
    ),
    (
        Technique::ViewAlignedSlices,
        "View-aligned slices",
        "Planes that face the camera are laid over each other. All rays sample at the same depths, which draws rings like wood grain.",
    ),
    (
        Technique::AxisAlignedSlices,
        "Axis-aligned slices",
        "The planes of voxels that face the camera most. At a slant they show as stripes, and at 45 degrees the stack jumps.",
    ),
    (
        Technique::Splatting,
        "Splatting",
        "Each voxel is coloured and lit first, and then thrown onto the picture as a blob. Zoom in: edges blur.",
    ),
];
/// The ray is followed again once the view has been still for so long.
const STILL_MS: u32 = 150;

pub fn section(bound: Bound) -> impl IntoView {
    let (app, technique) = (bound.app, bound.rendering().part(|it| &mut it.technique));
    let followed = RwSignal::new(Ok(Vec::new()));
    Effect::new(move |_: Option<Task>| {
        app.document.history.track();
        let id = bound.series.read().id;
        Task::spawn(async move {
            app.platform.clock.sleep(STILL_MS).await;
            followed.try_set(app.ray_lesson.follow(id).await.map_err(|error| format!("No ray is shown, as {error}.")));
        })
    });
    let samples = Memo::new(move |_| followed.get().unwrap_or_default());
    let applies = bound.memo(|series| series.look.fusion.is_none() && series.look.rendering.has_techniques());
    let about = move || match applies.get() {
        true => TECHNIQUES[technique.get() as usize].2,
        false => "Rays are cast. The other techniques draw one volume in the mode Composite, with no MIP added.",
    };
    view! {
        <Select label="Technique" value=technique options=TECHNIQUES.map(|(technique, name, _)| (technique, name)) />
        <p class="figures">{about}</p>
        <header class="ends-right">
            <h2>"The ray through the crosshair"</h2>
            <IconButton
                symbol=Symbol::SAVE
                label="Save the ray's samples as CSV"
                on_click=move |_| app.ray_lesson.save(bound.now().id, samples.get())
            />
        </header>
        <Show
            when=move || !samples.read().is_empty()
            fallback=move || view! { <p class="figures">{move || followed.get().err()}</p> }
        >
            {untrack(|| ray(bound, samples))}
        </Show>
    }
}

fn ray(bound: Bound, samples: Memo<Vec<RaySample>>) -> impl IntoView {
    let crosshair = bound.memo(|series| series.look.crosshair);
    let nearest = move |point: DVec3| {
        let distances = samples.get().into_iter().map(|sample| sample.step.point.distance(point)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
    };
    // The crosshair walks along the ray, so that the slices show each sample's place.
    let go_to = move |index: usize| {
        _ = samples.read_untracked().get(index).map(|it| bound.edit(Edit::Crosshair(it.step.point)))
    };
    let (chosen, count) = (Memo::new(move |_| nearest(crosshair.get())), Memo::new(move |_| samples.read().len()));
    let node = NodeRef::new();
    let size = size_of(node);
    on_input(node, move |input| {
        if let Input::Press(drag) | Input::Drag(drag) = input {
            go_to((drag.at.x / size.get_untracked().x * count.get_untracked() as f64) as usize);
        }
    });
    let rows = move || {
        let Some(RaySample { step, depth_mm, weight, summed_opacity, .. }) = samples.read().get(chosen.get()).copied()
        else {
            return Vec::new();
        };
        let (series, percent) = (bound.series.get(), |share: f32| format!("{:.1}%", 100.0 * share));
        let units = Units::scaled(&series.volume.info, series.scale());
        vec![
            ("Depth", units.length(depth_mm)),
            ("Value", units.value(f64::from(step.value) * units.factor)),
            ("Opacity", percent(step.opacity)),
            ("Share of the pixel", percent(weight)),
            ("Opacity so far", percent(summed_opacity)),
        ]
    };
    let left = move || format!("{}%", 100.0 * (chosen.get() as f64 + 0.5) / count.get() as f64);
    let slider = move || {
        let value = Binding::new(move || chosen.get() as f64 + 1.0, move |number: f64| go_to(number as usize - 1));
        view! { <Slider label="Sample" value range=[1.0, count.get() as f64] step=1.0 reset=1.0 /> }
    };
    view! {
        <div class="ray" node_ref=node role="img" aria-label="The ray's samples" title="Drag along the ray">
            {move || diagram(&samples.read())}
            <span class="chosen" style:left=left />
        </div>
        {slider}
        <Figures label="The sample" rows=rows />
    }
}

/// Three bands from the camera to the back: the values, each sample's colour as high as it is opaque, and their sum.
fn diagram(samples: &[RaySample]) -> impl IntoView + use<> {
    let band = |title: &'static str, content: AnyView| {
        view! {
            <span>{title}</span>
            <svg viewBox=format!("0 0 {} 1", samples.len()) preserveAspectRatio="none" aria-hidden="true">
                {content}
            </svg>
        }
    };
    let curve = |height: &dyn Fn(&RaySample) -> f32| {
        let points =
            samples.iter().enumerate().map(|(index, sample)| format!("{index}.5,{:.3} ", 1.0 - height(sample)));
        let points = String::from_iter(points);
        view! { <polyline points=points /> }
    };
    // Equal neighbours make one bar.
    let bars = |look: &dyn Fn(&RaySample) -> (String, f32)| {
        let (looks, mut end) = (Vec::from_iter(samples.iter().map(look)), 0);
        let bar = |run: &[(String, f32)]| {
            let ((fill, height), start) = (run[0].clone(), end);
            end += run.len();
            view! { <rect x=start y=1.0 - height width=run.len() height=height fill=fill /> }
        };
        looks.chunk_by(PartialEq::eq).map(bar).collect_view()
    };
    let values = || samples.iter().map(|sample| sample.step.value);
    let (low, high) = (values().fold(f32::MAX, f32::min), values().fold(f32::MIN, f32::max));
    [
        band("Values", curve(&|it| (it.step.value - low) / (high - low).max(f32::MIN_POSITIVE)).into_any()),
        band("Colour and opacity", bars(&|it| (it.step.color.css(), it.step.opacity.sqrt())).into_any()),
        band("Running sum", (bars(&|it| (it.sum.css(), 1.0)), curve(&|it| it.summed_opacity)).into_any()),
    ]
}
