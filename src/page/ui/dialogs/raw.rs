//! Asks what files leave unsaid: how bare voxels are laid out, or how large a stack's voxels are.

use leptos::prelude::*;
use tomolens_app::sources::{Missing, OpeningQuestion, RawCandidate, RawFile, UnscaledSeries, VoxelSize};
use tomolens_core::text::{grouped, significant};
use tomolens_formats::import::{RawLayout, SampleType};

use super::Form;
use crate::ui::app;
use crate::ui::binding::Binding;
use crate::ui::controls::{Dialog, NumberField, Select};

const TYPES: [(SampleType, &str); 8] = [
    (SampleType::U8, "8-bit unsigned"),
    (SampleType::I8, "8-bit signed"),
    (SampleType::U16, "16-bit unsigned"),
    (SampleType::I16, "16-bit signed"),
    (SampleType::U32, "32-bit unsigned"),
    (SampleType::I32, "32-bit signed"),
    (SampleType::F32, "32-bit float"),
    (SampleType::F64, "64-bit float"),
];

pub fn dialog(OpeningQuestion { path, missing }: OpeningQuestion) -> impl IntoView {
    match missing {
        Missing::Layout(candidate) => layout(candidate).into_any(),
        Missing::VoxelSize(series) => voxel_size(&path, series).into_any(),
    }
}

fn spacing_field(label: &'static str, value: Binding<f64>) -> impl IntoView {
    view! { <NumberField label value unit="mm" limits=[1e-6, 1e4] /> }
}

fn voxel_size(path: &str, series: UnscaledSeries) -> impl IntoView + use<> {
    let (app, spacing_mm) = (app(), RwSignal::new(series.likely_spacing_mm()));
    let (size, path) = (series.first.size, app.redaction.shown_path(path));
    let axes = if size[2] > 1 { 0..3 } else { 0..2 };
    let advice = match series.first.likely_spacing_mm.iter().any(Option::is_some) {
        true => "Check these figures against the scanner's log, as they are partly a guess.",
        false => "The scanner's log has it.",
    };
    let close = Callback::new(move |()| app.opening.question.set(None));
    let apply = move || {
        app.opening.start(VoxelSize(series.all.clone(), spacing_mm.get()));
        close.run(());
    };
    let field = move |axis: usize| {
        let label = ["Width", "Height", "Slice spacing"][axis];
        // Voxels are mostly cubes, so the later sides follow for as long as they are equal.
        let set = move |all: &mut [f64; 3], mm| {
            let before = all[axis];
            all[axis..].iter_mut().filter(|side| **side == before).for_each(|side| *side = mm);
        };
        view! {
            <div class="row">
                <span>{label}</span>
                {spacing_field(label, Binding::from(spacing_mm).map(move |all| all[axis], set))}
            </div>
        }
    };
    let fields = axes.clone().map(field).collect_view();
    let extent = move || {
        let side = |axis: usize| significant(size[axis] as f64 * spacing_mm.get()[axis], 4);
        format!("The whole then measures {} mm.", axes.clone().map(side).collect::<Vec<_>>().join(" × "))
    };
    view! {
        <Dialog title="Voxel size" on_close=close>
            <Form action="Use this size" on_submit=apply>
                <p class="explanation">
                    <b>{path}</b>
                    " does not say how large its voxels are. "
                    {advice}
                    " Close this to measure in pixels."
                </p>
                {fields}
                <p class="figures" role="status">
                    {extent}
                </p>
            </Form>
        </Dialog>
    }
}

fn layout(candidate: RawCandidate) -> impl IntoView {
    let (app, layout) = (app(), Binding::from(RwSignal::new(candidate.likely_layout())));
    let RawCandidate { file, path, byte_count } = candidate;
    let close = Callback::new(move |()| app.opening.question.set(None));
    let open = move || {
        app.opening.start(RawFile(file, layout.get()));
        close.run(());
    };
    let size = move |axis: usize| {
        let value =
            layout.map(move |layout| layout.size[axis] as f64, move |layout, count| layout.size[axis] = count as usize);
        view! { <NumberField label=["Columns", "Rows", "Slices"][axis] value limits=[1.0, 65_535.0] /> }
    };
    let spacing = move |axis: usize| {
        let value = layout.map(move |layout| layout.spacing_mm[axis], move |layout, mm| layout.spacing_mm[axis] = mm);
        spacing_field(["Column spacing", "Row spacing", "Slice spacing"][axis], value)
    };
    let header = layout.map(|layout| layout.header_bytes as f64, |layout, bytes| layout.header_bytes = bytes as u64);
    let needed = move || layout.with(RawLayout::byte_count);
    let fit = move || match byte_count.abs_diff(needed()) {
        0 => "This layout fills the file exactly.".into(),
        bytes if needed() > byte_count => format!("This layout needs {} bytes more than the file has.", grouped(bytes)),
        bytes => format!("This layout leaves {} bytes of the file unread.", grouped(bytes)),
    };
    view! {
        <Dialog title="Open as raw voxels" on_close=close>
            <Form action="Open" disabled=Signal::derive(move || { needed() > byte_count }) on_submit=open>
                <p class="explanation">
                    <b>{app.redaction.shown_path(&path)}</b>
                    " is in no format that Tomolens knows. If it holds bare voxels, say how they are laid out."
                </p>
                <div class="row">
                    <span>"Size"</span>
                    <span class="pair">{[0, 1, 2].map(size)}</span>
                </div>
                <div class="row">
                    <span>"Spacing"</span>
                    <span class="pair">{[0, 1, 2].map(spacing)}</span>
                </div>
                <Select label="Type" value=layout.part(|layout| &mut layout.sample) options=TYPES />
                <Select
                    label="Byte order"
                    value=layout.part(|layout| &mut layout.big_endian)
                    options=[(false, "Little-endian"), (true, "Big-endian")]
                />
                <div class="row">
                    <span>"Skip"</span>
                    <NumberField label="Header bytes" value=header unit="bytes" limits=[0.0, 1e12] />
                </div>
                <p class="figures" role="status">
                    {fit}
                </p>
            </Form>
        </Dialog>
    }
}
