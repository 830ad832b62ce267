//! A resection's card: the organ, the cut, the volumes and the margin.

use leptos::prelude::*;
use tomolens_analysis::plan::CutKind;
use tomolens_app::features::plan_figures;
use tomolens_core::text::counted;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::plans::{Plan, Resection, Shown};

use super::panel::segment_choice;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, CommandButton, CommandIcon, Figures, Fold, Segmented, Symbol};

const KINDS: [(CutKind, &str); 2] = [(CutKind::Across, "Line across"), (CutKind::Around, "Outline around")];
const SHOWN: [(Shown, &str); 3] = [(Shown::Both, "Both"), (Shown::Remaining, "Remaining"), (Shown::Removed, "Removed")];

pub fn card(bound: Bound, entry: Binding<Entry<Plan>>, first: Resection) -> impl IntoView {
    let app = bound.app;
    let resection = entry.map(
        move |entry| entry.content.resection().unwrap_or(&first).clone(),
        |entry, resection| entry.content = Plan::Resection(resection),
    );
    let cut = resection.part(|resection| &mut resection.cut);
    let outcome = Memo::new(move |_| entry.with(|entry| app.plans.resected(entry)));
    let figures = move || outcome.with(|_| untrack(|| plan_figures(app.plans, &entry.get())));
    let crossed = move || {
        outcome.get()?.ok()?.margin.filter(|margin| margin.shown_mm() == 0.0)?;
        Some(app.plans.structure(bound.now().id, resection.with(|it| it.watched))?.segment.name)
    };
    let stroke_count = Memo::new(move |_| cut.with(|cut| cut.strokes.len()));
    let status = move || {
        let organ = resection.with(|resection| resection.organ);
        match outcome.get() {
            Some(Err(tomolens_app::Error::Cancelled)) => {
                "The organ was not cut: it was cancelled; change the cut to start again.".into()
            }
            Some(Err(cause)) => format!("The organ was not cut: {cause}."),
            _ if app.document.with(|it| it.planned_segment(bound.now().id, organ).is_none()) => {
                "Choose the organ to cut.".into()
            }
            _ if stroke_count.get() == 0 => "Nothing is drawn yet.".into(),
            _ => format!("Drawn on {}. Draw again to correct one.", counted(stroke_count.get(), "slice")),
        }
    };

    view! {
        {segment_choice(bound, ("Organ", "The segment that is cut"), false, resection.part(|it| &mut it.organ))}
        {segment_choice(
            bound,
            ("Margin to", "A lesion to be removed, or a vessel to be spared"),
            true,
            resection.part(|it| &mut it.watched),
        )}
        <Segmented
            label="Kind of cut"
            tip="A line goes on through the whole organ. An outline ends with the outer slices that are drawn"
            value=cut.part(|cut| &mut cut.kind)
            options=KINDS
        />
        <div class="pair">
            <CommandButton command="draw-cut" symbol=Symbol::BRUSH>
                "Draw"
            </CommandButton>
            <CommandButton command="swap-sides" tip="Remove the other part">
                "Swap sides"
            </CommandButton>
            <CommandIcon command="clear-cut" symbol=Symbol::RESET label="Clear the cut" />
        </div>
        <p class="figures" class:fault=move || matches!(*outcome.read(), Some(Err(_)))>
            {status}
        </p>
        <Figures label="Figures" rows=figures />
        {move || {
            crossed()
                .map(|name| {
                    view! { <p class="figures fault">{format!("The cut crosses or touches “{name}”.")}</p> }
                })
        }}
        <Segmented
            label="Parts in 3D"
            tip="What the 3D view shows of the organ"
            value=resection.part(|it| &mut it.shown)
            options=SHOWN
        />
        <Check
            label="Hide the rest of the volume"
            tip="The 3D view shows only the organ, and the other coloured segments"
            value=resection.part(|it| &mut it.is_isolated)
        />
        <Fold title="Advanced">
            <CommandButton command="keep-parts" tip="To edit them, make surfaces of them or save them">
                "Keep the parts as segments"
            </CommandButton>
        </Fold>
    }
}
