//! Saving segments for other programs.

use leptos::prelude::*;

use super::controls::MenuItem;
use super::session;
use crate::export::segments::Format;

/// None while the series in hand has no segment.
pub fn save_items() -> impl IntoView {
    let session = session();
    let subject = session.focused_subject();
    let subject =
        subject.filter(|subject| session.with(|workspace| workspace.segments_of(subject.id).next().is_some()));
    let item = |format| {
        let label = match format {
            Format::DicomSeg => "Segments as DICOM SEG",
            Format::Nifti => "Segments as NIfTI",
            Format::SegNrrd => "Segments for 3D Slicer",
        };
        let (subject, hint) = (subject.clone()?, format!(".{}", format.extension()));
        Some(view! { <MenuItem label hint on_click=move |_| session.save_segments(subject.clone(), format) /> })
    };
    Format::ALL.map(item)
}
