//! Asks how a file of bare voxels is laid out.

use leptos::prelude::*;
use tomolens_app::sources::{RawCandidate, RawFile};
use tomolens_core::text::grouped;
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

pub fn dialog(candidate: RawCandidate) -> impl IntoView {
    let (app, layout) = (app(), Binding::from(RwSignal::new(candidate.likely_layout())));
    let RawCandidate { file, path, byte_count } = candidate;
    let close = Callback::new(move |()| app.opening.raw_candidate.set(None));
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
        view! {
            <NumberField
                label=format!("{} spacing", ["Column", "Row", "Slice"][axis])
                value
                unit="mm"
                limits=[1e-5, 1e4]
            />
        }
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
