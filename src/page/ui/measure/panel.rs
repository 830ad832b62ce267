//! The tools, the list of a series' measurements, and the selected one's figures.

use leptos::prelude::*;
use tomolens_analysis::measure::Kind;
use tomolens_app::commands::id_of;
use tomolens_core::volume::Suv;

use super::{calibration, curves, kinds, lesions, profile};
use crate::ui::binding::Bound;
use crate::ui::controls::{CommandButton, Figures, Symbol};
use crate::ui::marks;

const AT_REST: &str = "Choose a tool, and draw in a slice or in 3D. Handles can be dragged in every view; \
                       with a tool in hand, hold Shift for that.";

pub fn panel(bound: Bound) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);
    let tool = move |kind: Kind| {
        view! {
            <CommandButton
                command=id_of("measure", kind.name())
                symbol=kinds::symbol(kind)
                tip=kinds::instruction(kind)
                takes_tool=true
            >
                {kind.name()}
            </CommandButton>
        }
    };
    let figure = Callback::new(move |id| {
        let own = app.readings.get(id).map(|reading| reading.own);
        let short = own.as_ref().filter(|own| own.scale.is_calibrated() && own.figures.angle_degrees.is_none());
        let short = short.and_then(|own| own.figures.extent(&own.units)).map(|extent| format!("{extent} cal."));
        short.or_else(|| app.readings.get(id)?.label().into_iter().next()).unwrap_or_default()
    });
    let overlay = bound.memo(|series| Some(series.look.fusion?.series));
    let has_any = move |&id: &_| app.document.with(|workspace| workspace.measurements.of(id).next().is_some());
    let listed_overlay = Memo::new(move |_| overlay.get().filter(has_any));
    let needs_heading = Memo::new(move |_| has_any(&series) && app.library.all.read().len() > 1);
    let heading = move |id| view! { <h2>{move || app.library.names.of(id).short()}</h2> };
    let of_overlay = move || {
        let id = listed_overlay.get()?;
        Some(view! {
            {heading(id)}
            {untrack(|| marks::rows(&app.measure_tool.list, id, figure))}
        })
    };
    let why_no_suv = bound.memo(move |series| {
        let overlay = app.library.overlay_of(series).map(|(overlay, _)| overlay);
        overlay
            .iter()
            .chain([series])
            .find_map(|it| if let Suv::Unavailable(reason) = &it.volume.info.suv { Some(reason.clone()) } else { None })
    });
    let no_suv = move || why_no_suv.get().map(|reason| view! { <p class="figures fault">{reason}</p> });
    let has_rows = Memo::new(move |_| app.readings.has_rows());
    let at_rest = move || if app.measure_tool.finds_lesions() { kinds::LESION_INSTRUCTION } else { AT_REST };
    view! {
        <div class="stack">
            <div class="measure-tools" role="group" aria-label="Measuring tools">
                <CommandButton
                    command="measure-lesion"
                    symbol=kinds::LESION
                    tip=kinds::LESION_INSTRUCTION
                    takes_tool=true
                >
                    "Lesion, in one drag"
                </CommandButton>
                {Kind::OFFERED.map(tool)}
            </div>
            <p class="explanation instruction">
                {move || app.measure_tool.in_hand().map_or_else(at_rest, kinds::instruction)}
            </p>
            {no_suv}
            {move || needs_heading.get().then(|| heading(series))}
            {marks::rows(&app.measure_tool.list, series, figure)}
            {of_overlay}
            {(!bound.now().volume.is_stack()).then(|| calibration::section(bound))}
            {details(bound)}
            {lesions::follow_up()}
            {curves::section(bound)}
            <Show when=move || has_rows.get()>
                <div class="pair">
                    <CommandButton command="report" symbol=Symbol::FILE>
                        "Report…"
                    </CommandButton>
                    <CommandButton
                        command="save-measurements"
                        symbol=Symbol::SAVE
                        tip="The figures of every series' measurements and segments, for a spreadsheet"
                    >
                        "Save as CSV"
                    </CommandButton>
                </div>
            </Show>
        </div>
    }
}

fn details(bound: Bound) -> impl IntoView {
    let app = bound.app;
    let reading = Memo::new(move |_| app.readings.get(app.measure_tool.list.current()?.id));
    let own = Memo::new(move |_| reading.get().map(|reading| reading.own));
    let fused = Memo::new(move |_| reading.get().and_then(|reading| reading.fused.or(reading.parted)));
    let rows = move || own.get().map(|own| own.table()).unwrap_or_default();
    let fused_rows = move || fused.get().map(|fused| fused.figures.value_rows(&fused.units)).unwrap_or_default();
    view! {
        <section
            class="card stack"
            aria-label="Selected measurement"
            hidden=move || own.read().as_ref().is_none_or(|own| own.table().is_empty() && !own.is_empty())
        >
            <h2>{move || reading.get().map(|reading| reading.entry.name.clone())}</h2>
            <Figures label="Figures" rows />
            <Show when=move || fused.read().is_some()>
                <h2>{move || fused.get().map(|fused| app.library.names.of(fused.series).short())}</h2>
                <Figures label="Figures in the fused series" rows=fused_rows />
            </Show>
            <Show when=move || own.read().as_ref().is_some_and(|own| own.is_empty())>
                <p class="figures fault">
                    "It holds no voxel, and so has no values. Move it onto the images, or make it larger."
                </p>
            </Show>
            {lesions::tracking(reading)}
            {profile::along_line(bound, own)}
        </section>
    }
}
