//! The list of a series' plans, and the selected one's card.

use leptos::prelude::*;
use tomolens_analysis::measure::Units;
use tomolens_app::tools::{Pen, PlanTool};
use tomolens_document::workspace::plans::Plan;
use tomolens_document::workspace::segments::SegmentId;

use super::{needle, resection};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{CommandButton, Select, Symbol};
use crate::ui::marks;

const SCALPEL: Symbol = Symbol("M3 20L18.5 4.5a1.8 1.8 0 0 1 2.5 2.5L12.5 15.5M10 13l3.5 3.5C11 19.5 6.5 20.5 3 20");

pub fn panel(bound: Bound) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);
    let list = &app.plan_tool.list;
    let figure = Callback::new(move |id| {
        let (entry, volume) = (list.get(id), bound.now().volume);
        let text = entry.and_then(|entry| match &entry.content {
            Plan::Puncture(puncture) => Some(Units::of(&volume.info).length(puncture.needle.length_mm())),
            Plan::Resection(_) => {
                let removed = app.plans.resected(&entry)?.ok()?.removed;
                Some(Units::of(&volume.info).volume(removed.volume_ml(volume.grid()) * 1000.0))
            }
        });
        text.unwrap_or_default()
    });
    let has_no_segment = Memo::new(move |_| !app.segments.has_anatomy(series));
    // An id can come back as another kind of plan.
    let chosen =
        Memo::new(move |_| list.selected_of(series).map(|entry| (entry.id, entry.content.puncture().is_some())));
    let card = move || {
        let (id, _) = chosen.get()?;
        untrack(|| {
            let first = list.get(id)?;
            let entry = marks::binding(list, first.clone());
            let content = match first.content {
                Plan::Puncture(first) => needle::card(bound, entry, first).into_any(),
                Plan::Resection(first) => resection::card(bound, entry, first).into_any(),
            };
            Some(view! {
                <section class="card stack plan" aria-label="Selected plan">
                    <h2>{move || entry.get().name}</h2>
                    {content}
                </section>
            })
        })
    };
    view! {
        <div class="stack">
            <div class="pair">
                <CommandButton command="new-needle" symbol=Symbol::NEEDLE tip="Place a target and an entry">
                    "New needle"
                </CommandButton>
                <CommandButton command="new-resection" symbol=SCALPEL tip="Draw a cut through a segment">
                    "New resection"
                </CommandButton>
            </div>
            <p class="explanation instruction" role="status">
                {move || instruction(app.plan_tool, has_no_segment.get())}
            </p>
            {marks::rows(list, series, figure)}
            {card}
        </div>
    }
}

fn instruction(tool: &PlanTool, has_no_segment: bool) -> &'static str {
    let has_target = tool.sketch.draft.read().as_ref().is_some_and(|draft| draft.placed_count() > 0);
    match tool.in_hand() {
        Some(Pen::Needle) if has_target => "Now click the entry: on any slice, or in 3D.",
        Some(Pen::Needle) => "Click the target, in a slice or in 3D.",
        Some(Pen::Cut) => "Draw the cut on a few slices of one view. The slices between them are filled in.",
        None if has_no_segment => "Plan a needle with its active zone. To plan a resection, first segment the organ.",
        None => "Plan a needle with its active zone, or a cut through a segment.",
    }
}

/// A choice among the series' segments, and with `offers_fused` among those of the series that is fused with it.
pub fn segment_choice(
    bound: Bound,
    (label, tip): (&'static str, &'static str),
    offers_fused: bool,
    value: Binding<Option<SegmentId>>,
) -> impl IntoView {
    let options = bound.memo(move |open| {
        let segments = bound.app.plans.structures(open.id).into_iter().map(|structure| structure.segment);
        let named =
            segments.filter(|it| offers_fused || it.series == open.id).map(|it| (Some(it.id), it.name)).collect();
        [vec![(None, String::from("None"))], named].concat()
    });
    let is_listed = move |id: &Option<SegmentId>| options.read().iter().any(|(listed, _)| listed == id);
    let value = value.map(move |id| id.filter(|_| is_listed(id)), |id, chosen| *id = chosen);
    move || view! { <Select label tip value options=options.get() /> }
}
