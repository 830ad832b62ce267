//! A resection's card: the organ, the cut, the volumes and the margin.

use leptos::prelude::*;

use super::figures::rows;
use super::panel::segment_choice;
use super::{Pen, planning};
use crate::plan::{CutKind, Parts};
use crate::text::counted;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, Figures, Fold, Icon, IconButton, Segmented, Symbol};
use crate::web::Session;
use crate::workspace::Command;
use crate::workspace::entries::Entry;
use crate::workspace::plans::{Plan, Resection, Shown};
use crate::workspace::segments::{Change, Segment, SegmentId};

const KINDS: [(CutKind, &str); 2] = [(CutKind::Across, "Line across"), (CutKind::Around, "Outline around")];
const SHOWN: [(Shown, &str); 3] = [(Shown::Both, "Both"), (Shown::Remaining, "Remaining"), (Shown::Removed, "Removed")];

pub fn card(bound: Bound, entry: Binding<Entry<Plan>>, first: Resection) -> impl IntoView {
    let (session, planning) = (bound.session, planning());
    let resection = entry.map(
        move |entry| entry.content.resection().unwrap_or(&first).clone(),
        |entry, resection| entry.content = Plan::Resection(resection),
    );
    let cut = resection.part(|resection| &mut resection.cut);
    let outcome = Memo::new(move |_| entry.with(|entry| session.resected(entry)));
    let figures = move || outcome.with(|_| untrack(|| rows(session, &entry.get())));
    let stroke_count = Memo::new(move |_| cut.with(|cut| cut.strokes.len()));
    let status = move || {
        let organ = resection.with(|resection| resection.organ);
        match outcome.get() {
            Some(Err(cause)) => format!("The organ was not cut: {cause}."),
            _ if session.with(|it| it.planned_segment(bound.now().id, organ).is_none()) => {
                "Choose the organ to cut.".into()
            }
            _ if stroke_count.get() == 0 => "Nothing is drawn yet.".into(),
            _ => format!("Drawn on {}. Draw again to correct one.", counted(stroke_count.get(), "slice")),
        }
    };
    let keep = move |_| outcome.get().into_iter().flatten().for_each(|parts| keep_parts(session, &entry.get(), parts));
    view! {
        {segment_choice(bound, ("Organ", "The segment that is cut"), false, resection.part(|it| &mut it.organ))}
        {segment_choice(bound, ("Margin to", "A lesion to be removed, or a vessel to be spared"), true, resection.part(|it| &mut it.watched))}
        <Segmented label="Kind of cut" tip="A line goes on through the whole organ. An outline ends with the outer slices that are drawn" value=cut.part(|cut| &mut cut.kind) options=KINDS />
        <div class="pair">
            <button type="button" aria-pressed=move || (planning.in_hand() == Some(Pen::Cut)).to_string() on:click=move |_| planning.toggle(Pen::Cut)>
                <Icon symbol=Symbol::BRUSH />"Draw"
            </button>
            <button type="button" title="Remove the other part" disabled=move || stroke_count.get() == 0 on:click=move |_| cut.update(|cut| cut.is_swapped = !cut.is_swapped)>"Swap sides"</button>
            <IconButton symbol=Symbol::RESET label="Clear the cut" disabled=Signal::derive(move || stroke_count.get() == 0) on_click=move |_| cut.update(|cut| cut.strokes.clear()) />
        </div>
        <p class="figures" class:fault=move || matches!(*outcome.read(), Some(Err(_)))>{status}</p>
        <Figures label="Figures" rows=figures />
        <Segmented label="Parts in 3D" tip="What the 3D view shows of the organ" value=resection.part(|it| &mut it.shown) options=SHOWN />
        <Fold title="Advanced">
            <Check label="Hide the rest of the volume" tip="The 3D view shows only the organ, and the other coloured segments" value=resection.part(|it| &mut it.is_isolated) />
            <button type="button" title="To edit them, make surfaces of them or save them" disabled=move || !matches!(*outcome.read(), Some(Ok(_))) on:click=keep>"Keep the parts as segments"</button>
        </Fold>
    }
}

fn keep_parts(session: Session, entry: &Entry<Plan>, Parts { removed, remaining, .. }: Parts) {
    let colors = session.with(|workspace| workspace.segments.fresh_colors(entry.series));
    let adds = [("removed", removed), ("remaining", remaining)].into_iter().zip(colors).map(|((part, mask), color)| {
        let name = format!("{}, {part}", entry.name);
        Command::Segments(Change::Add(Segment::new(SegmentId(session.new_id()), entry.series, name, color, mask)))
    });
    session.send(Command::All("new segments", adds.collect()));
}
