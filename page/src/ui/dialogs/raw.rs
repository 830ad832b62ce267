//! Asks how a file of bare voxels is laid out.

use leptos::prelude::*;

use super::Form;
use crate::import::{RawLayout, SampleType};
use crate::text::grouped;
use crate::ui::binding::Binding;
use crate::ui::controls::{Dialog, NumberField, Select};
use crate::ui::session;
use crate::web::RawCandidate;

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

/// A size in the name, such as `256x256x113`, or else a cube or square slices that fill the file exactly.
fn guess(RawCandidate { path, byte_count, .. }: &RawCandidate) -> RawLayout {
    let words = path.rsplit('/').next().unwrap_or(path).split(|letter: char| !letter.is_ascii_digit() && letter != 'x');
    let named = words.filter_map(|word| {
        word.split('x')
            .filter_map(|number| number.parse::<u16>().ok().map(usize::from))
            .collect::<Vec<_>>()
            .try_into()
            .ok()
    });
    let cubes = [1.0, 2.0, 4.0].map(|bytes| [(*byte_count as f64 / bytes).cbrt().round() as usize; 3]);
    let squares = [512, 256, 128]
        .into_iter()
        .flat_map(|side| [2, 1].map(|bytes| [side, side, (byte_count / (side * side * bytes) as u64) as usize]));
    let layout = |size, sample| RawLayout { size, spacing_mm: [1.0; 3], sample, big_endian: false, header_bytes: 0 };
    let mut layouts = named
        .chain(cubes)
        .chain(squares)
        .flat_map(|size| [SampleType::U8, SampleType::I16, SampleType::F32].map(|sample| layout(size, sample)));
    layouts.find(|layout| layout.byte_count() == *byte_count).unwrap_or_else(|| layout([256, 256, 1], SampleType::U8))
}

pub fn dialog(candidate: RawCandidate) -> impl IntoView {
    let (session, layout) = (session(), Binding::from(RwSignal::new(guess(&candidate))));
    let RawCandidate { file, path, byte_count } = candidate;
    let close = Callback::new(move |()| session.raw_candidate.set(None));
    let open = move || {
        session.open_raw(file, layout.get());
        close.run(());
    };
    let size = move |axis: usize| {
        let value =
            layout.map(move |layout| layout.size[axis] as f64, move |layout, count| layout.size[axis] = count as usize);
        view! { <NumberField label=["Columns", "Rows", "Slices"][axis] value limits=[1.0, 65_535.0] /> }
    };
    let spacing = move |axis: usize| {
        let value = layout.map(move |layout| layout.spacing_mm[axis], move |layout, mm| layout.spacing_mm[axis] = mm);
        view! { <NumberField label=format!("{} spacing", ["Column", "Row", "Slice"][axis]) value unit="mm" limits=[1e-5, 1e4] /> }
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
                <p class="explanation"><b>{session.shown_path(&path)}</b>" is in no format that Tomolens knows. If it holds bare voxels, say how they are laid out."</p>
                <div class="row"><span>"Size"</span><span class="pair">{[0, 1, 2].map(size)}</span></div>
                <div class="row"><span>"Spacing"</span><span class="pair">{[0, 1, 2].map(spacing)}</span></div>
                <Select label="Type" value=layout.part(|layout| &mut layout.sample) options=TYPES />
                <Select label="Byte order" value=layout.part(|layout| &mut layout.big_endian) options=[(false, "Little-endian"), (true, "Big-endian")] />
                <div class="row"><span>"Skip"</span><NumberField label="Header bytes" value=header unit="bytes" limits=[0.0, 1e12] /></div>
                <p class="figures" role="status">{fit}</p>
            </Form>
        </Dialog>
    }
}
